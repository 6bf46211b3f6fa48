"""How far the wheels have spun past their best grip, and how a careful driver answers that."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from ..declare import real
from ..ops import TINY, Real, clamp, maximum, minimum
from .carcass import REACH
from .tyre_coefficients import Tyre
from .tyre_grip import _shape
from .wheel import Contact, WheelOutputs, WheelState

PEAK = 1.07
"""The Magic Formula peaks where B·slip·(C - 1) is about this: within 3 % for C from 1.1 to 1.95 at E =
0.4."""
MOST = 10.0
"""A wheel that spins further counts as this."""
AIM = 0.75
"""The wheelspin that the foot aims at. The pull is within 3 % of its peak there, and a wheel cannot run
away."""
SLOWEST = 0.63
"""In m/s. A tyre's slip answers as if the car were so much faster, since its carcass must wind up."""
GAIN, INTEGRAL_GAIN = 0.033, 0.53
"""Pedal per unit of error and per m/s of speed, and the same per second. These and the rest are tuned on
`hill-start`, with the ready vehicles and the named surfaces."""
LINEAR, MOST_ERROR, FADE = 0.31, 2.2, 0.52
"""The error's part in proportion to the wheelspin, its cap, and the share of the gains that goes with the
pedal."""


def wheelspin(
    tyres: Sequence[Tyre],
    states: Sequence[WheelState],
    seen: Sequence[WheelOutputs],
    contacts: Sequence[Contact],
) -> Real:
    """The mean slip of the axle that has most, each wheel's over that at its peak. No peak gives 0.

    A wheel counts by its grip times its slip, squared. So behind a lock the wheel with grip tells, and behind
    an open differential the one that spins.
    """
    weighted = []
    for tyre, state, wheel, contact in zip(tyres, states, seen, contacts, strict=True):
        shape, share = _shape(tyre.PCX1 * tyre.LCX, contact.surface), abs(state.along.share)
        spin = REACH / PEAK * share * maximum(shape - 1.0, 0.0) / (shape * (1.0 - share) + TINY)
        stake = wheel.friction * wheel.normal_load * wheel.slip_ratio
        weighted.append((stake * stake * minimum(spin, MOST), stake * stake))
    axles = zip(weighted[::2], weighted[1::2], strict=True)
    return reduce(maximum, ((left[0] + right[0]) / (left[1] + right[1] + TINY) for left, right in axles))


@dataclass(slots=True)
class Easing:
    integral: Real = real(0, "1", "Integral part of the share")
    share: Real = real(0, "1", "Share of the accelerator that is let off")

    def advanced(self, spin: Real, speed: Real, h: Real) -> "Easing":
        # The pull that is left falls as the square of the way to the peak, so the foot slows near that.
        error = (1.0 - AIM) * (1.0 - AIM) - (1.0 - spin) * abs(1.0 - spin) + LINEAR * (spin - AIM)
        error = minimum(error, MOST_ERROR) * (abs(speed) + SLOWEST) * (1.0 - FADE * self.integral)
        integral = clamp(self.integral + h * INTEGRAL_GAIN * error, 0.0, 1.0)
        return Easing(integral, clamp(integral + GAIN * error, 0.0, 1.0))
