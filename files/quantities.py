"""Quantities such as "35 deg" or "17,3 mm", in SI units. Pint is loaded only when a unit must change."""

import math
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from .errors import InputError
from .numerals import split_quantity
from .text import quoted
from .unit_spelling import Powers, powers_as_written, usual_powers

_ANGLE = "radian"
_TURN_COUNTS = ((("min", -1),), (("Hz", 1),))
"""Against an angular speed these count turns. "1/s" may count turns or radians, so it is refused."""
_GRAVITIES = {"g": "standard_gravity", "mg": "millistandard_gravity"}
"""What these mean where no mass fits."""
_SCALES_WITH_AN_OFFSET = ("degC", "degF")


@dataclass(frozen=True)
class _Unit:
    factor: float
    offset: float
    dimension: dict[str, float]
    """Powers of the base units. Unlike in Pint's own comparison, the radian counts as one."""


def to_si(value: str | float, unit: str) -> float:
    """A number, or a text with a number and perhaps a unit, in `unit`. A bare number is in `unit` already."""
    if isinstance(value, str):
        number, given_unit = split_quantity(value)
        if given_unit:
            factor, offset = conversion(given_unit, unit)
            number = _converted(number, factor, offset)
    else:
        try:
            number = float(value)
        except OverflowError:
            raise InputError("the number is too large") from None
    if not math.isfinite(number):
        raise InputError(f"{quoted(value)} is not a finite number")
    return number


def _converted(number: float, factor: float, offset: float) -> float:
    """In decimal, so that "0.7 %" is the very number that 0.007 is, also at the edge of a range."""
    if not offset and factor == 1:
        return number
    return float(Decimal(repr(number)) * Decimal(repr(factor)) + Decimal(repr(offset)))


@lru_cache(maxsize=1024)
def conversion(from_unit: str, to_unit: str) -> tuple[float, float]:
    """The factor and the offset that take a number from one unit to the other: `x * factor + offset`."""
    if from_unit == to_unit:
        return 1.0, 0.0
    if sorted(usual_powers(from_unit)) == sorted(usual_powers(to_unit)):
        return 1.0, 0.0
    sources, targets = _readings(from_unit), _readings(to_unit)
    for target in targets:
        for source in sources:
            if source.dimension == target.dimension:
                return source.factor / target.factor, (source.offset - target.offset) / target.factor
    wanted = "a plain number" if to_unit in ("", "1") else to_unit
    differing = {name for name, _ in sources[0].dimension.items() ^ targets[0].dimension.items()}
    hint = ": only one of them names an angle (rad, deg, rev or rpm)" if differing == {_ANGLE} else ""
    if hint and to_unit in ("", "1"):
        hint += '. A grade is rise over run, such as "8.7 %" for 5°'
    raise InputError(f"the unit {quoted(from_unit)} cannot be converted to {wanted}{hint}")


def converts(unit: str, wanted: str) -> bool:
    with suppress(InputError):
        return bool(conversion(unit, wanted))
    return False


def same_unit(one: str, other: str) -> bool:
    if not converts(one, other):
        return False
    factor, offset = conversion(one, other)
    return abs(factor - 1) < 1e-12 and not offset


def _readings(unit: str) -> list[_Unit]:
    """What a unit may mean, the likeliest first: "nm" is a torque, unless a length is wanted."""
    usual, written = usual_powers(unit), powers_as_written(unit)
    candidates = [usual]
    if usual in _TURN_COUNTS:
        candidates.append((("revolution", 1), *usual))
    if any(symbol in ("nm", "ns") for symbol, _ in written):
        candidates.append(written)
    if any(symbol in _GRAVITIES for symbol, _ in usual):
        candidates.append(tuple((_GRAVITIES.get(symbol, symbol), power) for symbol, power in usual))
    readings = [reading for powers in candidates if (reading := _measure(powers))]
    if not readings:
        raise InputError(f"unknown unit {quoted(unit)}")
    return readings


def _measure(powers: Powers) -> _Unit | None:
    from pint import PintError

    registry = _registry()
    factor, offset = 1.0, 0.0
    dimension: dict[str, float] = {}
    for symbol, power in powers:
        try:
            name = registry.get_name(symbol)
            size, base = registry.get_root_units(name)
            zero = registry.Quantity(0.0, name).to(base).magnitude
            factor *= float(size) ** power
        except (PintError, ValueError, ArithmeticError):
            return None
        if zero and symbol not in _SCALES_WITH_AN_OFFSET:  # such as decibels
            return None
        if powers == ((symbol, 1),):  # within a product, as in W/degC, a degree is a difference
            offset = float(zero)
        for base_name, base_power in registry.Quantity(1, base).unit_items():
            dimension[base_name] = dimension.get(base_name, 0) + base_power * power
    if not 0 < factor < math.inf:
        return None
    return _Unit(factor, offset, {name: power for name, power in dimension.items() if power})


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()
