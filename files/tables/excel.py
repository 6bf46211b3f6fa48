"""Excel workbooks. A sheet becomes text, so that its header and its units are found as in any table."""

import datetime
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import count
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown_name
from ..unit_spelling import is_usual_unit
from .binary import check_unpacked_size
from .rows import decimal_mark
from .sheet import Sheet
from .text import sheet_in_text

MOST_WORKBOOK_CELLS = 2_000_000
_TAG = re.compile(rb"<(?:\w+:)?(c|row|si)[\s/>]")
"""Of a cell, a row or a shared text."""
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')

_Rows = Iterable[Iterable[tuple[Any, str]]]
"""Each cell's value and number format."""


def sheet_in_workbook(data: bytes, path: Path, name: str | None) -> Sheet:
    """The sheet of this name, or else the only one that holds a table."""
    sheets = _xlsx_sheets(data, path) if data.startswith(b"PK") else _xls_sheets(data)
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
            tables[title] = sheet_in_text(text, place, delimiter="\t", decimal=decimal_mark(typed, ";"))
    if len(tables) != 1:
        titles = list(tables or sheets)
        raise InputError(
            f"{path} has {len(tables)} tables, among the sheets {', '.join(map(repr, titles[:10]))}; "
            f'choose one, as in "{path.name}#{titles[0]}", or by a recording\'s key sheet'
        )
    ((title, table),) = tables.items()
    if others := [other for other, (text, _) in texts.items() if other != title and re.search(r"\de0", text)]:
        table.note(f"the numbers on the sheets {', '.join(map(repr, others[:10]))} are not used")
    return table


def _check_cells(path: Path, cells: int) -> None:
    if cells > MOST_WORKBOOK_CELLS:
        raise InputError(f"{path} has more than the limit of {MOST_WORKBOOK_CELLS} cells in a workbook")


def _xlsx_sheets(data: bytes, path: Path) -> dict[str, Callable[[], _Rows]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:  # which never unpacks more than is declared
        check_unpacked_size(path, sum(member.file_size for member in archive.infolist()))
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise InputError(f"{path} is an archive, but no Excel workbook: save it as .xlsx or CSV")
        # Counting tags takes a second, where parsing them would take a minute.
        tags: Counter[bytes] = Counter()
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            with archive.open(name) as member:
                while piece := member.read(1 << 20):
                    tags.update(_TAG.findall(piece))
                    _check_cells(path, max(tags.values(), default=0))
    from openpyxl import load_workbook  # type: ignore[import-untyped]

    def rows(sheet: Any) -> _Rows:
        sheet.reset_dimensions()  # some programs write a wrong size, which would cut rows off
        return (((cell.value, cell.number_format or "") for cell in row) for row in sheet.iter_rows())

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets}


def _xls_sheets(data: bytes) -> dict[str, Callable[[], _Rows]]:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def read(cell: Any) -> tuple[Any, str]:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value], ""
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
        factor, unit = _unit_shown(number_format)
        digits = repr(float(value) * factor)
        return f"{digits}{'' if 'e' in digits else 'e0'}{unit}"  # an exponent rules out grouped thousands
    return "" if value is None else " ".join(str(value).split()).replace('"', "″")


@lru_cache(maxsize=256)
def _unit_shown(number_format: str) -> tuple[float, str]:
    """A cell that shows 50 % holds 0.5, whatever its header says. A format may show a unit, too."""
    positive = number_format.partition(";")[0]
    if "%" in _LITERAL.sub("", positive):
        return 100.0, " %"
    unit = "".join(map("".join, _LITERAL.findall(positive))).strip()
    return 1.0, f" {unit}" if unit.strip("-1") and is_usual_unit(unit) else ""
