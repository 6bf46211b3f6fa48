"""Units as engineers spell them, turned into symbols and powers that Pint cannot mistake.

Pint's own parser is kept away from users' text: it evaluates arithmetic such as 9**9**9, and it reads "Nm"
as a yarn count and "C" as coulombs.
"""

import re
import unicodedata

from .errors import InputError
from .text import quoted

Powers = tuple[tuple[str, int], ...]

_SYMBOLS = "mm cm inch g kg kN lbf W kW hp J kJ kWh Hz Pa hPa kPa GPa bar mbar psi cSt"
_SPELLINGS = {
    "N m": "nm нм",
    "kN m": "knm кнм",
    "N mm": "nmm",
    "N m s": "nms",
    "N s": "ns",
    "kg m": "kgm",
    "Pa s": "pas",
    "lbf ft": "lbft ftlb lbfft ftlbf ftlbs",
    "lbf inch": "inlb lbin inlbf lbfin",
    "N cm": "ncm",
    "daN m": "danm",
    "revolution /min": "rpm rpms upm umin",
    "kilorevolution /min": "krpm",
    "degree /s": "dps degps",
    "radian /s": "radps",
    "m /s": "mps",
    "ft /s": "fps",
    "knot": "knot knots kts",
    "mile": "mi mile miles",
    "km": "km kilometer kilometers kilometre kilometres км",
    "ft": "ft feet",
    "ms": "ms msec msecs millis millisec millisecond milliseconds мс",
    "us": "us μs usec micros microsecond microseconds",
    "nanosecond": "nsec nanos nanosecond nanoseconds",
    "revolution /s": "rps",
    "revolution": "rev revs r u tr об",
    "km /hour": "kph kmh kmph kmhr kmperh",
    "mile /hour": "mph",
    "degree": "deg degs degree degrees ° град",
    "radian": "rad radian radians",
    "degC": "degc °c c °с celsius",
    "degF": "degf °f f fahrenheit",
    "percent": "% percent pct prc perc percentage prozent",
    "permille": "‰",
    "s": "s sec secs second seconds с сек",
    "hour": "h hr hrs hour hours ч",
    "min": "min mins minute minutes мин",
    "m": "m meter meters metre metres м",
    "K": "k kelvin",
    "N": "n newton н",
    "liter": "l",
} | {symbol: symbol.lower() for symbol in _SYMBOLS.split()}
_IN_OTHER_WORDS = ("min", "mins", "rev", "revs", "bar", "mbar", "perc", "umin", "mile", "inch", "inlb")
_USUAL = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings.split()}
"""By lower-case spelling. MPa and MW are absent, as their case alone tells mega from milli."""
UNMISTAKABLE = tuple(
    spelling
    for spelling in sorted(_USUAL, key=len, reverse=True)
    if len(spelling) > 2 and spelling not in _IN_OTHER_WORDS
)
"""The spellings that suggest a unit even inside a longer word."""
_CASE_MATTERS = {"mPas": "mPa s", "mNm": "mN m", "MPa": "MPa", "mPa": "mPa", "MW": "MW", "MJ": "MJ"}
_AMBIGUOUS = frozenset({"grad", "ton", "tons", "mil", "gal", "gallon", "gallons"})
"""Each has a different size in different countries or trades."""

_NO_UNIT = ("", "1", "-", "–", "—")
_TOKEN = re.compile(
    r"(?P<symbol>°?[^\W\d]+|[%‰°])(?:(?:\^|\*\*)?(?P<power>[-+]?\d)(?!\d))?"
    r"|(?P<mark>[/()])|1(?= ?/)|[ .*·⋅×-]"
)
_SPACED_DEGREES = re.compile(r"(?:°|deg(?:rees?)?)[ _.]?([cfk])(?:elsius|ahrenheit)?\b", re.IGNORECASE)
_POUND_FEET = re.compile(r"\b(?:lbs?[ .*·-]ft|ft[ .*·-]lbs?)\b", re.IGNORECASE)
_LONGEST_UNIT = 60


def powers_as_written(unit: str) -> Powers:
    """Each symbol and its power. All that follows a slash divides, as in "J/kg K"."""
    text = _tidied(unit)
    if text in _NO_UNIT:
        return ()
    powers: list[tuple[str, int]] = []
    outer: list[tuple[int, int]] = []
    group_sign = sign = 1
    position = 0
    while position < len(text) <= _LONGEST_UNIT and (token := _TOKEN.match(text, position)):
        if token["symbol"]:
            if token["symbol"].lower() in _AMBIGUOUS:
                raise InputError(f"the unit {quoted(unit)} has more than one meaning: use an SI unit or deg")
            powers.append((token["symbol"], sign * int(token["power"] or 1)))
        elif token["mark"] == "/":
            sign = -group_sign
        elif token["mark"] == "(":
            outer.append((group_sign, sign))
            group_sign = sign
        elif token["mark"] == ")":
            if not outer:
                break
            group_sign, sign = outer.pop()
        position = token.end()
    if position < len(text) or outer or not powers or text[-1] in "/*-":
        raise InputError(f"unknown unit {quoted(unit)}")
    return tuple(powers)


def usual_powers(unit: str) -> Powers:
    """As written, but with each symbol taken for what it means around a driveline, in any letter case."""
    powers: list[tuple[str, int]] = []
    for symbol, power in powers_as_written(unit):
        *leading, last = (_meaning(symbol) or symbol).split()
        # The square in "kgm2" is the metre's alone, but the one in "rpm2" is the whole unit's.
        leading_power = power if last.startswith("/") else (1 if power > 0 else -1)
        powers += [(name, leading_power) for name in leading]
        powers.append((last[1:], -power) if last.startswith("/") else (last, power))
    return tuple(powers)


def is_usual_unit(text: str) -> bool:
    """Whether the text is made of everyday symbols alone. Needs no Pint."""
    try:
        return all(_meaning(symbol) for symbol, _ in powers_as_written(text))
    except InputError:
        return False


def _meaning(symbol: str) -> str | None:
    return _CASE_MATTERS.get(symbol) or _USUAL.get(symbol.lower())


def _tidied(unit: str) -> str:
    text = unit[: 2 * _LONGEST_UNIT].strip().replace("º", "°").replace("˚", "°")
    text = unicodedata.normalize("NFKC", text).replace("−", "-")  # also turns ² into 2 and ℃ into °C
    if text[:1] + text[-1:] == "[]":
        text = text[1:-1].strip()
    text = _SPACED_DEGREES.sub(lambda match: "K" if match[1] in "kK" else f"deg{match[1].upper()}", text)
    return _POUND_FEET.sub("lbft", text)
