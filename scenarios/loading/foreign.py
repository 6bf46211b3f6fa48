"""A user's own FMU as a component: its variables under the scenario's names, in SI and with our signs."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import fmpy

from ...files.errors import InputError, unknown_name
from ...files.quantities import conversion, to_si
from ...models.catalogue import MODELS
from .components import Setting, last, recorded_series
from .layers import path_from
from .schema import PortMap, validated
from .system import Component, ForeignFmu, Signal, signals_of

LIMIT_BYTES = 500_000_000
LIMIT_UNPACKED_BYTES = 2_000_000_000
LIMIT_DESCRIPTION_BYTES = 50_000_000
MOST_OUTPUTS = 500
"""Beyond this, only the outputs named under `ports` are recorded."""
PORTS = "ports."


def foreign_component(name: str, settings: Sequence[Setting]) -> tuple[Component, list[Setting]]:
    """The FMU that the key `fmu` names, and the settings that it has no variable for."""
    chosen = last(settings, "fmu")
    assert chosen is not None
    # What earlier layers set was meant for the model that this FMU replaces.
    settings = [s for s in settings if s.layer >= chosen.layer and s.key.lower() not in ("fmu", "model")]
    ports = {
        s.key[len(PORTS) :]: validated(
            PortMap, {"name": s.value} if isinstance(s.value, str) else s.value, f"{name}.{s.key}"
        )
        for s in settings
        if s.key.lower().startswith(PORTS)
    }
    path = path_from(chosen.value, chosen.folder)
    archive, description = _read(path)
    signals = _signals(name, description, ports)
    identifier = description.coSimulation.modelIdentifier
    component = Component(
        name, path.name, ForeignFmu(path.name, archive, description.guid, identifier, signals)
    )

    unfit = []
    for setting in settings:
        signal = find_signal(signals, setting.key)
        if signal is None or signal.causality == "output":
            unfit += [] if setting.key.lower().startswith(PORTS) else [setting]
        elif isinstance(setting.value, dict) and signal.causality == "input":
            key = f"{name}.{setting.key}"
            component.values.pop(signal.name, None)
            component.recorded[signal.name] = recorded_series(key, signal, setting.value, setting.folder)
        else:
            component.recorded.pop(signal.name, None)
            component.values[signal.name] = _value(f"{name}.{setting.key}", signal, setting.value)
    return component, unfit


def find_signal(signals: Mapping[str, Signal], name: str) -> Signal | None:
    """By its exact name, or else by the only one that differs in letter case alone."""
    if name in signals:
        return signals[name]
    alike = [signal for candidate, signal in signals.items() if candidate.lower() == name.lower()]
    return alike[0] if len(alike) == 1 else None


def _read(path: Path) -> tuple[bytes, Any]:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
        if path.stat().st_size > LIMIT_BYTES:
            raise InputError(f"{path} is above the limit of {LIMIT_BYTES} bytes")
        archive = path.read_bytes()
        with zipfile.ZipFile(io.BytesIO(archive)) as contents:
            names = contents.namelist()
            unpacked = sum(member.file_size for member in contents.infolist())
            described = contents.getinfo("modelDescription.xml").file_size
    except (OSError, KeyError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} cannot be read as an FMU: {error}") from None
    if unpacked > LIMIT_UNPACKED_BYTES or described > LIMIT_DESCRIPTION_BYTES:
        limits = f"{LIMIT_UNPACKED_BYTES} bytes in all, or {LIMIT_DESCRIPTION_BYTES} of model description"
        raise InputError(f"{path} unpacks to more than the limit of {limits}")
    try:
        description = fmpy.read_model_description(io.BytesIO(archive), validate=False)
    except Exception as error:  # FMPy raises whatever its parser meets
        raise InputError(f"{path}: its modelDescription.xml cannot be read: {error}") from None
    if description.fmiVersion != "2.0" or description.coSimulation is None:
        found = (
            f"FMI {description.fmiVersion}" if description.fmiVersion != "2.0" else "for model exchange only"
        )
        raise InputError(f"{path} is {found}; it must be an FMI 2.0 co-simulation FMU")
    library = (
        f"binaries/{fmpy.platform}/{description.coSimulation.modelIdentifier}{fmpy.sharedLibraryExtension}"
    )
    if library not in names or ".." in library:
        offered = ", ".join(fmpy.supported_platforms(io.BytesIO(archive))) or "none"
        raise InputError(
            f"{path} has no binary for this platform, {fmpy.platform} ({library}); it has: {offered}"
        )
    return archive, description


def _signals(component: str, description: Any, ports: Mapping[str, PortMap]) -> dict[str, Signal]:
    variables = {v.name: v for v in description.modelVariables if v.type != "String"}
    signals = {}
    for alias, port in ports.items():
        try:
            if port.name not in variables:
                raise unknown_name("variable", port.name, variables)
            signals[alias] = _signal(alias, variables[port.name], port)
        except InputError as error:
            raise InputError(f"{component}.{PORTS}{alias}: {error}") from None
    mapped = {port.name for port in ports.values()}
    few_outputs = sum(v.causality == "output" for v in variables.values()) <= MOST_OUTPUTS
    wanted = ("parameter", "input", "output") if few_outputs else ("parameter", "input")
    for name, variable in variables.items():
        if variable.causality in wanted and name not in mapped:
            if name in signals:
                raise InputError(f"{component}.{PORTS}{name} hides the FMU's own {name}: map that one too")
            signals[name] = _signal(name, variable, PortMap(name=name))
    return signals


def _signal(alias: str, variable: Any, port: PortMap) -> Signal:
    declared = variable.unit or getattr(variable.declaredType, "unit", None)
    # `unit` may stand in for a spelling that we cannot read, but never contradict one that we can.
    if declared and port.unit and _si(declared)[0] in _si_units() and not same_unit(declared, port.unit):
        raise InputError(f"unit mismatch: the FMU gives {variable.name} in {declared}, not {port.unit}")
    stated = port.unit or declared or (None if variable.type == "Real" else "1")
    unit, factor, offset = _si(stated) if stated else (None, 1.0, 0.0)
    return Signal(
        alias,
        variable.name,
        variable.valueReference,
        "Integer" if variable.type == "Enumeration" else variable.type,
        variable.causality if variable.causality in ("parameter", "input") else "output",
        unit,
        variable.description or "",
        port.sign * factor,
        port.sign * offset,
    )


def same_unit(one: str, other: str) -> bool:
    try:
        factor, offset = conversion(one, other)
    except InputError:
        return False
    return abs(factor - 1.0) < 1e-12 and offset == 0.0


@cache
def _si_units() -> list[str]:
    """The units of our models. Those of ports come first, since "1/min" can be read in more than one way."""
    ours = {signal.unit for model in MODELS for signal in signals_of(model).values() if signal.unit}
    return ["rad/s", "N.m", *sorted(ours)]


@cache
def _si(unit: str) -> tuple[str, float, float]:
    """The SI unit of the same kind, and the way there. A unit of any other kind stays as it is."""
    for candidate in [unit] if unit in _si_units() else _si_units():
        try:
            return candidate, *conversion(unit, candidate)
        except InputError:
            continue
    return unit, 1.0, 0.0


def _value(key: str, signal: Signal, given: Any) -> float:
    """A bare number is taken only where SI and the FMU's own unit would read it alike."""
    if not isinstance(given, str | int | float):
        raise InputError(f"{key} takes a number, not {str(given)[:80]!r}")
    if not isinstance(given, str) and (signal.offset or (given != 0 and abs(signal.factor) != 1.0)):
        raise InputError(
            f'{key} = {given} is ambiguous, as the FMU\'s unit is not SI: write "{given} <unit>"'
        )
    try:
        value = to_si(given, signal.unit or "1")
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if signal.type != "Real" and not (value.is_integer() and abs(value) < 2**31):
        raise InputError(f"{key} = {given} must be a whole number")
    return value
