"""A check's report: what moved, by how much and from when."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ...scenarios.regression.check import Checked
from ...scenarios.regression.tubes import Departure
from ..plots import literal, run_figure
from .page import Page, Picture, Section, Table
from .run import PLOT_CAPTION, provenance, run_sections

TUBES_FOR_A_VARIANT = 3
MOST_PICTURES = 24
"""Of tubes, in one report. Each takes a quarter of a second."""
MOST_FINDINGS = 12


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
    findings += [f"Warning: {checked.name}: {note}" for checked in checks for note in checked.notes]
    moved = [(c.name, name) for c in checks for name, v in c.variants.items() if v.comparison.departures]
    sections = [Section("Scenarios", [overview(checks)])]
    for checked in sorted(checks, key=lambda checked: checked.passed):
        pictured = [name for scenario, name in moved[:MOST_PICTURES] if scenario == checked.name]
        sections.append(_scenario(checked, pictured, folded=checked.passed and len(checks) > 1))
    passed = all(checked.passed for checked in checks)
    return Page("regression check", passed, verdict(checks), findings, sections, {"baselines": str(baseline)})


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
    blocks: list[str | Picture | Section] = [*variant.faults, *variant.comparison.faults]
    if departures := variant.comparison.departures:
        shown = variant.leading(TUBES_FOR_A_VARIANT)
        if pictured:
            blocks.append(Picture.of(tube_figure(shown), " ".join(f"{each}." for each in shown)))
        table = _departures(departures)
        blocks.append(Section(f"All signals that moved ({len(departures)})", [table], folded=pictured))
    return Section(f"Variant {name} failed", blocks)


def _departures(departures: Sequence[Departure]) -> Table:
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
    return Table(header, rows)


def tube_figure(departures: Sequence[Departure]) -> Figure:
    """Each signal in its tube, above its difference from the baseline, where a narrow tube can be seen."""
    figure = Figure(figsize=(0.4 + 3.6 * max(len(departures), 2), 4.4))
    grid = figure.subplots(2, len(departures), sharex=True, squeeze=False)
    figure.subplots_adjust(left=0.9 / figure.get_figwidth(), right=0.98, top=0.86, wspace=0.34, hspace=0.15)
    for each, column in zip(departures, grid.T, strict=True):
        baseline, unit = each.tube.baseline, "" if each.unit in ("", "1") else f" ({each.unit})"
        time = np.union1d(each.result.during(baseline).time, baseline.time)
        zeros = {"value": np.zeros_like(time), "difference": baseline.at(time)}
        for axes, (label, zero) in zip(column, zeros.items(), strict=True):
            lower, upper = (wall.at(time) - zero for wall in each.tube.walls)
            axes.fill_between(time, lower, upper, color="#bcd9ee", linewidth=0, label="tube")
            axes.plot(time, baseline.at(time) - zero, color="#0072b2", linewidth=0.8, label="baseline")
            result = np.interp(time, each.result.time, each.result.values, right=np.nan)
            axes.plot(time, result - zero, color="#d55e00", linewidth=1.2, label="result")
            axes.axvline(each.time, color="black", linestyle=":", linewidth=1.2, label="first outside")
            axes.set_ylabel(literal(label + unit))
            axes.locator_params(nbins=5)
        column[0].set_title(literal(f"{each.signal[:40]}, from {each.time:g} s"), fontsize="medium")
        column[1].set_xlabel("time (s)")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="upper center", ncols=4, frameon=False)
    return figure
