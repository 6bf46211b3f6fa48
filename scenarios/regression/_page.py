"""A check's report: what moved, by how much and from when."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..._drawing.chart import COLOURS, Chart, Line, Values, thinned
from ..._drawing.fonts import lettering
from ..._drawing.page import Charts, Page, Picture, Section, Table
from ..._drawing.plots import literal
from ...fmu.units import DisplayUnit
from .._report.picture import run_figure
from .._report.readings import signal_reading, symbol, titled
from .._report.run import PLOT_CAPTION, provenance, run_sections
from .._report.signals import TIME
from ..loading.scenario import Scenario
from .check import MOST_LISTED, Checked
from .corrections import Correction
from .tubes import Departure

TUBES_FOR_A_VARIANT = 3
MOST_PICTURES = 24
"""Of tolerance bands, in one report. Each takes a quarter of a second."""
MOST_FINDINGS = 12
_MOST_BAND_POINTS = 5000


def verdict(checks: Sequence[Checked]) -> str:
    updated = sum(checked.updated for checked in checks)
    passed = f"{sum(checked.passed for checked in checks)} of {len(checks)} scenarios passed"
    return f"{passed}, and their baselines are written." if updated else f"{passed}."


def overview(checks: Sequence[Checked]) -> Table:
    rows: list[list[str | float]] = []
    for checked in checks:
        comparisons = [variant.comparison for variant in checked.variants.values()]
        counts = (sum(c.compared for c in comparisons), sum(len(c.departures) for c in comparisons))
        word = "updated" if checked.updated else "passed" if checked.passed else "FAILED"
        rows.append([checked.name, len(comparisons), *counts, word])
    return Table(["scenario", "variants", "signals compared", "moved", "verdict"], rows)


def check_page(checks: Sequence[Checked], baseline: Path) -> Page:
    findings = [
        f"{checked.name}{where}: {failures[0]}" + f" (and {len(failures) - 1} more)" * (len(failures) > 1)
        for checked in checks
        for where, failures in [
            ("", [checked.error] if checked.error else []),
            *((f", variant {name}", variant.failures()) for name, variant in checked.variants.items()),
        ]
        if failures
    ]
    if len(findings) > MOST_FINDINGS:
        findings[MOST_FINDINGS:] = [f"{len(findings) - MOST_FINDINGS} more variants failed; see below."]
    findings[:0] = [f"Changed: {line}" for checked in checks for line in checked.changes(MOST_LISTED)][
        :MOST_FINDINGS
    ]
    findings += [f"Warning: {checked.name}: {note}" for checked in checks for note in checked.notes]
    moved = [(c.name, name) for c in checks for name, v in c.variants.items() if v.comparison.departures]
    sections = [*_changes(checks), Section("Scenarios", [overview(checks)])]
    for checked in sorted(checks, key=lambda checked: checked.passed):
        pictured = [name for scenario, name in moved[:MOST_PICTURES] if scenario == checked.name]
        sections.append(_scenario(checked, pictured, folded=checked.passed and len(checks) > 1))
    passed = all(checked.passed for checked in checks)
    return Page("regression check", passed, verdict(checks), findings, sections, {"baselines": str(baseline)})


def _changes(checks: Sequence[Checked]) -> list[Section]:
    """These are the likeliest cause of a failure, so they come first."""
    rows: list[list[str]] = []
    remarks = []
    for checked in checks:
        for change, variants in checked.changed().items():
            rows.append([checked.name, ", ".join(variants), change.key, change.was, change.now])
        if moved := [variant for variant in checked.variants.values() if variant.comparison.departures]:
            if any(variant.changes is None for variant in moved):
                remarks.append(f"{checked.name}: its baselines are too old to record their parameters.")
            elif not checked.changed():
                remarks.append(f"{checked.name}: none that the scenario sets differs.")
    tables = [Table(["scenario", "variants", "parameter", "baseline", "now"], rows)] if rows else []
    return [Section("Parameters that differ from the baselines'", [*tables, *remarks])] * bool(
        rows or remarks
    )


def _scenario(checked: Checked, pictured: list[str], folded: bool) -> Section:
    blocks: list[str | Section] = [checked.error] if checked.error else []
    if result := checked.result:
        blocks += [
            _failure(checked, name, name in pictured)
            for name, variant in checked.variants.items()
            if variant.failures(0)
        ]
        blocks += run_sections(result, Picture.of(run_figure(result), PLOT_CAPTION))
        blocks.append(Section("Settings", [Table([], list(provenance(result).items()))], folded=True))
    return Section(f"{checked.name}: {'passed' if checked.passed else 'failed'}", blocks, folded)


def _failure(checked: Checked, name: str, pictured: bool) -> Section:
    variant = checked.variants[name]
    blocks: list[str | Charts | Section] = [*variant.faults, *variant.comparison.faults]
    if departures := variant.comparison.departures:
        shown = variant.leading(TUBES_FOR_A_VARIANT)
        if pictured and checked.result:
            blocks.append(_bands(checked.result.scenario, shown))
        table = _departures(departures, variant.corrections)
        blocks.append(Section(f"All signals that moved ({len(departures)})", [table], folded=pictured))
    return Section(f"Variant {name} failed", blocks)


def _views(each: Departure, unit: DisplayUnit) -> tuple[Values, dict[str, Values]]:
    """The times, and the band's two edges, the baseline and the result: as they are, and less the baseline.

    A narrow band shows only in the second view.
    """
    baseline = each.tube.baseline
    time = np.union1d(each.result.during(baseline).time, baseline.time)
    result = np.interp(time, each.result.time, each.result.values, right=np.nan)
    curves = unit.factor * np.array([*(wall.at(time) for wall in each.tube.walls), baseline.at(time), result])
    return time, {"value": curves + unit.offset, "difference": curves - curves[2]}


def _bands(scenario: Scenario, departures: Sequence[Departure]) -> Charts:
    units = [
        signal_reading(scenario, d.signal, d.unit, [np.abs(d.tube.baseline.values).max()]) for d in departures
    ]
    charts = []
    for each, unit in zip(departures, units, strict=True):
        time, views = _views(each, unit)
        for title, (view, (lower, upper, old, new)) in zip(
            (each.signal, f"{each.signal} less its baseline"), views.items(), strict=True
        ):
            low, high = (thinned(Line("", "", time, edge), _MOST_BAND_POINTS) for edge in (lower, upper))
            lines = [
                Line("baseline", "", np.r_[low.x, high.x[::-1]], np.r_[low.y, high.y[::-1]], kind="band"),
                thinned(Line("baseline", view, time, old), _MOST_BAND_POINTS),
                thinned(Line("result", view, time, new), _MOST_BAND_POINTS),
            ]
            charts.append(Chart(titled(title, unit.name), TIME, "", lines))
    picture = Picture.of(tube_figure(departures, units), " ".join(f"{each}." for each in departures))
    return Charts(picture, charts, ["baseline", "result"], first_key=departures[0].worst_time)


def _departures(departures: Sequence[Departure], corrections: Mapping[str, Sequence[Correction]]) -> Table:
    header = ["signal", "unit", "from (s)", "worst at (s)", "result", "baseline", "tolerance", "outside by"]
    rows: list[list[str | float]] = [
        [
            each.signal,
            "" if each.unit == "1" else each.unit,
            f"{each.time:g}",
            f"{each.worst_time:g}",
            float(each.result.at(each.worst_time)),
            float(each.tube.baseline.at(each.worst_time)),
            each.tube.height,
            each.worst_excess,
        ]
        for each in departures
    ]
    if any(corrections.values()):
        header.append("corrected since the baseline")
        for row, each in zip(rows, departures, strict=True):
            row.append("; ".join(cause.what for cause in corrections[each.signal]) or "nothing")
    return Table(header, rows, "In SI, as the baselines have them.")


def tube_figure(departures: Sequence[Departure], units: Sequence[DisplayUnit] = ()) -> Figure:
    """Each signal in its tolerance band, above its difference from the baseline."""
    figure = Figure(figsize=(0.4 + 3.6 * max(len(departures), 2), 4.4))
    grid = figure.subplots(2, len(departures), sharex=True, squeeze=False)
    figure.subplots_adjust(left=0.9 / figure.get_figwidth(), right=0.98, top=0.86, wspace=0.34, hspace=0.15)
    units = units or [DisplayUnit(symbol(each.unit), 1.0, 0.0) for each in departures]
    for i, (each, unit, column) in enumerate(zip(departures, units, grid.T, strict=True), 1):
        time, views = _views(each, unit)
        for axes, (label, (lower, upper, old, new)) in zip(column, views.items(), strict=True):
            axes.fill_between(time, lower, upper, color="#bcd9ee", linewidth=0, label="tolerance band")
            axes.plot(time, old, color=COLOURS[0], linewidth=0.8, label="baseline")
            axes.plot(time, new, color=COLOURS[1], linewidth=1.2, label="result")
            axes.axvline(each.time, color="black", linestyle=":", linewidth=1.2, label="first outside")
            axes.set_ylabel(literal(titled(label, unit.name)))
            axes.locator_params(nbins=5)
        name, fonts = lettering(each.signal[:40], f"signal {i}")
        column[0].set_title(literal(f"{name}, from {each.time:g} s"), fontsize="medium", fontfamily=fonts)
        column[1].set_xlabel("time (s)")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper center", ncols=4, frameon=False)
    return figure
