"""The options that the hypoid's tools share."""

from pathlib import Path
from typing import Annotated

import typer

Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter of HypoidDrive.")
]
MapFile = Annotated[Path | None, typer.Option("--map", help="Take the losses from this CSV or .vtlm map.")]
Plot = Annotated[Path | None, typer.Option(help="Draw the result in this .png, .svg or .pdf file.")]


def settings_from(assignments: list[str] | None, map_file: Path | None = None) -> dict[str, object]:
    from ..files.loss_map import read_loss_map
    from ..files.settings import parse_assignment

    mapped = read_loss_map(map_file).parameters() if map_file else {}
    return {**mapped, **dict(map(parse_assignment, assignments or []))}
