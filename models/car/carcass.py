"""Tyre relaxation that holds at standstill.

The state is the carcass's deflection u, and `du/dt = slip speed - rolling speed · slip`. The slip that the
Magic Formula sees is `u/σ` while small, as in the usual relaxation model, and grows without bound as u nears
what the friction can hold. So a parked tyre is a spring, a spinning one never winds up, and in steady rolling
the slip is exactly slip speed over rolling speed.
"""

from dataclasses import dataclass

from ..declare import real
from ..ops import TINY, Real, maximum, minimum, sqrt
from .tyre import Curve

LARGEST_SLIP = 100.0
"""What a wheel that spins on the spot counts as."""
REACH = 1.5
"""The greatest deflection, over that at which the first stiffness would reach the peak force. It is chosen
so that the parked tyre's stiffness stays near that first stiffness almost up to the peak."""


@dataclass(slots=True)
class Deflection:
    length: Real = real(0, "m", "Deflection of the carcass")
    share: Real = real(0, "1", "The same, over the greatest deflection")


def deflection_at(curve: Curve, slip: Real) -> Deflection:
    """Of a carcass that has settled at this slip."""
    scale = REACH * curve.saturating_slip()
    share = slip / (scale + abs(slip))
    return Deflection(curve.relaxation_length * scale * share, share)


def relax(
    before: Deflection, curve: Curve, slip_speed: Real, rolling_speed: Real, damping_time: Real, h: Real
) -> tuple[Deflection, Real]:
    """One implicit step, and the slip that results."""
    scale = REACH * curve.saturating_slip()
    greatest = curve.relaxation_length * scale
    # With slip = scale·share/(1 - |share|), the step is a quadratic in the share.
    per_length = curve.stiffness / (REACH * curve.peak * curve.relaxation_length)
    pushed = (before.length + h * slip_speed) * per_length
    size, rolled = abs(pushed), h * rolling_speed * scale * per_length
    root = sqrt((1.0 - size) * (1.0 - size) + rolled * (2.0 + 2.0 * size + rolled))
    whole = 1.0 + size + rolled + root
    share = 2.0 * pushed / whole
    # The carcass's damping acts as a lead on its deflection, so it cannot push the force off the curve.
    # It is taken times `whole`, so that the slip need not wait for the division above.
    lead = damping_time * (1.0 / h)
    led = 2.0 * pushed * (1.0 + lead) - before.share * lead * whole
    slip = scale * led / maximum(whole - abs(led), TINY)
    return Deflection(greatest * share, share), maximum(-LARGEST_SLIP, minimum(LARGEST_SLIP, slip))
