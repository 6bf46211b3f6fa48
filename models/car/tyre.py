"""The Magic Formula tyre in steady slip: the equations of PAC2002 and of MF 6.1 and 6.2, at zero camber.

Signs are ISO's: x forward, y left. The slip ratio is positive in drive. The slip angle, taken as its tangent,
is positive when the wheel slides to the left, which gives a force to the right.
"""

from ..ops import (
    TINY,
    Real,
    atan,
    clamp,
    cos,
    direction,
    hypot,
    maximum,
    minimum,
    only_if,
    select,
    sin,
    sqrt,
    tan,
)
from .tyre_coefficients import Tyre
from .tyre_grip import (
    LEAST_FRICTION,
    LEAST_STIFFNESS,
    SHARPEST_SHAPE,
    SHORTEST_RELAXATION,
    Curve,
    Grip,
    bent,
    grip,
    may_hold,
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
    "holding_slip",
]

ELLIPSE_ROUNDING = 0.05
"""In saturating slips. Rounds the friction ellipse's corner at zero slip, where its weights have no limit."""
_STEEPEST, _FARTHEST, _NEWTON_STEPS = 1.55, 1e3, 7
"""The first two keep the inverse of a curve finite where that never reaches the force that is asked for."""
_FITTED_SLIP, _SLIDING_SLIP = 0.25, 0.75
"""Of both slips together. Rigs measure combined slip up to about the first, so the fit holds there.
From the second on the whole contact slides. Both are less on a surface that saturates sooner."""


def _weight(slope: Real, easing: Real, slip: Real) -> Real:
    """The share of a force that the other slip leaves, cos(atan(slope·slip·cos(atan(easing))))."""
    eased, x = 1.0 + easing * easing, slope * slip
    return sqrt(eased / (eased + x * x))


def _shaped_weight(slope: Real, easing: Real, slip: Real, shape: Real, curvature: Real, offset: Real) -> Real:
    b = slope / sqrt(1.0 + easing * easing)
    there = cos(shape * atan(bent(b * (slip + offset), curvature)))
    # Fits with a shape factor above 1 turn negative at slips far beyond any measurement.
    return maximum(there, 0.0) / maximum(cos(shape * atan(bent(b * offset, curvature))), TINY)


def _fitted_weights(t: Tyre, dfz: Real, ratio: Real, angle: Real, fade: Real) -> tuple[Real, Real]:
    of_x = t.RBX1 * t.LXAL, t.RBX2 * ratio, angle
    of_y = t.RBY1 * t.LYKA, t.RBY2 * (angle - t.RBY3 * fade), ratio
    weights = _weight(*of_x), _weight(*of_y)
    extras = abs(t.REX1) + abs(t.REX2) + abs(t.RHX1) + abs(t.REY1) + abs(t.REY2) + abs(t.RHY1) + abs(t.RHY2)
    if may_hold(is_shaped := extras + abs(t.RCX1 - 1.0) + abs(t.RCY1 - 1.0) > 0.0):
        x = _shaped_weight(*of_x, t.RCX1, t.REX1 + t.REX2 * dfz, t.RHX1 * fade)
        y = _shaped_weight(*of_y, t.RCY1, t.REY1 + t.REY2 * dfz, (t.RHY1 + t.RHY2 * dfz) * fade)
        weights = select(is_shaped, (x, y), weights)
    return weights


def _ellipse_weights(g: Grip, ratio: Real, angle: Real) -> tuple[Real, Real]:
    along, across = abs(ratio) / g.along.saturating_slip(), abs(angle) / g.across.saturating_slip()
    x, y = along + ELLIPSE_ROUNDING, across + ELLIPSE_ROUNDING
    return x / hypot(x, across), y / hypot(y, along)


def _induced_side_force(t: Tyre, g: Grip, ratio: Real, angle: Real, fade: Real) -> Real:
    peak = fade * direction(t.PDY1) * g.across.peak * (t.RVY1 + t.RVY2 * g.load_change) * t.LVYKA
    return peak * sin(t.RVY5 * atan(t.RVY6 * ratio)) / hypot(1.0, t.RVY4 * angle)


def _curvature_along(t: Tyre, dfz: Real, slip: Real) -> Real:
    sided = select(slip < 0.0, (1.0 + t.PEX4) * t.LEX, (1.0 - t.PEX4) * t.LEX)
    return (t.PEX1 + (t.PEX2 + t.PEX3 * dfz) * dfz) * sided


def _offsets(t: Tyre, dfz: Real, fade: Real, frictions: tuple[Real, Real]) -> tuple[Real, Real, Real, Real]:
    """Of the slip ratio, the slip angle, and the two forces over the load."""
    offsets = 0.0, 0.0, 0.0, 0.0
    of_slips = abs(t.PHX1) + abs(t.PHX2) + abs(t.PHY1) + abs(t.PHY2)
    if may_hold(has_any := of_slips + abs(t.PVX1) + abs(t.PVX2) + abs(t.PVY1) + abs(t.PVY2) > 0.0):
        fitted = (
            fade * (t.PHX1 + t.PHX2 * dfz) * t.LHX,
            fade * (t.PHY1 + t.PHY2 * dfz) * t.LHY,
            fade * (t.PVX1 + t.PVX2 * dfz) * t.LVX * t.LMUX * frictions[0],
            fade * (t.PVY1 + t.PVY2 * dfz) * t.LVY * t.LMUY * frictions[1],
        )
        offsets = select(has_any, fitted, offsets)
    return offsets


def _pure_forces(t: Tyre, g: Grip, ratio: Real, angle: Real, offsets: tuple[Real, ...]) -> tuple[Real, Real]:
    """Each at its own slip alone, over the load."""
    ratio, angle, dfz = ratio + offsets[0], angle + offsets[1], g.load_change
    curvature = (t.PEY1 + t.PEY2 * dfz) * (1.0 - t.PEY3 * direction(angle)) * t.LEY
    return (
        offsets[2] + g.along.at(ratio, _curvature_along(t, dfz, ratio)),
        offsets[3] - g.across.at(angle, curvature, is_curved=abs(t.PEY1) + abs(t.PEY2) > 0.0),
    )


def _fitted_forces(
    t: Tyre, g: Grip, slips: tuple[Real, Real], felt: tuple[Real, Real], fade: Real, offsets: tuple[Real, ...]
) -> tuple[Real, Real]:
    """The formula's own in combined slip, over the load."""
    ratio, angle = slips
    weight_x, weight_y = _fitted_weights(t, g.load_change, *felt, fade)
    if may_hold(on_ellipse := t.RBX1 * t.RCX1 * t.RBY1 * t.RCY1 == 0.0):
        # Each curve is read at the whole slip, and the force shared by the slip's direction.
        x, y = _ellipse_weights(g, ratio, angle)
        weight_x, weight_y, ratio, angle = select(
            on_ellipse, (x, y, ratio / x, angle / y), (weight_x, weight_y, ratio, angle)
        )
    along, across = _pure_forces(t, g, ratio, angle, offsets)
    along, across = weight_x * along, weight_y * across
    if may_hold(induces := t.RVY5 * t.RVY6 != 0.0):
        across = select(induces, across + _induced_side_force(t, g, *felt, fade), across)
    return along, across


def _sliding_forces(
    t: Tyre, g: Grip, ratio: Real, angle: Real, offsets: tuple[Real, ...]
) -> tuple[Real, Real]:
    """Straight against the sliding, and on the ellipse whose axes are the pure forces at the whole slip."""
    whole = hypot(ratio, angle)
    along, across = _pure_forces(t, g, direction(ratio) * whole, direction(angle) * whole, offsets)
    along, across = maximum(abs(along), TINY), maximum(abs(across), TINY)
    per_slip = 1.0 / maximum(hypot(ratio / along, angle / across), TINY)
    return per_slip * ratio, -per_slip * angle


def forces(
    t: Tyre, g: Grip, slip_ratio: Real, slip_angle: Real, speed: Real, left: bool
) -> tuple[Real, Real]:
    """The road's force on a left or right tyre that rolls forward at `speed`: along and across."""
    mirror = select(t.measured_on_right, -1.0, 1.0) * (1.0 if left else -1.0)
    ratio, angle, sideways = slip_ratio, mirror * slip_angle, g.surface.across()
    # Offsets come of rolling, and would push a parked car.
    fade = maximum(-1.0, minimum(1.0, speed * (1.0 / t.VXLOW)))
    friction_x = maximum(g.surface.friction, LEAST_FRICTION)
    friction_y = maximum(sideways.friction, LEAST_FRICTION)

    # A slippery surface saturates at less slip, so the fitted terms see the slips in that proportion.
    felt = g.surface.stiffness / friction_x * ratio, sideways.stiffness / friction_y * angle
    offsets = _offsets(t, g.load_change, fade, (friction_x, friction_y))
    squared = maximum(felt[0] * felt[0] + felt[1] * felt[1], ratio * ratio + angle * angle)
    grips = squared < _SLIDING_SLIP * _SLIDING_SLIP
    fitted = only_if(grips, lambda: _fitted_forces(t, g, (ratio, angle), felt, fade, offsets), (0.0, 0.0))

    def blended() -> tuple[Real, Real]:
        x = clamp((sqrt(squared) - _FITTED_SLIP) * (1.0 / (_SLIDING_SLIP - _FITTED_SLIP)), 0.0, 1.0)
        share, sliding = x * x * (3.0 - 2.0 * x), _sliding_forces(t, g, ratio, angle, offsets)
        return fitted[0] + share * (sliding[0] - fitted[0]), fitted[1] + share * (sliding[1] - fitted[1])

    along, across = only_if(squared > _FITTED_SLIP * _FITTED_SLIP, blended, fitted)
    return g.load * along, mirror * g.load * across


def holding_slip(t: Tyre, g: Grip, force: Real) -> Real:
    """The slip ratio, short of the peak, at which a parked tyre with no slip angle gives this force."""
    curve, curvature = g.along, minimum(_curvature_along(t, g.load_change, force), 1.0)
    share = minimum(abs(force) / maximum(g.load * curve.peak, TINY), 1.0)
    angle = atan(share / sqrt(1.0 - share * share + TINY)) / curve.shape
    x = wanted = tan(minimum(angle, _STEEPEST))
    for _ in range(_NEWTON_STEPS):  # `bent` curves one way only, so these close in from one side
        slope = 1.0 - curvature + curvature / (1.0 + x * x)
        x = minimum(x + (wanted - bent(x, curvature)) / slope, _FARTHEST)
    return direction(force) * x * curve.shape * curve.saturating_slip()
