"""What an engine and an electric motor share, so that either fits the same wiring."""

from dataclasses import dataclass

from ..checks import Check
from ..contract import Port
from ..declare import added, mean, output, real, total
from ..ops import Real, clamp

LIMITER_BAND = 0.05
"""The torque fades out over this last share of the speed limit."""
_CURVE_POINTS = 256
"""The most in an engine's torque curve."""
PORTS = (
    Port("output", "output_torque", "output_speed", "output_work", inward=False, inertia="output_inertia"),
)


@dataclass(slots=True)
class Inputs:
    pedal: Real = real(0, "1", "Share of the full torque that is asked for", at_least=0, at_most=1)
    output_speed: Real = real(0, "rad/s", "Speed of the output shaft")


@dataclass(slots=True)
class Shaft:
    output_torque: Real = mean("N.m", "Torque that drives the output shaft and output_inertia")
    output_inertia: Real = mean("kg.m2", "Inertia that is rigidly on the output shaft")
    output_work: Real = total("J", "Work out of the shaft, after what output_inertia took")
    stored_energy: Real = output("J", "Kinetic energy", energy="stored")
    direction: Real = added(output("1", "1 in a forward gear or in neutral, -1 in reverse"))


def gear_ratio(default: float) -> Real:
    declared: Real = real(default, "1", "Turns per turn of the output shaft; negative for reverse")
    return declared


def check_gear(ratio: Real) -> Check:
    return Check(abs(ratio) > 0.0, "gear_ratio = {} passes no torque: it must be above or below 0", ratio)


def limiter(speed: Real, limit: Real) -> Real:
    """The share of the torque that is left at this speed."""
    return clamp((limit - speed) / (LIMITER_BAND * limit), 0.0, 1.0)
