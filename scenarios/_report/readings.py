"""Values as engineers read them: in km/h, rpm, °, °C and MPa. Files and Python stay in SI."""

import math
import re
from collections.abc import Iterable

from ...fmu.units import DisplayUnit, display_unit
from ...models.declare import Spec
from ..loading.scenario import Scenario
from ..loading.system import System
from ..results import declared

_ALWAYS = {"m/s": "km/h", "rad": "deg", "rad/s": "deg/s", "rad/s2": "deg/s2"}
"""Where a model names no unit. It names rpm for its shafts, so what is left is the car's own turning."""
_FROM_SIZE = {
    "J": {1e10: "GJ", 1e7: "MJ", 1e4: "kJ"},
    "W": {1e4: "kW"},
    "Pa": {1e5: "MPa", 1e3: "kPa"},
    "m": {1e4: "km"},
}
_UNDECLARED = {"rad/s": {0.0: "rpm"}, "K": {150.0: "degC"}}
"""For users' components. Fewer kelvins than these are a difference, which has no offset."""
_SYMBOLS = {"degC": "°C", "deg": "°", "um": "µm", ".": "·", "2": "²", "3": "³"}


def symbol(unit: str | None) -> str:
    """A unit as it is printed. A pure number has none."""
    pattern = r"\bdegC|\bdeg|\bum\b|\.|(?<=[a-z])[23](?![\d/.]\d|\d)"
    return "" if unit in (None, "1") else re.sub(pattern, lambda found: _SYMBOLS[found[0]], unit or "")


def titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def reading(unit: str, display: str | None, values: Iterable[float]) -> DisplayUnit:
    """How to show these values. `display` is the model's choice: empty for none, and None for no model."""
    size = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    by_size = (_FROM_SIZE | (_UNDECLARED if display is None else {})).get(unit, {})
    fitting = (shown for least, shown in by_size.items() if size >= least)
    if not (shown := display or next(fitting, _ALWAYS.get(unit))):
        return DisplayUnit(symbol(unit), 1.0, 0.0)
    found = display_unit(unit, shown)
    return DisplayUnit(symbol(shown), found.factor, found.offset)


def declared_spec(systems: Iterable[System], signal: str) -> Spec | None:
    """What one of our models declares of a variable, if any has it."""
    owner, _, name = signal.partition(".")
    for part in filter(None, (system.components.get(owner) for system in systems)):
        if variable := declared(part).get(name):
            return variable.spec
    return None


def signal_reading(scenario: Scenario, signal: str, unit: str, values: Iterable[float]) -> DisplayUnit:
    spec = declared_spec(scenario.variants.values(), signal)
    return reading(unit, spec.display_unit if spec and spec.unit == unit else None, values)


def metric_reading(scenario: Scenario, name: str, unit: str, values: Iterable[float]) -> DisplayUnit:
    if not (metric := scenario.header.metrics.get(name)) or metric.over or metric.reach is not None:
        return reading(unit, "", values)
    if unit == "K" and len(metric.signal) > 1 and metric.take not in ("max", "min", "peak"):
        return reading(unit, "", values)  # a sum of temperatures is none
    return signal_reading(scenario, metric.signal[0], unit, values)
