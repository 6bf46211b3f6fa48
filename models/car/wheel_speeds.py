"""What the chassis controllers share: the wheels' speeds, and a loop that acts one way."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..declare import real
from ..ops import Real, clamp, lag, select


@dataclass(slots=True)
class AxleSpeeds:
    left_speed: Real = real(0, "rad/s", "Speed of the left wheel")
    right_speed: Real = real(0, "rad/s", "Speed of the right wheel")


def _radius(side: str) -> Real:
    description = f"Rolling radius of the {side} wheel; 0 takes wheel_radius"
    declared: Real = real(0, "m", description, at_least=0, at_most=5, display="mm")
    return declared


@dataclass
class AxleRadii:
    left_radius: Real = _radius("left")
    right_radius: Real = _radius("right")


def wheel_radius() -> Real:
    declared: Real = real(0.32, "m", "Rolling radius of the tyres", above=0, at_most=5, display="mm")
    return declared


def radii_of(usual: Real, front: AxleRadii, rear: AxleRadii) -> list[Real]:
    own = front.left_radius, front.right_radius, rear.left_radius, rear.right_radius
    return [select(radius > 0.0, radius, usual) for radius in own]


def treads_of(radii: Sequence[Real], front: AxleSpeeds, rear: AxleSpeeds) -> list[Real]:
    """Each wheel's speed times its radius."""
    spins = front.left_speed, front.right_speed, rear.left_speed, rear.right_speed
    return [spin * radius for spin, radius in zip(spins, radii, strict=True)]


@dataclass(slots=True)
class Loop:
    """A proportional-integral controller that acts one way only, through an actuator."""

    integral: Real = 0.0
    command: Real = 0.0

    def advanced(self, excess: Real, gains: tuple[Real, Real], most: Real, delay: Real, h: Real) -> "Loop":
        integral = clamp(self.integral + h * gains[1] * excess, 0.0, most)
        return Loop(integral, lag(self.command, clamp(gains[0] * excess + integral, 0.0, most), delay, h))
