"""What `axlefmu run` shows and writes, for the command and for a `Result` in Python."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..._drawing.page import Picture, table_as_html, write_page
from ..._drawing.text import table_as_text
from ...files.atomic import write_atomically
from ...files.claim import claim
from ..results import SUMMARY, write_results
from .summary import findings, readings, table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..judging._judged import JudgedRun

PLOT, REPORT = "plot.png", "report.html"
VERDICTS = (SUMMARY, REPORT, PLOT)
"""The files that say whether a run passed, or show it."""


def _remarks(result: "JudgedRun") -> list[str]:
    return readings(result) + [f"{kind}: {text}" for kind, text in findings(result)]


def table_text(result: "JudgedRun") -> str:
    shown = table(result)
    return "\n".join([table_as_text(shown.caption, shown.header, shown.rows), *_remarks(result)])


def table_html(result: "JudgedRun") -> str:
    return table_as_html(table(result), _remarks(result))


def plot(result: "JudgedRun") -> "Figure":
    from .picture import run_figure

    return run_figure(result)


def _write_report(result: "JudgedRun", path: Path) -> Picture:
    from .run import PLOT_CAPTION, run_page

    picture = Picture.of(plot(result), PLOT_CAPTION)
    write_page(run_page(result, picture), path)
    return picture


def write_report(result: "JudgedRun", path: str | Path = REPORT) -> Path:
    _write_report(result, Path(path))
    return Path(path)


def write_all(result: "JudgedRun", folder: str | Path, rows_are_written: bool = False) -> Path:
    """Each variant's CSV, the summary, the report and the plot."""
    with claim(folder := Path(folder), VERDICTS):
        write_results(result, folder, rows_are_written)
        write_atomically(folder / PLOT, _write_report(result, folder / REPORT).png)
    return folder
