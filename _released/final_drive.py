"""Two frictions that can both stick, each moving the other's load: the hypoid mesh and the differential.

There are nine combinations: each is stuck, or slides forward or backward. For any one state of the mesh the
differential's step picks its own in closed form. And the faster the case is to turn, the more ring torque it
needs while the mesh gives less. So holding the mesh shows whether it stays stuck or which way it goes.
"""

from dataclasses import dataclass

from ..models.differentials.mechanism import Lock, Motion, Sides, Speeds, driven, solve
from ..models.hypoid.gear_set import Loss
from ..models.ops import Bool, Real, both, either, maximum, minimum, only_if, select
from .helpers import held

_ROUNDING = 1e-9
"""In N·m. An unloaded mesh at rest holds this much, so that no last bit decides whether it is stuck."""


@dataclass(slots=True)
class Drive:
    """What acts on the pinion, reflected to the ring with no loss."""

    torque: Real
    inertia: Real

    def through_mesh(self, case_acceleration: Real) -> Real:
        return self.torque - self.inertia * case_acceleration


@dataclass(slots=True)
class Load:
    """What the ring gear carries."""

    case_inertia: Real
    sides: Sides
    left_torque: Real
    right_torque: Real
    lock: Lock


def solve_both(drive: Drive, loss: Loss, load: Load, speeds: Speeds, h: Real) -> tuple[Motion, Bool]:
    """The differential's motion in one step, and whether the mesh ends it stuck."""
    stopping = -speeds.case / h
    offered = drive.through_mesh(stopping)
    pinion_drives, ring_drives = loss.drive_efficiency, 1.0 / loss.coast_efficiency
    least = minimum(offered * pinion_drives, offered * ring_drives) - loss.drag
    most = maximum(offered * pinion_drives, offered * ring_drives) + loss.drag

    def ring_torque(through_torque: Real) -> Real:
        return through_torque + load.case_inertia * stopping

    def in_band(torque: Real) -> Bool:
        return both(least - _ROUNDING <= torque, torque <= most + _ROUNDING)

    # Between equal sides the differential's friction does not load the ring, and matters only at rest.
    holding = held(load.sides, load.left_torque, load.right_torque, stopping)
    at_rest = only_if(
        either(holding.coupling != 0.0, in_band(ring_torque(holding.through_torque))),
        lambda: solve(holding, load.lock, speeds.slip, h),
        Motion(holding.through_torque, 0.0, stopping, speeds.slip, False),
    )
    needed = ring_torque(at_rest.through_torque)
    stuck = in_band(needed)
    way = select(needed < least, 1.0, -1.0)

    def turning(gain: Real) -> Motion:
        torque, inertia = gain * drive.torque - way * loss.drag, gain * drive.inertia + load.case_inertia
        balance = driven(load.sides, load.left_torque, load.right_torque, torque, inertia)
        return solve(balance, load.lock, speeds.slip, h)

    driving = turning(pinion_drives)
    coasts = way * drive.through_mesh(driving.case_acceleration) < 0.0
    moving = only_if(coasts, lambda: turning(ring_drives), driving)
    return select(stuck, at_rest, moving), stuck
