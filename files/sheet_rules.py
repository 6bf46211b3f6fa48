"""What the loss map and the duty cycle both ask of their tables."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..models.hypoid.oil import COLDEST
from .errors import InputError
from .sheets import Sheet, read_sheet

Column = NDArray[np.float64]

VERSION = 1
_VERSION_LINE = re.compile(r"#\s*axlefmu (loss map|duty cycle)\W+version\W*(\d{1,9})", re.IGNORECASE)


def version_line(kind: str) -> str:
    return f"# axlefmu {kind} version {VERSION}\n"


def read_versioned_sheet(path: Path | str, kind: str, limit_bytes: int) -> Sheet:
    """A file without a version line is of version 1."""
    sheet = read_sheet(path, limit_bytes)
    if found := _VERSION_LINE.search("\n".join(sheet.remarks)):
        if found[1].lower() != kind:
            raise InputError(f"{path} is a {found[1].lower()}, not a {kind}")
        if int(found[2]) != VERSION:
            raise InputError(
                f"{path} is a {kind} of version {found[2]}; this program reads version {VERSION}"
            )
    return sheet


def speed_column(sheet: Sheet, name: str) -> Column:
    """In rad/s. The file must give the unit, since rpm taken for rad/s would look plausible."""
    speeds = sheet.column(name, "rad/s")
    if speeds.any() and not sheet.reading(name, "rad/s")[0]:
        raise InputError(f'{sheet.path}, header, column {name!r}: no unit; write "{name} [rpm]" or "[rad/s]"')
    return speeds


def temperature_column(sheet: Sheet, name: str, hottest: float) -> Column:
    kelvin = sheet.column(name, "K")
    allowed = f'must be from {COLDEST:g} to {hottest:g} K; for Celsius, write "{name} [degC]"'
    sheet.require(name, (kelvin >= COLDEST) & (kelvin <= hottest), allowed)
    return kelvin
