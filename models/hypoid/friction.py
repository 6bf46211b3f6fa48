"""Friction in one tooth contact, from boundary lubrication to a full film (the paper's eq. 11 to 19)."""

import math
from dataclasses import dataclass

from ..declare import real
from ..ops import TINY, Real, exp, log, maximum, minimum, power, sqrt
from . import _sharing
from .oil import Fluid, Oil

ADDITIVE_FRICTION_CUT = 0.26
"""Of boundary friction, at the best fraction. Chosen so that a loaded axle's oil runs about a fifth
cooler, in °C, as the paper reports of its lightly loaded rig."""
EYRING_STRESS = 5e6
"""In Pa; above it the oil thins with shear. Assumed, as usual for gear oils."""
LIMITING_FRICTION = 0.08
"""The most shear stress that the film bears, as a share of its pressure. Assumed."""
OIL_CONDUCTIVITY, COMPRESSED_OIL_CONDUCTIVITY = 0.13, 0.25
"""In W/(m·K), in the inlet and at about 1 GPa. Assumed."""
STEEL_EFFUSIVITY = 12_500.0
"""√(conductivity·density·heat capacity), in W·√s/(m²·K)."""
FILM_BY_SPEED, FILM_BY_PRESSURE, INLET_BY_HEAT = 0.69, 0.56, 0.62
"""Exponents: two of Dowson and Toyoda's, and Murch and Wilson's."""
LEAST_STRESS, LEAST_SPEED = 1e6, 1e-9
"""In Pa and rad/s. They keep the logarithms finite at rest and at no load."""
LARGEST_BARUS_EXPONENT = 200.0
"""Against overflow. The limiting stress has taken over long before."""


@dataclass
class Surfaces:
    roughness: Real = real(
        0.4e-6, "m", "Combined RMS roughness of both flanks, run in", at_least=0, at_most=1e-4, display="um"
    )
    boundary_friction: Real = real(
        0.1, "1", "Friction coefficient where asperities touch, without the additive", at_least=0, at_most=1
    )
    wall_slip: Real = real(0.08, "1", "Slip length at each wall over film thickness", at_least=0, at_most=1)


@dataclass(slots=True)
class Conjunction:
    """A lubricated line contact. Its speeds are in m/s for each rad/s of the pinion."""

    radius: Real
    modulus: Real
    entrainment: Real
    sliding: Real
    roughness: Real
    boundary_friction: Real
    wall_slip: Real


@dataclass(slots=True)
class Friction:
    coefficient: Real
    asperity_share: Real
    """Of the load: 1 in boundary lubrication, 0 on a full film."""
    film_thickness: Real


@dataclass(slots=True)
class OilPowers:
    """The oil's part in two power laws: that of the film, and that of the inlet's warming."""

    film: Real
    inlet: Real


def boundary_friction(surfaces: Surfaces, oil: Oil) -> Real:
    return surfaces.boundary_friction * (1.0 - ADDITIVE_FRICTION_CUT * oil.additive_effect)


def half_width(contact: Conjunction, stress: Real) -> Real:
    """Of Hertz's contact, whose greatest pressure is `stress`."""
    return 4.0 * contact.radius / contact.modulus * stress


def powers_of(fluid: Fluid) -> OilPowers:
    log_viscosity = log(fluid.viscosity)
    return OilPowers(
        film=exp(FILM_BY_SPEED * log_viscosity + FILM_BY_PRESSURE * log(fluid.pressure_viscosity)),
        inlet=0.254 * power(fluid.thinning * fluid.viscosity / OIL_CONDUCTIVITY + TINY, INLET_BY_HEAT),
    )


def _film(contact: Conjunction, oil: OilPowers, stress: Real, log_entrainment: Real) -> Real:
    """Dowson and Toyoda's 3.06·R·U^0.69·G^0.56·W^-0.1, with the oil's part in U and G taken out.

    Wall slip multiplies the pressure flow in Reynolds' equation by 1 + 6k, just as a thinner oil would.
    """
    strain = stress * (1.0 / contact.modulus)
    speed = log_entrainment - log((1.0 + 6.0 * contact.wall_slip) * contact.modulus * contact.radius)
    load = log(2.0 * math.pi * strain * strain)
    groups = FILM_BY_SPEED * speed + FILM_BY_PRESSURE * log(contact.modulus) - 0.1 * load
    return 3.06 * contact.radius * oil.film * exp(groups)


def _inlet_factor(oil: OilPowers, log_entrainment: Real) -> Real:
    return 1.0 / (1.0 + oil.inlet * exp(2.0 * INLET_BY_HEAT * log_entrainment))


def isothermal_film(contact: Conjunction, fluid: Fluid, stress: Real, entrainment: Real) -> Real:
    """The central film thickness."""
    return _film(contact, powers_of(fluid), stress, log(entrainment))


def inlet_heating_factor(fluid: Fluid, entrainment: Real) -> Real:
    """Murch and Wilson's share of the film that is left when shear warms the inlet."""
    return _inlet_factor(powers_of(fluid), log(abs(entrainment) + TINY))


def film_friction(
    contact: Conjunction, fluid: Fluid, pressure: Real, width: Real, speed: Real, film: Real
) -> Real:
    """Eyring's shear stress over the film's pressure, in a contact of this half-width, at a pinion speed."""
    sliding = contact.sliding * speed
    viscosity = fluid.viscosity * exp(minimum(fluid.pressure_viscosity * pressure, LARGEST_BARUS_EXPONENT))
    newtonian = viscosity * sliding / (film * ((1.0 + 2.0 * contact.wall_slip) * EYRING_STRESS))
    root = sqrt(1.0 + newtonian * newtonian)
    isothermal = EYRING_STRESS * log(newtonian + root)

    # Sliding warms the film, by conduction to the flanks and by their flash temperature, and so thins it.
    # The stress is linearised in that rise, which is exact where the oil thins strongly with shear.
    transit = 2.0 * width / (contact.entrainment * speed)
    flash = 2.0 / (3.0 * math.sqrt(math.pi) * STEEL_EFFUSIVITY) * sqrt(transit)
    resistance = film * (1.0 / (8.0 * COMPRESSED_OIL_CONDUCTIVITY)) + flash
    softening = EYRING_STRESS * newtonian * (fluid.thinning + fluid.thinning_per_pressure * pressure)
    heated = isothermal * root / (pressure * (root + softening * sliding * resistance))
    return minimum(heated, LIMITING_FRICTION)


def mixed_friction(
    contact: Conjunction, fluid: Fluid, stress: Real, pinion_speed: Real, powers: OilPowers | None = None
) -> Friction:
    """Asperities carry their share of the load at boundary friction, and the film the rest (eq. 15).

    `powers` are the fluid's, if they are at hand.
    """
    stress, speed = maximum(stress, LEAST_STRESS), maximum(pinion_speed, LEAST_SPEED)
    oil, log_entrainment = powers or powers_of(fluid), log(contact.entrainment) + log(speed)
    film = _film(contact, oil, stress, log_entrainment) * _inlet_factor(oil, log_entrainment)
    strain, barus = stress * (1.0 / contact.modulus), fluid.pressure_viscosity * stress
    share = _sharing.asperity_share(film, contact.roughness, contact.radius, strain, barus)
    width, gap = half_width(contact, stress), _sharing.SHEARED_GAP * film
    in_film = film_friction(contact, fluid, math.pi / 4.0 * stress, width, speed, gap)
    return Friction(share * contact.boundary_friction + (1.0 - share) * in_film, share, film)
