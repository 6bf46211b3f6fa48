"""The hypoid paper's friction, temperature, wear and life."""

import math
from collections.abc import Callable
from itertools import pairwise
from statistics import fmean

from scipy.optimize import brentq

from ...models.hypoid.friction import half_width
from ...models.hypoid.gear_set import GearSet
from ...models.hypoid.oil import fluid_at
from ...models.hypoid.stress import nominal_stress
from ...models.hypoid.units import RPM, ZERO_CELSIUS
from ...models.hypoid.wear import wear_per_radian
from ..hypoid import OperatingPoint, final_drive, loss_at, torque_lost_at
from ..life import Life
from . import axles
from .axles import (
    BEST_FRACTION,
    BUS,
    FRACTIONS,
    RIG,
    RIG_LOADS,
    RIG_SPEEDS,
    PublishedAxle,
    bus_life,
    steady_life,
)
from .figure import Figure, Mark, Section, compared, missed
from .stress import fitted_torque

_WARM = ZERO_CELSIUS + 80
_CREEPING = 1 * RPM


def _gears(axle: PublishedAxle, fraction: float = 0.0) -> GearSet:
    return final_drive({**axle.settings, "additive_fraction": fraction})


def _rig_point(load: float, speed: float) -> OperatingPoint:
    return OperatingPoint(load * _gears(RIG).teeth.mean_radius, speed, _WARM)


def _rig_friction(load: float, speed: float, fraction: float = 0.0) -> float:
    return loss_at(_gears(RIG, fraction), _rig_point(load, speed)).friction.coefficient


def _cut(measure: Callable[[float], float]) -> float:
    """By how many per cent the best fraction of additive lowers a measure."""
    return 100.0 * (1.0 - measure(BEST_FRACTION) / measure(0.0))


def _celsius(result: Life) -> float:
    return result.peak_temperature - ZERO_CELSIUS


def _best(name: str, measure: Callable[[float], float]) -> Figure:
    best = 100 * min(FRACTIONS, key=measure)
    return compared(
        f"Additive of the least {name}, %", 100 * BEST_FRACTION, best, Mark.CALIBRATED, 1e-9, ".1f"
    )


def _wear_intensity(gears: GearSet, point: OperatingPoint) -> float:
    stress, contact = nominal_stress(gears.flanks, point.torque, 0.0), gears.contact
    share = loss_at(gears, point).friction.asperity_share
    depth = 2 * math.pi * wear_per_radian(gears.parameters.wear, gears.oil, contact, stress, share)
    return depth / (2 * half_width(contact, stress) * contact.sliding / contact.entrainment)


def friction() -> Section:
    curves = [[_rig_friction(load, speed) for speed in RIG_SPEEDS] for load in RIG_LOADS]
    falls = all(slow > fast for curve in curves for slow, fast in pairwise(curve))
    half = _gears(RIG).contact.boundary_friction / 2

    def halved_at(load: float) -> float:
        return brentq(lambda speed: _rig_friction(load, speed) - half, _CREEPING, 10_000 * RPM) / RPM

    halved = [halved_at(load) for load in RIG_LOADS]
    middle = _rig_point(500.0, RIG.pinion_speed)
    thickening = -_cut(lambda fraction: fluid_at(_gears(RIG, fraction).oil, _WARM).viscosity)
    on_rig = _cut(lambda fraction: _celsius(steady_life(RIG, fraction, middle.torque, middle.speed)))
    return Section(
        "Hypoid gears: friction and temperature",
        "The rig's curves are lost, so only its trends and a few percentages remain. We take its loads of "
        "100 to 900 N as the force on the pinion's teeth, and its oil at 80 °C unless a row is about "
        "temperature. Its middle is 500 N at 1500 rpm. The best fraction is built into the model, so "
        "finding it again is no evidence. At the rig's light load our losses are mostly drag, which the "
        "thicker oil raises; the fall in temperature was therefore fitted on the bus, though the paper "
        "measured it on the rig.",
        [
            Figure(
                "Friction from 500 to 3000 rpm, at 500 N",
                "falls",
                f"{curves[2][0]:.3f} to {curves[2][-1]:.3f}",
                Mark.PREDICTED,
                falls,
            ),
            Figure(
                "Speed at which friction has halved, from 100 to 900 N",
                "rises",
                f"{halved[0]:.0f} to {halved[-1]:.0f} rpm",
                Mark.PREDICTED,
                halved == sorted(halved),
            ),
            _best(
                "friction at 500 rpm and 500 N",
                lambda fraction: _rig_friction(500.0, RIG_SPEEDS[0], fraction),
            ),
            _best("oil temperature in the bus", lambda fraction: bus_life(fraction).peak_temperature),
            Figure(
                "Rise in viscosity, %", "8 to 10", f"{thickening:.0f}", Mark.CALIBRATED, 8 <= thickening <= 10
            ),
            compared(
                "Fall in oil temperature (°C) in the bus, %",
                20,
                _cut(lambda fraction: _celsius(bus_life(fraction))),
                Mark.CALIBRATED,
                0.03,
                ".1f",
            ),
            missed("Fall in oil temperature (°C) in the rig's middle, %", 20, on_rig, ".1f"),
            missed(
                "Fall in friction torque in the rig's middle, %",
                80,
                _cut(lambda fraction: torque_lost_at(_gears(RIG, fraction), middle)),
                ".1f",
            ),
            Figure(
                "Theory from experiment, with roughness and wall slip",
                "10 %",
                "no data survive",
                Mark.NOT_REPRODUCED,
            ),
            Figure("Theory from experiment, without them", "32 %", "no data survive", Mark.NOT_REPRODUCED),
        ],
    )


def _life_figures(axle: PublishedAxle) -> list[Figure]:
    plain, additive, torque = axle.plain, axle.additive, fitted_torque(axle)
    by_law = plain.wear_intensity * plain.mean_pressure / (additive.wear_intensity * additive.mean_pressure)
    name = f"{axle.name}: ratio of lives, from the table's intensities and pressures"
    figures = [compared(name, additive.life / plain.life, by_law, Mark.REPRODUCED, 0.05, ".2f")]
    for oil, fraction, column in (("plain", 0.0, plain), ("additive", BEST_FRACTION, additive)):
        result = steady_life(axle, fraction, torque, axle.pinion_speed)
        point = OperatingPoint(torque, axle.pinion_speed, result.peak_temperature)
        intensity = 1e9 * _wear_intensity(_gears(axle, fraction), point)
        figures += [
            missed(
                f"{axle.name}, {oil}: wear intensity, nm/m", 1e9 * column.wear_intensity, intensity, ".2f"
            ),
            missed(
                f"{axle.name}, {oil}: life, 1000 h", column.life / 1000, result.remaining_time / 3.6e6, ".0f"
            ),
        ]
    return figures


def wear() -> Section:
    def rig_cut(load: float, speed: float) -> float:
        return _cut(lambda fraction: _wear_intensity(_gears(RIG, fraction), _rig_point(load, speed)))

    buses = [
        compared(
            f"Bus {i}, {100 * fraction:g} % of additive: growth of backlash, µm",
            growth,
            1e6 * bus_life(fraction).backlash_growth,
            Mark.CALIBRATED,
            0.05,
            ".1f",
        )
        for i, (fraction, growth) in enumerate(axles.BACKLASH_GROWTH, 1)
    ]
    less = _cut(lambda fraction: bus_life(fraction).backlash_growth)
    on_rig = fmean(rig_cut(load, speed) for load in RIG_LOADS for speed in RIG_SPEEDS)
    longer = -_cut(lambda fraction: bus_life(fraction).remaining_time)
    return Section(
        "Hypoid gears: wear and life",
        "Three constants were fitted here: the wear intensity, to the plain buses; the additive's effect on "
        "the asperities, to the halving of wear near boundary lubrication; and the wear under a full film, "
        "to the other two buses. The paper's text puts the buses' gain at 41 %, but its table gives 45.6 %. "
        "Its wear intensities would wear our bus more than ten times as much as it measured, and its lives "
        "need an allowed wear that it does not give. **Compare oils and duties with this model; do not take "
        "its life in hours as a forecast.**",
        [
            *buses,
            compared(
                "Less growth of backlash with the additive, %", 45.6, less, Mark.CALIBRATED, 0.02, ".1f"
            ),
            compared(
                "Less wear in boundary lubrication, %",
                50,
                rig_cut(500.0, _CREEPING),
                Mark.CALIBRATED,
                0.02,
                ".0f",
            ),
            _best("wear in the bus", lambda fraction: bus_life(fraction).backlash_growth),
            compared("Longer life with the additive, %", 77, longer, Mark.CALIBRATED, 0.1, ".0f"),
            missed(
                "Less wear at the rig's slowest, 500 rpm, and 500 N, %",
                50,
                rig_cut(500.0, RIG_SPEEDS[0]),
                ".0f",
            ),
            missed("Less wear over the rig's loads and speeds, %", 41, on_rig, ".0f"),
            *_life_figures(BUS),
            *_life_figures(RIG),
        ],
    )
