"""`ElectricMotor`: a motor on one gear, which regenerates as the pedal comes up."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._acting import acts_if
from ..checks import Check
from ..contract import Model, Step
from ..declare import added, boolean, mean, output, part, real, total
from ..extrapolation import Forecast, steps_ahead
from ..ops import Bool, Real, clamp, direction, lag, maximum, select
from . import power_unit
from ._motor_losses import Losses, by_law
from .power_unit import PORTS, Shaft, check_gear, gear_ratio, limiter


@dataclass
class Parameters:
    peak_torque: Real = real(280, "N.m", "Torque at full pedal, up to peak_power", above=0)
    peak_power: Real = real(130e3, "W", "Greatest shaft power, driving or regenerating", above=0)
    speed_limit: Real = real(1500, "rad/s", "Speed at which the torque is fully cut", above=0)
    motor_inertia: Real = real(0.05, "kg.m2", "Inertia of the rotor", above=0)
    gear_ratio: Real = gear_ratio(2.5)
    regeneration_torque: Real = real(70, "N.m", "Braking torque with the pedal up", at_least=0)
    regeneration_fade_speed: Real = acts_if(
        real(30, "rad/s", "Speed below which that fades out", above=0), regeneration_torque=True
    )
    efficiency: Real = by_law(
        real(0.92, "1", "Of motor and inverter, at peak torque and peak power", above=0, at_most=1)
    )
    response_time: Real = real(0.02, "s", "Lag of the torque behind the pedal", at_least=0)
    extrapolation: Real = steps_ahead("output_speed")
    losses: Losses = part(Losses, inline=True)

    def checks(self) -> Iterator[Check]:
        yield check_gear(self.gear_ratio)


@dataclass(slots=True)
class Inputs(power_unit.Inputs):
    regeneration_cut: Real = acts_if(
        added(real(0, "1", "Share of the regeneration that is taken away", at_least=0, at_most=1)),
        regeneration_torque=True,
    )
    anti_lock_active: Bool = acts_if(
        added(boolean(False, "While true, the motor does not regenerate")), regeneration_torque=True
    )


@dataclass(slots=True)
class Outputs:
    shaft: Shaft = part(Shaft, inline=True)
    motor_speed: Real = output("rad/s", "Speed of the rotor")
    motor_torque: Real = mean("N.m", "Torque on the rotor")
    battery_energy: Real = total("J", "Energy drawn, less what was regenerated", energy="source")
    regenerated_energy: Real = total("J", "Energy returned to the battery")
    loss_energy: Real = total("J", "Heat made in motor and inverter", energy="loss")


@dataclass(slots=True)
class State:
    output_speed: Forecast
    demand: Real = real(0, "1", "The pedal, as far as the motor has followed")
    cut: Real = real(0, "1", "The same for the cut in its regeneration")


def _observe(p: Parameters, state: State) -> Outputs:
    speed = p.gear_ratio * state.output_speed.value
    inertia = p.motor_inertia * p.gear_ratio * p.gear_ratio
    stored = p.motor_inertia * speed * speed / 2
    return Outputs(
        Shaft(output_inertia=inertia, stored_energy=stored, direction=direction(p.gear_ratio)), speed
    )


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    state = State(Forecast(inputs.output_speed, inputs.output_speed))
    return state, _observe(p, state)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    output_speed = state.output_speed.updated(inputs.output_speed, p.extrapolation, step)
    demand = lag(state.demand, inputs.pedal, p.response_time, step.size)
    cut = lag(
        state.cut, select(inputs.anti_lock_active, 1.0, inputs.regeneration_cut), p.response_time, step.size
    )
    after = State(output_speed, demand, cut)
    out = _observe(p, after)
    speed = out.motor_speed
    available = p.peak_power / maximum(abs(speed), p.peak_power / p.peak_torque)
    regeneration = clamp(p.regeneration_torque, 0.0, available) * clamp(
        speed / p.regeneration_fade_speed, -1.0, 1.0
    )
    asked = demand * available * limiter(speed, p.speed_limit) - (1.0 - demand) * regeneration
    torque = select(
        asked * speed < 0.0, asked + cut * clamp(-asked, -abs(regeneration), abs(regeneration)), asked
    )

    work = step.size * torque * speed
    out.motor_torque = torque
    out.loss_energy = step.size * p.losses.power(speed, torque, p.efficiency, p.peak_torque, p.peak_power)
    out.battery_energy = work + out.loss_energy
    out.regenerated_energy = maximum(-out.battery_energy, 0.0)
    out.shaft.output_torque = p.gear_ratio * torque
    out.shaft.output_work = work - (out.shaft.stored_energy - _observe(p, state).shaft.stored_energy)
    return after, out


def _warnings(p: Parameters, inputs: Inputs, outputs: Outputs) -> Iterator[Check]:
    yield Check(
        p.losses.covers(outputs.motor_speed, outputs.motor_torque),
        "the motor runs outside its loss_map, whose edge then holds: lower peak_torque or speed_limit",
    )


ELECTRIC_MOTOR = Model(
    name="ElectricMotor",
    description="Electric motor with regeneration and one gear; it has the ports of Powertrain",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
    ports=PORTS,
    warnings=_warnings,
)
