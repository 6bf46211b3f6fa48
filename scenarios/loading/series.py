"""Inputs over time: a schedule `{ time, value }`, or a recording `{ file, column }`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...files.errors import InputError
from ...files.keys import Setting
from ...files.numerals import unit_after_number
from ...files.quantities import conversion, to_si
from ...files.recording import read_signal
from ...files.settings import path_from, value_for
from ...files.text import quoted
from ...models.variables import Variable
from .schema import RecordedInput, ScheduledInput, validated
from .system import Series, Signal

_WHOLE = ({"file", "column"}, {"time", "value"}, {"x", "y"})
"""A layer that gives one of these pairs starts afresh. Anything less amends what an earlier layer gave."""


def gathered(settings: Sequence[Setting], name_of: Callable[[str], str | None]) -> list[Setting]:
    """With one setting for each key that `name_of` knows: a table of its parts, or its last constant."""
    rest = []
    pieces: dict[str, dict[int, Setting]] = {}
    for setting in settings:
        owner, _, leaf = setting.key.rpartition(".")
        if name := name_of(setting.key):
            value = setting.value
        elif name := name_of(owner):
            value = {leaf: setting.value}
        else:
            rest.append(setting)
            continue
        by_layer = pieces.setdefault(name, {})
        if isinstance(value, dict):
            before = by_layer[setting.layer].value if setting.layer in by_layer else {}
            value = (before if isinstance(before, dict) else {}) | {k.lower(): v for k, v in value.items()}
        by_layer[setting.layer] = replace(setting, key=name, value=value)
    for by_layer in pieces.values():
        held, *later = by_layer.values()
        for setting in later:
            held = _amended(held, setting)
        rest.append(held)
    return rest


def _amended(old: Setting, new: Setting) -> Setting:
    if not (isinstance(old.value, dict) and isinstance(new.value, dict)):
        return new
    keys = new.value.keys()
    changes_kind = bool(keys & {"time", "value"}) if "file" in old.value else "file" in keys
    if changes_kind or any(pair <= keys for pair in _WHOLE):
        return new
    return replace(new, value=old.value | new.value, folder=new.folder if "file" in keys else old.folder)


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
    try:
        path = path_from(wanted.file, folder)
        options = wanted.model_dump(exclude={"file", "column"})
        read = read_signal(path, wanted.column, signal.unit or "1", **options)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    source = f"{path.name}, column {wanted.column}"
    return Series(read.time, read.values, source, read.description, notes=read.notes)


def _schedule(key: str, signal: Signal, wanted: ScheduledInput, variable: Variable | None) -> Series:
    time = numbers(f"{key}.time", wanted.time, "s", wanted.time_unit)
    if not wanted.unit and (signal.offset or abs(signal.factor) != 1.0):
        for item in wanted.value:
            if not isinstance(item, str) and (item or signal.offset):
                raise InputError(f"{key}.value is ambiguous, as the FMU's unit is not SI: add the key unit")
    items = wanted.value
    if signal.type != "Real" and variable:
        items = [float(value_for(replace(variable, name=f"{key}.value"), item)) for item in items]
    elif signal.type == "Boolean":
        items = [int(item) if isinstance(item, bool) else item for item in items]
    values = numbers(f"{key}.value", items, signal.unit or "1", wanted.unit)
    if len(time) != len(values) or not len(time):
        counts = f"{len(time)} times and {len(values)} values"
        raise InputError(f"{key} has {counts}: it needs a value for each time, and one at least")
    if (stalled := np.flatnonzero(time[1:] <= time[:-1])).size:
        before, after = time[stalled[0] : stalled[0] + 2]
        hint = f"; for a jump, write {before:g} and {before + 1e-3:.12g}" if before == after else ""
        raise InputError(f"{key}.time must rise strictly, but {after:g} s follows {before:g} s{hint}")
    return Series(time, values, "the schedule", holds_ends=True)


def numbers(key: str, items: Sequence[Any], si_unit: str, unit: str | None = None) -> NDArray[np.float64]:
    """A list of numbers and quantities, in SI. `unit` is that of the bare numbers."""
    found = np.empty(len(items))
    try:
        if unit:
            conversion(unit, si_unit)
        for i, item in enumerate(items):
            if isinstance(item, bool) or not isinstance(item, str | int | float):
                raise InputError(f"{quoted(item)} is not a number")
            is_bare = not isinstance(item, str) or unit_after_number(item) == ""
            found[i] = to_si(f"{to_si(item, si_unit)!r} {unit}" if unit and is_bare else item, si_unit)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    return found
