"""How the tyres of a car that starts at rest on a grade share its weight."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..ops import TINY, Bool, Real, clamp, direction, minimum, select
from ._axles import group_of
from .body import Direction, turned
from .carcass import Deflection, deflection_at
from .tyre import Grip, Tyre, grip, holding_slip
from .vehicle_variables import Parameters
from .wheel import Contact, Wheels, holding_torque

MOST_GRIP = 0.98
"""The share of its peak that a parked tyre counts on."""
EVEN_GRIP = 0.85
"""Up to this share of what the weaker wheel of each axle holds, left and right pull alike."""


@dataclass(slots=True)
class Parked:
    """A tyre at rest."""

    force: Real = 0.0
    lateral_force: Real = 0.0
    slip_ratio: Real = 0.0
    slip_angle: Real = 0.0
    along: Deflection = field(default_factory=Deflection)
    across: Deflection = field(default_factory=Deflection)


def parked_tyres(
    p: Parameters, contacts: Sequence[Contact], headings: Sequence[Direction], pull: Real
) -> tuple[Bool, tuple[Parked, ...]]:
    """Whether tyres and brakes can give this forward force, and each tyre as it does."""
    tyres, groups = p.tyres(), [group_of(wheel) for wheel in p.WHEELS]
    grips = [grip(tyre, c.load, c.surface) for tyre, c in zip(tyres, contacts, strict=True)]
    capacities = [_capacity(p.wheels, *wheel) for wheel in zip(tyres, grips, contacts, strict=True)]
    pulls = [direction(pull) * share for share in _shared(abs(pull), capacities)]
    # Where left and right pull unequally, the axles push sideways to balance the moment.
    aside = (sum(pulls[::2]) - sum(pulls[1::2])) * p.chassis.track / 2 / p.chassis.wheelbase
    across = [held.load * held.across.peak + TINY for held in grips]
    in_group = {group: sum(a for a, g in zip(across, groups, strict=True) if g == group) for group in groups}
    ways = {"front": 1.0, "rear": -1.0}
    pushes = [ways[group] * aside * own / in_group[group] for own, group in zip(across, groups, strict=True)]
    each = zip(tyres, grips, pulls, pushes, headings, strict=True)
    return abs(pull) <= sum(capacities), tuple(
        _parked(tyre, held, *turned(forward, lateral, cosine, -sine))
        for tyre, held, forward, lateral, (cosine, sine) in each
    )


def _capacity(p: Wheels, tyre: Tyre, held: Grip, contact: Contact) -> Real:
    braked = holding_torque(p, tyre, contact) / tyre.UNLOADED_RADIUS
    return select(contact.speed_is_given, 0.0, minimum(MOST_GRIP * held.load * held.along.peak, braked))


def _shared(pull: Real, capacities: Sequence[Real]) -> list[Real]:
    even = [EVEN_GRIP * minimum(capacities[i], capacities[i ^ 1]) for i in range(len(capacities))]
    first = minimum(pull / (sum(even) + TINY), 1.0)
    second = clamp((pull - sum(even)) / (sum(capacities) - sum(even) + TINY), 0.0, 1.0)
    return [first * alike + second * (most - alike) for alike, most in zip(even, capacities, strict=True)]


def _parked(tyre: Tyre, held: Grip, force: Real, lateral_force: Real) -> Parked:
    most = MOST_GRIP * held.load * held.across.peak
    lateral_force = clamp(lateral_force, -most, most)
    ratio = holding_slip(tyre, held, force)
    # The first slope will do across, where the forces are small.
    angle = -lateral_force / (held.load * held.across.stiffness + TINY)
    return Parked(
        force=force,
        lateral_force=lateral_force,
        slip_ratio=ratio,
        slip_angle=angle,
        along=deflection_at(held.along, ratio),
        across=deflection_at(held.across, angle),
    )
