"""Reading a table to fit to. A fit would absorb a wrong unit into its values, so none is assumed."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..analysis.vectors import Array
from ..files.errors import InputError
from ..files.quantities import conversion
from ..files.sheets import Sheet, read_sheet
from ..files.tables._columns import column_name
from ..files.text import quoted

Files = Path | str | Sequence[Path | str]
Columns = Mapping[str, str] | None
"""For each name that a fit knows, the table's own, with a unit in brackets if the table has none."""

MOST_POINTS = 100_000
_LIMIT_BYTES = 20_000_000
_LARGEST = 1e9
_OTHER_UNITS = {"N.m": "kN.m", "W": "kW", "rad/s": "rpm", "K": "degC", "m": "mm", "m/s": "km/h", "rad": "deg"}
_OTHER_UNITS |= {"N": "kN", "1": "%"}


def read_tables(data: Files, columns: Columns = None) -> list[Sheet]:
    sheets = [read_sheet(path, _LIMIT_BYTES) for path in ([data] if isinstance(data, str | Path) else data)]
    if not sheets:
        raise InputError("a fit needs a file of data")
    if (points := sum(map(len, sheets))) > MOST_POINTS:
        raise InputError(
            f"the data have {points} points, above the limit of {MOST_POINTS}: average them first"
        )
    headings = {name: _heading(text) for name, text in (columns or {}).items()}
    for own, _ in headings.values():
        if not any(own in sheet for sheet in sheets):
            sheets[0].position(own)  # raises, with the nearest names
    return [_renamed(sheet, headings) for sheet in sheets] if headings else sheets


def _heading(text: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.*?)\s*\[([^][]*)\]", text.strip())
    return (found[1], found[2]) if found else (text.strip(), "")


def _renamed(sheet: Sheet, columns: Mapping[str, tuple[str, str]]) -> Sheet:
    headings = sheet.headings
    for name, (own, unit) in columns.items():
        if own in sheet:
            if unit and (stated := sheet.unit_of(own)) and not np.allclose(conversion(unit, stated), (1, 0)):
                raise InputError(f"{sheet.path}, header, column {own!r}: it is in {stated}, not in {unit}")
            headings[sheet.position(own)] = name, unit or sheet.unit_of(own)
    return sheet.with_headings(headings)


def needed(sheet: Sheet, *spellings: str) -> str:
    """The one of these columns that the table must have."""
    if name := named(sheet, *spellings):
        return name
    raise InputError(
        f"{sheet.path}, header: no column is called {' or '.join(map(repr, spellings))}. Say which of "
        f"{', '.join(map(quoted, sheet.names[:20]))} it is, with --column {spellings[0]}=NAME"
    )


def named(sheet: Sheet, *spellings: str) -> str | None:
    """The one of these columns that the table has, if any."""
    return column_name(sheet, *spellings) if any(name in sheet for name in spellings) else None


def unread(sheet: Sheet, *taken: str | None) -> list[str]:
    """The names of the other columns."""
    positions = {sheet.position(name) for name in taken if name}
    return [name for i, name in enumerate(sheet.names) if name and i not in positions]


def _note_unread(sheet: Sheet, *taken: str | None) -> list[str]:
    """The same, with a warning: one of them may be what the fit lacks, under another name."""
    if others := unread(sheet, *taken):
        sheet.note(f"the fit does not use {', '.join(map(quoted, others))}. --column NAME=OWN renames one")
    return others


def has_unit(sheet: Sheet, name: str, unit: str) -> bool:
    """Whether the file says what the column is in. Zeros of a unit with no offset need not."""
    other = _OTHER_UNITS.get(unit, f"k{unit}")
    return np.array_equal(sheet.column(name, unit, assumed=unit), sheet.column(name, unit, assumed=other))


def measured(sheet: Sheet, name: str, unit: str) -> Array:
    """A column in this SI unit. The file must give its own."""
    if not has_unit(sheet, name, unit):
        usual = _OTHER_UNITS[unit] if unit in ("rad/s", "K", "m/s", "rad") else unit
        raise InputError(f'{sheet.path}, header, column {name!r}: no unit; write it as in "{name} [{usual}]"')
    return _sane(sheet, name, sheet.column(name, unit, assumed=unit))


def share(sheet: Sheet, name: str, most: float) -> Array:
    """A pure number. With no unit, one above `most` is taken for per cent that lost its sign."""
    values = sheet.column(name, "1", assumed="1")
    if not has_unit(sheet, name, "1"):
        sheet.require(name, np.abs(values) <= most, f'above {most:g}; for per cent, write "{name} [%]"')
    return _sane(sheet, name, values)


def _sane(sheet: Sheet, name: str, values: Array) -> Array:
    sheet.require(name, np.abs(values) <= _LARGEST, "too large for a measurement")
    return values


def remarks(sheets: Sequence[Sheet]) -> list[str]:
    """What reading left out or doubted. Ask once all columns are taken."""
    return [note for sheet in sheets for note in sheet.notes]
