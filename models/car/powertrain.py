"""`Powertrain`: an engine, a clutch, and one gear or a gearbox.

The clutch grips harder as the engine revs, like a driver's foot at a launch. Once the speeds meet it
holds its whole capacity, which fades out just above `clutch_bite_speed`. While it is closed the engine's
torque and inertia go down the driveline. A shift opens the clutch and closes it again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from .._acting import Scope, acts_if
from ..checks import Check
from ..contract import Model, Step
from ..declare import Axis, added, boolean, integer, mean, output, part, real, table, total
from ..extrapolation import Forecast, steps_ahead
from ..ops import Bool, Real, both, clamp, direction, either, lag, maximum, minimum, negate, only_if, select
from ..tables import Table, interpolate
from . import _engine_warnings, power_unit
from ._clutch import Clutch, Link
from ._shift_guard import ShiftGuard
from .gearbox import MOST_GEARS, Gearbox, Shift
from .power_unit import _CURVE_POINTS, PORTS, Shaft, check_gear, gear_ratio, limiter

FIRST_GEAR = 3.4
PICK_UP = 1.3
"""A gearbox closes its clutch on an idling engine once the gear turns this many times `clutch_bite_speed`."""
IDLE_BAND = 0.5
"""The governor opens the throttle fully once the engine has dropped this share below its idle speed."""
_FADE_BAND = 0.1
"""A closed clutch loses its capacity over this share of `clutch_bite_speed`, on the way down to it."""
_EASING_TIME = 0.1
"""In seconds. A clutch that begins to slip takes about so long to fall back to the grip of a launch."""


@dataclass
class Parameters:
    """The defaults are round figures for a two-litre petrol engine in first gear."""

    torque_curve: Table = table(
        Axis("speed", "rad/s", "Engine speed", _CURVE_POINTS, (80, 160, 260, 420, 560, 680), at_least=0),
        values=Axis(
            "torque", "N.m", "Torque at full pedal", _CURVE_POINTS, (120, 170, 195, 205, 195, 165), at_least=0
        ),
    )
    engine_inertia: Real = real(0.18, "kg.m2", "Inertia of the engine and its flywheel", above=0)
    gear_ratio: Real = acts_if(gear_ratio(FIRST_GEAR), gears=False)
    idle_speed: Real = real(85, "rad/s", "Idle speed", above=0)
    rev_limit: Real = real(680, "rad/s", "Speed at which the throttle is fully cut", above=0, at_most=3000)
    engine_drag: Real = real(0.08, "N.m.s/rad", "Braking torque per speed, with the pedal up", at_least=0)
    response_time: Real = real(0.06, "s", "Lag of the torque behind the pedal", at_least=0)
    clutch_capacity: Real = real(350, "N.m", "Torque of the clutch at clutch_full_speed", above=0)
    clutch_bite_speed: Real = real(105, "rad/s", "Engine speed at which the clutch starts to grip", above=0)
    clutch_full_speed: Real = real(260, "rad/s", "Engine speed at which it grips fully", above=0)
    extrapolation: Real = steps_ahead("output_speed")
    gearbox: Gearbox = part(Gearbox, inline=True)

    def checks(self) -> Iterator[Check]:
        yield check_gear(self.gear_ratio)
        yield Check(
            either(negate(self.gearbox.has_gears()), self.gear_ratio == FIRST_GEAR),
            "gear_ratio = {} changes nothing while the table gears is filled: use the input gear",
            self.gear_ratio,
        )
        yield Check(self.torque_curve.counts[0] > 0, "torque_curve.speed_count = {} must be at least 1")
        rising = ("idle_speed", "clutch_bite_speed", "clutch_full_speed", "rev_limit")
        for lower, higher in pairwise(rising):
            speed = getattr(self, lower)
            yield Check(speed < getattr(self, higher), f"{lower} = {{}} rad/s must be below {higher}", speed)

    def warnings(self, scope: Scope) -> Iterator[Check]:
        return _engine_warnings.of_values(self, scope)


@dataclass(slots=True)
class Inputs(power_unit.Inputs):
    gear: int = added(
        integer(0, "The gear to be in; see gear_control for 0", at_least=-MOST_GEARS, at_most=MOST_GEARS)
    )
    vehicle_speed: Real = acts_if(
        added(real(0, "m/s", "The car's speed, by which the automatic tells a skid from a stop"), release=3),
        gears=True,
    )
    driver_pedal: Real = acts_if(
        added(
            real(0, "1", "The pedal to shift by, while a controller passes on less", at_least=0, at_most=1),
            release=3,
        ),
        gears=True,
    )
    spin_share: Real = acts_if(
        added(
            real(0, "1", "Share of output_speed that is wheelspin, to the automatic", at_least=0, at_most=1),
            release=3,
        ),
        gears=True,
    )


@dataclass(slots=True)
class Outputs:
    shaft: Shaft = part(Shaft, inline=True)
    engine_speed: Real = output("rad/s", "Speed of the engine")
    clutch_closed: Bool = boolean(False, "Whether the clutch has stopped slipping")
    engine_torque: Real = mean("N.m", "Torque of the engine")
    engine_work: Real = total("J", "Work of the engine, less its braking", energy="source")
    clutch_energy: Real = total("J", "Heat made in the clutch", energy="loss")
    engaged_gear: Real = added(output("1", "The gear that is in"))
    shifting: Bool = added(boolean(False, "Whether a shift is under way"))
    clutch_torque: Real = added(mean("N.m", "Torque through the clutch"), release=3)


@dataclass(slots=True)
class State:
    output_speed: Forecast
    engine_speed: Real = real(0, "rad/s", "Speed of the engine")
    clutch_slip: Real = real(0, "rad/s", "Engine speed less the gear's")
    closed: Bool = boolean(False, "Whether the clutch has stopped slipping")
    throttle: Real = real(0, "1", "The pedal, as far as the engine has followed")
    shift: Shift = field(default_factory=Shift)
    link: Link = field(default_factory=Link)
    pressed: Real = real(1, "1", "1 while the clutch is closed, and fading once it slips")
    guard: ShiftGuard = field(default_factory=ShiftGuard)


def _kinetic_energy(p: Parameters, engine_speed: Real) -> Real:
    return p.engine_inertia * engine_speed * engine_speed / 2


def _observe(p: Parameters, state: State) -> Outputs:
    ratio = state.shift.ratio
    shaft = Shaft(
        output_inertia=select(state.closed, p.engine_inertia * ratio * ratio, 0.0),
        stored_energy=_kinetic_energy(p, state.engine_speed),
        direction=direction(state.shift.next_ratio),
    )
    return Outputs(
        shaft, state.engine_speed, state.closed, engaged_gear=state.shift.gear, shifting=state.shift.under_way
    )


def _gear_and_ratio(p: Parameters, choose: Callable[[], Real]) -> tuple[Real, Real]:
    def chosen() -> tuple[Real, Real]:
        gear = choose()
        return gear, p.gearbox.ratio(gear)

    return only_if(p.gearbox.has_gears(), chosen, (direction(p.gear_ratio), p.gear_ratio))


def start(p: Parameters, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    gear, ratio = _gear_and_ratio(
        p, lambda: p.gearbox.first_gear(inputs.gear, inputs.pedal, inputs.output_speed)
    )
    geared = ratio * inputs.output_speed
    closed = geared > p.clutch_bite_speed
    speed = select(closed, geared, p.idle_speed)
    forecast, shift = Forecast(inputs.output_speed, inputs.output_speed), Shift(gear, ratio, gear, ratio)
    guard = ShiftGuard(abs(inputs.vehicle_speed), inputs.output_speed)
    state = State(
        forecast, speed, speed - geared, closed, shift=shift, pressed=select(closed, 1.0, 0.0), guard=guard
    )
    out = _observe(p, state)
    # Not from the gear, which depends on the pedal: hosts would see a loop through the driver.
    out.shaft.direction = direction(select(p.gearbox.has_gears(), inputs.gear, p.gear_ratio))
    return state, out


def _engine_torque(p: Parameters, throttle: Real, speed: Real) -> Real:
    full, drag = interpolate(p.torque_curve, speed), p.engine_drag * speed
    governed = full * clamp((p.idle_speed - speed) / (IDLE_BAND * p.idle_speed), -1.0, 1.0)
    return maximum(throttle * limiter(speed, p.rev_limit) * (full + drag) - drag, governed)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    h, before = step.size, Clutch(state.engine_speed, state.clutch_slip, state.closed, state.link)
    # The speed of a shaft that has just taken the engine's inertia has no trend to go by.
    ahead = select(before.is_joining(), 0.0, p.extrapolation)
    output_speed = state.output_speed.updated(inputs.output_speed, ahead, step)
    shift = _shift(p, state, inputs, output_speed.value, h)
    geared = shift.ratio * output_speed.value
    pedal = select(shift.closing_time(p.gearbox) > 0.0, inputs.pedal, 0.0)
    throttle = lag(state.throttle, pedal, p.response_time, h)
    is_open = shift.is_open(p.gearbox)
    follows = both(both(before.closed, negate(is_open)), negate(before.is_joining()))
    torque = _engine_torque(p, throttle, select(follows, geared, before.engine_speed))
    capacity = select(is_open, 0.0, _capacity(p, state, shift, torque))
    may_close = both(negate(is_open), minimum(geared, before.engine_speed) > p.clutch_bite_speed)
    clutch = before.advanced(p.engine_inertia, torque, capacity, geared, may_close, step)
    pressed = select(clutch.closed, 1.0, select(is_open, 0.0, lag(state.pressed, 0.0, _EASING_TIME, h)))
    guard = only_if(p.gearbox.has_gears(), lambda: _guard(state, shift, inputs, torque, h), state.guard)
    after = State(
        output_speed,
        clutch.engine_speed,
        clutch.slip,
        clutch.closed,
        throttle,
        shift,
        clutch.link,
        pressed,
        guard,
    )
    return after, _over_step(p, state, after, clutch, torque, h)


def _foot(inputs: Inputs) -> Real:
    return maximum(inputs.pedal, inputs.driver_pedal)


def _shift(p: Parameters, state: State, inputs: Inputs, forecast: Real, h: Real) -> Shift:
    box, shift, speed = p.gearbox, state.shift, inputs.output_speed

    def next_torque() -> Real:
        ratio = box.ratio(shift.gear + 1.0)
        return ratio * _engine_torque(p, state.guard.failed_pedal, ratio * speed)

    # As the clutch judges it. One that may not close, but still had a shift's grip, would kick the shaft.
    too_slow = shift.ratio * minimum(speed, forecast) <= p.clutch_bite_speed
    gear, ratio = _gear_and_ratio(
        p,
        lambda: box.next_gear(
            shift, inputs.gear, _foot(inputs), speed, too_slow, state.guard, next_torque, inputs.spin_share
        ),
    )
    idles = both(negate(state.closed), state.engine_speed < p.clutch_bite_speed)
    picks_up = both(both(box.has_gears(), idles), shift.ratio * speed > PICK_UP * p.clutch_bite_speed)
    begins = either(ratio != shift.ratio, both(picks_up, negate(shift.under_way)))
    return shift.advanced(box, (gear, ratio), begins, either(state.closed, too_slow), h)


def _guard(state: State, shift: Shift, inputs: Inputs, torque: Real, h: Real) -> ShiftGuard:
    pedal = _foot(inputs)
    guard = state.guard.shifted(state.shift.next_gear, shift.next_gear, pedal, inputs.output_speed)
    return guard.watching(pedal, (inputs.output_speed, inputs.vehicle_speed), shift.ratio * torque, h)


def _capacity(p: Parameters, state: State, shift: Shift, torque: Real) -> Real:
    """It must not depend on the output's speed: that shaft is light in a slip, and would ring."""
    above = state.engine_speed - p.clutch_bite_speed
    surplus = p.gearbox.clutch_closing_rate * maximum(shift.closing_time(p.gearbox), 0.0)
    closing = minimum(maximum(direction(state.clutch_slip) * torque, 0.0) + surplus, p.clutch_capacity)
    engagement = clamp(above / (p.clutch_full_speed - p.clutch_bite_speed), 0.0, 1.0)
    slipping = select(shift.under_way, closing, minimum(p.clutch_capacity * engagement, closing))
    closed = p.clutch_capacity * clamp(above / (_FADE_BAND * p.clutch_bite_speed), 0.0, 1.0)
    return maximum(slipping, state.pressed * closed)


def _over_step(p: Parameters, before: State, after: State, clutch: Clutch, torque: Real, h: Real) -> Outputs:
    at_end = _observe(p, after)
    geared, mean_speed = clutch.engine_speed - clutch.slip, (before.engine_speed + clutch.engine_speed) / 2
    follows = both(both(before.closed, clutch.closed), negate(clutch.is_joining()))
    work = h * torque * select(follows, geared, mean_speed)
    spun_up = at_end.shaft.stored_energy - _kinetic_energy(p, before.engine_speed)
    heat = select(
        both(before.closed, clutch.closed), 0.0, maximum(h * clutch.torque * (mean_speed - geared), 0.0)
    )
    shaft = replace(
        at_end.shaft,
        output_torque=after.shift.ratio * select(clutch.closed, torque + clutch.link.impulse, clutch.torque),
        output_work=work - spun_up - heat,
    )
    return replace(
        at_end,
        shaft=shaft,
        engine_torque=torque,
        engine_work=work,
        clutch_energy=heat,
        clutch_torque=clutch.torque,
    )


POWERTRAIN = Model(
    name="Powertrain",
    description="Engine with a torque curve and a rev limit, a clutch, and one gear or a gearbox",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
    ports=PORTS,
    input_checks=lambda p, inputs: p.gearbox.gear_checks(inputs.gear),
    warnings=_engine_warnings.of_a_step,
)
