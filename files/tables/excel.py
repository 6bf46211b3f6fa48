"""Excel workbooks. A sheet becomes text, so that its header and its units are found as in any table."""

import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from ._formats import NO_RESULT, UNREADABLE, number_shown
from .binary import check_unpacked_size
from .rows import decimal_mark
from .sheet import Sheet
from .text import sheet_in_text

MOST_WORKBOOK_CELLS = 2_000_000
_TAG = re.compile(rb"<(?:\w+:)?(c|f|row|si)[\s/>]")
"""Of a cell, a formula, a row or a shared text."""
_STALE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")

_Rows = Iterable[Iterable[tuple[Any, str]]]
"""Each cell's value and number format."""


def sheet_in_workbook(data: bytes, path: Path, name: str | None) -> Sheet:
    """The sheet of this name, or else the only one that holds a table."""
    notes: list[str] = []
    sheets = _xlsx_sheets(data, path) if data.startswith(b"PK") else _xls_sheets(data, notes)
    if name:
        found = next((title for title in sheets if title.casefold() == name.casefold()), None)
        if found is None:
            raise InputError(f"{path}: {unknown_name('sheet', name, sheets)}")
        sheets = {found: sheets[found]}
    counter = count(1)
    texts = {title: _text(rows(), path, counter) for title, rows in sheets.items()}
    tables = {}
    for title, (text, typed) in texts.items():
        with suppress(*([InputError] if len(texts) > 1 else [])):
            place = path.with_name(f"{path.name}#{title}") if len(texts) > 1 or name else path
            tables[title] = _table(text, place, typed)
    if len(tables) != 1:
        titles = list(tables or sheets)
        raise InputError(
            f"{path} has {len(tables)} tables, among the sheets {', '.join(map(repr, titles[:10]))}; "
            f'choose one, as in "{path.name}#{titles[0]}", or by a recording\'s key sheet'
        )
    ((title, table),) = tables.items()
    if others := [other for other, (text, _) in texts.items() if other != title and re.search(r"\de0", text)]:
        table.note(f"the numbers on the sheets {', '.join(map(repr, others[:10]))} are not used")
    for note in notes:
        table.note(note)
    return table


def _table(text: str, place: Path, typed: str) -> Sheet:
    try:
        return sheet_in_text(text, place, delimiter="\t", decimal=decimal_mark(typed, ";"))
    except InputError as error:
        causes = (f". Of some cells: {cause}" for mark, cause in UNREADABLE.items() if mark in text)
        raise InputError(f"{error}{next(causes, '')}") from None


def _check_cells(path: Path, cells: int) -> None:
    if cells > MOST_WORKBOOK_CELLS:
        raise InputError(f"{path} has more than the limit of {MOST_WORKBOOK_CELLS} cells in a workbook")


def _xlsx_sheets(data: bytes, path: Path) -> dict[str, Callable[[], _Rows]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:  # which never unpacks more than is declared
        check_unpacked_size(path, sum(member.file_size for member in archive.infolist()))
        if not (books := [name for name in archive.namelist() if name.endswith("workbook.xml")]):
            raise InputError(f"{path} is an archive, but no Excel workbook: save it as .xlsx or CSV")
        # Counting tags takes a second, where parsing them would take a minute.
        tags: Counter[bytes] = Counter()
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            with archive.open(name) as member:
                while piece := member.read(1 << 20):
                    tags.update(_TAG.findall(piece))
                    _check_cells(path, max(tags.values(), default=0))
        is_stale = bool(_STALE.search(archive.read(books[0])))
    from openpyxl import load_workbook  # type: ignore[import-untyped]

    def cells(title: str, of_results: bool) -> Any:
        book = opened(of_results)
        book[title].reset_dimensions()  # some programs write a wrong size, which would cut rows off
        return book[title].iter_rows()

    @cache
    def opened(of_results: bool) -> Any:
        return load_workbook(io.BytesIO(data), read_only=True, data_only=of_results, keep_links=False)

    def read(cell: Any, source: Any) -> tuple[Any, str]:
        # A script leaves a formula's result out, or writes 0 and asks for it to be calculated on loading.
        is_blank = cell.data_type == "n" and (cell.value is None or (is_stale and cell.value == 0))
        return NO_RESULT if is_blank and source.data_type == "f" else cell.value, cell.number_format or ""

    def rows(title: str) -> _Rows:
        if not tags[b"f"]:
            return (map(read, row, row) for row in cells(title, True))
        return (map(read, *both) for both in zip(cells(title, True), cells(title, False), strict=True))

    return {sheet.title: partial(rows, sheet.title) for sheet in opened(True).worksheets}


def _xls_sheets(data: bytes, notes: list[str]) -> dict[str, Callable[[], _Rows]]:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def read(cell: Any) -> tuple[Any, str]:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value], ""
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            notes[:] = ["its formulas with an empty or no stored result count as empty cells"]
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment, ""
        return cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str

    def rows(sheet: Any) -> _Rows:
        return (map(read, row) for row in sheet.get_rows())

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _text(rows: _Rows, path: Path, counter: Iterator[int]) -> tuple[str, str]:
    """The sheet with tabs between its cells, and those cells alone that were typed as text."""
    lines, typed, size = [], [], 0
    for row in rows:
        cells = []
        for value, number_format in [*row] or [(None, "")]:
            _check_cells(path, next(counter))
            cells.append(_cell(value, number_format))
            if isinstance(value, str):
                typed.append(cells[-1])
        lines.append(cells)
        size += sum(map(len, cells))
        check_unpacked_size(path, size)  # any number of cells may share one long text
    width = max(map(len, lines), default=0)
    check_unpacked_size(path, size + width * len(lines))
    return "\n".join("\t".join(cells + [""] * (width - len(cells))) for cells in lines), "\n".join(typed)


def _cell(value: Any, number_format: str) -> str:
    if isinstance(value, datetime.timedelta):
        value, number_format = value.total_seconds(), '"s"'
    if isinstance(value, int | float):
        return number_shown(float(value), number_format)
    return "" if value is None else " ".join(str(value).split()).replace('"', "″")
