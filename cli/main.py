"""The `axlefmu` command. Commands import what is slow to load only when they run."""

import io
import os
import signal
import sys
from contextlib import suppress
from typing import Annotated

import typer

from ..files.errors import _OUT_OF_MEMORY, InputError
from ._mistyped import Commands
from ._modes import modes
from ._traction import traction
from .build import build, reference
from .check import check
from .console import BAD_INPUT, FAILED, complain, say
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
    cls=Commands,
    help="Differentials and a hypoid final drive as FMUs, with a car to test them in.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(run)
app.command()(check)
app.command()(sweep)
app.command()(modes)
app.command()(traction)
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


def _interrupt(number: int, frame: object) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second one ends the command for certain
    handler = signal.getsignal(signal.SIGINT)  # a run has its own, which an FMU cannot swallow
    (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, None)


def main() -> None:
    # A cancelled job or a closed terminal clears up as Ctrl-C does. What `nohup` ignores stays ignored.
    for number in (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _interrupt)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # for a name that its encoding lacks
    try:
        app()
    except MemoryError:
        complain("error", _OUT_OF_MEMORY)
        sys.exit(FAILED)
    except InputError as error:
        complain("error", str(error))
        sys.exit(BAD_INPUT)
    except OSError as error:  # such as a full disk under a log
        with suppress(OSError):
            print(f"error: {error}", file=sys.stderr, flush=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or what is left in its buffer fails again at exit
        sys.exit(BAD_INPUT)
