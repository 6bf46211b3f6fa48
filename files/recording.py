"""Recorded inputs: a table with a column of times and any number of signals."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, _errors_at
from .quantities import converts, to_si
from .sheets import Sheet, read_sheet
from .tables._sampling import dropouts, has_a_rate, spread, take_as_steps
from .tables.clocks import DAY, Times, clock_time, times_in
from .tables.titles import TIME_NAMES, endings
from .text import quoted
from .unchanged import read_once

_SYNONYMS = {"speed": ("cycMps", "cyc_mps", "mps", "Target Speed", "v", "mph"), "grade": ("cycGrade", "grad")}
"""What the drive cycles of FASTSim, the EPA and VECTO call these."""
_SHORT_DELAY, _LONGEST_DELAY = 0.1, 1.0
"""In seconds. The first value of a log that begins this late, or within a sample, holds back to 0."""
_SAME_VALUE = 0.01
"""Of a column's range."""
_TIME_OF_DAY = 3600.0
"""Clock times that begin later than this are no stopwatch's, and so count from their first row."""


@dataclass(frozen=True)
class Recording:
    time: NDArray[np.float64]
    """In seconds, strictly rising."""
    sheet: Sheet

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings: what the file holds that was not used."""
        return tuple(self.sheet.notes)

    def signal(self, column: str, unit: str) -> NDArray[np.float64]:
        """A column at each time, in this SI unit. A column that shows no unit is taken to be in it."""
        return self.sheet.column(_signal_name(self.sheet, column), unit)


@dataclass(frozen=True)
class RecordedSignal:
    """One column of a recording, ready to be an input of a run."""

    time: NDArray[np.float64]
    """In seconds of the run, strictly rising from 0 or before."""
    values: NDArray[np.float64]
    column: str
    """As the file spells it."""
    unit: str
    """That which the file's numbers were taken to be in."""
    description: str
    """One line that names the file, the column and the units that were taken."""
    notes: tuple[str, ...] = ()
    """Warnings."""


def read_recording(
    path: Path | str,
    *,
    time_column: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
) -> Recording:
    table = read_sheet(path, sheet=sheet)
    clock = _time_name(table, time_column)
    time = times_in(table, clock, time_unit).seconds
    _check_order(table, clock, time)
    take_as_steps(table, clock, time)
    _note_dropouts(table, time)
    return Recording(spread(time), table)


@read_once
def read_signal(
    path: Path | str,
    column: str,
    si_unit: str,
    *,
    unit: str | None = None,
    time_column: str | None = None,
    time_unit: str | None = None,
    start: float | str | None = None,
    sheet: str | None = None,
) -> RecordedSignal:
    """A column in `si_unit`, which is "" for an input that declares none.

    `unit` and `time_unit` say what the file does not. `start` is the file's time that becomes the run's 0:
    a quantity, a clock time, or "first".
    """
    table = read_sheet(path, sheet=sheet, beside=column)
    clock, name = _time_name(table, time_column), _signal_name(table, column)
    table = table._part(table._extent(clock, name))  # a table may hold several clocks, of different lengths
    times, filled = times_in(table, clock, time_unit), table._extent(name)
    _check_order(table, clock, times.seconds)
    zero, seconds = _zero(times, start, time_unit, table.path), times.seconds[filled]
    table = table._part(filled)
    values = table.column(name, si_unit, given=unit)
    if filled.stop < len(times.seconds):
        table.note(f"{quoted(table.name_of(name))} ends at {seconds[-1]:.12g} s, before the table does")
    _note_dropouts(table, seconds)
    rows = _rows_of_each_time(table, clock, seconds, values)
    time, values = spread(seconds[rows] - zero), values[rows]
    if time[0] > 0:
        if time[0] > max(_SHORT_DELAY, min(np.diff(time[:2]).sum() * 1.001, _LONGEST_DELAY)):
            late = f"starts at {seconds[0]:.12g} s, after the run does"
            if filled.start:
                raise InputError(f"{table.place(0, name)}: it {late}: give that time or a later one as start")
            raise InputError(
                f'{table.path} {late}: give start = "first", or the file\'s time at which the run begins'
            )
        time, values = np.append(0.0, time), np.append(values[0], values)
    spelt, (taken, reading) = table.name_of(name), table.reading(name, si_unit, unit)
    description = f"{table.path.name}, column {quoted(spelt)} {reading}"
    description += f"; time {quoted(table.name_of(clock))} {times.reading}"
    if zero:
        description += "; the run starts at its first row" if zero == times.seconds[0] else f"; start {start}"
    return RecordedSignal(time, values, spelt, taken or si_unit, description, tuple(table.notes))


def _time_name(sheet: Sheet, given: str | None) -> str:
    if given:
        return given
    for name in (name for name in TIME_NAMES if name in sheet):
        try:
            spelt = sheet.name_of(name)
        except InputError as error:
            raise InputError(f"{error}; choose one by the key time_column") from None
        last = [unit for ending in endings(spelt) for unit in ending.readings]
        if not last or any(converts(unit, "s") for unit in last):  # "T_C" is a temperature
            return spelt if spelt.casefold() != name else name
    shown = ", ".join(map(quoted, sheet.names[:8]))
    raise InputError(
        f"{sheet.path}: no column is called 'time'; choose one of {shown} by the key time_column"
    )


def _signal_name(sheet: Sheet, name: str) -> str:
    return next((other for other in (name, *_SYNONYMS.get(name.lower(), ())) if other in sheet), name)


def _check_order(sheet: Sheet, clock: str, time: NDArray[np.float64]) -> None:
    if (falls := time[1:] < time[:-1]).any():
        row = int(falls.argmax()) + 1
        order = f"{time[row]:.13g} s follows {time[row - 1]:.13g} s"
        raise InputError(
            f"{sheet.place(row, clock)}: time must rise strictly, or stand still at a step, but {order}"
        )


def _note_dropouts(sheet: Sheet, time: NDArray[np.float64]) -> None:
    """A table may well give its corners alone. So only a log with a fixed rate can show a dropout."""
    own = np.unique(time)
    if has_a_rate(own) and (gaps := np.flatnonzero(dropouts(own))).size:
        start, end = own[gaps[np.diff(own)[gaps].argmax()] :][:2]
        more = f", the longest of {len(gaps)} dropouts" * (len(gaps) > 1)
        sheet.note(f"it has no sample from {start:.12g} to {end:.12g} s{more}; a straight line bridges that")


def _rows_of_each_time(
    sheet: Sheet, clock: str, time: NDArray[np.float64], values: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """The last row of each time, and also the first where the value steps.

    A logger that merges several sources writes some times twice too, with next to the same value.
    """
    rises, halves = time[1:] > time[:-1], values / 2  # whose differences cannot overflow
    is_first, is_last = np.append(True, rises), np.append(rises, True)
    changes = np.abs(np.diff(halves))[~rises]
    if (changes > _SAME_VALUE * np.ptp(halves)).any():
        take_as_steps(sheet, clock, time)
        is_first[np.flatnonzero(is_first)[values[is_first] == values[is_last]]] = False
        is_first[0] = False  # nothing comes before the first time
        is_last |= is_first
    elif changes.any():
        sheet.note(f"{len(changes)} rows are left out, as the next has their time and nearly their value")
    return is_last


def _zero(times: Times, start: float | str | None, unit: str | None, path: Path) -> float:
    first, last = map(float, times.seconds[[0, -1]])
    if start is None:
        return first if times.is_clock and first >= _TIME_OF_DAY else 0.0
    if str(start).strip().lower() == "first":
        return first
    with _errors_at("start"):
        if ":" in str(start):
            zero = clock_time(str(start), unit)[1]
            zero += DAY * np.ceil((first - zero - _LONGEST_DELAY) / DAY) if zero < DAY <= last else 0.0
        else:
            zero = to_si(start, "s")
    if not first - _LONGEST_DELAY <= zero < last:
        raise InputError(
            f"start = {quoted(start)} is outside {path}, which runs from {first:.12g} to {last:.12g} s"
        )
    return float(zero)
