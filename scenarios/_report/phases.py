"""When each differential, clutch or dog was stuck, and when it slipped."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..._drawing.page import Bar, Bars, Section, Stretch
from ..judging._judged import JudgedRun
from ..running.trace import Trace

LEGEND = ("stuck", "slipping", "free, at one speed")
STUCK, SLIPPING, FREE = range(len(LEGEND))
OUTPUTS = (("left_speed", "right_speed"), ("front_speed", "rear_speed"), ("first_speed", "second_speed"))
SAME_SPEED = 1e-9
"""In rad/s: rounding."""
MOST_STRETCHES = 1000
"""In one bar: about a pixel each."""
TICKS = 5


def states(trace: Trace, differential: str) -> NDArray[np.int64]:
    """Each row's. A differential with no friction to hold it need not slip, as at rest."""
    state = np.full(len(trace.time), SLIPPING)
    for pair in OUTPUTS:
        one, other = (f"{differential}.{speed}" for speed in pair)
        if one in trace and other in trace:
            state[np.isclose(trace[one], trace[other], rtol=0, atol=SAME_SPEED)] = FREE
    if (slip := f"{differential}.slip_speed") in trace:
        state[np.abs(trace[slip]) <= SAME_SPEED] = FREE
    return np.where(trace[_frictions(trace)[differential]] > 0.5, STUCK, state)


def _frictions(trace: Trace) -> dict[str, str]:
    """For each, the column that tells when it holds. A final drive's only tells that it rests."""
    found = {c.rpartition(".")[0]: c for c in trace.units if c.endswith((".stuck", ".engaged"))}
    return {name: column for name, column in found.items() if f"{name}.ring_speed" not in trace}


def phases(time: NDArray[np.float64], state: NDArray[np.int64]) -> list[tuple[float, float, int]]:
    """Each one's start, end and state. A row tells of the time since the row before."""
    edges = [0, *(np.flatnonzero(np.diff(state[1:])) + 1), len(time) - 1]
    return [(float(time[a]), float(time[b]), int(state[b])) for a, b in pairwise(edges) if a < b]


def _bar(variant: str, part: str, time: NDArray[np.float64], state: NDArray[np.int64], stop: float) -> Bar:
    found = phases(time, state)
    held = sum(end - start for start, end, phase in found if phase == STUCK)
    if len(found) > MOST_STRETCHES:
        rows = np.linspace(0, len(time) - 1, MOST_STRETCHES).astype(int)
        found = phases(time[rows], state[rows])
    stretches = [Stretch(a / stop, b / stop, i, f"{LEGEND[i]} from {a:g} to {b:g} s") for a, b, i in found]
    return Bar(variant, stretches, f"stuck for {held:.4g} s", part)


def phase_sections(result: JudgedRun) -> list[Section]:
    """One section, or none if the scenario has no differential."""
    stop, traces = result.scenario.header.stop_time, {n: v.trace for n, v in result.variants.items()}
    frictions = {name: _frictions(trace) for name, trace in traces.items()}
    bars = [
        _bar(name, differential, trace.time, states(trace, differential), stop)
        for differential in dict.fromkeys(each for own in frictions.values() for each in own)
        for name, trace in traces.items()
        if differential in frictions[name]
    ]
    ticks = [f"{tick:.4g} s" for tick in np.linspace(0, stop, TICKS)]
    caption = "A differential, a clutch or a dog is stuck while it holds both its sides at one speed."
    return [Section("Stuck and slipping", [Bars(LEGEND, bars, ticks, caption)])] if bars else []
