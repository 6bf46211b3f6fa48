"""A scenario's variants into files."""

import math
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ..._settings.values import assignment_text
from ...files.atomic import write_atomically
from ...files.errors import InputError
from ...files.names import file_name
from ...fmu.build import fmu_bytes, require
from ...fmu.cache import cached
from ...fmu.flavours import Flavour
from ...fmu.own import origin_of, own_model
from ...fmu.platforms import Platform, this_platform
from ...models.contract import AnyModel
from ..loading.scenario import load_scenario
from ..loading.system import Component, End, System, declared_variables
from ..runner import Progress
from ..running.master import start_values
from ..running.operations import FmuError
from . import container, ssp
from .formats import Format
from .parts import Assembly, Part, identifier, platforms_of
from .players import with_players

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
    out: Path | str | None = None,
    formats: Iterable[Format | str] | None = None,
    platforms: Iterable[Platform | str] | None = None,
    progress: Progress | None = None,
) -> Export:
    """Write `out/<variant>.ssp` and `.fmu`, or the one file that `out` names by such a suffix.

    By default a variant is written in each format that can express it. Nothing is written if one is refused.
    """
    require(Flavour.native)
    loaded = load_scenario(scenario, settings)
    out = Path(out) if out else Path("exports", file_name(loaded.name))
    wanted = list(dict.fromkeys(map(Format, formats or ())))
    chosen = sorted(set(map(Platform, platforms or ())))
    if single := next((each for each in Format if out.suffix.lower() == f".{each}"), None):
        if len(loaded.variants) > 1 or wanted not in ([], [single]):
            raise InputError(f"{out} can hold one variant in one format: choose those, or name a folder")
        wanted = [single]

    @cache
    def own_part(model: AnyModel, *platforms: Platform) -> Part:
        if platforms == (this_platform(),) and model is origin_of(model):
            return Part(model.name, cached(model, Flavour.native).archive.read_bytes())
        return Part(model.name, fmu_bytes(model, Flavour.native, platforms))

    files, warnings = {}, []
    for done, (variant, system) in enumerate(loaded.variants.items()):
        if progress:
            progress(f"{loaded.name}: exporting {variant}", done / len(loaded.variants))
        try:
            for component in system.components.values():
                _refuse_what_only_a_run_can_hold(component, loaded.header.step)
            possible, obstacles = _possible(system, wanted)
            warnings += [
                *system.warnings,
                *(f"variant {variant} has one format only: {each}" for each in obstacles),
            ]
            targets = platforms_of(system, chosen)
            values = start_values(system, Flavour.native)
            played, players = with_players(system, loaded.header.stop_time, targets)
            for each in possible:
                parts = {
                    name: Part(f"user-{name}", c.foreign.archive)
                    if c.foreign
                    else own_part(_with_values(c, values) if each == Format.ssp else c.definition, *targets)
                    for name, c in system.components.items()
                }
                command = _command(scenario, loaded.settings, variant, chosen)
                assembly = Assembly(
                    f"{loaded.name} {variant}",
                    loaded.header,
                    played,
                    parts | players,
                    values,
                    targets,
                    tuple(players),
                    command,
                )
                files[out if single else out / f"{file_name(variant)}.{each}"] = _PACKERS[each](assembly)
            warnings += ssp.cautions(system) if Format.ssp in possible else ()
        except (InputError, FmuError) as error:
            raise InputError(f"{loaded.name}: variant {variant}: {error}") from None
    for path, content in files.items():
        write_atomically(path, content)
    return Export(list(files), list(dict.fromkeys(warnings)))


def _with_values(component: Component, values: Mapping[End, float]) -> AnyModel:
    """An SSP's part starts with its values, so that a master which ignores parameter sets is right too."""
    declared = declared_variables(component.definition)
    own = {end.signal.name: value for end, value in values.items() if end.component == component.name}
    changed = sorted((name, x) for name, x in own.items() if x != declared[name].spec.default)
    name = identifier(f"{Path(component.model).stem}_{component.name}")
    return own_model(component.definition, name, tuple(changed))


def _command(
    scenario: str | Path, settings: Mapping[str, Any], variant: str, platforms: list[Platform]
) -> str:
    """To be run in the scenario's folder, whose place is no part of the archive."""
    words = ["axlefmu", "export", Path(scenario).name, "--variant", variant]
    for key, value in settings.items():
        words += ["--set", assignment_text(key, value)] if key.lower() != "select" else []
    return shlex.join([*words, *(word for platform in platforms for word in ("--platform", platform))])


def _refuse_what_only_a_run_can_hold(component: Component, step: float) -> None:
    if (fmu := component.foreign) is None:
        return
    if not fmu.model_identifier:
        cause = "is Python code, which only axlefmu can run: make it an FMU, or leave it out"
    elif fmu.fmi_version != 2:
        cause = f"is an FMU of FMI {fmu.fmi_version}, and both formats hold FMI 2.0 alone"
    elif component.texts:
        cause = f"sets the text {next(iter(component.texts))}, and an export carries numbers alone"
    elif fmu.fixed_step and fmu.own_step and not math.isclose(fmu.own_step, step):
        cause = f"takes steps of {fmu.own_step:g} s alone, and an export has one step for all: set that one"
    else:
        return
    raise InputError(f"{component.name} {cause}")


def _possible(system: System, wanted: list[Format]) -> tuple[list[Format], list[str]]:
    """The formats to write, and why the others cannot be."""
    found = {each: _OBSTACLES[each](system) for each in wanted or Format}
    possible = [each for each, obstacle in found.items() if obstacle is None]
    obstacles = [obstacle for obstacle in found.values() if obstacle]
    if obstacles and (wanted or not possible):
        raise InputError("; ".join(obstacles))
    return possible, obstacles
