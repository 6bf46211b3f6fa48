"""The one differential mechanism: Willis speeds, and a friction that truly sticks.

With a torque T through the case, a nominal share s and a friction torque F,

    left torque = s·T - F/2        right torque = (1 - s)·T + F/2

A step works at the velocity level. It finds the F that would end the step with no slip, and limits it to what
the friction can give. T is affine in F, so there is no event, no smoothing and no iteration.
"""

from dataclasses import dataclass

from ..declare import real
from ..ops import Bool, Real, both, either, only_if, select


@dataclass(slots=True)
class Lock:
    """What a kind of differential brings: a friction capacity of `preload + coefficient·|T|`."""

    drive_coefficient: Real = 0.0
    coast_coefficient: Real = 0.0
    preload: Real = 0.0
    viscous: Real = 0.0
    """Further friction torque per unit of slip speed."""
    breakaway_ratio: Real = 1.0

    def coefficient(self, through_torque: Real) -> Real:
        return select(through_torque < 0.0, self.coast_coefficient, self.drive_coefficient)

    def tightened(self, clutch_torque: Real) -> "Lock":
        preload = self.preload + clutch_torque
        return Lock(
            self.drive_coefficient, self.coast_coefficient, preload, self.viscous, self.breakaway_ratio
        )

    def scaled(self, share: Real) -> "Lock":
        """With this share of its dry friction."""
        drive, coast = share * self.drive_coefficient, share * self.coast_coefficient
        return Lock(drive, coast, share * self.preload, self.viscous, self.breakaway_ratio)


def bias_ratio(lock_coefficient: Real) -> Real:
    """The slow side's torque over the fast side's."""
    return (1.0 + lock_coefficient) / (1.0 - lock_coefficient)


@dataclass(slots=True)
class Speeds:
    """The state. Holding the slip itself lets a stuck differential have exactly none."""

    case: Real = real(0, "rad/s", "Speed of the case")
    slip: Real = real(0, "rad/s", "Left speed less right speed")

    def left(self, share: Real) -> Real:
        return self.case + (1.0 - share) * self.slip

    def right(self, share: Real) -> Real:
        return self.case - share * self.slip


def speeds_of(left: Real, right: Real, share: Real) -> Speeds:
    return Speeds(right + share * (left - right), left - right)


@dataclass(slots=True)
class Sides:
    """How the two sides answer torque. Loads aside:

    case acceleration = through·T + cross·F        slip acceleration = -2·cross·T - friction·F
    """

    share: Real
    left: Real
    """One over the left inertia."""
    right: Real
    through: Real
    cross: Real
    friction: Real


def sides_of(left_inertia: Real, right_inertia: Real, share: Real) -> Sides:
    left, right, rest = 1.0 / left_inertia, 1.0 / right_inertia, 1.0 - share
    through = share * share * left + rest * rest * right
    return Sides(share, left, right, through, (rest * right - share * left) / 2.0, (left + right) / 2.0)


@dataclass(slots=True)
class Balance:
    """One step's equations as far as they go without F, which adds `coupling·F` to the through torque."""

    sides: Sides
    case_load: Real
    """The loads' part in the case's deceleration."""
    slip_load: Real
    through_torque: Real
    coupling: Real


def _loads(sides: Sides, left_load: Real, right_load: Real) -> tuple[Real, Real]:
    left, right = left_load * sides.left, right_load * sides.right
    return sides.share * left + (1.0 - sides.share) * right, left - right


def driven(sides: Sides, left_load: Real, right_load: Real, torque: Real, inertia: Real) -> Balance:
    """The case is driven by a torque, and carries an inertia."""
    case_load, slip_load = _loads(sides, left_load, right_load)
    passed = 1.0 / (1.0 + inertia * sides.through)
    through_torque = (torque + inertia * case_load) * passed
    return Balance(sides, case_load, slip_load, through_torque, -inertia * sides.cross * passed)


@dataclass(slots=True)
class Motion:
    """What one step does."""

    through_torque: Real
    friction_torque: Real
    case_acceleration: Real
    slip: Real
    """At the end of the step."""
    stuck: Bool

    def left_torque(self, share: Real) -> Real:
        return share * self.through_torque - self.friction_torque / 2.0

    def right_torque(self, share: Real) -> Real:
        return (1.0 - share) * self.through_torque + self.friction_torque / 2.0


def _friction(balance: Balance, lock: Lock, way: Real, scale: Real, offset: Real, softening: Real) -> Real:
    """Solve `F·softening = offset + way·scale·capacity(T)`, where T depends on F and `way` is ±1."""
    share = balance.sides.share
    constant = offset + way * scale * lock.preload
    # A coefficient below 1 cannot turn the through torque round, so its sign is known beforehand.
    unscaled = balance.through_torque * softening + balance.coupling * constant
    signed = way * scale * select(unscaled < 0.0, -lock.coast_coefficient, lock.drive_coefficient)

    def in_general() -> Real:
        # The bias ratio bounds each side against its nominal share: F = gain·T/skew, or K·T at a share of ½.
        gain, skew = 4.0 * share * (1.0 - share) * signed, 1.0 + signed * (1.0 - 2.0 * share)
        return (constant * skew + gain * balance.through_torque) / (
            softening * skew - gain * balance.coupling
        )

    uneven = either(share != 0.5, balance.sides.cross != 0.0)
    return only_if(either(uneven, softening != 1.0), in_general, constant + signed * balance.through_torque)


def solve(balance: Balance, lock: Lock, slip: Real, h: Real) -> Motion:
    """Stick or slip for one step, starting from the slip speed `slip`."""
    sides = balance.sides
    free_slip = slip - h * (2.0 * sides.cross * balance.through_torque + balance.slip_load)
    slip_per_torque = h * (sides.friction + 2.0 * sides.cross * balance.coupling)
    sticking = free_slip / slip_per_torque
    way = select(free_slip < 0.0, -1.0, 1.0)
    # Faces that already slide this way have only their sliding friction to stop with.
    scale = select(way * slip > 0.0, 1.0, lock.breakaway_ratio)
    limit = way * _friction(balance, lock, way, scale, 0.0, 1.0)
    holds = way * sticking <= limit
    # The viscous part is implicit, so that no coefficient makes it ring.
    softening = 1.0 + lock.viscous * slip_per_torque
    sliding = only_if(
        either(lock.viscous != 0.0, lock.breakaway_ratio != 1.0),
        lambda: _friction(balance, lock, way, 1.0, lock.viscous * free_slip, softening),
        way * limit,
    )

    friction = select(holds, sticking, sliding)
    through = balance.through_torque + balance.coupling * friction
    return Motion(
        through,
        friction,
        sides.through * through + sides.cross * friction - balance.case_load,
        select(holds, 0.0, free_slip - slip_per_torque * sliding),
        both(holds, limit > 0.0),
    )
