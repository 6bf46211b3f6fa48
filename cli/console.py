"""What every command prints with. Users' text is never read as markup."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

FAILED = 1
"""Exit status: an expectation failed, or the result cannot be trusted."""
BAD_INPUT = 2

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(message: str) -> None:
    out.print(message, soft_wrap=True)


def complain(kind: str, message: str) -> None:
    """One line on standard error, such as `warning: ...`."""
    colour = "yellow" if kind in ("warning", "changed") else "red"
    err.print(Text.assemble((f"{kind}: ", f"bold {colour}"), message), soft_wrap=True)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Numbers get four significant digits. The table outgrows the terminal rather than cut one."""
    out.print(_table(title, header, rows), crop=False)


def table_as_text(title: str, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> str:
    plain = Console(file=(text := io.StringIO()), force_jupyter=False, color_system=None)
    plain.print(_table(title, header, rows), crop=False)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines()).rstrip()


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> Table:
    table = Table(title=Text(title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    body = [list(row) for row in rows]
    for i, name in enumerate(header):
        numeric = any(not isinstance(row[i], str) for row in body)
        table.add_column(Text(name), justify="right" if numeric else "left")
    for row in body:
        table.add_row(*(Text(cell if isinstance(cell, str) else four_digits(cell)) for cell in row))
    width = out.measure(table, options=out.options.update(max_width=10_000)).maximum
    table.width = max(width, len(title))
    return table


def four_digits(number: float) -> str:
    return f"{number:.0f}" if 1e4 <= abs(number) < 1e9 else f"{number + 0.0:.4g}"


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A function to call with what is being done and the share of it that is done.

    A terminal shows a bar. A log gets one line for each new label.
    """
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    with Progress(
        *columns, TimeElapsedColumn(), console=err, transient=True, disable=not err.is_terminal
    ) as bar:
        task = bar.add_task("", total=1.0)

        def report(label: str, done: float) -> None:
            if not err.is_terminal and label != bar.tasks[0].description:
                err.print(label, soft_wrap=True)
            bar.update(task, description=label, completed=done)

        yield report
