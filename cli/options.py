"""Arguments that the scenario commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..fmu.flavours import Flavour

ScenarioArgument = Annotated[str, typer.Argument(help="A built-in scenario's name, or a TOML file.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Override a scenario key, such as "vehicle.mass=1.8 t".'),
]
StepOption = Annotated[
    str | None, typer.Option(metavar="S", help='The communication step: 0.002, or "2 ms".')
]
VariantOption = Annotated[
    list[str] | None, typer.Option("--variant", help="Take this variant only. Repeatable.")
]
FlavourOption = Annotated[
    Flavour | None, typer.Option(help="The FMUs to run. By default native, if installed.")
]


def _folder_for(parent: Path, scenario: str) -> Path:
    """Where a scenario's results go, unless `--out` is given."""
    from ..files.names import file_name
    from ..scenarios.loading.layers import locate

    return parent / file_name(locate(scenario).stem)


def settings_from(
    assignments: list[str] | None, step: str | None, variants: list[str] | None
) -> dict[str, Any]:
    from .._settings.settings import parse_assignment

    settings = dict(map(parse_assignment, assignments or ()))
    if step is not None:
        settings |= [parse_assignment(f"step={step}")]
    if variants:
        settings["select"] = variants
    return settings
