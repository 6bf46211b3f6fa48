"""`TractionControl`: holds each driven wheel at the slip at which the surface grips best.

An engine answers too slowly for that. So each wheel's brake, or its differential's clutch, holds the slip,
and the pedal is eased until the brakes have little left to take.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial, reduce

from .._acting import acts_if
from ..contract import Model, Step
from ..declare import added, boolean, choice, output, part, real
from ..ops import (
    TINY,
    Bool,
    Real,
    both,
    clamp,
    direction,
    either,
    hypot,
    lag,
    maximum,
    minimum,
    negate,
    only_if,
    select,
)
from ._hill_start import Footing, HillStart, at_rest
from ._slip_search import Felt, Manner, Search
from ._wheel_control import Brake, Hold, WheelControl, surplus_of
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
from .timers import TIMER_SLACK
from .wheel_speeds import AxleRadii, AxleSpeeds, Loop, wheel_radius

RECOVERY_TIME = 0.1
"""In seconds. Once no wheel has outrun the car for so long, the driver has the whole pedal back."""
STANDING = 0.1
"""In m/s. A slower wheel is locked, whichever way it creeps."""
_FASTEST_HOLD = 2.0
"""In m/s. A car that rolls back faster is the driver's to stop."""
_STEADY_GAIN, _LEAST_GAIN = 0.4, 0.06
"""The most of a wheel's excess speed that its brake may take in one step, since the loop would ring with
more; and the share of the gain that is kept at any step."""
_WITHOUT_BRAKES = 2.0, 0.35
"""Factors on the pedal's two gains when it must catch a spinning wheel alone."""
_SPIN_TIME = 0.3
"""In seconds: how slowly `spin_share` falls. A brake that checks a wheel briefly only winds a shaft."""
_SHARPEST_TURN = 0.8
"""The tangent of a full steering lock."""
_DRIVEN_AXLES = ("any_one", "all", "rear_group", "front_apart")
_ALL, _REAR_GROUP, _FRONT_APART = 2, 3, 4
_MANNER = Manner(
    least=0.04,
    most=3.0,
    worthwhile_slope=0.005,
    rate=2.0,
    hurry=35.0,
    trend_time=0.025,
    slope_time=0.08,
    variance_time=0.08,
    frequency=4.5,
    most_wobble=0.06,
)


@dataclass
class Parameters:
    by_brake: Bool = boolean(True, "Brake a wheel that slips too far")
    by_torque: Bool = boolean(True, "Ease the pedal when an axle slips too far")
    by_differential: Bool = boolean(False, "Tighten an active differential when a wheel slips too far")
    wheel_radius: Real = wheel_radius()
    allowed_slip_speed: Real = real(0, "m/s", "Further slip speed that is let pass", at_least=0)
    allowed_slip_ratio: Real = real(0.1, "1", "Slip ratio from which the search starts", at_least=0)
    brake_gain: Real = real(1400, "N.s", "Brake or clutch torque per excess slip speed", at_least=0)
    brake_integral_gain: Real = real(
        100e3, "N", "The same per slip distance, up to brake_gain^2 * radius / wheel_inertia", at_least=0
    )
    most_brake_torque: Real = real(1200, "N.m", "Greatest brake or clutch torque", at_least=0)
    actuator_time: Real = real(0.03, "s", "Lag of brakes and clutches", at_least=0)
    pedal_gain: Real = acts_if(
        real(0.06, "s/m", "Share of the pedal taken away per excess slip speed", at_least=0), by_torque=True
    )
    pedal_integral_gain: Real = acts_if(
        real(0.25, "1/m", "The same per excess slip distance", at_least=0), by_torque=True
    )
    by_regeneration: Bool = boolean(True, "Cut a motor's regeneration when an axle falls behind the car")
    allowed_drag_speed: Real = acts_if(
        real(0.2, "m/s", "How far an axle may fall behind at rest", at_least=0), by_regeneration=True
    )
    allowed_drag_ratio: Real = acts_if(
        real(0.05, "1", "How much further, per unit of the car's speed", at_least=0), by_regeneration=True
    )
    regeneration_gain: Real = acts_if(
        real(0.5, "s/m", "Share of the regeneration cut per excess slip speed", at_least=0),
        by_regeneration=True,
    )
    regeneration_integral_gain: Real = acts_if(
        real(3, "1/m", "The same per excess slip distance", at_least=0), by_regeneration=True
    )
    front: AxleRadii = part(AxleRadii)
    rear: AxleRadii = part(AxleRadii)
    finds_best_slip: Bool = boolean(True, "Move the slip to where the surface grips best")
    holds_on_hills: Bool = boolean(
        True, "Brake a car that rolls back while the pedal is down; needs direction"
    )
    driven_axles: int = choice(
        1, _DRIVEN_AXLES, "Which axles the pedal drives; front_apart has front_pedal too"
    )
    wheel_inertia: Real = real(
        1.2, "kg.m2", "Inertia of each wheel, which caps the gains at long steps", above=0
    )
    track: Real = real(1.55, "m", "Distance between the wheels of an axle", above=0, at_most=50)
    wheelbase: Real = real(2.7, "m", "Distance between the axles", above=0, at_most=50)
    second: FurtherRadii = part(FurtherRadii)
    middle: FurtherRadii = part(FurtherRadii)


@dataclass(slots=True)
class Inputs:
    driver_pedal: Real = real(0, "1", "The driver's pedal", at_least=0, at_most=1)
    vehicle_speed: Real = real(0, "m/s", "Forward speed of the car")
    front: AxleSpeeds = part(AxleSpeeds)
    rear: AxleSpeeds = part(AxleSpeeds)
    direction: Real = added(
        real(0, "1", "1 in a forward gear, -1 in reverse; at 0 the wheels tell", at_least=-1, at_most=1),
        release=3,
    )
    yaw_rate: Real = added(
        real(0, "rad/s", "The car's rate of turning to the left; at 0 the wheels tell", display=""), release=3
    )
    steering_angle: Real = added(real(0, "rad", "Steering angle at the wheels"), release=3)
    second: AxleSpeeds = added(part(AxleSpeeds), release=3)
    middle: AxleSpeeds = added(part(AxleSpeeds), release=3)
    shifting: Bool = added(
        boolean(False, "Whether a gearbox is shifting, for which the search waits"), release=3
    )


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
    second: AxleCommands = added(part(AxleCommands), release=3)
    middle: AxleCommands = added(part(AxleCommands), release=3)
    front_pedal: Real = added(output("1", "The pedal for a front axle's own motor"), release=3)
    best_slip: Real = added(output("1", "The slip ratio that it aims for"), release=3)
    spin_share: Real = added(output("1", "Share of the fastest axle's speed that is wheelspin"), release=3)


@dataclass(slots=True)
class State:
    wheels: tuple[WheelControl, ...]
    easing: Loop
    regeneration: Loop = field(default_factory=Loop)
    gripping_time: Real = real(0, "s", "Time since a wheel last outran the car")
    front_easing: Loop = field(default_factory=Loop)
    search: Search = field(default_factory=Search)
    hill: HillStart = field(default_factory=HillStart)
    spin_share: Real = real(0, "1", "Share of the fastest axle's speed that is wheelspin")


def _pedal(p: Parameters, state: State, easing: Loop, inputs: Inputs) -> Real:
    eased = minimum(maximum(1.0 - easing.command, 0.0) * inputs.driver_pedal, state.hill.most_pedal)
    return select(p.by_torque, eased, inputs.driver_pedal)


def _observe(p: Parameters, state: State, inputs: Inputs) -> Outputs:
    def commands(left: WheelControl, right: WheelControl) -> AxleCommands:
        brakes = select(p.by_brake, (left.torque, right.torque), (0.0, 0.0))
        return AxleCommands(*brakes, select(p.by_differential, maximum(left.torque, right.torque), 0.0))

    return Outputs(
        pedal=_pedal(p, state, state.easing, inputs),
        regeneration_cut=select(p.by_regeneration, state.regeneration.command, 0.0),
        front_pedal=_pedal(p, state, state.front_easing, inputs),
        best_slip=select(p.finds_best_slip, state.search.best, p.allowed_slip_ratio),
        spin_share=state.spin_share,
        **{axle: commands(*pair) for axle, pair in zip(AXLES, pairs(state.wheels), strict=True)},
    )


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    wheels = tuple(WheelControl() for _ in range(2 * len(AXLES)))
    state = State(wheels, Loop(), search=Search(p.allowed_slip_ratio, inputs.vehicle_speed))
    return state, _observe(p, state, inputs)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    h, radii, fitted = step.size, wheel_radii(p), fitted_axles(p)
    treads = [spin * radius for spin, radius in zip(wheel_spins(inputs), radii, strict=True)]
    way = only_if(
        inputs.direction == 0.0, lambda: _spinning_way(treads, fitted, inputs), direction(inputs.direction)
    )
    speed, roads = way * inputs.vehicle_speed, _road_speeds(p, treads, inputs)
    target = select(p.finds_best_slip, state.search.target(_MANNER), p.allowed_slip_ratio)
    wants_to_start = both(both(inputs.direction != 0.0, inputs.driver_pedal > 0.0), speed > -_FASTEST_HOLD)
    hold = Hold(
        is_allowed=both(both(p.by_brake, p.holds_on_hills), wants_to_start),
        has_all_drive=state.hill.most_pedal >= inputs.driver_pedal,
    )

    def controlled(i: int) -> WheelControl:
        gains = _brake_gains(p, radii[i], step.span)
        brake = Brake(
            radii[i], *gains, p.most_brake_torque, p.actuator_time, p.allowed_slip_speed, p.by_brake
        )
        return state.wheels[i].advanced(brake, (way * treads[i], way * roads[i]), target, hold, step)

    wheels = tuple(only_if(fitted[i // 2], partial(controlled, i), was) for i, was in enumerate(state.wheels))
    axles = pairs(wheels)
    footing = Footing(
        speed,
        slip=greatest((minimum(left.slip, right.slip) for left, right in axles), fitted),
        hold=reduce(maximum, (wheel.hold for wheel in wheels)),
    )
    outruns = greatest((maximum(left.lead, right.lead) for left, right in axles), fitted) > 0.0
    gripping_time = select(outruns, 0.0, state.gripping_time + h)
    recovered = gripping_time > RECOVERY_TIME - TIMER_SLACK
    surpluses = _surpluses(p, axles, fitted)
    shares = select(p.by_brake, (1.0, 1.0), _WITHOUT_BRAKES)
    pedal_gains = shares[0] * p.pedal_gain, shares[1] * p.pedal_integral_gain
    easing, front_easing = (
        select(recovered, Loop(), loop.advanced(surplus, pedal_gains, 1.0, 0.0, h))
        for loop, surplus in zip((state.easing, state.front_easing), surpluses, strict=True)
    )
    felt = Felt(inputs.vehicle_speed, way, footing.slip, inputs.steering_angle, inputs.shifting)
    search = state.search.advanced(p.allowed_slip_ratio, _MANNER, felt, step)
    pedal = _pedal(p, state, state.easing, inputs)
    lead = maximum(greatest(((left.lead + right.lead) / 2 for left, right in axles), fitted), 0.0)
    spin_share = lead / (lead + maximum(speed, STANDING))
    after = State(
        wheels=wheels,
        easing=easing,
        regeneration=_cut_regeneration(p, state.regeneration, treads, fitted, inputs.vehicle_speed, h),
        gripping_time=gripping_time,
        front_easing=front_easing,
        search=at_rest(search, footing),
        hill=state.hill.advanced(footing, pedal, target, maximum(*surpluses) > 0.0, h),
        spin_share=maximum(spin_share, lag(state.spin_share, spin_share, _SPIN_TIME, h)),
    )
    return after, _observe(p, after, inputs)


def _brake_gains(p: Parameters, radius: Real, span: Real) -> tuple[Real, Real]:
    """As far as the loop stays damped with this wheel and this communication step."""
    inertia, gain = p.wheel_inertia / radius, p.brake_gain
    kept = clamp(_STEADY_GAIN * inertia / (span * gain + TINY), _LEAST_GAIN, 1.0)
    damped = select(gain > 0.0, minimum(p.brake_integral_gain, gain * gain / inertia), p.brake_integral_gain)
    return kept * gain, kept * kept * damped


def _spinning_way(treads: Sequence[Real], fitted: Sequence[Bool], inputs: Inputs) -> Real:
    """The way of the wheel that outruns the car most. One that turns against it does so by all its speed."""
    speed = inputs.vehicle_speed
    most, way = -abs(speed), direction(speed)
    for i, tread in enumerate(treads):
        lead = abs(tread) - select(both(tread * speed < 0.0, abs(tread) >= STANDING), 0.0, abs(speed))
        most, way = select(
            both(fitted[i // 2], lead > maximum(most, 0.0)), (lead, direction(tread)), (most, way)
        )
    return way


def _road_speeds(p: Parameters, treads: Sequence[Real], inputs: Inputs) -> list[Real]:
    """Under each wheel. With no yaw rate given, it is the turn that both the front and the rear axle show."""
    speed, front, rear = inputs.vehicle_speed, treads[1] - treads[0], treads[3] - treads[2]
    shown = clamp(front, minimum(rear, 0.0), maximum(rear, 0.0)) / p.track
    tightest = abs(speed) * _SHARPEST_TURN / p.wheelbase
    yaw_rate = select(inputs.yaw_rate == 0.0, clamp(shown, -tightest, tightest), inputs.yaw_rate)
    rear_roads = [speed + side * yaw_rate * p.track / 2 for side in (-1.0, 1.0)]
    steered_roads = [direction(road) * hypot(road, yaw_rate * p.wheelbase) for road in rear_roads]
    return [road for steered in STEERED for road in (steered_roads if steered else rear_roads)]


def _surpluses(
    p: Parameters, axles: Sequence[tuple[WheelControl, WheelControl]], fitted: Sequence[Bool]
) -> tuple[Real, Real]:
    """Of the main drive, and of the front axle's if that has its own."""
    each = [surplus_of(pair, (True, True)) for pair in axles]
    is_apart = p.driven_axles == _FRONT_APART
    alone = greatest(each, [negate(is_apart), *fitted[1:]])
    linked = [
        both(there, p.driven_axles == _ALL) if steered else there
        for there, steered in zip(fitted, STEERED, strict=True)
    ]
    together = only_if(
        both(p.by_brake, either(p.driven_axles == _ALL, p.driven_axles == _REAR_GROUP)),
        lambda: surplus_of(
            [wheel for pair in axles for wheel in pair], [x for x in linked for _ in range(2)]
        ),
        alone,
    )
    return together, select(is_apart, each[0], together)


def _cut_regeneration(
    p: Parameters, loop: Loop, treads: Sequence[Real], fitted: Sequence[Bool], speed: Real, h: Real
) -> Loop:
    way = direction(speed)
    slowest = -greatest((-way * (left + right) for left, right in pairs(treads)), fitted) / 2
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
