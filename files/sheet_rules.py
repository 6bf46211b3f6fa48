"""What the loss map and the duty cycle both ask of their tables."""

import re
from difflib import get_close_matches
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..models.hypoid.oil import COLDEST
from .errors import InputError
from .sheets import Sheet, read_sheet
from .tables.titles import name_key
from .text import quoted

Column = NDArray[np.float64]

VERSION = 1
_VERSION_LINE = re.compile(r"#\s*axlefmu (loss map|duty cycle)\W+version\W*(\d{1,9})", re.IGNORECASE)
_TEMPERATURE = re.compile(r"(?i)(°|deg|[ _])[cfk]\b|℃|celsius|kelvin")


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


def column_name(sheet: Sheet, *spellings: str, required: bool = True) -> str:
    """The one of these names that the sheet has. For a column that may be absent and is, the first.

    "temp" serves for "temperature". A column that only comes near is named, in the error or in a note.
    """
    short = (name.replace("temperature", "temp") for name in spellings)
    present = [name for name in dict.fromkeys([*spellings, *short]) if name in sheet]
    # A name in full comes before one that is found by leaving out its unit.
    present = [name for name in present if name in map(name_key, sheet.names)] or present
    if len(present) > 1:
        raise InputError(
            f"{sheet.path}: the columns {present[0]!r} and {present[1]!r} say the same; keep one"
        )
    if present:
        return present[0]
    hinted = spellings[:1] if required else spellings  # so that no torque is offered as a "torque_loss"
    near = ", ".join(quoted(name) for name, unit in sheet.headings[:1000] if _is_near(name, unit, hinted))
    if required:
        hint = f"; if {near} is meant, rename it" if near else ""
        raise InputError(
            f"{sheet.path}, header: no column is called {' or '.join(map(repr, spellings))}{hint}"
        )
    if near:
        sheet.note(f"the column {near} is not used; if it is the {spellings[0]}, give it that name")
    return spellings[0]


def _is_near(name: str, unit: str, spellings: tuple[str, ...]) -> bool:
    key = name_key(name)[:100]
    stems = {word[:3] if word == "ambient" else word[:4] for each in spellings for word in each.split("_")}
    is_warm = "temp" in stems and bool(_TEMPERATURE.search(f"{key} {unit}"))
    return (
        is_warm or any(stem in key for stem in stems) or bool(get_close_matches(key, spellings, cutoff=0.75))
    )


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


def require(sheet: Sheet, name: str, holds: NDArray[np.bool_], cause: str) -> None:
    sheet.require(name, holds, cause)
