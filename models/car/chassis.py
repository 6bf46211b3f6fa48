"""The car's body: where its wheels are, where they point and what they carry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..checks import Check
from ..declare import real
from ..ops import TINY, Real, clamp, cos, either, hypot, maximum, minimum, only_if, select, sin

GRAVITY = 9.81
WHEELS = ("front_left", "front_right", "rear_left", "rear_right")
"""The order of every list of four."""


def _distance(default: float, description: str) -> Real:
    declared: Real = real(default, "m", description, above=0, at_most=50)
    return declared


@dataclass
class Chassis:
    mass: Real = real(1500, "kg", "Mass of the whole car", above=0)
    yaw_inertia: Real = real(2500, "kg.m2", "Inertia about the vertical axis", above=0)
    wheelbase: Real = _distance(2.7, "Distance between the axles")
    track: Real = _distance(1.55, "Distance between the wheels of an axle")
    front_weight_share: Real = real(0.52, "1", "Share of the weight on the front axle", above=0, below=1)
    centre_height: Real = real(0.55, "m", "Height of the centre of mass", at_least=0, at_most=10)
    front_roll_share: Real = real(
        0.55, "1", "The front axle's share of the sideways load transfer", at_least=0, at_most=1
    )
    load_transfer_time: Real = real(0.08, "s", "Lag of the load transfer, for the suspension", at_least=0)
    drag_area: Real = real(0.65, "m2", "Drag coefficient times frontal area", at_least=0)
    air_density: Real = real(1.25, "kg/m3", "Density of the air", at_least=0)

    def checks(self) -> Iterator[Check]:
        yield Check(
            self.centre_height < self.wheelbase,
            "centre_height = {} must be below the wheelbase",
            self.centre_height,
        )

    def places(self) -> tuple[tuple[Real, Real], ...]:
        """Each wheel's distance ahead and to the left of the centre of mass."""
        front, rear = (
            (1.0 - self.front_weight_share) * self.wheelbase,
            -self.front_weight_share * self.wheelbase,
        )
        half = self.track / 2
        return (front, half), (front, -half), (rear, half), (rear, -half)

    def headings(self, steering_angle: Real) -> tuple[tuple[Real, Real], ...]:
        """The cosine and sine of each wheel's angle. Ackermann steering gives all one turning centre."""
        ahead, aside = cos(steering_angle), sin(steering_angle)
        offset = aside * (self.track / (2 * self.wheelbase))
        left, right = hypot(ahead - offset, aside) + TINY, hypot(ahead + offset, aside) + TINY
        straight = (1.0, 0.0)
        return (
            ((ahead - offset) / left, aside / left),
            ((ahead + offset) / right, aside / right),
            straight,
            straight,
        )

    def loads(
        self, weight: Real, forward_force: Real, lateral_force: Real, lifts: Sequence[Real]
    ) -> list[Real]:
        """The wheels' loads, under the weight normal to the road and the sums of the tyres' forces."""
        pitch = forward_force * (self.centre_height / self.wheelbase)
        front = clamp(weight * self.front_weight_share - pitch, 0.0, weight)
        roll = clamp(lateral_force * (self.centre_height / self.track), -weight / 2, weight / 2)
        front_roll, rear_roll = self.front_roll_share * roll, (1.0 - self.front_roll_share) * roll
        front_left, front_right = front / 2 - front_roll, front / 2 + front_roll
        rear_left, rear_right = (weight - front) / 2 - rear_roll, (weight - front) / 2 + rear_roll
        level = [front_left, front_right, rear_left, rear_right]
        least = minimum(minimum(front_left, front_right), minimum(rear_left, rear_right))
        return only_if(either(least < 0.0, sum(lifts) > 0.0), lambda: _lifted(level, lifts), level)


def _lifted(level: Sequence[Real], lifts: Sequence[Real]) -> list[Real]:
    front_left, front_right, rear_left, rear_right = level
    # Moving load from one diagonal to the other keeps the car in balance. That is how a wheel lifts.
    warp = lifts[1] * front_right + lifts[2] * rear_left - lifts[0] * front_left - lifts[3] * rear_right
    warp = clamp(warp, -minimum(front_left, rear_right), minimum(front_right, rear_left))
    loads = (front_left + warp, front_right - warp, rear_left - warp, rear_right + warp)
    # Where the other wheels cannot balance the car, whatever lifts the wheel carries the rest.
    return [
        maximum(select(lift > 0.0, minimum(load, (1.0 - lift) * before), load), 0.0)
        for load, before, lift in zip(loads, level, lifts, strict=True)
    ]
