"""A sweep's result in words, tables and an HTML page."""

import math
from dataclasses import replace

from matplotlib.figure import Figure

from ..._drawing.page import Charts, Page, Picture, Section, Table
from ..._drawing.plots import figure_of
from .._report.parameters import parameters_section
from ._charts import MOST_KEYS, labelled, metric_readings, shown, sweep_charts
from .table import Row, Sweep

MOST_ROWS = 2000
MOST_FINDINGS = 20


def verdict(result: Sweep) -> str:
    counts = result.counts()
    size = f"{result.rows[-1].case} cases in {len(result.rows)} rows"
    unchecked = "" if result.example.header.verify else " Convergence was not checked."
    return (
        f"{size}: {counts['ok']} ok, {counts['untrusted']} untrusted, {counts['failed']} failed.{unchecked}"
    )


def findings(result: Sweep, most: int) -> list[tuple[str, str]]:
    """The status and the cause of the first rows that are not ok, the failed ones first."""
    rows = sorted((row for row in result.rows if row.status != "ok"), key=lambda row: row.status != "failed")
    found = [(str(r.status), f"case {r.case}, {r.variant}: {r.answer.error}") for r in rows[:most]]
    if len(rows) > most:
        found.append((rows[most].status, f"sweep.csv gives the cause for {len(rows) - most} more rows"))
    return found


def warnings(result: Sweep, most: int) -> list[str]:
    found = result.warnings()
    return found[:most] + ([f"sweep.json gives {len(found) - most} more"] if len(found) > most else [])


def _cells(result: Sweep, row: Row) -> list[str | float]:
    return [shown(column, row.values[column.key])[0] for column in result.columns]


def _key_headings(result: Sweep) -> list[str]:
    return [labelled(column.key, shown(column, 0.0)[1]) for column in result.columns]


def cases_table(result: Sweep) -> Table:
    metrics = metric_readings(result)
    rows: list[list[str | float]] = [
        [
            row.case,
            row.variant,
            *_cells(result, row),
            *(unit.show(found[name]) if name in found else "" for name, unit in metrics.items()),
            row.status,
        ]
        for row in result.rows[:MOST_ROWS]
        for found in [row.answer.figures]
    ]
    headings = [labelled(name, unit.name) for name, unit in metrics.items()]
    header = ["case", "variant", *_key_headings(result), *headings, "status"]
    cut = len(result.rows) > MOST_ROWS
    return Table(header, rows, f"The first {MOST_ROWS} rows. All are in sweep.csv." if cut else "", labels=2)


def extremes_table(result: Sweep) -> Table:
    by_variant: dict[str, list[Row]] = {}
    for row in result.rows:
        if row.status == "ok":
            by_variant.setdefault(row.variant, []).append(row)
    rows: list[list[str | float]] = []
    for name, unit in metric_readings(result).items():
        for variant, trusted in by_variant.items():
            values = [(unit.show(row.answer.figures.get(name, math.nan)), row.case) for row in trusted]
            if found := [pair for pair in values if math.isfinite(pair[0])]:
                least, greatest = min(found), max(found, key=lambda pair: pair[0])
                rows.append([labelled(name, unit.name), variant, *least, *greatest])
    return Table(
        ["metric", "variant", "least", "in case", "greatest", "in case"], rows, "Of the trusted rows alone."
    )


def _parameters(result: Sweep) -> Section:
    header, section = result.example.header, parameters_section(result.example)
    varied = ", ".join(column.key for column in result.columns)
    note = (
        f"Those of case {result.example_case}, which runs for {header.stop_time:g} s in steps of "
        f"{header.step * 1e3:g} ms. The other cases differ from it by what is varied: {varied}."
    )
    return replace(section, blocks=[note, *section.blocks])


def sweep_figure(result: Sweep) -> Figure:
    """A row for each metric, and a column for each varied key."""
    charts = [chart for chart in sweep_charts(result) if not chart.spare]
    columns = min(len(result.columns), MOST_KEYS) if len(result.columns) > 1 else 0
    return figure_of(result.example.name, charts, dict.fromkeys(result.example.variants, ""), columns)


def sweep_page(result: Sweep, plot: bytes) -> Page:
    problems = [f"{status}: {finding}" for status, finding in findings(result, MOST_FINDINGS)]
    problems += [f"warning: {warning}" for warning in warnings(result, MOST_FINDINGS)]
    picture = Picture(plot, "Each metric against each varied key. Each point is a case.")
    charts = Charts(
        picture, list(sweep_charts(result)), list(result.example.variants), "case {}", first_key=1
    )
    description = result.example.header.description
    return Page(
        f"Sweep of {result.example.name}",
        result.passed,
        verdict(result),
        problems,
        [
            Section("Metrics", [*filter(None, [description]), extremes_table(result)]),
            Section("Charts", [charts]),
            Section("Cases", [cases_table(result)], folded=len(result.rows) > MOST_FINDINGS),
            _parameters(result),
        ],
        {
            "scenario": result.example.name,
            "varied": ", ".join(column.key for column in result.columns),
            "cases": "a grid" if result.seed is None else f"a random sample with the seed {result.seed}",
            "settings": "; ".join(f"{key} = {value}" for key, value in result.settings.items()) or "none",
            "flavour": str(result.flavour),
        },
    )
