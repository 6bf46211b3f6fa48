"""The life of a scenario's final drives, with its run as the duty."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .analysis.hypoid import Settings, filled, final_drive
from .analysis.laps import run_lap
from .analysis.life import Life, Service, _damage, _with_oil, life
from .analysis.vectors import Array
from .files.duty_cycle import DutyCycle
from .files.errors import InputError, _errors_at, unknown_name
from .files.sheets import read_sheet
from .fmu.flavours import Flavour
from .models.hypoid.gear_set import Hypoid
from .scenarios.loading._final_drives import FinalDrive, final_drives
from .scenarios.loading.scenario import Scenario, built_in_scenarios, load_scenario
from .scenarios.results import FORMAT, SUMMARY
from .scenarios.runner import Progress, Result, run

_COLUMNS = ("pinion_speed", "mesh_torque", "backlash", "used_fatigue_life")
_SPEED = "vehicle.speed"
_OTHER_WEAR, _OTHER_FATIGUE = 1.25, 2.0
"""The factors by which the rows may miss what the run itself summed over all its steps."""
_UNCLOSED = 0.2
"""Of the top speed: a run that ends further from its first speed is no cycle."""


@dataclass(frozen=True)
class _Run:
    """One variant."""

    name: str
    drives: Mapping[str, FinalDrive]
    columns: Mapping[str, Array]
    trusted: bool


def scenario_life(
    scenario: str | Path | Scenario | Result,
    settings: Mapping[str, Any] | None = None,
    *,
    variants: Sequence[str] = (),
    oils: Sequence[str] = (),
    axle: Settings | None = None,
    service: Settings | None = None,
    flavour: Flavour | str | None = None,
    progress: Progress | None = None,
) -> dict[str, Life]:
    """The life of each final drive, if a scenario's run repeats. Its results, or their folder, serve too.

    `settings` are the scenario's keys, as `run` takes them. `oils` and `axle`, which holds parameters of
    `HypoidDrive`, change the gears and keep the duty. `service` has any of `distance`, `wheel_radius` and
    `ambient_temperature`; the last two are otherwise the run's.

    Each life is under its variant's name, followed by its drive's and its oil's if there are several.
    """
    runs = _runs(scenario, settings, variants, flavour, progress)
    cases = [(each, drive, oil) for each in runs for drive in each.drives for oil in oils or [""]]
    if not cases:
        raise InputError("the scenario has no final drive of ours, so there are no gears to wear")
    lives = {}
    for done, (each, drive, oil) in enumerate(cases):
        if progress:
            progress("Repeating the run", done / len(cases))
        name = ", ".join(filter(None, (each.name, drive * (len(each.drives) > 1), oil * (len(oils) > 1))))
        with _errors_at(name):
            lives[name] = _life(each, drive, oil, axle or {}, service or {})
    return lives


def _life(each: _Run, drive: str, oil: str, axle: Settings, given: Settings) -> Life:
    own = {"oil": Hypoid().oil, **each.drives[drive]["values"]}
    durations, speeds = np.diff(each.columns["time"]), _middles(each.columns[f"{drive}.pinion_speed"])
    cycle = DutyCycle(durations, speeds, each.columns[f"{drive}.mesh_torque"][1:])
    changes = {key.lower(): value for key, value in axle.items()}
    if any(key.startswith("custom_oil.") for key in changes):
        changes.setdefault("oil", "custom")
    if oil:
        gears = _with_oil({**own, "additive_fraction": 0.0, **changes}, oil)
    else:
        gears = final_drive(own | changes)
    if gears.parameters.ratio != final_drive(own).parameters.ratio:
        raise InputError("another ratio would be another duty: set it in the scenario, and run that")

    service, warnings = Service(ambient_temperature=each.drives[drive]["air"]), []
    if _SPEED in each.columns:
        # What a turn of the ring gains, which holds any hub reduction and the tyres' slip.
        driven = float(np.abs(_middles(each.columns[_SPEED])) @ durations)
        turned = float(np.abs(speeds) @ durations) / gears.parameters.ratio
        service = replace(service, wheel_radius=driven / max(turned, 1e-9))
    elif "wheel_radius" not in given:
        warnings.append(
            f"the run has no vehicle, so the wheels' radius is taken as {service.wheel_radius:g} m"
        )
    asked = filled(Service, given)
    service = replace(service, **{key: getattr(asked, key) for key in given})
    found = life(gears, cycle, service, initial_oil_temperature=gears.parameters.initial_oil_temperature)
    warnings += _doubts(each, drive, own, cycle)
    return replace(found, warnings=tuple(warnings), trusted=each.trusted)


def _middles(column: Array) -> Array:
    return (column[1:] + column[:-1]) / 2


def _doubts(each: _Run, drive: str, own: Settings, cycle: DutyCycle) -> Iterator[str]:
    """Why the rows may not stand for the duty."""
    speeds, _, backlash, fatigue = (each.columns[f"{drive}.{name}"] for name in _COLUMNS)
    if abs(speeds[-1] - speeds[0]) > _UNCLOSED * np.abs(speeds).max():
        yield "the run ends at another speed than it starts at, so its repeats lack the way back"
    gears = final_drive(own)
    start, worn = gears.parameters.initial_oil_temperature, gears.parameters.wear.initial_wear
    lap = run_lap(gears, cycle, each.drives[drive]["air"], start, worn)
    damage = _damage(gears, np.abs(cycle.speeds) * cycle.durations, np.array(lap.stresses))
    for what, by_rows, by_steps, factor in (
        ("wear", lap.wear, np.ptp(backlash), _OTHER_WEAR),
        ("fatigue", damage, fatigue[-1], _OTHER_FATIGUE),
    ):
        if by_steps > 0.0 and not 1.0 / factor < by_rows / by_steps < factor:
            yield (
                f"the rows give {by_rows / by_steps:.2g} times the {what} that the run itself summed, so the "
                f"life by {what} is off: run with a shorter output_interval"
            )


def is_of_a_scenario(path: Path) -> bool:
    """Whether this is a scenario or its results, and no table of a duty cycle."""
    is_name = not path.suffix and not path.is_file() and len(path.parts) == 1
    return is_name or path.suffix.lower() == ".toml" or _results_folder(path) is not None


def _results_folder(path: Path) -> Path | None:
    """If the path is a run's folder, its summary, or the file of one of its variants."""
    if path.is_dir() and str(path).lower() not in built_in_scenarios():
        return path
    if path.name == SUMMARY:
        return path.parent
    with suppress(OSError):
        if f'"file": {json.dumps(path.name)}'.encode() in path.with_name(SUMMARY).read_bytes():
            return path.parent
    return None


def _runs(
    scenario: str | Path | Scenario | Result,
    settings: Mapping[str, Any] | None,
    variants: Sequence[str],
    flavour: Flavour | str | None,
    progress: Progress | None,
) -> list[_Run]:
    folder = _results_folder(Path(scenario)) if isinstance(scenario, str | Path) else None
    if settings and (folder or not isinstance(scenario, str | Path)):
        raise InputError(f"{min(settings)}: a scenario's keys need its name or its file")
    if folder:
        return list(_stored(folder, Path(str(scenario)), variants))
    if isinstance(scenario, str | Path):
        scenario = load_scenario(
            scenario, {**(settings or {}), **({"select": list(variants)} if variants else {})}
        )
        variants = ()
    result = scenario if isinstance(scenario, Result) else run(scenario, flavour=flavour, progress=progress)
    return [
        _Run(name, final_drives(result.scenario.variants[name], v.trace), v.trace, v.verdict.trusted)
        for name in _chosen(result.variants, variants)
        for v in [result.variants[name]]
    ]


def _chosen(names: Iterable[str], wanted: Sequence[str]) -> list[str]:
    known = list(names)
    for name in wanted:
        if name not in known:
            raise unknown_name("variant", name, known)
    return list(wanted) or known


def _stored(folder: Path, path: Path, variants: Sequence[str]) -> Iterator[_Run]:
    """`path` is the folder, its summary, or the file of one variant."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary["format"] > FORMAT:
            raise InputError(f"{folder} was written by a later version of axlefmu")
        details, trusted = summary["details"], {name: x["trusted"] for name, x in summary["variants"].items()}
        files = {name: folder / Path(each["file"]).name for name, each in details.items()}
    except OSError as error:
        raise InputError(f"cannot read {folder / SUMMARY}: {error.strerror}") from None
    except (json.JSONDecodeError, UnicodeError, LookupError, TypeError, AttributeError):
        raise InputError(f"{folder / SUMMARY} is not the summary of a run") from None
    named = [name for name, file in files.items() if file.name == path.name]
    for name in _chosen(named or files, variants):
        if (drives := details[name].get("final_drives")) is None:
            raise InputError(f"{folder} is from before version 0.3, and lacks its axle: give the scenario")
        sheet = read_sheet(files[name])
        wanted = ["time", *(f"{drive}.{column}" for drive in drives for column in _COLUMNS)]
        columns = {column: sheet.column(column) for column in wanted + [_SPEED] * (_SPEED in sheet)}
        yield _Run(name, drives, columns, trusted[name])
