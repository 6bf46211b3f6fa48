"""Values that people give to a model's variables, checked against the model's declaration."""

import math
import numbers
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from ..files.errors import InputError, _errors_at, unknown_name
from ..files.numerals import unit_after_number
from ..files.quantities import conversion, to_si
from ..files.text import quoted
from ..models.checks import checks_of
from ..models.declare import Spec
from ..models.variables import Variable, variables_of, with_values

R = TypeVar("R")

_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_LIKELY_SLIPS = {"rad": "deg", "m": "mm", "K": "degC", "rad/s": "rpm", "1": "%", "m2/s": "cSt", "Pa": "MPa"}
"""The unit that a bare number was probably meant in, when it is out of range in SI."""


def value_for(variable: Variable, given: object) -> float | int | bool:
    """A number, quantity, truth value or item's name as the variable's value, within its range."""
    spec = variable.spec
    try:
        value = _truth(given) if spec.type == "Boolean" else _number(spec, given)
    except InputError as error:
        raise InputError(f"{variable.name}: {error}") from None
    if not spec.allows(value):
        raise InputError(variable.refusal(value) + _unit_hint(spec, given, value))
    return value


def _truth(given: object) -> bool:
    word = str(given).strip().lower().removesuffix(".0") if isinstance(given, str | numbers.Real) else ""
    if word not in _TRUTH:
        raise InputError(f"{quoted(given)} is neither true nor false")
    return _TRUTH[word]


def _number(spec: Spec, given: object) -> float | int:
    if spec.choices and isinstance(given, str):
        for number, item in enumerate(spec.choices, 1):
            if _letters(item) == _letters(given):
                return number
        if unit_after_number(given) != "":
            raise InputError(f"{unknown_name('choice', given, spec.choices)} It must be {spec.allowed}")
    if isinstance(given, bool) or not isinstance(given, str | float | int | numbers.Real):
        raise InputError(f"{quoted(given)} is not a number")
    value = to_si(given if isinstance(given, str | int) else float(given), spec.unit or "1")
    if spec.unit == "K" and spec.display_unit != "degC" and (unit := _unit_of(given)):
        value -= conversion(unit, "K")[1]  # a difference of temperatures has no offset
    if spec.type == "Real":
        return value
    if not value.is_integer():
        raise InputError(f"{quoted(given)} is not a whole number")
    return int(value)


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def _unit_of(given: object) -> str:
    return (unit_after_number(given) or "") if isinstance(given, str) else ""


def _unit_hint(spec: Spec, given: object, value: float) -> str:
    likely = spec.display_unit or _LIKELY_SLIPS.get(spec.unit)
    if not likely or value == 0 or _unit_of(given):
        return ""
    factor, offset = conversion(likely, spec.unit)
    return f'; did you mean "{value:g} {likely}"?' if spec.allows(value * factor + offset) else ""


@dataclass
class _Array:
    """One axis of a table, or its values."""

    name: str
    count: Variable | None
    """None for the values."""
    elements: list[Variable] = field(default_factory=list)


@dataclass
class _Index:
    """A record's variables and arrays by lower-case name, and each table's axes followed by its values."""

    variables: dict[str, Variable]
    arrays: dict[str, _Array] = field(default_factory=dict)
    tables: dict[str, list[_Array]] = field(default_factory=dict)


@cache
def _index_of(record: type) -> _Index:
    index = _Index({variable.name.lower(): variable for variable in variables_of(record)})
    for variable in variables_of(record):
        name, bracket, _ = variable.name.partition("[")
        if bracket:
            if name.lower() not in index.arrays:
                array = index.arrays[name.lower()] = _Array(
                    name, index.variables.get(f"{name.lower()}_count")
                )
                index.tables.setdefault(name.rpartition(".")[0], []).append(array)
            index.arrays[name.lower()].elements.append(variable)
    return index


def values_for(record: type, given: Mapping[str, object], prefix: str = "") -> dict[str, float]:
    """Checked values by their declared names, from flat dotted keys in any letter case.

    A list sets a table's axis with its count, or its values (flat, or nested by axis). Of two keys for one
    variable the later holds. `prefix`, such as "rear.", appears in messages alone.
    """
    index = _index_of(record)
    values: dict[str, float] = {}
    shapes: dict[str, tuple[int, ...]] = {}
    for key, value in given.items():
        name = key.strip().lower()
        if variable := index.variables.get(name):
            values[variable.name] = _prefixed_value(variable, value, prefix)
        elif array := index.arrays.get(name):
            items, shapes[array.name] = _items(array, value, prefix)
            for element, item in zip(array.elements, items, strict=False):
                values[element.name] = _prefixed_value(element, item, prefix)
            if array.count:
                values[array.count.name] = len(items)
        else:
            scalars = (variable.name for variable in index.variables.values() if "[" not in variable.name)
            known = [*scalars, *(array.name for array in index.arrays.values())]
            raise unknown_name("key", prefix + key, [prefix + name for name in known])
    for *axes, cells in index.tables.values():
        if any(array.name in shapes for array in (*axes, cells)):
            _check_fit(axes, cells, shapes.get(cells.name), values, prefix)
    return values


def _prefixed_value(variable: Variable, given: object, prefix: str) -> float:
    try:
        return value_for(variable, given)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)


def _items(array: _Array, given: Any, prefix: str) -> tuple[list[object], tuple[int, ...]]:
    """A list's items, flattened, and its shape."""
    name = prefix + array.name
    if not _is_list(given):
        raise InputError(f"{name} takes a list, such as [0, 10], not {quoted(given)}")
    items = list(given)
    shape = [len(items)]
    while not array.count and items and all(map(_is_list, items)):
        if len({len(row) for row in items}) > 1:
            raise InputError(f"the rows of {name} differ in length")
        shape.append(len(items[0]))
        items = [item for row in items for item in row]
    if len(items) > len(array.elements):
        raise InputError(f"{name} has {len(items)} entries; at most {len(array.elements)} fit")
    return items, tuple(shape)


def _check_fit(
    axes: Sequence[_Array],
    cells: _Array,
    shape: tuple[int, ...] | None,
    values: Mapping[str, float],
    prefix: str,
) -> None:
    counters = [axis.count for axis in axes if axis.count]
    counts = tuple(int(values.get(counter.name, counter.spec.default)) for counter in counters)
    size = math.prod(counts)
    if shape is None:
        unchanged = counts == tuple(counter.spec.default for counter in counters)
        if size and (unchanged or all(element.name in values for element in cells.elements[:size])):
            return
        shape = (0,)
    if shape not in (counts, (size,)) or (any(counts) and not size):
        points = " and ".join(f"{prefix}{axis.name} has {n}" for axis, n in zip(axes, counts, strict=True))
        found = " by ".join(map(str, shape))
        raise InputError(
            f"{prefix}{cells.name} has {found} values, which does not fit its axes: {points} points"
        )


def checked_record(record: type[R], values: Mapping[str, float], prefix: str = "") -> R:
    """The record with the values from `values_for`, if it passes its checks across variables."""
    filled = with_values(record, values)
    for check in checks_of(filled, prefix):
        if not check.holds:
            raise InputError(str(check))
    return filled


def check_format(version: object, known: int) -> None:
    """The value of a TOML file's key `format`, or None."""
    if version is None:
        raise InputError(f"the key format is missing: start the file with format = {known}")
    if version != known or isinstance(version, bool):
        hint = ", written without quotes" if isinstance(version, str) else ""
        raise InputError(f"format = {quoted(version)} is unknown: this axlefmu reads format {known}{hint}")


def numbers_in(key: str, given: Any, si_unit: str, unit: str | None = None) -> list[float]:
    """A list of numbers and quantities, in SI. `unit` is that of the bare numbers."""

    def number(item: object) -> float:
        if isinstance(item, bool) or not isinstance(item, str | numbers.Real):
            raise InputError(f"{quoted(item)} is not a number")
        value = to_si(item if isinstance(item, str | int) else float(item), si_unit)
        return to_si(f"{value!r} {unit}", si_unit) if unit and not _unit_of(item) else value

    if not _is_list(given):
        raise InputError(f"{key} takes a list, such as [0, 10], not {quoted(given)}")
    with _errors_at(key):
        conversion(unit or si_unit, si_unit)
        return [number(item) for item in given]


def path_from(given: object, folder: Path) -> Path:
    """A path as typed in a scenario, with either kind of slash."""
    if not isinstance(given, str | Path) or "\0" in str(given) or len(str(given)) > 4000:
        raise InputError(f"{str(given)[:80]!r} is not a path")
    return folder / Path(str(given).replace("\\", "/")).expanduser()


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys and their values. A recorded input and a port's mapping each stay whole."""
    for key, value in table.items():
        if isinstance(value, dict) and not {"file", "name"} & {inner.lower() for inner in value}:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def parse_assignment(text: str) -> tuple[str, object]:
    """The two sides of "key=value". The value is a TOML number, truth value, string or list, or else text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f"{quoted(text)} must have the form key=value")
    if value.lower() in ("true", "false"):
        return key, value.lower() == "true"
    try:
        # As a list's only item, so that neither a "#" nor a line break can cut the value short.
        ((parsed,),) = tomllib.loads(f"value = [{value}]").values()
    except (ValueError, RecursionError):
        return key, value
    is_plain = isinstance(parsed, int | float | str | list | dict) and not value.endswith(",")
    return key, parsed if is_plain else value
