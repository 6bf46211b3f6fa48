"""From a component's keys to the values of one of our models."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ...files.errors import InputError, unknown_name
from ...files.keys import Setting as Setting
from ...files.keys import checked_values, expanded, key_names
from ...files.keys import kind_prefix as kind_prefix
from ...files.recording import read_recording
from ...files.settings import checked_record, value_for, values_for
from ...models.catalogue import MODELS
from ...models.differentials.kinds import KINDS
from ...models.differentials.selectable import AnyDifferential
from ...models.variables import Variable
from .layers import path_from
from .schema import RecordedInput, validated
from .system import Component, Series, Signal, declared_variables, signals_of

ANY_KIND = "differential"
"""As a model's name: the FMU of the kind that the key `differential` names, as it would in an `Axle`."""


def last(settings: Sequence[Setting], key: str) -> Setting | None:
    return next((setting for setting in reversed(settings) if setting.key.lower() == key), None)


@cache
def keys_of(model_name: str) -> dict[str, Signal | None]:
    """The keys that a model takes, in lower case. Tables' arrays and shorthands have no signal."""
    signals = {name.lower(): s for name, s in signals_of(model_name).items() if s.causality != "output"}
    return dict.fromkeys(name.lower() for name in key_names(model_name)) | signals


def _model_and_settings(name: str, settings: Sequence[Setting]) -> tuple[str, list[Setting]]:
    chosen = last(settings, "model")
    assert chosen is not None
    rest = [setting for setting in settings if setting.key.lower() != "model"]
    by_lower_case = {model.lower(): model for model in MODELS}
    if str(chosen.value).lower() in by_lower_case:
        return by_lower_case[str(chosen.value).lower()], rest
    if str(chosen.value).lower() != ANY_KIND:
        raise InputError(f"{name}.model: {unknown_name('model', str(chosen.value), MODELS)}")
    choice = last(rest, ANY_KIND)
    number = values_for(AnyDifferential, {ANY_KIND: choice.value if choice else 1}, f"{name}.")[ANY_KIND]
    return KINDS[int(number) - 1].name, [setting for setting in rest if setting.key.lower() != ANY_KIND]


def own_component(
    name: str, settings: Sequence[Setting], warnings: list[str]
) -> tuple[Component, list[Setting]]:
    """One of our models with its values, and the settings that it has no key for."""
    model_name, settings = _model_and_settings(name, settings)
    held, given, unfit = expanded(model_name, settings, f"{name}.")
    component = Component(name, model_name, load_range=given.load_ranges.get("tyre"), covered=given.covered)
    component.load_ranges = given.load_ranges
    warnings += given.notes
    keys = keys_of(model_name)
    for key, value in list(held.items()):
        if isinstance(value, dict) and (signal := keys[key]) and signal.causality == "input":
            setting = last(settings, key)
            series = recorded_series(
                f"{name}.{key}", signal, held.pop(key), setting.folder if setting else Path()
            )
            _check_range(name, declared_variables(model_name)[signal.name], series)
            component.recorded[signal.name] = series
    component.values = checked_values(model_name, held, f"{name}.")
    parameters = {k: x for k, x in component.values.items() if component.signals[k].causality == "parameter"}
    checked_record(MODELS[model_name].parameters, parameters, f"{name}.")
    return component, unfit


def recorded_series(key: str, signal: Signal, given: Mapping[str, Any], folder: Path) -> Series:
    wanted = validated(RecordedInput, given, key)
    path = path_from(wanted.file, folder)
    recording = read_recording(path)
    values = recording.signal(wanted.column, signal.unit or "1")
    return Series(recording.time, values, f"{path.name}, column {wanted.column}")


def _check_range(name: str, variable: Variable, series: Series) -> None:
    for row in (series.values.argmin(), series.values.argmax()):
        try:
            value_for(variable, float(series.values[row]))
        except InputError as error:
            raise InputError(f"{series.source}, at {series.time[row]:g} s: {name}.{error}") from None


def offered_keys(component: Component) -> list[str]:
    """The keys to offer for a mistyped one."""
    if component.foreign:
        names = [signal.name for signal in component.signals.values() if signal.causality != "output"]
        names += component.foreign.strings
    else:
        names = key_names(component.model)
        names += [ANY_KIND] * any(kind.name == component.model for kind in KINDS)
    return [f"{component.name}.{name}" for name in (*names, "model", "fmu")]
