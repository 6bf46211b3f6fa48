"""`Dynamometer`: the machine that turns a drive shaft in a test of traction, in place of its engine."""

from dataclasses import dataclass

from ..contract import Model, Step
from ..declare import boolean, mean, real
from ..ops import Bool, Real, direction, lag, minimum, select

RESPONSE_TIME = 0.01
"""In seconds: its inertia over its damping. Ten steps of a master's delay leave it stable."""
CALMING, CALMING_TIME = 0.1, 0.2
"""At its cap it would swing on the shafts. This share of its damping stays, for swings within this time."""


@dataclass
class Parameters:
    damping: Real = real(0, "N.m.s/rad", "Torque for each rad/s by which the shaft lags", at_least=0)
    is_capped: Bool = boolean(False, "Whether it gives no more than most_torque")


@dataclass(slots=True)
class Inputs:
    target_speed: Real = real(0, "rad/s", "Speed at which it would turn a free shaft")
    output_speed: Real = real(0, "rad/s", "Speed of the shaft")
    most_torque: Real = real(0, "N.m", "What the engine would give")


@dataclass(slots=True)
class Outputs:
    output_torque: Real = mean("N.m", "Torque that drives the shaft and output_inertia")
    output_inertia: Real = mean("kg.m2", "Inertia that is rigidly on the shaft")


@dataclass(slots=True)
class State:
    usual_speed: Real = real(0, "rad/s", "The shaft's speed, without its swings")


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    return State(inputs.output_speed), Outputs(0.0, p.damping * RESPONSE_TIME)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    wanted = p.damping * (inputs.target_speed - inputs.output_speed)
    usual = lag(state.usual_speed, inputs.output_speed, CALMING_TIME, step.size)
    calming = CALMING * p.damping * (usual - inputs.output_speed)
    way = direction(inputs.target_speed)
    torque = select(p.is_capped, way * minimum(way * wanted, way * (inputs.most_torque + calming)), wanted)
    return State(usual), Outputs(torque, p.damping * RESPONSE_TIME)


DYNAMOMETER = Model(
    name="Dynamometer",
    description="Turns a shaft at nearly a given speed, whatever torque that takes",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
)
