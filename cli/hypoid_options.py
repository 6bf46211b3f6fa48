"""The options that the hypoid's tools share."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..models.hypoid.parameters import Hypoid
from .console import complain

if TYPE_CHECKING:
    from .._settings.keys import Given
    from ..files.loss_map import LossMap

Assignments = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter of HypoidDrive.")
]
MapFile = Annotated[Path | None, typer.Option("--map", help="Take the losses from this CSV or .vtlm map.")]
ValuesFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--values", metavar="FILE", help="Start from this values file, as `fit` writes. Repeatable."
    ),
]
Plot = Annotated[Path | None, typer.Option(help="Draw the result in this .png, .svg or .pdf file.")]


def noted_map(path: Path) -> "LossMap":
    """A loss map, after the warnings of its reading."""
    from ..files.loss_map import read_loss_map

    losses = read_loss_map(path)
    for note in losses.notes:
        complain("warning", note)
    return losses


def settings_from(assignments: list[str] | None, map_file: Path | None = None) -> dict[str, object]:
    from .._settings.settings import parse_assignment

    mapped = noted_map(map_file).parameters() if map_file else {}
    return {**mapped, **dict(map(parse_assignment, assignments or []))}


def from_files(paths: list[Path] | None, model: str = "HypoidDrive", record: type = Hypoid) -> "Given":
    """What values files give to the part of a model that a tool works on. The rest gets a warning."""
    from .._settings.keys import model_values
    from ..models.variables import variables_of

    given = model_values(model, values_files=paths or ())
    names = {variable.name for variable in variables_of(record)}
    if unused := [name for name in given.values if name not in names]:
        given.notes.append(f"this command has no use for {', '.join(unused)}")
    for note in given.notes:
        complain("warning", note)
    given.values = {name: value for name, value in given.values.items() if name in names}
    return given


def warn_outside(given: "Given", **reached: "Iterable[float]") -> None:
    """Of each signal whose values leave the data that a values file was made from."""
    from ..analysis.hypoid import beyond_data

    for warning in beyond_data(given.covered, reached):
        complain("warning", warning)
