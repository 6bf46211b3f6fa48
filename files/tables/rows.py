"""A text as rows of cells: its delimiter, its decimal mark, and which cells are numbers."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ..errors import InputError
from ..numerals import DecimalMark, unit_after_number
from ..unit_spelling import is_usual_unit

LONGEST_LINE = 100_000
SAMPLE_WIDTH = 500
_SAMPLE_ROWS = 300
"""The header must be among this many rows."""
_SAMPLE_CHARACTERS = 50_000
_QUOTED_CELL = re.compile(r'(?<![^\n\t;|, ])"((?:[^"]|"")*+)"')
_DELIMITERS = "\t;|, "
"""In order of trust: a comma may be a decimal mark, and a space may stand before a unit."""
_DECLARED_DELIMITER = re.compile(r'\s*"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_SPREADSHEET_ERROR = re.compile(r"#{4,}|#[A-ZÄÖÜ/0]+[!?]?")
_WHOLE_NUMBER = re.compile(r"(?<![^\s|\"])[-+]?\d+(?![^\s|\"])")
_CLOCK = re.compile(r"(\d(?:[\w./-]{6,9}|\d? \w{3} \d{3})\d[ T])?\d{1,3}:\d\d\b.{0,25}")

Row = tuple[int, list[str]]
"""A line number and the cells that begin on that line."""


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
    return is_quantity(cell) or cell.lower() == "nan" or _SPREADSHEET_ERROR.fullmatch(cell) is not None


def first_rows(text: str, path: Path, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    size = 0
    for row in islice(rows_of(text, path, delimiter), _SAMPLE_ROWS):
        rows.append(row)
        size += sum(map(len, row[1])) + len(row[1])
        if size > _SAMPLE_CHARACTERS and len(rows) > 20:
            break
    return rows


def delimiter_of(text: str, path: Path) -> str:
    if (declared := _DECLARED_DELIMITER.match(text[:100])) and declared[1] != '"':
        return declared[1]
    start = _QUOTED_CELL.sub(lambda cell: "0" if is_quantity(cell[1]) else "x", text[: 3 * LONGEST_LINE])
    lines = [line[:SAMPLE_WIDTH] for line in start.split("\n", 2 * _SAMPLE_ROWS)[: 2 * _SAMPLE_ROWS]]
    votes = {mark: sum(_is_split_by(line, mark) for line in lines) for mark in _DELIMITERS}
    likely = [mark for mark in _DELIMITERS if 2 * votes[mark] > max(votes.values())]
    # A mark inside a column of remarks splits every row too, but not the header.
    in_header = (mark for mark in likely if any(_is_header(line, mark) for line in lines))
    return next(in_header, likely[0] if likely else ",")


def _is_header(line: str, delimiter: str) -> bool:
    cells = line.strip().split(delimiter)
    return len(cells) > 1 and not any(
        is_quantity(cell) for cell in re.split(f"[,;{re.escape(delimiter)}]", line)
    )


def _is_split_by(line: str, delimiter: str) -> bool:
    cells = [cell.strip() for cell in line.split(delimiter) if cell.strip()]
    return (
        len(cells) > 1 and not is_comment(cells) and cells[0][-1] not in ",;" and any(map(is_quantity, cells))
    )


def is_quantity(cell: str) -> bool:
    unit = unit_after_number(cell)
    if unit is None or cell.strip().lower().startswith(("1/m", "1/s", "1/h")):
        return False
    return is_usual_unit(unit) or _CLOCK.fullmatch(cell.strip()) is not None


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
