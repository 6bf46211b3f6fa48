"""From a component's keys to the values of one of our models."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..._settings.driveline import is_driveline, read_driveline
from ..._settings.keys import Given, checked_values, expanded, key_names
from ..._settings.keys import kind_prefix as kind_prefix
from ..._settings.layering import Setting as Setting
from ..._settings.layering import gathered
from ..._settings.oversights import doubts
from ..._settings.settings import checked_record, path_from, values_for
from ...files.errors import InputError, _errors_at, unknown_name
from ...models.catalogue import MODELS
from ...models.contract import AnyModel
from ...models.differentials.kinds import KINDS
from ...models.differentials.selectable import AnyDifferential
from ...models.variables import with_values
from .series import recorded_series as recorded_series
from .system import Component, Series, Signal, declared_variables, signals_of
from .traces import DRIVER, complete_traces, with_traces

ANY_KIND = "differential"
"""As a model's name: the FMU of the kind that the key `differential` names, as it would in an `Axle`."""


def last(settings: Sequence[Setting], key: str) -> Setting | None:
    return next((setting for setting in reversed(settings) if setting.key.lower() == key), None)


def _chosen_model(settings: Sequence[Setting]) -> Setting | None:
    """Beside a user's FMU or controller, a `model` that names none of ours is a parameter of that."""
    if not (last(settings, "fmu") or last(settings, "python")):
        return last(settings, "model")
    ours = {ANY_KIND, *map(str.lower, MODELS)}
    texts = ((setting, str(setting.value).lower()) for setting in settings)
    return last([setting for setting, text in texts if text in ours or is_driveline(text)], "model")


@cache
def keys_of(model_name: AnyModel | str) -> dict[str, Signal | None]:
    """The keys that a model takes, in lower case. Tables' arrays and shorthands have no signal."""
    signals = {name.lower(): s for name, s in signals_of(model_name).items() if s.causality != "output"}
    return dict.fromkeys(name.lower() for name in key_names(model_name)) | signals


def _bare_component(name: str, settings: Sequence[Setting]) -> tuple[Component, list[Setting], Given]:
    """With no values yet. Beside it: its other settings, and what its driveline file gives."""
    chosen = last(settings, "model")
    assert chosen is not None
    rest = [setting for setting in settings if setting.key.lower() != "model"]
    if is_driveline(chosen.value):
        with _errors_at(f"{name}.model"):
            file = read_driveline(path := path_from(str(chosen.value).strip(), chosen.folder))
        return Component(name, path.name, structure=file.model.structure), rest, file.given
    by_lower_case = {model.lower(): model for model in MODELS}
    if str(chosen.value).lower() in by_lower_case:
        return Component(name, by_lower_case[str(chosen.value).lower()]), rest, Given()
    if str(chosen.value).lower() != ANY_KIND:
        raise InputError(f"{name}.model: {unknown_name('model', str(chosen.value), MODELS)}")
    choice = last(rest, ANY_KIND)
    number = values_for(AnyDifferential, {ANY_KIND: choice.value if choice else 1}, f"{name}.")[ANY_KIND]
    rest = [setting for setting in rest if setting.key.lower() != ANY_KIND]
    return Component(name, KINDS[int(number) - 1].name), rest, Given()


def own_component(
    name: str, settings: Sequence[Setting], warnings: list[str]
) -> tuple[Component, list[Setting]]:
    """One of our models with its values, and the settings that it has no key for."""
    component, settings, file = _bare_component(name, settings)
    if component.model == DRIVER:
        settings = with_traces(name, settings)
    model = component.definition
    beneath = [Setting(key, value, Path(), -1) for key, value in file.values.items()]
    held, given, unfit = expanded(model, [*beneath, *_with_series(name, model, settings)], f"{name}.")
    given.add(file)
    component.load_range, component.load_ranges = given.load_ranges.get("tyre"), given.load_ranges
    component.covered = file.covered + given.covered
    for key in [key for key, value in held.items() if isinstance(value, Series)]:
        component.recorded[_inputs(model)[key].name] = held.pop(key)
    component.values = checked_values(model, held, f"{name}.")
    component.from_file = frozenset(k for k, x in file.values.items() if component.values.get(k) == x)
    parameters = {k: x for k, x in component.values.items() if component.signals[k].causality == "parameter"}
    record = _checked(model, tuple(parameters.items()), f"{name}.")
    if component.model == DRIVER:
        complete_traces(component, record)
    _check_played_inputs(component, record)
    starts = {key: float(np.interp(0, each.time, each.values)) for key, each in component.recorded.items()}
    warnings += [
        *given.notes,
        *given.beyond_fits(component.values, f"{name}."),
        *doubts(model, component.values | starts, f"{name}.", record),
    ]
    return component, unfit


@lru_cache(maxsize=64)
def _checked(model: AnyModel, parameters: tuple[tuple[str, float], ...], prefix: str) -> Any:
    """Most of a load's work, and most components are the same in each variant and each case of a sweep."""
    return checked_record(model.parameters, dict(parameters), prefix)


def _check_played_inputs(component: Component, parameters: Any) -> None:
    """What the FMU would refuse only on getting there, such as a gear that does not exist."""
    if not component.recorded:
        return
    model = component.definition
    constants = model.derive(parameters)
    for key, series in component.recorded.items():
        for value in (np.min(series.values), np.max(series.values)):
            inputs = with_values(model.inputs, {key: float(value)})
            for check in model.input_checks(constants, inputs):
                if not check.holds:
                    raise InputError(f"{component.name}.{key}: {check}")


@cache
def _inputs(model: AnyModel) -> dict[str, Signal]:
    return {key: s for key, s in keys_of(model).items() if s and s.causality == "input"}


def _with_series(name: str, model: AnyModel, settings: Sequence[Setting]) -> list[Setting]:
    """With each input's schedule or recording read into a `Series`."""
    keys, inputs, prefix = keys_of(model), _inputs(model), kind_prefix(model)

    def input_named(key: str) -> str | None:
        key = key.lower().removeprefix(prefix)
        return key if key in inputs else None

    found = []
    for setting in gathered(settings, input_named):
        key, value = setting.key.lower().removeprefix(prefix), setting.value
        is_stray_time = key.endswith(".time") and key not in keys
        if key in inputs and isinstance(value, dict):
            signal = inputs[key]
            variable = declared_variables(model)[signal.name]
            value = recorded_series(f"{name}.{signal.name}", signal, value, setting.folder, variable)
        elif (isinstance(value, dict) or is_stray_time) and (fixed := keys.get(key.removesuffix(".time"))):
            raise InputError(
                f"{name}.{fixed.name} is a parameter, which keeps one value: "
                "only an input takes a schedule or a recording"
            )
        found.append(setting if value is setting.value else replace(setting, value=value))
    return found


def offered_keys(component: Component) -> list[str]:
    """The keys to offer for a mistyped one."""
    if component.foreign:
        names = [signal.name for signal in component.signals.values() if signal.causality != "output"]
        names += component.foreign.strings
    else:
        names = key_names(component.definition)
        names += [ANY_KIND] * any(kind.name == component.model for kind in KINDS)
    return [f"{component.name}.{name}" for name in (*names, "model", "fmu")]
