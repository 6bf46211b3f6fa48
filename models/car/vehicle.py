"""`Vehicle`: a planar car on four wheels. Axes are ISO's: x forward, y left, yaw positive to the left."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import pi

from ..contract import Model, Port, Step
from ..ops import TINY, Real, atan, both, either, hypot, maximum, select
from .body import Body, Direction, Push, Stance, moved, push_on, stance_of, turned
from .chassis import GRAVITY, WHEELS
from .parking import Parked, parked_tyres
from .tyre import Tyre
from .vehicle_variables import (
    GIVEN,
    SHORT_STEP,
    WHEEL_MODES,
    Inputs,
    Outputs,
    Parameters,
    brake_torques,
    derive,
    input_checks,
)
from .wheel import Contact, Heat, WheelInputs, WheelOutputs, WheelState, advance_wheels, start_wheel

__all__ = [
    "GIVEN",
    "SHORT_STEP",
    "SIDE_SLIP_FLOOR",
    "VEHICLE",
    "WHEEL_MODES",
    "Body",
    "Inputs",
    "Outputs",
    "Parameters",
    "State",
    "advance",
    "input_checks",
    "start",
]

SIDE_SLIP_FLOOR = 0.5
"""In m/s. Side-slip has no meaning at rest, so it is measured against at least this speed."""
STRAIGHT_BACK = 1e-9
"""In rad. Keeps rounding from flipping the side-slip of a car that reverses straight between π and -π."""


@dataclass(slots=True)
class State:
    body: Body
    wheels: tuple[WheelState, ...]


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    headings, tyres = p.chassis.headings(inputs.steering_angle), p.tyres()
    unloaded = Body(speed=p.initial_speed)
    stance = _stance(p, unloaded, inputs)
    pull = p.chassis.mass * GRAVITY * stance.grade * stance.slope_cosine
    loaded = replace(unloaded, felt_forward_force=pull)
    holds, parked = parked_tyres(p, list(_contacts(p, loaded, stance, headings, inputs)), headings, pull)
    body = select(both(holds, p.initial_speed == 0.0), loaded, unloaded)
    stands = select(both(holds, p.initial_speed == 0.0), parked, (Parked(),) * 4)
    contacts = _contacts(p, body, stance, headings, inputs)
    each = zip(tyres, inputs.wheels(), contacts, stands, strict=True)
    wheels, seen = zip(*(_start_wheel(p, *wheel) for wheel in each), strict=True)
    return State(body, wheels), _observe(p, body, seen, inputs)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    stance = _stance(p, state.body, inputs)
    headings = p.chassis.headings(inputs.steering_angle)
    contacts = list(_contacts(p, state.body, stance, headings, inputs))
    wheels, seen, heats = advance_wheels(p.wheels, p.tyres(), state.wheels, inputs.wheels(), contacts, step)
    push = push_on(p.chassis, state.body, stance, seen, headings)
    body = moved(p.chassis, state.body, stance, push, step.size)
    return State(body, wheels), _over_step(
        _observe(p, body, seen, inputs), state.body, push, heats, step.size
    )


def _start_wheel(
    p: Parameters, tyre: Tyre, inputs: WheelInputs, contact: Contact, parked: Parked
) -> tuple[WheelState, WheelOutputs]:
    speed = p.initial_speed / tyre.UNLOADED_RADIUS
    state = replace(
        start_wheel(inputs, speed, contact.speed_is_given), along=parked.along, across=parked.across
    )
    return state, WheelOutputs(
        speed=speed,
        normal_load=contact.load,
        slip_ratio=parked.slip_ratio,
        slip_angle=parked.slip_angle,
        friction=contact.surface.friction,
        force=parked.force,
        lateral_force=parked.lateral_force,
        rolling_radius=tyre.UNLOADED_RADIUS,
    )


def _stance(p: Parameters, body: Body, inputs: Inputs) -> Stance:
    return stance_of(body, p.road.grade_at(body.x) + inputs.added_grade)


def _loads(p: Parameters, body: Body, stance: Stance, inputs: Inputs) -> list[Real]:
    lifts = [wheel.lift for wheel in inputs.wheels()]
    weight = p.chassis.mass * GRAVITY * stance.slope_cosine
    return p.chassis.loads(weight, body.felt_forward_force, body.felt_lateral_force, lifts)


def _contacts(
    p: Parameters, body: Body, stance: Stance, headings: Sequence[Direction], inputs: Inputs
) -> Iterator[Contact]:
    loads, brakes, given = _loads(p, body, stance, inputs), brake_torques(p, inputs), p.speeds_are_given()
    for i, (ahead, aside) in enumerate(p.chassis.places()):
        x, y = turned(ahead, aside, *stance.heading)
        forward, lateral = body.speed - body.yaw_rate * aside, body.lateral_speed + body.yaw_rate * ahead
        forward, lateral = turned(forward, lateral, headings[i][0], -headings[i][1])
        yield Contact(
            forward_speed=forward,
            lateral_speed=lateral,
            load=loads[i],
            surface=p.road.surface_at(body.x + x, body.y + y),
            brake_torque=brakes[i],
            speed_is_given=given[i],
            left=i % 2 == 0,
        )


def _side_slip(body: Body) -> Real:
    forward, lateral = body.speed, body.lateral_speed
    slow = forward * forward + lateral * lateral < SIDE_SLIP_FLOOR * SIDE_SLIP_FLOOR
    folded = atan(lateral / maximum(abs(forward), select(slow, SIDE_SLIP_FLOOR, TINY)))
    half_turn = select(folded < -STRAIGHT_BACK, -pi, pi)
    return select(either(slow, forward >= 0.0), folded, half_turn - folded)


def _observe(p: Parameters, body: Body, wheels: Sequence[WheelOutputs], inputs: Inputs) -> Outputs:
    car = p.chassis
    twice_kinetic = car.mass * (body.speed * body.speed + body.lateral_speed * body.lateral_speed)
    twice_kinetic += car.yaw_inertia * body.yaw_rate * body.yaw_rate
    for wheel, given in zip(wheels, p.speeds_are_given(), strict=True):
        twice_kinetic += select(given, 0.0, p.wheels.wheel_inertia * wheel.speed * wheel.speed)
    return Outputs(
        front_left=wheels[0],
        front_right=wheels[1],
        rear_left=wheels[2],
        rear_right=wheels[3],
        speed=body.speed,
        lateral_speed=body.lateral_speed,
        side_slip=_side_slip(body),
        yaw_rate=body.yaw_rate,
        yaw=body.yaw,
        x=body.x,
        y=body.y,
        grade=p.road.grade_at(body.x) + inputs.added_grade,
        brake_demand=inputs.brake_pedal,
        wheel_angle=inputs.steering_angle,
        roll_back=body.greatest_x - body.x,
        stored_energy=twice_kinetic / 2 + car.mass * GRAVITY * body.height,
    )


def _over_step(at_end: Outputs, before: Body, push: Push, heats: Sequence[Heat], h: Real) -> Outputs:
    """The end values, with the step's means and its shares of the totals."""
    return replace(
        at_end,
        acceleration=push.acceleration,
        lateral_acceleration=push.lateral_acceleration,
        distance=h * (before.speed + at_end.speed) / 2,
        tyre_slip_energy=sum(heat.tyre for heat in heats),
        rolling_energy=sum(heat.rolling for heat in heats),
        brake_energy=sum(heat.brake for heat in heats),
        drag_energy=h * push.drag_power,
        path_length=h * hypot(before.speed + at_end.speed, before.lateral_speed + at_end.lateral_speed) / 2,
    )


def _ports(wheel: str) -> tuple[Port, Port]:
    return (
        Port(
            wheel,
            f"{wheel}.drive_torque",
            f"{wheel}.speed",
            f"{wheel}.work",
            inward=True,
            inertia=f"{wheel}.drive_inertia",
        ),
        Port(wheel, f"{wheel}.load_torque", f"{wheel}.given_speed", f"{wheel}.work", inward=True),
    )


VEHICLE = Model(
    name="Vehicle",
    description="Planar car with four Magic Formula tyres, brakes and load transfer, on a road of patches",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=derive,
    start=start,
    advance=advance,
    short_step=SHORT_STEP,
    ports=tuple(port for wheel in WHEELS for port in _ports(wheel)),
    input_checks=input_checks,
)
