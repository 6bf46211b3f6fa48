"""Numeric tables with a header: text, Excel workbooks, MATLAB's MAT files and ASAM MDF.

sheet = read_sheet(path)
speed = sheet.column("speed", "rad/s")  # from "Speed [rpm]" or "speed_rpm", say
raise InputError(f"{sheet.place(row, 'speed')}: must not be negative")
"""

from contextlib import suppress
from pathlib import Path

from .csv_output import csv_text, unguarded
from .errors import InputError
from .tables.sheet import MOST_CELLS, MOST_LINES, Sheet
from .text import read_bytes, read_text
from .unchanged import read_once

__all__ = ["LIMIT_BYTES", "MOST_CELLS", "MOST_LINES", "Sheet", "csv_text", "read_sheet", "unguarded"]

LIMIT_BYTES = 100_000_000
_ALWAYS_TEXT = (".csv", ".txt", ".tsv", ".vtlm", ".vdri")
_SIGNATURES = {
    b"PK\x03\x04": "Excel",
    b"\xd0\xcf\x11\xe0": "Excel",
    b"MATLAB 5.0 MAT": "MAT",
    b"MATLAB 7.3 MAT": "MAT",
    b"MDF     ": "MDF",
    b"UnFinMF ": "MDF",
}


def read_sheet(
    path: Path | str, limit_bytes: int = LIMIT_BYTES, *, sheet: str | None = None, beside: str | None = None
) -> Sheet:
    """The table in a file. It has a header and at least one row.

    `sheet` names one of a workbook's, and so does a path such as "rig.xlsx#Run 2". In a MAT or MDF file,
    whose signals may differ in their times, the rows are those of the signal `sheet`, or else `beside`.
    """
    path = Path(path)
    stem, mark, part = path.name.rpartition("#")
    with suppress(OSError, ValueError):
        if mark and stem and not path.exists() and path.with_name(stem).exists():
            path, sheet = path.with_name(stem), sheet or part
    kind = _kind(path)
    if sheet and kind == "text":
        raise InputError(f"{path} is no workbook, so it has no sheet {sheet!r}")
    return _read(path, kind, limit_bytes, sheet or (beside if kind in ("MAT", "MDF") else None))


def _kind(path: Path) -> str:
    """Told by the first bytes, since loggers write text as .xls, and MDF as .dat."""
    if path.suffix.lower() in _ALWAYS_TEXT:
        return "text"
    start = _first_bytes(path)
    unsigned = "MAT" if path.suffix.lower() == ".mat" and b"\0" in start else "text"  # version 4 has none
    return next((kind for signature, kind in _SIGNATURES.items() if start.startswith(signature)), unsigned)


@read_once
def _first_bytes(path: Path) -> bytes:
    with suppress(OSError, ValueError):  # whoever reads the file will say what is wrong
        if path.is_file():
            with path.open("rb") as file:
                return file.read(16)
    return b""


@read_once
def _read(path: Path, kind: str, limit_bytes: int, part: str | None) -> Sheet:
    """Each format's reader is imported when it is needed, so that commands start without them."""
    if kind == "text":
        from .tables.dialects import sheet_in_any_text

        return sheet_in_any_text(read_text(path, limit_bytes), path)
    from .tables.binary import library_errors

    with library_errors(path, kind):
        if kind == "MDF":
            from .tables.mdf import sheet_in_mdf

            return sheet_in_mdf(path, part)
        if kind == "MAT":
            from .tables.matlab import sheet_in_mat

            return sheet_in_mat(read_bytes(path, limit_bytes), path, part)
        from .tables.excel import sheet_in_workbook

        return sheet_in_workbook(read_bytes(path, limit_bytes), path, part)
