"""What every command prints with. Users' text is never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from .._drawing.text import rich_table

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
    out.print(rich_table(title, header, rows), crop=False)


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
