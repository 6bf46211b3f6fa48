"""`axlefmu build` and `axlefmu reference`."""

from pathlib import Path
from typing import Annotated

import typer

from ..fmu.flavours import HOW_TO_GET_NATIVE, Flavour, native_is_installed
from ..fmu.platforms import Platform
from .console import complain, progress, say


def build(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MODEL]...", help="Models to build, or one driveline file; all models by default."
        ),
    ] = None,
    out: Annotated[Path, typer.Option(help="FMUs go to OUT/<flavour>/<Name>.fmu.")] = Path("dist"),
    flavour: Annotated[list[Flavour] | None, typer.Option(help="Build this flavour alone.")] = None,
    platform: Annotated[
        list[Platform] | None, typer.Option(help="Include binaries for this platform alone; repeatable.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(help="Your name for a driveline file, or for one model with your own values."),
    ] = None,
    values: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Take start values from this file; repeatable.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help='Set a start value, such as "hypoid.ratio=4.1".'),
    ] = None,
) -> None:
    """Export models as FMI 2.0 co-simulation FMUs, or one model with your own values."""
    from .._settings.settings import parse_assignment
    from ..fmu.build import build as build_fmus

    settings = dict(map(parse_assignment, assignments or ()))
    notes: list[str] = []
    with progress() as report:
        paths = build_fmus(
            names or (),
            out,
            flavour,
            platform,
            report,
            name=name,
            settings=settings,
            values=values or (),
            warn=notes.append,
        )
    for note in notes:
        complain("warning", note)
    for path in paths:
        say(str(path))
    if not flavour and not native_is_installed():
        complain("warning", f"only the Python flavour was built; {HOW_TO_GET_NATIVE}")


def reference(
    out: Annotated[Path, typer.Option(help="The folder for the pages.")] = Path("reference"),
) -> None:
    """Write a Markdown page for each model, with all its variables."""
    from ..fmu.reference import write_reference

    say(f"{len(write_reference(out))} pages in {out}")
