"""What the loss map and the duty cycle both ask of their CSV files."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..models.hypoid.oil import COLDEST
from .errors import InputError
from .sheets import Sheet, read_sheet
from .text import read_text

Column = NDArray[np.float64]

VERSION = 1
_VERSION_LINE = re.compile(r"#\s*axlefmu (loss map|duty cycle)\W+version\W*(\d{1,9})", re.IGNORECASE)
_VERSION_LINE_REACH = 1000


def version_line(kind: str) -> str:
    return f"# axlefmu {kind} version {VERSION}\n"


def read_versioned_sheet(path: Path | str, kind: str, limit_bytes: int) -> Sheet:
    """A file without a version line is of version 1."""
    if found := _VERSION_LINE.search(read_text(path, limit_bytes), 0, _VERSION_LINE_REACH):
        if found[1].lower() != kind:
            raise InputError(f"{path} is a {found[1].lower()}, not a {kind}")
        if int(found[2]) != VERSION:
            raise InputError(
                f"{path} is a {kind} of version {found[2]}; this program reads version {VERSION}"
            )
    return read_sheet(path, limit_bytes)


def column_name(sheet: Sheet, *spellings: str, required: bool = True) -> str:
    """The one of these names that the sheet has. For a column that may be absent and is, the first."""
    present = [name for name in spellings if name in sheet]
    if required and not present:
        raise InputError(f"{sheet.path}, header: no column is called {' or '.join(map(repr, spellings))}")
    if len(present) > 1:
        raise InputError(
            f"{sheet.path}: the columns {present[0]!r} and {present[1]!r} say the same; keep one"
        )
    return (present or spellings)[0]


def speed_column(sheet: Sheet, name: str) -> Column:
    """In rad/s. The file must give the unit, since rpm taken for rad/s would look plausible."""
    speeds = sheet.column(name, "rad/s")
    if not np.array_equal(speeds, sheet.column(name, "rad/s", assumed="rpm")):
        raise InputError(f'{sheet.path}, header, column {name!r}: no unit; write "{name} [rpm]" or "[rad/s]"')
    return speeds


def temperature_column(sheet: Sheet, name: str, hottest: float) -> Column:
    kelvin = sheet.column(name, "K")
    allowed = f'must be from {COLDEST:g} to {hottest:g} K; for Celsius, write "{name} [degC]"'
    require(sheet, name, (kelvin >= COLDEST) & (kelvin <= hottest), allowed)
    return kelvin


def require(sheet: Sheet, name: str, holds: NDArray[np.bool_], cause: str) -> None:
    """Refuse the first row in which a condition on a column fails."""
    if not holds.all():
        raise InputError(f"{sheet.place(int(holds.argmin()), name)}: {cause}")
