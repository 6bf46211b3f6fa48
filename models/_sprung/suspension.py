"""Springs, dampers, anti-roll bars and walking beams, as linear springs on the coordinates of the ride.

The coordinates are the body's heave, pitch and roll, and then each wheel's height, all from their places at
rest on a level road. Pitch is positive nose down, and roll left side up.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import pi

from .._acting import acts_if
from ..car.chassis import GRAVITY
from ..checks import Check
from ..declare import boolean, real
from ..ops import TINY, Bool, Real, maximum, minimum, select, sqrt

HEAVE, PITCH, ROLL, FIRST_WHEEL = range(4)
USUAL_UNSPRUNG_SHARE = 0.1
USUAL_TYRE_DEFLECTION = 0.015
"""In metres, at rest. Both are round figures that hold from cars to trucks."""


def or_else(value: Real, usual: Real) -> Real:
    """A parameter whose 0 stands for the usual value."""
    return select(value > 0.0, value, usual)


def in_series(first: Real, second: Real) -> Real:
    return first * second / (first + second)


def beside_tyres(whole: Real, tyres: Real) -> Real:
    """The stiffness that gives `whole` in series with that of the tyres."""
    return whole * tyres / maximum(tyres - whole, TINY)


@dataclass(slots=True)
class Spring:
    """With its damper. Its stretch is a linear combination of coordinates, and so is its force's effect."""

    rate: Real
    damping: Real
    row: Mapping[int, Real]

    def along(self, coordinates: Sequence[Real]) -> Real:
        first, *others = (factor * coordinates[i] for i, factor in self.row.items())
        return sum(others, first)


@dataclass
class Suspension:
    """Of one axle."""

    wheel_rate: Real = real(
        0, "N/m", "Stiffness of each wheel's spring; 0 follows ride_frequency", at_least=0
    )
    tyre_rate: Real = real(
        0,
        "N/m",
        f"Vertical stiffness of each tyre; 0 lets it sink {1e3 * USUAL_TYRE_DEFLECTION:g} mm",
        at_least=0,
    )
    unsprung_mass: Real = real(
        0, "kg", "Mass that moves with each wheel; 0 takes a tenth of its load", at_least=0
    )
    anti_roll_bar: Bool = boolean(True, "Whether the bar that makes up roll_stiffness is connected")
    live: Bool = boolean(False, "Whether the final drive moves with the axle, which then bears its torque")
    ratio: Real = acts_if(
        real(3.7, "1", "A live axle's ratio. A positive one unloads the right wheel in forward drive"),
        live=True,
    )

    def checks(self) -> Iterator[Check]:
        yield Check(abs(self.ratio) >= 0.1, "ratio = {} must be at least 0.1 in size", self.ratio)

    def offsets(self) -> tuple[Real, ...]:
        """Of each axle, ahead of the group's centre."""
        return (0.0,)

    def rocks_freely(self) -> Bool:
        return False


@dataclass
class Tandem(Suspension):
    """Of two axles."""

    spacing: Real = real(1.35, "m", "Distance between the two axles", above=0, at_most=50)
    walking_beams: Bool = boolean(True, "Whether a beam on each side shares the load evenly between them")

    def offsets(self) -> tuple[Real, ...]:
        return self.spacing / 2, -self.spacing / 2

    def rocks_freely(self) -> Bool:
        return self.walking_beams


@dataclass(slots=True)
class Quarter:
    """One wheel, and its share of the body."""

    mass: Real
    unsprung_mass: Real
    tyre_rate: Real
    wheel_rate: Real
    damping: Real

    def ride_rate(self) -> Real:
        return in_series(self.wheel_rate, self.tyre_rate)


def quarter_of(given: Suspension, mass: Real, frequency: Real, damping_ratio: Real) -> Quarter:
    unsprung = or_else(given.unsprung_mass, USUAL_UNSPRUNG_SHARE * mass)
    sprung = maximum(mass - unsprung, TINY)
    tyre = or_else(given.tyre_rate, mass * (GRAVITY / USUAL_TYRE_DEFLECTION))
    spring = or_else(
        given.wheel_rate, beside_tyres(sprung * (2 * pi * frequency) * (2 * pi * frequency), tyre)
    )
    # The damper sees only the spring's share of the body's motion.
    ride = in_series(spring, tyre)
    damping = 2 * damping_ratio * sqrt(sprung * ride) * (spring / ride) * (spring / ride)
    return Quarter(mass, unsprung, tyre, spring, damping)


def springs_of(
    given: Suspension, quarter: Quarter, first: int, ahead: Real, track: Real, roll_stiffness: Real
) -> list[Spring]:
    """A group's, one for each way in which its wheels can move together.

    `first` is the coordinate of its first wheel, and `roll_stiffness` that of its springs, bars and tyres.
    """
    offsets = given.offsets()
    count, half = 2 * len(offsets), track / 2
    with_bar = beside_tyres(roll_stiffness / (count * half * half), quarter.tyre_rate)
    rolling = select(given.anti_roll_bar, with_bar, minimum(with_bar, quarter.wheel_rate))

    def spring(rate: Real, signs: Sequence[int], body: Mapping[int, Real]) -> Spring:
        wheels = {first + i: sign / count for i, sign in enumerate(signs[:count])}
        return Spring(count * rate, count * quarter.damping, {**wheels, **body})

    springs = [
        spring(quarter.wheel_rate, (1, 1, 1, 1), {HEAVE: -1.0, PITCH: ahead}),
        spring(rolling, (1, -1, 1, -1), {ROLL: -half}),
    ]
    if len(offsets) > 1:  # walking beams let one axle rise freely as the other falls
        free = given.rocks_freely()
        springs += [
            spring(select(free, 0.0, quarter.wheel_rate), (1, 1, -1, -1), {PITCH: offsets[0]}),
            spring(select(free, 0.0, rolling), (1, -1, -1, 1), {}),
        ]
    return springs
