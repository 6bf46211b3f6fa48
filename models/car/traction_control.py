"""`TractionControl`: brakes a spinning wheel or tightens its differential, and eases the drive."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..contract import Model, Step
from ..declare import added, boolean, output, part, real
from ..ops import Bool, Real, direction, maximum, minimum, select
from .timers import TIMER_SLACK
from .wheel_speeds import AxleRadii, AxleSpeeds, Loop, radii_of, treads_of, wheel_radius

__all__ = [
    "TRACTION_CONTROL",
    "AxleCommands",
    "AxleSpeeds",
    "Inputs",
    "Loop",
    "Outputs",
    "Parameters",
    "State",
    "advance",
    "start",
]

RECOVERY_TIME = 0.1
"""In seconds. Once no wheel has outrun the car for so long, the driver has the whole pedal back."""
STANDING = 0.1
"""In m/s. A slower wheel is locked, whichever way it creeps."""


@dataclass
class Parameters:
    by_brake: Bool = boolean(True, "Brake a wheel that outruns the car and the other on its axle")
    by_torque: Bool = boolean(True, "Ease the pedal when an axle outruns the car")
    by_differential: Bool = boolean(False, "Tighten an active differential when a wheel outruns the other")
    wheel_radius: Real = wheel_radius()
    allowed_slip_speed: Real = real(1.5, "m/s", "Slip speed that is let pass at rest", at_least=0)
    allowed_slip_ratio: Real = real(0.1, "1", "Further slip speed per unit of the car's speed", at_least=0)
    brake_gain: Real = real(80, "N.s", "Brake or clutch torque per excess slip speed", at_least=0)
    brake_integral_gain: Real = real(400, "N", "The same per excess slip distance", at_least=0)
    most_brake_torque: Real = real(1200, "N.m", "Greatest brake or clutch torque", at_least=0)
    actuator_time: Real = real(0.03, "s", "Lag of brakes and clutches", at_least=0)
    pedal_gain: Real = real(0.12, "s/m", "Share of the pedal taken away per excess slip speed", at_least=0)
    pedal_integral_gain: Real = real(0.4, "1/m", "The same per excess slip distance", at_least=0)
    by_regeneration: Bool = boolean(True, "Cut a motor's regeneration when an axle falls behind the car")
    allowed_drag_speed: Real = real(0.2, "m/s", "How far an axle may fall behind at rest", at_least=0)
    allowed_drag_ratio: Real = real(0.05, "1", "How much further, per unit of the car's speed", at_least=0)
    regeneration_gain: Real = real(
        0.5, "s/m", "Share of the regeneration cut per excess slip speed", at_least=0
    )
    regeneration_integral_gain: Real = real(3, "1/m", "The same per excess slip distance", at_least=0)
    front: AxleRadii = part(AxleRadii)
    rear: AxleRadii = part(AxleRadii)


@dataclass(slots=True)
class Inputs:
    driver_pedal: Real = real(0, "1", "The driver's pedal", at_least=0, at_most=1)
    vehicle_speed: Real = real(0, "m/s", "Forward speed of the car")
    front: AxleSpeeds = part(AxleSpeeds)
    rear: AxleSpeeds = part(AxleSpeeds)


@dataclass(slots=True)
class AxleCommands:
    left_brake_torque: Real = output("N.m", "Capacity asked of the left brake")
    right_brake_torque: Real = output("N.m", "Capacity asked of the right brake")
    clutch_torque: Real = output("N.m", "Capacity asked of an active differential")


@dataclass(slots=True)
class Outputs:
    pedal: Real = output("1", "The pedal that is passed on")
    front: AxleCommands = part(AxleCommands)
    rear: AxleCommands = part(AxleCommands)
    regeneration_cut: Real = added(output("1", "Share of a motor's regeneration that is taken away"))


@dataclass(slots=True)
class State:
    wheels: tuple[Loop, ...]
    """Front left, front right, rear left, rear right."""
    easing: Loop
    regeneration: Loop = field(default_factory=Loop)
    gripping_time: Real = real(0, "s", "Time since a wheel last outran the car")


def _observe(p: Parameters, state: State, inputs: Inputs) -> Outputs:
    def commands(left: Loop, right: Loop) -> AxleCommands:
        brakes = select(p.by_brake, (left.command, right.command), (0.0, 0.0))
        return AxleCommands(*brakes, select(p.by_differential, maximum(left.command, right.command), 0.0))

    kept = select(p.by_torque, maximum(1.0 - state.easing.command, 0.0), 1.0)
    return Outputs(
        kept * inputs.driver_pedal,
        commands(*state.wheels[:2]),
        commands(*state.wheels[2:]),
        select(p.by_regeneration, state.regeneration.command, 0.0),
    )


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    state = State((Loop(), Loop(), Loop(), Loop()), Loop())
    return state, _observe(p, state, inputs)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    speed, h = inputs.vehicle_speed, step.size
    treads = treads_of(radii_of(p.wheel_radius, p.front, p.rear), inputs.front, inputs.rear)
    leads = [_lead(tread, speed) for tread in treads]
    allowed = p.allowed_slip_speed + p.allowed_slip_ratio * abs(speed)
    outruns = maximum(maximum(leads[0], leads[1]), maximum(leads[2], leads[3])) > 0.0
    gripping_time = select(outruns, 0.0, state.gripping_time + h)
    recovered = gripping_time > RECOVERY_TIME - TIMER_SLACK
    after = State(
        wheels=tuple(
            _brake(p, loop, leads[i], leads[i ^ 1], allowed, h) for i, loop in enumerate(state.wheels)
        ),
        easing=select(recovered, Loop(), _ease(p, state.easing, leads, allowed, h)),
        regeneration=_cut_regeneration(p, state.regeneration, treads, speed, h),
        gripping_time=gripping_time,
    )
    return after, _observe(p, after, inputs)


def _lead(tread: Real, speed: Real) -> Real:
    """How far a wheel outruns the car. One that turns against the car's motion does so by all its speed."""
    return abs(tread) - select(
        tread * speed < 0.0, select(abs(tread) < STANDING, abs(speed), 0.0), abs(speed)
    )


def _brake(p: Parameters, loop: Loop, lead: Real, other_lead: Real, allowed: Real, h: Real) -> Loop:
    # The other wheel may be braked, locked or in the air, so it counts as no slower than nearly the car.
    excess = lead - maximum(other_lead, -allowed / 2) - allowed
    acting = loop.advanced(
        excess, (p.brake_gain, p.brake_integral_gain), p.most_brake_torque, p.actuator_time, h
    )
    return select(lead > 0.0, acting, Loop())


def _ease(p: Parameters, loop: Loop, leads: Sequence[Real], allowed: Real, h: Real) -> Loop:
    excess = maximum(leads[0] + leads[1], leads[2] + leads[3]) / 2 - allowed
    return loop.advanced(excess, (p.pedal_gain, p.pedal_integral_gain), 1.0, 0.0, h)


def _cut_regeneration(p: Parameters, loop: Loop, treads: Sequence[Real], speed: Real, h: Real) -> Loop:
    way = direction(speed)
    slowest = minimum(way * (treads[0] + treads[1]), way * (treads[2] + treads[3])) / 2
    excess = (1.0 - p.allowed_drag_ratio) * abs(speed) - p.allowed_drag_speed - slowest
    return loop.advanced(excess, (p.regeneration_gain, p.regeneration_integral_gain), 1.0, 0.0, h)


TRACTION_CONTROL = Model(
    name="TractionControl",
    description="Traction control by brake, by torque reduction and by an active differential",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
)
