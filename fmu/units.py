"""Unit strings as Modelica writes them ("N.m.s/rad", "W/(m2.K)", "s(1/2)"), in terms of SI base units."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
"""FMI's, in its order."""

_NAMED = {
    "g": (1e-3, "kg"),
    "N": (1.0, "kg.m/s2"),
    "Pa": (1.0, "N/m2"),
    "J": (1.0, "N.m"),
    "W": (1.0, "J/s"),
    "V": (1.0, "W/A"),
    "Hz": (1.0, "1/s"),
    "min": (60.0, "s"),
    "h": (3600.0, "s"),
    "l": (1e-3, "m3"),
    "L": (1e-3, "m3"),
    "bar": (1e5, "Pa"),
    "deg": (math.pi / 180, "rad"),
    "rev": (2 * math.pi, "rad"),
    "rpm": (1.0, "rev/min"),
    "degC": (1.0, "K"),
    "%": (0.01, "1"),
}
_OFFSETS = {"degC": 273.15}
_PREFIXES = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "c": 1e-2, "d": 1e-1, "k": 1e3, "M": 1e6, "G": 1e9}
_FACTOR = re.compile(r"([A-Za-z%]+)(?:([+-]?\d+)|([+-]?)\((\d+/\d+)\))?")
_DIVISION = re.compile(r"/(?!\d+\))")


@dataclass(frozen=True)
class Unit:
    """`value in base units = factor·value + offset`."""

    exponents: dict[str, Fraction]
    factor: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True)
class DisplayUnit:
    """`displayed value = factor·value + offset`, as FMI defines it."""

    name: str
    factor: float
    offset: float

    def show(self, value: float) -> float:
        return self.factor * value + self.offset


@cache
def parse_unit(text: str) -> Unit:
    """Raises `ValueError` for a string that is no unit."""
    sides = _DIVISION.split(text)
    if len(sides) > 2:
        raise ValueError(f"the unit {text!r} divides twice: write it as a/(b.c)")
    exponents: dict[str, Fraction] = defaultdict(Fraction)
    factor = 1.0
    for sign, side in zip((1, -1), sides, strict=False):
        for term in (side[1:-1] if side.startswith("(") else side).split("."):
            if term == "1":
                continue
            if not (match := _FACTOR.fullmatch(term)):
                raise ValueError(f"cannot read {term!r} in the unit {text!r}")
            power = sign * Fraction(match[2] or (match[3] + match[4] if match[4] else 1))
            unit = _symbol(match[1])
            factor *= unit.factor ** float(power)
            for base, exponent in unit.exponents.items():
                exponents[base] += exponent * power
    ordered = {base: exponents[base] for base in BASE_UNITS if exponents[base]}
    return Unit(ordered, factor, _OFFSETS.get(text, 0.0))


def _symbol(symbol: str) -> Unit:
    for scale, name in ((1.0, symbol), (_PREFIXES.get(symbol[0]), symbol[1:])):
        if scale and name in BASE_UNITS:
            return Unit({name: Fraction(1)}, scale)
        if scale and name in _NAMED:
            factor, definition = _NAMED[name]
            unit = parse_unit(definition)
            return Unit(unit.exponents, scale * factor * unit.factor)
    raise ValueError(f"unknown unit {symbol!r}")


def base_exponents(unit: str) -> dict[str, int] | None:
    """The attributes of FMI's `BaseUnit`, or None for a unit with a root, which FMI cannot express."""
    exponents = parse_unit(unit).exponents
    if any(exponent.denominator != 1 for exponent in exponents.values()):
        return None
    return {base: int(exponent) for base, exponent in exponents.items()}


def base_unit(unit: str) -> dict[str, str] | None:
    """The attributes of `BaseUnit`, which FMI and SSP share. None for a unit that they cannot express."""
    try:
        exponents, scale = base_exponents(unit), parse_unit(unit)
    except (ValueError, ArithmeticError):
        return None
    if exponents is None:
        return None
    return {base: str(power) for base, power in exponents.items()} | scale_attributes(
        scale.factor, scale.offset
    )


def scale_attributes(factor: float, offset: float) -> dict[str, str]:
    """Those that differ from the standards' defaults."""
    given = (("factor", factor, 1.0), ("offset", offset, 0.0))
    return {name: repr(value) for name, value, default in given if value != default}


def display_unit(unit: str, display: str) -> DisplayUnit:
    """How to show a value of `unit` in `display`. Raises `ValueError` if they measure different things."""
    own, shown = parse_unit(unit), parse_unit(display)
    if own.exponents != shown.exponents:
        raise ValueError(f"{unit} cannot be displayed in {display}")
    # Fifteen digits drop the rounding of the products above, so that a millimetre's factor is 1000.
    factor = float(f"{own.factor / shown.factor:.15g}")
    return DisplayUnit(display, factor, (own.offset - shown.offset) / shown.factor)
