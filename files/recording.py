"""Recorded inputs: a table with a time column and any number of signals."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .quantities import to_si
from .sheets import Sheet, read_sheet

_TIME_NAMES = ("time", "t", "timestamp", "timestamps", "zeit", "cycSecs")
"""The first of these that the file has is its time."""


@dataclass(frozen=True)
class Recording:
    time: NDArray[np.float64]
    """In seconds, strictly rising."""
    sheet: Sheet

    def signal(self, column: str, unit: str) -> NDArray[np.float64]:
        """A column at each time, in this SI unit. A column with no unit of its own is taken to be in it."""
        return self.sheet.column(column, unit or "1")


@dataclass(frozen=True)
class RecordedSignal:
    """One column of a recording, ready to be an input of a run."""

    time: NDArray[np.float64]
    """In seconds of the run, strictly rising from 0 or before."""
    values: NDArray[np.float64]
    column: str
    unit: str
    """That which the file's numbers were taken to be in."""
    description: str
    """One line that names the file, the column and the units that were taken."""
    notes: tuple[str, ...] = ()
    """Warnings."""


def read_recording(
    path: Path | str, *, time_column: str | None = None, time_unit: str | None = None
) -> Recording:
    sheet = read_sheet(path)
    name = time_column or next((name for name in _TIME_NAMES if name in sheet), _TIME_NAMES[0])
    time = sheet.column(name, "s", assumed=time_unit)
    if (stalled := np.flatnonzero(time[1:] <= time[:-1])).size:
        row = int(stalled[0]) + 1
        order = f"{time[row]:.12g} s follows {time[row - 1]:.12g} s"
        raise InputError(f"{sheet.place(row, name)}: time must rise strictly, but {order}")
    return Recording(time, sheet)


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
    """A column in `si_unit`. `start` is the file's time that becomes 0, or "first" for its first row's."""
    recording = read_recording(path, time_column=time_column, time_unit=time_unit)
    values = recording.sheet.column(column, si_unit or "1", assumed=unit)
    time = recording.time - (recording.time[0] if start == "first" else to_si(start or 0, "s"))
    if time[0] > 0:
        if len(time) > 1 and time[0] > 1.001 * (time[1] - time[0]):
            raise InputError(f'{path} begins at {recording.time[0]:g} s: give start = "first", or a time')
        time, values = np.append(0.0, time), np.append(values[0], values)
    taken = recording.sheet.unit_of(column) or unit or si_unit or "1"
    return RecordedSignal(time, values, column, taken, f"{Path(path).name}, column {column!r}: in {taken}")
