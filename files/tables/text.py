"""The rows of a table in text, as people, loggers and spreadsheets save them."""

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..csv_output import unguarded
from ..errors import InputError
from ..numerals import DecimalMark, split_quantity
from ..text import quoted
from ._formats import UNREADABLE
from .layout import REMARK, Layout, find_layout
from .rows import Row, decimal_mark, is_comment, is_value, lines_of, rows_of
from .sheet import MOST_CELLS, MOST_LINES, Cells, Sheet

_MOST_UNITS = 20
"""In the cells of one column."""
_MOST_REMARKS = 300
_OF_UNITS = re.compile(r"(?i)(?:(.+?)[ _.-]?)?(?:units?|einheit)")
"""The name of a column that holds another's unit."""
_GAPS = ("", "nan")
_NUMBERED_LABEL = re.compile(r"#\d{1,3}( .*)?")
_SUMMARY = re.compile(r"(?i)\W*(total|sum|summe|gesamt|mean|average|avg|mittelwert)\W*")
_WORD = re.compile(r"(?i)(?!nan|null|none|inf)[^\W\d]{2}")
_SPLIT_NUMBER = re.compile(r"^[^.]*(?<![^|])[-+]?\d+\|\d+(\|[^.]*)?$|(?<![^|])[-+]?[1-9]\d{0,2}\|\d{3}[|.]")
"""In cells joined by bars: a decimal comma in a row without points, or grouped thousands."""


@dataclass
class _Aside:
    """Of the rows among and below the data that are no data."""

    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def sheet_in_text(
    text: str,
    path: Path,
    *,
    delimiter: str = "",
    decimal: DecimalMark | None = None,
    titles: tuple[str, ...] = (),
) -> Sheet:
    """The delimiter and the decimal mark are found, unless given. `titles` serve a file with no header."""
    line_count = text.count("\n")
    if line_count > MOST_LINES:
        raise InputError(f"{path} has more than the limit of {MOST_LINES} lines")
    layout = find_layout(text, path, delimiter, titles)
    if line_count * len(layout.names) > MOST_CELLS:
        raise InputError(f"{path} has more than the limit of {MOST_CELLS} cells")
    body = text.split("\n", layout.first_line - 1)[-1].rstrip()
    mark = decimal_mark(body, layout.delimiter) if decimal is None else decimal
    aside = _Aside()
    rows = _data_rows(text, path, layout, aside)
    lines, columns = _read_clean(body, path, layout, mark) or _read_by_cell(rows, len(layout.names), mark)
    if not len(lines):
        raise InputError(f"{path} has no rows of numbers")
    ends_in_remarks = REMARK.fullmatch(layout.names[-1]) or not np.isfinite(columns[-1].numbers).all()
    if ends_in_remarks and layout.delimiter in ", " and len(columns) > 2:
        _refuse_spills(text, path, layout)

    def texts(i: int) -> list[str]:
        rows = _data_rows(text, path, layout, _Aside())
        return [unguarded(cells[i]) if i < len(cells) else "" for _, cells in rows]

    names, notes = (
        tuple(map(unguarded, layout.names)),
        [f"{path}: {n}" for n in (*layout.notes, *aside.notes)],
    )
    for i, name in enumerate(names):
        if owner := _OF_UNITS.fullmatch(name):
            aside.remarks += (f"{owner[1] or 'units'}: {unit}" for unit in dict.fromkeys(texts(i)))
    whole = replace(layout, remarks=(*layout.remarks, *aside.remarks[:_MOST_REMARKS]))
    return Sheet(path, names, lines, whole, columns.__getitem__, texts, notes=notes)


def _read_clean(
    body: str, path: Path, layout: Layout, decimal: DecimalMark
) -> tuple[NDArray[np.int64], list[Cells]] | None:
    """NumPy's fast reader, for a body that is a full grid of bare numbers. None for any other."""
    if (decimal != "." and "." in body) or (decimal == "," == layout.delimiter):
        return None
    lines = lines_of(body.replace(",", ".") if decimal == "," else body, path)
    try:
        grid = np.loadtxt(lines, delimiter=layout.delimiter.strip(" ") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    if grid.shape != (body.count("\n") + 1, len(layout.names)):
        return None
    return layout.first_line + np.arange(len(grid), dtype=np.int64), [Cells(numbers) for numbers in grid.T]


def _data_rows(text: str, path: Path, layout: Layout, aside: _Aside) -> Iterator[Row]:
    """Without comments, and without the footer: the last rows, if they have text where numbers belong."""
    first = min(layout.number_columns, default=0)
    footer: list[Row] = []
    commented: list[int] = []
    before = layout.first_line
    for line, cells in rows_of(text, path, layout.delimiter):
        if line < layout.first_line:
            continue
        if is_comment(cells) and not (first and _NUMBERED_LABEL.fullmatch(cells[0].strip())):
            if all(i < len(cells) and is_value(cells[i].lstrip("#/ ")) for i in layout.number_columns):
                if first:
                    raise InputError(
                        f"{path}, row {line}: is this a comment or a label? Delete the row, or its #"
                    )
                commented.append(line)
            elif len(aside.remarks) < _MOST_REMARKS:
                aside.remarks.append(" ".join(cells))
        elif _is_footer(cells, first, is_apart=bool(footer) or line > before + 1):
            footer.append((line, cells))
        else:
            yield from (_whole(row, path, layout) for row in (*footer, (line, cells)))
            footer.clear()
        before = line
    if commented:
        aside.notes.append(f"{len(commented)} rows of numbers are commented out, from row {commented[0]}")
    if footer:
        lines = [" ".join(cells) for _, cells in footer]
        aside.notes.append(f"the rows from {footer[0][0]} on are taken for a footer: {quoted(lines[0])}")
        aside.remarks += lines


def _is_footer(cells: list[str], first_number: int, is_apart: bool) -> bool:
    if first_number < len(cells) and cells[first_number].lstrip()[:1].isdigit() and not first_number:
        return False
    if any(_SUMMARY.fullmatch(cell) for cell in cells[: first_number + 1]):
        return True
    if first_number < len(cells) and is_value(cells[first_number]):
        return False
    return bool(_WORD.search(cells[0]) or not cells[0].strip("-=*_` ")) and (
        is_apart or not any(map(is_value, cells))
    )


def _whole(row: Row, path: Path, layout: Layout) -> Row:
    (line, cells), width = row, len(layout.names)
    if len(cells) < layout.fewest_cells:
        missing = quoted(layout.names[len(cells)])
        raise InputError(f"{path}, row {line}, column {missing}: the row ends after {len(cells)} cells")
    if (extra := "".join(cells[width:]).strip()) and not is_comment([extra]):
        raise InputError(
            f"{path}, row {line}, column {width + 1}: more cells than the header's {width} columns; "
            "is a delimiter inside a number or a text?"
        )
    return row


def _read_by_cell(
    rows: Iterator[Row], width: int, decimal: DecimalMark
) -> tuple[NDArray[np.int64], list[Cells]]:
    columns = [Cells() for _ in range(width)]
    lines, grid = array("q"), array("d")
    other_mark = {".": ",", ",": "."}.get(decimal)
    for row, (line, cells) in enumerate(rows):
        lines.append(line)
        cells += [""] * (width - len(cells))
        for column, cell in zip(columns, cells, strict=False):
            if column.fault:
                grid.append(math.nan)
                continue
            try:
                if other_mark is None or other_mark in cell or "_" in cell:
                    raise ValueError
                grid.append(float(cell.replace(",", ".")))
            except ValueError:
                grid.append(_unusual_cell(cell, column, row, decimal))
    for column, values in zip(columns, np.frombuffer(grid).reshape(-1, width).T, strict=True):
        column.numbers = values
    return np.frombuffer(lines, dtype=np.int64), columns


def _unusual_cell(cell: str, column: Cells, row: int, decimal: DecimalMark) -> float:
    if cell.strip().lower() in _GAPS:
        return math.nan
    try:
        if cause := UNREADABLE.get(cell):
            raise InputError(cause)
        number, unit = split_quantity(cell.strip().removeprefix("'"), decimal)
        if unit:
            column.rows_by_unit.setdefault(unit, array("q")).append(row)
        if len(column.rows_by_unit) > _MOST_UNITS:
            raise InputError(f"the column has more than {_MOST_UNITS} different units")
    except InputError as error:
        column.fault = row, str(error)
        return math.nan
    return number


def _refuse_spills(text: str, path: Path, layout: Layout) -> None:
    """A delimiter inside a number pushes the row's last number into a column of remarks, where it fits."""
    ends: dict[tuple[int, int, bool], Row] = {}  # the first row of each shape
    suspects: dict[tuple[int, int], int] = {}
    measured = {i for i, unit in enumerate(layout.units) if unit}  # a word in these is no remark, but a fault
    for line, cells in _data_rows(text, path, layout, _Aside()):
        end = next((i for i in reversed(range(len(cells))) if is_value(cells[i])), 0)
        is_remarked = bool(_WORD.match("".join(cells[end + 1 :]).strip())) and end + 1 not in measured
        ends.setdefault((end, len(cells), is_remarked), (line, cells[end + 1 :]))
        if _SPLIT_NUMBER.search("|".join(map(str.strip, cells[: end + 1]))[:2000] + "|"):
            suspects.setdefault((end, len(cells)), line)
    for (end, length), line in suspects.items():
        # Rows that end sooner with empty cells alone are a signal's gaps.
        sooner = [row for (e, n, is_remarked), row in ends.items() if e < end and (is_remarked or n < length)]
        if sooner or (end < len(layout.names) and REMARK.fullmatch(layout.names[end])):
            reach = f"further than those of row {sooner[0][0]}" if sooner else "further, into the remarks"
            word = "".join(sooner[0][1]).strip() if sooner else ""
            doubt = f"should {quoted(word)} there be a number, or is" if word else "is"
            raise InputError(
                f"{path}, row {line}: its numbers reach {reach}; {doubt} a delimiter inside one?"
            )
