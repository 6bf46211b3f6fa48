"""Inputs over time: a schedule `{ time, value }`, or a recording `{ file, column }`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._settings.settings import numbers_in, path_from, value_for
from ...files.errors import InputError, _errors_at
from ...files.recording import read_signal
from ...files.unchanged import shared
from ...models.variables import Variable
from .schema import RecordedInput, ScheduledInput, validated
from .system import Series, Signal


def recorded_series(
    key: str, signal: Signal, given: Mapping[str, Any], folder: Path, variable: Variable | None = None
) -> Series:
    """A recording or a schedule, in SI. With `variable`, each value is held against its declaration."""
    names = {name.lower() for name in given}
    if {"file", "column"} & names:
        series = _recording(key, signal, validated(RecordedInput, given, key), folder)
    else:
        series = _schedule(key, signal, validated(ScheduledInput, given, key), variable)
    rows = [int(series.values.argmin()), int(series.values.argmax())]
    if signal.type != "Real":
        rows += np.flatnonzero(series.values % 1)[:1].tolist()
    for row in rows:
        try:
            _check(key, signal, variable, float(series.values[row]))
        except InputError as error:
            raise InputError(f"{series.source}, at {series.time[row]:g} s: {error}") from None
    return series


def _check(key: str, signal: Signal, variable: Variable | None, value: float) -> None:
    if variable:
        value_for(replace(variable, name=key), value)
    elif signal.type == "Boolean" and value not in (0, 1):
        raise InputError(f"{key} = {value:g} is neither true nor false")
    elif signal.type != "Real" and not (value.is_integer() and abs(value) < 2**31):
        raise InputError(f"{key} = {value:g} must be a whole number")


def _recording(key: str, signal: Signal, wanted: RecordedInput, folder: Path) -> Series:
    with _errors_at(key):
        return shared(_read, path_from(wanted.file, folder), wanted, signal.unit or "")


def _read(path: Path, wanted: RecordedInput, unit: str) -> Series:
    read = read_signal(path, wanted.column, unit, **wanted.model_dump(exclude={"file", "column"}))
    read.time.flags.writeable = read.values.flags.writeable = False  # every load shares them
    source = f"{path.name}, column {wanted.column}"
    return Series(read.time, read.values, source, read.description, notes=read.notes)


def _schedule(key: str, signal: Signal, wanted: ScheduledInput, variable: Variable | None) -> Series:
    time = np.array(numbers_in(f"{key}.time", wanted.time, "s", wanted.time_unit))
    if not wanted.unit and (signal.offset or abs(signal.factor) != 1.0):
        for item in wanted.value:
            if not isinstance(item, str) and (item or signal.offset):
                raise InputError(f"{key}.value is ambiguous, as the FMU's unit is not SI: add the key unit")
    items = wanted.value
    if signal.type != "Real" and variable:
        items = [float(value_for(replace(variable, name=f"{key}.value"), item)) for item in items]
    elif signal.type == "Boolean":
        items = [int(item) if isinstance(item, bool) else item for item in items]
    values = np.array(numbers_in(f"{key}.value", items, signal.unit or "1", wanted.unit))
    if len(time) != len(values) or not len(time):
        counts = f"{len(time)} times and {len(values)} values"
        raise InputError(f"{key} has {counts}: it needs a value for each time, and one at least")
    if (stalled := np.flatnonzero(time[1:] <= time[:-1])).size:
        before, after = time[stalled[0] : stalled[0] + 2]
        hint = f"; for a jump, write {before:g} and {before + 1e-3:.12g}" if before == after else ""
        raise InputError(f"{key}.time must rise strictly, but {after:g} s follows {before:g} s{hint}")
    return Series(time, values, "the schedule", holds_ends=True)
