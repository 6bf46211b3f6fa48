"""The outputs that every vehicle takes from its body's motion in the road's plane."""

from math import pi
from typing import Any

from ..ops import TINY, Real, atan, cos, either, hypot, maximum, select
from .body import Body, Stance, stance_of
from .vehicle_variables import Inputs, Parameters

SIDE_SLIP_FLOOR = 0.5
"""In m/s. Side-slip has no meaning at rest, so it is measured against at least this speed."""
STRAIGHT_BACK = 1e-9
"""In rad. Keeps rounding from flipping the side-slip of a car that reverses straight between π and -π."""


def _side_slip(body: Body) -> Real:
    forward, lateral = body.speed, body.lateral_speed
    slow = forward * forward + lateral * lateral < SIDE_SLIP_FLOOR * SIDE_SLIP_FLOOR
    folded = atan(lateral / maximum(abs(forward), select(slow, SIDE_SLIP_FLOOR, TINY)))
    half_turn = select(folded < -STRAIGHT_BACK, -pi, pi)
    return select(either(slow, forward >= 0.0), folded, half_turn - folded)


def stance_on(p: Parameters, body: Body, inputs: Inputs) -> Stance:
    return stance_of(body, p.road.grade_at(body.x), inputs.added_grade)


def readings(p: Parameters, body: Body, inputs: Inputs) -> dict[str, Any]:
    return {
        "speed": body.speed,
        "lateral_speed": body.lateral_speed,
        "side_slip": _side_slip(body),
        "yaw_rate": body.yaw_rate,
        "yaw": body.yaw,
        "x": body.x,
        "y": body.y,
        "grade": p.road.grade_at(body.x) + inputs.added_grade,
        "grade_ahead": p.road.grade_at(body.x) * cos(body.yaw) + inputs.added_grade,
        "brake_demand": inputs.brake_pedal,
        "wheel_angle": inputs.steering_angle,
        "roll_back": body.greatest_x - body.x,
    }


def travel(before: Body, after: Body, h: Real) -> dict[str, Any]:
    forward, lateral = before.speed + after.speed, before.lateral_speed + after.lateral_speed
    return {"distance": h * forward / 2, "path_length": h * hypot(forward, lateral) / 2}
