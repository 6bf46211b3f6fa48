"""An elastic shaft behind a gap. It carries nothing within the gap, and its contact never pulls.

The shaft's spring and damper lie in series with the gap. So the flanks part as soon as the torque would
change its sign, and the shaft then unwinds through its own damper.
"""

from dataclasses import dataclass, replace

from ..ops import TINY, Bool, Real, clamp, only_if, select
from .shaft import Shaft, Winding


@dataclass(slots=True)
class LashedShaft:
    """One shaft at the start of a step. A `flank` is 1 or -1 if the gap is closed, and otherwise 0."""

    shaft: Shaft
    twist: Real
    has_gap: Bool = False
    half_gap: Real = 0.0
    position: Real = 0.0
    """In the gap, from its middle; positive towards the flank that drives forward."""

    def free_position(self, rate: Real, h: Real) -> Real:
        """Where the step would end if no flank were in the way."""
        return self.position + h * self.shaft.torque(self.twist, rate, h) / (self.shaft.impedance(h) + TINY)

    def flank(self, rate: Real, h: Real) -> Real:
        """The one that a step at this rate ends on."""

        def reached() -> Real:
            free = self.free_position(rate, h)
            return select(free > self.half_gap, 1.0, select(free < -self.half_gap, -1.0, 0.0))

        return only_if(self.has_gap, reached, 1.0)

    def felt(self, flank: Real, rate: Real, h: Real) -> tuple[Real, Real]:
        """What the driving end feels on that flank: the torque at an unchanged rate, and an inertia."""
        inertia = h * self.shaft.impedance(h)

        def across_gap() -> tuple[Real, Real]:
            closing = (flank * self.half_gap - self.position) / h
            return select(
                flank == 0.0, (0.0, 0.0), (self.shaft.torque(self.twist, rate - closing, h), inertia)
            )

        return only_if(self.has_gap, across_gap, (self.shaft.torque(self.twist, rate, h), inertia))

    def wind(self, rate: Real, h: Real) -> Winding:
        def across_gap() -> Winding:
            free = self.free_position(rate, h)
            position = clamp(free, -self.half_gap, self.half_gap)
            wound = self.shaft.wind(self.twist, rate - (position - self.position) / h, h)
            torque = select(position == free, 0.0, wound.torque)
            impact = torque * (position - self.position)
            return replace(wound, torque=torque, heat=wound.heat + impact, position=position)

        return only_if(self.has_gap, across_gap, self.shaft.wind(self.twist, rate, h))
