"""A column of times: numbers, clock times such as 10:15:30.5, or dates with them."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..quantities import conversion
from ..text import quoted
from .sheet import Sheet

CLOCK_DIGITS = "hhmmss"
"""As a unit of time: 101530.5 is 10:15:30.5."""
DAY = 86_400.0
_UNIX_TIME = re.compile(r"(?i)(unix|posix|epoch)([ _]?(time|epoch))?")
_CLOCK = re.compile(
    r"(?i)(?:(\d[\w./ -]{6,9}\d)[ T])?(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?) ?(?:([ap])m)?"
)
_SERIAL_DAYS = 30_000, 70_000
"""A spreadsheet counts days from 1900. Rows are then a tiny fraction apart."""
_EPOCH_SECONDS = 1e9, 1e11
"""Seconds since 1970 lie between these, and milliseconds above."""


@dataclass(frozen=True)
class Times:
    seconds: NDArray[np.float64]
    reading: str
    """How they were read, as in "in ms, from its name"."""
    is_clock: bool = False
    """They count from midnight, or from a date long past."""


def times_in(sheet: Sheet, name: str, unit: str | None = None) -> Times:
    """`unit` is the user's word for it: a unit of time, or "hhmmss"."""
    if (seconds := _clock_seconds(sheet, name, unit)) is not None:
        return Times(_past_midnight(seconds), "as clock times", True)
    if (unit or sheet.unit_of(name)).lower() == CLOCK_DIGITS:
        seconds, is_clock = _from_digits(sheet.column(name))
        sheet.require(name, is_clock, "not a time of the form HHMMSS")
        return Times(_past_midnight(seconds), "as HHMMSS", True)
    unit = unit or ("s" if _UNIX_TIME.fullmatch(sheet.unit_of(name)) else None)
    taken, reading = sheet.reading(name, "s", unit, key="time_unit")
    seconds = sheet.column(name, "s", given=unit)
    if not taken:
        where, (as_clock, is_clock) = f"{sheet.path}, column {quoted(name)}", _from_digits(seconds)
        if seconds[0] >= 10_000 and is_clock.all() and not np.allclose(np.diff(as_clock), np.diff(seconds)):
            raise InputError(f'{where} may be a clock\'s digits: give time_unit = "{CLOCK_DIGITS}" or "s"')
        if _SERIAL_DAYS[0] < seconds[0] < _SERIAL_DAYS[1] and np.ptp(seconds) < 5e-4 * (len(seconds) - 1):
            raise InputError(f'{where} may be a spreadsheet\'s dates: give time_unit = "day" or "s"')
    if seconds[0] > _EPOCH_SECONDS[1]:
        raise InputError(f'{sheet.place(0, name)}: too large for seconds; give time_unit, such as "ms"')
    return Times(seconds, reading, bool(seconds[0] > _EPOCH_SECONDS[0]))


def durations_in(sheet: Sheet, name: str) -> NDArray[np.float64]:
    """In seconds, from numbers or from times such as 00:12:30."""
    seconds = _clock_seconds(sheet, name, None)
    return sheet.column(name, "s") if seconds is None else seconds


def clock_time(text: str, unit: str | None = None) -> tuple[str, float]:
    """A date whose order of day and month is unknown, or ""; and the seconds since it, midnight or 1970."""
    text = text.strip()
    if re.match(r"\d{4}-\d\d-\d\d[ T]", text):
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            return "", moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not (clock := _CLOCK.fullmatch(text)):
        raise InputError(f"{quoted(text)} is not a clock time")
    date, hours, minutes, last, half = clock.groups()
    seconds = 60 * int(minutes) + float(last.replace(",", "."))
    if hours:
        seconds += 3600 * int(hours)
    elif date or half:
        seconds *= 60
    elif unit:
        seconds *= conversion(unit, "s")[0]
    elif len(last) == 2:
        raise InputError(f'{quoted(text)} is ambiguous: give time_unit = "s" for mm:ss, or "min" for hh:mm')
    return date or "", seconds % (DAY / 2) + DAY / 2 * (half.lower() == "p") if half else seconds


def _clock_seconds(sheet: Sheet, name: str, unit: str | None) -> NDArray[np.float64] | None:
    """None for a column that holds no clock times."""
    if not sheet.holds_text(name) or ":" not in (texts := sheet.text(name))[0]:
        return None
    seconds, dates = np.empty(len(texts)), set()
    for row, text in enumerate(texts):
        try:
            date, seconds[row] = clock_time(text, unit)
            dates.add(date)
            if len(dates) > 1:
                raise InputError(
                    "the date changes, and may have its day or its month first: write 2026-02-01"
                )
        except InputError as error:
            raise InputError(f"{sheet.place(row, name)}: {error}") from None
    return seconds


def _from_digits(digits: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """The seconds, and whether each number is a possible time."""
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    is_possible = (digits >= 0) & (hours < 24) & (minutes < 60) & (seconds < 60)
    return 3600 * hours + 60 * minutes + seconds, is_possible


def _past_midnight(seconds: NDArray[np.float64]) -> NDArray[np.float64]:
    """A clock that falls from the day's last hour to its first has passed midnight."""
    passes = (seconds[:-1] >= DAY - 3600) & (seconds[:-1] < DAY) & (seconds[1:] < 3600)
    days: NDArray[np.float64] = np.append(0.0, passes).cumsum()
    return seconds + DAY * days
