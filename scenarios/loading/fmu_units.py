"""The units of a user's FMU in SI: by their definitions, and by their names where it gives none."""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...files.errors import InputError
from ...files.quantities import conversion
from ...fmu.units import BASE_UNITS, base_exponents, parse_unit
from ...models.catalogue import MODELS
from .system import signals_of

_SI_SYMBOL = re.compile("[pnumkMG]?(C|F|H|S|T|Hz)")
"""In a rig's log these are degrees, hours, seconds, tonnes and turns. In an FMU they may be SI's own."""
_ROUNDED = 1e-4
"""A factor in a model description may have few digits."""


@dataclass(frozen=True)
class SiUnit:
    """A value in the unit `name` is the FMU's times `factor`, plus `offset`."""

    name: str
    factor: float = 1.0
    offset: float = 0.0

    def scales_like(self, other: "SiUnit") -> bool:
        same_factor = math.isclose(self.factor, other.factor, rel_tol=_ROUNDED)
        return same_factor and math.isclose(self.offset, other.offset, rel_tol=_ROUNDED)


@cache
def _our_units() -> list[str]:
    """Those of ports come first, since "1/min" can be read in more than one way."""
    ours = {signal.unit for model in MODELS for signal in signals_of(model).values() if signal.unit}
    return ["rad/s", "N.m", *sorted(ours)]


@cache
def si_by_name(unit: str) -> SiUnit | None:
    """None if none of our models has a unit of its kind."""
    for candidate in [unit] if unit in _our_units() else _our_units():
        try:
            return SiUnit(candidate, *conversion(unit, candidate))
        except InputError:
            continue
    return None


def _powers(unit: str) -> dict[str, int] | None:
    try:
        return base_exponents(unit)
    except ValueError:
        return None


def _same_kind(one: dict[str, int] | None, other: dict[str, int] | None) -> bool:
    """Exporters often leave the radian out."""
    return one is not None and other is not None and one | {"rad": 0} == other | {"rad": 0}


def _spelled(powers: dict[str, int]) -> str:
    def product(sign: int) -> str:
        kept = {base: sign * power for base, power in powers.items() if sign * power > 0}
        return ".".join(base if power == 1 else f"{base}{power}" for base, power in kept.items())

    above, below = product(1) or "1", product(-1)
    return above if not below else f"{above}/({below})" if "." in below else f"{above}/{below}"


def si_of(declared: str, base: Any, warnings: list[str]) -> SiUnit | None:
    """A unit that an FMU declares, with FMPy's `BaseUnit` or None. None if neither tells what it is."""
    by_name = None if _SI_SYMBOL.fullmatch(declared) else si_by_name(declared)
    if base is None:
        return by_name
    powers = {name: int(getattr(base, name)) for name in BASE_UNITS if int(getattr(base, name))}
    factor, offset = float(base.factor), float(base.offset)
    if not (factor and math.isfinite(factor) and math.isfinite(offset)):
        raise InputError(
            f"the FMU defines the unit {declared} by the factor {factor} and the offset {offset}"
        )
    if not powers and (factor, offset) == (1.0, 0.0):  # as some exporters write for a unit that they lack
        return by_name
    # Of N.m and J, or of 1/s and rad/s, only the name can tell.
    names = (declared, *_our_units(), "V", "A")
    exact = [name for name in names if _powers(name) == powers and _is_coherent(name)]
    defined = SiUnit(exact[0] if exact else _spelled(powers), factor, offset)
    if by_name and _same_kind(_powers(by_name.name), powers):
        if by_name.scales_like(defined):
            return by_name
        if _powers(by_name.name) == powers:
            defined = SiUnit(by_name.name, factor, offset)
            warnings.append(
                f"its {declared} is taken as {factor:g} {defined.name}{f' + {offset:g}' * bool(offset)}, "
                "as the FMU defines it, which is not the usual meaning"
            )
    return defined


def _is_coherent(unit: str) -> bool:
    """Whether it is SI with no prefix, and cannot be taken for anything else."""
    return not _SI_SYMBOL.fullmatch(unit) and (parse_unit(unit).factor, parse_unit(unit).offset) == (1.0, 0.0)
