"""Contact stress by GOST 21354-87, as the paper adapts it to hypoid gears (its eq. 1 to 9)."""

import math
from dataclasses import dataclass

from ..declare import real
from ..ops import Real, cos, minimum, sin, sqrt
from .teeth import Geometry, Teeth

GEAR_TYPE_FACTOR = 0.04
"""δ_H. The paper gives none; assumed, for hardened teeth that mesh gradually."""
NEW_PITCH_ERROR, WORN_PITCH_ERROR = 5.3, 8.2
"""g0 of new and of worn-out teeth. Assumed: a fall of two accuracy grades."""
MILLIMETRE = 1e-3
MOST_SHARING = 3.0
"""A contact ratio. Past it, the formula for Z_ε would spread the load over more teeth than are in mesh."""


@dataclass
class Rating:
    dynamic_modulus: Real = real(
        164.5e9, "Pa", "Elastic modulus of the flanks under impact", at_least=1e8, at_most=2e12, display="GPa"
    )
    poisson_ratio: Real = real(0.3, "1", "Poisson's ratio of the flanks", at_least=0, at_most=0.5)
    application_factor: Real = real(1.1, "1", "K_A, for shocks from outside", at_least=1, at_most=10)
    face_load_factor: Real = real(1.2, "1", "K_Hbeta, for uneven load along a tooth", at_least=1, at_most=10)
    transverse_load_factor: Real = real(
        1.1, "1", "K_Halpha, for uneven load between teeth", at_least=1, at_most=10
    )
    endurance_limit: Real = real(
        1500e6,
        "Pa",
        "sigma_Hlim of ISO 6336; the default is that of case-hardened steel",
        at_least=1e7,
        at_most=1e10,
        display="MPa",
    )
    static_life_factor: Real = real(
        1.6, "1", "Z_NT for short peaks: the static limit over endurance_limit", at_least=1, at_most=10
    )
    youngs_modulus: Real = real(
        206e9, "Pa", "Static modulus that endurance_limit presumes", at_least=1e8, at_most=2e12, display="GPa"
    )


@dataclass(slots=True)
class Flanks:
    plane_modulus: Real
    """E/(1 - ν²), which is also the reduced modulus E' of two like bodies."""
    square_per_torque: Real
    """σ_H0² for each N·m at the pinion, at a contact ratio of 1."""
    contact_ratio: Real
    application_factor: Real
    distribution_factor: Real
    dynamic_torque: Real
    """The teeth's own impacts, in N·m for each rad/s of the pinion and each unit of g0."""


def elasticity_factor(rating: Rating) -> Real:
    """Z_E in √Pa (eq. 6)."""
    return sqrt(_plane_modulus(rating) / (2.0 * math.pi))


def zone_factor(geometry: Geometry) -> Real:
    """Z_H, of spur teeth, as in the paper's table."""
    return sqrt(2.0 / (sin(geometry.pressure_angle) * cos(geometry.pressure_angle)))


def unit_load(geometry: Geometry, teeth: Teeth, ratio: Real) -> Real:
    """What stands under the root of eq. 5, in Pa for each N·m at the pinion."""
    diameter = 2.0 * teeth.mean_radius
    cone = cos(geometry.pinion_pitch_angle)
    return 2.0 * cone * (ratio + 1.0) / (geometry.face_width * diameter * diameter * ratio)


def _plane_modulus(rating: Rating) -> Real:
    return rating.dynamic_modulus / (1.0 - rating.poisson_ratio * rating.poisson_ratio)


def flanks_of(rating: Rating, geometry: Geometry, teeth: Teeth, ratio: Real) -> Flanks:
    factors, radius = elasticity_factor(rating) * zone_factor(geometry), teeth.mean_radius
    # Eq. 4 is empirical: it takes mm and m/s, and gives N/mm.
    line_load = GEAR_TYPE_FACTOR * radius * sqrt(2.0 * radius / MILLIMETRE * (ratio + 1.0) / ratio)
    return Flanks(
        plane_modulus=_plane_modulus(rating),
        square_per_torque=factors * factors * unit_load(geometry, teeth, ratio),
        contact_ratio=geometry.contact_ratio,
        application_factor=rating.application_factor,
        distribution_factor=rating.face_load_factor * rating.transverse_load_factor,
        dynamic_torque=line_load * geometry.face_width / MILLIMETRE * radius,
    )


def _worn(contact_ratio: Real, used_life: Real) -> Real:
    """In place of eq. 9, wear takes the contact ratio ε linearly to 1."""
    return contact_ratio - (contact_ratio - 1.0) * minimum(used_life, 1.0)


def nominal_stress(flanks: Flanks, torque: Real, used_life: Real) -> Real:
    """σ_H0 (eq. 5), with Z_ε² = (4 - ε)/3: that of spur teeth, like Z_H."""
    contact_ratio = _worn(minimum(flanks.contact_ratio, MOST_SHARING), used_life)
    return sqrt(flanks.square_per_torque * torque * ((4.0 - contact_ratio) * (1.0 / 3.0)))


def shared_stress(flanks: Flanks, torque: Real, used_life: Real) -> Real:
    """Hertz's stress with the load on ε pairs of teeth, as it is on average.

    Friction is a mean over the mesh, so it takes this. σ_H0 rates the moments when fewer teeth carry.
    """
    return sqrt(flanks.square_per_torque * torque / _worn(flanks.contact_ratio, used_life))


def impact_torque(flanks: Flanks, pinion_speed: Real, used_life: Real) -> Real:
    """The dynamic load of eq. 4 as a torque: K_Hv = 1 + impact_torque/(K_A·torque)."""
    pitch_error = NEW_PITCH_ERROR + (WORN_PITCH_ERROR - NEW_PITCH_ERROR) * minimum(used_life, 1.0)
    return flanks.dynamic_torque * pitch_error * pinion_speed


def peak_stress(flanks: Flanks, torque: Real, pinion_speed: Real, used_life: Real) -> Real:
    """σ_H (eq. 1 to 3). K_Hv has no limit at zero torque, so the loads are added instead."""
    load = flanks.application_factor * torque + impact_torque(flanks, pinion_speed, used_life)
    return nominal_stress(flanks, flanks.distribution_factor * load, used_life)
