"""`axlefmu run` and `axlefmu list`."""

import atexit
import gc
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import FAILED, complain, print_table, progress, say
from .options import (
    FlavourOption,
    ScenarioArgument,
    SetOption,
    StepOption,
    VariantOption,
    _folder_for,
    settings_from,
)

if TYPE_CHECKING:
    from ..scenarios.runner import Result

_OUT = Path("results")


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
    from ..files.claim import claim
    from ..files.names import file_name
    from ..scenarios import runner
    from ..scenarios._report.result import VERDICTS, write_all
    from ..scenarios.results import _write_rows

    # Before anything is read: a scenario that no longer loads must lose its old verdict too.
    folder = out or _folder_for(_OUT, scenario)
    with claim(folder, VERDICTS):
        with progress() as report:
            settings = settings_from(assignments, step, variants)
            write = partial(_write_rows, folder)
            result = runner.run(scenario, settings, flavour=flavour, progress=report, finished=write)
        print_result(result)
        write_all(result, folder, rows_are_written=True)
    say(f"Results are in {folder}")
    own = set(map(file_name, result.variants))
    if stale := sorted(path.name for path in folder.glob("*.csv") if path.stem not in own):
        complain("warning", f"these files there are not from this run: {', '.join(stale)}")
    if not result.passed:
        raise typer.Exit(FAILED)


def _collect_garbage_seldom() -> None:
    """Imports make many objects and little garbage. Searching them again and again, and at exit, is slow."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def print_result(result: "Result") -> None:
    from ..scenarios._report.summary import findings, readings, table

    shown = table(result)
    print_table(shown.caption, [name.replace(" (", "\n(") for name in shown.header], shown.rows)
    for line in readings(result):
        say(line)
    for kind, text in findings(result):
        complain(kind, text)
    if result.outcomes:
        met = sum(outcome.met for outcome in result.outcomes)
        say(f"{met} of {len(result.outcomes)} expectations are met")
