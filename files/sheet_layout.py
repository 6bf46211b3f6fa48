"""Finding the table in a text: its delimiter, its header, its units and its decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from .errors import InputError
from .numerals import DecimalMark, unit_after_number
from .sheet_units import are_equal, mentions, name_and_unit
from .text import quoted
from .unit_spelling import is_usual_unit

LONGEST_LINE = 100_000
_SAMPLE_ROWS = 300
"""The header must be among this many rows."""
_SAMPLE_CHARACTERS = 50_000
_SAMPLE_WIDTH = 500
_QUOTED_CELL = re.compile(r'(?<![^\n\t;|, ])"((?:[^"]|"")*+)"')
_DELIMITERS = "\t;|, "
"""In order of trust: a comma may be a decimal mark, and a space may stand before a unit."""
_DECLARED_DELIMITER = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_SPREADSHEET_ERROR = re.compile(r"#{4,}|#[A-ZÄÖÜ/0]+[!?]?")
_NO_UNIT = re.compile(r"(?i)|n/?a|n\.a\.|none|no unit|unitless|#")
_UNITS_LABEL = re.compile(r"(?i)^(units?|einheit(en)?)\b\W*")
_WHOLE_NUMBER = re.compile(r"(?<![^\s|\"])[-+]?\d+(?![^\s|\"])")
REMARK = re.compile(r"(?i)remarks?|comments?|notes?|description|bemerkung|kommentar")
_CLOCK = re.compile(r"(\d[\w./-]{6,9}\d[ T])?\d{1,3}:\d\d\b.{0,25}")
TIME_NAMES = (
    *("time", "t", "timestamp", "timestamps", "zeit"),
    *(
        "cycsecs",
        "cyc_secs",
        "test_time",
        "elapsed_time",
        "time_stamp",
        "tout",
        "seconds",
        "secs",
        "datetime",
    ),
)
"""The first of these that a recording has is its time."""

Row = tuple[int, list[str]]
"""A line number and the cells that begin on that line."""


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
    """The other lines above the data."""
    notes: tuple[str, ...] = ()


def lines_of(text: str, path: Path) -> Iterator[str]:
    """Lines with their ends, one at a time, so that a large file is never held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > LONGEST_LINE:
            line = text.count("\n", 0, start) + 1
            raise InputError(f"{path}, line {line}: longer than the limit of {LONGEST_LINE} characters")
        yield text[start:end]
        start = end


def rows_of(text: str, path: Path, delimiter: str) -> Iterator[Row]:
    """Every row that is not blank, comments included."""
    lines = lines_of(text, path)
    if delimiter == " ":
        lines = (re.sub(r"(?<=[^\])\s])\s++(?=[\[(])", "", line.strip()).replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    odd_quotes = text.count('"') % 2
    line = 1
    try:
        for cells in reader:
            if odd_quotes and any("\n" in cell for cell in cells):
                raise csv.Error
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}, line {line}: a quotation mark is never closed") from None


def is_comment(cells: list[str]) -> bool:
    first = cells[0].strip()
    if not first.startswith(("#", "//")):
        return False
    return not (_SPREADSHEET_ERROR.fullmatch(first) and any(map(is_value, cells[1:])))


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a time, or stands for one that is missing."""
    cell = cell.strip()
    return _is_quantity(cell) or cell.lower() == "nan" or _SPREADSHEET_ERROR.fullmatch(cell) is not None


def find_layout(text: str, path: Path, delimiter: str = "", titles: tuple[str, ...] = ()) -> Layout:
    """The header is a row of names, as wide as the data, above the first typical row of numbers.

    A `delimiter` that is given stands in no cell, so a column then needs no name. `titles` serve a file that
    has no header.
    """
    is_sure, delimiter = bool(delimiter), delimiter or _delimiter(text, path)
    sample = _sample(text, path, delimiter)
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
            "Add one; if commas are decimal marks here, separate the columns with semicolons"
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
            remarks.append(("# " * (n in comments) + " ".join(cells))[:_SAMPLE_WIDTH].strip())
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


def _sample(text: str, path: Path, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    size = 0
    for row in islice(rows_of(text, path, delimiter), _SAMPLE_ROWS):
        rows.append(row)
        size += sum(map(len, row[1])) + len(row[1])
        if size > _SAMPLE_CHARACTERS and len(rows) > 20:
            break
    return rows


def _delimiter(text: str, path: Path) -> str:
    if (declared := _DECLARED_DELIMITER.match(text[:100])) and declared[1] != '"':
        return declared[1]
    start = _QUOTED_CELL.sub(lambda cell: "0" if _is_quantity(cell[1]) else "x", text[: 3 * LONGEST_LINE])
    lines = [line[:_SAMPLE_WIDTH] for line in start.split("\n", 2 * _SAMPLE_ROWS)[: 2 * _SAMPLE_ROWS]]
    votes = {mark: sum(_is_split_by(line, mark) for line in lines) for mark in _DELIMITERS}
    likely = [mark for mark in _DELIMITERS if 2 * votes[mark] > max(votes.values())]
    # A mark inside a column of remarks splits every row too, but not the header.
    in_header = (mark for mark in likely if any(_is_header(line, mark) for line in lines))
    return next(in_header, likely[0] if likely else ",")


def _is_header(line: str, delimiter: str) -> bool:
    cells = line.strip().split(delimiter)
    return len(cells) > 1 and not any(
        _is_quantity(cell) for cell in re.split(f"[,;{re.escape(delimiter)}]", line)
    )


def _is_split_by(line: str, delimiter: str) -> bool:
    cells = [cell.strip() for cell in line.split(delimiter) if cell.strip()]
    return (
        len(cells) > 1
        and not is_comment(cells)
        and cells[0][-1] not in ",;"
        and any(map(_is_quantity, cells))
    )


def _is_quantity(cell: str) -> bool:
    unit = unit_after_number(cell)
    if unit is None or cell.strip().lower().startswith(("1/m", "1/s", "1/h")):
        return False
    return is_usual_unit(unit) or _CLOCK.fullmatch(cell.strip()) is not None


def _number_columns(cells: list[str]) -> frozenset[int]:
    return frozenset(i for i, cell in enumerate(cells) if _is_quantity(cell))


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
    names = [name_and_unit(cell)[0] for cell in cells[:_SAMPLE_WIDTH] if not is_usual_unit(cell)]
    stems = [*names, *(m.before for name in names for m in mentions(name) if not m.words_after)]
    return any(stem.lower().replace(" ", "_") in (*TIME_NAMES, "duration") for stem in stems)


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
            and not are_equal(unit, units[i])
        ):
            raise InputError(f"{places[i]}: the header gives two units")
        if unit and not (units[i] and is_usual_unit(units[i])):
            units[i] = unit


def decimal_mark(body: str, delimiter: str) -> DecimalMark:
    """The mark that the unambiguous numbers show. With none, it is open where points may group thousands."""
    commas = '"' in body and _shows(body, ",", '"', '[" ]') if delimiter == "," else _shows(body, ",")
    # Between semicolons points may always group digits; between tabs or spaces, if other numbers have none.
    if (
        not commas
        and delimiter != ";"
        and (delimiter == "," or "." not in body or not _WHOLE_NUMBER.search(body))
    ):
        return "."
    points = _shows(body, ".", *(("(?:^|[,\n]) ?", r"(?![\d.])") if delimiter == "," else ()))
    return "" if commas == points else "," if commas else "."


def _shows(body: str, mark: str, before: str = r"(?<![\w.,:])", after: str = r"(?![\d.,])") -> bool:
    """Whether some number has the mark where it cannot be grouping thousands."""
    m = re.escape(mark)
    grouped = (
        rf"\d{{1,3}}(?:[^\w\n\t;|{m}]\d{{3}}){{1,6}}{m}\d+" if mark == "," else r"\d{1,3}(?:,\d{3}){1,6}\.\d+"
    )
    telling = rf"(?:0|\d{{4,20}}){m}\d+|\d{{1,3}}{m}(?:\d\d?|\d{{4,}}|\d+[eE][-+]?\d+)|{grouped}"
    return mark in body and re.search(rf"{before}[-+]?(?:{telling}){after}", body) is not None
