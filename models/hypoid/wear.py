"""Wear of the flanks: the depth lost in each mesh is an intensity times the path slid."""

import math
from dataclasses import dataclass

from ..declare import real
from ..ops import Real
from .friction import Conjunction, half_width
from .oil import Oil

ADDITIVE_WEAR_CUT = 0.385
"""Of the whole intensity, at the best fraction. Fitted to the rig's 41 % less wear; the tables have 0.36."""
FILM_WEAR = 0.01
"""Wear under a full film, against that on asperities. Assumed: only debris still reaches the flanks."""


@dataclass
class Wear:
    wear_intensity: Real = real(
        1.03e-9, "1", "Backlash gained for each metre slid in boundary lubrication", at_least=0, at_most=1e-3
    )
    new_backlash: Real = real(0.1e-3, "m", "Backlash of new gears", at_least=0, at_most=0.02, display="mm")
    allowed_wear: Real = real(
        1e-3, "m", "Growth of backlash that ends the gears' life", above=0, at_most=0.02, display="mm"
    )
    initial_wear: Real = real(
        0, "m", "Growth of backlash before the start", at_least=0, at_most=0.02, display="mm", fixed=True
    )


def exposure(asperity_share: Real) -> Real:
    """The intensity over that of boundary lubrication."""
    return FILM_WEAR + (1.0 - FILM_WEAR) * asperity_share


def wear_per_radian(wear: Wear, oil: Oil, contact: Conjunction, stress: Real, asperity_share: Real) -> Real:
    """The growth of backlash as the pinion turns. Each of its teeth meshes once a turn.

    It is in proportion to the stress and to the `exposure`.
    """
    intensity = (
        wear.wear_intensity * (1.0 - ADDITIVE_WEAR_CUT * oil.additive_effect) * exposure(asperity_share)
    )
    path = 2.0 * half_width(contact, stress) * contact.sliding / contact.entrainment
    return intensity * path / (2.0 * math.pi)
