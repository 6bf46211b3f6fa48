"""`axlefmu build` and `axlefmu reference`."""

from pathlib import Path
from typing import Annotated

import typer

from ..fmu.flavours import HOW_TO_GET_NATIVE, Flavour, native_is_installed
from ..fmu.platforms import Platform
from .console import complain, progress, say


def build(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Models to build; all by default.")
    ] = None,
    out: Annotated[Path, typer.Option(help="FMUs go to OUT/<flavour>/<Name>.fmu.")] = Path("dist"),
    flavour: Annotated[list[Flavour] | None, typer.Option(help="Build this flavour alone.")] = None,
    platform: Annotated[
        list[Platform] | None, typer.Option(help="Include binaries for this platform alone; repeatable.")
    ] = None,
) -> None:
    """Export models as FMI 2.0 co-simulation FMUs."""
    from ..fmu.build import build as build_fmus

    with progress() as report:
        paths = build_fmus(names or (), out, flavour, platform, report)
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
