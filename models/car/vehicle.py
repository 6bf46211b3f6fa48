"""`Vehicle`: a planar car on four wheels. Axes are ISO's: x forward, y left, yaw positive to the left."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..contract import Model, Port, Step
from ..ops import Real, atan, maximum, select
from .body import Body, Direction, Push, Stance, moved, push_on, stance_of, turned
from .chassis import GRAVITY, WHEELS
from .vehicle_variables import (
    GIVEN,
    SHORT_STEP,
    WHEEL_MODES,
    Inputs,
    Outputs,
    Parameters,
    brake_torques,
    input_checks,
)
from .wheel import Contact, Heat, WheelOutputs, WheelState, advance_wheel, start_wheel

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


@dataclass(slots=True)
class State:
    body: Body
    wheels: tuple[WheelState, ...]


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    body, rolling = Body(speed=p.initial_speed), p.initial_speed / p.tyre.UNLOADED_RADIUS
    wheels = zip(inputs.wheels(), p.speeds_are_given(), strict=True)
    loads = _loads(p, body, stance_of(body, p.road.grade), inputs)
    seen = [
        WheelOutputs(rolling, load, friction=p.road.surface_at(*place).friction)
        for load, place in zip(loads, p.chassis.places(), strict=True)
    ]
    state = State(body, tuple(start_wheel(wheel, rolling, given) for wheel, given in wheels))
    return state, _observe(p, body, seen)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    stance = stance_of(state.body, p.road.grade_at(state.body.x))
    headings = p.chassis.headings(inputs.steering_angle)
    contacts = _contacts(p, state.body, stance, headings, inputs)
    wheels, seen, heats = _roll_wheels(p, state.wheels, contacts, inputs, step)
    push = push_on(p.chassis, state.body, stance, seen, headings)
    body = moved(p.chassis, state.body, stance, push, step.size)
    return State(body, wheels), _over_step(_observe(p, body, seen), state.body, push, heats, step.size)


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


def _roll_wheels(
    p: Parameters, wheels: Sequence[WheelState], contacts: Iterator[Contact], inputs: Inputs, step: Step
) -> tuple[tuple[WheelState, ...], tuple[WheelOutputs, ...], tuple[Heat, ...]]:
    each = zip(wheels, inputs.wheels(), contacts, strict=True)
    rolled = [advance_wheel(p.wheels, p.tyre, *wheel, step) for wheel in each]
    states, seen, heats = zip(*rolled, strict=True)
    return states, seen, heats


def _observe(p: Parameters, body: Body, wheels: Sequence[WheelOutputs]) -> Outputs:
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
        side_slip=atan(body.lateral_speed / maximum(abs(body.speed), SIDE_SLIP_FLOOR)),
        yaw_rate=body.yaw_rate,
        yaw=body.yaw,
        x=body.x,
        y=body.y,
        grade=p.road.grade_at(body.x),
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
    )


def _ports(wheel: str) -> tuple[Port, Port]:
    return (
        Port(wheel, f"{wheel}.drive_torque", f"{wheel}.speed", f"{wheel}.work", inward=True),
        Port(wheel, f"{wheel}.load_torque", f"{wheel}.given_speed", f"{wheel}.work", inward=True),
    )


VEHICLE = Model(
    name="Vehicle",
    description="Planar car with four Magic Formula tyres, brakes and load transfer, on a road of patches",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
    short_step=SHORT_STEP,
    ports=tuple(port for wheel in WHEELS for port in _ports(wheel)),
    input_checks=input_checks,
)
