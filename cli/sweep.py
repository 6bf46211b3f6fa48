"""`axlefmu sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..files.errors import InputError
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
    from ..scenarios.sweep.table import Sweep

MOST_PRINTED_ROWS = 40
MOST_PRINTED_FINDINGS = 5
_OUT = Path("sweeps")
_VERDICTS = ("sweep.json", "sweep.csv", "report.html", "plot.png")


def sweep(
    scenario: ScenarioArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help='A list "a,b,c" or a range "low:high:count", such as "vehicle.mass=1 t:2 t:5". Repeatable.',
        ),
    ],
    samples: Annotated[
        int | None, typer.Option(help='Draw this many cases at random. A range is then "low:high".')
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Of the random sample; 0 by default.")] = None,
    workers: Annotated[
        int | None, typer.Option(help="Processes on this machine; by default one for each processor.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Where to write and resume; by default sweeps/<scenario>.")
    ] = None,
    assignments: SetOption = None,
    step: StepOption = None,
    variants: VariantOption = None,
    flavour: FlavourOption = None,
) -> None:
    """Run a scenario over a grid or a random sample of values. Run it again to resume."""
    from ..files.claim import claim
    from ..scenarios.sweep import study
    from ..scenarios.sweep.table import write_sweep

    folder = out or _folder_for(_OUT, scenario)
    with claim(folder, _VERDICTS):
        if seed is not None and samples is None:
            raise InputError("--seed needs --samples: a grid is not random")
        try:
            with progress() as report:
                result = study.sweep(
                    scenario,
                    _varied(vary),
                    settings_from(assignments, step, variants),
                    samples=samples,
                    seed=seed or 0,
                    flavour=flavour,
                    workers=workers,
                    scheduler=scheduler,
                    journal=folder / "sweep.journal",
                    progress=report,
                )
        except KeyboardInterrupt:
            complain("interrupted", "the same command goes on from here")
            raise
        write_sweep(result, folder)
        _present(result, folder)
    if not result.passed:
        raise typer.Exit(FAILED)


def _varied(assignments: list[str]) -> dict[str, str]:
    varied: dict[str, str] = {}
    for assignment in assignments:
        key, _, values = (part.strip() for part in assignment.partition("="))
        if not key or not values:
            raise InputError(f"--vary {assignment[:80]!r} must have the form key=a,b,c or key=low:high:count")
        if key in varied:
            raise InputError(f"{key} is varied twice")
        varied[key] = values
    return varied


def _present(result: "Sweep", folder: Path) -> None:
    from .._drawing.figures import save_figure
    from .._drawing.page import write_page
    from ..scenarios.sweep._page import (
        cases_table,
        extremes_table,
        findings,
        sweep_figure,
        sweep_page,
        verdict,
        warnings,
    )

    figure = sweep_figure(result)
    save_figure(figure, folder / "plot.png")
    write_page(sweep_page(result, (folder / "plot.png").read_bytes()), folder / "report.html")
    table = cases_table(result) if len(result.rows) <= MOST_PRINTED_ROWS else extremes_table(result)
    print_table(result.example.name, [name.replace(" (", "\n(") for name in table.header], table.rows)
    for warning in warnings(result, MOST_PRINTED_FINDINGS):
        complain("warning", warning)
    for status, finding in findings(result, MOST_PRINTED_FINDINGS):
        complain(status, finding)
    say(verdict(result))
    if result.resumed:
        say(f"{result.resumed} of {len(result.rows)} rows were taken from the journal")
    say(f"Results are in {folder}")
