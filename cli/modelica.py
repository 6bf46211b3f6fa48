"""`axlefmu modelica`."""

from pathlib import Path
from typing import Annotated

import typer

from ..files.errors import InputError
from .console import complain, say


def modelica(
    component: Annotated[
        str | None,
        typer.Argument(
            help="A driveline file; or Axle, AllWheelDrive or Differential, to give it your own values."
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The package goes to DIR/AxleFmu.")] = Path(
        "dist/modelica"
    ),
    name: Annotated[str | None, typer.Option(help="Your name for it. It goes to DIR/NAME.mo.")] = None,
    values: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Take its values from this file; repeatable.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help='Set a value, such as "hypoid.ratio=4.1".'),
    ] = None,
) -> None:
    """Write the Modelica package: axles and differentials with flanges, in plain Modelica."""
    from .._settings.settings import parse_assignment
    from ..fmu.modelica.package import write_modelica
    from ..fmu.modelica.variants import write_modelica_variant

    if component and name:
        settings = dict(map(parse_assignment, assignments or ()))
        notes: list[str] = []
        path = write_modelica_variant(
            component, name, out, settings=settings, values=values or (), warn=notes.append
        )
        for note in notes:
            complain("warning", note)
        say(str(path))
    elif component or name is not None or values or assignments:
        raise InputError(
            "your own values need a component and a name, as in axlefmu modelica Axle --name MyAxle. "
            "A driveline file needs a name too"
        )
    say(str(write_modelica(out)))
