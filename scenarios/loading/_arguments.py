"""A controller's arguments. Nothing declares their units, so only a text itself tells if it is a quantity."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from typing import Any

import numpy as np

from ...files.errors import InputError
from ...files.numerals import split_quantity
from ...files.quantities import _readings, to_si
from ...files.text import quoted
from ...files.unit_spelling import is_usual_unit, powers_as_written, usual_powers
from .fmu_units import si_by_name

_NAME = re.compile(r"\d+(st|nd|rd|th| ?H|(?!([NKJWVCF]|M[WJN])$)[A-Z]+)")
"""Such as 2nd, 4H, 4L or 6MT. To Pint these are nanodays, hours, litres and megatesla."""
_SI_SYMBOL = re.compile(r"t|[kMmuµμ]?(m|s|N|Pa|W|J|V|A|Hz)")
_PLAIN = (str, bytes, int, float, complex, type(None), PathLike, np.generic, np.ndarray)
_MOST_GRAVITIES = 10.0
"""No car accelerates by more, so more `g` than these are grams."""


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: str | None
    """SI. None if none of our models has one of its kind."""
    is_sure: bool
    """Whether its text can mean nothing else."""


@lru_cache(maxsize=1024)
def quantity_in(text: str) -> Quantity | None:
    with suppress(InputError):
        number, unit = split_quantity(text)
        if not unit or _NAME.fullmatch(text.strip()):
            return None
        symbols = [symbol for symbol, _ in usual_powers(unit)]
        if symbols == ["g"] and abs(number) <= _MOST_GRAVITIES:
            return Quantity(to_si(text, "m/s2"), "m/s2", False)
        if len(symbols) == 1 and symbols[0].endswith("Hz"):  # as a shaft's speed it would count turns
            return Quantity(to_si(text, "Hz"), "Hz", True)
        written = (symbol for symbol, _ in powers_as_written(unit))
        is_usual = "g" not in symbols and all(is_usual_unit(s) or _SI_SYMBOL.fullmatch(s) for s in written)
        may_be_a_name = bool(re.fullmatch(r"\d+([^\W\dsm]| [LMS])", text.strip()))  # 75W
        if found := si_by_name(unit):
            is_open = may_be_a_name or usual_powers(unit) == (("min", -1),)  # which may count turns
            return Quantity(to_si(text, found.name), found.name, is_usual and not is_open)
        if is_usual:
            size = _readings(unit)[0]  # Pint counts mass in grams
            return Quantity(
                number * size.factor / 1000 ** size.dimension.get("gram", 0), None, not may_be_a_name
            )
    return None


def in_si(value: Any) -> Any:
    """A quantity such as "30 km/h" as its number in SI, in a list too. Any other value stays as it is."""
    if type(value) in (list, tuple):
        return type(value)(map(in_si, value))
    found = quantity_in(value) if isinstance(value, str) else None
    return found.value if found else value


def texts_in(value: Any) -> Iterator[str]:
    """With paths, and with those in lists and tables."""
    if isinstance(value, str | PathLike):
        yield str(value)
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def is_plain(value: object) -> bool:
    """Whether it is made of numbers, texts and paths alone, and so needs none of the user's classes."""
    if type(value) is dict:
        return is_plain(list(value.items()))
    if isinstance(value, list | tuple):
        return type(value) in (list, tuple) and all(map(is_plain, value))
    return isinstance(value, _PLAIN) and type(value).__module__.startswith(("builtins", "numpy", "pathlib"))


def doubts(key: str, value: Any) -> Iterator[str]:
    for text in texts_in(value):
        if (found := quantity_in(text)) and not found.is_sure:
            yield (
                f"{key}: {quoted(text)} is taken as {found.value:.4g} {found.unit or 'in SI'}. "
                "Write a quantity in SI units, after a space; for a text, annotate the parameter with str"
            )
