"""Any keys of a scenario, against recorded signals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from .._settings.keys import kind_prefix
from .._settings.values import ValuesFile
from ..analysis.vectors import Array
from ..files.errors import InputError, _errors_at, unknown_name
from ..files.quantities import to_si
from ..files.recording import read_signal
from ..fmu.flavours import Flavour
from ..models.declare import Spec, real_spec
from ..scenarios.judging._judged import VariantResult
from ..scenarios.loading.scenario import Scenario, load_scenario
from ..scenarios.loading.schema import MOST_ROWS, RecordedInput
from ..scenarios.loading.system import Component, System, declared_variables
from ..scenarios.runner import run
from ._jitter import Simulation
from .procedure import Progress, Task, View, carry_out, highest
from .result import Fit, Quantity, RunFailedError
from .solver import Unknown, Values

Recorded = str | tuple[Path | str, str] | Mapping[str, Any]
"""A column of a file: "FILE:COLUMN", the two as a pair, or a table as a scenario's recorded input takes."""

MOST_KEYS = 12
_REACH = 100.0
"""With no bounds given, a value may end this many times as large or as small as it starts."""
_STEP = 1e-3
_WIDEST = 0.05
"""A run is far from linear in its values, so only a narrow interval can be trusted."""
_RANGES = ("oil_temperature", "pinion_speed", "mesh_torque", "friction_torque", "speed")


@dataclass(frozen=True)
class _Target:
    signal: str
    unit: str
    file: str
    time: Array
    values: Array


class _Runs:
    """One variant of a scenario, run with other values."""

    def __init__(
        self, scenario: str | Path, settings: Mapping[str, Any], flavour: Flavour | str | None
    ) -> None:
        self.source, self.settings, self.flavour = scenario, dict(settings), flavour
        self.first = load_scenario(scenario, self.settings)
        if len(self.first.variants) > 1:
            raise InputError(
                f"a recording is of one variant: choose with --variant, from {', '.join(self.first.variants)}"
            )
        self.has_run = False
        (self.system,) = self.first.variants.values()

    def _as_keys(self, values: Values) -> dict[str, float | str]:
        """A user's FMU whose unit is not SI takes no bare number."""
        converted = {
            f"{component.name}.{signal.name}": signal.unit
            for component in self.system.components.values()
            if component.foreign
            for signal in component.signals.values()
            if signal.offset or abs(signal.factor) != 1.0
        }
        return {key: f"{x!r} {converted[key]}" if key in converted else x for key, x in values.items()}

    def result(self, values: Values, **header: Any) -> VariantResult:
        """Raises `InputError` for values that the models refuse, from which a search can step back."""
        loaded: Scenario = load_scenario(self.source, self.settings | self._as_keys(values))
        loaded = replace(loaded, header=loaded.header.model_copy(update=header | {"expect": {}}))
        (result,) = run(loaded, flavour=self.flavour).variants.values()
        if result.trace.failure:
            at = ", ".join(f"{key} = {value:g}" for key, value in values.items())
            is_fatal = result.trace.aborted or not self.has_run
            raise (RunFailedError if is_fatal else InputError)(f"with {at}: {result.trace.failure}")
        self.has_run = True
        return result


def fit_scenario(
    scenario: str | Path,
    settings: Mapping[str, Any] | None = None,
    *,
    free: Sequence[str] | Mapping[str, tuple[float | str, float | str] | None] = (),
    match: Mapping[str, Recorded] | None = None,
    flavour: Flavour | str | None = None,
    progress: Progress | None = None,
) -> Fit:
    """`free` lists the keys, or gives each its bounds. `match` gives each signal its recording."""
    bounds = free if isinstance(free, Mapping) else dict.fromkeys([free] if isinstance(free, str) else free)
    if not bounds or not match:
        raise InputError("a scenario's fit needs at least one --free KEY and one --match SIGNAL=FILE:COLUMN")
    if len(bounds) > MOST_KEYS:
        raise InputError(f"{len(bounds)} free keys are above the limit of {MOST_KEYS}")
    runs, notes, warnings = _Runs(scenario, settings or {}, flavour), list[str](), list[str]()
    header, system = runs.first.header, runs.system
    unknowns = list({u.name: u for u in (_unknown(system, *each) for each in bounds.items())}.values())
    targets = [_target(system, header.stop_time, *each, notes, warnings) for each in match.items()]
    spacing = min(float(np.median(np.diff(target.time))) for target in targets)
    interval = max(min(header.output_interval, spacing), header.step, header.stop_time / MOST_ROWS)

    doing = ["Running the scenario"]

    @lru_cache(maxsize=8 * MOST_KEYS)
    def simulated(values: tuple[tuple[str, float], ...]) -> Array:
        if progress:  # How many runs it will take is not known, so the bar only draws near its end.
            progress(doing[-1], 1.0 - 0.5 ** (simulated.cache_info().misses / (50 * len(unknowns))))
        trace = runs.result(dict(values), verify=False, output_interval=interval).trace
        return np.concatenate([np.interp(t.time, trace.time, trace[t.signal]) for t in targets])

    owner = np.concatenate([np.full(len(target.time), i) for i, target in enumerate(targets)])
    series = [owner == i for i in range(len(targets))]
    scale = np.concatenate(
        [np.full(len(t.time), np.ptp(t.values) or abs(t.values[0]) or 1.0) for t in targets]
    )
    failures: list[str] = []

    def files(values: Values) -> dict[str, ValuesFile]:
        best = runs.result(values)
        warnings.extend(best.warnings)
        if not best.verdict.trusted:
            failures.append(f"with the fitted values the run cannot be relied on: {best.verdict}")
        owners = dict.fromkeys(key.partition(".")[0] for key in values)
        for name in owners:
            if system.components[name].foreign:
                notes.append(
                    f"{name} is none of our models, so no values file holds its keys: set them in the "
                    "scenario"
                )
        ours = (system.components[name] for name in owners if not system.components[name].foreign)
        return {component.name: _file(component, values, best, runs) for component in ours}

    task = Task(
        kind="scenario",
        data=list(dict.fromkeys(target.file for target in targets)),
        problem=Simulation(
            unknowns,
            lambda values: simulated(tuple(values.items())),
            np.concatenate([target.values for target in targets]),
            scale,
            step=_STEP,
            series=[np.flatnonzero(rows) for rows in series],
            widest=_WIDEST,
        ),
        measure="the signal's range",
        regions={"the last quarter's samples": highest(np.concatenate([target.time for target in targets]))},
        views=[
            View(Quantity("time", "s", target.time), rows, target.signal, target.unit, is_curve=True)
            for target, rows in zip(targets, series, strict=True)
        ],
        files=files,
        notes=notes,
        warnings=warnings,
    )
    fit = carry_out(task, lambda label, done: doing.append(label))
    return replace(fit, failures=[*fit.failures, *failures])


def _declared(system: System, key: str) -> tuple[str, Spec, float | None]:
    """The key as it is spelt, its unit and range, and its value in the scenario, if that is known."""
    owner, _, name = key.strip().lower().partition(".")
    if owner not in system.components:
        raise InputError(f"{key}: {unknown_name('component', owner, system.components)}")
    component = system.components[owner]
    arguments = {each.lower(): value for each, value in getattr(component.foreign, "arguments", {}).items()}
    if type(arguments.get(name)) in (int, float):
        return f"{owner}.{name}", real_spec(0.0, "1", ""), float(arguments[name])
    keys = {s.name.lower(): s for s in component.signals.values() if s.causality != "output"}
    if not (signal := keys.get(name.removeprefix(kind_prefix(component.model)))):
        raise unknown_name("key", key, (f"{owner}.{each}" for each in (*keys, *arguments) if "[" not in each))
    key = f"{owner}.{signal.name}"
    if signal.type != "Real":
        raise InputError(f"{key} is a choice or a count, which cannot be fitted: try each with a sweep")
    if signal.name in component.recorded or any(str(each.target) == key for each in system.connections):
        raise InputError(f"{key} follows a connection or a recording, so it cannot be fitted")
    if component.foreign:
        return key, real_spec(0.0, signal.unit or "1", ""), component.values.get(signal.name)
    spec = declared_variables(component.definition)[signal.name].spec
    return key, spec, component.values.get(signal.name, spec.default)


def _unknown(system: System, key: str, bounds: tuple[float | str, float | str] | None) -> Unknown:
    key, spec, start = _declared(system, key)
    if bounds:
        with _errors_at(f"the bounds of {key}"):
            low, high = (to_si(end, spec.unit or "1") for end in bounds)
        if not (low < high and spec.allows(low) and spec.allows(high)):
            raise InputError(f"the bounds of {key} must rise, and be {spec.allowed}")
        start = start if start is not None and low <= start <= high else (low + high) / 2
        return Unknown(key, spec.unit, start, low, high, abs(start) or (high - low) / 10)
    if start is None:
        raise InputError(f"{key} needs a value to start from: set it, or give it bounds")
    size = abs(start) or 1.0
    most = _REACH * abs(start) or 1e6
    low = math.nextafter(spec.low, math.inf) if spec.low_is_open else spec.low
    high = math.nextafter(spec.high, -math.inf) if spec.high_is_open else spec.high
    low = max(low, start / _REACH if spec.low == 0 and spec.low_is_open else -most)
    return Unknown(key, spec.unit, start, low, min(high, most), size)


def _target(
    system: System, stop_time: float, signal: str, recorded: Recorded, notes: list[str], warnings: list[str]
) -> _Target:
    units = system.units()
    if not (name := {column.lower(): column for column in units}.get(signal.strip().lower())):
        raise unknown_name("signal", signal, units)
    if isinstance(recorded, str):
        file, _, column = recorded.rpartition(":")
        recorded = file, column
    keys = dict(recorded) if isinstance(recorded, Mapping) else {"file": recorded[0], "column": recorded[1]}
    if not (keys.get("file") and keys.get("column")):
        raise InputError(f"{signal} needs a file and a column, as in {signal}=log.csv:speed")
    if strays := keys.keys() - RecordedInput.model_fields.keys():
        raise unknown_name("key", min(strays), RecordedInput.model_fields)
    path, column = Path(keys.pop("file")), str(keys.pop("column"))
    found = read_signal(path, column, units[name], **keys)
    notes.append(f"{name}: {found.description}")
    warnings += found.notes
    within = (found.time >= 0) & (found.time <= stop_time * (1 + 1e-9))
    if within.sum() < 2:
        raise InputError(f"{path}: too few points: {within.sum()} lie within the run's 0 to {stop_time:g} s")
    if found.time[-1] > 1.05 * stop_time:
        warnings.append(
            f"{path.name} goes on to {found.time[-1]:g} s, but only stop_time = {stop_time:g} s is fitted"
        )
    return _Target(name, units[name], path.name, found.time[within], found.values[within])


def _file(component: Component, values: Values, best: VariantResult, runs: _Runs) -> ValuesFile:
    prefix = f"{component.name}."
    own = {key.removeprefix(prefix): x for key, x in values.items() if key.startswith(prefix)}
    parts = dict.fromkeys(f"{key.partition('.')[0]}." for key in own) if component.structure else [""]
    watched = (part + name for part in parts for name in _RANGES)
    reached = {name: best.trace[prefix + name] for name in watched if prefix + name in best.trace}
    return ValuesFile(
        component.model,
        own,
        {"scenario": runs.first.name, "component": component.name},
        {name: (column.min(), column.max()) for name, column in reached.items()},
        component.structure,
    )
