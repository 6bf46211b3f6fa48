"""A road with bumps and hollows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from .._acting import acts_if
from ..car.road import FAR, Road
from ..checks import Check
from ..declare import part, real
from ..ops import Bool, Real, clamp, either, only_if, select

FLANK = 0.4
"""In metres: the width over which a tyre comes off a bump's side."""


@dataclass(slots=True)
class Ground:
    """The road under a wheel, against the plane of its grade."""

    height: Real = 0.0
    slope_along: Real = 0.0
    slope_across: Real = 0.0


def _plateau(at: Real, start: Real, end: Real, ramp: Real) -> tuple[Real, Real]:
    """1 from `start` to `end` and 0 beyond a smooth ramp on either side, and the slope of that."""
    rising = at - start < end - at
    up = clamp(1.0 + select(rising, at - start, end - at) / ramp, 0.0, 1.0)
    return up * up * (3.0 - 2.0 * up), select(rising, 6.0, -6.0) * up * (1.0 - up) / ramp


@dataclass
class Bump:
    height: Real = real(
        0, "m", "Height of its top; negative for a hollow", at_least=-2, at_most=2, display="mm"
    )
    x_start: Real = real(-FAR, "m", "Where its top starts")
    x_end: Real = real(FAR, "m", "Where its top ends")
    y_right: Real = real(-FAR, "m", "The middle of its right flank")
    y_left: Real = real(FAR, "m", "The middle of its left flank")
    ramp: Real = real(2, "m", "Length of the slope before and after its top", at_least=0.1)

    def checks(self) -> Iterator[Check]:
        yield Check(self.x_end >= self.x_start, "x_end = {} must be at least x_start", self.x_end)
        yield Check(
            self.y_left - self.y_right >= FLANK, f"y_left = {{}} must be {FLANK} m past y_right", self.y_left
        )
        yield Check(
            abs(self.height) <= self.ramp / 2,
            "ramp = {} must be at least twice the height: a tyre does not climb steps here",
            self.ramp,
        )

    def added_to(self, below: Ground, x: Real, y: Real) -> Ground:
        def raised() -> Ground:
            along, rise = _plateau(x, self.x_start, self.x_end, self.ramp)
            across, lean = _plateau(y, self.y_right + FLANK / 2, self.y_left - FLANK / 2, FLANK)
            return Ground(
                below.height + self.height * along * across,
                below.slope_along + self.height * rise * across,
                below.slope_across + self.height * along * lean,
            )

        return only_if(self.height != 0.0, raised, below)


def _bump(number: int) -> Bump:
    return acts_if(part(Bump), **{f"bump{number}.height": True})


@dataclass
class RoughRoad(Road):
    """Bumps that overlap add up."""

    bump1: Bump = _bump(1)
    bump2: Bump = _bump(2)
    bump3: Bump = _bump(3)
    bump4: Bump = _bump(4)

    def bumps(self) -> tuple[Bump, ...]:
        return self.bump1, self.bump2, self.bump3, self.bump4

    def is_rough(self) -> Bool:
        return reduce(either, (bump.height != 0.0 for bump in self.bumps()))

    def ground_at(self, x: Real, y: Real) -> Ground:
        """With its slopes along x and y."""
        return reduce(lambda below, bump: bump.added_to(below, x, y), self.bumps(), Ground())
