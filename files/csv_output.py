"""CSV that reads back exactly, and that no spreadsheet runs."""

import csv
import io
import numbers
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

_ROWS_AT_ONCE = 1000
_NEEDS_GUARD = re.compile(r"\s*[-=+@#']|[\t\r\n]|\s*//")
"""Text that a spreadsheet would run as a formula, or that we would read as a comment or as guarded."""


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV that reads back exactly. None is an empty cell, and truth values are 1 and 0.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, which `unguarded` removes.
    """
    return "".join(_csv_blocks(header, rows))


def _csv_blocks(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    """The same in pieces, as a long run's text is larger than its rows."""
    yield _lines([header])
    if not isinstance(rows, np.ndarray):
        yield _lines(rows)
        return
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        block = rows[start : start + _ROWS_AT_ONCE]
        if block.dtype == np.float64 and block.size and np.isfinite(block).all():
            # JSON has the same shortest digits as `repr`, and pydantic's writer is seven times as fast.
            from pydantic_core import to_json

            yield to_json(block.tolist()).decode()[2:-2].replace("],[", "\n") + "\n"
        else:
            yield _lines(block.tolist())


def _lines(rows: Iterable[Iterable[object]]) -> str:
    writer = csv.writer(output := io.StringIO(), lineterminator="\n")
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
