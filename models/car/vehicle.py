"""`Vehicle`: a planar car on four wheels. Axes are ISO's: x forward, y left, yaw positive to the left."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ..contract import Model, Step
from ..ops import Real, both, maximum, only_if, select
from ._axles import ports_of
from ._readings import readings, stance_on, travel
from ._snow import Rut, SnowOutputs, holding_force, resistances
from ._wheelspin import wheelspin
from .body import Body, Direction, Push, Stance, moved, push_on, turned
from .chassis import GRAVITY, WHEELS
from .parking import Parked, parked_tyres
from .tyre import Tyre
from .vehicle_variables import (
    SHORT_STEP,
    Inputs,
    Outputs,
    Parameters,
    brake_torques,
    derive,
    input_checks,
)
from .wheel import Contact, Heat, WheelInputs, WheelOutputs, WheelState, advance_wheels, start_wheel

_LOWEST_CENTRE = 1e-3


@dataclass(slots=True)
class State:
    body: Body
    wheels: tuple[WheelState, ...]
    rut: Rut = field(default_factory=Rut)


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    headings, tyres = p.chassis.headings(inputs.steering_angle), p.tyres()
    unloaded = Body(speed=p.initial_speed)
    stance = stance_on(p, unloaded, inputs)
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
    stance = stance_on(p, state.body, inputs)
    headings = p.chassis.headings(inputs.steering_angle)
    contacts = list(_contacts(p, state.body, stance, headings, inputs))
    wheels, seen, heats = advance_wheels(p.wheels, p.tyres(), state.wheels, inputs.wheels(), contacts, step)
    push = push_on(p.chassis, state.body, stance, seen, headings)
    snow, before, h = p.road.snow, state.body, step.size
    push, force, sinkage = only_if(
        snow.lies(), lambda: _ploughed(p, state, stance, contacts, push, h), (push, (0.0, 0.0), 0.0)
    )
    pull = select(p.held, p.chassis.mass * push.acceleration, 0.0)
    push = push.less_holder(p.held, push.acceleration)
    body = moved(p.chassis, before, stance, push, h).kept_at(before, p.held)
    outputs = _over_step(_observe(p, body, seen, inputs), before, body, push, heats, h)
    ahead, aside = outputs.distance, h * (before.lateral_speed + body.lateral_speed) / 2
    outputs.wheelspin = wheelspin(p.tyres(), wheels, seen, contacts)
    outputs.pull, outputs.pull_energy = pull, pull * ahead
    outputs.snow, rut = only_if(
        snow.lies(),
        lambda: (
            SnowOutputs(sinkage, -force[0], -force[0] * ahead - force[1] * aside),
            state.rut.after(ahead, body.yaw - before.yaw, p.tyre_widths()[0]),
        ),
        (SnowOutputs(), state.rut),
    )
    return State(body, wheels, rut), outputs


def _ploughed(
    p: Parameters, state: State, stance: Stance, contacts: Sequence[Contact], push: Push, h: Real
) -> tuple[Push, tuple[Real, Real], Real]:
    """The push with the snow's force, that force, and the sinkage."""
    car, body, radii = p.chassis, state.body, [tyre.UNLOADED_RADIUS for tyre in p.tyres()]
    each = zip(car.places(), radii, p.tyre_widths(), contacts, strict=True)
    hubs = [body.hub_at(place, stance.heading, radius, width, c.load) for place, radius, width, c in each]
    stopping = (
        -car.mass * (body.speed / h + push.acceleration),
        -car.mass * (body.lateral_speed / h + push.lateral_acceleration),
    )
    capacities, sinkage = resistances(p.road.snow, state.rut, hubs, stopping[0] < 0.0)
    forward, lateral = holding_force(sum(capacities), stopping)
    # It acts at the hubs, so it moves less load than a force on the ground would.
    lever = 1.0 - sum(radii) / len(radii) / maximum(car.centre_height, _LOWEST_CENTRE)
    ploughed = replace(
        push,
        forward_force=push.forward_force + lever * forward,
        lateral_force=push.lateral_force + lever * lateral,
        acceleration=push.acceleration + forward / car.mass,
        lateral_acceleration=push.lateral_acceleration + lateral / car.mass,
    )
    return ploughed, (forward, lateral), sinkage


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


def _loads(p: Parameters, body: Body, stance: Stance, inputs: Inputs) -> list[Real]:
    lifts = [wheel.lift for wheel in inputs.wheels()]
    weight = p.chassis.mass * GRAVITY * stance.slope_cosine
    return p.chassis.loads(weight, body.felt_forward_force, body.felt_lateral_force, lifts)


def _contacts(
    p: Parameters, body: Body, stance: Stance, headings: Sequence[Direction], inputs: Inputs
) -> Iterator[Contact]:
    loads, brakes, given = _loads(p, body, stance, inputs), brake_torques(p, inputs), p.speeds_are_given()
    for i, (ahead, aside) in enumerate(p.chassis.places()):
        forward, lateral = turned(*body.velocity_at(ahead, aside), headings[i][0], -headings[i][1])
        yield Contact(
            forward_speed=forward,
            lateral_speed=lateral,
            load=loads[i],
            surface=p.road.surface_at(*body.place_of(ahead, aside, stance.heading)),
            brake_torque=brakes[i],
            speed_is_given=given[i],
            left=i % 2 == 0,
        )


def _observe(p: Parameters, body: Body, wheels: Sequence[WheelOutputs], inputs: Inputs) -> Outputs:
    car = p.chassis
    twice_kinetic = car.mass * (body.speed * body.speed + body.lateral_speed * body.lateral_speed)
    twice_kinetic += car.yaw_inertia * body.yaw_rate * body.yaw_rate
    for wheel, given in zip(wheels, p.speeds_are_given(), strict=True):
        twice_kinetic += select(given, 0.0, p.wheels.wheel_inertia * wheel.speed * wheel.speed)
    front_left, front_right, rear_left, rear_right = wheels
    return Outputs(
        front_left,
        front_right,
        rear_left,
        rear_right,
        **readings(p, body, inputs),
        stored_energy=twice_kinetic / 2 + car.mass * GRAVITY * body.height,
    )


def _over_step(
    at_end: Outputs, before: Body, body: Body, push: Push, heats: Sequence[Heat], h: Real
) -> Outputs:
    """The end values, with the step's means and its shares of the totals."""
    return replace(
        at_end,
        acceleration=push.acceleration,
        lateral_acceleration=push.lateral_acceleration,
        tyre_slip_energy=sum(heat.tyre for heat in heats),
        rolling_energy=sum(heat.rolling for heat in heats),
        brake_energy=sum(heat.brake for heat in heats),
        drag_energy=h * push.drag_power,
        **travel(before, body, h),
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
    ports=ports_of(WHEELS),
    input_checks=input_checks,
)
