"""How traction control gets a car going on a hill that its tyres can only just climb.

A tyre that has once slid gives less than its peak until it is unwound. So while the brakes hold the car, the
pedal and the slip are brought up gradually. The constants are tuned on the ready vehicles and the named
surfaces.
"""

from dataclasses import dataclass, replace

from ..declare import boolean, real
from ..ops import Bool, Real, both, either, minimum, select
from ._slip_search import Search
from ._wheel_control import HOLDING

UNDER_WAY, ROLLING_BACK = 0.15, 0.03
"""In m/s."""
PEDAL_RATE, PEDAL_GROWTH, PEDAL_PER_HOLD, RELEASE_RATE = 0.7, 0.1, 10.0, 2.0
"""In 1/s. The pedal rises at the first; faster per unit of itself, and of the brake that the hill takes; and
at the last once the car is under way."""
TIGHT = 0.5
"""Tyres with this share of their target slip have no grip to spare for the drive until the car has
stopped."""
STILL, STILL_IF_HELD = 0.01, 0.075
"""In m/s. A slower car's acceleration tells no slope, unless that is steeper than `SOFT`."""
SOFT = 0.3
RESTING_SLIP = 0.055
"""The slip for a car that stands: short of the peak on any surface."""
PROVEN_SLIP = 1.5
"""A search that has come so far has found a surface with no peak, and is kept."""


@dataclass(slots=True)
class Footing:
    """How the car stands."""

    speed: Real
    """The way that it is driven."""
    slip: Real
    """The most that both wheels of an axle reach."""
    hold: Real
    """The greatest share of a brake that holds the car."""


@dataclass(slots=True)
class HillStart:
    is_on: Bool = boolean(False, "Whether the brakes have held the car, and it is not yet under way")
    most_pedal: Real = real(1, "1", "The most that is passed on")

    def advanced(self, footing: Footing, pedal: Real, target: Real, is_enough: Bool, h: Real) -> "HillStart":
        is_held = footing.hold > HOLDING
        is_on = both(either(is_held, self.is_on), footing.speed < UNDER_WAY)
        stopping = both(both(is_held, footing.speed < -ROLLING_BACK), footing.slip > TIGHT * target)
        last = minimum(self.most_pedal, pedal)
        rise = PEDAL_RATE + PEDAL_GROWTH * last + PEDAL_PER_HOLD * footing.hold
        careful = last + select(either(is_enough, stopping), 0.0, h * rise)
        return HillStart(is_on, select(is_on, careful, minimum(self.most_pedal + h * RELEASE_RATE, 1.0)))


def at_rest(search: Search, footing: Footing) -> Search:
    """The search's result, unless the car stands."""
    stands = abs(footing.speed) < select(footing.hold > HOLDING, STILL_IF_HELD, STILL)
    is_blind = both(stands, both(search.slope() < SOFT, search.best < PROVEN_SLIP))
    return replace(search, best=select(is_blind, RESTING_SLIP, search.best))
