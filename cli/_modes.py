"""`axlefmu modes`."""

from pathlib import Path
from typing import Annotated

import typer

from .console import complain, progress, say
from .options import FlavourOption, SetOption, StepOption, VariantOption, settings_from


def modes(
    scenario: Annotated[
        str, typer.Argument(help="A driveline file, a built-in scenario's name, or a scenario's file.")
    ],
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The moment of the scenario. By default its end.")
    ] = None,
    input: Annotated[str | None, typer.Option(help="Plot the response to this input.")] = None,
    output: Annotated[str | None, typer.Option(help="Plot the response of this output.")] = None,
    out: Annotated[Path | None, typer.Option(help="Where to write. By default results/NAME-modes.")] = None,
    assignments: SetOption = None,
    step: StepOption = None,
    variants: VariantOption = None,
    flavour: FlavourOption = None,
) -> None:
    """Find the modes' frequencies, damping and shapes, and write a report and the state-space matrices."""
    from ..files.names import file_name
    from ..scenarios._modes import front

    with progress() as report:
        settings = settings_from(assignments, step, variants)
        found = front.modes(scenario, settings, at=at, flavour=flavour, progress=report)
    folder = found.write(out or Path("results", file_name(f"{found.name}-modes")), input, output)
    say(str(found))
    for warning in dict.fromkeys(text for model in found.variants.values() for text in model.warnings):
        complain("warning", warning)
    say(f"The report, the plot and the matrices are in {folder}")
