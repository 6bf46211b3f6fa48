"""ASAM MDF 3 and 4. A channel is read only when it is asked for, so the file may be large."""

import gc
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .binary import library_errors
from .sheet import MOST_LINES, Cells, Sheet, sheet_of

MOST_MDF_BYTES = 2_000_000_000
"""Of the file, and of the unpacked records of a group that is read."""
_TIME = 1
"""MDF 4's `sync_type` of a master channel that is no angle, distance or index."""


def sheet_in_mdf(path: Path, beside: str | None) -> Sheet:
    """Rows at the times of the channel `beside`, or else of the group with the most samples."""
    if path.stat().st_size > MOST_MDF_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_MDF_BYTES // 10**9} GB")
    with _opened(path) as file:
        places = [
            (g, c)
            for g, group in enumerate(file.groups)
            for c in range(len(group.channels))
            if c != file.masters_db.get(g) and group.channel_group.cycles_nr
        ]
        if not places:
            raise InputError(f"{path} has no samples")
        names = [file.groups[g].channels[c].name for g, c in places]
        units = [
            ("time", "s"),
            *zip(names, (file.get_channel_unit(None, *place) for place in places), strict=True),
        ]
        # Some loggers add the measuring device, as in "speed\ETKC:1".
        units = [(name.partition("\\")[0], unit.strip()) for name, unit in units]
        chosen = max(places, key=lambda place: file.groups[place[0]].channel_group.cycles_nr)
        whole = sheet_of(path, units, 1, lambda _: Cells())
        if beside and beside.partition("#")[0] in whole:
            chosen = places[max(whole.position(beside) - 1, 0)]
        signal = _signal(file, path, *chosen)
    times = np.asarray(signal.timestamps, dtype=np.float64)

    @cache
    def column(i: int) -> Cells:
        if i == 0:
            return Cells(times)
        if places[i - 1] == chosen:
            return _at(times, signal)
        with library_errors(path, "MDF"), _opened(path) as file:
            return _at(times, _signal(file, path, *places[i - 1]))

    return sheet_of(path, units, len(times), column)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import asammdf

    logging.getLogger("asammdf").disabled = True  # it would print its tracebacks
    with path.open("rb") as stream:
        try:
            file = asammdf.MDF(stream, process_bus_logging=False)  # type: ignore[call-arg]
        except Exception as error:
            _let_go(error)
            raise
        with file:
            yield file


def _let_go(error: Exception) -> None:
    """A file that asammdf could not open fails again as it is freed, which Python would print."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        error.__traceback__ = error.__context__ = None
        gc.collect()
    finally:
        sys.unraisablehook = hook


def _signal(file: Any, path: Path, g: int, c: int) -> Any:
    """Its valid samples. The comment tells how many others there were."""
    group = file.groups[g]
    name, count = group.channels[c].name, group.channel_group.cycles_nr
    if count > MOST_LINES or count * group.channel_group.samples_byte_nr > MOST_MDF_BYTES:
        raise InputError(f"{path}: {name} is past the limit of {MOST_LINES} samples, or of 2 GB a group")
    if g not in file.masters_db or getattr(group.channels[file.masters_db[g]], "sync_type", _TIME) != _TIME:
        raise InputError(f"{path}: {name} is not recorded over time")
    signal = file.get(None, g, c)
    lost = count - len(signal.samples)
    signal.comment = f"{lost} samples of {name} are invalid or missing, and are left out" if lost else ""
    return signal


def _at(times: NDArray[np.float64], signal: Any) -> Cells:
    """A channel at these times. Whole numbers, such as a gear, hold from one sample to the next."""
    own, samples = signal.timestamps, signal.samples
    if samples.dtype.kind not in "biuf" or samples.ndim != 1 or not len(samples):
        return Cells(np.full(len(times), np.nan), fault=(0, "the channel holds no plain numbers"))
    if np.array_equal(own, times):
        return Cells(samples.astype(np.float64), note=signal.comment)
    if not (np.diff(own) >= 0).all():
        return Cells(np.full(len(times), np.nan), fault=(0, "the channel's time runs backwards"))
    if samples.dtype.kind == "f":
        numbers = np.interp(times, own, samples)
    else:
        numbers = samples[np.maximum(np.searchsorted(own, times, "right") - 1, 0)].astype(np.float64)
    reach = 1.5 * np.median(np.diff(own)) if len(own) > 1 else 0.0
    numbers[(times < own[0] - reach) | (times > own[-1] + reach)] = np.nan
    notes = (f"{signal.name} is interpolated to the times of another channel", signal.comment)
    return Cells(numbers, note="; ".join(filter(None, notes)))
