"""`axlefmu traction`: the greatest pull and the steepest grade."""

from pathlib import Path
from typing import Annotated

import typer

from .console import FAILED, complain, print_table, progress, say
from .options import FlavourOption, ScenarioArgument, SetOption, StepOption, VariantOption, settings_from

_GRIPS = "Also try these frictions or surfaces under the {} wheels, such as ice,0.3 or 0.1:1:10."


def traction(
    scenario: ScenarioArgument,
    left: Annotated[str | None, typer.Option(metavar="GRIPS", help=_GRIPS.format("left"))] = None,
    right: Annotated[str | None, typer.Option(metavar="GRIPS", help=_GRIPS.format("right"))] = None,
    spin: Annotated[str, typer.Option(help="The fastest that a tread may pass over the road.")] = "5 m/s",
    plot: Annotated[
        Path | None, typer.Option(help="Draw all variants in this .png, .svg or .pdf file.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write the figures to this CSV file.")] = None,
    report: Annotated[Path | None, typer.Option(help="Write a report to this HTML file.")] = None,
    assignments: SetOption = None,
    step: StepOption = None,
    variants: VariantOption = None,
    flavour: FlavourOption = None,
) -> None:
    """Each variant's greatest pull and steepest grade, and the wheel or part that limits them."""
    from .._drawing.figures import save_figure
    from ..files.atomic import write_atomically
    from ..scenarios._traction import front

    with progress() as shown:
        settings = settings_from(assignments, step, variants)
        result = front.traction(
            scenario, settings, left=left, right=right, spin=spin, flavour=flavour, progress=shown
        )
    for table in result.tables():
        print_table(*table)
    for warning in result.warnings:
        complain("warning", warning)
    if out:
        write_atomically(out, result.to_csv().encode())
        say(f"Wrote {out}")
    if plot:
        save_figure(result.plot(), plot)
        say(f"Wrote {plot}")
    if report:
        say(f"Wrote {result.write_report(report)}")
    if not result.trusted:
        raise typer.Exit(FAILED)
