"""A run's report: its variants side by side."""

import math
from collections import Counter

from ..._drawing.page import Charts, Comparison, Page, Picture, Section, Table
from ...fmu.units import DisplayUnit
from ..judging._judged import JudgedRun
from ..results import figure_units, figures
from .about import diagram_sections, settings_of
from .energy import energy_section
from .parameters import parameters_section
from .phases import phase_sections
from .readings import metric_reading, titled
from .signals import run_charts, spare_charts, spare_variants
from .summary import findings, outcomes, readings

PLOT_CAPTION = (
    "A colour is a variant, and a kind of dash is a signal. A differential slips on its thin bias lines and "
    "sticks between them; preload takes it outside. Thin lines join the vehicle's wheels at the end."
)
_MEANINGS = {
    "converged": "the energy balances, and the metrics stayed the same in a run at another step. So the "
    "step was short enough. It does not say that the model matches a real vehicle.",
    "not checked": "there was no run at another step, since verify is false or there is no metric to "
    "compare. The step may be too long.",
    "not converged": "the result depends on the step, so do not rely on its figures.",
    "failed": "the run stopped before its end, for the cause given at the top. Its charts end there too.",
}
_CHECKS = (
    "coupling_energy is what the FMUs made or lost by exchanging values only once a step, and "
    "energy_error is that error as a share of the work. Both should be small."
)


def run_page(result: JudgedRun, plot: Picture) -> Page:
    """`plot` is the run's picture, which takes too long to draw twice."""
    judged, words = result.outcomes, Counter(variant.verdict.word for variant in result.variants.values())
    by_weight = sorted(findings(result), key=lambda found: found[0] == "warning")
    listed = [f"{kind.capitalize()}: {text}{_whose(result, text)}" for kind, text in by_weight]
    verdict = ", ".join(f"{count} of {len(result.variants)} variants {word}" for word, count in words.items())
    if judged:
        verdict += f", and {sum(outcome.met for outcome in judged)} of {len(judged)} expectations are met"
    sections = run_sections(result, plot, every_signal=True)
    return Page(result.scenario.name, result.passed, f"{verdict}.", listed, sections, provenance(result))


def _whose(result: JudgedRun, warning: str) -> str:
    """The variants that have it, unless all do."""
    names = [name for name, variant in result.variants.items() if warning in variant.warnings]
    return f" (in {', '.join(names)})" if 0 < len(names) < len(result.variants) else ""


def provenance(result: JudgedRun) -> dict[str, str]:
    scenario = result.scenario
    return {
        "scenario": scenario.name,
        "run": f"{scenario.header.stop_time:g} s in steps of {scenario.header.step * 1e3:g} ms",
        "flavour": str(result.flavour),
    } | settings_of(scenario)


def run_sections(result: JudgedRun, plot: Picture, every_signal: bool = False) -> list[Section]:
    offered = [*run_charts(result), *(spare_charts(result) if every_signal else ())]
    in_si = Section("In SI, as summary.json has them", [_metrics(result, in_si=True)], folded=True)
    blocks: list[str | Table | Comparison | Charts | Section] = [_comparison(result), _metrics(result)]
    blocks += [*_meanings(result), in_si, *readings(result)]
    blocks += [Charts(plot, offered, list(result.variants))] if offered else []
    if every_signal and (left := len(result.variants) - len(spare_variants(result))):
        blocks.append(
            f"The run is so large that only the CSV files have the other signals of the last {left} variants."
        )
    sections = [Section("Variants", [*filter(None, [result.scenario.header.description]), *blocks])]
    if result.outcomes:
        rows: list[list[str | bool]] = [[o.name, o.variant, o.met, o.message] for o in outcomes(result)]
        sections.append(Section("Expectations", [Table(["expectation", "variant", "met", "found"], rows)]))
    sections += diagram_sections(result.scenario)
    parameters = parameters_section(result.scenario, {name: v.trace for name, v in result.variants.items()})
    return [*sections, *phase_sections(result), energy_section(result), parameters]


def _metrics(result: JudgedRun, in_si: bool = False) -> Table:
    columns = [figures(variant) for variant in result.variants.values()]
    rows: list[list[str | float]] = []
    for name, unit in figure_units(result).items():
        if values := [column[name] for column in columns if name in column]:
            stored = DisplayUnit("" if unit == "1" else unit, 1.0, 0.0)
            shown = stored if in_si else metric_reading(result.scenario, name, unit, values)
            rows.append([name, shown.name, *(shown.show(c[name]) if name in c else "" for c in columns)])
    rows.append(["verdict", "", *(variant.verdict.word for variant in result.variants.values())])
    return Table(["metric", "unit", *result.variants], rows, labels=2)


def _comparison(result: JudgedRun) -> Comparison:
    names = list(result.variants)
    marked = [f"{n} ({v.verdict.word})" if not v.verdict.trusted else n for n, v in result.variants.items()]
    rows = [row for row in _metrics(result).rows if row[0] in result.scenario.header.metrics and names[1:]]
    bars = {
        titled(str(metric), str(unit)): {
            n: x for n, x in zip(marked, cells, strict=True) if not isinstance(x, str)
        }
        for metric, unit, *cells in rows
    }
    return Comparison(bars, marked)


def _meanings(result: JudgedRun) -> list[str]:
    words = dict.fromkeys(variant.verdict.word for variant in result.variants.values())
    has_gaps = any(math.isnan(x) for variant in result.variants.values() for x in figures(variant).values())
    gaps = " A dash stands for a figure that the run did not give." * has_gaps
    return [*(f"{word.capitalize()} means that {_MEANINGS[word]}" for word in words), _CHECKS + gaps]
