"""`axlefmu fit`: a model's values from measurements."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..files.errors import InputError
from .console import FAILED, complain, print_table, progress, say
from .options import FlavourOption, ScenarioArgument, SetOption, StepOption, settings_from

if TYPE_CHECKING:
    from ..fitting.columns import Files

fit_app = typer.Typer(help="Fit a model to measurements, and write a values file.", no_args_is_help=True)

Data = Annotated[list[Path], typer.Argument(help="The table of measurements, or several.")]
Out = Annotated[
    Path | None,
    typer.Option(
        help="The values file to write, with its report beside it. By default results/NAME-fit.toml."
    ),
]
Kept = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A value that you know. It is kept.")
]
KeptFiles = Annotated[
    list[Path] | None, typer.Option("--values", metavar="FILE", help="A file of such values. Repeatable.")
]
Renamed = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME=OWN", help="Read the table's column OWN as NAME. Repeatable."),
]


@fit_app.command()
def hypoid(
    data: Data,
    out: Out = None,
    assignments: Kept = None,
    values_files: KeptFiles = None,
    columns: Renamed = None,
    temperature: Annotated[str | None, typer.Option(help="Of the oil, for a table that has none.")] = None,
) -> None:
    """The drag and the mesh's friction, from an axle's losses."""
    _fit_tables("hypoid", data, out, assignments, values_files, columns, temperature=temperature)


@fit_app.command()
def lock(
    data: Data,
    out: Out = None,
    kind: Annotated[str, typer.Option(help="limited_slip, torsen, quaife or clutch_pack.")] = "limited_slip",
    assignments: Kept = None,
    values_files: KeptFiles = None,
    columns: Renamed = None,
) -> None:
    """A differential's friction, from left_torque and right_torque while it slips."""
    _fit_tables("lock", data, out, assignments, values_files, columns, kind=kind)


@fit_app.command()
def surface(
    data: Data,
    out: Out = None,
    tyre: Annotated[
        Path | None, typer.Option(help="The .tir file of the tyre that gave the slip curve.")
    ] = None,
    assignments: Kept = None,
    values_files: KeptFiles = None,
    columns: Renamed = None,
) -> None:
    """A road surface, from slip curves or from stopping distances."""
    _fit_tables("surface", data, out, assignments, values_files, columns, tyre_file=tyre)


@fit_app.command()
def scenario(
    scenario: ScenarioArgument,
    more: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY...", help="The keys to fit. KEY=LOW..HIGH also bounds one."),
    ] = None,
    match: Annotated[
        list[str] | None,
        typer.Option(metavar="SIGNAL=FILE:COLUMN...", help="The signals, and their recordings."),
    ] = None,
    start: Annotated[
        str | None, typer.Option(help='The recordings\' time at which the run starts, or "first".')
    ] = None,
    out: Out = None,
    assignments: SetOption = None,
    step: StepOption = None,
    variant: Annotated[
        str | None, typer.Option(help="The one that was recorded, if there are several.")
    ] = None,
    flavour: FlavourOption = None,
) -> None:
    """Any keys of a scenario, against recorded signals."""
    # An option takes one word, so the rest of its list arrives in `more`.
    recorded = [word for word in more or () if ":" in word.partition("=")[2]]
    keys: dict[str, tuple[str, str] | None] = {}
    for word in [*(free or ()), *(word for word in more or () if word not in recorded)]:
        if not (found := re.fullmatch(r"([^=]+)(?:=(.+?)\.\.(.+))?", word)):
            raise InputError(
                f"{word!r} must be a key, or KEY=LOW..HIGH. Give a value to start from with --set"
            )
        keys[found[1].strip()] = (found[2], found[3]) if found[2] else None
    signals: dict[str, dict[str, str | None]] = {}
    for word in [*(match or ()), *recorded]:
        if not (found := re.fullmatch(r"([^=]+)=(.+):(.+)", word)):
            raise InputError(f"{word!r} must have the form SIGNAL=FILE:COLUMN")
        if found[1] in signals:
            raise InputError(f"{found[1]} is matched twice")
        signals[found[1]] = {"file": found[2], "column": found[3], "start": start}
    settings = settings_from(assignments, step, [variant] if variant else None)
    _fit("scenario", scenario, settings, out, free=keys, match=signals, flavour=flavour)


def _fit_tables(
    what: str,
    data: list[Path],
    out: Path | None,
    assignments: list[str] | None,
    values_files: list[Path] | None,
    columns: list[str] | None,
    **options: Any,
) -> None:
    names = {}
    for word in columns or ():
        if not (found := re.fullmatch(r"([^=]+)=(.+)", word)):
            raise InputError(f"--column {word!r} must have the form NAME=OWN, as in speed=n_in")
        names[found[1].strip()] = found[2]
    settings = settings_from(assignments, None, None)
    _fit(what, data, settings, out, values_files=values_files or (), columns=names, **options)


def _fit(what: str, data: "Files", settings: dict[str, Any], out: Path | None, **options: Any) -> None:
    from .._drawing.page import write_page
    from ..files.claim import claim
    from ..files.names import file_name
    from ..fitting.front import fit
    from ..fitting.result import RunFailedError, check_name
    from .fit_report import fit_page, tables

    first = Path(data if isinstance(data, str | Path) else data[0])
    out = out or Path("results", f"{file_name(first.stem)}-fit.toml")
    check_name(out)
    page = out.with_suffix(".html")
    try:
        # An earlier values file stays until the new one replaces it, as scenarios may be using it.
        with claim(out.parent, [page.name]), progress() as report:
            found = fit(what, data, settings, out=out, progress=report, **options)
            write_page(fit_page(found), page)
    except RunFailedError as error:
        complain("failed", str(error))
        raise typer.Exit(FAILED) from None
    for note in found.notes:
        say(note)
    for table in tables(found):
        say("")
        print_table(table.caption, table.header, table.rows)
    say(f"Wrote {', '.join(map(str, [*found.paths(out).values(), page]))}")
    for warning in found.warnings:
        complain("warning", warning)
    for failure in found.failures:
        complain("failed", failure)
    if not found.passed:
        raise typer.Exit(FAILED)
