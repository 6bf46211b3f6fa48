"""What the flanks can bear, by ISO 6336-2. The paper names an allowable stress and Z_L, and gives neither."""

import math
from dataclasses import dataclass

from ..ops import Real, clamp, minimum, select, sqrt
from .oil import CENTISTOKES, Oil, nominal_viscosity
from .stress import Rating

ENDURANCE_CYCLES = 5e7
"""The load cycles that hardened flanks bear at their allowable stress."""
MOST_OVERLOAD = 10.0
"""Against overflow. The static limit is passed long before."""


@dataclass(slots=True)
class Strength:
    """One over each limit of the paper's σ_H, in Pa, since a step only ever divides by them."""

    per_allowable_stress: Real = 0.0
    per_static_limit: Real = 0.0


def lubricant_factor(rating: Rating, oil: Oil) -> Real:
    """Z_L. The formula is empirical, and takes MPa and mm²/s."""
    thinnest = clamp(rating.endurance_limit / 4375e6 + 0.6357, 0.83, 0.91)
    thinness = 1.2 + 134.0 * CENTISTOKES / nominal_viscosity(oil)
    return thinnest + 4.0 * (1.0 - thinnest) / (thinness * thinness)


def allowable_stress(rating: Rating, oil: Oil) -> Real:
    """σ_HP for lasting load, with no safety factor, and with those of speed, roughness and size at 1."""
    return rating.endurance_limit * lubricant_factor(rating, oil)


def static_limit(rating: Rating) -> Real:
    """σ_HP for up to 100 000 load cycles. The oil has no part in it."""
    return rating.endurance_limit * rating.static_life_factor


def strength_of(rating: Rating, oil: Oil) -> Strength:
    # The limits were found with Young's modulus in Z_E, and the paper's stress has the dynamic one.
    basis = sqrt(rating.youngs_modulus / rating.dynamic_modulus)
    return Strength(basis / allowable_stress(rating, oil), basis / static_limit(rating))


def fatigue_per_radian(strength: Strength, stress: Real) -> Real:
    """Miner's sum as the pinion turns. The standard's line from 5e7 cycles to 1e5 falls as stress⁻¹³."""
    overload = minimum(stress * strength.per_allowable_stress, MOST_OVERLOAD)
    cube = overload * overload * overload
    sixth = cube * cube
    return select(overload > 1.0, sixth * sixth * overload * (1.0 / (2.0 * math.pi * ENDURANCE_CYCLES)), 0.0)
