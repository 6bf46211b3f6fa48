"""Named road surfaces. Each is calibrated, on the default tyre at its nominal load, to a published curve.

docs/sources.md lists the sources. Burckhardt's curve is μ = c1·(1 − exp(−c2·s)) − c3·s. It describes braking,
and serves here for driving too. His coefficients are (1.2801, 23.99, 0.52) for dry asphalt,
(0.857, 33.822, 0.347) for wet, (0.1946, 94.129, 0.0646) for snow and (0.05, 306.39, 0) for ice.
"""

from .road import Surface

SURFACES: dict[str, Surface] = {
    "asphalt": Surface(friction=1.0, stiffness=1.0, fall=1.0),
    # Burckhardt's wet asphalt: a peak of 0.80 at 13 % slip, and 64 % of it when sliding.
    "wet_asphalt": Surface(friction=0.8, stiffness=0.8, fall=1.17),
    # Burckhardt's snow peaks at 6 % slip and keeps 68 %. The peak is Navin's traction on packed snow,
    # which is the slippery end of what is measured.
    "packed_snow": Surface(friction=0.2, stiffness=0.49, fall=0.954),
    # Janosi and Hanamoto's shear law with Wong's snow: it rises all the way, to 0.31. The friction angle is
    # 19.7°. The shear modulus, 0.04 m, is from programs that quote him. A contact of 0.3 m is assumed.
    "loose_snow": Surface(friction=0.332, stiffness=0.0527, fall=0.0),
    # The customary 0.1 (SAE 960959); Navin measured 0.08 to 0.09. Burckhardt's ice has half that, does not
    # fall, and starts half as steeply as his dry asphalt.
    "ice": Surface(friction=0.1, stiffness=0.51, fall=0.0),
    # The packed snow of Berntorp and others, along up to 20 % slip and across. Their tail would leave a
    # spinning wheel less grip than ice does, so the fall is set to leave it Navin's 0.2.
    "groomed_snow": Surface(
        friction=0.406,
        stiffness=0.411,
        fall=1.1,
        lateral_friction_ratio=0.711,
        lateral_stiffness_ratio=0.722,
        lateral_fall_ratio=0.178,
    ),
    # The shape of `ice`, at the levels of Vi Bilägare's longest and shortest stops on ice. They lie in
    # Balmer's ranges for glare ice at 0 °C and at -18 °C.
    "wet_ice": Surface(friction=0.064, stiffness=0.51, fall=0.0),
    "cold_ice": Surface(friction=0.2, stiffness=0.51, fall=0.0),
}
