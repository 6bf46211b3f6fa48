"""How a model declares its variables: as the fields of dataclasses, here called records.

    @dataclass
    class Gears:
        ratio: Real = real(3.7, "1", "Pinion turns per ring turn", above=0)

Units are SI, written as Modelica writes them: "N.m", "kg.m2", "N.m.s/rad", "1".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from .tables import Table

R = TypeVar("R")
Energy = Literal["source", "loss", "stored"]


@dataclass(frozen=True)
class Spec:
    """All that is declared of one variable, bar its name."""

    type: Literal["Real", "Integer", "Boolean"]
    default: float
    description: str
    unit: str = ""
    display_unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    low_is_open: bool = False
    high_is_open: bool = False
    choices: tuple[str, ...] = ()
    """An enumeration's items. The first has the value 1."""
    fixed: bool = False
    """A parameter that cannot change after initialisation."""
    over_step: Literal["end", "mean", "total"] = "end"
    """How an output joins the short steps: the last value, the mean, or the sum since the start."""
    energy: Energy | None = None
    """An output's place in the energy balance."""
    release: int = 1
    """Of an input or an output: the release that brought it. See `added`."""

    def allows(self, value: float) -> bool:
        above = value > self.low if self.low_is_open else value >= self.low
        below = value < self.high if self.high_is_open else value <= self.high
        return above and below and math.isfinite(value)

    @property
    def allowed(self) -> str:
        """The range in words, to follow "must be"."""
        if self.choices:
            return "one of " + ", ".join(f"{i} ({item})" for i, item in enumerate(self.choices, 1))
        limits = []
        if self.low > -math.inf:
            limits.append(f"{'above' if self.low_is_open else 'at least'} {self.low:g}")
        if self.high < math.inf:
            limits.append(f"{'below' if self.high_is_open else 'at most'} {self.high:g}")
        if not limits:
            return "a finite number"
        return " and ".join(limits) + ("" if self.unit in ("", "1") else f" {self.unit}")


@dataclass(frozen=True)
class Axis:
    """One axis of a table, or its values. `default` is what the table holds until it is set."""

    name: str
    unit: str
    description: str
    capacity: int
    default: Sequence[float] = ()
    at_least: float = -math.inf
    at_most: float = math.inf


_USUAL_DISPLAY_UNITS = {"rad": "deg", "rad/s": "rpm", "K": "degC"}


def _field(spec: Spec) -> Any:
    return field(default=spec.default, metadata={"spec": spec})


def real_spec(default: float, unit: str, description: str, display: str | None = None) -> Spec:
    display = _USUAL_DISPLAY_UNITS.get(unit, "") if display is None else display
    return Spec("Real", float(default), description, unit, display)


def real(
    default: float,
    unit: str,
    description: str,
    *,
    at_least: float = -math.inf,
    above: float | None = None,
    at_most: float = math.inf,
    below: float | None = None,
    display: str | None = None,
    fixed: bool = False,
) -> Any:
    """A real parameter, input or state. Ranges refuse the impossible and slips of unit, never the unusual."""
    return _field(
        replace(
            real_spec(default, unit, description, display),
            low=at_least if above is None else above,
            high=at_most if below is None else below,
            low_is_open=above is not None,
            high_is_open=below is not None,
            fixed=fixed,
        )
    )


def integer(default: int, description: str, *, at_least: int, at_most: int) -> Any:
    return _field(Spec("Integer", default, description, low=at_least, high=at_most))


def boolean(default: bool, description: str) -> Any:
    return _field(Spec("Boolean", default, description))


def choice(default: int, items: Sequence[str], description: str, *, fixed: bool = False) -> Any:
    """An enumeration, numbered from 1. Add new items at the end."""
    return _field(
        Spec("Integer", default, description, low=1, high=len(items), choices=tuple(items), fixed=fixed)
    )


def output(unit: str, description: str, *, display: str | None = None, energy: Energy | None = None) -> Any:
    """An output that holds its value at the end of the step."""
    return _field(replace(real_spec(0.0, unit, description, display), energy=energy))


def mean(unit: str, description: str, *, display: str | None = None) -> Any:
    """An output that holds its mean over the communication step, so that no impulse is lost."""
    return _field(replace(real_spec(0.0, unit, description, display), over_step="mean"))


def total(unit: str, description: str, *, energy: Energy | None = None) -> Any:
    """An output that holds a sum since the start. The model returns each step's increment."""
    return _field(replace(real_spec(0.0, unit, description), over_step="total", energy=energy))


def part(record: type[R], *, inline: bool = False) -> R:
    """A record nested under its field's name (`hypoid.ratio`) or, inline, with no prefix."""
    return field(default_factory=record, metadata={"part": record, "inline": inline})


def added(declared: R, release: int = 2) -> R:
    """A new input, output or part of a released model. Hosts number their ports, so it is listed last."""
    given: Any = declared
    metadata = {**given.metadata, "release": release}
    marked: Any = field(default=given.default, default_factory=given.default_factory, metadata=metadata)
    return marked  # type: ignore[no-any-return]


def table(*axes: Axis, values: Axis) -> Table:
    """A table parameter: `<field>.<axis>[i]` and `<field>.<axis>_count` for each axis, then the values."""

    def padded(axis: Axis) -> list[float]:
        return [float(x) for x in axis.default] + [0.0] * (axis.capacity - len(axis.default))

    def default() -> Table:
        return Table(
            tuple(axis.name for axis in axes),
            tuple(padded(axis) for axis in axes),
            tuple(len(axis.default) for axis in axes),
            padded(values),
        )

    return field(default_factory=default, metadata={"axes": axes, "values": values})
