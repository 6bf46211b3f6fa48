"""What a load and a surface make of a tyre: its two slip curves in pure slip."""

from dataclasses import dataclass

from ..ops import TINY, Bool, Real, atan, direction, exp, maximum, minimum, select, sin
from .road import Surface
from .tyre_coefficients import Inflation, Tyre

SHORTEST_RELAXATION = 0.2
"""In metres. Files give 0, or next to it at light load, and so stiff a carcass needs a far shorter step."""
LEAST_FRICTION = 1e-4
LEAST_STIFFNESS = 1e-2
"""Per unit of load. With the least friction, it keeps a fit sane far outside its range of loads."""
SHARPEST_SHAPE = 1.95
"""At a shape factor of 2 a sliding tyre would have no force at all."""
_SOFTEST_CARCASS = 0.1
"""Of its stiffness at the nominal load. A fit's parabola turns negative far outside its range of loads."""
_SERIES_REACH = 0.1
"""Up to here, as on any wheel that merely rolls, five terms give x - atan(x) within 1e-14, and sooner."""
_NOMINAL_PRESSURE = Inflation()


def may_hold(condition: Bool) -> bool:
    """False only if the condition is known to fail, as a symbol's never is.

    It spares plain numbers the arm of a `select` that they would not take. A tyre's coefficients decide which
    terms it has, and it pays for no others.
    """
    try:
        return bool(condition)
    except TypeError:
        return True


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

    def at(self, slip: Real, curvature: Real, is_curved: Bool = True) -> Real:
        x = self.stiffness / (self.shape * self.peak) * slip
        if may_hold(is_curved):
            x = select(is_curved, bent(x, curvature), x)
        return self.peak * sin(self.shape * atan(x))


@dataclass(slots=True)
class Grip:
    """What a load and a surface make of a tyre."""

    load: Real
    load_change: Real
    """The formula's dfz."""
    surface: Surface
    along: Curve
    across: Curve


def bent(x: Real, curvature: Real) -> Real:
    """The argument of the Magic Formula's outer arc tangent."""
    s = x * x
    series = x * s * (1 / 3 - s * (1 / 5 - s * (1 / 7 - s * (1 / 9 - s * (1 / 11)))))
    return x - minimum(curvature, 1.0) * select(s < _SERIES_REACH**2, series, x - atan(x))


def _shape(own: Real, surface: Surface) -> Real:
    fallen = 1.0 + (own - 1.0) * surface.fall
    return maximum(minimum(own, 1.0), minimum(maximum(own, SHARPEST_SHAPE), fallen))


def _curve(peak: Real, stiffness: Real, shape: Real, relaxation_length: Real, surface: Surface) -> Curve:
    return Curve(
        maximum(peak * surface.friction, LEAST_FRICTION),
        maximum(stiffness * surface.stiffness, LEAST_STIFFNESS),
        _shape(shape, surface),
        maximum(relaxation_length, SHORTEST_RELAXATION),
    )


def _carcass(nominal: Real, linear: Real, square: Real, dfz: Real) -> Real:
    return maximum(nominal, TINY) * maximum(1.0 + (linear + square * dfz) * dfz, _SOFTEST_CARCASS)


def _along(t: Tyre, air: Inflation, load: Real, dfz: Real, surface: Surface) -> Curve:
    stiffness = (t.PKX1 + t.PKX2 * dfz) * (t.LKX * air.slip_stiffness)
    if may_hold(grows := t.PKX3 != 0.0):
        stiffness = select(grows, stiffness * exp(t.PKX3 * dfz), stiffness)
    length = load * (t.PTX1 + t.PTX2 * dfz) * (t.UNLOADED_RADIUS * t.LSGKP / t.FNOMIN)
    if may_hold(grows := t.PTX3 != 0.0):
        length = select(grows, length * exp(-t.PTX3 * dfz), length)
    if may_hold(is_mf_6 := t.LONGITUDINAL_STIFFNESS > 0.0):
        carcass = _carcass(t.LONGITUDINAL_STIFFNESS * air.carcass_along, t.PCFX1, t.PCFX2, dfz)
        length = select(is_mf_6, load * stiffness / carcass, length)
    peak = (t.PDX1 + t.PDX2 * dfz) * (t.LMUX * air.friction_along)
    return _curve(peak, stiffness, t.PCX1 * t.LCX, length, surface)


def _across(t: Tyre, air: Inflation, load: Real, relative: Real, surface: Surface) -> Curve:
    dfz, squared, stiffest = relative - 1.0, relative * relative, t.PKY2 * air.stiffest_load
    # sin(2·atan(load/peak)) is written 2·load·peak/(load² + peak²), which also holds at no load.
    rise = 2.0 * stiffest / (squared + stiffest * stiffest)
    if may_hold(is_mf_6 := t.PKY4 != 2.0):
        rise = select(is_mf_6, sin(t.PKY4 * atan((relative + TINY) / stiffest)) / (relative + TINY), rise)
    stiffness = -t.PKY1 * t.LKY * air.cornering_stiffness * rise
    length = 2.0 * t.PTY1 * t.PTY2 * t.UNLOADED_RADIUS * t.LFZO * t.LSGAL
    length = length * relative / (squared + t.PTY2 * t.PTY2 + TINY)
    if may_hold(is_mf_6 := t.LATERAL_STIFFNESS > 0.0):
        carcass = _carcass(t.LATERAL_STIFFNESS * air.carcass_across, t.PCFY1, t.PCFY2, dfz)
        length = select(is_mf_6, load * stiffness / carcass, length)
    peak = (t.PDY1 + t.PDY2 * dfz) * (direction(t.PDY1) * t.LMUY * air.friction_across)
    return _curve(peak, stiffness, t.PCY1 * t.LCY, length, surface)


def grip(t: Tyre, load: Real, surface: Surface) -> Grip:
    relative, air = load * (1.0 / (t.FNOMIN * t.LFZO)), _NOMINAL_PRESSURE
    if may_hold(is_set := t.INFLPRES > 0.0):
        air = select(is_set, t.inflation(), air)
    along = _along(t, air, load, relative - 1.0, surface)
    return Grip(load, relative - 1.0, surface, along, _across(t, air, load, relative, surface.across()))
