"""What a part states its laws in: inertias, and elements that each tie one sum of speeds to one torque.

An element's `ratios` name its shafts. Its rate is the sum of ratio times speed, and its torque acts on each
shaft as minus ratio times torque. So it takes the power torque times rate. No element knows the time step.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ..differentials.plain import UNBREAKABLE
from ..driveline.lash import LashedShaft
from ..ops import Bool, Real, select

Ratios: TypeAlias = Mapping[str, Real]


def between(shafts: Sequence[str]) -> Ratios:
    """The first shaft's speed less the second's, or less the housing's if there is no second."""
    return dict(zip(shafts, (1.0, -1.0), strict=False))


def rate_of(ratios: Ratios, speeds: Mapping[str, Real]) -> Real:
    first, *rest = [ratio * speeds[shaft] for shaft, ratio in ratios.items()]
    return sum(rest, first)


@dataclass(eq=False, slots=True)
class Inertia:
    shaft: str
    inertia: Real
    torque: Real = 0.0
    """From outside the network."""


@dataclass(eq=False, slots=True)
class Gear:
    """Rigid: its rate is always 0."""

    ratios: Ratios


@dataclass(eq=False, slots=True)
class Spring:
    """A spring beside a damper, which may lie behind a gap."""

    ratios: Ratios
    shaft: LashedShaft
    host_speed: Real = 0.0
    """Of a far end that lies outside the network. It is taken off the rate."""


@dataclass(slots=True)
class Limit:
    """The most that a friction can give one way: a base, and a share of the torque that loads it."""

    base: Real = 0.0
    per_load: Real = 0.0
    per_reverse_load: Real = 0.0
    """Where the load is negative. None of the three is."""

    def slope(self, is_reversed: Bool) -> Real:
        return select(is_reversed, -self.per_reverse_load, self.per_load)

    def at(self, load: Real) -> Real:
        return self.base + self.slope(load < 0.0) * load


FREE, RIGID = Limit(), Limit(UNBREAKABLE)


@dataclass(eq=False, slots=True)
class Friction:
    """It holds its rate at exactly 0 while its limits allow, and otherwise slides at the limit."""

    ratios: Ratios
    forward: Limit
    """Against a positive rate."""
    backward: Limit
    load: "Gear | Friction | None" = None
    """The element whose torque presses its faces together."""
    last_load: Real = 0.0
    """Its sign is tried first."""
    viscous: Real = 0.0
    """Further torque per unit of rate."""
    breakaway: tuple[Limit, Limit] | None = None
    """Higher limits, forward and backward, for faces that do not slide that way yet."""
    present: Bool | None = None
    """Of a friction that is seldom switched on: whether it is. A step costs less while none is."""
    joins: tuple[str, ...] = ()
    """Further shafts that turn as one with its own while it sticks."""
    takes_shocks: bool = False
    """Whether its heat goes by a step's mean rate, and so includes the shock of a slip that ends at once."""


Element: TypeAlias = Inertia | Gear | Spring | Friction


@dataclass(slots=True)
class Outcome:
    """What an element did in a step. An inertia's rate is its speed, and it has no torque."""

    element: Element
    rate: Real
    """At the end of the step, like `energy`."""
    torque: Real = 0.0
    heat: Real = 0.0
    energy: Real = 0.0
    """What an inertia or a spring holds."""
    stuck: Bool = False
    """Of a friction: it ends the step at rest, and can hold some torque."""
    twist: Real = 0.0
    position: Real = 0.0
    """Of a spring, and in its gap."""

    @property
    def power(self) -> Real:
        """What a friction takes at the end of the step. A loss of nothing may round below 0."""
        return abs(self.torque * self.rate)
