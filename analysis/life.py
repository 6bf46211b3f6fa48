"""Backlash and life when a duty cycle repeats.

Wear is slow beside temperature. So a few laps, each with settled oil, give the wear in a lap at four
depths of wear, and the rest is an integral. The cost does not depend on the distance.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.interpolate import CubicSpline

from .._settings.settings import values_for
from ..files.duty_cycle import DutyCycle
from ..files.errors import InputError, _errors_at
from ..files.quantities import to_si
from ..models.declare import real
from ..models.hypoid.gear_set import GearSet, Hypoid, ambient_temperature
from ..models.hypoid.oil import OILS
from ..models.hypoid.strength import fatigue_per_radian
from ..models.hypoid.wear import Wear
from .film import Array
from .hypoid import Settings, _WithStart, final_drive
from .laps import SETTLED, Lap, run_lap, settled_lap
from .vectors import vector

USUAL_OILS = ("TM-5-18", "TM-5-18+0.7%", "75W-90")
_DEPTHS = np.linspace(0.0, 1.0, 4)
_FINE_DEPTHS = np.linspace(0.0, 1.0, 601)
"""Both as used life. Beyond 1, wear changes the stress no further."""
_MOST_WARM_UP_STEPS = 20_000
_CURVE_POINTS = 101
_BUS_STRESS, _BUS_EXPOSURE = 1110e6, 0.79
"""Of the duty that calibrated the wear, in `validation/axles.py`."""
_LIKE_THE_BUSES = 1.5
"""The factor from those within which a duty counts as calibrated. Our choice."""


@dataclass
class Service:
    distance: float = real(50_000e3, "m", "Distance to drive", at_least=1000, at_most=1e11, display="km")
    wheel_radius: float = real(
        0.32, "m", "Rolling radius of the wheels", at_least=0.01, at_most=5, display="mm"
    )
    ambient_temperature: float = ambient_temperature()


@dataclass(frozen=True)
class Life:
    """SI units. Each figure is for the service's distance, but for the two that say `remaining`."""

    oil: str
    distances: Array
    backlashes: Array
    used_life: float
    remaining_distance: float
    """From the start until the allowed wear; infinite if nothing wears."""
    remaining_time: float
    efficiency: float
    """Energy out over energy in."""
    energy_lost: float
    start_temperature: float
    peak_temperature: float
    peak_stress: float
    time_outside_map: float
    used_strength: float = 0.0
    """The peak stress over the static limit."""
    used_fatigue_life: float = 0.0
    """Miner's sum of the load cycles above the allowable stress. Past 1, the teeth would pit."""
    fatigue_distance: float = math.inf
    """From the start until they would; infinite if the stress stays below the allowable one."""
    allowable_stress: float = math.nan
    """For lasting load, on the basis of `peak_stress`."""
    mean_stress: float = math.nan
    """σ_H0 of new teeth, over the pinion's turns."""
    exposure: float = math.nan
    """The wear of new teeth, over what they would wear with no film."""
    extrapolated: str = ""
    """How the duty lies outside the one that calibrated the wear, if it does."""
    warnings: tuple[str, ...] = ()
    trusted: bool = True
    """Both of the scenario's run that gave the duty."""

    @property
    def backlash_growth(self) -> float:
        return float(self.backlashes[-1] - self.backlashes[0])


def drives_to_compare(settings: Settings, oils: Sequence[str] = ()) -> list[GearSet]:
    """One final drive for each oil. With none named: the oil of the settings, or else the usual three."""
    if not oils and any(key.lower().startswith(("oil", "custom_oil", "additive")) for key in settings):
        return [final_drive(settings)]
    return [_with_oil(settings, oil) for oil in oils or USUAL_OILS]


def _with_oil(settings: Settings, oil: str) -> GearSet:
    """The final drive on an oil such as "75W-90", "custom" or, with its additive, "TM-5-18+0.7%"."""
    name, plus, additive = oil.partition("+")
    with _errors_at(f"the additive of {oil[:60]!r}"):
        fraction = {"additive_fraction": to_si(additive, "1")} if plus else {}
    others = {key: value for key, value in settings.items() if key.lower() not in ("oil", *fraction)}
    return final_drive({**others, "oil": name.strip(), **fraction})


def given_oil_temperature(settings: Settings) -> float | None:
    """The checked `initial_oil_temperature`, if the settings have one."""
    return values_for(Hypoid, settings).get("initial_oil_temperature")


def _start_temperature(gears: GearSet, cycle: DutyCycle, air: float) -> float:
    own = gears.parameters.initial_oil_temperature
    if isinstance(gears, _WithStart) or own != Hypoid().initial_oil_temperature:
        return float(own)
    return air if cycle.ambient_temperatures is None else float(cycle.ambient_temperatures[0])


def life(
    gears: GearSet,
    cycle: DutyCycle,
    service: Service | None = None,
    *,
    initial_oil_temperature: float | str | None = None,
) -> Life:
    """The cycle repeats without a pause. A part of a lap counts in proportion.

    The oil starts at `initial_oil_temperature`; without it, at that of the gears if they were given one;
    and otherwise at the first temperature of the air.
    """
    service, hypoid = service or Service(), gears.parameters
    wear, air = hypoid.wear, service.ambient_temperature
    lap_distance = float(np.abs(cycle.speeds) @ cycle.durations) / hypoid.ratio * service.wheel_radius
    if lap_distance < 1e-3:
        raise InputError("the duty cycle covers no distance: its pinion hardly turns")
    laps = service.distance / lap_distance

    given = {} if initial_oil_temperature is None else {"initial_oil_temperature": initial_oil_temperature}
    start = given_oil_temperature(given) or _start_temperature(gears, cycle, air)
    warm_up = [run_lap(gears, cycle, air, start, wear.initial_wear)]
    settled = [settled_lap(gears, cycle, air, warm_up[0], 0.0)]
    for depth in _DEPTHS[1:].tolist():
        settled.append(settled_lap(gears, cycle, air, settled[-1], depth * wear.allowed_wear))
    by_depth = CubicSpline(_DEPTHS, [_figures(lap) for lap in settled])
    begun = wear.initial_wear / wear.allowed_wear
    usual = by_depth(min(begun, 1.0))

    steps = warm_up[0].steps
    while (
        steps < _MOST_WARM_UP_STEPS
        and len(warm_up) < laps
        and abs(warm_up[-1].end_temperature - usual[-1]) > SETTLED
    ):
        warm_up.append(run_lap(gears, cycle, air, warm_up[-1].end_temperature, wear.initial_wear))
        steps += warm_up[-1].steps
    # What the first laps, still warming up, wear and lose beyond as many settled ones.
    surplus = np.cumsum([np.zeros_like(usual), *(_figures(lap) - usual for lap in warm_up)], axis=0)

    def surplus_after(count: Array | float, figure: int) -> Array:
        return np.asarray(np.interp(count, np.arange(len(surplus)), surplus[:, figure]))

    counts = np.linspace(0.0, laps, _CURVE_POINTS)
    rates = by_depth(_FINE_DEPTHS)[:, 0] / wear.allowed_wear
    depths, laps_left = _depths(rates, begun, counts)
    lasting = np.linspace(0.0, laps_left if 0.0 < laps_left < math.inf else 1.0, _CURVE_POINTS)
    damages = _fatigue(gears, cycle, settled, np.minimum(_depths(rates, begun, lasting)[0], 1.0))
    mean_stress, exposure = _conditions(gears, cycle, settled[0])
    worn = depths * wear.allowed_wear + surplus_after(counts, 0)
    if 0.0 < laps_left < math.inf:
        laps_left = max(laps_left - float(surplus_after(laps_left, 0) / usual[0]), 0.0)
    along = by_depth(np.minimum(depths, 1.0))
    sums = cumulative_trapezoid(along, counts, axis=0)[-1]
    energy_in, energy_lost, outside = (float(sums[i] + surplus_after(laps, i)) for i in (1, 2, 3))
    peaks = np.max([_figures(lap) for lap in warm_up] + ([along[-1]] if len(warm_up) < laps else []), axis=0)
    additive = f" + {100 * hypoid.additive_fraction:g} %" if hypoid.additive_fraction else ""
    return Life(
        oil=OILS[hypoid.oil - 1] + additive,
        distances=counts * lap_distance,
        backlashes=wear.new_backlash + worn,
        used_life=float(worn[-1] / wear.allowed_wear),
        remaining_distance=laps_left * lap_distance,
        remaining_time=laps_left * float(cycle.durations.sum()),
        efficiency=1.0 - energy_lost / energy_in if energy_in else 1.0,
        energy_lost=energy_lost,
        start_temperature=start,
        peak_temperature=float(peaks[4]),
        peak_stress=float(peaks[5]),
        time_outside_map=outside,
        used_strength=float(peaks[5]) * gears.strength.per_static_limit,
        used_fatigue_life=float(trapezoid(_fatigue(gears, cycle, settled, np.minimum(depths, 1.0)), counts)),
        fatigue_distance=_laps_to_pitting(lasting, damages) * lap_distance,
        allowable_stress=1.0 / gears.strength.per_allowable_stress,
        mean_stress=mean_stress,
        exposure=exposure,
        extrapolated=_extrapolation(mean_stress, exposure)
        if wear.wear_intensity == Wear().wear_intensity
        else "",
    )


def _conditions(gears: GearSet, cycle: DutyCycle, lap: Lap) -> tuple[float, float]:
    """The mean stress and the exposure, to which wear is in proportion."""
    if not lap.bare_wear:
        return math.nan, math.nan
    turned = float(np.abs(cycle.speeds) @ cycle.durations)
    return lap.bare_wear / (gears.wear_rate * turned), lap.wear / lap.bare_wear


def _extrapolation(stress: float, exposure: float) -> str:
    ways = []
    if max(stress / _BUS_STRESS, _BUS_STRESS / stress) > _LIKE_THE_BUSES:
        ways.append(f"the mean stress is {stress / 1e6:.0f} MPa (buses: {_BUS_STRESS / 1e6:.0f})")
    if _BUS_EXPOSURE / exposure > _LIKE_THE_BUSES:
        ways.append(
            f"the film leaves {100 * exposure:.0f} % of the wear (buses: {100 * _BUS_EXPOSURE:.0f} %)"
        )
    return ", and ".join(ways)


def _laps_to_pitting(counts: Array, damages: Sequence[float]) -> float:
    """From Miner's sum of a lap after each count of laps. Past the last, it stays as it is."""
    sums = cumulative_trapezoid(damages, counts, initial=0)
    if sums[-1] >= 1.0:
        return float(np.interp(1.0, sums, counts))
    return float(counts[-1] + (1.0 - sums[-1]) / damages[-1]) if damages[-1] else math.inf


def _figures(lap: Lap) -> Array:
    sums = [lap.wear, lap.energy_in, lap.energy_lost, lap.time_outside_map]
    return np.array([*sums, lap.peak_temperature, lap.peak_stress, lap.end_temperature])


def _fatigue(gears: GearSet, cycle: DutyCycle, settled: Sequence[Lap], depths: Array) -> list[float]:
    """Miner's sum of a lap at each depth. It jumps at the allowable stress, so the stress is interpolated."""
    stresses = np.array([lap.stresses for lap in settled])
    heavy = stresses.max(axis=0) * gears.strength.per_allowable_stress > 1.0
    turned, by_depth = (
        (np.abs(cycle.speeds) * cycle.durations)[heavy],
        CubicSpline(_DEPTHS, stresses[:, heavy]),
    )
    return [_damage(gears, turned, by_depth(x)) for x in depths]


def _damage(gears: GearSet, turned: Array, stresses: Array) -> float:
    return float(turned @ np.asarray(fatigue_per_radian(gears.strength, vector(stresses))))


def _depths(rates: Array, begun: float, counts: Array) -> tuple[Array, float]:
    """The used life after each count of laps, and the laps until it is 1, from its rise in a lap."""
    if rates.min() <= 0.0:
        return np.full_like(counts, begun), math.inf if begun < 1.0 else 0.0
    from_new = cumulative_trapezoid(1.0 / rates, _FINE_DEPTHS, initial=0)
    before = float(np.interp(begun, _FINE_DEPTHS, from_new))
    left = float(from_new[-1]) - before
    beyond = max(begun - 1.0, 0.0) + np.maximum(counts - left, 0.0) * rates[-1]
    return np.interp(before + counts, from_new, _FINE_DEPTHS) + beyond, left
