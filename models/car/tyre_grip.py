"""What a load and a surface make of a tyre: its two slip curves in pure slip."""

from dataclasses import dataclass

from ..ops import TINY, Real, atan, clamp, direction, exp, maximum, minimum, sin
from .road import Surface
from .tyre_coefficients import Tyre

SHORTEST_RELAXATION = 0.2
"""In metres. Files give 0, or next to it at light load, and so stiff a carcass needs a far shorter step."""
LEAST_FRICTION = 1e-4
LEAST_STIFFNESS = 1e-2
"""Per unit of load. With the least friction, it keeps a fit sane far outside its range of loads."""
SHARPEST_SHAPE = 1.95
"""At a shape factor of 2 a sliding tyre would have no force at all."""


@dataclass(slots=True)
class Curve:
    """One direction's slip curve, per unit of load."""

    peak: Real
    stiffness: Real
    shape: Real
    relaxation_length: Real

    def saturating_slip(self) -> Real:
        """The slip at which the first slope would reach the peak."""
        return self.peak / self.stiffness

    def at(self, slip: Real, curvature: Real) -> Real:
        return self.peak * sin(
            formula_angle(self.stiffness / (self.shape * self.peak), self.shape, curvature, slip)
        )


@dataclass(slots=True)
class Grip:
    """What a load and a surface make of a tyre."""

    load: Real
    load_change: Real
    """The formula's dfz."""
    surface: Surface
    along: Curve
    across: Curve


def formula_angle(b: Real, c: Real, e: Real, slip: Real) -> Real:
    """The argument of the Magic Formula's sine, and of its weights' cosine."""
    x = b * slip
    return c * atan(x - minimum(e, 1.0) * (x - atan(x)))


def _curve(peak: Real, stiffness: Real, shape: Real, relaxation_length: Real, surface: Surface) -> Curve:
    return Curve(
        maximum(peak * surface.friction, LEAST_FRICTION),
        maximum(stiffness * surface.stiffness, LEAST_STIFFNESS),
        clamp(1.0 + (shape - 1.0) * surface.fall, minimum(shape, 1.0), maximum(shape, SHARPEST_SHAPE)),
        maximum(relaxation_length, SHORTEST_RELAXATION),
    )


def grip(t: Tyre, load: Real, surface: Surface) -> Grip:
    relative = load / (t.FNOMIN * t.LFZO)
    dfz = relative - 1.0
    along = _curve(
        (t.PDX1 + t.PDX2 * dfz) * t.LMUX,
        (t.PKX1 + t.PKX2 * dfz) * exp(t.PKX3 * dfz) * t.LKX,
        t.PCX1 * t.LCX,
        load / t.FNOMIN * (t.PTX1 + t.PTX2 * dfz) * exp(-t.PTX3 * dfz) * t.UNLOADED_RADIUS * t.LSGKP,
        surface,
    )
    # sin(2·atan(load/peak)) is written 2·load·peak/(load² + peak²), which also holds at no load.
    squared = relative * relative
    lateral_relaxation = 2.0 * relative * t.PTY2 / (squared + t.PTY2 * t.PTY2 + TINY)
    across = _curve(
        (t.PDY1 + t.PDY2 * dfz) * direction(t.PDY1) * t.LMUY,
        -2.0 * t.PKY1 * t.PKY2 / (squared + t.PKY2 * t.PKY2) * t.LKY,
        t.PCY1 * t.LCY,
        t.PTY1 * lateral_relaxation * t.UNLOADED_RADIUS * t.LFZO * t.LSGAL,
        surface,
    )
    return Grip(load, dfz, surface, along, across)
