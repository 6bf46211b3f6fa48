"""The cases of a sweep: what each key takes, on a grid or as a seeded random sample."""

import math
import random
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

from ..._settings.settings import parse_assignment
from ...files.errors import InputError, _errors_at
from ...files.numerals import split_quantity, unit_after_number
from ...files.quantities import to_si
from ...files.text import quoted

MOST_CASES = 100_000
MOST_KEYS = 50
_DIGITS = 12
"""A range's points are rounded to these, so that a third of the way from 0 to 0.9 is 0.3."""
_TOKEN = re.compile(r""""[^"]*"|(?<!\w)'[^']*'|.""", re.DOTALL)

Case = dict[str, Any]
"""Each varied key's value, as `--set` would take it."""


@dataclass(frozen=True)
class Span:
    """Every value from `low` to `high`, which are in `unit`."""

    low: float
    high: float
    unit: str

    def at(self, share: float) -> float | str:
        return _with_unit(float(f"{self.low * (1 - share) + self.high * share:.{_DIGITS}g}"), self.unit)


Axis = list[Any] | Span


def cases_of(
    vary: Mapping[str, str | Iterable[Any]], samples: int | None = None, seed: int = 0
) -> list[Case]:
    """Every combination, with the last key changing fastest; or else `samples` random ones.

    A key takes its values, or a text: "a,b,c", "low:high:count" or, in a sample, "low:high".
    """
    if not 1 <= len(vary) <= MOST_KEYS:
        raise InputError(f"a sweep varies from 1 to {MOST_KEYS} keys, not {len(vary)}")
    axes = {key: _axis(key, given) for key, given in vary.items()}
    size = math.prod(math.inf if isinstance(axis, Span) else len(axis) for axis in axes.values())
    if samples is not None:
        return _sample(axes, size, samples, seed)
    lists = {key: axis for key, axis in axes.items() if isinstance(axis, list)}
    for key in axes:
        if key not in lists:
            raise InputError(f"{key}: a range needs a count (low:high:count), or a number of samples")
    _check_count(size)
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def _check_count(count: float) -> None:
    if count > MOST_CASES:
        raise InputError(f"{count} cases are above the limit of {MOST_CASES}")


def _sample(axes: Mapping[str, Axis], size: float, samples: int, seed: int) -> list[Case]:
    """No case comes twice, and a larger sample begins with the smaller one."""
    _check_count(samples)
    if samples < 1 or seed < 0:
        raise InputError("a sample needs at least one case, and a seed of at least 0")
    if samples > size:
        raise InputError(
            f"{samples} samples are more than the {size} combinations that there are: "
            "a range with no count (low:high) is drawn from all its length"
        )
    draw = random.Random(seed).random  # the one method whose sequence Python keeps between versions
    drawn: dict[tuple[float, ...], None] = {}
    while len(drawn) < samples:
        drawn[tuple(draw() if isinstance(a, Span) else int(draw() * len(a)) for a in axes.values())] = None
    return [
        {
            key: axis.at(place) if isinstance(axis, Span) else axis[int(place)]
            for (key, axis), place in zip(axes.items(), places, strict=True)
        }
        for places in drawn
    ]


def _axis(key: str, given: str | Iterable[Any]) -> Axis:
    with _errors_at(key):
        if not isinstance(given, str):
            values = [_plain(value) for value in islice(given, MOST_CASES + 1)]
        elif ":" in given and unit_after_number(given) is not None:
            return _range(given)
        else:
            values = _listed(given)
        if not values:
            raise InputError("there are no values")
        _check_count(len(values))
    return values


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays as Python's."""
    return value.tolist() if hasattr(value, "tolist") else value


def _range(text: str) -> Axis:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) > 3:
        raise InputError(f"{quoted(text)} must have the form low:high:count")
    (low, low_unit), (high, unit) = map(split_quantity, parts[:2])
    count, last_unit = split_quantity(parts[2]) if len(parts) == 3 else (None, "")
    if last_unit and (low_unit or unit):
        raise InputError(f"{quoted(parts[2])} must be the number of points: the form is low:high:count")
    if low_unit and not unit:
        raise InputError(f"{quoted(parts[1])} needs a unit, as {quoted(parts[0])} has one")
    span = Span(to_si(parts[0], unit) if low_unit else low, high, unit or last_unit)
    if span.low == span.high:
        raise InputError(f"the range {quoted(text)} starts where it ends")
    if count is None:
        return span
    if count < 2 or not count.is_integer():
        raise InputError(f"in low:high:count, the count is a whole number from 2, not {quoted(parts[2])}")
    _check_count(int(count))
    return [span.at(point / (count - 1)) for point in range(int(count))]


def _listed(text: str) -> list[Any]:
    items = _items(text)
    if not all(items):
        raise InputError(f"a value is missing in {quoted(text)}")
    values = [parse_assignment(f"value={item}")[1] for item in items]
    units = [_unit_of(item) for item in items]
    if not any(units) or "" not in units:
        return values
    # A bare number is in SI. Beside a quantity, that is hardly ever what was meant.
    if units[-1] and not any(units[:-1]):
        return [
            f"{item} {units[-1]}" if unit == "" else v
            for item, unit, v in zip(items, units, values, strict=True)
        ]
    raise InputError(f"in {quoted(text)}, give every number a unit, or only the last for them all")


def _unit_of(item: str) -> str | None:
    """None if it is no quantity."""
    try:
        return split_quantity(item)[1]
    except InputError:
        return None


def _items(text: str) -> Sequence[str]:
    """The parts between the commas that stand outside brackets and quotes."""
    starts, depth = [0], 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "," and depth == 0:
            starts.append(token.end())
    return [
        text[start : end - 1].strip() for start, end in zip(starts, [*starts[1:], len(text) + 1], strict=True)
    ]


def _with_unit(number: float, unit: str) -> float | str:
    return f"{number:.{_DIGITS}g} {unit}" if unit else number
