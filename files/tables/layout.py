"""Finding the table in a text: its header, its rows of units, and where its numbers begin."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..quantities import same_unit
from ..text import quoted
from ..unit_spelling import is_usual_unit
from .rows import (
    _SAMPLE_CHARACTERS,
    _SAMPLE_ROWS,
    SAMPLE_WIDTH,
    Row,
    delimiter_of,
    first_rows,
    is_comment,
    is_quantity,
    is_value,
)
from .titles import TIME_NAMES, endings, name_and_unit, name_key

REMARK = re.compile(r"(?i)remarks?|comments?|notes?|description|bemerkung|kommentar")
_NO_UNIT = re.compile(r"(?i)|n/?a|n\.a\.|none|no unit|unitless|#")
_UNITS_LABEL = re.compile(r"(?i)^(units?|einheit(en)?)\b\W*")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    titles: tuple[str, ...]
    """The header's cells: names, perhaps with units."""
    names: tuple[str, ...]
    units: tuple[str, ...]
    """"" where the header gives none."""
    first_line: int
    """Of the data."""
    fewest_cells: int
    """A row may leave out remarks at its end, but no number."""
    number_columns: frozenset[int] = frozenset()
    """Those that hold a number in a typical row."""
    remarks: tuple[str, ...] = ()
    """What else may name a unit: the lines around the data, and the columns of units."""
    notes: tuple[str, ...] = ()


def find_layout(text: str, path: Path, delimiter: str = "", titles: tuple[str, ...] = ()) -> Layout:
    """The header is a row of names, as wide as the data, above the first typical row of numbers.

    A `delimiter` that is given stands in no cell, so a column then needs no name. `titles` serve a file that
    has no header.
    """
    is_sure, delimiter = bool(delimiter), delimiter or delimiter_of(text, path)
    sample = first_rows(text, path, delimiter)
    try:
        return _layout(sample, path, delimiter, is_sure, titles)
    except InputError as error:
        if not sample or all(map(is_value, sample[-1][1])) or text.rstrip().count("\n") < sample[-1][0]:
            raise
        raise InputError(
            f"{path}: no table begins in its first {len(sample)} rows, and the limit above a table is "
            f"{_SAMPLE_ROWS} rows or {_SAMPLE_CHARACTERS} characters. Of those rows: {error}"
        ) from None


def _layout(sample: list[Row], path: Path, delimiter: str, is_sure: bool, titles: tuple[str, ...]) -> Layout:
    rows = [row for row in sample if not is_comment(row[1])]
    typical, (first_line, first_cells) = _typical_numbers(rows, path)
    width = max(typical) + 1
    above = [(n, _uncommented(cells, delimiter, len(first_cells))) for n, cells in sample if n < first_line]
    comments = {
        n
        for (n, cells), (_, bare) in zip(sample, above, strict=False)
        if is_comment(cells) and bare[0] != "#"
    }
    line, cells = _header(above, comments, width) or (0, [*titles, *[""] * (width - len(titles))])
    if not any(cells):
        raise InputError(
            f"{path}, line {first_line}: no header above this row names its {width} columns. "
            "Add one, with the same delimiter; if commas are decimal marks here, use semicolons"
        )
    titles = tuple(cell.strip() for cell in cells[: None if is_sure else max(_width(cells), width)])
    widest = max(len(cells) for n, cells in rows if n >= first_line)
    if delimiter == " " and len(titles) > widest + bool(REMARK.fullmatch(titles[-1])):
        raise InputError(f"{path}, line {line}: more names than columns; put a name with a space in quotes")
    # The data may begin with a row that has a gap or a fault, but it has some value in it.
    below = (row for row in above if row[0] > line and not _holds_units(row[1]))
    first_line = next(
        (n for n, cells in below if any(is_value(c) for i, c in enumerate(cells) if i in typical)), first_line
    )
    names, units = map(list, zip(*map(name_and_unit, titles), strict=True))
    just_above = max((n for n, _ in above if n < line), default=0)
    remarks = []
    for n, cells in (row for row in above if line != row[0] < first_line):
        if _gives_units(cells, _width(list(titles)), delimiter, n > line, n == just_above):
            _add_units(units, cells, [f"{path}, row {n}, column {quoted(name)}" for name in names])
        else:
            remarks.append(("# " * (n in comments) + " ".join(cells))[:SAMPLE_WIDTH].strip())
    notes = _numbers_above([row for row in rows if row[0] < line], path)
    return Layout(delimiter, titles, (*names,), (*units,), first_line, width, typical, (*remarks,), notes)


def _typical_numbers(rows: list[Row], path: Path) -> tuple[frozenset[int], Row]:
    """The columns that most often hold the numbers, and the first row that has them all."""
    patterns = [_number_columns(cells) for _, cells in rows]
    # Of patterns that are equally common the last wins, since titles come first.
    common = Counter(pattern for pattern in reversed(patterns) if pattern).most_common(1)
    if not common:
        raise InputError(f"{path} has no rows of numbers" if rows else f"{path} is empty")
    typical = common[0][0]
    return typical, next(row for row, pattern in zip(rows, patterns, strict=True) if pattern >= typical)


def _numbers_above(rows: list[Row], path: Path) -> tuple[str, ...]:
    lines = [
        line for line, cells in rows if 1 < len(_number_columns(cells)) == len([*filter(str.strip, cells)])
    ]
    if len(lines) > 1:
        raise InputError(
            f"{path}, row {lines[0]}: rows of numbers stand above the header; keep one table a file"
        )
    return tuple(f"the numbers in row {line}, above the header, are not used" for line in lines)


def _number_columns(cells: list[str]) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(cells) if is_quantity(cell))


def _width(cells: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if cell.strip()), default=0)


def _uncommented(cells: list[str], delimiter: str, data_cells: int) -> list[str]:
    """A "#" that stands alone heads a column, unless only white space parts it from the names."""
    if not is_comment(cells):
        return cells
    first, others = cells[0].lstrip("#/ "), cells[1:]
    is_a_column = not delimiter.isspace() or len(cells) == data_cells
    return [first or "#", *others] if first or is_a_column or not others else others


def _header(rows: list[Row], comments: set[int], width: int) -> Row | None:
    """The row most like names. Of equals it is the last, unless that is below a row of units."""
    ranked = []
    below_units = False
    for line, cells in rows:
        numbers = len(_number_columns(cells))
        if _width(cells) < width or 2 * numbers >= width:
            continue
        is_units = _holds_units(cells) and not _names_time(cells)
        # A first row of data with a fault in it may look like names too, but it has some number in it.
        is_names = not numbers and not is_units and line not in comments
        rank = (
            is_names,
            not numbers and _names_time(cells),
            line not in comments,
            not numbers,
            not below_units,
        )
        ranked.append((rank, line, cells))
        below_units = below_units or (is_units and len(ranked) > 1)
    return max(ranked)[1:] if ranked else None


def _names_time(cells: list[str]) -> bool:
    names = [name_and_unit(cell)[0] for cell in cells[:SAMPLE_WIDTH] if not is_usual_unit(cell)]
    stems = [*names, *(ending.before for name in names for ending in endings(name))]
    return any(name_key(stem) in (*TIME_NAMES, "duration") for stem in stems)


def _unit_in(cell: str) -> str:
    cell = _UNITS_LABEL.sub("", cell.strip())
    cell = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell
    return "" if _NO_UNIT.fullmatch(cell) else cell


def _units_among(cells: list[str]) -> tuple[int, int]:
    """How many cells are plainly units, and how many are filled."""
    filled = [cell.strip() for cell in cells if _unit_in(cell) not in ("", "1")]
    if _number_columns(filled):
        return 0, len(filled)
    return sum(cell[0] in "[(" or is_usual_unit(_unit_in(cell)) for cell in filled), len(filled)


def _holds_units(cells: list[str]) -> bool:
    units, filled = _units_among(cells)
    return units > 0 and 2 * units >= filled


def _gives_units(cells: list[str], columns: int, delimiter: str, is_below: bool, is_just_above: bool) -> bool:
    """Only if each cell is surely under its name: an empty one leaves no trace between spaces."""
    if _width(cells) > columns or (
        len(cells) < columns and (delimiter == " " or not is_below or len(cells) == 1)
    ):
        return False
    return _units_among(cells)[0] > 0 if is_below else is_just_above and _holds_units(cells)


def _add_units(units: list[str], cells: list[str], places: list[str]) -> None:
    for i, unit in enumerate(map(_unit_in, cells[: len(units)])):
        unit = "" if unit == "-" and units[i] else unit
        if (
            unit != units[i]
            and all(u and is_usual_unit(u) for u in (unit, units[i]))
            and not same_unit(unit, units[i])
        ):
            raise InputError(f"{places[i]}: the header gives two units")
        if unit and not (units[i] and is_usual_unit(units[i])):
            units[i] = unit
