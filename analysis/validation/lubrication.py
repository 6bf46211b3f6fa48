"""The hypoid paper's friction, temperature, wear and life."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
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
from ..mixed import mixed_contact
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
from .figure import Contradiction, Figure, Mark, Section, bounded, compared, foreseen
from .stress import fitted_torque

_WARM = ZERO_CELSIUS + 80
_LOST = "no data survive"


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
    claim = Mark.CALIBRATED if best == 100 * BEST_FRACTION else Mark.NOT_REPRODUCED
    return compared(f"Additive of the least {name}, %", 100 * BEST_FRACTION, best, claim, math.inf, ".1f")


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
        return brentq(lambda speed: _rig_friction(load, speed) - half, RPM, 10_000 * RPM) / RPM

    halved = [halved_at(load) for load in RIG_LOADS]
    middle = _rig_point(500.0, RIG.pinion_speed)

    light, heavy = (
        mixed_contact(_gears(RIG), _rig_point(load, RIG.pinion_speed), 100).friction_coefficient
        for load in (RIG_LOADS[0], RIG_LOADS[-1])
    )

    def torque(fraction: float) -> float:
        return torque_lost_at(_gears(RIG, fraction), middle)

    def celsius(fraction: float) -> float:
        return _celsius(steady_life(RIG, fraction, middle.torque, middle.speed))

    thickening = -_cut(lambda fraction: fluid_at(_gears(RIG, fraction).oil, _WARM).viscosity)
    return Section(
        "Hypoid gears: friction and temperature",
        "The rig's curves are lost, so only trends and percentages remain. We take its loads as forces on "
        "the pinion's teeth, and its oil at 80 °C unless a row is about temperature. The additive's rows "
        "are at 500 N and 1500 rpm. There our losses are mostly drag, which the thicker oil raises. We "
        "chose the additive's cut in friction so that a loaded axle cools as the paper's rig did: our "
        f"bus's oil runs {_cut(lambda fraction: _celsius(bus_life(fraction))):.0f} % cooler, in °C.",
        [
            bounded(
                "Friction from 500 to 3000 rpm, at 500 N",
                "falls",
                f"{curves[2][0]:.3f} to {curves[2][-1]:.3f}",
                falls,
            ),
            bounded(
                "Speed at which friction has halved, from 100 to 900 N",
                "a higher load delays the fall",
                f"{halved[0]:.0f} to {halved[-1]:.0f} rpm",
                halved == sorted(halved),
            ),
            bounded(
                "Friction at 1500 rpm from 100 to 900 N, by the solver of `contact`",
                "a higher load delays the fall",
                f"{light:.3f} to {heavy:.3f}",
                heavy > light,
            ),
            _best("friction torque on the rig", torque),
            _best("oil temperature on the rig", celsius),
            Figure(
                "Rise in viscosity, %", "8 to 10", f"{thickening:.0f}", Mark.CALIBRATED, 8 <= thickening <= 10
            ),
            foreseen("Fall in oil temperature (°C) on the rig, %", 20, _cut(celsius), ".1f", "20"),
            foreseen("Fall in friction torque on the rig, %", 80, _cut(torque), ".1f", "80"),
            *(
                Figure(
                    f"Theory from experiment, {how} roughness and wall slip", off, _LOST, Mark.NOT_REPRODUCED
                )
                for how, off in (("with", "10 %"), ("without", "32 %"))
            ),
        ],
        ("Theory from experiment, {} roughness and wall slip",),
    )


def _life_figures(axle: PublishedAxle, longer: int) -> Iterator[Figure]:
    torque, hours = fitted_torque(axle), []
    for oil, fraction, column in (("plain", 0.0, axle.plain), ("additive", BEST_FRACTION, axle.additive)):
        result = steady_life(axle, fraction, torque, axle.pinion_speed)
        point = OperatingPoint(torque, axle.pinion_speed, result.peak_temperature)
        intensity = 1e9 * _wear_intensity(_gears(axle, fraction), point)
        printed = 1e9 * column.wear_intensity
        yield foreseen(
            f"{axle.name}, {oil}: wear intensity, nm/m", printed, intensity, ".2f", f"{printed:.1f}"
        )
        hours.append(result.remaining_time / 3600)
        name = f"{axle.name}, {oil}: life, h"
        if axle is BUS and not fraction:
            yield compared(name, column.life, hours[-1], Mark.CALIBRATED, 0.15, ".0f")
        else:
            yield foreseen(name, column.life, hours[-1], ".0f")
    yield foreseen(
        f"{axle.name}: longer life with the additive, %", longer, 100 * (hours[1] / hours[0] - 1), ".0f"
    )


def _buses_cut() -> float:
    return _cut(
        lambda wanted: fmean(growth for fraction, growth in axles.BACKLASH_GROWTH if fraction == wanted)
    )


def wear_cuts() -> tuple[float, float]:
    """By how many per cent the additive cuts our wear: over the rig's loads and speeds, and in the bus."""
    on_rig = fmean(_rig_cut(load, speed) for load in RIG_LOADS for speed in RIG_SPEEDS)
    return on_rig, _cut(lambda fraction: bus_life(fraction).backlash_growth)


def _rig_cut(load: float, speed: float) -> float:
    return _cut(lambda fraction: _wear_intensity(_gears(RIG, fraction), _rig_point(load, speed)))


def wear() -> Section:
    buses = []
    for i, (fraction, growth) in enumerate(axles.BACKLASH_GROWTH, 1):
        name = f"Bus {i}, {100 * fraction:g} % of additive: growth of backlash, µm"
        ours = 1e6 * bus_life(fraction).backlash_growth
        figure = (
            foreseen(name, growth, ours, ".1f")
            if fraction
            else compared(name, growth, ours, Mark.CALIBRATED, 0.05, ".1f")
        )
        buses.append(replace(figure, published=str(growth)))
    (on_rig, in_bus), slowest = wear_cuts(), _rig_cut(500.0, RIG_SPEEDS[0])
    return Section(
        "Hypoid gears: wear and life",
        "Three constants are fitted. The wear intensity meets the two buses on plain oil, at a duty that "
        "we assume. The paper's own intensity would wear them over ten times as much as it measured. The "
        "allowed wear meets their life. The additive's cut meets the rig's 41 %, though the paper's tables "
        "have 36 %. In the buses it cuts more, because it also cools the oil. **Compare oils and duties "
        "with this model; do not take its life in hours as a forecast.**",
        [
            *buses,
            foreseen("Less growth of backlash in the buses, %", _buses_cut(), in_bus, ".1f"),
            compared(
                "Less wear over the rig's loads and speeds, %", 41, on_rig, Mark.CALIBRATED, 0.027, ".1f"
            ),
            bounded(
                "Less wear on the rig at 500 rpm and 500 N",
                "half or more",
                f"{slowest:.0f} %",
                slowest >= 50,
            ),
            *_life_figures(BUS, 74),
            *_life_figures(RIG, 80),
        ],
        (
            *(f"Bus {{}}, {share} % of additive: growth of backlash, µm" for share in (0, 0.7)),
            *(f"{{}}, {oil}: wear intensity, nm/m" for oil in ("plain", "additive")),
            "{}, additive: life, h",
        ),
    )


def contradictions() -> Iterator[Contradiction]:
    arithmetic = f"its table 2: 1 − (16 + 15)/(28 + 29) = {_buses_cut():.1f} %"
    yield Contradiction("Less growth of backlash in the buses", "41 %", arithmetic)
    for axle, longer in ((BUS, 74), (RIG, 80)):
        plain, additive = axle.plain, axle.additive
        by_law = (
            plain.wear_intensity * plain.mean_pressure / (additive.wear_intensity * additive.mean_pressure)
        )
        yield Contradiction(
            f"{axle.name}: longer life with the additive",
            f"{longer} %",
            "by intensity times pressure, "
            f"({1e9 * plain.wear_intensity:.1f}·{plain.mean_pressure})/"
            f"({1e9 * additive.wear_intensity:.1f}·{additive.mean_pressure}) − 1 = {100 * (by_law - 1):.0f} "
            "%",
        )
