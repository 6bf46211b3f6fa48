"""An elastic shaft, stepped implicitly, so that no stiffness or damping upsets the light gear at its end."""

from dataclasses import dataclass

from ..ops import TINY, Real, select


@dataclass(slots=True)
class Winding:
    """What a shaft did in a step."""

    twist: Real = 0.0
    """At the end of the step, like `energy`."""
    energy: Real = 0.0
    torque: Real = 0.0
    heat: Real = 0.0
    position: Real = 0.0
    """In its gap, if it has one."""


@dataclass(slots=True)
class Shaft:
    """`rate` is how fast the shaft winds up: the speed of its driving end less that of its driven end."""

    stiffness: Real
    damping: Real

    def impedance(self, h: Real) -> Real:
        """The torque that a step's rate adds, per unit. Times h, it acts as an inertia on the shaft's end."""
        return self.stiffness * h + self.damping

    def torque(self, twist: Real, rate: Real, h: Real) -> Real:
        """Over a step that starts at `twist` and ends at `rate`."""
        return self.stiffness * twist + self.impedance(h) * rate

    def rate(self, twist: Real, torque: Real, h: Real) -> Real:
        """The inverse of `torque`."""
        return (torque - self.stiffness * twist) / (self.impedance(h) + TINY)

    def wound(self, twist: Real, rate: Real, h: Real) -> Real:
        # A shaft with no spring keeps no twist, so that a stiffness tuned in later starts unwound.
        return select(self.stiffness > 0.0, twist + h * rate, 0.0)

    def energy(self, twist: Real) -> Real:
        return self.stiffness * twist * twist / 2

    def heat(self, rate: Real, h: Real) -> Real:
        """What the damper takes in a step, and the implicit step with it."""
        return (self.damping + self.stiffness * h / 2) * rate * rate * h

    def wind(self, twist: Real, rate: Real, h: Real) -> Winding:
        after = self.wound(twist, rate, h)
        return Winding(after, self.energy(after), self.torque(twist, rate, h), self.heat(rate, h))
