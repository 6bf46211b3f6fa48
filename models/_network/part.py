"""What a part of a driveline is: its declared records, and its laws as elements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..ops import Bool, Real
from .elements import Element, Outcome


@dataclass(slots=True)
class Nothing:
    """The inputs or the state of a part that has none."""


@dataclass(slots=True)
class Housing:
    """What a part finds around it. A final drive gives its own to the parts behind its ring gear."""

    temperature: Real
    """Of that drive's oil, or else of the air."""
    backlash: Real = 0.0
    """Of that drive, in rad at its ring gear."""


@dataclass(slots=True)
class Situation:
    """A part's place in the driveline at one time."""

    shafts: tuple[str, ...]
    speeds: tuple[Real, ...]
    air_temperature: Real
    housing: Housing

    @property
    def slip(self) -> Real:
        """The first shaft's speed less the second's, if there is one."""
        return self.speeds[0] - sum(self.speeds[1:2])


@dataclass(slots=True)
class Done:
    """What a step did to a part."""

    at: Situation
    """At its end."""
    outcomes: Sequence[Outcome]
    """One for each element of its laws."""
    h: Real
    accelerations: tuple[Real, ...]
    heat_received: Real = 0.0
    """In W, from the parts in its housing."""


class Part:
    """A part's behaviour. Most are their own record of parameters too."""

    def first_state(self, inputs: Any, at: Situation) -> Any:
        return Nothing()

    def laws(self, state: Any, inputs: Any, at: Situation) -> Sequence[Element]:
        raise NotImplementedError

    def advance(self, state: Any, inputs: Any, done: Done) -> tuple[Any, Any]:
        """The state and the outputs after a step."""
        raise NotImplementedError

    def first_outputs(self, state: Any, inputs: Any, done: Done) -> Any:
        """Those after a step of no length, in which no element had a torque."""
        return self.advance(state, inputs, done)[1]

    def is_closed(self, inputs: Any) -> Bool | None:
        """Of a part that can open: whether its shafts should start at one speed."""
        return None

    def host_speed(self, inputs: Any) -> Real | None:
        """The speed at which its shaft starts, if the host gives it."""
        return None

    def housing(self, state: Any) -> Housing | None:
        """The one that it gives to the parts behind its last shaft."""
        return None

    def heat_shed(self, state: Any, outcomes: Sequence[Outcome], h: Real) -> Real:
        """In W, into its housing."""
        return 0.0


@dataclass(frozen=True)
class PartKind:
    key: str
    """What a driveline file calls it."""
    description: str
    shafts: tuple[str, ...]
    """What each of its shafts is to it."""
    parameters: type
    outputs: type
    inputs: type = Nothing
    derive: Callable[[Any], Part] = lambda parameters: parameters
    """The part for these parameters. It runs only when they change."""
    may_name_one: bool = False
    """Whether it acts against the housing, if it is given one shaft of its two."""
    has_housing: bool = False
    parameters_in_air: type | None = None
    """With other defaults, for where no final drive's oil cools it."""
