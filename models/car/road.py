"""The road: a plane that rises along x, covered by one surface and rectangular patches of others."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from .._acting import Scope, acts_if
from ..checks import Check
from ..declare import part, real
from ..ops import Bool, Real, both, clamp, either, minimum, negate, only_if
from ..variables import values_of
from ._snow import Snow

FAR = 1e9
EDGE_WIDTH = 0.15
"""In metres: the length of a contact patch, over which a tyre passes from one surface to the next."""


def is_untouched(record: object) -> Bool:
    """Whether a record has all its defaults."""
    untouched: Bool = True
    for value, default in zip(values_of(record), values_of(type(record)()), strict=True):
        untouched = both(untouched, value == default)
    return untouched


@dataclass(slots=True)
class Surface:
    """How a surface changes the slip curve that the tyre has on asphalt."""

    friction: Real = real(1, "1", "Peak friction over the tyre's own", at_least=0, at_most=5)
    stiffness: Real = real(1, "1", "Slope of the slip curve at no slip, over the tyre's own", above=0)
    fall: Real = real(
        1, "1", "Fall of the curve past its peak: 1 is the tyre's own, 0 none", at_least=0, at_most=3
    )
    lateral_friction_ratio: Real = real(
        1, "1", "friction across the tyre, over that along it", above=0, at_most=5
    )
    lateral_stiffness_ratio: Real = real(1, "1", "The same for stiffness", above=0)
    lateral_fall_ratio: Real = real(1, "1", "The same for fall", at_least=0)

    def across(self) -> "Surface":
        """The surface whose first three factors are this one's lateral ones."""
        return Surface(
            self.friction * self.lateral_friction_ratio,
            self.stiffness * self.lateral_stiffness_ratio,
            self.fall * self.lateral_fall_ratio,
        )

    def towards(self, other: "Surface", share: Real) -> "Surface":
        return Surface(
            self.friction + share * (other.friction - self.friction),
            self.stiffness + share * (other.stiffness - self.stiffness),
            self.fall + share * (other.fall - self.fall),
            self.lateral_friction_ratio
            + share * (other.lateral_friction_ratio - self.lateral_friction_ratio),
            self.lateral_stiffness_ratio
            + share * (other.lateral_stiffness_ratio - self.lateral_stiffness_ratio),
            self.lateral_fall_ratio + share * (other.lateral_fall_ratio - self.lateral_fall_ratio),
        )


@dataclass
class Patch:
    surface: Surface = part(Surface, inline=True)
    x_start: Real = real(-FAR, "m", "Where the patch starts")
    x_end: Real = real(-FAR, "m", "Where it ends. The patch is empty until this is set")
    y_right: Real = real(-FAR, "m", "Its right edge")
    y_left: Real = real(FAR, "m", "Its left edge")

    def checks(self) -> Iterator[Check]:
        yield Check(
            either(is_untouched(self), self.x_end > -FAR), "x_end must be set too, or the patch is empty"
        )
        yield Check(self.x_end >= self.x_start, "x_end = {} must be at least x_start", self.x_end)
        yield Check(self.y_left >= self.y_right, "y_left = {} must be at least y_right", self.y_left)

    def laid_on(self, below: Surface, x: Real, y: Real) -> Surface:
        def covered() -> Surface:
            along = minimum(x - self.x_start, self.x_end - x)
            across = minimum(y - self.y_right, self.y_left - y)
            return below.towards(
                self.surface, clamp(0.5 + minimum(along, across) * (1 / EDGE_WIDTH), 0.0, 1.0)
            )

        return only_if(self.x_end > -FAR, covered, below)


def _patch(number: int) -> Patch:
    return acts_if(part(Patch), **{f"patch{number}.x_end": "set"})


@dataclass
class Road:
    """The car starts at the origin, heading along x, with y to its left. A later patch lies on top."""

    surface: Surface = part(Surface, inline=True)
    grade: Real = real(0, "1", "Rise over run at x = 0", at_least=-2, at_most=2)
    steepening: Real = real(0, "1/m", "Growth of the grade with x", at_least=-1, at_most=1)
    patch1: Patch = _patch(1)
    patch2: Patch = _patch(2)
    patch3: Patch = _patch(3)
    patch4: Patch = _patch(4)
    patch5: Patch = _patch(5)
    patch6: Patch = _patch(6)
    snow: Snow = part(Snow, inline=True)

    def warnings(self, scope: Scope) -> Iterator[Check]:
        yield Check(
            either(negate(self.snow.lies()), scope.was_set("friction")),
            f"{scope.name('snow_depth')} only resists, and the tyres still grip as on asphalt: "
            f'set {scope.name("friction")}, or the surface "loose_snow"',
        )
        yield Check(
            either(negate(self.snow.lies()), self.snow.snow_density < self.snow.rut_density),
            f"{scope.name('snow_density')} is not below rut_density, so the wheels do not sink",
        )

    def grade_at(self, x: Real) -> Real:
        return self.grade + self.steepening * x

    def surface_at(self, x: Real, y: Real) -> Surface:
        first, *others = self.patch1, self.patch2, self.patch3, self.patch4, self.patch5, self.patch6
        below = first.laid_on(self.surface, x, y)
        # Most roads have one patch at most, and then one test does for the other five.
        return only_if(
            reduce(either, (patch.x_end > -FAR for patch in others)),
            lambda: reduce(lambda surface, patch: patch.laid_on(surface, x, y), others, below),
            below,
        )
