"""The hypoid paper's contact stress (its tables 3 to 5)."""

import math

from ...models.hypoid import stress
from ...models.hypoid.stress import Rating
from ...models.hypoid.units import RPM
from ..hypoid import final_drive
from .axles import BEST_FRACTION, BUS, LOAD_FACTORS, RIG, ZONE_FACTOR, Column, PublishedAxle, bus_life
from .figure import Figure, Mark, Section, compared, missed

_YOUNGS_MODULUS = 210e9
_MPA = 1e6


def _mean_pressure(axle: PublishedAxle, column: Column, torque: float) -> float:
    """Eq. 5 with the table's own factors, in MPa."""
    gears = final_drive(axle.settings)
    load = stress.unit_load(gears.parameters.geometry, gears.teeth, gears.parameters.ratio) * torque / _MPA
    return column.elasticity_factor * ZONE_FACTOR * column.contact_ratio_factor * math.sqrt(load)


def fitted_torque(axle: PublishedAxle) -> float:
    """The pinion's torque that gives the plain-oil column's mean pressure."""
    return (axle.plain.mean_pressure / _mean_pressure(axle, axle.plain, 1.0)) ** 2


def _pressures(axle: PublishedAxle) -> list[Figure]:
    torque, figures = fitted_torque(axle), []
    for oil, column, mark in (
        ("plain", axle.plain, Mark.CALIBRATED),
        ("additive", axle.additive, Mark.PREDICTED),
    ):
        mean = _mean_pressure(axle, column, torque)
        peak = column.mean_pressure * math.sqrt(LOAD_FACTORS * column.dynamic_factor)
        figures += [
            compared(
                f"{axle.name}, {oil}: mean pressure, MPa", column.mean_pressure, mean, mark, 0.05, ".0f"
            ),
            missed(f"{axle.name}, {oil}: peak pressure, MPa", column.peak_pressure, peak, ".0f"),
        ]
    return figures


def _worn_factors(axle: PublishedAxle, oil: str, column: Column, used_life: float) -> list[Figure]:
    flanks, torque = final_drive(axle.settings).flanks, fitted_torque(axle)
    contact = stress.nominal_stress(flanks, torque, used_life) / stress.nominal_stress(flanks, torque, 1.0)
    dynamic = 1.0 + stress.impact_torque(flanks, axle.pinion_speed, used_life) / (
        flanks.application_factor * torque
    )
    return [
        missed(f"{axle.name}, {oil}: Z_ε", column.contact_ratio_factor, contact, ".2f"),
        missed(f"{axle.name}, {oil}: K_Hv", column.dynamic_factor, dynamic, ".2f"),
    ]


def contact_stress() -> Section:
    elasticity = stress.elasticity_factor(Rating()) / math.sqrt(_MPA)
    fall = 1.0 - stress.elasticity_factor(Rating()) / stress.elasticity_factor(Rating(_YOUNGS_MODULUS))
    zone = stress.zone_factor(final_drive().parameters.geometry)
    plain, additive = bus_life(0.0).used_life, bus_life(BEST_FRACTION).used_life
    return Section(
        "Hypoid gears: contact stress",
        f"The paper gives no torques. They were fitted to the plain-oil columns: {fitted_torque(BUS):.0f} "
        f"N·m for the bus and {fitted_torque(RIG):.1f} N·m for the rig. The additive's mean pressures then "
        "follow from eq. 5 with the table's own Z_E and Z_ε, so they test the formula, not our wear law. "
        "The peak pressures are the table's mean pressures times the root of its own K factors: the table "
        "disagrees with itself there. Our Z_ε and K_Hv are the FMU's, for gears as worn as the buses' after "
        f"50 000 km, with the rig at {RIG.pinion_speed / RPM:.0f} rpm. Wear raises the stress far more in "
        "the paper.",
        [
            compared("Z_E, √MPa", BUS.plain.elasticity_factor, elasticity, Mark.REPRODUCED, 0.02, ".1f"),
            missed("Z_E with the additive, √MPa", BUS.additive.elasticity_factor, elasticity, ".1f"),
            compared(
                "Fall of Z_E from a modulus of 210 GPa, %", 12, 100 * fall, Mark.REPRODUCED, 0.05, ".1f"
            ),
            compared("Z_H", ZONE_FACTOR, zone, Mark.REPRODUCED, 0.02, ".2f"),
            *_pressures(BUS),
            *_pressures(RIG),
            *_worn_factors(BUS, "plain", BUS.plain, plain),
            *_worn_factors(BUS, "additive", BUS.additive, additive),
            *_worn_factors(RIG, "plain", RIG.plain, plain),
            *_worn_factors(RIG, "additive", RIG.additive, additive),
        ],
    )
