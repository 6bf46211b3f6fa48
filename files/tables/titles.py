"""What a column's title says: its name, and a unit that stands apart, in the name, or in a line nearby."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError
from ..quantities import converts, same_unit
from ..unit_spelling import UNMISTAKABLE, is_usual_unit

TIME_NAMES = (
    *("time", "t", "timestamp", "timestamps", "zeit", "cycsecs", "cyc_secs"),
    *("test_time", "elapsed_time", "time_stamp", "tout", "seconds", "secs", "datetime"),
)
"""The first of these that a recording has is its time."""
_LONGEST_TITLE = 300
_BRACKETED_UNIT = re.compile(
    r"(.*?\S)(?: ?\[(?![\d, ]+\])([^][]*)\]| \[(1)\]"
    r"| ?(?i:(?<!\bder)(?<!\bpre))\(((?:[^()]|\([^()]*\))*)\))"
)
"""The last brackets. In "x[1]" they hold an index, in Modelica's "der(x)" a variable, in "x [1]" a unit."""
_TRAILING_UNIT = re.compile(r"(.*\S)(?: /| in|,) (\S+)")
_UNIT_WITHIN = re.compile(r"(.*?\S) ?(?i:(?<!\bder))[\[(]((?=[^\])]*[^\d\])])[^\])]+)[\])]([ (\[].*)")
_WORD = re.compile(r"°?[^\W_]+|[%‰°]")
_WORD_IN_A_WORD = re.compile(
    r"(?<=[a-z\d])(?=[A-Z])|(?i:(?<=\w)(?=k?rpm|km?ph|kmh|mph|knm|deg[cf]|pct)|(?<=time)(?=ms$)"
    r"|(?<=[^\Waeiou])(?=mps))"  # but not in "timestamps" or "pumps"
)
_MEASURE = re.compile(r"(?<![\w/])(?!1 ?/)\d[\d.,]*[ ,]?[^\s,]*")
"""As in "at 900 rpm", whose unit is its own."""
_SCALE = re.compile(r"(?i)(?:(?<=[^a-z])x|[×*/]) ?(?:10+|0[.,]0*1)(?![\d.]|[ _]?km)|10\^-?\d")
"""As in "rpm x1000", which does not say whether to multiply or to divide."""
_RATE = re.compile(r"(?i)\w+(?:/|[ _]per[ _])(?:min|s|sec|h|hr)\b|1pmin")
_MOST_WORDS = 4
"""Of one unit, as in "meters per second 2"."""
_ALSO_WORDS = re.compile(
    r".|..(?<!nm|km|kw|hz|°c|°f)|mins?|sec(ond)?|rad|rev|grad|bar|pas|per|met(er|re)|hour"
)
"""In a name these may be no unit at all: "min" for minimum, "rev" for reverse, "Rad" for wheel."""
_ONLY_OVER_TIME = ("1", "l", "r", "u", "tr")
"""Units in "U_min", but a number or a side in "torque_r"."""
_OTHER_READINGS = {
    "ms": "m/s",
    "ms2": "m/s2",
    "mps2": "m/s2",
    "rads": "rad/s",
    "grad": "deg",
    "dg": "deg",
    "pc": "%",
    "lb": "lbf",
    "lbs": "lbf",
}


@dataclass(frozen=True)
class Mention:
    """Some words that may be a unit."""

    readings: tuple[str, ...]
    is_sure: bool
    """It cannot be an ordinary word."""
    before: str
    words_after: int

    def reading_for(self, wanted: str) -> str | None:
        return next((unit for unit in self.readings if converts(unit, wanted)), None)


def name_key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip()).casefold()


def name_and_unit(title: str) -> tuple[str, str]:
    """A header's cell, less the unit that it sets apart; and that unit, or ""."""
    name, unit = " ".join(title.split()), ""
    if len(name) > _LONGEST_TITLE:
        return name, unit
    if match := _BRACKETED_UNIT.fullmatch(name):
        unit = next(filter(None, match.groups()[1:]), "").strip()
    within = _UNIT_WITHIN.fullmatch(name)
    if within and is_usual_unit(within[2]) and not (unit and (is_usual_unit(unit) or name.endswith("]"))):
        name, unit = within[1] + within[3], within[2]
    elif match:
        name = match[1]
    elif (match := _TRAILING_UNIT.fullmatch(name)) and is_usual_unit(match[2]):
        name, unit = match[1], match[2]
    return (name[1:-1] if name[:1] + name[-1:] == "<>" else name), unit  # VECTO writes <name>


@lru_cache(maxsize=4096)
def mentions(text: str) -> tuple[Mention, ...]:
    """Each unit that the text may name, the longest first: "km h" before "h" in "speed_km_h"."""
    plain = unicodedata.normalize("NFKC", text[:_LONGEST_TITLE].replace("º", "°"))
    plain = re.sub(r"(?i)min\^?[-−]1", " 1/min", plain)
    words = [part for word in _WORD.findall(plain) for part in _parts(word)]
    found = []
    start = 0
    for end, (word, following) in enumerate(zip(words, [*words[1:], ""], strict=False), 1):
        if not _is_of_a_unit(word, following):
            start = end
        elif not _is_of_a_unit(following, "".join(words[end + 1 : end + 2])):
            for first in range(max(start, end - _MOST_WORDS), end):
                unit = words[first:end]
                is_rate = len(unit) > 1 and unit[-1] in ("s", "h", "s2")
                is_sure = is_rate or any(
                    part in "%‰°" or not _ALSO_WORDS.fullmatch(part.lower()) for part in unit
                )
                found.append(Mention(_readings(unit), is_sure, "_".join(words[:first]), len(words) - end))
    return tuple(found)


def endings(name: str) -> list[Mention]:
    """The units that a name may end in, after something else."""
    return [mention for mention in mentions(name) if mention.before and not mention.words_after]


def _parts(word: str) -> Iterator[str]:
    """ "SpeedRpm" and "speedrpm" have two."""
    cuts = (match.start() for match in _WORD_IN_A_WORD.finditer(word))
    cut = 0 if _is_of_a_unit(word, "") else next((i for i in cuts if _is_of_a_unit(word[i:], "")), 0)
    yield from filter(None, (word[:cut], word[cut:]))


@lru_cache(maxsize=4096)
def _is_of_a_unit(word: str, following: str) -> bool:
    if word.lower() in (*_ONLY_OVER_TIME, "per"):
        return following.lower() in ("min", "s", "per") or (
            word.lower() == "per" and _is_of_a_unit(following, "")
        )
    stem = word.rstrip("0123456789")
    return word.lower() in _OTHER_READINGS or (
        len(stem) > (stem.lower() in _ONLY_OVER_TIME) and is_usual_unit(stem)
    )


def _readings(words: list[str]) -> tuple[str, ...]:
    """A name cannot hold a slash, so "km_h" is km/h, while "N_m" is N·m."""
    joined = " ".join(words)
    joined = {"mps": "m/s", "secs": "s", "seconds": "s"}.get(joined.lower(), joined)
    readings = [re.sub(r"(?i)(^| )per ", "/", joined), "/".join(words), joined.rstrip("0123456789")]
    return tuple(dict.fromkeys([*readings, _OTHER_READINGS.get(joined.lower(), joined)]))


def _fitting(text: str, wanted: str) -> list[tuple[Mention, str]]:
    """Of the mentions that end at one word, the longest that can be converted."""
    found: dict[int, tuple[Mention, str]] = {}
    for mention in mentions(text):
        if mention.words_after not in found and (unit := mention.reading_for(wanted)):
            found[mention.words_after] = mention, unit
    return list(found.values())


def unit_in_name(name: str, wanted: str) -> str | None:
    """The unit that a name ends in or plainly holds. Raises `InputError` if it holds a doubtful one.

    An empty `wanted` is an input that declares no unit, and so takes any numbers as they are.
    """
    fitting = _fitting(name, wanted)
    taken = next((unit for m, unit in reversed(fitting) if m.is_sure or not m.words_after), None)
    for mention, unit in fitting:
        if not same_unit(unit, taken or wanted) and (mention.is_sure or not taken):
            raise InputError(f"its name may mean that it is in {unit}")
    if wanted and (scale := _SCALE.search(name)):
        raise InputError(f"its name shows the factor {scale[0]!r}")
    if not taken and wanted and (buried := _buried_unit(name[:_LONGEST_TITLE], wanted)):
        raise InputError(f"its name may mean that it is in {buried}")
    if not taken and wanted and (sure := next((m for m in mentions(name) if m.is_sure), None)):
        raise InputError(f"its name shows {sure.readings[0]!r}, which cannot be converted to {wanted}")
    return taken


def _buried_unit(name: str, wanted: str) -> str | None:
    """Another unit than `wanted` within a word, as in "EngRpmAct"; or an unknown rate, as in "giri/min"."""
    within = (unit for unit in UNMISTAKABLE if unit in name.lower() and converts(unit, wanted))
    rate = None if any(m.is_sure for m in mentions(name)) else _RATE.search(name)
    return next((unit for unit in within if not same_unit(unit, wanted)), rate and rate[0])


def unit_in_remark(remark: str, name: str, wanted: str) -> str | None:
    """A unit other than `wanted` that a line near the header may be giving to this column."""
    named = re.escape(name[:_LONGEST_TITLE]) + (r"\b" if len(name) < 4 else "")
    is_about_it = re.search(rf"(?i)\b({named}|units?\b|einheit|in\b)", remark)
    remark = _MEASURE.sub("", remark[:_LONGEST_TITLE])
    pieces = re.findall(r"[^\s,;\[\]()]+", remark)
    longest = [found[0] for piece in pieces if (found := mentions(piece))]
    if not is_about_it and 2 * len(longest) < len(pieces):
        return None
    units = (mention.reading_for(wanted) for mention in longest)
    return next((unit for unit in units if unit and not same_unit(unit, wanted)), None)
