"""A scenario's variants into files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...files.atomic import write_atomically
from ...files.errors import InputError
from ...files.names import file_name
from ...fmu.build import fmu_bytes, require
from ...fmu.flavours import Flavour
from ...fmu.platforms import Platform
from ...models.catalogue import MODELS
from ..loading.scenario import load_scenario
from ..loading.system import System
from ..runner import Progress
from ..running.instance import FmuError
from ..running.master import start_values
from . import container, ssp
from .formats import Format
from .parts import Assembly, Part, platforms_of, recorded_inputs

_OBSTACLES = {Format.ssp: ssp.obstacle, Format.fmu: container.obstacle}
_PACKERS = {Format.ssp: ssp.ssp_bytes, Format.fmu: container.container_bytes}


@dataclass(frozen=True)
class Export:
    paths: list[Path]
    warnings: list[str]


def export(
    scenario: str | Path,
    settings: Mapping[str, Any] | None = None,
    *,
    out: Path | None = None,
    formats: Iterable[Format | str] | None = None,
    platforms: Iterable[Platform | str] | None = None,
    progress: Progress | None = None,
) -> Export:
    """Write `out/<variant>.ssp` and `.fmu`, or the one file that `out` names by such a suffix.

    By default a variant is written in each format that can express it. Nothing is written if one is refused.
    """
    require(Flavour.native)
    loaded = load_scenario(scenario, settings)
    out = out or Path("exports", file_name(loaded.name))
    wanted = list(dict.fromkeys(map(Format, formats or ())))
    chosen = sorted(set(map(Platform, platforms or ())))
    if single := next((each for each in Format if out.suffix.lower() == f".{each}"), None):
        if len(loaded.variants) > 1 or wanted not in ([], [single]):
            raise InputError(f"{out} can hold one variant in one format: choose those, or name a folder")
        wanted = [single]

    @cache
    def own_part(model: str, *platforms: Platform) -> Part:
        return Part(model, fmu_bytes(MODELS[model], Flavour.native, platforms))

    files, warnings = {}, []
    for done, (variant, system) in enumerate(loaded.variants.items()):
        if progress:
            progress(f"{loaded.name}: exporting {variant}", done / len(loaded.variants))
        try:
            possible, obstacles = _possible(system, wanted)
            warnings += [
                *system.warnings,
                *(f"variant {variant} has one format only: {each}" for each in obstacles),
            ]
            targets = platforms_of(system, chosen)
            values = start_values(system, Flavour.native)
            parts = {
                name: Part(f"user-{name}", c.foreign.archive) if c.foreign else own_part(c.model, *targets)
                for name, c in system.components.items()
            }
            assembly = Assembly(f"{loaded.name} {variant}", loaded.header, system, parts, values, targets)
            for each in possible:
                files[out if single else out / f"{file_name(variant)}.{each}"] = _PACKERS[each](assembly)
        except (InputError, FmuError) as error:
            raise InputError(f"{loaded.name}: variant {variant}: {error}") from None
    for path, content in files.items():
        write_atomically(path, content)
    return Export(list(files), list(dict.fromkeys(warnings)))


def _possible(system: System, wanted: list[Format]) -> tuple[list[Format], list[str]]:
    """The formats to write, and why the others cannot be."""
    if recorded := recorded_inputs(system.components.values()):
        raise InputError(
            f"{recorded[0]} is a recorded input, which neither SSP nor a container FMU can play: "
            f"give it a constant (--set {recorded[0]}=0), and feed it from the host"
        )
    found = {each: _OBSTACLES[each](system) for each in wanted or Format}
    possible = [each for each, obstacle in found.items() if obstacle is None]
    obstacles = [obstacle for obstacle in found.values() if obstacle]
    if obstacles and (wanted or not possible):
        raise InputError("; ".join(obstacles))
    return possible, obstacles
