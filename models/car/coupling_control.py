"""`CouplingControl`: closes an on-demand coupling with the pedal, and further when an axle slips."""

from dataclasses import dataclass

from ..contract import Model, Step
from ..declare import output, part, real
from ..ops import Real, clamp, cos, lag, maximum, minimum, select
from .wheel_speeds import AxleRadii, AxleSpeeds, Loop, radii_of, treads_of, wheel_radius


@dataclass
class Parameters:
    pedal_torque: Real = real(250, "N.m", "Capacity at full pedal, ahead of any slip", at_least=0)
    parking_angle: Real = real(0.3, "rad", "Steering angle by which that has faded out", above=0, below=1.5)
    allowed_slip_speed: Real = real(0.3, "m/s", "Speed by which one axle may outrun the other", at_least=0)
    slip_gain: Real = real(100, "N.s", "Capacity per excess slip speed", at_least=0)
    slip_integral_gain: Real = real(400, "N", "The same per excess slip distance", at_least=0)
    most_torque: Real = real(1000, "N.m", "Greatest capacity", at_least=0)
    actuator_time: Real = real(0.04, "s", "Lag of the coupling's pump", at_least=0)
    wheel_radius: Real = wheel_radius()
    front: AxleRadii = part(AxleRadii)
    rear: AxleRadii = part(AxleRadii)


@dataclass(slots=True)
class Inputs:
    pedal: Real = real(0, "1", "Accelerator pedal", at_least=0, at_most=1)
    brake_pedal: Real = real(
        0, "1", "Brake pedal. Beyond pedal, it opens the coupling", at_least=0, at_most=1
    )
    steering_angle: Real = real(0, "rad", "Steering angle at the wheels")
    front: AxleSpeeds = part(AxleSpeeds)
    rear: AxleSpeeds = part(AxleSpeeds)


@dataclass(slots=True)
class Outputs:
    coupling_torque: Real = output("N.m", "Capacity asked of the coupling")


@dataclass(slots=True)
class State:
    slip_loop: Loop
    torque: Real = real(0, "N.m", "The capacity, as far as the pump has followed")


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    return State(Loop()), Outputs()


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    gains = p.slip_gain, p.slip_integral_gain
    loop = state.slip_loop.advanced(_excess(p, inputs), gains, p.most_torque, 0.0, step.size)
    ahead = (
        inputs.pedal * p.pedal_torque * clamp(1.0 - abs(inputs.steering_angle) / p.parking_angle, 0.0, 1.0)
    )
    # Tied axles would lock together under the brakes. A start against the brake, on a hill, needs both.
    loop, wanted = select(inputs.brake_pedal > inputs.pedal, (Loop(), 0.0), (loop, ahead + loop.command))
    torque = lag(state.torque, minimum(wanted, p.most_torque), p.actuator_time, step.size)
    return State(loop, torque), Outputs(torque)


def _excess(p: Parameters, inputs: Inputs) -> Real:
    radii = radii_of(p.wheel_radius, p.front, p.rear)
    treads = treads_of(radii, inputs.front, inputs.rear)
    front, rear = abs(treads[0] + treads[1]) / 2, abs(treads[2] + treads[3]) / 2
    spins = [abs(axle.left_speed + axle.right_speed) / 2 for axle in (inputs.front, inputs.rear)]
    # Closing helps only while the coupling itself slips that way. Between wheels of two sizes a closed one
    # makes the tyres slip, and would keep itself closed.
    across = (spins[0] - spins[1]) * sum(radii) / 4
    front_lead = minimum(front * cos(inputs.steering_angle) - rear, across)  # a turn is longer at the front
    return maximum(front_lead, minimum(rear - front, -across)) - p.allowed_slip_speed


COUPLING_CONTROL = Model(
    name="CouplingControl",
    description="Controller of an on-demand all-wheel drive, by the pedal and by the slip between the axles",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
)
