"""`SprungVehicle`, `SprungVehicle3` and `SprungVehicle4`: a vehicle and its trailer, joined by the hitch."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..car._axles import ports_of
from ..car._readings import readings, stance_on, travel
from ..car._snow import Rut, SnowOutputs, resistances
from ..car.body import Body, Stance, stance_of
from ..car.chassis import GRAVITY
from ..car.vehicle import _start_wheel
from ..car.vehicle_variables import SHORT_STEP, brake_torques, input_checks
from ..car.wheel import WheelInputs, WheelOutputs
from ..contract import AnyModel, Model, Step
from ..ops import Bool, Real, both, either, maximum, minimum, only_if, select
from . import variables
from .rig import MOST_TILT, Rig, rig_of
from .settling import Settling, Site
from .steering import ackermann
from .suspension import HEAVE, PITCH, ROLL
from .trailer import Coupling, Stretch, TrailerOutputs, coupling_of, hitch_energy, parting
from .unit import (
    Acting,
    Controls,
    Frame,
    Holder,
    Losses,
    Ride,
    Six,
    Unit,
    acting_on,
    force_at,
    grounds_under,
    hubs_of,
    losses_of,
    mean_velocity,
    motion_energy,
    moved_on,
    shaft_torques,
    snow_on,
    stopping_force,
    stored_energy,
    tyre_energy,
)
from .variables import JACK_KNIFED, TIPPED, Inputs, Outputs

_STRAIGHT = (1.0, 0.0)


@dataclass(slots=True)
class State:
    tow: Unit
    trailer: Unit
    hitch: Stretch
    rut: Rut
    upset: int


def _controls(rig: Rig, inputs: Inputs) -> Controls:
    p, wheels = rig.p, inputs.wheels()
    headings = ackermann(inputs.steering_angle, p.chassis.wheelbase, rig.steered)
    headings += [_STRAIGHT] * (len(wheels) - len(headings))
    heights = [wheel.road_height for wheel in wheels]
    return Controls(wheels, heights, headings, brake_torques(p, inputs), p.speeds_are_given())


def _trailer_controls(rig: Rig, inputs: Inputs) -> Controls:
    frame = rig.trailer
    full = rig.p.trailer.build.braking * frame.quarters[0].mass * GRAVITY * frame.tyres[0].UNLOADED_RADIUS
    brake = full * minimum(inputs.brake_pedal, 1.0 - inputs.trailer.brake_release)
    return Controls([WheelInputs()] * 2, [0.0] * 2, [_STRAIGHT] * 2, [brake] * 2, [False] * 2)


def _outside(rig: Rig, inputs: Inputs) -> Six:
    point, force = rig.p.outside_force, inputs.outside_force
    return force_at((point.ahead, 0.0, point.above), (force.forward, force.left, force.up))


def _stances(rig: Rig, tow: Body, trailer: Body, inputs: Inputs) -> tuple[Stance, Stance]:
    """Both units stand on one plane, which has the grade under the vehicle."""
    stance = stance_on(rig.p, tow, inputs)
    return stance, replace(stance, heading=stance_of(trailer, 0.0).heading)


def _observed(
    rig: Rig, state: State, stance: Stance, seen: Sequence[WheelOutputs], inputs: Inputs
) -> dict[str, Any]:
    p, tow, units = rig.p, state.tow, (state.tow, state.trailer)

    def towed() -> Real:
        stored = stored_energy(rig.trailer, state.trailer, stance, (False, False))
        return stored + hitch_energy(rig.hitch, state.hitch, units, stance)

    stored = stored_energy(rig.vehicle, tow, stance, p.speeds_are_given())
    return {
        **dict(zip(p.WHEELS, seen, strict=True)),
        **readings(p, tow.body, inputs),
        "heave": tow.ride.places[HEAVE],
        "pitch": tow.ride.places[PITCH],
        "roll": tow.ride.places[ROLL],
        "heave_speed": tow.ride.rates[HEAVE],
        "pitch_rate": tow.ride.rates[PITCH],
        "roll_rate": tow.ride.rates[ROLL],
        "upset": state.upset,
        "stored_energy": stored + only_if(p.trailer.is_there(), towed, 0.0),
    }


def _trailer_outputs(tow: Unit, trailer: Unit, seen: Sequence[WheelOutputs], hitch: Six) -> TrailerOutputs:
    angle = tow.body.yaw - trailer.body.yaw
    return TrailerOutputs(seen[0], seen[1], angle, trailer.ride.places[ROLL], -hitch.forward, -hitch.heave)


def _start(record: type[Outputs], rig: Rig, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    p, tow = rig.p, Body(speed=rig.p.initial_speed)
    behind = replace(tow, x=rig.hitch.on_vehicle[0] - rig.hitch.on_trailer[0])
    sites = (
        Site(rig.vehicle, tow, _controls(rig, inputs), 0),
        Site(rig.trailer, behind, _trailer_controls(rig, inputs), len(rig.vehicle.inertias)),
    )
    stance = _stances(rig, tow, behind, inputs)[0]
    settling = Settling(rig, sites, stance, _outside(rig, inputs))
    standing, units, seen = settling.standing(), [], []
    for site, settled, parked in zip(sites, standing.settled, standing.parked, strict=True):
        contacts = settling.contacts(site, settled.loads)
        each = zip(site.frame.tyres, site.controls.inputs, contacts, parked, strict=True)
        wheels, outputs = zip(*(_start_wheel(p, *wheel) for wheel in each), strict=True)
        ride = Ride(settled.places, (0.0,) * len(settled.places))
        grounds = grounds_under(site.frame, p.road, site.body, stance.heading, ride.places)
        units.append(Unit(site.body, ride, wheels, grounds, tuple(site.controls.heights)))
        seen.append(outputs)
    state = State(units[0], units[1], standing.stretch, Rut(), 0)
    towed = _trailer_outputs(units[0], units[1], seen[1], standing.hitch)
    trailer = select(p.trailer.is_there(), towed, TrailerOutputs())
    return state, record(**_observed(rig, state, stance, seen[0], inputs), trailer=trailer)


@dataclass(slots=True)
class _Moved:
    """What a step makes of a unit."""

    unit: Unit
    losses: Losses
    snow: Real
    """The snow's force, forward."""


@dataclass(slots=True)
class _Towed:
    moved: _Moved
    seen: tuple[WheelOutputs, ...]
    force: Real
    """All that acts on it, forward."""


class _Stepping:
    """One step, from a state that has the host's news."""

    def __init__(self, rig: Rig, state: State, inputs: Inputs, step: Step) -> None:
        self.rig, self.state, self.inputs, self.step = rig, state, inputs, step
        self.p, self.upset, self.units = rig.p, state.upset != 0, (state.tow, state.trailer)
        self.stances = _stances(rig, state.tow.body, state.trailer.body, inputs)

    def coupling(self) -> Coupling:
        return coupling_of(self.rig.hitch, self.state.hitch, self.units, self.stances, self.step.size)

    def acting(self, frame: Frame, which: int, controls: Controls) -> Acting:
        unit, stance = self.units[which], self.stances[which]
        return acting_on(
            frame, self.p.road, unit, stance, controls, self.step, held=self.p.held, upset=self.upset
        )

    def ploughing(self, force: Six) -> tuple[Real, Real, Real]:
        """What the snow can hold the vehicle and the trailer with, and the sinkage."""
        rig, state = self.rig, self.state
        hubs = hubs_of(rig.vehicle, state.tow, self.stances[0])
        hubs += hubs_of(rig.trailer, state.trailer, self.stances[1])
        forward = stopping_force(rig.vehicle, state.tow, force, self.step.size)[0] < 0.0
        each, sinkage = resistances(self.p.road.snow, state.rut, hubs, forward)
        return sum(each[:-2]), sum(each[-2:]), sinkage

    def snow(self, frame: Frame, unit: Unit, force: Six, capacity: Real) -> Six:
        return only_if(
            self.p.road.snow.lies(), lambda: snow_on(frame, unit, force, capacity, self.step.size), Six()
        )

    def moved(self, frame: Frame, which: int, acting: Acting, force: Six, snow: Six, pull: Real) -> _Moved:
        unit, h, holder = self.units[which], self.step.size, Holder(self.p.held, pull)
        after = moved_on(frame, self.p.road, unit, self.stances[which], acting, force.plus(snow), holder, h)
        after = select(self.upset, replace(unit, wheels=acting.wheels), after)
        return _Moved(after, losses_of(frame, unit, after, acting, snow, holder, h), snow.forward)

    def towed(self, hitch: Six, capacity: Real, on_vehicle: Real) -> _Towed:
        """A holder takes from the trailer its mass's share of the force on both, as their inertia would."""
        frame, trailer = self.rig.trailer, self.state.trailer
        acting = self.acting(frame, 1, _trailer_controls(self.rig, self.inputs))
        force = acting.on_body().plus(hitch)
        snow = self.snow(frame, trailer, force, capacity)
        forward, mass = force.forward + snow.forward, frame.chassis.mass
        pull = (on_vehicle + forward) * (mass / (mass + self.p.chassis.mass))
        return _Towed(self.moved(frame, 1, acting, force, snow, pull), acting.seen, forward)

    def stretched(self, coupling: Coupling, tow: Unit, trailer: Unit) -> tuple[Stretch, Real]:
        """The hitch after the step, and its heat."""
        state, h = self.state, self.step.size
        velocities = mean_velocity(state.tow, tow), mean_velocity(state.trailer, trailer)
        rates = parting(self.rig.hitch, velocities, coupling.headings)
        heat = h * sum(force * rate for force, rate in zip(coupling.damper, rates, strict=True))
        return Stretch(state.hitch.x + h * rates[0], state.hitch.y + h * rates[1]), heat


def _with_news(rig: Rig, state: State, inputs: Inputs) -> tuple[State, Real, Real]:
    """The state on the host's new road heights, their work, and the energy that an upset takes."""
    stance, before = _stances(rig, state.tow.body, state.trailer.body, inputs)[0], state.tow
    tow = replace(before, heights=tuple(wheel.road_height for wheel in inputs.wheels()))
    change = sum(abs(new - old) for new, old in zip(tow.heights, before.heights, strict=True))
    frame = rig.vehicle
    work = only_if(
        change > 0.0, lambda: tyre_energy(frame, tow, stance) - tyre_energy(frame, before, stance), 0.0
    )

    def stopped() -> tuple[Unit, Unit, Real]:
        towed = select(rig.p.trailer.is_there(), motion_energy(rig.trailer, state.trailer), 0.0)
        return tow.stopped(), state.trailer.stopped(), motion_energy(frame, tow) + towed

    tow, trailer, lost = only_if(state.upset != 0, stopped, (tow, state.trailer, 0.0))
    return replace(state, tow=tow, trailer=trailer), work, lost


def _upset(rig: Rig, before: int, tow: Unit, trailer: Unit) -> int:
    def tips(unit: Unit) -> Bool:
        return maximum(abs(unit.ride.places[PITCH]), abs(unit.ride.places[ROLL])) > MOST_TILT

    given = rig.p.trailer
    folds = both(given.is_there(), abs(tow.body.yaw - trailer.body.yaw) > given.build.most_angle)
    tipped = either(tips(tow), both(given.is_there(), tips(trailer)))
    return select(before != 0, before, select(tipped, TIPPED, select(folds, JACK_KNIFED, 0)))


def _advance(
    record: type[Outputs], rig: Rig, state: State, inputs: Inputs, step: Step
) -> tuple[State, Outputs]:
    state, raising_work, upset_energy = _with_news(rig, state, inputs)
    stepping, controls, outside = (
        _Stepping(rig, state, inputs, step),
        _controls(rig, inputs),
        _outside(rig, inputs),
    )
    p, h, towing, snowy = rig.p, step.size, rig.p.trailer.is_there(), rig.p.road.snow.lies()

    coupling = only_if(towing, stepping.coupling, Coupling())
    acting = stepping.acting(rig.vehicle, 0, controls)
    force = acting.on_body().plus(outside).plus(coupling.on_vehicle)
    *capacities, sinkage = only_if(snowy, lambda: stepping.ploughing(force), (0.0, 0.0, 0.0))
    snow = stepping.snow(rig.vehicle, state.tow, force, capacities[0])
    forward, lateral = force.forward + snow.forward, force.lateral + snow.lateral
    tow = stepping.moved(rig.vehicle, 0, acting, force, snow, forward)
    absent = _Towed(_Moved(state.trailer, Losses(), 0.0), (WheelOutputs(),) * 2, 0.0)
    towed = only_if(towing, lambda: stepping.towed(coupling.on_trailer, capacities[1], forward), absent)
    trailer = towed.moved.unit
    hitch, hitch_heat = only_if(
        towing, lambda: stepping.stretched(coupling, tow.unit, trailer), (state.hitch, 0.0)
    )

    before, body = state.tow.body, tow.unit.body
    gone = travel(before, body, h)
    rut = only_if(
        snowy,
        lambda: state.rut.after(gone["distance"], body.yaw - before.yaw, rig.vehicle.widths[0]),
        state.rut,
    )
    after = State(tow.unit, trailer, hitch, rut, _upset(rig, state.upset, tow.unit, trailer))
    losses, steered = tow.losses.plus(towed.moved.losses), len(rig.steered)
    per_mass = select(either(p.held, stepping.upset), 0.0, 1.0 / p.chassis.mass)
    return after, record(
        **_observed(rig, after, stepping.stances[0], acting.seen, inputs),
        **gone,
        wheelspin=acting.wheelspin,
        acceleration=forward * per_mass,
        lateral_acceleration=lateral * per_mass,
        steering_moment=p.kingpins.moment(
            shaft_torques(controls, acting.seen)[:steered], rig.vehicle.tyres[:steered]
        ),
        pull=select(p.held, forward + towed.force, 0.0),
        snow=SnowOutputs(sinkage, -tow.snow - towed.moved.snow, losses.snow),
        trailer=select(
            towing, _trailer_outputs(tow.unit, trailer, towed.seen, coupling.on_vehicle), TrailerOutputs()
        ),
        tyre_slip_energy=losses.tyres,
        rolling_energy=losses.rolling,
        brake_energy=losses.brakes,
        drag_energy=losses.air,
        pull_energy=losses.holder,
        damper_energy=losses.dampers + hitch_heat,
        upset_energy=upset_energy,
        outside_work=raising_work + h * outside.power(mean_velocity(state.tow, tow.unit)),
        twist_work=-losses.twisting,
    )


def _model(
    name: str,
    axles: str,
    parameters: type[variables.Parameters],
    inputs: type[Inputs],
    outputs: type[Outputs],
) -> AnyModel:
    return Model(
        name=name,
        description=f"Vehicle on springs with {axles} and a trailer, on patches, bumps and deep snow",
        parameters=parameters,
        inputs=inputs,
        outputs=outputs,
        derive=rig_of,
        start=partial(_start, outputs),
        advance=partial(_advance, outputs),
        short_step=SHORT_STEP,
        ports=ports_of(parameters.WHEELS),
        input_checks=lambda rig, given: input_checks(rig.p, given),
    )


SPRUNG_VEHICLES = (
    _model("SprungVehicle", "two axles", variables.Parameters, Inputs, Outputs),
    _model("SprungVehicle3", "three axles", variables.Parameters3, variables.Inputs3, variables.Outputs3),
    _model("SprungVehicle4", "four axles", variables.Parameters4, variables.Inputs4, variables.Outputs4),
)
