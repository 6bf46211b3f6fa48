"""What a variant was run with, as a baseline records it, and what has changed since."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ...fmu.units import display_unit
from ...models.declare import Spec
from ..loading.controller import PythonController
from ..loading.schema import Header
from ..loading.system import Component, System
from ..results import declared, plain

Value = float | str
_MOST_SPELLED_OUT = 8
"""Of a table's values. A longer one is told from another by its digest."""
_TIMES = ("stop_time", "step", "output_interval")


@dataclass(frozen=True)
class Change:
    key: str
    was: str
    now: str
    """Each as a user would set it, such as "45 deg"."""

    def __str__(self) -> str:
        return f"{self.key} is {self.now}, and was {self.was}"


def _digest(content: bytes) -> str:
    return f"digest {hashlib.sha256(content).hexdigest()[:8]}"


def _listed(values: Iterable[float]) -> str:
    # Ten digits, so that another platform's conversion of units gives the same text.
    texts = [f"{value + 0.0:.10g}" for value in values]
    if len(texts) <= _MOST_SPELLED_OUT:
        return f"[{', '.join(texts)}]"
    return f"{len(texts)} values with the {_digest(' '.join(texts).encode())}"


def _spec(component: Component, name: str) -> Spec | None:
    variable = declared(component).get(name)
    return variable.spec if variable else None


def _value(spec: Spec | None, number: float) -> Value:
    return spec.choices[int(number) - 1] if spec and spec.choices else float(f"{number + 0.0:.10g}")


def _given(component: Component) -> Iterator[tuple[str, Value]]:
    foreign = component.foreign
    if isinstance(foreign, PythonController):
        # A function that was given in Python has no file, and its pickle differs between processes.
        code = (
            f":{foreign.function} with the {_digest(b''.join(foreign.archive.splitlines()))}"
            if foreign.path
            else ""
        )
        yield "python", f"{foreign.file_name}{code}"
        yield "sample_time", f"{foreign.own_step:g} s"
        for name, value in foreign.arguments.items():
            yield (
                name,
                json.dumps(value, default=plain) if not isinstance(value, float) else _value(None, value),
            )
    else:
        content = foreign.archive if foreign else repr(component.structure).encode()
        yield (
            "model",
            component.model + f" with the {_digest(content)}" * bool(foreign or component.structure),
        )
    tables: dict[str, list[float]] = {}
    for name, number in component.values.items():
        if "[" in name and not foreign:
            tables.setdefault(name.partition("[")[0], []).append(number)
        else:
            yield name, _value(_spec(component, name), number)
    yield from ((name, _listed(numbers)) for name, numbers in tables.items())
    yield from component.texts.items()
    for name, series in component.recorded.items():
        yield name, f"{_listed(series.values)} at the times {_listed(series.time)}"


def parameters_of(header: Header, system: System) -> dict[str, Value]:
    """All that the scenario and its layout set and connect. Defaults are left out."""
    found: dict[str, Value] = {key: getattr(header, key) for key in _TIMES}
    for owner, component in system.components.items():
        found |= {f"{owner}.{name}": value for name, value in _given(component)}
    return found | {str(link.target): f"from {link.source}" for link in system.connections}


def _text(value: Value | None, unit: str, spec: Spec | None) -> str:
    if value is None or isinstance(value, str):
        return "not set" if value is None else value
    if spec and spec.type == "Boolean":
        return "true" if value else "false"
    if spec and spec.display_unit:
        value, unit = display_unit(unit, spec.display_unit).show(value), spec.display_unit
    return f"{value:.8g}" + ("" if unit in ("", "1") else f" {unit}")


def changes(stored: Mapping[str, Value], header: Header, system: System) -> list[Change]:
    """A key that only one side sets has its default on the other."""
    now, found = parameters_of(header, system), []
    for key in now | dict(stored):
        owner, _, name = key.partition(".")
        unit, spec = "s" if key in _TIMES else "", None
        if (component := system.components.get(owner)) and name in component.signals:
            unit, spec = component.signals[name].unit or "", _spec(component, name)
        default = _value(spec, spec.default) if spec else None
        old, new = (_text(values.get(key, default), unit, spec) for values in (stored, now))
        found += [Change(key, old, new)] * (old != new)
    return found
