"""Numbers and tables as text."""

import io
import math
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text


def table_as_text(title: str, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    plain = Console(file=(text := io.StringIO()), force_jupyter=False, color_system=None)
    plain.print(rich_table(title, header, rows), crop=False)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).rstrip()


def rich_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> Table:
    table = Table(title=Text(title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    body = [list(row) for row in rows]
    for i, name in enumerate(header):
        numeric = any(not isinstance(row[i], str) for row in body)
        table.add_column(Text(name), justify="right" if numeric else "left")
    for row in body:
        texts = (x if isinstance(x, str) else "–" if math.isnan(x) else four_digits(x) for x in row)
        table.add_row(*map(Text, texts))
    table.width = max(Console(width=10_000).measure(table).maximum, len(title))
    return table


def four_digits(number: float) -> str:
    return f"{number:.0f}" if 1e4 <= abs(number) < 1e9 else f"{number + 0.0:.4g}"
