"""A trailer on one axle, and the ball that it hangs on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from .._acting import acts_if
from ..car.body import Direction, Stance, turned
from ..car.chassis import GRAVITY
from ..car.wheel import WheelOutputs
from ..checks import Check
from ..declare import mean, output, part, real
from ..ops import Bool, Real, minimum
from .suspension import HEAVE, PITCH, Spring
from .unit import Frame, Six, Unit, Vector, force_at, small_turn

HITCH_FREQUENCY, HITCH_DAMPING = 200.0, 0.5
"""In rad/s, and as a ratio, against the least mass that the ball feels. The ball is a spring, and this is
about as stiff as the step allows: it gives by a millimetre or two."""


@dataclass
class Build:
    length: Real = real(3, "m", "Distance from the hitch to its axle", at_least=0.5, at_most=50)
    tongue_share: Real = real(0.07, "1", "Share of its weight on the hitch", at_least=-0.5, at_most=0.9)
    centre_height: Real = real(0.7, "m", "Height of its centre of mass", at_least=0, at_most=10)
    track: Real = real(0, "m", "Distance between its wheels; 0 takes the vehicle's", at_least=0, at_most=50)
    yaw_inertia: Real = real(0, "kg.m2", "Its inertia in yaw; 0 takes mass·(length/3)²", at_least=0)
    drag_area: Real = real(0.6, "m2", "What it adds to drag_area", at_least=0)
    braking: Real = real(
        0.5, "1", "Its brakes' force at full pedal, over its axle's load", at_least=0, at_most=5
    )
    overhang: Real = real(
        1.1, "m", "Distance of the hitch behind the rear axles' centre", at_least=-50, at_most=50
    )
    hitch_height: Real = real(0.45, "m", "Height of the hitch", at_least=0, at_most=10)
    most_angle: Real = real(1.3, "rad", "Angle to the vehicle at which the two collide", above=0, at_most=3.1)

    def checks(self) -> Iterator[Check]:
        yield Check(
            self.track * (self.track - 0.1) >= 0.0, "track = {} must be 0, or at least 0.1 m", self.track
        )


@dataclass
class Trailer:
    mass: Real = real(0, "kg", "Mass of the trailer; 0 for none", at_least=0, fixed=True)
    build: Build = acts_if(part(Build, inline=True), **{"trailer.mass": True})

    def is_there(self) -> Bool:
        return self.mass > 0.0


@dataclass(slots=True)
class TrailerInputs:
    brake_release: Real = real(
        0, "1", "Its brakes get at most 1 less this of brake_pedal", at_least=0, at_most=1
    )


@dataclass(slots=True)
class TrailerOutputs:
    left: WheelOutputs = part(WheelOutputs)
    right: WheelOutputs = part(WheelOutputs)
    angle: Real = output("rad", "The vehicle's heading less the trailer's")
    roll: Real = output("rad", "The trailer's roll, left side up")
    hitch_pull: Real = mean("N", "Force with which it pulls the vehicle back")
    tongue_load: Real = mean("N", "Force with which it presses the hitch down")


@dataclass
class Hitch:
    on_vehicle: Vector
    on_trailer: Vector
    tongue_mass: Real
    rate: Real
    damping: Real

    def rows(self) -> tuple[Spring, Spring]:
        """The ball's height on the vehicle and on the trailer."""
        vehicle, trailer = ({HEAVE: 1.0, PITCH: -point[0]} for point in (self.on_vehicle, self.on_trailer))
        return Spring(self.rate, self.damping, vehicle), Spring(self.rate, self.damping, trailer)

    def tongue_weight(self, stance: Stance) -> Real:
        return self.tongue_mass * GRAVITY * stance.slope_cosine


def hitch_of(given: Build, vehicle: Frame, trailer: Frame, rear_axles: Real) -> Hitch:
    """`rear_axles` is their centre's distance ahead of the vehicle's centre of mass."""
    points = (
        (rear_axles - given.overhang, 0.0, given.hitch_height - vehicle.chassis.centre_height),
        ((1.0 - given.tongue_share) * given.length, 0.0, given.hitch_height - given.centre_height),
    )
    mobility = 0.0
    for frame, (ahead, _, above) in zip((vehicle, trailer), points, strict=True):
        heave, pitch, roll = frame.inertias[:3]
        mobility += 1.0 / heave + ahead * ahead / minimum(pitch, frame.chassis.yaw_inertia)
        mobility += above * above / minimum(pitch, roll)
    rate, damping = HITCH_FREQUENCY**2 / mobility, 2 * HITCH_DAMPING * HITCH_FREQUENCY / mobility
    return Hitch(*points, given.tongue_share * trailer.chassis.mass, rate, damping)


@dataclass(slots=True)
class Stretch:
    """Of the hitch, from the trailer's eye to the vehicle's ball, in the road's axes."""

    x: Real = 0.0
    y: Real = 0.0


@dataclass(slots=True)
class Coupling:
    """What the hitch does in a step. Its vectors are in the road's axes."""

    on_vehicle: Six = Six()
    on_trailer: Six = Six()
    """Beyond the tongue's weight, which the trailer's springs are set for."""
    damper: Vector = (0.0, 0.0, 0.0)
    headings: tuple[Direction, Direction] = ((1.0, 0.0), (1.0, 0.0))
    """Of both units, at the step's middle."""


def parting(hitch: Hitch, velocities: tuple[Six, Six], headings: tuple[Direction, Direction]) -> Vector:
    """The ball's velocity against the eye's."""
    ball, eye = velocities[0].at(hitch.on_vehicle), velocities[1].at(hitch.on_trailer)
    (x, y), (eye_x, eye_y) = turned(*ball[:2], *headings[0]), turned(*eye[:2], *headings[1])
    return x - eye_x, y - eye_y, ball[2] - eye[2]


def _stretches(hitch: Hitch, stretch: Stretch, units: tuple[Unit, Unit]) -> Vector:
    ball, eye = (row.along(unit.ride.places) for row, unit in zip(hitch.rows(), units, strict=True))
    return stretch.x, stretch.y, ball - eye


def pulled(hitch: Hitch, force: Vector, weight: Real, headings: tuple[Direction, Direction]) -> Coupling:
    """Under this force on the trailer, and the tongue's weight."""
    (x, y, up), (first, second) = force, headings
    on_vehicle = force_at(hitch.on_vehicle, (*turned(-x, -y, first[0], -first[1]), -up - weight))
    on_trailer = force_at(hitch.on_trailer, (*turned(x, y, second[0], -second[1]), up))
    return Coupling(on_vehicle, on_trailer, headings=headings)


def coupling_of(
    hitch: Hitch, stretch: Stretch, units: tuple[Unit, Unit], stances: tuple[Stance, Stance], h: Real
) -> Coupling:
    each = zip(stances, units, strict=True)
    first, second = (
        turned(*stance.heading, *small_turn(h / 2 * unit.body.yaw_rate)) for stance, unit in each
    )
    rates = parting(hitch, (units[0].velocity(), units[1].velocity()), (first, second))
    damper = hitch.damping * rates[0], hitch.damping * rates[1], hitch.damping * rates[2]
    parts = zip(_stretches(hitch, stretch, units), rates, damper, strict=True)
    x, y, up = (hitch.rate * (length + h / 2 * rate) + damped for length, rate, damped in parts)
    return replace(pulled(hitch, (x, y, up), hitch.tongue_weight(stances[0]), (first, second)), damper=damper)


def hitch_energy(hitch: Hitch, stretch: Stretch, units: tuple[Unit, Unit], stance: Stance) -> Real:
    """In its spring, and in the weight that it carries."""
    twice = hitch.rate * sum(length * length for length in _stretches(hitch, stretch, units))
    return twice / 2 + hitch.tongue_weight(stance) * hitch.rows()[0].along(units[0].ride.places)
