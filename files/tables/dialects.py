"""Tables in text whose layout or units another program's manual defines: the EPA's, VECTO's and VBOX's."""

import re
from pathlib import Path

from .clocks import CLOCK_DIGITS
from .sheet import Sheet
from .text import sheet_in_text
from .titles import name_key
from .vecto import over_time

VECTO_MAP_HEADER = ("Input Speed [rpm]", "Input Torque [Nm]", "Torque Loss [Nm]")

_VECTO_UNITS = {
    "t": "s",
    "s": "m",
    "v": "km/h",
    "grad": "%",
    "stop": "s",
    "n": "rpm",
    "me": "N.m",
} | dict.fromkeys(("pe", "padd", "pwheel"), "kW")
_VBOX_UNITS = {"time": CLOCK_DIGITS, "velocity": "km/h", "heading": "deg"}
_EPA_HEADER = re.compile(r'(?im)^[ "]*(Test Time), (\w+)[ \t]+(\w[\w ]*), ([\w/]+)[ \t",;]*$')
_HEAD = 2000


def sheet_in_any_text(text: str, path: Path) -> Sheet:
    suffix = path.suffix.lower()
    if suffix in (".vtlm", ".vdri"):  # VECTO lets a comment end any line
        text = re.sub(r"(?m)^([^#\n]*+)(?<=.)#.*", r"\1", text)
    if epa := _EPA_HEADER.search(text[:_HEAD].replace("\u00a0", " ")):  # only a space may part its two names
        rows = re.sub(r"[ \t,;]+", "\t", re.sub(r'(?m)^[ \t]+|"', "", text[epa.end() :]))
        header = epa.expand(r"\1 [\2]\t\3 [\4]")
        return sheet_in_text(text[: epa.start()] + header + rows, path, delimiter="\t", decimal=".")
    sheet = sheet_in_text(text, path, titles=VECTO_MAP_HEADER if suffix == ".vtlm" else ())
    if any(name_key(remark) == "[column_names]" for remark in sheet.remarks):
        in_knots = any("knots" in remark for remark in sheet.remarks)
        return _with_units(sheet, _VBOX_UNITS | {"velocity": "knot"} if in_knots else _VBOX_UNITS)
    if suffix == ".vdri" or "<v>" in sheet or "<t>" in sheet:
        return over_time(_with_units(sheet, _VECTO_UNITS))
    return sheet


def _with_units(sheet: Sheet, units: dict[str, str]) -> Sheet:
    return sheet.with_headings([(name, unit or units.get(name.lower(), "")) for name, unit in sheet.headings])
