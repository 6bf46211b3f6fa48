"""How near a metric must be to its value at a vanishing step, and which peaks are hard to get so near."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from ...files.quantities import to_si
from ..loading.criteria import metric_unit
from ..loading.schema import Header, Metric
from ..loading.system import System
from ..running.trace import Trace

TOLERANCE = 0.02
"""As a share of the metric, unless its floor is more."""
_SHARP_TIME, _SHARP_FALL = 0.05, 5.0
"""A peak is sharp if, within so many seconds on each side, its signal falls by so many tolerances."""


def _tolerance(metric: Metric, system: System, value: float) -> float:
    floor = metric.floor
    if isinstance(floor, str):
        floor = to_si(floor, metric_unit(metric, [system]))
    return max(TOLERANCE * abs(value), floor)


def _sharp_peaks(header: Header, system: System, trace: Trace, metrics: Mapping[str, float]) -> Iterator[str]:
    time, reach = trace.time, max(_SHARP_TIME, 1.5 * header.output_interval)
    for name, value in metrics.items():
        metric = header.metrics[name]
        if metric.take not in ("max", "min", "peak") or metric.over or math.isnan(value):
            continue
        for signal in metric.signal:
            away = np.abs((np.abs(trace[signal]) if metric.take == "peak" else trace[signal]) - value)
            row = away.argmin()
            before, after = np.searchsorted(time, (time[row] - reach, time[row] + reach))
            fall = min(away[before : row + 1].max(), away[row : after + 1].max())
            if away[row] == 0.0 and fall > _SHARP_FALL * _tolerance(metric, system, value):
                yield name
                break
