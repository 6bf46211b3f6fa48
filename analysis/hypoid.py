"""A hypoid final drive from people's settings, and what it does at one operating point."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, TypeVar

from .._settings.settings import checked_record, values_for
from ..models.declare import real
from ..models.hypoid import gear_set
from ..models.hypoid.gear_set import Condition, GearSet, Hypoid, Loss
from ..models.hypoid.oil import COLDEST, HOTTEST, OILS
from ..models.hypoid.units import RPM, ZERO_CELSIUS

if TYPE_CHECKING:
    from .._settings.keys import Covered

R = TypeVar("R")
Settings = Mapping[str, object]
"""Variables by name: numbers in SI units, or texts such as "35 mm"."""
_SHOWN = {
    "oil_temperature": ("°C", 1.0, ZERO_CELSIUS, 5.0),
    "pinion_speed": ("rpm", RPM, 0.0, 0.0),
    "mesh_torque": ("N·m", 1.0, 0.0, 0.0),
}
"""Each signal's unit in messages, that unit's size and zero, and the least margin around its data."""
_MARGIN = 0.05
"""Of the data's span."""


@dataclass
class OperatingPoint:
    torque: float = real(200, "N.m", "Torque through the mesh, at the pinion", at_least=-1e8, at_most=1e8)
    speed: float = real(1500 * RPM, "rad/s", "Speed of the pinion", at_least=-1e5, at_most=1e5)
    temperature: float = real(353.15, "K", "Temperature of the oil", at_least=COLDEST, at_most=HOTTEST)


class _WithStart(GearSet):
    """Gears whose oil was given its first temperature, which may well be the default."""


def filled(record: type[R], settings: Settings) -> R:
    """A declared record with these checked settings."""
    return checked_record(record, values_for(record, settings))


def final_drive(settings: Settings | None = None) -> GearSet:
    """By the parameters of `HypoidDrive`. Figures for `custom_oil` select it, unless `oil` is given."""
    values = values_for(Hypoid, settings or {})
    if any(name.startswith("custom_oil.") for name in values):
        values.setdefault("oil", OILS.index("custom") + 1)
    gears = gear_set.derive(checked_record(Hypoid, values))
    if "initial_oil_temperature" not in values:
        return gears
    return _WithStart(*(getattr(gears, each.name) for each in fields(gears)))


def loss_at(gears: GearSet, point: OperatingPoint) -> Loss:
    condition = Condition(point.temperature, gears.parameters.wear.initial_wear)
    return gear_set.loss(gears, condition, point.torque, point.speed / gears.parameters.ratio)


def torque_lost_at(gears: GearSet, point: OperatingPoint) -> float:
    """At the pinion."""
    # Only the sign of the speed counts here, and at rest a negative torque must still mean coast.
    return gear_set.torque_lost(gears, loss_at(gears, point), point.torque, math.copysign(1.0, point.speed))


def beyond_data(covered: "Iterable[Covered]", reached: Mapping[str, Iterable[float]]) -> Iterator[str]:
    """A warning for each signal that leaves the data that a values file was made from."""
    for each in covered:
        if not (values := list(reached.get(each.signal, ()))):
            continue
        unit, size, zero, least_margin = _SHOWN[each.signal]
        margin = max(_MARGIN * (each.high - each.low), least_margin)
        if min(values) < each.low - margin or max(values) > each.high + margin:
            ends = [f"{(x - zero) / size:.4g}" for x in (min(values), max(values), each.low, each.high)]
            here, there = (" to ".join(dict.fromkeys(pair)) for pair in (ends[:2], ends[2:]))
            yield (
                f"{each.signal} is {here} {unit} here, outside the range of {each.source}, whose data cover "
                f"{there} {unit}: the rest is extrapolated"
            )
