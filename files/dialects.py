"""Tables in text whose layout or units another program's manual defines: the EPA's, VECTO's and VBOX's."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .sheet import MOST_LINES, Cells, Sheet, name_key, sheet_of
from .sheet_text import sheet_in_text

VECTO_MAP_HEADER = ("Input Speed [rpm]", "Input Torque [Nm]", "Torque Loss [Nm]")
ACCELERATION = 1.0
"""In m/s², up and down, for a cycle that gives only a target speed over distance."""
CLOCK_DIGITS = "hhmmss"
"""As a unit of time: 101530.5 is 10:15:30.5."""

_VECTO_UNITS = {
    "t": "s",
    "s": "m",
    "v": "km/h",
    "grad": "%",
    "stop": "s",
    "n": "rpm",
    "me": "N.m",
} | dict.fromkeys(("pe", "padd", "pwheel"), "kW")
_VBOX_UNITS = {"time": CLOCK_DIGITS, "velocity": "km/h", "heading": "deg"}
_EPA_HEADER = re.compile(r"(?im)^(Test Time), (\w+)[ \t]+(\w[\w ]*), ([\w/]+)[ \t]*$")
_HEAD = 2000


def sheet_in_any_text(text: str, path: Path) -> Sheet:
    suffix = path.suffix.lower()
    if suffix in (".vtlm", ".vdri"):  # VECTO lets a comment end any line
        text = re.sub(r"(?m)^([^#\n]*+)(?<=.)#.*", r"\1", text)
    if epa := _EPA_HEADER.search(text, 0, _HEAD):  # only a space may part its two names
        rows = re.sub(r"[ \t]+", "\t", re.sub(r"(?m)^[ \t]+", "", text[epa.end() :]))
        header = epa.expand(r"\1 [\2]\t\3 [\4]")
        return sheet_in_text(text[: epa.start()] + header + rows, path, delimiter="\t", decimal=".")
    sheet = sheet_in_text(text, path, titles=VECTO_MAP_HEADER if suffix == ".vtlm" else ())
    if any(name_key(remark) == "[column_names]" for remark in sheet.remarks):
        in_knots = any("knots" in remark for remark in sheet.remarks)
        return _with_units(sheet, _VBOX_UNITS | {"velocity": "knot"} if in_knots else _VBOX_UNITS)
    if suffix == ".vdri" or "<v>" in sheet or "<t>" in sheet:
        return _over_time(_with_units(sheet, _VECTO_UNITS))
    return sheet


def _with_units(sheet: Sheet, units: dict[str, str]) -> Sheet:
    return sheet.with_headings([(name, unit or units.get(name.lower(), "")) for name, unit in sheet.headings])


def _over_time(sheet: Sheet) -> Sheet:
    """A VECTO cycle is over time, over distance, or else has one row a second."""
    if "t" in sheet or "time" in sheet:
        return sheet
    own: dict[str, NDArray[np.float64]] = {}
    if "s" in sheet:
        times, own["s"], own["v"], rows = _driven(sheet)
        sheet.note(
            f"its target speeds over distance are driven with at most {ACCELERATION:g} m/s², up and down"
        )
    else:
        times, rows = np.arange(len(sheet), dtype=np.float64), np.arange(len(sheet))
    names = ["t", *filter(None, sheet.names)]
    own["t"] = times
    si = {"t": "s", "s": "m", "v": "m/s"}
    units = [(name, si[name.lower()] if name.lower() in own else sheet.unit_of(name)) for name in names]

    def column(i: int) -> Cells:
        return Cells(own[names[i].lower()] if names[i].lower() in own else sheet.column(names[i])[rows])

    return replace(sheet_of(sheet.path, units, len(rows), column), lines=sheet.lines[rows], notes=sheet.notes)


def _driven(
    sheet: Sheet,
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64], NDArray[np.intp]]:
    """Times, distances, speeds and the file's rows. A target holds from its row to the next."""
    marks, targets = sheet.column("s", "m"), sheet.column("v", "m/s")
    stops = sheet.column("stop", "s") if "stop" in sheet else np.zeros(len(sheet))
    for name, holds, cause in (
        ("s", np.append(len(marks) > 1, np.diff(marks) > 0), "the distance must rise strictly"),
        ("s", marks - marks[0] < MOST_LINES / 2, f"past the limit of {MOST_LINES // 2000} km"),
        ("v", (targets >= 0) & (targets < 1e3) & (stops >= 0), "must be a speed, and a stop not negative"),
        (
            "v",
            np.append(targets[:-1] + targets[1:] > 0, True),
            "two rows with no speed: the car never moves on",
        ),
    ):
        if not holds.all():
            raise InputError(f"{sheet.place(int(holds.argmin()), name)}: {cause}")
    stands = (stops > 0) | (targets == 0)
    after_stops = (marks[:-1] + np.diff(marks) / 2)[stands[:-1]]
    places = np.unique(np.concatenate([marks, after_stops, np.arange(marks[0], marks[-1])]).round(6))
    rows = np.searchsorted(marks.round(6), places, "right") - 1
    at_stop = stands[rows] & (places == marks.round(6)[rows])
    ahead = np.where(targets > 0, targets, np.roll(targets, -1))[rows]
    most = np.where(at_stop, 0.0, np.minimum(ahead, np.append(ahead[0], ahead[:-1]))) ** 2
    # The square of the speed may change by twice the acceleration a metre, both forward and back.
    ramp = 2 * ACCELERATION * (places - places[0])
    rising, falling = (
        np.minimum.accumulate(most - ramp) + ramp,
        np.minimum.accumulate((most + ramp)[::-1])[::-1] - ramp,
    )
    speeds = np.sqrt(np.clip(np.minimum(rising, falling), 0.0, most))
    waits = at_stop & (stops[rows] > 0)
    points = np.repeat(np.arange(len(places)), 1 + waits)  # a wait has a row at each end
    travel = 2 * np.diff(places[points]) / np.maximum(speeds[points][:-1] + speeds[points][1:], 1e-9)
    intervals = np.where(np.diff(points) == 0, stops[rows[points[1:]]], travel)
    return np.append(0.0, intervals.cumsum()), places[points], speeds[points], rows[points]
