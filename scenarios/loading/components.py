"""From a component's keys to the values of one of our models."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...files.errors import InputError, unknown_name
from ...files.recording import read_recording
from ...files.settings import checked_record, value_for, values_for
from ...models.car.surfaces import SURFACES
from ...models.catalogue import MODELS
from ...models.differentials.kinds import KINDS
from ...models.differentials.selectable import AnyDifferential
from ...models.variables import Variable
from .layers import path_from
from .schema import RecordedInput, validated
from .system import Component, Series, Signal, declared_variables, signals_of

ANY_KIND = "differential"
"""As a model's name: the FMU of the kind that the key `differential` names, as it would in an `Axle`."""


@dataclass(frozen=True)
class Setting:
    key: str
    value: Any
    folder: Path
    """Where a relative path in it starts."""
    layer: int


def last(settings: Sequence[Setting], key: str) -> Setting | None:
    return next((setting for setting in reversed(settings) if setting.key.lower() == key), None)


def _surface(setting: Setting, component: Component, warnings: list[str]) -> dict[str, Any]:
    name = str(setting.value).strip().lower().replace(" ", "_").replace("-", "_")
    if name not in SURFACES:
        raise unknown_name("surface", str(setting.value), SURFACES)
    return asdict(SURFACES[name])


def _tyre_file(setting: Setting, component: Component, warnings: list[str]) -> dict[str, Any]:
    from ...files.tyre import read_tyre

    tyre = read_tyre(path_from(setting.value, setting.folder))
    component.load_range = tyre.load_range
    warnings += tyre.notes
    return {f"tyre.{name}": value for name, value in tyre.parameters.items()}


def _loss_map_file(setting: Setting, component: Component, warnings: list[str]) -> dict[str, Any]:
    from ...files.loss_map import read_loss_map

    return {"loss_model": "map", **read_loss_map(path_from(setting.value, setting.folder)).parameters()}


_SHORTHANDS: dict[str, tuple[str, Callable[[Setting, Component, list[str]], dict[str, Any]]]] = {
    "surface": ("fall", _surface),
    "tyre_file": ("tyre.fnomin", _tyre_file),
    "loss_map_file": ("loss_model", _loss_map_file),
}
"""Keys that stand for several variables. Each is valid beside the variable that is named with it."""


@cache
def keys_of(model_name: str) -> dict[str, Signal | None]:
    """The keys that a model takes, in lower case. Tables' arrays and shorthands have no signal."""
    keys: dict[str, Signal | None] = {}
    for name, signal in signals_of(model_name).items():
        if signal.causality != "output":
            keys[name.lower()] = signal
            keys.setdefault(name.lower().partition("[")[0], None)
    for shorthand, (neighbour, _) in _SHORTHANDS.items():
        beside = [key for key in keys if f".{key}".endswith(f".{neighbour}")]
        keys |= {key.removesuffix(neighbour) + shorthand: None for key in beside}
    return keys


def kind_prefix(model_name: str) -> str:
    """What a differential's keys may start with, so that those written for an Axle fit it too."""
    return next((f"{kind.key}." for kind in KINDS if kind.name == model_name), "")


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
    component, model, keys = Component(name, model_name), MODELS[model_name], keys_of(model_name)
    prefix = kind_prefix(model_name)
    given: dict[str, Any] = {}
    unfit = []
    # Within a layer, a variable's own key wins over a shorthand that covers it.
    for setting in sorted(
        settings, key=lambda s: (s.layer, s.key.lower().rpartition(".")[2] not in _SHORTHANDS)
    ):
        key = setting.key.lower().removeprefix(prefix)
        stem, dot, leaf = key.rpartition(".")
        if key not in keys:
            unfit.append(setting)
            continue
        entries = {leaf: setting.value}
        if leaf in _SHORTHANDS:
            try:
                entries = _SHORTHANDS[leaf][1](setting, component, warnings)
            except InputError as error:
                raise InputError(f"{name}.{setting.key}: {error}") from None
        for entry, value in entries.items():
            given.pop(stem + dot + entry.lower(), None)
            given[stem + dot + entry.lower()] = (value, setting.folder)

    inputs = {key: signal for key in given if (signal := keys.get(key)) and signal.causality == "input"}
    parameters = {key: value for key, (value, _) in given.items() if key not in inputs}
    component.values = values_for(model.parameters, parameters, f"{name}.")
    checked_record(model.parameters, component.values, f"{name}.")
    for key, signal in inputs.items():
        value, folder = given[key]
        if isinstance(value, dict):
            component.recorded[signal.name] = series = recorded_series(f"{name}.{key}", signal, value, folder)
            _check_range(name, declared_variables(model_name)[signal.name], series)
        else:
            component.values |= values_for(model.inputs, {key: value}, f"{name}.")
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
    else:
        keys = keys_of(component.model).items()
        names = [signal.name if signal else key for key, signal in keys if "[" not in key]
        names += [ANY_KIND] * any(kind.name == component.model for kind in KINDS)
    return [f"{component.name}.{name}" for name in (*names, "model", "fmu")]
