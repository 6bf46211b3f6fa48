"""`Powertrain`: an engine, a clutch, and one gear or a gearbox.

The clutch grips harder as the engine revs, like a driver's foot at a launch. Once the speeds meet it stays
closed until the engine is down to `clutch_bite_speed`. While it is closed the engine has no speed of its own:
its torque and inertia go down the driveline. A shift opens the clutch and closes it again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from .._acting import Scope
from ..checks import Check
from ..contract import Model, Step
from ..declare import Axis, added, boolean, integer, mean, output, part, real, table, total
from ..differentials.mechanism import Lock, driven, sides_of, solve
from ..extrapolation import Forecast, steps_ahead
from ..ops import Bool, Real, both, clamp, direction, either, lag, maximum, minimum, negate, only_if, select
from ..tables import Table, interpolate
from . import _engine_warnings, power_unit
from .gearbox import MOST_GEARS, Gearbox, Shift
from .power_unit import PORTS, Shaft, check_gear, gear_ratio, limiter

FIRST_GEAR = 3.4
RIGID = 1e12
"""In kg.m2: the output shaft, to the clutch. Its speed is given."""
PICK_UP = 1.3
"""A gearbox closes its clutch on an idling engine once the gear turns this many times `clutch_bite_speed`."""
IDLE_BAND = 0.5
"""The governor opens the throttle fully once the engine has dropped this share below its idle speed."""


@dataclass
class Parameters:
    """The defaults are round figures for a two-litre petrol engine in first gear."""

    torque_curve: Table = table(
        Axis("speed", "rad/s", "Engine speed", 16, (80, 160, 260, 420, 560, 680), at_least=0),
        values=Axis("torque", "N.m", "Torque at full pedal", 16, (120, 170, 195, 205, 195, 165), at_least=0),
    )
    engine_inertia: Real = real(0.18, "kg.m2", "Inertia of the engine and its flywheel", above=0)
    gear_ratio: Real = gear_ratio(FIRST_GEAR)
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


@dataclass(slots=True)
class State:
    output_speed: Forecast
    engine_speed: Real = real(0, "rad/s", "Speed of the engine")
    clutch_slip: Real = real(0, "rad/s", "Engine speed less the gear's")
    closed: Bool = boolean(False, "Whether the clutch has stopped slipping")
    throttle: Real = real(0, "1", "The pedal, as far as the engine has followed")
    shift: Shift = field(default_factory=Shift)


@dataclass(slots=True)
class _Clutch:
    """What the clutch does in a step."""

    closed: Bool
    torque: Real
    """While it slips."""
    engine_speed: Real
    """At the end."""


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
    state = State(forecast, speed, speed - geared, closed, shift=shift)
    out = _observe(p, state)
    # Not from the gear, which depends on the pedal: hosts would see a loop through the driver.
    out.shaft.direction = direction(select(p.gearbox.has_gears(), inputs.gear, p.gear_ratio))
    return state, out


def _engine_torque(p: Parameters, throttle: Real, speed: Real) -> Real:
    full, drag = interpolate(p.torque_curve, speed), p.engine_drag * speed
    governed = full * clamp((p.idle_speed - speed) / (IDLE_BAND * p.idle_speed), -1.0, 1.0)
    return maximum(throttle * limiter(speed, p.rev_limit) * (full + drag) - drag, governed)


def advance(p: Parameters, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    h = step.size
    output_speed = state.output_speed.updated(inputs.output_speed, p.extrapolation, step)
    shift = _shift(p, state, inputs, output_speed.value, h)
    geared = shift.ratio * output_speed.value
    pedal = select(shift.closing_time(p.gearbox) > 0.0, inputs.pedal, 0.0)
    throttle = lag(state.throttle, pedal, p.response_time, h)
    stays_closed = both(state.closed, negate(shift.is_open(p.gearbox)))
    torque = _engine_torque(p, throttle, select(stays_closed, geared, state.engine_speed))
    clutch = _grip(p, state, shift, torque, geared, h)
    after = State(
        output_speed=output_speed,
        engine_speed=clutch.engine_speed,
        clutch_slip=clutch.engine_speed - geared,
        closed=clutch.closed,
        throttle=throttle,
        shift=shift,
    )
    return after, _over_step(p, state, after, clutch, torque, h)


def _shift(p: Parameters, state: State, inputs: Inputs, forecast: Real, h: Real) -> Shift:
    box, shift, speed = p.gearbox, state.shift, inputs.output_speed
    # As the clutch judges it. One that may not close, but still had a shift's grip, would kick the shaft.
    too_slow = shift.ratio * minimum(speed, forecast) <= p.clutch_bite_speed
    gear, ratio = _gear_and_ratio(p, lambda: box.next_gear(shift, inputs.gear, inputs.pedal, speed, too_slow))
    idles = both(negate(state.closed), state.engine_speed < p.clutch_bite_speed)
    picks_up = both(both(box.has_gears(), idles), shift.ratio * speed > PICK_UP * p.clutch_bite_speed)
    begins = either(ratio != shift.ratio, both(picks_up, negate(shift.under_way)))
    return shift.advanced(box, (gear, ratio), begins, either(state.closed, too_slow), h)


def _capacity(p: Parameters, state: State, shift: Shift, torque: Real) -> Real:
    """It must not depend on the output's speed: that shaft is light in a slip, and would ring."""
    engagement = (state.engine_speed - p.clutch_bite_speed) / (p.clutch_full_speed - p.clutch_bite_speed)
    surplus = p.gearbox.clutch_closing_rate * maximum(shift.closing_time(p.gearbox), 0.0)
    closing = minimum(maximum(direction(state.clutch_slip) * torque, 0.0) + surplus, p.clutch_capacity)
    launching = minimum(p.clutch_capacity * clamp(engagement, 0.0, 1.0), closing)
    return select(shift.is_open(p.gearbox), 0.0, select(shift.under_way, closing, launching))


def _grip(p: Parameters, state: State, shift: Shift, torque: Real, geared: Real, h: Real) -> _Clutch:
    """The differential's friction, between the engine as one side and the gear as the other."""
    balance = driven(sides_of(p.engine_inertia, RIGID, 0.5), -torque, 0.0, 0.0, 0.0)
    lock = Lock(preload=2 * _capacity(p, state, shift, torque))
    motion = solve(balance, lock, state.engine_speed - geared, h)
    met = either(state.closed, both(lock.preload > 0.0, state.clutch_slip * motion.slip <= 0.0))
    closed = both(both(geared > p.clutch_bite_speed, met), negate(shift.is_open(p.gearbox)))
    return _Clutch(closed, motion.friction_torque / 2, geared + select(closed, 0.0, motion.slip))


def _over_step(p: Parameters, before: State, after: State, clutch: _Clutch, torque: Real, h: Real) -> Outputs:
    at_end, geared = _observe(p, after), after.shift.ratio * after.output_speed.value
    mean_speed = select(clutch.closed, geared, (before.engine_speed + after.engine_speed) / 2)
    work = h * torque * mean_speed
    spun_up = at_end.shaft.stored_energy - _kinetic_energy(p, before.engine_speed)
    shaft = replace(
        at_end.shaft,
        output_torque=after.shift.ratio * select(clutch.closed, torque, clutch.torque),
        output_work=select(clutch.closed, work - spun_up, h * clutch.torque * geared),
    )
    heat = h * clutch.torque * (mean_speed - geared)
    return replace(at_end, shaft=shaft, engine_torque=torque, engine_work=work, clutch_energy=heat)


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
