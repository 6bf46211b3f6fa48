"""What a step needs of the oil. It warms so slowly that most steps reuse the last one's powers."""

from dataclasses import dataclass, field

from ..ops import Real, either, only_if
from .drag import CHANNELLING_VISCOSITY, PALMGREN, bearing_viscosity
from .friction import FILM_BY_SPEED, INLET_BY_HEAT, OilPowers, powers_of
from .oil import Fluid, Oil, fluid_at

NEAR = 0.003
"""In K. Within it the properties are taken as linear, which moves the losses by under one part in 100 000."""


@dataclass(slots=True)
class Lubricant:
    """One oil at one temperature. By default it is none, so the first step works it out."""

    temperature: Real = 0.0
    fingerprint: Real = 0.0
    """Of the oil, whose parameters a host may change in a run."""
    fluid: Fluid = field(default_factory=lambda: Fluid(0.0, 0.0, 0.0, 0.0))
    powers: OilPowers = field(default_factory=lambda: OilPowers(0.0, 0.0))
    in_bearings: Real = 0.0


def refreshed(known: Lubricant, oil: Oil, temperature: Real) -> Lubricant:
    """`known`, if it is of this oil and near this temperature."""
    fingerprint = oil.walther_intercept + 3.0 * oil.walther_slope + 7.0 * oil.thickening
    fingerprint += 1e-3 * oil.density + 1e8 * oil.pressure_viscosity

    def worked_out() -> Lubricant:
        fluid = fluid_at(oil, temperature)
        return Lubricant(
            temperature, fingerprint, fluid, powers_of(fluid), bearing_viscosity(fluid.viscosity)
        )

    is_stale = either(abs(temperature - known.temperature) > NEAR, abs(fingerprint - known.fingerprint) > 0.0)
    return only_if(is_stale, worked_out, known)


def warmed(near: Lubricant, temperature: Real) -> Lubricant:
    """At a temperature within `NEAR` of its own."""
    fluid, rise = near.fluid, temperature - near.temperature
    fall = fluid.thinning * rise
    return Lubricant(
        temperature,
        near.fingerprint,
        Fluid(
            fluid.viscosity * (1.0 - fall),
            fluid.pressure_viscosity - fluid.thinning_per_pressure * rise,
            fluid.thinning,
            fluid.thinning_per_pressure,
        ),
        OilPowers(
            near.powers.film * (1.0 - FILM_BY_SPEED * fall), near.powers.inlet * (1.0 - INLET_BY_HEAT * fall)
        ),
        near.in_bearings * (1.0 - PALMGREN * fall / (1.0 + fluid.viscosity * (1.0 / CHANNELLING_VISCOSITY))),
    )
