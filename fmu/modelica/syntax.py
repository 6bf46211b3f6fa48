"""Names, texts and numbers as Modelica writes them."""

import math
import re
import textwrap

from ...models.declare import Spec

_WORDS = """
    algorithm and annotation block break class connect connector constant constrainedby der discrete each else
    elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for
    function if import impure in initial inner input loop model not operator or outer output package parameter
    partial protected public pure record redeclare replaceable return stream then time true type when while
    within Boolean Integer Real String
"""
RESERVED = frozenset(_WORDS.split())
_WIDTH = 100


def identifier(name: str) -> str:
    """The name itself, in quotes if it is no plain one."""
    if re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) and name not in RESERVED:
        return name
    return "'" + re.sub(r"(['\\])", r"\\\1", name) + "'"


def class_name(name: str) -> str:
    return name.title().replace("_", "")


def string(text: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", text.replace("°C", "degC")) + '"'


def message(text: str, value: str) -> str:
    """An expression for the text of a check, with `value` in its gap."""
    return f" + String({value}) + ".join(map(string, text.split("{}"))).removesuffix(' + ""')


def number(value: float) -> str:
    if not math.isfinite(value):
        raise ValueError(f"Modelica cannot write {value}")
    return repr(float(value))


def listed(items: list[str]) -> str:
    """Parted by commas, on as few lines as hold them."""
    unbroken = " ".join(item.replace(" ", "\0") + "," for item in items).removesuffix(",")
    return textwrap.fill(unbroken, _WIDTH, break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def attributes(spec: Spec, *, each: bool = False) -> str:
    """Such as `(unit="m", min=0.0)`. An open limit is given as a closed one, and left to an assertion."""
    found = {"unit": string(spec.unit)} if spec.unit else {}
    if spec.display_unit:
        found["displayUnit"] = string(spec.display_unit)
    for key, limit in (("min", spec.low), ("max", spec.high)):
        if math.isfinite(limit) and not spec.choices:
            found[key] = str(int(limit)) if limit == int(limit) else number(limit)
    pairs = ", ".join(f"{'each ' * each}{key}={value}" for key, value in found.items())
    return f"({pairs})" if pairs else ""


def within(value: str, low: float, high: float, low_is_open: bool, high_is_open: bool) -> str:
    """The condition that a value is in a range. Empty, if that has no limit."""
    limits = ((">" if low_is_open else ">=", low), ("<" if high_is_open else "<=", high))
    return " and ".join(f"{value} {sign} {number(limit)}" for sign, limit in limits if math.isfinite(limit))
