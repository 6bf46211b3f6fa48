"""A user's own FMU as a component: its variables under the scenario's names, in SI and with our signs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..._settings.layering import gathered
from ..._settings.settings import _letters, _truth, path_from
from ...files.errors import InputError, _errors_at, unknown_name
from ...files.numerals import split_quantity, unit_after_number
from ...files.quantities import conversion, to_si
from ...files.text import quoted
from ...files.unchanged import shared
from ...models.catalogue import MODELS
from .components import Setting, last
from .fmu_file import FmuFile, Scalar, read_fmu
from .fmu_units import SiUnit, si_by_name, si_of
from .schema import PortMap, validated
from .series import recorded_series
from .system import Causality, Component, ForeignFmu, Signal, signals_of

MOST_OUTPUTS = 500
"""Beyond this, only the outputs named under `ports` are recorded."""
PORTS = "ports."
_WHOLE_IN_A_FLOAT = 2**53

T = TypeVar("T")


@dataclass(frozen=True)
class _Mapped:
    """An FMU under a scenario's names."""

    fmu: ForeignFmu
    file: FmuFile
    warnings: list[str]


def foreign_component(
    name: str, settings: Sequence[Setting], warnings: list[str] | None = None
) -> tuple[Component, list[Setting]]:
    """The FMU that the key `fmu` names, and the settings that it has no variable for."""
    chosen = last(settings, "fmu")
    assert chosen is not None
    # What earlier layers set was meant for the model that this FMU replaces.
    settings = [s for s in settings if s.layer >= chosen.layer and s.key.lower() != "fmu"]
    ports = {
        s.key[len(PORTS) :]: validated(
            PortMap, {"name": s.value} if isinstance(s.value, str) else s.value, f"{name}.{s.key}"
        )
        for s in settings
        if s.key.lower().startswith(PORTS)
    }
    settings = [setting for setting in settings if not setting.key.lower().startswith(PORTS)]
    keys = frozenset(setting.key.lower().partition("[")[0] for setting in settings)
    path = path_from(chosen.value, chosen.folder)
    mapped = shared(_mapped, path, name, tuple(ports.items()), keys)
    if warnings is not None:
        warnings += [f"{name}: {warning}" for warning in dict.fromkeys(mapped.warnings)]
    component = Component(name, path.name, mapped.fmu)
    signals = mapped.fmu.signals
    if not (find_signal(signals, "model") or _find(mapped.fmu.strings, "model")):
        settings = [s for s in settings if s.key.lower() != "model" or s.layer > chosen.layer]

    def input_named(key: str) -> str | None:
        signal = find_signal(signals, key)
        return signal.name if signal and signal.causality == "input" else None

    settings = [setting for whole in settings for setting in _by_element(name, whole, signals)]
    # A parameter `u.gain` is no part of a schedule for the input `u`.
    fixed: list[Setting] = []
    others: list[Setting] = []
    for setting in settings:
        (fixed if find_signal(signals, setting.key) and not input_named(setting.key) else others).append(
            setting
        )
    others = gathered(others, input_named)
    return component, [setting for setting in (*fixed, *others) if not _apply(setting, component, mapped)]


def _find(known: Mapping[str, T], name: str) -> str | None:
    if name in known:
        return name
    alike = [candidate for candidate in known if candidate.lower() == name.lower()]
    return alike[0] if len(alike) == 1 else None


def find_signal(signals: Mapping[str, Signal], name: str) -> Signal | None:
    """By its exact name, or else by the only one that differs in letter case alone."""
    return signals.get(_find(signals, name) or "")


def _mapped(
    path: Path, component: str, ports: tuple[tuple[str, PortMap], ...], keys: frozenset[str]
) -> _Mapped:
    """`keys` are those that the scenario sets. Of the inner variables, only they become signals."""
    file = shared(read_fmu, path)
    numbers = {name: scalar for name, scalar in file.scalars.items() if scalar.type != "String"}
    signals: dict[str, Signal] = {}
    warnings: list[str] = []
    added = _added_variables(file)

    def add(alias: str, port: PortMap, inner: Causality) -> None:
        with _errors_at(f"{component}.{PORTS * (alias in dict(ports))}{alias}"):
            if port.name not in numbers:
                raise unknown_name("variable", port.name, numbers)
            signal = _signal(alias, numbers[port.name], port, inner, file, warnings)
            signals[alias] = replace(signal, added=True) if port.name in added else signal

    for alias, port in ports:
        add(alias, port, "output")
    taken = {port.name for _, port in ports}
    own = {name: scalar for name, scalar in numbers.items() if not scalar.variable.alias}
    few_outputs = sum(scalar.variable.causality == "output" for scalar in own.values()) <= MOST_OUTPUTS
    wanted = ("parameter", "input", "output") if few_outputs else ("parameter", "input")
    for name, scalar in own.items():
        if name in taken or (name in added and name in signals):
            continue
        if scalar.variable.causality in wanted:
            if name in signals:
                raise InputError(f"{component}.{PORTS}{name} hides the FMU's own {name}: map that one too")
            add(name, PortMap(name=name), "output")
        elif scalar.can_be_set and name.lower().partition("[")[0] in keys and name not in signals:
            add(name, PortMap(name=name), "parameter")
    strings = {
        name: scalar.variable.valueReference
        for name, scalar in file.scalars.items()
        if scalar.type == "String" and scalar.can_be_set
    }
    fmu = ForeignFmu(
        path.name,
        file.archive,
        file.description.guid,
        file.description.coSimulation.modelIdentifier,
        signals,
        fmi_version=file.fmi_version,
        strings=strings,
        fixed_step=file.fixed_step,
        own_step=file.own_step,
        log_categories=file.log_categories,
        tolerance=file.tolerance,
    )
    return _Mapped(fmu, file, warnings)


def _added_variables(file: FmuFile) -> set[str]:
    """Of an FMU that axlefmu made: the inputs and outputs that its model's first release lacked.

    It may have been built under any name, so its model is told by its variables.
    """
    tool = file.description.generationTool or ""
    by_part: dict[str, set[str]] = {}
    for name, scalar in file.scalars.items() if tool.startswith("axlefmu ") else ():
        if scalar.variable.causality in ("input", "output"):
            prefix = name[: name.find(".") + 1] if tool.endswith("(container)") else ""
            by_part.setdefault(prefix, set()).add(name.removeprefix(prefix))
    added = set()
    for prefix, names in by_part.items():
        alike = [ours for ours in map(signals_of, MODELS) if names <= ours.keys()]
        added |= {prefix + name for name in names if any(ours[name].added for ours in alike)}
    return added


def _signal(
    alias: str, scalar: Scalar, port: PortMap, inner: Causality, file: FmuFile, warnings: list[str]
) -> Signal:
    """`inner` is what it counts as if it is neither a parameter nor an input."""
    variable, unit = scalar.variable, _unit(scalar, port, file, warnings)
    storage = "Int64" if variable.type == "Enumeration" else variable.type
    return Signal(
        alias,
        scalar.name,
        variable.valueReference,
        scalar.type,
        variable.causality if variable.causality in ("parameter", "input") else inner,
        unit.name if unit else None,
        variable.description or "",
        port.sign * (unit.factor if unit else 1.0),
        port.sign * (unit.offset if unit and not scalar.is_difference else 0.0),
        storage=storage if file.fmi_version == 3 else "",
        element=scalar.element,
        elements=scalar.elements,
    )


def _unit(scalar: Scalar, port: PortMap, file: FmuFile, warnings: list[str]) -> SiUnit | None:
    """`port.unit` may stand in for a unit that we cannot read, but never contradict one that we can."""
    declared = scalar.unit
    known = si_of(declared, file.base_unit(declared), warnings) if declared else None
    if port.unit:
        stated = si_by_name(port.unit) or SiUnit(port.unit)
        if known is None or _can_mean(known, stated):
            return stated
        if port.unit != declared:
            raise InputError(f"unit mismatch: the FMU gives {scalar.name} in {declared}, not {port.unit}")
    if declared:
        return known or SiUnit(declared)
    return None if scalar.type == "Real" else SiUnit("1")


def _can_mean(known: SiUnit, stated: SiUnit) -> bool:
    if (known.name, stated.name) == ("1/s", "rad/s"):  # a definition need not say what it counts
        return any(stated.scales_like(SiUnit("", angle * known.factor)) for angle in (1.0, 2 * np.pi))
    return stated.name == known.name and stated.scales_like(known)


def _by_element(component: str, setting: Setting, signals: Mapping[str, Signal]) -> Iterator[Setting]:
    """A list sets all the elements of an array: `x = [4, 5]` is `x[1]` and `x[2]`."""
    is_list = isinstance(setting.value, list | tuple | np.ndarray)
    elements = [name for name in signals if name.startswith(f"{setting.key}[")] if is_list else []
    if not elements:
        yield setting
        return
    given = {
        f"{setting.key}[{','.join(str(i + 1) for i in index)}]": item
        for index, item in np.ndenumerate(np.array(setting.value, dtype=object))
    }
    if given.keys() != set(elements):
        raise InputError(f"{component}.{setting.key} takes the values of {elements[0]} to {elements[-1]}")
    yield from (replace(setting, key=key, value=item) for key, item in given.items())


def _apply(setting: Setting, component: Component, mapped: _Mapped) -> bool:
    """Whether the FMU has a variable that this can set."""
    key, value = f"{component.name}.{setting.key}", setting.value
    signal = find_signal(mapped.fmu.signals, setting.key)
    if signal is None and (name := _find(mapped.fmu.strings, setting.key)):
        if not isinstance(value, str | Path) or "\0" in str(value):
            raise InputError(f"{key} takes a text in quotes, not {quoted(value)}")
        component.texts[name] = str(value)
    elif (own := mapped.file.scalars.get(setting.key)) and own.variable.causality == "structuralParameter":
        raise InputError(
            f"{key} is a structural parameter, which keeps its start value: export the FMU again"
        )
    elif signal is None or not mapped.file.scalars[signal.fmu_name].can_be_set:
        return False
    elif isinstance(value, dict) and signal.causality == "input":
        component.recorded[signal.name] = recorded_series(key, signal, value, setting.folder)
    else:
        component.values[signal.name] = _value(key, signal, mapped.file.scalars[signal.fmu_name], value)
    return True


def _value(key: str, signal: Signal, scalar: Scalar, given: Any) -> float:
    """A bare number is taken only where SI and the FMU's own unit would read it alike."""
    given = given.item() if isinstance(given, np.generic) else given
    if not isinstance(given, str | int | float):
        raise InputError(f"{key} takes a number, not {str(given)[:80]!r}")
    is_bare = not isinstance(given, str) or unit_after_number(given) == ""
    if is_bare and (signal.offset or (given not in (0, "0") and abs(signal.factor) != 1.0)):
        raise InputError(
            f'{key} = {given} is ambiguous, as the FMU\'s unit is not SI: write "{given} <unit>"'
        )
    with _errors_at(key):
        if signal.type == "Boolean":
            return float(_truth(given))
        value = _choice(scalar.choices, given) if scalar.choices else _quantity(signal, scalar, given)
    if signal.type == "Integer":
        limits = np.iinfo((signal.storage or "Int32").lower())
        low, high = max(limits.min, -_WHOLE_IN_A_FLOAT), min(limits.max, _WHOLE_IN_A_FLOAT - 1)
        if not (value.is_integer() and low <= value <= high):
            raise InputError(f"{key} = {given} must be a whole number from {low} to {high}")
    return value


def _choice(choices: Mapping[str, int], given: str | float) -> float:
    alike = [name for name in choices if _letters(name) == _letters(str(given))]
    if isinstance(given, str) and (given in choices or len(alike) == 1):
        return float(choices[given if given in choices else alike[0]])
    if (isinstance(given, str) and unit_after_number(given) != "") or to_si(
        given, "1"
    ) not in choices.values():
        listed = ", ".join(f"{name} ({number})" for name, number in choices.items())
        raise InputError(f"{quoted(given)} is none of {listed}")
    return to_si(given, "1")


def _quantity(signal: Signal, scalar: Scalar, given: str | float) -> float:
    number, unit = split_quantity(given) if isinstance(given, str) else (0.0, "")
    if unit and unit == scalar.unit:  # which the FMU may define in its own way
        sign = 1.0 if signal.factor > 0 else -1.0
        return sign * (to_si(number, "1") * signal.factor + signal.offset)
    value = to_si(given, signal.unit or "1")
    return value - conversion(unit, signal.unit or "1")[1] if unit and scalar.is_difference else value
