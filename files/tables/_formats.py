"""What a spreadsheet's cell shows, by its number format."""

import re
from functools import lru_cache

from ..unit_spelling import is_usual_unit

NO_RESULT, SCALED = "#FORMULA?", "#SCALED?"
UNREADABLE = {
    NO_RESULT: "the cell is empty, as its formula has no stored result: recalculate and save the workbook",
    SCALED: "the format shows thousands but no unit, so the header's unit may be that of the number shown or "
    "of the one stored: take the trailing comma out of the format",
}
"""Marks for such cells, spelt as a spreadsheet's errors are. They matter only in a column that is used."""

_NO_DIGITS = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|\[[^]]*\]|[_*].')
"""Texts in their three spellings; colours and conditions; padding."""
_THOUSANDS = re.compile(r"[0#?.](,+)(?![0#?,])")
"""Each comma that no digit follows divides by 1000."""


def number_shown(value: float, number_format: str) -> str:
    """With all its digits, and with the unit that the format shows."""
    factor, divisor, unit = _meaning(number_format)
    if divisor > 1 and not unit:
        return SCALED
    digits = repr(value * factor / divisor)
    return f"{digits}{'' if 'e' in digits else 'e0'}{unit}"  # an exponent rules out grouped thousands


@lru_cache(maxsize=256)
def _meaning(number_format: str) -> tuple[int, int, str]:
    """A cell that shows 50 % holds 0.5, whatever its header says. One that shows 1.5 kNm may hold 1500."""
    digits, text = "", ""
    for i, piece in enumerate(_NO_DIGITS.split(number_format)):
        if i % (_NO_DIGITS.groups + 1):
            text += piece or ""
        else:
            digits += piece.partition(";")[0]
            if ";" in piece:  # the formats of other numbers than the positive ones follow
                break
    divisor, text = 1000 ** sum(map(len, _THOUSANDS.findall(digits))), text.strip()
    if "%" in digits:
        return 100, divisor, " %"
    if divisor > 1 and text in ("k", "K", "M"):  # a prefix to the header's unit
        return 1, 1, ""
    return 1, divisor, f" {text}" if text.strip("-1") and is_usual_unit(text) else ""
