"""A run in a table and a few lines."""

from ..._drawing.page import Table
from ..judging._judged import JudgedRun
from ..judging.expectations import Outcome, judge
from ..results import figure_units, recordings
from .readings import metric_reading, titled


def table(result: JudgedRun) -> Table:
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


def outcomes(result: JudgedRun) -> list[Outcome]:
    """The expectations' outcomes, in the units of the table."""
    scenario, metrics = result.scenario, {name: variant.metrics for name, variant in result.variants.items()}
    units = {
        name: metric_reading(scenario, name, unit, (each.get(name, 0.0) for each in metrics.values()))
        for name, unit in figure_units(result).items()
    }
    return list(judge(scenario.header, scenario.variants, metrics, units))


def findings(result: JudgedRun) -> list[tuple[str, str]]:
    """Each warning and failure, after its kind."""
    variants = result.variants.items()
    found = [("warning", text) for text in dict.fromkeys(text for _, v in variants for text in v.warnings)]
    for name, variant in variants:
        if not variant.verdict.trusted:
            found.append((variant.verdict.word, f"{name}: {variant.verdict}"))
    unmet = (outcome for outcome in outcomes(result) if not outcome.met)
    return found + [("failed", f"{each.name}, variant {each.variant}: {each.message}") for each in unmet]


def readings(result: JudgedRun) -> list[str]:
    """How each recorded input was read."""
    lines = (line for name in result.variants for line in recordings(result.scenario.variants[name]))
    return [f"Recorded: {line}" for line in dict.fromkeys(lines)]
