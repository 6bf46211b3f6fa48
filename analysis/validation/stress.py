"""The hypoid paper's contact stress (its tables 3 to 5)."""

import math
from collections.abc import Iterator

from ...models.hypoid import stress
from ...models.hypoid.stress import Rating
from ...models.hypoid.units import RPM
from ..hypoid import final_drive
from .axles import BEST_FRACTION, BUS, LOAD_FACTORS, RIG, ZONE_FACTOR, Column, PublishedAxle, bus_life
from .figure import Contradiction, Figure, Section, foreseen, missed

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


def _columns(axle: PublishedAxle) -> tuple[tuple[str, float, Column], ...]:
    return (f"{axle.name}, plain", 0.0, axle.plain), (f"{axle.name}, additive", BEST_FRACTION, axle.additive)


def _figures(axle: PublishedAxle) -> Iterator[Figure]:
    flanks, torque = final_drive(axle.settings).flanks, fitted_torque(axle)
    for name, fraction, column in _columns(axle):
        worn = bus_life(fraction).used_life
        mean = stress.nominal_stress(flanks, torque, worn)
        peak = stress.peak_stress(flanks, torque, axle.pinion_speed, worn)
        impact = stress.impact_torque(flanks, axle.pinion_speed, worn) / (flanks.application_factor * torque)
        sharing = mean / stress.nominal_stress(flanks, torque, 1.0)
        # The torque comes from the plain oil's mean pressure, so only the other column's can be a prediction.
        judged = foreseen if fraction else missed
        yield judged(f"{name}: mean pressure, MPa", column.mean_pressure, mean / _MPA, ".0f")
        yield judged(f"{name}: peak pressure, MPa", column.peak_pressure, peak / _MPA, ".0f")
        yield judged(f"{name}: Z_ε", column.contact_ratio_factor, sharing, ".2f")
        yield judged(f"{name}: K_Hv", column.dynamic_factor, 1.0 + impact, ".2f")


def contact_stress() -> Section:
    elasticity = stress.elasticity_factor(Rating()) / math.sqrt(_MPA)
    fall = 1.0 - stress.elasticity_factor(Rating()) / stress.elasticity_factor(Rating(_YOUNGS_MODULUS))
    zone = stress.zone_factor(final_drive().parameters.geometry)
    return Section(
        "Hypoid gears: contact stress",
        "The paper tested a bus's axle and a rig, on plain oil and with an additive. It gives no torques, "
        f"but its plain-oil figures imply {fitted_torque(BUS):.0f} N·m and {fitted_torque(RIG):.1f} N·m. We "
        f"run the rig at {RIG.pinion_speed / RPM:.0f} rpm, and wear both as 50 000 km wear the bus. That "
        "leaves our gears almost new; on plain oil the paper's are far more worn. Poisson's ratio is 0.3, "
        f"and Young's modulus {_YOUNGS_MODULUS / 1e9:.0f} GPa. Agreement says little here: we chose the law "
        "of Z_ε knowing the table, which also [contradicts itself](#where-a-source-contradicts-itself).",
        [
            foreseen(
                "Z_E, √MPa", BUS.plain.elasticity_factor, elasticity, ".1f", f"{BUS.plain.elasticity_factor}"
            ),
            foreseen("Fall of Z_E by the dynamic modulus, %", 12, 100 * fall, ".1f", "12"),
            foreseen("Z_H", ZONE_FACTOR, zone, ".2f", f"{ZONE_FACTOR}"),
            *_figures(BUS),
            *_figures(RIG),
        ],
        tuple(
            f"{{}}, {oil}: {figure}"
            for oil in ("plain", "additive")
            for figure in ("mean pressure, MPa", "peak pressure, MPa", "Z_ε", "K_Hv")
        ),
    )


def contradictions() -> Iterator[Contradiction]:
    for axle in (BUS, RIG):
        plain, additive = axle.plain, axle.additive
        for name, _, column in _columns(axle):
            peak = column.mean_pressure * math.sqrt(LOAD_FACTORS * column.dynamic_factor)
            arithmetic = f"{column.mean_pressure}·√(1.1·1.1·1.2·{column.dynamic_factor}) = {peak:.0f}"
            yield Contradiction(f"{name}: peak pressure, MPa", f"{column.peak_pressure}", arithmetic)
        above, below = (f"{c.elasticity_factor}·{c.contact_ratio_factor}" for c in (additive, plain))
        by_equation = _mean_pressure(axle, additive, fitted_torque(axle))
        yield Contradiction(
            f"{axle.name}, additive: mean pressure, MPa",
            f"{additive.mean_pressure}",
            f"at one torque, {plain.mean_pressure}·({above})/({below}) = {by_equation:.0f}",
        )
    yield Contradiction(
        "Z_E with the additive, √MPa",
        f"{BUS.additive.elasticity_factor}",
        f"{BUS.plain.elasticity_factor}, as it depends on the steel alone",
    )
