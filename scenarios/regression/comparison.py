"""One variant's run against its baseline."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ...files.errors import InputError
from ...files.sheets import Sheet
from ..running.trace import Trace
from .manifest import Manifest, StoredVariant
from .tolerances import Allowance, Values
from .tubes import SAME_TIME, Curve, Departure, departure

LARGEST = 1e100
"""A number beyond this is as good as infinite, and would overflow a tube."""


@dataclass
class Comparison:
    faults: list[str] = field(default_factory=list)
    """What is missing, or is not a number."""
    departures: list[Departure] = field(default_factory=list)
    """The earliest first, as it is nearest to the cause."""
    compared: int = 0
    """How many signals were."""
    added: list[str] = field(default_factory=list)
    """The signals that are newer than the baseline."""


class _Column(Curve):
    """It holds no copy of a trace that is on disk: one change may move every signal of every variant."""

    def __init__(self, trace: Trace, signal: str) -> None:
        vars(self).update(_trace=trace, _signal=signal)

    time = property(lambda self: self._trace.time)
    values = property(lambda self: self._trace[self._signal])


def compare(
    trace: Trace, sheet: Sheet, manifest: Manifest, variant: str, allowances: Mapping[str, Allowance]
) -> Comparison:
    found, stored = Comparison(), manifest.signals_of(variant)
    found.faults += [f"{signal} is missing from the result" for signal in stored if signal not in trace]
    if "time" not in sheet:
        return Comparison([f"time is missing from {sheet.path}"])
    time = sheet.column("time", "s", gaps=True)
    if (row := _first_gap(time)) is not None:
        return Comparison([f"{sheet.place(row, 'time')}: the time is missing or not finite"])
    if (backwards := np.diff(time) <= 0).any():
        raise InputError(f"{sheet.place(int(backwards.argmax()) + 1, 'time')}: the time does not increase")
    found.faults += _missing_time(time, trace.time, manifest.variants[variant])
    start, end = max(time[0], trace.time[0]), min(time[-1], trace.time[-1])

    for signal, allowance in allowances.items():
        if (row := _first_gap(trace[signal])) is not None:
            found.faults.append(f"{signal} is {trace[signal][row]} in the result at {trace.time[row]:g} s")
        elif signal not in sheet and signal in stored:
            found.faults.append(f"{signal} is missing from {sheet.path}")
        elif signal not in sheet:
            found.added.append(signal)
        else:
            unit = trace.units[signal]
            # The brackets of a name such as torque[1] hold no unit.
            values = sheet.column(signal, None if signal.endswith((")", "]")) else unit or None, gaps=True)
            if (row := _first_gap(values)) is not None:
                found.faults.append(
                    f"{signal} is {values[row]} in the baseline at {time[row]:g} s ({sheet.place(row)})"
                )
            elif start < end and not allowance.ignore:
                baseline, result = Curve(time, values), Curve(trace.time, trace[signal])
                left = departure(signal, unit, baseline, result, allowance)
                found.departures += [replace(left, result=_Column(trace, signal))] if left else []
                found.compared += 1
    if not found.compared and not found.faults:
        found.faults.append("no signal was compared")
    found.departures.sort(key=lambda each: (each.time, -each.severity))
    return found


def _first_gap(values: Values) -> int | None:
    gaps = ~(np.abs(values) < LARGEST)
    return int(gaps.argmax()) if gaps.any() else None


def _missing_time(baseline: Values, result: Values, stored: StoredVariant) -> Iterator[str]:
    same = SAME_TIME * max(result[-1], baseline[-1])
    for name, own, other in (("baseline", baseline, result), ("result", result, baseline)):
        for start, end in ((other[0], own[0]), (own[-1], other[-1])):
            if end - start > same:
                yield f"the {name} lacks the time from {start:g} to {end:g} s"
    if (gaps := np.flatnonzero(np.diff(baseline) > stored.longest_gap + same)).size:
        yield f"the baseline lacks the time from {baseline[gaps[0]]:g} to {baseline[gaps[0] + 1]:g} s"
    if len(baseline) < stored.rows:
        yield f"the baseline has only {len(baseline)} of the {stored.rows} rows that were written"
