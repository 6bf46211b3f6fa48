"""`Driver`: pedals and steering, by schedule or holding a speed and a path."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf, pi

from .._acting import R, Scope, acts_if
from ..checks import Check
from ..contract import Model, Step
from ..declare import Axis, added, boolean, choice, output, real, table
from ..ops import (
    TINY,
    Bool,
    Real,
    atan,
    both,
    clamp,
    cos,
    direction,
    either,
    lag,
    maximum,
    minimum,
    negate,
    only_if,
    select,
    sin,
)
from ..tables import Table, interpolate
from ._wheelspin import Easing
from .body import turned
from .path import Bearing, Line, coordinate, line_of, on_circle
from .pedals import Feet, Habits, Task, moved_feet, pedals

POINTS = 32
HOLD = 2
SINE_WITH_DWELL = 3
TRIM_PREVIEWS = 3.0
"""A lasting path error is trimmed away over this many preview distances."""
STEEPEST_APPROACH = 0.8
"""The sine of the angle at which the driver heads back to a distant path. At 1 the car would circle."""
YAW_TIME = 0.15
"""In seconds: how long a car takes to answer its steering. The driver turns in that much early."""
TRACE_PREVIEW_TIME = 0.5
"""In seconds: how far a scenario looks ahead in a speed trace, unless `speed_preview_time` is set."""


def _schedule(unit: str, description: str, low: float, high: float) -> Table:
    return table(
        Axis("time", "s", "Time", POINTS), values=Axis("value", unit, description, POINTS, (), low, high)
    )


def _of_the_speed(declared: R) -> R:
    return acts_if(declared, pedal_control="speed")


@dataclass
class Parameters:
    """A schedule is read linearly between its points, holds its end values, and is 0 while empty."""

    pedal_control: int = choice(1, ("schedule", "speed"), "Follow pedal_schedule, or hold speed_schedule")
    steering_control: int = choice(
        2, ("schedule", "path", "sine_with_dwell"), "Follow steering_schedule, hold the path, or swerve once"
    )
    pedal_schedule: Table = _schedule("1", "Accelerator pedal", 0, 1)
    brake_schedule: Table = _schedule("1", "Brake pedal", 0, 1)
    speed_schedule: Table = _schedule("m/s", "Speed to hold, forward or in reverse", 0, inf)
    steering_schedule: Table = _schedule("rad", "Steering angle at the wheels", -1.5, 1.5)
    path_curvature: Real = real(
        0, "1/m", "One over the radius of the path, to the left; 0 is straight", at_least=-1, at_most=1
    )
    wheelbase: Real = acts_if(
        real(2.7, "m", "Wheelbase that the driver steers for", above=0, at_most=50), steering_control="path"
    )
    preview_time: Real = acts_if(
        real(0.8, "s", "How far the driver looks ahead", at_least=0), steering_control="path"
    )
    shortest_preview: Real = acts_if(real(4, "m", "How far at the least", above=0), steering_control="path")
    steering_time: Real = acts_if(
        real(0.1, "s", "Lag of the steering while holding the path", at_least=0), steering_control="path"
    )
    steering_limit: Real = acts_if(
        real(0.6, "rad", "Full lock, while holding the path", above=0, below=pi / 2), steering_control="path"
    )
    speed_gain: Real = _of_the_speed(real(0.25, "s/m", "Pedal per unit of speed error", at_least=0))
    speed_integral_gain: Real = _of_the_speed(
        real(0.15, "1/m", "Pedal per unit of distance fallen behind", at_least=0)
    )

    speed_preview_time: Real = _of_the_speed(
        real(0, "s", "How far the driver looks ahead in speed_schedule", at_least=0, at_most=10)
    )
    acceleration_gain: Real = acts_if(
        _of_the_speed(real(0.2, "s2/m", "Pedal per unit of acceleration that lies ahead", at_least=0)),
        speed_preview_time=True,
        acceleration_trace=True,
    )
    uses_brake: Bool = _of_the_speed(
        boolean(True, "Whether the driver brakes to hold the speed, and to stand")
    )
    brake_ratio: Real = acts_if(
        _of_the_speed(real(0.35, "1", "Brake pedal that does as much as the full accelerator", above=0)),
        uses_brake=True,
    )
    most_brake_pedal: Real = acts_if(
        _of_the_speed(real(0.5, "1", "Hardest braking to hold the speed", at_least=0, at_most=1)),
        uses_brake=True,
    )
    path_x: Table = coordinate("x")
    path_y: Table = coordinate("y")
    sine_amplitude: Real = real(
        0, "rad", "First peak of the sine with dwell, at the wheels", at_least=-1.5, at_most=1.5
    )
    sine_frequency: Real = acts_if(
        real(0.7, "Hz", "Its frequency", above=0), steering_control="sine_with_dwell"
    )
    sine_dwell: Real = acts_if(
        real(0.5, "s", "Its pause at the second peak", at_least=0), steering_control="sine_with_dwell"
    )
    sine_start: Real = acts_if(real(1, "s", "When it starts"), steering_control="sine_with_dwell")
    eases_on_spin: Bool = boolean(
        False, "Whether the foot eases off once the wheels spin past their best grip"
    )

    def unused_schedules(self) -> tuple[tuple[str, str, Bool], ...]:
        """Each schedule that a control can turn off: that control in words, and whether it does."""
        return (
            ("pedal", "pedal_control is speed", self.pedal_control == HOLD),
            ("speed", "pedal_control is schedule", self.pedal_control != HOLD),
            ("steering", "steering_control is path", self.steering_control == HOLD),
            ("steering", "steering_control is sine_with_dwell", self.steering_control == SINE_WITH_DWELL),
        )

    def checks(self) -> Iterator[Check]:
        # A schedule that is filled in but not followed would be a silent mistake.
        for name, control, unused in self.unused_schedules():
            count = getattr(self, f"{name}_schedule").counts[0]
            message = f"{name}_schedule has {{}} points and must be empty while {control}"
            yield Check(negate(both(unused, count > 0)), message, count)
        sine, swings = self.steering_control == SINE_WITH_DWELL, abs(self.sine_amplitude) > 0.0
        message = "sine_amplitude = {} rad changes nothing until steering_control is sine_with_dwell"
        yield Check(either(sine, negate(swings)), message, self.sine_amplitude)
        yield Check(
            either(swings, negate(sine)),
            "sine_amplitude must be set while steering_control is sine_with_dwell",
        )
        points = self.path_x.counts[0]
        yield Check(
            points == self.path_y.counts[0], "path_y must have as many points as the {} of path_x", points
        )
        yield Check(points != 1, "path_x and path_y must have at least two points, or none")
        message = "path_curvature = {} 1/m must be 0 while the path is given by points"
        yield Check(either(points == 0, self.path_curvature == 0.0), message, self.path_curvature)

    def warnings(self, scope: Scope) -> Iterator[Check]:
        yield Check(
            either(self.steering_control == HOLD, self.path_curvature == 0.0),
            f"{scope.name('path_curvature')} changes only path_error "
            f"until {scope.name('steering_control')} is path",
        )

    def habits(self) -> Habits:
        return Habits(
            gain=self.speed_gain,
            integral_gain=self.speed_integral_gain,
            acceleration_gain=self.acceleration_gain,
            uses_brake=self.uses_brake,
            brake_ratio=self.brake_ratio,
            most_brake=self.most_brake_pedal,
        )

    def line(self) -> Line:
        return line_of(self.path_x, self.path_y)


@dataclass(kw_only=True)
class _Derived(Parameters):
    derived_line: Line

    def line(self) -> Line:
        return self.derived_line


@dataclass(slots=True)
class Inputs:
    speed: Real = real(0, "m/s", "Forward speed of the car")
    x: Real = real(0, "m", "Its place along the road")
    y: Real = real(0, "m", "Its place across the road")
    yaw: Real = acts_if(real(0, "rad", "Its heading"), pedal_control="speed", steering_control="path")
    direction: Real = acts_if(
        added(real(0, "1", "1 in a forward gear, -1 in reverse. At 0 all motion is onward")),
        pedal_control="speed",
        steering_control="path",
    )
    grade: Real = _of_the_speed(added(real(0, "1", "Rise over run along the road")))
    pedal_trace: Real = added(real(0, "1", "Adds to pedal_schedule", at_least=0, at_most=1))
    brake_trace: Real = added(real(0, "1", "Adds to brake_schedule", at_least=0, at_most=1))
    speed_trace: Real = added(real(0, "m/s", "Adds to speed_schedule", at_least=0))
    acceleration_trace: Real = _of_the_speed(
        added(real(0, "m/s2", "Slope of speed_trace over the time just ahead"))
    )
    steering_trace: Real = added(real(0, "rad", "Adds to steering_schedule", at_least=-1.5, at_most=1.5))
    grade_ahead: Real = _of_the_speed(
        added(real(0, "1", "Rise the way that the car points; 0 goes by grade"), release=3)
    )
    wheelspin: Real = added(
        acts_if(real(0, "1", "The vehicle's output of that name"), eases_on_spin=True), release=3
    )


@dataclass(slots=True)
class Outputs:
    pedal: Real = output("1", "Accelerator pedal")
    brake_pedal: Real = output("1", "Brake pedal")
    steering_angle: Real = output("rad", "Steering angle at the wheels, to the left")
    path_error: Real = output("m", "Distance to the left of the path")
    wanted_speed: Real = added(
        output("m/s", "The speed that is held; 0 under a pedal schedule", display="km/h")
    )
    speed_error: Real = added(output("m/s", "How much faster than that the car is", display="km/h"))


@dataclass(slots=True)
class State:
    pedal_trim: Real = real(0, "1", "Integral part of the pedal; below 0, of the brake")
    steering_trim: Real = real(0, "rad", "Integral part of the steering")
    steering_angle: Real = real(0, "rad", "Steering angle while holding the path")
    holding_brake: Real = real(0, "1", "Brake pedal that keeps the car from rolling")
    station: Real = real(0, "m", "Distance along a path of points")
    easing: Easing = field(default_factory=Easing)


def _derive(p: Parameters) -> Parameters:
    return _Derived(**vars(p), derived_line=p.line())


def _input_checks(p: Parameters, car: Inputs) -> Iterator[Check]:
    for name, control, unused in p.unused_schedules():
        value = getattr(car, f"{name}_trace")
        yield Check(
            negate(both(unused, abs(value) > 0.0)), f"{name}_trace = {{}} must be 0 while {control}", value
        )


def start(p: Parameters, car: Inputs, time: Real) -> tuple[State, Outputs]:
    task, bearing = _task(p, car, time), _bearing(p, car, p.line().first)
    state = State(holding_brake=moved_feet(p.habits(), Feet(), task, 0.0).hold, station=bearing.station)
    return state, _observe(p, state, car, task, bearing, time)


def advance(p: Parameters, state: State, car: Inputs, step: Step) -> tuple[State, Outputs]:
    time = step.time + step.size
    task, bearing = _task(p, car, time), _bearing(p, car, state.station)
    feet = moved_feet(p.habits(), Feet(state.pedal_trim, state.holding_brake), task, step.size)
    trim, angle = _pursuit(p, state, car, bearing, step.size)
    after = State(
        pedal_trim=feet.trim,
        steering_trim=trim,
        steering_angle=angle,
        holding_brake=feet.hold,
        station=bearing.station,
        easing=only_if(
            p.eases_on_spin, lambda: state.easing.advanced(car.wheelspin, car.speed, step.size), Easing()
        ),
    )
    return after, _observe(p, after, car, task, bearing, time)


def _task(p: Parameters, car: Inputs, time: Real) -> Task:
    wanted, ahead = interpolate(p.speed_schedule, time), p.speed_preview_time
    rise = only_if(
        ahead > 0.0, lambda: (interpolate(p.speed_schedule, time + ahead) - wanted) / (ahead + TINY), 0.0
    )
    way = direction(car.direction)
    return Task(
        wanted_speed=wanted + car.speed_trace,
        wanted_acceleration=rise + car.acceleration_trace,
        speed=select(car.direction == 0.0, abs(car.speed), way * car.speed),
        grade=way * select(car.grade_ahead == 0.0, car.grade * cos(car.yaw), car.grade_ahead),
    )


def _preview(p: Parameters, car: Inputs) -> Real:
    return maximum(p.preview_time * abs(car.speed), p.shortest_preview)


def _bearing(p: Parameters, car: Inputs, station: Real) -> Bearing:
    reach = _preview(p, car) / 2
    lead = minimum((p.steering_time + YAW_TIME) * abs(car.speed) / reach, 1.0)
    return only_if(
        p.path_x.counts[0] > 0,
        lambda: p.line().bearing(station, car.x, car.y, reach, lead),
        on_circle(p.path_curvature, car.x, car.y),
    )


def _pursuit(p: Parameters, state: State, car: Inputs, bearing: Bearing, h: Real) -> tuple[Real, Real]:
    """Steer for the arc that meets the path at the preview distance: the new trim, and the new angle."""
    limit, preview, way = p.steering_limit, _preview(p, car), direction(car.direction)
    offset, heading, curvature = _as_faced(bearing, car)
    heading += p.wheelbase / 2 * curvature  # in a slow turn the car's middle moves inward of its nose
    gain, most = 2.0 * p.wheelbase / (preview * preview), STEEPEST_APPROACH * preview
    near = abs(offset) < most
    trim = state.steering_trim - gain * offset * h * abs(car.speed) / (TRIM_PREVIEWS * preview)
    trim = select(near, clamp(trim, -limit, limit), 0.0)
    error = clamp(offset, -most, most) + way * preview * heading
    wanted = atan(p.wheelbase * curvature) - gain * error + trim
    return trim, lag(state.steering_angle, clamp(wanted, -limit, limit), p.steering_time, h)


def _as_faced(bearing: Bearing, car: Inputs) -> tuple[Real, Real, Real]:
    """The offset, the sine of the heading's error and the curvature, with the path running the nose's way.

    In reverse a path is followed whichever way it runs. Going forward, a car that faces back turns round.
    """
    along, across = turned(cos(car.yaw), sin(car.yaw), bearing.direction[0], -bearing.direction[1])
    facing = select(car.direction < 0.0, direction(along), 1.0)
    return facing * bearing.offset, facing * across, facing * bearing.curvature


def _sine_with_dwell(p: Parameters, time: Real) -> Real:
    """One period of a sine that pauses at its second peak, as in FMVSS 126 and ISO 19365."""
    period, since = 1.0 / p.sine_frequency, time - p.sine_start
    running = since - clamp(since - 0.75 * period, 0.0, p.sine_dwell)
    return select(
        both(running > 0.0, running < period), p.sine_amplitude * sin(2 * pi * running / period), 0.0
    )


def _observe(p: Parameters, state: State, car: Inputs, task: Task, bearing: Bearing, time: Real) -> Outputs:
    holds = p.pedal_control == HOLD
    scheduled = clamp(interpolate(p.pedal_schedule, time) + car.pedal_trace, 0.0, 1.0), 0.0
    pedal, brake = select(
        holds, pedals(p.habits(), Feet(state.pedal_trim, state.holding_brake), task), scheduled
    )
    open_loop = only_if(
        p.steering_control == SINE_WITH_DWELL,
        lambda: _sine_with_dwell(p, time),
        clamp(interpolate(p.steering_schedule, time) + car.steering_trace, -1.5, 1.5),
    )
    return Outputs(
        pedal=pedal * (1.0 - state.easing.share),
        brake_pedal=clamp(interpolate(p.brake_schedule, time) + car.brake_trace, brake, 1.0),
        steering_angle=select(p.steering_control == HOLD, state.steering_angle, open_loop),
        path_error=bearing.offset,
        wanted_speed=task.wanted_speed,
        speed_error=select(holds, -task.error(), 0.0),
    )


DRIVER = Model(
    name="Driver",
    description="Pedals and steering, by schedule or holding a speed and a path",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=_derive,
    start=start,
    advance=advance,
    short_step=0.01,
    input_checks=_input_checks,
)
