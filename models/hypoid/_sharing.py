"""How the film and the asperities share a tooth's load.

The constants are fitted to the solver of `analysis/mixed.py`, on 580 points of many oils, roughnesses and
gears. The validation page tries them on others.
"""

from ..ops import TINY, Real, sqrt

LIFT = 1e5
"""A film of a few roughnesses lifts the flanks off the summits."""
SEEPAGE = 4.3e4
"""A thinner one takes what the flattened summits leave, under a load that presses the flanks together."""
PLANING = 350.0
"""Under a light load the flanks stay rigid, and ride on a thicker film than the elastic formula gives."""
SHEARED_GAP = 1.45
"""The gap that gives the whole contact's shear, over the film at its centre."""


def asperity_share(film: Real, roughness: Real, radius: Real, strain: Real, barus: Real) -> Real:
    """From 1 at rest to 0 on a full film.

    `strain` is Hertz's stress over the reduced modulus, and `barus` that stress times the oil's pressure
    coefficient. The summits bear a pressure that their own stiffness sets, so under a heavier load they
    bear a smaller share.
    """
    thickness, fineness = film * (1.0 / (roughness + TINY)), sqrt(radius / (roughness + TINY))
    square = thickness * thickness
    elastic = strain * strain * (LIFT * square * square + SEEPAGE * fineness * thickness * strain)
    return 1.0 / (1.0 + elastic + PLANING / fineness * square / (barus * barus))
