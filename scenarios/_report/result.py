"""What `axlefmu run` shows and writes, for the command and for a `Result` in Python."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..._drawing.page import Picture, Table, table_as_html, write_page
from ..._drawing.text import table_as_text
from ...files.atomic import write_atomically
from ...files.claim import claim
from ..judging.expectations import Outcome, judge
from ..results import SUMMARY, figure_units, recordings, write_results
from .readings import metric_reading, titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..judging._judged import JudgedRun

PLOT, REPORT = "plot.png", "report.html"
VERDICTS = (SUMMARY, REPORT, PLOT)
"""The files that say whether a run passed, or show it."""


def table(result: "JudgedRun") -> Table:
    """A row for each variant, in engineers' units."""
    header, units, variants = result.scenario.header, figure_units(result), result.variants.values()
    columns: dict[str, list[str | float]] = {}
    for name in header.metrics:
        if values := [variant.metrics[name] for variant in variants if name in variant.metrics]:
            shown = metric_reading(result.scenario, name, units[name], values)
            cells = (shown.show(v.metrics[name]) if name in v.metrics else "" for v in variants)
            columns[titled(name, shown.name)] = list(cells)
    made = [sum(variant.energy.made.values(), 0.0) for variant in variants]
    words = [variant.verdict.word for variant in variants]
    rows = [list(row) for row in zip(result.variants, *columns.values(), made, words, strict=True)]
    timing = f"{header.stop_time:g} s in steps of {header.step * 1e3:g} ms"
    title = f"{result.scenario.name}: {timing}, {result.flavour} FMUs"
    return Table(["variant", *columns, "coupling (J)", "verdict"], rows, title)


def outcomes(result: "JudgedRun") -> list[Outcome]:
    """The expectations' outcomes, in the units of the table."""
    scenario, metrics = result.scenario, {name: variant.metrics for name, variant in result.variants.items()}
    units = {
        name: metric_reading(scenario, name, unit, (each.get(name, 0.0) for each in metrics.values()))
        for name, unit in figure_units(result).items()
    }
    return list(judge(scenario.header, scenario.variants, metrics, units))


def findings(result: "JudgedRun") -> list[tuple[str, str]]:
    """Each warning and failure, after its kind."""
    variants = result.variants.items()
    found = [("warning", text) for text in dict.fromkeys(text for _, v in variants for text in v.warnings)]
    for name, variant in variants:
        if not variant.verdict.trusted:
            found.append((variant.verdict.word, f"{name}: {variant.verdict}"))
    unmet = (outcome for outcome in outcomes(result) if not outcome.met)
    return found + [("failed", f"{each.name}, variant {each.variant}: {each.message}") for each in unmet]


def readings(result: "JudgedRun") -> list[str]:
    """How each recorded input was read."""
    lines = (line for name in result.variants for line in recordings(result.scenario.variants[name]))
    return [f"Recorded: {line}" for line in dict.fromkeys(lines)]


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
