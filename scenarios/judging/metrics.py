"""Single numbers from a run."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...files.quantities import to_si
from ..loading.criteria import _signals, metric_unit
from ..loading.schema import Header, Metric
from ..loading.system import System
from ..running.trace import Trace, pandas


class Metrics(dict[str, float]):
    """One variant's metrics by name, in SI."""

    def to_pandas(self) -> Any:
        """As a `Series`."""
        return pandas().Series(dict(self), dtype=float)


class MetricTable(dict[str, dict[str, float]]):
    """For each metric, its value in each variant that has it."""

    def __init__(self, by_variant: Mapping[str, Mapping[str, float]], units: Mapping[str, str]) -> None:
        self._variants, self.units = list(by_variant), dict(units)
        for variant, metrics in by_variant.items():
            for name, value in metrics.items():
                self.setdefault(name, {})[variant] = value

    def to_pandas(self) -> Any:
        """A `DataFrame` with a row for each variant. The columns' units are in its `attrs["units"]`."""
        frame = pandas().DataFrame(dict(self), index=self._variants).rename_axis("variant")
        frame.attrs["units"] = {name: self.units[name] for name in self}
        return frame


def metric_units(header: Header, systems: Collection[System]) -> dict[str, str]:
    return {name: metric_unit(metric, systems) for name, metric in header.metrics.items()}


def has_signals(metric: Metric, columns: Mapping[str, str]) -> bool:
    return all(signal in columns for signal in _signals(metric))


def measure_all(metrics: Mapping[str, Metric], trace: Trace) -> Metrics:
    """Every metric whose signals the run has. One whose stretch of time it lacks is NaN."""
    return Metrics(
        {name: measure(metric, trace) for name, metric in metrics.items() if has_signals(metric, trace.units)}
    )


def measure(metric: Metric, trace: Trace) -> float:
    time = trace.time
    end = time[-1] if metric.end is None else metric.end
    if trace.failure or not metric.start < end <= time[-1]:
        return math.nan
    if not (is_whole := (metric.start, end) == (time[0], time[-1])):
        time = np.concatenate(([metric.start], time[(time > metric.start) & (time < end)], [end]))

    def sampled(signals: Sequence[str]) -> "NDArray[np.float64]":
        return np.array([trace[s] if is_whole else np.interp(time, trace.time, trace[s]) for s in signals])

    def taken(signals: Sequence[str]) -> float:
        values = sampled(signals)
        summed = values[0] if len(values) == 1 else values.sum(axis=0)
        match metric.take:
            case "final":
                return float(summed[-1])
            case "mean":
                return float(np.diff(time) @ (summed[1:] + summed[:-1]) / (2 * (end - metric.start)))
            case "max":
                return float(values.max())
            case "min":
                return float(values.min())
            case "peak":
                return float(np.abs(values).max())
            case "at_max_of":
                guide = sampled([metric.of or ""])[0]
                moment, high = guide.argmax(), metric.least_peak is None or guide.max() >= metric.least_peak
                return float(summed[moment]) if high and 0 < moment < len(time) - 1 else math.nan
            case "time_to":
                level = to_si(metric.reach or 0.0, trace.units[signals[0]] or "1")
                return _crossing(time, summed - level) - metric.start

    divisor = taken(metric.over) if metric.over else 1.0
    return taken(metric.signal) / divisor if divisor else math.nan


def _crossing(time: NDArray[np.float64], values: NDArray[np.float64]) -> float:
    """When the values first reach 0, from whichever side they start on."""
    if not (there := np.flatnonzero(values * values[0] <= 0)).size:
        return math.nan
    row = there[0]
    return float(
        time[row] - (row and values[row] * (time[row] - time[row - 1]) / (values[row] - values[row - 1]))
    )
