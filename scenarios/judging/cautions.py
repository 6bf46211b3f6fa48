"""Warnings about a run that is sound in itself, but is probably not what was meant."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from ...models.car._axles import group_of, wheels_of
from ...models.car._shift_guard import LIFTED
from ...models.car.driver import HOLD
from ...models.car.gearbox import AUTOMATIC
from ...models.car.vehicle_variables import GIVEN
from ...models.catalogue import MODELS
from ..loading.schema import Header
from ..loading.switches import _ours, _value
from ..loading.system import Component, System
from ..running.trace import Trace
from ._climb import climb_warnings
from ._logged import logged_warnings

MOST_TYRE_LOAD = 2.5
"""In nominal loads: where the range of a tyre's fit usually ends."""
_OFF_THE_PATH = 2.0
"""In metres."""
_OFF_THE_PACE = 2.0
"""In m/s."""
_SOON = 1.1
"""Of `least_time_in_gear`: a shift that follows within this came at the first chance."""
_OPPOSED_SHARE = 0.02
"""Of two motors' torque over a run, that which may cancel unremarked."""
_RANGE_MARGIN, _KELVIN_MARGIN = 0.05, 5.0
"""How far a signal may leave the range of a values file's data: a share of that range, or so many kelvins."""
_SHARE_NEAR_REST = 0.1
"""Of a run's rows. A rig cannot measure near rest, and every launch passes through it."""
_ZERO_CELSIUS = 273.15


def cautions(
    header: Header, system: System, trace: Trace, metrics: Mapping[str, float], trusted: bool
) -> Iterator[str]:
    yield from logged_warnings(system, trace)
    for component in _ours(system):
        for check in _CHECKS.get(component.model, ()):
            yield from check(component, system, trace)
        yield from _left_ranges(component, system, trace)
    for name in (name for name, value in metrics.items() if not math.isnan(value)):
        yield from climb_warnings(name, header.metrics[name], system, trace)
    for name in () if trace.failure else (name for name, value in metrics.items() if math.isnan(value)):
        metric = header.metrics[name]
        if metric.start >= trace.time[-1] or (metric.end or 0.0) > trace.time[-1]:
            yield f"{name} is undefined: the run ends before its stretch of time does"
        elif metric.reach is not None:
            yield f"{name} is undefined: {' + '.join(metric.signal)} does not reach {metric.reach} in time"
        elif metric.of:
            yield f"{name} is undefined: {metric.of} has no peak between {metric.start:g} s and the end"
        else:
            yield f"{name} is undefined: it divides by zero"


def _course(component: Component, name: str, system: System, trace: Trace) -> NDArray[np.float64]:
    """Of an output or an input, at the trace's times."""
    column = f"{component.name}.{name}"
    column = next((str(c.source) for c in system.connections if str(c.target) == column), column)
    if series := component.recorded.get(name):
        return np.asarray(np.interp(trace.time, series.time, series.values))
    return trace[column] if column in trace else np.full_like(trace.time, _value(component, name))


def _left_ranges(component: Component, system: System, trace: Trace) -> Iterator[str]:
    for covered in component.covered:
        unit, values = (
            component.signals[covered.signal].unit,
            _course(component, covered.signal, system, trace),
        )
        margin = _KELVIN_MARGIN if unit == "K" else _RANGE_MARGIN * (covered.high - covered.low)
        outside = (values < covered.low - margin) | (values > covered.high + margin)
        near_rest = (unit != "K") & (values >= -margin) & (values < covered.low)
        if (outside & ~near_rest).any() or outside.mean() > _SHARE_NEAR_REST:
            unit, zero = ("°C", _ZERO_CELSIUS) if unit == "K" else (unit, 0.0)
            reached = values.max() if values.max() > covered.high + margin else values.min()
            yield (
                f"{component.name}.{covered.signal} reaches {reached - zero:.4g} {unit}, but the data of "
                f"{covered.source} cover {covered.low - zero:.4g} to {covered.high - zero:.4g} {unit}, "
                "so its values are extrapolated"
            )


def _tyres(component: Component, system: System, trace: Trace) -> Iterable[str]:
    found = {}
    for wheel in wheels_of(component.definition):
        axle = group_of(wheel)
        tyre = f"{axle}_tyre" if _value(component, f"own_{axle}_tyre") else "tyre"
        of_file = component.load_ranges.get(tyre, component.load_range if tyre == "tyre" else None)
        nominal = _value(component, f"{tyre}.FNOMIN") * _value(component, f"{tyre}.LFZO")
        low, high = of_file or (0.0, MOST_TYRE_LOAD * nominal)
        loads = trace[f"{component.name}.{wheel}.normal_load"]
        if loads.min() < low or loads.max() > high:
            advice = "" if of_file else f": raise {tyre}.FNOMIN, or give a {tyre}_file"
            found[tyre] = (
                f"{component.name}: loads leave the {tyre.replace('_', ' ')}'s range of "
                f"{low:g} to {high:g} N, so forces are extrapolated{advice}"
            )
    return found.values()


def _wheel_modes(component: Component, system: System, trace: Trace) -> Iterator[str]:
    connected = {str(connection.target) for connection in system.connections}
    for wheel in wheels_of(component.definition):
        mode = f"{group_of(wheel)}_wheels"
        unused = "drive_torque" if _value(component, mode) == GIVEN else "given_speed"
        if (name := f"{component.name}.{wheel}.{unused}") in connected:
            yield f"{name} is connected, but changes nothing until {component.name}.{mode} is switched"


def _hunting(component: Component, system: System, trace: Trace) -> Iterator[str]:
    """The automatic takes an upshift back early, with the pedal still down."""
    steps = np.diff(trace[f"{component.name}.engaged_gear"])
    ways, times = steps[steps != 0], trace.time[1:][steps != 0]
    soon = np.diff(times) < _SOON * _value(component, "least_time_in_gear")
    soon &= _course(component, "pedal", system, trace)[1:][steps != 0][1:] > LIFTED
    if (taken_back := times[1:][soon & (ways[:-1] > 0) & (ways[1:] < 0)]).size:
        asked = _course(component, "gear", system, trace)
        if _value(component, "gear_control") == AUTOMATIC and not asked.any():
            yield (
                f"{component.name} shifts up and at once back at {taken_back[0]:.3g} s, as under wheelspin "
                "or on a steep hill, and loses drive meanwhile: hold a gear with its input gear"
            )


def _pace(component: Component, system: System, trace: Trace) -> Iterator[str]:
    """A car may start at another speed, so the time until it first gets there is left out."""
    error = np.abs(trace[f"{component.name}.speed_error"])
    near = error <= _OFF_THE_PACE
    error[: near.argmax() if near.any() else -1] = 0.0
    if error.max() > _OFF_THE_PACE:
        yield (
            f"{component.name} misses the wanted speed by {3.6 * error.max():.3g} km/h "
            f"at {trace.time[error.argmax()]:.4g} s"
        )


def _steering(component: Component, system: System, trace: Trace) -> Iterator[str]:
    angle = f"{component.name}.steering_angle"
    if _value(component, "steering_control") == HOLD and any(
        str(c.source) == angle for c in system.connections
    ):
        at_lock = np.abs(trace[angle]) > 0.99 * _value(component, "steering_limit")
        if (away := np.abs(trace[f"{component.name}.path_error"][at_lock]).max(initial=0.0)) > _OFF_THE_PATH:
            yield f"{component.name} cannot hold its path: at its steering_limit it is up to {away:.3g} m off"


def _motors(component: Component, system: System, trace: Trace) -> Iterator[str]:
    """Two on one pedal, of which one brakes while the other drives."""

    def pedal(of: Component) -> set[str]:
        return {str(c.source) for c in system.connections if str(c.target) == f"{of.name}.pedal"}

    for other in _ours(system):
        if other.model == component.model and other.name < component.name and pedal(other) & pedal(component):
            one, two = (trace[f"{motor.name}.output_torque"] for motor in (component, other))
            if np.abs(one + two).sum() < (1 - _OPPOSED_SHARE) * (np.abs(one) + np.abs(two)).sum():
                yield (
                    f"{component.name} works against {other.name}: give their gear_ratio one sign, and "
                    "peak_torque, peak_power and regeneration_torque one proportion"
                )


_CHECKS: dict[str, tuple[Callable[[Component, System, Trace], Iterable[str]], ...]] = {
    **{name: (_tyres, _wheel_modes) for name, model in MODELS.items() if wheels_of(model)},
    "Powertrain": (_hunting,),
    "ElectricMotor": (_motors,),
    "Driver": (_steering, _pace),
}
