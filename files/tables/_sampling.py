"""How a log's rows lie in time: where samples are missing, and where a time stands twice."""

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .sheet import Sheet

DROPOUT = 5
"""Samples that are more than this many usual intervals apart have a dropout between them."""
STEP_TIME = 1e-6
"""In seconds. A step begins this long before its time, so that times still rise strictly."""
_FEWEST_CYCLES, _JITTER = 10, 2.0
"""A fixed rate shows in this many samples at least, whose intervals mostly lie within this factor."""
_MOST_AT_AN_EVENT = 3
"""A Modelica tool writes a row before an event, one after it, and one if an output is due then too."""

_Numbers = NDArray[np.float64]


def usual_interval(times: _Numbers) -> float:
    """Nine in ten are no longer. The longest of all never counts, unless it is the only one."""
    return float(np.quantile(np.diff(times), 0.9, method="lower")) if len(times) > 1 else 0.0


def has_a_rate(times: _Numbers) -> bool:
    """Whether most samples come at a fixed rate, rather than at changes or corners."""
    if len(times) < _FEWEST_CYCLES:
        return False
    return bool(usual_interval(times) <= _JITTER * np.quantile(np.diff(times), 0.25))


def dropouts(times: _Numbers) -> NDArray[np.bool_]:
    """For each interval, whether it is one."""
    return np.diff(times) > DROPOUT * usual_interval(times)


def take_as_steps(sheet: Sheet, clock: str, times: _Numbers) -> None:
    """Say that repeated times are events. Refuse them if they rather show a clock with too few digits."""
    _, first_rows, counts = np.unique(times, return_index=True, return_counts=True)
    if (crowded := counts > _MOST_AT_AN_EVENT).sum() > max(len(counts) / 2, 1):
        row, count = first_rows[crowded][0], counts[crowded][0]
        raise InputError(
            f"{sheet.place(int(row), clock)}: most times stand in several rows, this one in {count}. "
            "Save them with more digits, or choose a finer clock by the key time_column"
        )
    if (repeated := counts > 1).any():
        first = f"from {times[first_rows[repeated][0]]:.13g} s on"
        sheet.note(f"{repeated.sum()} times stand twice or more, {first}, and are taken as steps")


def spread(times: _Numbers) -> _Numbers:
    """Strictly rising. Of the rows of one time the last keeps it, and the others come just before."""
    own, places, counts = np.unique(times, return_inverse=True, return_counts=True)
    room = np.minimum(np.diff(own, prepend=-np.inf) / counts, STEP_TIME)
    rows_after = counts.cumsum()[places] - 1 - np.arange(len(times))
    moved: _Numbers = times - rows_after * np.maximum(room, np.spacing(np.abs(own)))[places]
    return moved
