"""`AntiLock`: lets off as much of each brake as keeps its wheel near the slip at which the tyre grips best.

Each wheel's pressure is moved by a proportional-integral law on its slip speed, and never above the driver's.
That slip is searched for as the car slows. It settles where a real unit cycles, and it is told the car's true
speed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

from .._acting import acts_if
from ..contract import Model, Step
from ..declare import added, boolean, output, part, real
from ..ops import TINY, Bool, Real, both, clamp, cos, direction, either, maximum, minimum, select
from ._slip_search import Felt, Manner, Search
from ._wheel_lists import (
    AXLES,
    STEERED,
    FurtherRadii,
    fitted_axles,
    greatest,
    pairs,
    wheel_radii,
    wheel_spins,
)
from .chassis import GRAVITY
from .timers import TIMER_SLACK
from .wheel_speeds import AxleRadii, AxleSpeeds, wheel_radius

DEEP_SLIP = 0.3
"""A wheel that is so much slip ratio past its target has all its pressure dumped."""
ACTIVE_TIME = 1.0
"""In seconds: how long `active` stays on after the last wheel has recovered, with the pedal up."""
_MANNER = Manner(
    least=0.06,
    most=0.5,
    worthwhile_slope=0.03,
    rate=2.0,
    hurry=3.0,
    trend_time=0.06,
    slope_time=0.2,
    variance_time=0.2,
    frequency=3.0,
    most_wobble=1.0,
    patience=0.15,
)
"""A wheel at the most still turns at half its speed, and so steers a little."""


@dataclass
class _Trailer:
    radius: Real = real(
        0, "m", "Rolling radius of its wheels; 0 for none", at_least=0, at_most=5, display="mm"
    )
    mass: Real = real(2000, "kg", "Its mass", at_least=0)
    braking: Real = real(0.5, "1", "Its brakes' force at full pedal, over its weight", at_least=0, at_most=5)

    def brake_torque(self) -> Real:
        return self.braking * self.mass * GRAVITY * self.radius / 2


@dataclass(slots=True)
class _TrailerSpeeds(AxleSpeeds):
    angle: Real = real(0, "rad", "The vehicle's heading less the trailer's")


@dataclass
class Parameters:
    select_low: Bool = boolean(True, "Give both rear brakes the pressure that the weaker wheel can take")
    limit_yaw_moment: Bool = boolean(True, "Let the front brakes' pressures part only gradually")
    yaw_moment_time: Real = acts_if(
        real(4, "s", "Time in which they may part by the full pressure", above=0), limit_yaw_moment=True
    )
    front_slip: Real = real(
        0.11, "1", "Slip ratio at the front, from which the search starts", above=0, below=1
    )
    rear_slip: Real = real(0.07, "1", "The same at the rear, which keeps its proportion", above=0, below=1)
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
    finds_best_slip: Bool = boolean(True, "Move the slips to where the surface grips best")
    second: FurtherRadii = part(FurtherRadii)
    middle: FurtherRadii = part(FurtherRadii)
    trailer: _Trailer = part(_Trailer)


@dataclass(slots=True)
class Inputs:
    brake_pedal: Real = real(0, "1", "The driver's brake pedal", at_least=0, at_most=1)
    vehicle_speed: Real = real(0, "m/s", "Forward speed of the car")
    yaw_rate: Real = real(0, "rad/s", "Its rate of turning to the left", display="")
    steering_angle: Real = real(0, "rad", "Steering angle at the wheels")
    front: AxleSpeeds = part(AxleSpeeds)
    rear: AxleSpeeds = part(AxleSpeeds)
    second: AxleSpeeds = added(part(AxleSpeeds), release=3)
    middle: AxleSpeeds = added(part(AxleSpeeds), release=3)
    trailer: _TrailerSpeeds = added(part(_TrailerSpeeds), release=3)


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
    second: AxleBrakes = added(part(AxleBrakes), release=3)
    middle: AxleBrakes = added(part(AxleBrakes), release=3)
    trailer_release: Real = added(output("1", "For the trailer's brake_release"), release=3)
    best_slip: Real = added(output("1", "The slip ratio that it aims for at the front"), release=3)


@dataclass(slots=True)
class State:
    pressures: tuple[Real, ...]
    """Of the vehicle's wheels, then of the trailer's."""
    margins: tuple[Real, ...]
    """How much more each wheel may slip, in m/s."""
    parting: Real = real(0, "1", "How far the front pressures may differ")
    active_time: Real = real(0, "s", "How much longer `active` stays on")
    search: Search = field(default_factory=Search)


@dataclass(slots=True)
class _Wheel:
    """Its speeds count the way that the car moves."""

    tread: Real
    rolling: Real
    """What the tread's speed would be with no slip."""
    share: Real
    """Its slip, over that of the front wheels."""
    radius: Real
    brake_torque: Real
    is_fitted: Bool


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    pressure, wheels = select(_watches(p, inputs), 0.0, inputs.brake_pedal), _wheels(p, inputs)
    search = Search(p.front_slip, inputs.vehicle_speed)
    state = State((pressure,) * len(wheels), _margins(p, wheels, p.front_slip), search=search)
    return state, _observe(p, state, inputs)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    wheels, h = _wheels(p, inputs), step.size
    search = state.search.advanced(p.front_slip, _MANNER, _felt(p, wheels, inputs), step)
    slip = select(p.finds_best_slip, search.target(_MANNER), p.front_slip)
    margins = _margins(p, wheels, slip)
    each = zip(wheels, state.pressures, state.margins, margins, strict=True)
    wanted = [_regulated(p, wheel, pressure, pair, slip, inputs, h) for wheel, pressure, *pair in each]
    parting = abs(state.pressures[0] - state.pressures[1]) + h / p.yaw_moment_time
    pressures = select(_watches(p, inputs), _paired(p, wanted, parting), (inputs.brake_pedal,) * len(wheels))
    after = State(pressures, margins, parting, _active_time(p, state, margins, inputs, h), search)
    return after, _observe(p, after, inputs)


def _watches(p: Parameters, inputs: Inputs) -> Bool:
    return abs(inputs.vehicle_speed) > p.least_speed


def _wheels(p: Parameters, inputs: Inputs) -> list[_Wheel]:
    way, turning = direction(inputs.vehicle_speed), inputs.yaw_rate * p.track / 2
    # In a spin one side has no forward speed, but its steered wheel still rolls with the car's slide.
    speed = abs(inputs.vehicle_speed)
    sides = maximum(speed - way * turning, speed / 2), maximum(speed + way * turning, speed / 2)
    # A steered wheel rolls slowest when the car ploughs straight on, so that is what counts as no slip.
    front = cos(inputs.steering_angle), 1.0, p.front_brake_torque
    rear = 1.0, p.rear_slip / p.front_slip, p.rear_brake_torque
    towed = cos(inputs.trailer.angle), rear[1], p.trailer.brake_torque()
    radii = [*wheel_radii(p), *[select(p.trailer.radius > 0.0, p.trailer.radius, p.wheel_radius)] * 2]
    spins = [*wheel_spins(inputs), inputs.trailer.left_speed, inputs.trailer.right_speed]
    kinds = [*(front if steered else rear for steered in STEERED), towed]
    axles = zip(kinds, [*fitted_axles(p), p.trailer.radius > 0.0], pairs(radii), pairs(spins), strict=True)
    return [
        _Wheel(way * spin * radius, aligned * side, share, radius, torque, is_fitted)
        for (aligned, share, torque), is_fitted, *wheels in axles
        for radius, spin, side in zip(*wheels, sides, strict=True)
    ]


def _felt(p: Parameters, wheels: Sequence[_Wheel], inputs: Inputs) -> Felt:
    slips = [(w.rolling - w.tread - p.allowed_slip_speed) / (w.share * w.rolling + TINY) for w in wheels]
    slip = greatest((minimum(*pair) for pair in pairs(slips)), [wheel.is_fitted for wheel in wheels[::2]])
    brakes = both(_watches(p, inputs), inputs.brake_pedal > 0.0)
    speed = inputs.vehicle_speed
    return Felt(speed, -direction(speed), select(brakes, minimum(slip, 1.0), 0.0), inputs.steering_angle)


def _margins(p: Parameters, wheels: Sequence[_Wheel], slip: Real) -> tuple[Real, ...]:
    """A wheel that is not there has the margin of one that only rolls."""
    return tuple(
        select(w.is_fitted, w.tread - w.rolling, 0.0) + slip * w.share * w.rolling + p.allowed_slip_speed
        for w in wheels
    )


def _regulated(
    p: Parameters, wheel: _Wheel, pressure: Real, margins: Sequence[Real], slip: Real, inputs: Inputs, h: Real
) -> Real:
    """The wheel's deceleration shows by how much its brake outweighs its tyre, whatever the surface."""
    speed, (before, margin) = abs(inputs.vehicle_speed), margins
    gain = p.wheel_inertia / (wheel.radius * p.response_time * (wheel.brake_torque + TINY))
    # A wheel that still spins gets no more hurry than one that rolls, or it would plunge into a lock.
    room = minimum(margin, slip * wheel.share * speed + p.allowed_slip_speed)
    change = minimum(gain * (margin - before + h * room / p.recovery_time), h / p.rise_time)
    return select(margin < -DEEP_SLIP * speed, 0.0, clamp(pressure + change, 0.0, inputs.brake_pedal))


def _paired(p: Parameters, wanted: Sequence[Real], parting: Real) -> tuple[Real, ...]:
    *axles, towed = pairs(wanted)
    pressures = []
    for pair, steered in zip(axles, STEERED, strict=True):
        limits, lower = p.limit_yaw_moment if steered else p.select_low, minimum(*pair)
        pressures += [
            select(limits, minimum(each, lower + parting) if steered else lower, each) for each in pair
        ]
    return *pressures, minimum(*towed), minimum(*towed)


def _active_time(p: Parameters, state: State, margins: Sequence[Real], inputs: Inputs, h: Real) -> Real:
    goes_on = either(reduce(minimum, margins) < 0.0, both(state.active_time > 0.0, inputs.brake_pedal > 0.0))
    left = maximum(state.active_time - h, 0.0)
    return select(both(_watches(p, inputs), goes_on), ACTIVE_TIME - TIMER_SLACK, left)


def _observe(p: Parameters, state: State, inputs: Inputs) -> Outputs:
    releases = [select(_watches(p, inputs), 1.0 - each, 0.0) for each in state.pressures]
    *axles, _ = (AxleBrakes(*a, *b) for a, b in zip(pairs(state.pressures), pairs(releases), strict=True))
    return Outputs(
        **dict(zip(AXLES, axles, strict=True)),
        active=state.active_time > 0.0,
        trailer_release=releases[-1],
        best_slip=select(p.finds_best_slip, state.search.best, p.front_slip),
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
