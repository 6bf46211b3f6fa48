"""ASAM MDF 3 and 4. A channel is read only when it is asked for, so the file may be large."""

import gc
import logging
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from ..errors import InputError
from ._channel import Channel, channel_of
from .binary import library_errors
from .sheet import MOST_LINES, Cells, Sheet, sheet_of

MOST_MDF_BYTES = 2_000_000_000
"""Of the file, and of the unpacked records of a group that is read."""
_TIME = 1
"""MDF 4's `sync_type` of a master channel that is no angle, distance or index."""
_UNFINISHED_FLAGS = slice(60, 62)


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
        titles = ["time", *(_title(file.groups[g], c) for g, c in places)]
        units = ["s", *(file.get_channel_unit(None, *place).strip() for place in places)]
        headings = [(title.partition("\\")[0], unit) for title, unit in zip(titles, units, strict=True)]
        chosen = max(places, key=lambda place: file.groups[place[0]].channel_group.cycles_nr)
        whole = sheet_of(path, headings, 1, lambda _: Cells(), titles)
        if beside and beside.partition("#")[0] in whole:
            chosen = places[max(whole.position(beside) - 1, 0)]
        leading = _channel(file, path, *chosen)
    if not len(leading.times):
        raise InputError(f"{path}: {'; '.join(leading.notes)}, so it has none")

    @cache
    def column(i: int) -> Cells:
        if i == 0:
            return Cells(leading.times)
        if places[i - 1] == chosen:
            return leading.at(leading.times)
        with library_errors(path, "MDF"), _opened(path) as file:
            return _channel(file, path, *places[i - 1]).at(leading.times)

    sheet = sheet_of(path, headings, len(leading.times), column, titles)
    if _is_unfinished(path):
        sheet.note("its logger did not finalise it, so its end may be missing")
    return sheet


def _title(group: Any, c: int) -> str:
    """A channel's name with its device, as in "speed\\ETKC:1". Some loggers write it so themselves."""
    channel = group.channels[c]
    source = channel.source or getattr(group.channel_group, "acq_source", None)
    device = source and source.name
    return f"{channel.name}\\{device}" if device and "\\" not in channel.name else str(channel.name)


def _is_unfinished(path: Path) -> bool:
    with path.open("rb") as stream:
        start = stream.read(64)
    return start.startswith(b"UnFinMF") or any(start[_UNFINISHED_FLAGS])


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import asammdf

    logging.getLogger("asammdf").disabled = True  # it would print its tracebacks
    with ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        if _is_unfinished(path):  # asammdf finalises it in place, so it gets a copy
            shutil.copyfileobj(stream, stream := stack.enter_context(tempfile.TemporaryFile()))
            stream.seek(0)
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


def _channel(file: Any, path: Path, g: int, c: int) -> Channel:
    group = file.groups[g]
    name, count = group.channels[c].name, group.channel_group.cycles_nr
    if count > MOST_LINES or count * group.channel_group.samples_byte_nr > MOST_MDF_BYTES:
        raise InputError(f"{path}: {name} is past the limit of {MOST_LINES} samples, or of 2 GB a group")
    if g not in file.masters_db or getattr(group.channels[file.masters_db[g]], "sync_type", _TIME) != _TIME:
        raise InputError(f"{path}: {name} is not recorded over time")
    return channel_of(file.get(None, g, c, raw=True), count, file.version < "4")
