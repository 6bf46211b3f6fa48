"""The two to four axles that anti-lock and traction control watch, as lists."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

from ..declare import real
from ..ops import Bool, Real, T, maximum, select
from ._axles import GROUPS
from .wheel_speeds import AxleRadii, AxleSpeeds

AXLES = ("front", "rear", "second", "middle")
"""The order of every list of axles. A list of wheels has each axle's left one, then its right."""
STEERED = tuple(GROUPS[name] == "front" for name in AXLES)
_NONE = -1e9


@dataclass
class FurtherRadii:
    """Of an axle that not every vehicle has."""

    left_radius: Real = real(
        0, "m", "Rolling radius of the left wheel; 0 for no such axle", at_least=0, at_most=5, display="mm"
    )
    right_radius: Real = real(
        0, "m", "The same of the right wheel; 0 takes wheel_radius", at_least=0, at_most=5, display="mm"
    )


class Radii(Protocol):
    wheel_radius: Real
    second: FurtherRadii
    middle: FurtherRadii


def fitted_axles(p: Radii) -> list[Bool]:
    return [True, True, p.second.left_radius > 0.0, p.middle.left_radius > 0.0]


def wheel_radii(p: Radii) -> list[Real]:
    axles: list[AxleRadii | FurtherRadii] = [getattr(p, name) for name in AXLES]
    own = [radius for axle in axles for radius in (axle.left_radius, axle.right_radius)]
    return [select(radius > 0.0, radius, p.wheel_radius) for radius in own]


def wheel_spins(inputs: object) -> list[Real]:
    axles: list[AxleSpeeds] = [getattr(inputs, name) for name in AXLES]
    return [spin for axle in axles for spin in (axle.left_speed, axle.right_speed)]


def pairs(of_wheels: Sequence[T]) -> list[tuple[T, T]]:
    return list(zip(of_wheels[::2], of_wheels[1::2], strict=True))


def greatest(values: Iterable[Real], counted: Sequence[Bool]) -> Real:
    """Of those that are counted, of which there must be one."""
    return reduce(maximum, [select(c, value, _NONE) for value, c in zip(values, counted, strict=True)])
