"""One channel of an MDF file: its numbers, and what it is at other times than its own."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..text import quoted
from ._sampling import dropouts, has_a_rate, usual_interval
from .sheet import Cells

_MISSING = re.compile(
    r"(?i)not.?avail|unavail|invalid|not.?valid|error|fault|fail|fehler|ungültig|nicht.?verf"
    r"|(?<![a-z])(s?n/?a|s?nv|init)(?![a-z])"
)
"""What a bus's database calls a code that is no state."""
_LOOK_UPS = {False: (5, 6), True: (2,)}
"""The types of conversion that are tables with nothing between their entries: of MDF 4, and of MDF 3."""
_TEXT_TABLES = {False: (7, 8), True: (11, 12)}
_REACH = 1.5
"""In intervals: how far a channel's first and last samples serve beyond their times."""
_MOST_TEXTS = 8
"""Of those that a warning lists."""
_TWO_CODES = np.array([1.0, 2.0])

_Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Channel:
    name: str
    times: _Numbers
    numbers: _Numbers | None
    """None for texts, arrays and bus frames."""
    is_held: bool = False
    """It counts in whole steps, as a gear does, and so holds from one sample to the next."""
    notes: tuple[str, ...] = ()

    def at(self, times: _Numbers) -> Cells:
        def refused(row: int, cause: str) -> Cells:
            return Cells(np.zeros(len(times)), fault=(row, cause))

        own, numbers = self.times, self.numbers
        if numbers is None or not len(numbers):
            return refused(0, "; ".join(self.notes) or "the channel holds no plain numbers")
        if np.array_equal(own, times):
            return Cells(numbers, note="; ".join(self.notes))
        if not (np.diff(own) >= 0).all():
            return refused(0, "the channel's time runs backwards")
        before = np.maximum(np.searchsorted(own, times, "right") - 1, 0)
        if hole := self._hole(times, before):
            return refused(*hole)
        note = (
            f"{self.name} is {'held at' if self.is_held else 'interpolated to'} the times of another channel"
        )
        values = numbers[before] if self.is_held else np.interp(times, own, numbers)
        return Cells(values, note="; ".join([note, *self.notes]))

    def _hole(self, times: _Numbers, before: NDArray[np.intp]) -> tuple[int, str] | None:
        """The first of these times at which the channel tells nothing, and why."""
        own, usual = self.times, usual_interval(self.times)
        if (early := times < own[0] - _REACH * usual).any():
            return int(early.argmax()), f"the channel begins only at {own[0]:g} s"
        if self.is_held and not has_a_rate(own):  # a logger may write a state only when it changes
            return None
        if (within := np.append(dropouts(own), False)[before] & (times > own[before])).any():
            start, end = own[before[within.argmax()] :][:2]
            gap = f"the channel has no valid sample from {start:g} to {end:g} s"
            return int(within.argmax()), f"{gap}, though its others are {usual:.3g} s apart"
        if (late := times > own[-1] + _REACH * usual).any():
            return int(late.argmax()), f"the channel ends at {own[-1]:g} s"
        return None


def channel_of(signal: Any, count: int, is_mdf_3: bool) -> Channel:
    """From asammdf's raw signal, which is what is left of `count` samples without the invalid ones."""
    name, raw, conversion = signal.name, signal.samples, signal.conversion
    times = np.asarray(signal.timestamps, dtype=np.float64)
    if raw.dtype.kind not in "biuf" or raw.ndim != 1:
        return Channel(name, times, None)
    notes = [f"{count - len(raw)} samples of {name} are invalid or missing, and are left out"]
    notes, kind = notes[: count > len(raw)], conversion and conversion.conversion_type

    def converted(codes: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(conversion.convert(codes)) if conversion and len(codes) else codes

    if kind not in _TEXT_TABLES[is_mdf_3]:
        if (numbers := converted(raw)).dtype.kind not in "biuf":
            return Channel(name, times, None)
        is_held = kind in _LOOK_UPS[is_mdf_3] or (raw.dtype.kind != "f" and _counts(converted(_TWO_CODES)))
        return Channel(name, times, numbers.astype(np.float64), is_held, tuple(notes))

    codes, places = np.unique(raw, return_inverse=True)
    values, texts, is_held = _looked_up(conversion, codes)
    # Where a channel measures, a text stands in place of a number. Where it counts, texts name its states.
    has_states = is_held and signal.unit.strip() in ("", "-", "1")
    missing = {i: text for i, text in texts.items() if not has_states or _MISSING.search(text)}
    is_kept = ~np.isin(places, list(missing))
    if missing:
        marks = ", ".join(map(quoted, list(dict.fromkeys(missing.values()))[:_MOST_TEXTS]))
        notes.append(f"{(~is_kept).sum()} samples of {name} are marked {marks}, and are left out")
    if states := [f"{quoted(text)} as {values[i]:g}" for i, text in texts.items() if i not in missing]:
        notes.append(f"the states of {name} count by their numbers: {', '.join(states[:_MOST_TEXTS])}")
    return Channel(name, times[is_kept], values[places][is_kept], is_held, tuple(notes))


def _counts(neighbours: NDArray[Any]) -> bool:
    """Whether two neighbouring codes stand for neighbouring whole numbers."""
    return bool(abs(neighbours[1] - neighbours[0]) == 1 and neighbours[0] % 1 == 0)


def _looked_up(table: Any, codes: NDArray[Any]) -> tuple[_Numbers, dict[int, str], bool]:
    """Each code's number; the texts, by place; and whether the numbers count in whole steps.

    A table gives some codes a text, and may scale the others. That scale then numbers all of them.
    """
    scales = [block for block in table.referenced_blocks.values() if hasattr(block, "convert")]
    values = np.array(scales[-1].convert(codes) if scales else codes, dtype=np.float64)
    texts = {}
    for i, meaning in enumerate(table.convert(codes, as_object=True) if len(codes) else ()):
        if not isinstance(meaning, bytes | str):
            values[i] = meaning
        elif text := (meaning.decode(errors="replace") if isinstance(meaning, bytes) else meaning).strip():
            texts[i] = text
    return values, texts, all(_counts(scale.convert(_TWO_CODES)) for scale in scales)
