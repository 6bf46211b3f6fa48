"""The syntax of .tir files: `[SECTION]` headings, `KEY = value` lines, and comments after `$` or `!`."""

import re
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError
from .numerals import DecimalMark, split_quantity
from .text import quoted, read_text

LIMIT_BYTES = 2_000_000
_SECTION = re.compile(r"\[([\w ]+)\]")
_ENTRY = re.compile(r"""(\w+)\s*=\s*(?:['"‘’“”]([^'"‘’“”]*)|([^$!#]*))""")
_KEY_ALONE = re.compile(r"([A-Za-z]\w+)(?:[\s:,;]|$)")
_COMMENT = re.compile(r"([$!#%]|//).*")
_SPREADSHEET_PADDING = ' \t,;"\u00a0\u200b\ufeff'
"""What a spreadsheet leaves around a line that it took for a cell."""
_UNITS = ("LENGTH", "FORCE", "ANGLE", "MASS", "TIME", "PRESSURE")
_OTHER_SPELLINGS = {"LFZ0": "LFZO"}
_DECIMAL_COMMA = re.compile(r"[-+]?(0,\d+|\d+,(\d\d?|\d{4,}))([eE].*)?")


@dataclass(frozen=True)
class Entry:
    line: int
    value: str | None
    """None where the equals sign is missing."""


@dataclass(frozen=True)
class Properties:
    """A file's entries by upper-case key. Those of [UNITS] are under "UNITS.<key>", as keys recur."""

    path: Path
    entries: dict[str, list[Entry]]
    decimal: DecimalMark
    strange_lines: tuple[int, ...] = ()
    """Those that have an equals sign, and yet are no entry."""

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def place(self, key: str) -> str:
        return f"{self.path}, line {self.entries[key][-1].line}" if key in self else str(self.path)

    def word(self, key: str, default: str = "") -> str:
        """An entry as upper-case text."""
        if key not in self:
            return default
        first, *others = self.entries[key]
        if any(entry.value is None for entry in self.entries[key]):
            raise InputError(f"{self.place(key)}: {key} needs an equals sign and a value")
        if any(entry.value != first.value for entry in others):
            raise InputError(f"{self.place(key)}: {key} has another value on line {first.line}")
        return (first.value or "").upper()

    def number(self, key: str, default: float = 0.0) -> float:
        if key not in self:
            return default
        text = self.word(key)
        try:
            number, rest = split_quantity(text, self.decimal)
        except InputError as error:
            raise InputError(f"{self.place(key)}: {key}: {error}") from None
        if rest:
            raise InputError(
                f"{self.place(key)}: {key}: {quoted(text)} is not a bare number; [UNITS] gives units"
            )
        return number


def read_properties(path: Path) -> Properties:
    """Lines of any other form, such as the rows of a shape table, are skipped."""
    entries: dict[str, list[Entry]] = {}
    strange = []
    in_units = False
    decimal: DecimalMark = "."
    for number, padded in enumerate(read_text(path, LIMIT_BYTES).split("\n"), 1):
        line = padded.strip(_SPREADSHEET_PADDING)
        if section := _SECTION.match(line):
            in_units = section[1].strip().upper() == "UNITS"
        elif entry := _ENTRY.match(line) or _KEY_ALONE.match(line):
            key = _OTHER_SPELLINGS.get(entry[1].upper(), entry[1].upper())
            value = (entry[2] or entry[3] or "").strip(_SPREADSHEET_PADDING) if entry.re is _ENTRY else None
            entries.setdefault("UNITS." * (in_units and key in _UNITS) + key, []).append(Entry(number, value))
            decimal = "," if value and _DECIMAL_COMMA.fullmatch(value) else decimal
        if "=" in _COMMENT.sub("", line) and not _ENTRY.match(line):
            strange.append(number)
    return Properties(path, entries, decimal, tuple(strange))
