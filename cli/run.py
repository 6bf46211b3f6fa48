"""`axlefmu run` and `axlefmu list`."""

import atexit
import gc
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import FAILED, complain, print_table, progress, say
from .options import FlavourOption, ScenarioArgument, SetOption, StepOption, VariantOption, settings_from

if TYPE_CHECKING:
    from ..scenarios.runner import Result


def list_all() -> None:
    """List the models and the built-in scenarios."""
    from ..models.catalogue import MODELS
    from ..scenarios.loading.scenario import built_in_scenarios

    models = {name: model.description for name, model in MODELS.items()}
    for title, entries in (("Models", models), ("\nScenarios", built_in_scenarios())):
        say(title)
        for name, description in entries.items():
            say(f"  {name:<20}{description}")


def run(
    scenario: ScenarioArgument,
    out: Annotated[Path | None, typer.Option(help="Where to write. By default results/SCENARIO.")] = None,
    assignments: SetOption = None,
    step: StepOption = None,
    variants: VariantOption = None,
    flavour: FlavourOption = None,
) -> None:
    """Run a scenario's variants, compare them, and write CSV, summary.json, a plot and a report."""
    _collect_garbage_seldom()
    from ..files.atomic import write_atomically
    from ..files.names import file_name
    from ..scenarios import runner
    from ..scenarios.results import write_results
    from .plots import run_figure
    from .report.page import Picture, write_page
    from .report.run import PLOT_CAPTION, run_page

    with progress() as report:
        result = runner.run(
            scenario, settings_from(assignments, step, variants), flavour=flavour, progress=report
        )
    print_result(result)
    folder = out or Path("results", file_name(result.scenario.name))
    write_results(result, folder)
    plot = Picture.of(run_figure(result), PLOT_CAPTION)
    write_atomically(folder / "plot.png", plot.png)
    write_page(run_page(result, plot), folder / "report.html")
    say(f"Results are in {folder}")
    if stale := sorted(
        path.name for path in folder.glob("*.csv") if path.stem not in map(file_name, result.variants)
    ):
        complain("warning", f"these files there are not from this run: {', '.join(stale)}")
    if not result.passed:
        raise typer.Exit(FAILED)


def _collect_garbage_seldom() -> None:
    """Imports make many objects and little garbage. Searching them again and again, and at exit, is slow."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def print_result(result: "Result") -> None:
    from ..scenarios.results import figure_units

    header, units = result.scenario.header, figure_units(result)
    names = [name for name in header.metrics if any(name in v.metrics for v in result.variants.values())]
    headings = [name if units[name] == "1" else f"{name}\n({units[name]})" for name in names]
    rows: list[list[str | float]] = [
        [
            name,
            *(variant.metrics.get(metric, "") for metric in names),
            sum(variant.energy.made.values(), 0.0),
            "yes" if variant.verdict.trusted else "NO",
        ]
        for name, variant in result.variants.items()
    ]
    timing = f"{header.stop_time:g} s in steps of {header.step * 1e3:g} ms"
    title = f"{result.scenario.name}: {timing}, {result.flavour} FMUs"
    print_table(title, ["variant", *headings, "coupling\n(J)", "trusted"], rows)
    for warning in dict.fromkeys(each for variant in result.variants.values() for each in variant.warnings):
        complain("warning", warning)
    for name, variant in result.variants.items():
        if not variant.verdict.trusted:
            complain("untrusted", f"{name}: {variant.verdict}")
    for outcome in result.outcomes:
        if not outcome.met:
            complain("failed", f"{outcome.name}, variant {outcome.variant}: {outcome.message}")
    if result.outcomes:
        met = sum(outcome.met for outcome in result.outcomes)
        say(f"{met} of {len(result.outcomes)} expectations are met")
