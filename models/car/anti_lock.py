"""`AntiLock`: lets off as much of each brake as keeps its wheel near the slip at which the tyre grips best.

Each wheel's pressure is moved by a proportional-integral law on its slip speed, and never above the driver's.
It settles where a real unit cycles, and it is told the car's true speed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..contract import Model, Step
from ..declare import boolean, output, part, real
from ..ops import TINY, Bool, Real, both, clamp, cos, direction, either, maximum, minimum, select
from .timers import TIMER_SLACK
from .wheel_speeds import AxleRadii, AxleSpeeds, radii_of, treads_of, wheel_radius

DEEP_SLIP = 0.3
"""A wheel that is so much slip ratio past its target has all its pressure dumped."""
ACTIVE_TIME = 1.0
"""In seconds: how long `active` stays on after the last wheel has recovered, with the pedal up."""


@dataclass
class Parameters:
    select_low: Bool = boolean(True, "Give both rear brakes the pressure that the weaker wheel can take")
    limit_yaw_moment: Bool = boolean(True, "Let the front brakes' pressures part only gradually")
    yaw_moment_time: Real = real(4, "s", "Time in which they may part by the full pressure", above=0)
    front_slip: Real = real(0.11, "1", "Slip ratio to hold at the front", above=0, below=1)
    rear_slip: Real = real(0.07, "1", "Slip ratio to hold at the rear", above=0, below=1)
    allowed_slip_speed: Real = real(0.1, "m/s", "Further slip speed that is let pass", at_least=0)
    least_speed: Real = real(0.7, "m/s", "Speed below which the wheels may lock", at_least=0)
    response_time: Real = real(0.008, "s", "Time in which a pressure meets its tyre's torque", above=0)
    recovery_time: Real = real(0.012, "s", "Time in which a wheel returns to its slip", above=0)
    rise_time: Real = real(0.05, "s", "Shortest time from no pressure to the full one", above=0)
    front_brake_torque: Real = real(2400, "N.m", "Each front brake's capacity at full pedal", at_least=0)
    rear_brake_torque: Real = real(1200, "N.m", "Each rear brake's capacity at full pedal", at_least=0)
    wheel_inertia: Real = real(1.2, "kg.m2", "Inertia of each wheel", above=0)
    track: Real = real(1.55, "m", "Distance between the wheels of an axle", above=0, at_most=50)
    wheel_radius: Real = wheel_radius()
    front: AxleRadii = part(AxleRadii)
    rear: AxleRadii = part(AxleRadii)


@dataclass(slots=True)
class Inputs:
    brake_pedal: Real = real(0, "1", "The driver's brake pedal", at_least=0, at_most=1)
    vehicle_speed: Real = real(0, "m/s", "Forward speed of the car")
    yaw_rate: Real = real(0, "rad/s", "Its rate of turning to the left", display="")
    steering_angle: Real = real(0, "rad", "Steering angle at the wheels")
    front: AxleSpeeds = part(AxleSpeeds)
    rear: AxleSpeeds = part(AxleSpeeds)


@dataclass(slots=True)
class AxleBrakes:
    left_pressure: Real = output("1", "The pedal that the left brake gets")
    right_pressure: Real = output("1", "The pedal that the right brake gets")
    left_release: Real = output("1", "For Vehicle's brake_release: 1 less the most that the left may get")
    right_release: Real = output("1", "The same for the right")


@dataclass(slots=True)
class Outputs:
    front: AxleBrakes = part(AxleBrakes)
    rear: AxleBrakes = part(AxleBrakes)
    active: Bool = boolean(False, "Whether a wheel has slipped too far in this stop")


@dataclass(slots=True)
class State:
    pressures: tuple[Real, ...]
    """Front left, front right, rear left, rear right."""
    margins: tuple[Real, ...]
    """How much more each wheel may slip, in m/s."""
    parting: Real = real(0, "1", "How far the front pressures may differ")
    active_time: Real = real(0, "s", "How much longer `active` stays on")


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    pressure = select(_watches(p, inputs), 0.0, inputs.brake_pedal)
    state = State((pressure,) * 4, _margins(p, inputs))
    return state, _observe(p, state, inputs)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    margins = _margins(p, inputs)
    wanted = _regulated(p, state, margins, inputs, step.size)
    parting = _parting(p, state, step.size)
    pressures = select(_watches(p, inputs), _paired(p, wanted, parting), (inputs.brake_pedal,) * 4)
    after = State(pressures, margins, parting, _active_time(p, state, margins, inputs, step.size))
    return after, _observe(p, after, inputs)


def _watches(p: Parameters, inputs: Inputs) -> Bool:
    return abs(inputs.vehicle_speed) > p.least_speed


def _margins(p: Parameters, inputs: Inputs) -> tuple[Real, ...]:
    way, turning = direction(inputs.vehicle_speed), inputs.yaw_rate * p.track / 2
    treads = treads_of(radii_of(p.wheel_radius, p.front, p.rear), inputs.front, inputs.rear)
    # In a spin one side has no forward speed, but its steered wheel still rolls with the car's slide.
    speed = abs(inputs.vehicle_speed)
    sides = maximum(speed - way * turning, speed / 2), maximum(speed + way * turning, speed / 2)
    # A steered wheel rolls slowest when the car ploughs straight on, so that is what counts as no slip.
    front, rear = (1.0 - p.front_slip) * cos(inputs.steering_angle), 1.0 - p.rear_slip
    targets = [share * side for share in (front, rear) for side in sides]
    return tuple(
        way * tread - target + p.allowed_slip_speed for tread, target in zip(treads, targets, strict=True)
    )


def _regulated(p: Parameters, state: State, margins: Sequence[Real], inputs: Inputs, h: Real) -> list[Real]:
    """The wheel's deceleration shows by how much its brake outweighs its tyre, whatever the surface."""
    torques = p.front_brake_torque, p.front_brake_torque, p.rear_brake_torque, p.rear_brake_torque
    speed, wanted = abs(inputs.vehicle_speed), []
    for i, radius in enumerate(radii_of(p.wheel_radius, p.front, p.rear)):
        gain = p.wheel_inertia / (radius * p.response_time * (torques[i] + TINY))
        # A wheel that still spins gets no more hurry than one that rolls, or it would plunge into a lock.
        room = minimum(margins[i], (p.front_slip if i < 2 else p.rear_slip) * speed + p.allowed_slip_speed)
        change = minimum(gain * (margins[i] - state.margins[i] + h * room / p.recovery_time), h / p.rise_time)
        pressure = clamp(state.pressures[i] + change, 0.0, inputs.brake_pedal)
        wanted.append(select(margins[i] < -DEEP_SLIP * speed, 0.0, pressure))
    return wanted


def _parting(p: Parameters, state: State, h: Real) -> Real:
    return abs(state.pressures[0] - state.pressures[1]) + h / p.yaw_moment_time


def _paired(p: Parameters, wanted: Sequence[Real], parting: Real) -> tuple[Real, ...]:
    highest, lower = minimum(wanted[0], wanted[1]) + parting, minimum(wanted[2], wanted[3])
    front = [select(p.limit_yaw_moment, minimum(each, highest), each) for each in wanted[:2]]
    return *front, *(select(p.select_low, lower, each) for each in wanted[2:])


def _active_time(p: Parameters, state: State, margins: Sequence[Real], inputs: Inputs, h: Real) -> Real:
    least = minimum(minimum(margins[0], margins[1]), minimum(margins[2], margins[3]))
    goes_on = either(least < 0.0, both(state.active_time > 0.0, inputs.brake_pedal > 0.0))
    left = maximum(state.active_time - h, 0.0)
    return select(both(_watches(p, inputs), goes_on), ACTIVE_TIME - TIMER_SLACK, left)


def _observe(p: Parameters, state: State, inputs: Inputs) -> Outputs:
    releases = [select(_watches(p, inputs), 1.0 - each, 0.0) for each in state.pressures]
    return Outputs(
        front=AxleBrakes(*state.pressures[:2], *releases[:2]),
        rear=AxleBrakes(*state.pressures[2:], *releases[2:]),
        active=state.active_time > 0.0,
    )


ANTI_LOCK = Model(
    name="AntiLock",
    description="Anti-lock braking by slip control at each wheel, with select-low and a yaw moment limit",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
)
