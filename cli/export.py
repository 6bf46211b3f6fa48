"""`axlefmu export`."""

from pathlib import Path
from typing import Annotated

import typer

from ..fmu.platforms import Platform
from ..scenarios.export.formats import Format
from .console import complain, progress, say
from .options import ScenarioArgument, SetOption, StepOption, VariantOption, settings_from


def export(
    scenario: ScenarioArgument,
    variants: VariantOption = None,
    formats: Annotated[
        list[Format] | None, typer.Option("--format", help="Write this format alone; both by default.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A folder, or one .ssp or .fmu file; by default exports/<scenario>.")
    ] = None,
    assignments: SetOption = None,
    step: StepOption = None,
    platform: Annotated[
        list[Platform] | None, typer.Option(help="Include binaries for this platform alone; repeatable.")
    ] = None,
) -> None:
    """Write a scenario's wired system as an SSP archive, and as one container FMU."""
    from ..scenarios.export import exporter

    with progress() as report:
        settings = settings_from(assignments, step, variants)
        result = exporter.export(
            scenario, settings, out=out, formats=formats, platforms=platform, progress=report
        )
    for path in result.paths:
        say(str(path))
    for warning in result.warnings:
        complain("warning", warning)
