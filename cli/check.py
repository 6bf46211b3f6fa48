"""`axlefmu check`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import BAD_INPUT, FAILED, complain, print_table, progress, say
from .options import FlavourOption, SetOption, StepOption, VariantOption, settings_from

_OUT, _VERDICTS = Path("results/check"), ("report.html",)


def check(
    scenarios: Annotated[
        list[str] | None,
        typer.Argument(
            help="Built-in names or TOML files. By default those with baselines, or else the built-in ones.",
            show_default=False,
        ),
    ] = None,
    baseline: Annotated[Path, typer.Option(metavar="DIR", help="The folder of baselines.")] = Path(
        "baselines"
    ),
    update: Annotated[
        bool, typer.Option("--update", help="Write the baselines instead of comparing.")
    ] = False,
    built_in: Annotated[
        bool, typer.Option("--built-in", help="Name every built-in scenario, so one with no baselines fails.")
    ] = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML here.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the report.")] = _OUT,
    assignments: SetOption = None,
    step: StepOption = None,
    variants: VariantOption = None,
    flavour: FlavourOption = None,
) -> None:
    """Check scenarios against their expectations and their stored baselines."""
    from .._drawing.page import write_page
    from ..files.atomic import write_atomically
    from ..files.claim import claim, withdraw
    from ..scenarios._report.summary import readings
    from ..scenarios.loading.layers import BUILT_IN, names_in
    from ..scenarios.regression import check as regression
    from ..scenarios.regression._page import check_page, overview, verdict
    from ..scenarios.regression.junit import junit_xml

    if junit:
        withdraw(junit)
    named = [*(scenarios or ()), *(names_in(BUILT_IN) if built_in else ())]
    with claim(out, _VERDICTS):
        settings = settings_from(assignments, step, variants)
        with progress() as report:
            checks = regression.check(
                named, baseline, settings, update=update, flavour=flavour, progress=report
            )
        table = overview(checks)
        print_table(f"Baselines in {baseline}", table.header, table.rows)
        for checked in checks:
            for line in readings(checked.result) if checked.result else ():
                say(line)
            for change in checked.changes(regression.MOST_LISTED):
                complain("changed", change)
            for failure in checked.failures(regression.MOST_LISTED):
                complain("error" if checked.bad_input else "failed", failure)
            for note in checked.notes:
                complain("warning", f"{checked.name}: {note}")
        if junit:
            write_atomically(junit, junit_xml(checks))
        write_page(check_page(checks, baseline), out / "report.html")
    say(f"{verdict(checks)} The report is {out / 'report.html'}")
    if not all(checked.passed for checked in checks):
        raise typer.Exit(BAD_INPUT if any(checked.bad_input for checked in checks) else FAILED)
