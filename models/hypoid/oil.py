"""Gear oil: viscosity by temperature and pressure, and what the carbon-black additive does to it."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..checks import Check
from ..declare import real
from ..ops import Real, clamp, exp, log, maximum, minimum, select

COOL, HOT = 313.15, 373.15
"""In K. Data sheets give the viscosity at 40 and 100 °C."""
DENSITY_TEMPERATURE = 288.15
"""In K. Data sheets give the density at 15 °C."""
COLDEST, HOTTEST = 173.0, 573.15
"""In K. Beyond these the oil's properties are held."""
CENTISTOKES = 1e-6
WALTHER_OFFSET = 0.7
"""In mm²/s, of Walther's law: ln ln(ν + 0.7) is linear in ln T."""
GLASSY = 20.0
"""The most that ln(ν + 0.7) may reach. The oil is a solid long before."""
EXPANSION = 7e-4
"""In 1/K. Assumed, as usual for hydrocarbon oils."""
PRESSURE_VISCOSITY_FALL = 0.004
"""In 1/K, as a share of the coefficient at 40 °C. The paper has a linear law; its slope is assumed."""
LEAST_PRESSURE_VISCOSITY = 0.25
"""The share at which that fall ends, near 230 °C. Assumed."""

BEST_ADDITIVE_FRACTION = 0.007
"""By mass. The paper's rig ran coolest here."""
ADDITIVE_THICKENING = 0.09
"""The rise in viscosity at the best fraction: the middle of the paper's 8 to 10 %."""


@dataclass
class DataSheet:
    viscosity_40: Real = real(
        185e-6, "m2/s", "Kinematic viscosity at 40 degC", at_least=1e-6, at_most=0.1, display="mm2/s"
    )
    viscosity_100: Real = real(
        17.5e-6, "m2/s", "Kinematic viscosity at 100 degC", at_least=1e-6, at_most=0.1, display="mm2/s"
    )
    density: Real = real(900, "kg/m3", "Density at 15 degC", at_least=500, at_most=2500)
    pressure_viscosity: Real = real(
        21e-9, "1/Pa", "Barus' pressure-viscosity coefficient at 40 degC", at_least=1e-9, at_most=1e-7
    )

    def checks(self) -> Iterator[Check]:
        yield Check(
            self.viscosity_100 < self.viscosity_40,
            "viscosity_100 = {} m2/s must be below viscosity_40",
            self.viscosity_100,
        )


PRESETS = {
    # Figures typical of each grade, not of one product: a mineral SAE 85W-90 and a polyalphaolefin.
    "TM-5-18": DataSheet(),
    "75W-90": DataSheet(103e-6, 15.5e-6, 870.0, 15e-9),
}
OILS = (*PRESETS, "custom")


@dataclass(slots=True)
class Oil:
    walther_intercept: Real
    walther_slope: Real
    density: Real
    pressure_viscosity: Real
    thickening: Real
    additive_effect: Real
    """0 without the additive and 1 at its best fraction."""


@dataclass(slots=True)
class Fluid:
    """The oil at one temperature and no pressure."""

    viscosity: Real
    """Dynamic, in Pa·s."""
    pressure_viscosity: Real
    """In 1/Pa: viscosity grows as exp(pressure_viscosity·p)."""
    thinning: Real
    """In 1/K: the fall of ln(viscosity) with temperature."""
    thinning_per_pressure: Real
    """In 1/(K·Pa): what pressure adds to that."""


def blend(oil: int, custom: DataSheet, additive_fraction: Real) -> Oil:
    """The item `oil` of `OILS`, counted from 1, with its additive."""
    sheet = custom
    for number, preset in enumerate(PRESETS.values(), 1):
        sheet = select(oil == number, preset, sheet)
    cool = log(log(sheet.viscosity_40 / CENTISTOKES + WALTHER_OFFSET))
    hot = log(log(sheet.viscosity_100 / CENTISTOKES + WALTHER_OFFSET))
    slope = (cool - hot) / log(HOT / COOL)
    dose = additive_fraction / BEST_ADDITIVE_FRACTION
    return Oil(
        walther_intercept=cool + slope * log(COOL),
        walther_slope=slope,
        density=sheet.density,
        pressure_viscosity=sheet.pressure_viscosity,
        thickening=1.0 + ADDITIVE_THICKENING * dose,
        # The paper gives only the best fraction. A parabola through it is assumed.
        additive_effect=dose * (2.0 - dose),
    )


def nominal_viscosity(oil: Oil) -> Real:
    """Kinematic, at 40 °C and with the additive, in m²/s."""
    walther = exp(oil.walther_intercept - oil.walther_slope * log(COOL))
    return (exp(walther) - WALTHER_OFFSET) * CENTISTOKES * oil.thickening


def fluid_at(oil: Oil, temperature: Real) -> Fluid:
    temperature = clamp(temperature, COLDEST, HOTTEST)
    walther = minimum(exp(oil.walther_intercept - oil.walther_slope * log(temperature)), GLASSY)
    centistokes = exp(walther) - WALTHER_OFFSET
    density = oil.density * (1.0 - EXPANSION * (temperature - DENSITY_TEMPERATURE))
    share = maximum(1.0 - PRESSURE_VISCOSITY_FALL * (temperature - COOL), LEAST_PRESSURE_VISCOSITY)
    return Fluid(
        centistokes * CENTISTOKES * density * oil.thickening,
        oil.pressure_viscosity * share,
        oil.walther_slope * walther * (centistokes + WALTHER_OFFSET) / (centistokes * temperature),
        oil.pressure_viscosity * PRESSURE_VISCOSITY_FALL,
    )
