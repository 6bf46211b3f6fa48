"""Finding a column that goes by several names."""

import re
from difflib import get_close_matches

from ..errors import InputError
from ..text import quoted
from .sheet import Sheet
from .titles import name_key

_TEMPERATURE = re.compile(r"(?i)(°|deg|[ _])[cfk]\b|℃|celsius|kelvin")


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
