"""A run made small enough to commit: fewer rows and fewer digits, within a share of each tolerance."""

import math
from collections.abc import Mapping

import numpy as np

from ...files.sheets import csv_text
from ..running.trace import Trace
from .tolerances import Allowance, Values

THINNING = 0.5
ROUNDING = 0.1
"""The most that each may move a signal, in tolerances. The rest of the tube is left for the next run."""
LONGEST_GAP = 0.05
"""Of the run, so that even a straight line keeps enough rows to read and to plot."""


def kept_rows(time: Values, values: Values, slack: Values, delay: Values) -> list[int]:
    """Rows such that straight lines between them pass within `slack` and `delay` of each column's values."""
    kept, longest = [0], LONGEST_GAP * (time[-1] - time[0])
    # Less than a row, so that the line that passes a value is the one that spans it.
    delay = np.minimum(delay, 0.99 * np.diff(time).min())
    while (start := kept[-1]) < len(time) - 1:
        # The slopes from `start` that pass all the rows so far narrow like a closing door.
        least, most, furthest = np.full_like(slack, -np.inf), np.full_like(slack, np.inf), start + 1
        for row in range(start + 1, len(time)):
            span, rise = time[row] - time[start], values[row] - values[start]
            if span > longest or (least > most).any():
                break
            if ((least <= rise / span) & (rise / span <= most)).all():
                furthest = row
            least = np.maximum(least, (rise - slack) / (span + np.copysign(delay, rise - slack)))
            most = np.minimum(most, (rise + slack) / (span - np.copysign(delay, rise + slack)))
        kept.append(furthest)
    return kept


def thinned(trace: Trace, allowances: Mapping[str, Allowance]) -> tuple[Values, str]:
    """The times that are kept, and the CSV."""
    signals = list(trace.units)[1:]
    heights = np.array([allowances[signal].around(trace[signal]) for signal in signals])
    slack = np.where([allowances[signal].ignore for signal in signals], np.inf, THINNING * heights)
    delay = THINNING * np.array([allowances[signal].time for signal in signals])
    rows = np.ascontiguousarray(trace.rows)
    rows = rows[kept_rows(trace.time, rows[:, 1:], slack, delay)]
    decimals = [12, *(-math.floor(math.log10(2 * ROUNDING * height)) for height in heights)]
    lines = (",".join(map(_numeral, row, decimals)) + "\n" for row in rows.tolist())
    return rows[:, 0], csv_text(list(trace.units), []) + "".join(lines)


def _numeral(value: float, decimals: int) -> str:
    """With no exponent, since a spreadsheet saves such numbers again with three digits only."""
    return np.format_float_positional(round(value, decimals) + 0.0, trim="-")
