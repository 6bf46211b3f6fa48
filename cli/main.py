"""The `axlefmu` command. Commands import what is slow to load only when they run."""

import sys
from typing import Annotated

import typer

from ..files.errors import InputError
from .build import build, reference
from .check import check
from .console import BAD_INPUT, complain, say
from .contact import contact
from .export import export
from .fit import fit_app
from .life import life
from .lock import lock
from .loss_map import loss_map
from .modelica import modelica
from .run import list_all, run
from .sweep import sweep
from .validation import validation

app = typer.Typer(
    help="Differentials and a hypoid final drive as FMUs, with a car to test them in.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(run)
app.command()(check)
app.command()(sweep)
app.command()(export)
app.command("list")(list_all)
app.command()(build)
app.command()(modelica)
app.command()(reference)
app.command()(lock)
app.command()(contact)
app.command()(life)
app.command()(loss_map)
app.command()(validation)
app.add_typer(fit_app, name="fit")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"axlefmu {version('axlefmu')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        app()
    except InputError as error:
        complain("error", str(error))
        sys.exit(BAD_INPUT)
