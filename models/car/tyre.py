"""The Magic Formula tyre in steady slip: PAC2002's equations and coefficient names, at zero camber.

Signs are ISO's: x forward, y left. The slip ratio is positive in drive. The slip angle, taken as its tangent,
is positive when the wheel slides to the left, which gives a force to the right.
"""

from ..ops import TINY, Real, atan, both, clamp, cos, direction, hypot, maximum, select, sin
from .tyre_coefficients import Tyre
from .tyre_grip import (
    LEAST_FRICTION,
    LEAST_STIFFNESS,
    SHARPEST_SHAPE,
    SHORTEST_RELAXATION,
    Curve,
    Grip,
    formula_angle,
    grip,
)

__all__ = [
    "ELLIPSE_ROUNDING",
    "LEAST_FRICTION",
    "LEAST_STIFFNESS",
    "SHARPEST_SHAPE",
    "SHORTEST_RELAXATION",
    "Curve",
    "Grip",
    "Tyre",
    "forces",
    "grip",
]

ELLIPSE_ROUNDING = 0.05
"""In saturating slips. Rounds the friction ellipse's corner at zero slip, where its weights have no limit."""


def _weight(b: Real, c: Real, e: Real, offset: Real, slip: Real) -> Real:
    # Fits with a shape factor above 1 turn negative at slips far beyond any measurement.
    return maximum(cos(formula_angle(b, c, e, slip + offset)), 0.0) / maximum(
        cos(formula_angle(b, c, e, offset)), TINY
    )


def _fitted_weights(t: Tyre, dfz: Real, ratio: Real, angle: Real, fade: Real) -> tuple[Real, Real]:
    slope_x = t.RBX1 * t.LXAL / hypot(1.0, t.RBX2 * ratio)
    slope_y = t.RBY1 * t.LYKA / hypot(1.0, t.RBY2 * (angle - t.RBY3 * fade))
    return (
        _weight(slope_x, t.RCX1, t.REX1 + t.REX2 * dfz, t.RHX1 * fade, angle),
        _weight(slope_y, t.RCY1, t.REY1 + t.REY2 * dfz, (t.RHY1 + t.RHY2 * dfz) * fade, ratio),
    )


def _ellipse_weights(g: Grip, ratio: Real, angle: Real) -> tuple[Real, Real]:
    along, across = abs(ratio) / g.along.saturating_slip(), abs(angle) / g.across.saturating_slip()
    x, y = along + ELLIPSE_ROUNDING, across + ELLIPSE_ROUNDING
    return x / hypot(x, across), y / hypot(y, along)


def forces(
    t: Tyre, g: Grip, slip_ratio: Real, slip_angle: Real, speed: Real, left: bool
) -> tuple[Real, Real]:
    """The road's force on a left or right tyre that rolls forward at `speed`: along and across."""
    mirror = select(t.measured_on_right, -1.0, 1.0) * (1.0 if left else -1.0)
    ratio, angle, dfz = slip_ratio, mirror * slip_angle, g.load_change
    fade = clamp(speed / t.VXLOW, -1.0, 1.0)  # the offsets come of rolling, and would push a parked car
    friction = maximum(g.surface.friction, LEAST_FRICTION)

    # A slippery surface saturates at less slip, so the fitted weights see the slips in that proportion.
    similar = g.surface.stiffness / friction
    fitted = both(abs(t.RBX1 * t.RCX1) > 0.0, abs(t.RBY1 * t.RCY1) > 0.0)
    weight_x, weight_y = select(
        fitted,
        _fitted_weights(t, dfz, similar * ratio, similar * angle, fade),
        _ellipse_weights(g, ratio, angle),
    )
    # On the ellipse each curve is read at the whole slip, and the force shared by the slip's direction.
    stretch_x, stretch_y = select(fitted, (1.0, 1.0), (weight_x, weight_y))
    shifted_ratio = ratio / stretch_x + fade * (t.PHX1 + t.PHX2 * dfz) * t.LHX
    shifted_angle = angle / stretch_y + fade * (t.PHY1 + t.PHY2 * dfz) * t.LHY

    curvature_x = (t.PEX1 + (t.PEX2 + t.PEX3 * dfz) * dfz) * (1.0 - t.PEX4 * direction(shifted_ratio)) * t.LEX
    curvature_y = (t.PEY1 + t.PEY2 * dfz) * (1.0 - t.PEY3 * direction(shifted_angle)) * t.LEY
    offset_x = fade * (t.PVX1 + t.PVX2 * dfz) * t.LVX * t.LMUX * friction
    offset_y = fade * (t.PVY1 + t.PVY2 * dfz) * t.LVY * t.LMUY * friction
    induced_peak = fade * direction(t.PDY1) * g.across.peak * (t.RVY1 + t.RVY2 * dfz) * t.LVYKA
    induced = (
        induced_peak * sin(t.RVY5 * atan(t.RVY6 * similar * ratio)) / hypot(1.0, t.RVY4 * similar * angle)
    )

    along = weight_x * (g.along.at(shifted_ratio, curvature_x) + offset_x)
    across = weight_y * (offset_y - g.across.at(shifted_angle, curvature_y)) + induced
    return g.load * along, mirror * g.load * across
