"""CSV that reads back exactly, and that no spreadsheet runs."""

import csv
import io
import numbers
import re
from collections.abc import Iterable, Sequence

import numpy as np

_ROWS_AT_ONCE = 1000
_NEEDS_GUARD = re.compile(r"\s*[-=+@#']|[\t\r\n]|\s*//")
"""Text that a spreadsheet would run as a formula, or that we would read as a comment or as guarded."""


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV that reads back exactly. None is an empty cell, and truth values are 1 and 0.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, which `unguarded` removes.
    """
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(map(_cell, header))
    if isinstance(rows, np.ndarray) and rows.dtype == np.float64 and rows.size and np.isfinite(rows).all():
        # JSON has the same shortest digits as `repr`, and pydantic's writer is seven times as fast.
        from pydantic_core import to_json

        for start in range(0, len(rows), _ROWS_AT_ONCE):
            block = to_json(rows[start : start + _ROWS_AT_ONCE].tolist()).decode()
            output.write(block[2:-2].replace("],[", "\n") + "\n")
        return output.getvalue()
    if isinstance(rows, np.ndarray):
        rows = (row.tolist() for row in rows)
    writer.writerows([cell if type(cell) is float else _cell(cell) for cell in row] for row in rows)
    return output.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, numbers.Integral | np.bool_):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    text = str(value).replace("\r\n", "\n").replace("\r", "\n").replace("\x00", "\ufffd")
    return f"'{text}" if text.startswith(" ") or _NEEDS_GUARD.match(text) else text


def unguarded(cell: str) -> str:
    """A text cell as it was before `csv_text` wrote it."""
    guarded = cell.startswith("' ") or (cell.startswith("'") and _NEEDS_GUARD.match(cell, 1))
    return cell[1:] if guarded else cell
