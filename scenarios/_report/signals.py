"""A run's signals over time, with its variants over each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ..._drawing.chart import MOST_POINTS, Chart, Line, Values, drawable, one_of, points_each, thinned
from ..judging._judged import JudgedRun
from ..loading.system import System
from ..running.trace import Trace
from .planes import bias_charts, path_charts
from .readings import declared_spec, signal_reading, titled

TIME = "time (s)"
_MOST_SPARE_CELLS, _MOST_SPARE_LINES = 30_000_000, 5000
_Found = tuple[Values, str]
"""A value for each row, and their unit."""


def history(system: System, trace: Trace, signal: str) -> _Found | None:
    """An output, or an input: connected, scheduled, recorded or constant. None, if the run has no such."""
    if signal in trace:
        return trace[signal], trace.units[signal]
    owner, _, name = signal.partition(".")
    if not (part := system.components.get(owner)) or name not in part.signals:
        return None
    unit = part.signals[name].unit or ""
    for link in system.connections:
        if str(link.target) == signal and str(link.source) in trace:
            return trace[str(link.source)], unit or trace.units[str(link.source)]
    if series := part.recorded.get(name):
        if part.signals[name].type == "Real":
            return np.interp(trace.time, series.time, series.values), unit
        latest = np.searchsorted(series.time, trace.time * (1 + 1e-12), "right") - 1
        return series.values[np.maximum(latest, 0)], unit
    spec = declared_spec([system], signal)
    value = part.values.get(name, spec.default if spec else None)
    return None if value is None else (np.full(len(trace.time), float(value)), unit)


def _lines(result: JudgedRun, signal: str, most: int = MOST_POINTS) -> Iterator[tuple[Line, str]]:
    """In SI, with its unit, for each variant that has the signal."""
    for name, variant in result.variants.items():
        if found := history(result.scenario.variants[name], variant.trace, signal):
            line = thinned(Line(name, signal, variant.trace.time, found[0]), most)
            yield one_of(len(result.variants), line), found[1]


def panels(result: JudgedRun) -> dict[str, list[str]]:
    """Each plot's title and signals. A scenario that names no plot gets its metrics' signals."""
    header = result.scenario.header
    wanted = header.plots or {metric.signal[0]: metric.signal for metric in header.metrics.values()}
    found = {title: [s for s in signals if any(_lines(result, s))] for title, signals in wanted.items()}
    first = next(iter(result.variants.values())).trace
    fallback = {column: [column] for column in list(first.units)[1:4]}
    return {title: signals for title, signals in found.items() if signals} or fallback


def _charts(result: JudgedRun, title: str, signals: Sequence[str], most: int = 0) -> Iterator[Chart]:
    """One for each unit among the signals, since an axis has one. `most` points a line make them spare."""
    found = [each for signal in signals for each in _lines(result, signal, most or MOST_POINTS)]
    peaks: dict[str, list[float]] = {}
    for line, unit in found:
        peaks.setdefault(unit, []).append(np.fmax.reduce(np.abs(drawable(line.y))))
    kinds = {(line.signal, unit) for line, unit in found}
    readings = {(s, unit): signal_reading(result.scenario, s, unit, peaks[unit]) for s, unit in kinds}
    by_unit: dict[str, list[Line]] = {}
    for line, unit in found:
        shown = readings[line.signal, unit]
        by_unit.setdefault(shown.name, []).append(
            replace(line, y=shown.factor * drawable(line.y) + shown.offset)
        )
    for unit, lines in by_unit.items():
        yield Chart(titled(title, unit), TIME, "", lines, spare=bool(most))


def run_charts(result: JudgedRun) -> list[Chart]:
    """The scenario's plots, then each differential's torques and the car's path."""
    plots = [chart for title, signals in panels(result).items() for chart in _charts(result, title, signals)]
    return [*plots, *bias_charts(result), *path_charts(result)]


def spare_variants(result: JudgedRun) -> list[str]:
    """The first ones, as far as every signal of them can be read in a few seconds and held in a page."""
    traces = [variant.trace for variant in result.variants.values()]
    cells = accumulate(len(trace.time) * len(trace.units) for trace in traces)
    lines = accumulate(len(trace.units) for trace in traces)
    sizes = zip(result.variants, cells, lines, strict=True)
    return [name for name, cells, lines in sizes if cells <= _MOST_SPARE_CELLS and lines <= _MOST_SPARE_LINES]


def spare_charts(result: JudgedRun) -> list[Chart]:
    """One for each output, and for each input that changes by a schedule or a recording."""
    result = replace(result, variants={name: result.variants[name] for name in spare_variants(result)})
    parts = (part for name in result.variants for part in result.scenario.variants[name].components.values())
    inputs = [f"{part.name}.{name}" for part in parts for name in part.recorded]
    traces = [variant.trace for variant in result.variants.values()]
    outputs = [column for trace in traces for column in list(trace.units)[1:]]
    most = points_each(len(outputs), sum(len(trace.time) * len(trace.units) for trace in traces))
    return [chart for name in sorted({*inputs, *outputs}) for chart in _charts(result, name, [name], most)]
