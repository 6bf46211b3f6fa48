"""Stored baselines: `<baseline>/<scenario>/<variant>.csv`, beside a manifest."""

import os
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np

from ..._settings.settings import path_from
from ...files.errors import InputError
from ...files.names import file_name
from ...files.sheets import Sheet, read_sheet
from ..loading.layers import BUILT_IN
from ..results import stored_settings
from ..runner import Result
from .folders import folders_in, held, replace_files
from .manifest import FORMAT, NAME, Manifest, StoredVariant, read_manifest
from .parameters import parameters_of
from .thinning import thinned
from .tolerances import allowances


@dataclass(frozen=True)
class Baselines:
    """One scenario's."""

    manifest: Manifest
    sheets: dict[str, Sheet]
    """By variant. One whose file is lost is not here."""


def folder_of(scenario: str, baseline: Path) -> Path:
    return baseline / file_name(scenario)


def csv_name(variant: str) -> str:
    return f"{file_name(variant)}.csv"


def read_baselines(folder: Path) -> Baselines | None:
    """None, if the folder has no manifest."""
    with held(folder) as contents:
        if not os.path.lexists(contents / NAME):
            return None
        manifest = read_manifest(contents)
        paths = {variant: contents / csv_name(variant) for variant in manifest.variants}
        sheets = {name: read_sheet(path).literal() for name, path in paths.items() if path.exists()}
        return Baselines(manifest, sheets)


def stored_scenarios(baseline: Path) -> dict[Path, str | Path | None]:
    """Each folder of baselines and its scenario: a built-in name, a file, or None if the manifest is lost."""
    found: dict[Path, str | Path | None] = {}
    for folder in folders_in(baseline):
        with held(folder) as contents:
            if os.path.lexists(contents / NAME):
                manifest = read_manifest(contents)
                file = manifest.file and Path(os.path.normpath(path_from(manifest.file, folder.absolute())))
                found[folder] = file or manifest.scenario
            elif any(contents.glob("*.csv")):
                found[folder] = None
    return found


def write_baselines(result: Result, source: Path, folder: Path) -> None:
    """Replace a scenario's baselines by a result, all or nothing. `source` is the scenario's file."""
    scenario = result.scenario
    signals = {name: unit for system in scenario.variants.values() for name, unit in system.units().items()}
    files, stored = {}, {}
    for name, variant in result.variants.items():
        time, files[csv_name(name)] = thinned(
            variant.trace, allowances(scenario.header, scenario.variants[name])
        )
        stored[name] = StoredVariant(
            rows=len(time),
            longest_gap=round(float(np.diff(time).max()), 12),
            without=[signal for signal in signals if signal not in variant.trace],
            parameters=parameters_of(scenario.header, scenario.variants[name]),
        )
    files[NAME] = Manifest(
        format=FORMAT,
        scenario=scenario.name,
        file=None if source.parent == BUILT_IN else _path_between(folder, source),
        axlefmu=version("axlefmu"),
        flavour=str(result.flavour),
        settings=stored_settings(scenario),
        tolerances=scenario.header.tolerances,
        variants=stored,
        signals=signals,
    ).text()
    obsolete = []
    with held(folder) as contents, suppress(InputError):  # a spoilt manifest is one reason to update
        obsolete = [csv_name(variant) for variant in read_manifest(contents).variants]
    replace_files(folder, files, obsolete)


def _path_between(folder: Path, file: Path) -> str:
    """Relative, so that it holds in every clone of a repository."""
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return file.absolute().as_posix()
