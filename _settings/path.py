"""A driver's path: `{ x = [...], y = [...] }`, or `{ file }` with the columns x and y."""

import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..files.errors import InputError, unknown_name
from ..files.text import quoted
from ..models.car.path import path_values
from .settings import numbers_in, path_from

_KEYS = ("x", "y", "file", "unit", "sheet")
_FAR_ASIDE, _ELSEWHERE = 5.0, 100.0
"""In metres from the car's start. A path in a map's coordinates is elsewhere."""
_ASKEW = math.radians(45)


def read_path(given: object, folder: Path) -> tuple[dict[str, float], list[str]]:
    """The values of `Driver`'s tables, and warnings. `false` is no path."""
    if given is False:
        return {}, []
    if not isinstance(given, dict):
        raise InputError(f'it takes {{ x = [...], y = [...] }} or {{ file = "..." }}, not {quoted(given)}')
    for key in given.keys() - _KEYS:
        raise unknown_name("key", key, _KEYS)
    notes: list[str] = []
    x, y = _from_file(given, folder, notes) if "file" in given else (_listed(given, axis) for axis in "xy")
    values = _values(tuple(x), tuple(y))
    return values, notes + _start_notes(values)


@lru_cache(maxsize=8)
def _values(x: tuple[float, ...], y: tuple[float, ...]) -> dict[str, float]:
    """Thinning a long path is slow, and each variant and case would do it again."""
    try:
        return path_values(x, y)
    except ValueError as error:
        raise InputError(str(error)) from None


def _text(given: Mapping[str, Any], key: str, default: str | None = None) -> Any:
    if not isinstance(given.get(key, ""), str):
        raise InputError(f"{key} takes a name here, not {quoted(given[key])}")
    return given.get(key, default)


def _listed(given: Mapping[str, Any], axis: str) -> list[float]:
    if axis not in given:
        raise InputError(f"{axis} is missing")
    return numbers_in(axis, given[axis], "m", _text(given, "unit"))


def _from_file(given: Mapping[str, Any], folder: Path, notes: list[str]) -> list[list[float]]:
    from ..files.sheets import read_sheet

    names = [_text(given, axis, axis) for axis in "xy"]
    sheet = read_sheet(path_from(given["file"], folder), sheet=_text(given, "sheet"), beside=names[0])
    columns = [sheet.column(name, "m", given=_text(given, "unit")).tolist() for name in names]
    notes += sheet.notes
    return columns


def _start_notes(values: Mapping[str, float]) -> list[str]:
    (x, y), (next_x, next_y) = ([values[f"path_{axis}.value[{i}]"] for axis in "xy"] for i in (1, 2))
    heading = math.atan2(next_y - y, next_x - x)
    aside = x * math.sin(heading) - y * math.cos(heading)
    if abs(aside) <= _FAR_ASIDE and abs(heading) <= _ASKEW:
        return []
    fault = (
        f"the path starts at x = {x:g}, y = {y:g} m, heading {math.degrees(heading):.0f}°, but the car "
        "starts at 0, 0 and heads along x: shift and turn the path"
    )
    if abs(aside) > _ELSEWHERE:
        raise InputError(fault)
    return [fault + ", or reverse along it" * (abs(heading) > math.pi - _ASKEW)]
