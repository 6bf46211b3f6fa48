"""The motion of the car's body in the road's plane, under its tyres' forces, the air and its weight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..declare import real
from ..ops import Bool, Real, cos, hypot, lag, maximum, select, sin, sqrt
from ._snow import Hub, course_of
from .chassis import GRAVITY, Chassis
from .wheel import WheelOutputs

Direction = tuple[Real, Real]
"""An angle's cosine and sine."""


@dataclass(slots=True)
class Body:
    x: Real = real(0, "m", "Place along the road")
    y: Real = real(0, "m", "Place across the road")
    yaw: Real = real(0, "rad", "Heading")
    speed: Real = real(0, "m/s", "Forward speed")
    lateral_speed: Real = real(0, "m/s", "Speed to the left")
    yaw_rate: Real = real(0, "rad/s", "Rate of turning")
    height: Real = real(0, "m", "Height gained")
    greatest_x: Real = real(0, "m", "Greatest x reached")
    felt_forward_force: Real = real(0, "N", "Sum of the tyres' forces, as far as the suspension has followed")
    felt_lateral_force: Real = real(0, "N", "The same, to the left")

    def velocity_at(self, ahead: Real, aside: Real) -> tuple[Real, Real]:
        return self.speed - self.yaw_rate * aside, self.lateral_speed + self.yaw_rate * ahead

    def place_of(self, ahead: Real, aside: Real, heading: Direction) -> tuple[Real, Real]:
        """Where a point of the body is on the road."""
        x, y = turned(ahead, aside, *heading)
        return self.x + x, self.y + y

    def hub_at(
        self, place: tuple[Real, Real], heading: Direction, radius: Real, width: Real, load: Real
    ) -> Hub:
        course = course_of(self.velocity_at(*place), heading)
        return Hub(*self.place_of(*place, heading), course, radius, width, load)

    def kept_at(self, before: "Body", held: Bool) -> "Body":
        """A body that is held goes nowhere, though its wheels roll and climb."""
        return select(held, replace(self, x=before.x, greatest_x=before.greatest_x), self)


@dataclass(slots=True)
class Stance:
    """How the car stands on the road."""

    grade: Real
    slope_cosine: Real
    heading: Direction
    cross_grade: Real = 0.0
    """The road's rise along y, as `grade` is along x."""

    def sines(self) -> tuple[Real, Real]:
        """Of the slope ahead of the car, and to its left."""
        ahead, aside = turned(self.grade, self.cross_grade, self.heading[0], -self.heading[1])
        return ahead * self.slope_cosine, aside * self.slope_cosine


@dataclass(slots=True)
class Push:
    """What acts on the body in a step, in its own axes."""

    forward_force: Real
    """Of the tyres alone, as are the next two."""
    lateral_force: Real
    moment: Real
    acceleration: Real
    lateral_acceleration: Real
    drag_power: Real

    def less_holder(self, held: Bool, acceleration: Real) -> "Push":
        """What is left once a holder has taken this much acceleration, the side force and the moment."""
        left = replace(
            self, acceleration=self.acceleration - acceleration, lateral_acceleration=0.0, moment=0.0
        )
        return select(held, left, self)


def turned(x: Real, y: Real, cosine: Real, sine: Real) -> tuple[Real, Real]:
    return cosine * x - sine * y, sine * x + cosine * y


def stance_of(body: Body, grade: Real, added_grade: Real = 0.0) -> Stance:
    """The first grade rises along the road's x axis, and the second the way that the car points."""
    heading = cos(body.yaw), sin(body.yaw)
    along, across = grade + added_grade * heading[0], added_grade * heading[1]
    return Stance(along, 1.0 / sqrt(1.0 + along * along + across * across), heading, across)


def push_on(
    car: Chassis, body: Body, stance: Stance, wheels: Sequence[WheelOutputs], headings: Sequence[Direction]
) -> Push:
    forward = lateral = moment = 0.0
    for wheel, heading, (ahead, aside) in zip(wheels, headings, car.places(), strict=True):
        along, across = turned(wheel.force, wheel.lateral_force, *heading)
        forward, lateral, moment = forward + along, lateral + across, moment + ahead * across - aside * along
    airspeed = hypot(body.speed, body.lateral_speed)
    drag_per_speed = car.air_density * car.drag_area / 2 * airspeed
    (up_ahead, up_aside), per_mass = stance.sines(), 1.0 / car.mass
    return Push(
        forward_force=forward,
        lateral_force=lateral,
        moment=moment,
        acceleration=(forward - drag_per_speed * body.speed) * per_mass - GRAVITY * up_ahead,
        lateral_acceleration=(lateral - drag_per_speed * body.lateral_speed) * per_mass - GRAVITY * up_aside,
        drag_power=drag_per_speed * airspeed * airspeed,
    )


def moved(car: Chassis, body: Body, stance: Stance, push: Push, h: Real) -> Body:
    # The body's axes turn under its velocity. The trapezoidal rule for that makes no energy.
    yaw_rate = body.yaw_rate + push.moment * (h / car.yaw_inertia)
    half_turn = h * (body.yaw_rate + yaw_rate) / 4
    pushed = body.speed + h * push.acceleration / 2, body.lateral_speed + h * push.lateral_acceleration / 2
    shrink = 1.0 / (1.0 + half_turn * half_turn)
    mean_speed, mean_lateral_speed = turned(*pushed, shrink, -half_turn * shrink)
    dx, dy = turned(h * mean_speed, h * mean_lateral_speed, *turned(1.0, half_turn, *stance.heading))
    return Body(
        x=body.x + dx,
        y=body.y + dy,
        yaw=body.yaw + 2 * half_turn,
        speed=2 * mean_speed - body.speed,
        lateral_speed=2 * mean_lateral_speed - body.lateral_speed,
        yaw_rate=yaw_rate,
        height=body.height + (dx * stance.grade + dy * stance.cross_grade) * stance.slope_cosine,
        greatest_x=maximum(body.greatest_x, body.x + dx),
        felt_forward_force=lag(body.felt_forward_force, push.forward_force, car.load_transfer_time, h),
        felt_lateral_force=lag(body.felt_lateral_force, push.lateral_force, car.load_transfer_time, h),
    )
