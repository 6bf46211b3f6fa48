"""One step of an axle's mesh, differential and vectoring, behind half-shafts that may have lash."""

from dataclasses import dataclass, replace
from functools import partial

from ..models.differentials.mechanism import Lock, Motion, Speeds, sides_of
from ..models.driveline.axle_variables import Assembly, WheelSide
from ..models.driveline.lash import LashedShaft
from ..models.hypoid.gear_set import Loss
from ..models.ops import Bool, Real, both, direction, either, maximum, only_if, select
from .final_drive import Drive, Load, solve_both
from .vectoring import Vectoring

EVEN = 0.5
_CORRECTIONS = 2
"""From one flank into the gap, and on to the other."""
_OVERRUN = 1e-6
"""In rad/s: a vectoring clutch that slips the wrong way by less counts as stuck."""
Pair = tuple[Real, Real]


@dataclass(slots=True)
class Gears:
    """What the gears did in a step."""

    speeds: Speeds
    motion: Motion
    mesh_stuck: Bool
    mesh_torque: Real = 0.0
    ring_torque: Real = 0.0
    mesh_friction: Real = 0.0
    """At the ring, with vectoring's drag."""
    vectored_torque: Real = 0.0
    hypoid_loss: Real = 0.0
    vectoring_loss: Real = 0.0

    @property
    def moved_torque(self) -> Real:
        return self.motion.friction_torque + self.vectored_torque

    @property
    def friction_loss(self) -> Real:
        return self.motion.friction_torque * self.motion.slip / 2


@dataclass(slots=True)
class WheelEnd:
    """All that lies behind the ring gear, at the start of a step."""

    assembly: Assembly
    wheels: WheelSide
    speeds: Speeds
    lock: Lock
    left: LashedShaft
    right: LashedShaft

    def rates(self, speeds: Speeds) -> Pair:
        """How fast the half-shafts wind up behind gears at these speeds."""
        wheels = self.wheels
        return speeds.left(EVEN) - wheels.left_wheel_speed, speeds.right(EVEN) - wheels.right_wheel_speed

    def flanks(self, speeds: Speeds, h: Real) -> Pair:
        left, right = self.rates(speeds)
        return self.left.flank(left, h), self.right.flank(right, h)

    def load(self, flanks: Pair, h: Real) -> Load:
        """An implicit shaft is the torque that it would carry if no gear changed speed, and an inertia."""
        a, rates = self.assembly, self.rates(self.speeds)
        left_torque, left_inertia = self.left.felt(flanks[0], rates[0], h)
        right_torque, right_inertia = self.right.felt(flanks[1], rates[1], h)
        sides = sides_of(a.left_inertia + left_inertia, a.right_inertia + right_inertia, EVEN)
        return Load(a.case_inertia, sides, left_torque, right_torque, self.lock)


@dataclass(slots=True)
class Last:
    """Of the step before, at the ring: what the mesh lost, and what moved from left to right."""

    mesh_friction: Real
    friction_torque: Real


def solve_gears(drive: Drive, loss: Loss, end: WheelEnd, last: Last, h: Real) -> Gears:
    """From guesses of the flanks and of what vectoring meets, and again from the outcome if one was wrong."""

    def attempt(flanks: Pair, guess: Last) -> tuple[Gears, Pair]:
        return _solve(drive, loss, end, end.load(flanks, h), guess, h), flanks

    gears, flanks = attempt(end.flanks(end.speeds, h), last)
    for _ in range(_CORRECTIONS):
        reached = end.flanks(gears.speeds, h)
        missed = both(end.left.has_gap, either(reached[0] != flanks[0], reached[1] != flanks[1]))
        overran = gears.vectoring_loss < -_OVERRUN * abs(gears.vectored_torque)
        again = partial(attempt, reached, Last(gears.mesh_friction, gears.moved_torque))
        gears, flanks = only_if(either(missed, overran), again, (gears, flanks))
    return replace(gears, vectoring_loss=maximum(gears.vectoring_loss, 0.0))


def _solve(drive: Drive, loss: Loss, end: WheelEnd, load: Load, last: Last, h: Real) -> Gears:
    a, before, wanted = end.assembly, end.speeds, end.wheels.vectoring_torque
    is_vectoring = wanted != 0.0
    device = Vectoring(a.vectoring.vectoring_overspeed, a.vectoring.vectoring_capacity)

    def vectored() -> tuple[Real, Real, Load]:
        net = Drive(drive.torque - last.mesh_friction, drive.inertia)
        torque = device.torque(wanted, net, load, before, last.friction_torque, h)
        left, right = load.left_torque + torque / 2.0, load.right_torque - torque / 2.0
        return (
            torque,
            loss.drag + device.drag(torque),
            replace(load, left_torque=left, right_torque=right),
        )

    moved, drag, carried = only_if(is_vectoring, vectored, (0.0, loss.drag, load))
    lost = only_if(is_vectoring, lambda: replace(loss, drag=drag), loss)
    motion, mesh_stuck = solve_both(drive, lost, carried, before, h)
    speeds = Speeds(select(mesh_stuck, 0.0, before.case + h * motion.case_acceleration), motion.slip)
    offered = drive.through_mesh(motion.case_acceleration)
    ring_torque = motion.through_torque + a.case_inertia * motion.case_acceleration
    friction = offered - ring_torque

    def shared() -> Pair:
        return friction - direction(speeds.case) * device.drag(moved), device.heat(moved, speeds)

    hypoid_friction, vectoring_loss = only_if(is_vectoring, shared, (friction, 0.0))
    return Gears(
        speeds=speeds,
        motion=motion,
        mesh_stuck=mesh_stuck,
        mesh_torque=offered / a.hypoid.ratio,
        ring_torque=ring_torque,
        mesh_friction=friction,
        vectored_torque=moved,
        hypoid_loss=abs(hypoid_friction * speeds.case),  # abs: a loss of nothing may round below 0
        vectoring_loss=vectoring_loss,
    )
