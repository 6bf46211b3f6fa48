"""What a model is. Its FMUs, range checks, scenario keys and reference page all derive from this."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

from ._structure import Structure
from .checks import Check
from .ops import Bool, Real

Parameters = TypeVar("Parameters")
Constants = TypeVar("Constants")
State = TypeVar("State")
Inputs = TypeVar("Inputs")
Outputs = TypeVar("Outputs")

MOST_SHORT_STEPS = 4_000_000
"""A communication step that would need more is refused."""
STEP_SLACK = 1e-6
"""A step this much longer than a whole number of short ones is rounding, and needs no further one."""


@dataclass(slots=True)
class Step:
    """One short step within a communication step."""

    time: Real
    """At its start."""
    size: Real
    """Always positive."""
    span: Real
    """The size of the whole communication step."""
    first: Bool
    """Whether it opens the communication step, so that the inputs are new."""


@dataclass(frozen=True)
class Port:
    """A shaft end, by the names of its variables. Of its torque and speed, one is an input."""

    name: str
    torque: str
    speed: str
    work: str
    inward: bool
    """Whether positive work enters the model."""
    inertia: str | None = None
    """An inertia that goes with the torque. What speeds it up is no part of the port's work."""


def _no_checks(constants: Any, inputs: Any) -> Iterable[Check]:
    return ()


@dataclass(frozen=True, eq=False)
class Model(Generic[Parameters, Constants, State, Inputs, Outputs]):
    """Declared records and pure functions on them.

    Checks across parameters are the `checks()` methods of the parameter records, and the `warnings()`
    methods of the output records say what an FMU logs, each once. Constants and state are
    any nesting of dataclasses and tuples; constants may also hold parameter records and tables.
    """

    name: str
    description: str
    parameters: type[Parameters]
    inputs: type[Inputs]
    outputs: type[Outputs]
    derive: Callable[[Parameters], Constants]
    """The work that depends on parameters alone. It runs when they change, after their checks."""
    start: Callable[[Constants, Inputs, Real], tuple[State, Outputs]]
    """The state and the outputs at the start time."""
    advance: Callable[[Constants, State, Inputs, Step], tuple[State, Outputs]]
    short_step: float = 1e-3
    """The longest step that `advance` is given. Longer ones are divided evenly."""
    ports: tuple[Port, ...] = ()
    input_checks: Callable[[Constants, Inputs], Iterable[Check]] = _no_checks
    """Runs before every communication step."""
    start_values: Mapping[str, float] = field(default_factory=dict)
    """By name: parameters and inputs that start at another value than their declared default."""
    structure: Structure = ()
    """Of a model that came from a driveline file: the plain data that it can be made from again."""
    warnings: Callable[[Parameters, Inputs, Outputs], Iterable[Check]] | None = None
    """What it logs after a step, beside what the outputs alone show."""

    @property
    def longest_step(self) -> float:
        return MOST_SHORT_STEPS * self.short_step

    def short_steps(self, span: float) -> int:
        return max(1, math.ceil(span / self.short_step - STEP_SLACK))


AnyModel: TypeAlias = Model[Any, Any, Any, Any, Any]
