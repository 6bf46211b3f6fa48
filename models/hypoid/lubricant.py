"""What a step needs of the oil. It warms so slowly that most steps reuse the last one's powers."""

from dataclasses import dataclass, field

from ..ops import Real, either, only_if
from .drag import bearing_viscosity
from .friction import OilPowers, powers_of
from .oil import Fluid, Oil, fluid_at

NEAR = 0.006
"""In K. Within it the properties are taken as linear, which moves losses by under a millionth."""


@dataclass(slots=True)
class Properties:
    fluid: Fluid = field(default_factory=lambda: Fluid(0.0, 0.0, 0.0, 0.0))
    powers: OilPowers = field(default_factory=lambda: OilPowers(0.0, 0.0))
    in_bearings: Real = 0.0


@dataclass(slots=True)
class Lubricant:
    """One oil near one temperature. By default it is none, so the first step works it out."""

    temperature: Real = 0.0
    fingerprint: Real = 0.0
    """Of the oil, whose parameters a host may change in a run."""
    there: Properties = field(default_factory=Properties)
    gain: Properties = field(default_factory=Properties)
    """From there to `NEAR` above it."""


def _properties(oil: Oil, temperature: Real) -> Properties:
    fluid = fluid_at(oil, temperature)
    return Properties(fluid, powers_of(fluid), bearing_viscosity(fluid.viscosity))


def _sum(a: Properties, factor: Real, b: Properties) -> Properties:
    return Properties(
        Fluid(
            a.fluid.viscosity + factor * b.fluid.viscosity,
            a.fluid.pressure_viscosity + factor * b.fluid.pressure_viscosity,
            a.fluid.thinning + factor * b.fluid.thinning,
            a.fluid.thinning_per_pressure,  # the same at every temperature
        ),
        OilPowers(a.powers.film + factor * b.powers.film, a.powers.inlet + factor * b.powers.inlet),
        a.in_bearings + factor * b.in_bearings,
    )


def refreshed(known: Lubricant, oil: Oil, temperature: Real) -> Lubricant:
    """`known`, if it is of this oil and near this temperature."""
    fingerprint = oil.walther_intercept + 3.0 * oil.walther_slope + 7.0 * oil.thickening
    fingerprint += 1e-3 * oil.density + 1e8 * oil.pressure_viscosity

    def worked_out() -> Lubricant:
        there, above = _properties(oil, temperature), _properties(oil, temperature + NEAR)
        return Lubricant(temperature, fingerprint, there, _sum(above, -1.0, there))

    is_stale = either(abs(temperature - known.temperature) > NEAR, abs(fingerprint - known.fingerprint) > 0.0)
    return only_if(is_stale, worked_out, known)


def warmed(near: Lubricant, temperature: Real) -> Properties:
    """At a temperature within `NEAR` of its own."""
    return _sum(near.there, (temperature - near.temperature) * (1.0 / NEAR), near.gain)
