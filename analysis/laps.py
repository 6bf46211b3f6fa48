"""Laps of a duty cycle on the FMU's own model, with the wear held still."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..files.duty_cycle import DutyCycle
from ..files.errors import InputError
from ..models.hypoid import gear_set
from ..models.hypoid.gear_set import Condition, Duty, GearSet
from ..models.hypoid.heat import conductance
from ..models.hypoid.oil import COLDEST, HOTTEST
from ..models.hypoid.units import ZERO_CELSIUS
from ..models.hypoid.wear import exposure

_SHORTEST_STEP = 1.0
"""In s, unless a row is shorter. It is `HypoidDrive`'s own."""
_WARMING_IN_A_STEP = 0.1
"""In K. Steps grow as the temperature settles."""
_MOST_STEPS_IN_A_ROW = 10_000
"""A row that takes more has long settled, and only dithers about its steady temperature."""
SETTLED = 0.15
"""In K from the temperature that repeats."""
_MOST_TRIALS = 30


@dataclass(frozen=True)
class Lap:
    start_temperature: float
    end_temperature: float
    peak_temperature: float
    peak_stress: float
    wear: float
    energy_in: float
    energy_lost: float
    time_outside_map: float
    cooling: float
    """The share of a disturbance in temperature that cooling alone removes in the lap."""
    steps: int
    stresses: Sequence[float] = ()
    """σ_H in each row."""
    bare_wear: float = 0.0
    """The wear, had the asperities borne all the load."""


def run_lap(gears: GearSet, cycle: DutyCycle, ambient: float, temperature: float, wear: float) -> Lap:
    """`ambient` holds where the cycle gives no air temperature."""
    ratio, housing = gears.parameters.ratio, gears.parameters.housing
    air = cycle.ambient_temperatures
    columns = (cycle.durations, cycle.speeds, cycle.torques, np.array(ambient) if air is None else air)
    start = peak_temperature = temperature
    worn = bare = energy_in = energy_lost = outside = decay = 0.0
    steps, stresses = 0, array("d")
    for row in np.broadcast(*columns):
        left, speed, torque, outdoors = map(float, row)
        ring_speed, work, cooling = speed / ratio, torque * speed, conductance(housing, abs(speed) / ratio)
        decay += left * cooling / housing.heat_capacity
        last_step = steps + _MOST_STEPS_IN_A_ROW
        stress = 0.0
        while left > 0.0:
            condition = Condition(temperature, wear)
            lost = gear_set.loss(gears, condition, torque, ring_speed)
            heat = gear_set.torque_lost(gears, lost, torque, ring_speed) * abs(speed)
            rate = abs(heat - cooling * (temperature - outdoors)) / housing.heat_capacity
            h = left
            if rate * left > _WARMING_IN_A_STEP and steps < last_step:
                h = min(left, max(_SHORTEST_STEP, _WARMING_IN_A_STEP / rate))
            condition, seen = gear_set.advance(
                gears, condition, lost, Duty(torque, ring_speed, heat, outdoors), h
            )
            temperature, left, steps = condition.oil_temperature, left - h, steps + 1
            worn += condition.wear - wear
            bare += (condition.wear - wear) / exposure(lost.friction.asperity_share)
            energy_in += h * max(work, heat + max(-work, 0.0))
            energy_lost += h * heat
            outside += seen.time_outside_map
            peak_temperature, stress = max(peak_temperature, temperature), max(stress, seen.contact_stress)
        stresses.append(stress)
    return Lap(
        start, temperature, peak_temperature, max(stresses), worn, energy_in, energy_lost, outside,
        -math.expm1(-decay), steps, stresses, bare,
    )  # fmt: skip


def settled_lap(gears: GearSet, cycle: DutyCycle, ambient: float, guess: Lap, wear: float) -> Lap:
    """The lap that ends at the temperature at which it began, by the secant method."""
    lap = run_lap(gears, cycle, ambient, guess.end_temperature, wear)
    slope = lap.cooling
    for _ in range(_MOST_TRIALS):
        rise = lap.end_temperature - lap.start_temperature
        if abs(rise) <= SETTLED * slope:
            if lap.peak_temperature > HOTTEST:
                break
            return lap
        start = min(max(lap.start_temperature + rise / max(slope, 1e-300), COLDEST), HOTTEST)
        if start == lap.start_temperature:
            break
        previous, lap = lap, run_lap(gears, cycle, ambient, start, wear)
        secant = (rise - (lap.end_temperature - start)) / (start - previous.start_temperature)
        slope = secant if secant > 0.0 else lap.cooling
    if max(lap.peak_temperature, lap.start_temperature) < HOTTEST:
        raise InputError("the oil's temperature does not settle on this duty cycle; check heat_capacity")
    raise InputError(
        f"the oil passes {HOTTEST - ZERO_CELSIUS:g} °C on this duty cycle, where the model ends: "
        "check the cycle's units, still_air_cooling and airflow_cooling"
    )
