"""A driver's schedules of any length. What its tables cannot hold is played into its inputs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._settings.layering import Setting, gathered
from ...files.errors import InputError
from ...models.car.driver import HOLD, POINTS, TRACE_PREVIEW_TIME, Parameters
from .series import recorded_series
from .system import Component, Series, declared_variables, signals_of

DRIVER = "Driver"
_TRACES = {f"{name}_schedule": f"{name}_trace" for name in ("pedal", "brake", "speed", "steering")}
_CONTROLS = {"speed_trace": ("pedal_control", "speed"), "steering_trace": ("steering_control", "schedule")}
"""What makes the driver follow a trace, where the default does not."""
_LISTS = ("time", "value")


def with_traces(name: str, settings: Sequence[Setting]) -> list[Setting]:
    """Each schedule as its table's lists if they fit, or else as a `Series` for its trace."""

    def is_schedule(setting: Setting) -> bool:
        table, _, leaf = setting.key.lower().partition(".")
        return table in _TRACES and not leaf.endswith(("]", "_count"))

    pieces = [setting for setting in settings if is_schedule(setting)]
    found: list[Setting] = []
    for whole in gathered(pieces, lambda key: key.lower() if key.lower() in _TRACES else None):
        if _fits_its_table(whole):
            found += [
                each for each in pieces if each.key.lower() in (f"{whole.key}.{leaf}" for leaf in _LISTS)
            ]
        else:
            found += _played(name, whole)
    # A single point comes after its list, which would else overwrite it.
    return found + [setting for setting in settings if not is_schedule(setting)]


def _fits_its_table(whole: Setting) -> bool:
    if not isinstance(whole.value, dict) or not whole.value.keys() <= set(_LISTS):
        return False
    return all(len(each) <= POINTS for each in whole.value.values() if hasattr(each, "__len__"))


def _played(name: str, whole: Setting) -> list[Setting]:
    key, trace = f"{name}.{whole.key}", _TRACES.get(whole.key)
    if trace is None:
        return [whole]  # a key that the driver lacks, which is refused with the others
    if not isinstance(whole.value, dict):
        raise InputError(f"{key} takes {{ time = [...], value = [...] }} or {{ file = ..., column = ... }}")
    signal, variable = signals_of(DRIVER)[trace], declared_variables(DRIVER)[trace]
    series = recorded_series(key, signal, whole.value, whole.folder, variable)
    is_short = series.holds_ends and len(series.time) <= POINTS
    lists = (series.time.tolist(), series.values.tolist()) if is_short else ([], [])
    table = [
        replace(whole, key=f"{whole.key}.{leaf}", value=x) for leaf, x in zip(_LISTS, lists, strict=True)
    ]
    if is_short:
        return table
    # Below every layer, so that a control which the scenario sets stays as it is.
    control = [Setting(*_CONTROLS[trace], whole.folder, -1)] if trace in _CONTROLS else []
    return [*table, *control, replace(whole, key=trace, value=series)]


def complete_traces(driver: Component, parameters: Parameters) -> None:
    """Refuse a trace that the driver would not follow, and let the driver look ahead in one of speeds."""
    for schedule, control, is_unused in parameters.unused_schedules():
        if is_unused and f"{schedule}_trace" in driver.recorded:
            raise InputError(f"{driver.name}.{schedule}_schedule would not be followed while {control}")
    if parameters.path_x.counts[0] and parameters.steering_control != HOLD:
        raise InputError(f"{driver.name}.path would not be followed until steering_control is path")
    speeds = driver.recorded.get("speed_trace")
    preview = driver.values.get("speed_preview_time", TRACE_PREVIEW_TIME)
    if speeds and preview and "acceleration_trace" not in {*driver.values, *driver.recorded}:
        driver.recorded["acceleration_trace"] = _acceleration_ahead(speeds, preview)


def _acceleration_ahead(speeds: Series, preview: float) -> Series:
    """The mean over the next `preview` seconds. It bends where either end of that stretch meets a point."""
    time = np.unique(np.concatenate([speeds.time, speeds.time - preview]).round(9))
    now, ahead = (np.interp(time + shift, speeds.time, speeds.values) for shift in (0.0, preview))
    return Series(time, (ahead - now) / preview, f"the slope of {speeds.source}", holds_ends=True)
