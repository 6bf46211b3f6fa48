"""VECTO's driving cycles, which may give a target speed over distance, as speeds over time."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..quantities import conversion
from ._columns import column_name
from .sheet import MOST_LINES, Cells, Sheet, sheet_of

ACCELERATION = 1.0
"""In m/s², up and down, between one target speed and the next."""

_Numbers = NDArray[np.float64]


def over_time(sheet: Sheet) -> Sheet:
    """A cycle is over time, over distance, or else has one row a second."""
    if "t" in sheet or "time" in sheet:
        return sheet
    rows = np.arange(len(sheet))
    own = {"t": rows.astype(np.float64)}
    if "s" in sheet:
        own["t"], places, speeds, rows = _driven(*_targets(sheet))
        own["s"] = places * conversion("m", sheet.unit_of("s"))[0]
        own["v"] = speeds * conversion("m/s", sheet.unit_of("v"))[0]
        sheet.note(f"its target speeds over distance are driven with at most {ACCELERATION:g} m/s²")
    headings = [("t", "s"), *(heading for heading in sheet.headings if heading[0])]

    def column(i: int) -> Cells:
        name = headings[i][0].lower()
        return Cells(own[name] if name in own else sheet.column(name)[rows])

    timed = sheet_of(sheet.path, headings, len(rows), column)
    return replace(timed, lines=sheet.lines[rows], notes=sheet.notes)


def _targets(sheet: Sheet) -> tuple[_Numbers, _Numbers, _Numbers]:
    """Each row's distance, target speed and time of standing."""
    marks, targets = sheet.column("s", "m"), sheet.column("v", "m/s")
    has_stops = column_name(sheet, "stop", required=False) in sheet
    stops = sheet.column("stop", "s") if has_stops else np.zeros(len(sheet))
    rises = np.append(len(marks) > 1, marks[1:] - 1e-4 > marks[:-1])
    sheet.require("s", np.abs(marks) < MOST_LINES / 2, f"past the limit of {MOST_LINES // 2000} km")
    sheet.require("s", rises, "the distance must rise strictly")
    sheet.require("v", (targets >= 0) & (targets < 1e3) & targets.any(), "must be from 0, and some above")
    sheet.require("stop", (stops >= 0) & (stops < 1e6), "must be from 0 to 1e6 s")
    return marks.round(6), targets, stops


def _driven(
    marks: _Numbers, targets: _Numbers, stops: _Numbers
) -> tuple[_Numbers, _Numbers, _Numbers, NDArray[np.intp]]:
    """Times, distances, speeds and the file's rows, every metre. A target holds from its row to the next."""
    stands, moving = (stops > 0) | (targets == 0), np.flatnonzero(targets)
    # A stop has no target for the way on, so the next one serves.
    onward = targets[moving[np.searchsorted(moving, np.arange(len(marks))).clip(max=len(moving) - 1)]]
    after_stops = (marks[:-1] + np.diff(marks) / 2)[stands[:-1]]
    places = np.unique(np.concatenate([marks, after_stops, np.arange(marks[0], marks[-1])]).round(6))
    rows = np.searchsorted(marks, places, "right") - 1
    at_stop = stands[rows] & (places == marks[rows])
    limits = np.minimum(onward[rows], onward[np.append(0, rows[:-1])])
    speeds = _reachable(places, np.where(at_stop, 0.0, limits))
    twice = np.repeat(np.arange(len(places)), 1 + (at_stop & (stops[rows] > 0)))  # a wait has two ends
    places, speeds, rows = places[twice], speeds[twice], rows[twice]
    travel = 2 * np.diff(places) / np.maximum(speeds[:-1] + speeds[1:], 1e-9)
    return np.append(0.0, np.where(travel > 0, travel, stops[rows[1:]]).cumsum()), places, speeds, rows


def _reachable(places: _Numbers, limits: _Numbers) -> _Numbers:
    """The highest speeds within the limits: their squares change by twice the acceleration a metre."""
    most, ramp = limits**2, 2 * ACCELERATION * (places - places[0])
    rising = np.minimum.accumulate(most - ramp) + ramp
    falling = np.minimum.accumulate((most + ramp)[::-1])[::-1] - ramp
    speeds: _Numbers = np.sqrt(np.clip(np.minimum(rising, falling), 0.0, most))
    return speeds
