"""The hypoid paper's two axles: what it publishes of them, and how we assume that they ran."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...files.duty_cycle import DutyCycle
from ...models.hypoid.units import RPM
from ..hypoid import Settings, final_drive
from ..life import Life, Service, life


@dataclass(frozen=True)
class Column:
    """Of the paper's tables 3 to 5. Stresses are in MPa, and the life in hours."""

    elasticity_factor: float
    contact_ratio_factor: float
    dynamic_factor: float
    mean_pressure: float
    peak_pressure: float
    wear_intensity: float
    life: float


@dataclass(frozen=True)
class PublishedAxle:
    name: str
    settings: Settings
    plain: Column
    additive: Column
    pinion_speed: float
    """Assumed."""


ZONE_FACTOR = 2.5
LOAD_FACTORS = 1.1 * 1.1 * 1.2
"""K_A·K_Hα·K_Hβ."""
FRACTIONS = (0.0, 0.001, 0.003, 0.005, 0.007, 0.009, 0.01)
"""Of additive, as tested."""
BEST_FRACTION = 0.007
BACKLASH_GROWTH = ((0.0, 28), (0.0, 29), (0.007, 16), (0.007, 15))
"""Each bus's additive, and its growth of backlash in µm over 50 000 km."""
RIG_LOADS = (100.0, 300.0, 500.0, 700.0, 900.0)
RIG_SPEEDS = tuple(rpm * RPM for rpm in range(500, 3001, 500))

BUS_TORQUE, BUS_ROAD_SPEED, BUS_WHEEL_RADIUS = 800.0, 60 / 3.6, 0.5
BUS_HOUSING = {"heat_capacity": 40_000, "still_air_cooling": 20, "airflow_cooling": 55}
BUS = PublishedAxle(
    "Bus",
    {
        "ratio": 3.5,
        "face_width": 0.035,
        "pinion_diameter": 0.0897,
        "cone_distance": 0.1532,
        "pinion_pitch_angle": np.radians(17),
        **BUS_HOUSING,
    },
    Column(167, 0.97, 1.4, 1208, 1626, 1.22e-8, 30157),
    Column(165, 0.86, 1.1, 1096, 1446, 0.78e-8, 52664),
    3.5 * BUS_ROAD_SPEED / BUS_WHEEL_RADIUS,
)
RIG = PublishedAxle(
    "Rig",
    {
        "ratio": 4.1,
        "face_width": 0.035,
        "pinion_diameter": 0.058,
        "cone_distance": 0.112,
        "pinion_pitch_angle": np.radians(15),
        "airflow_cooling": 0,
    },
    Column(167, 0.97, 1.4, 192, 257, 1.27e-8, 134008),
    Column(165, 0.88, 1.08, 175, 242, 0.81e-8, 242444),
    1500 * RPM,
)


def steady_life(axle: PublishedAxle, additive_fraction: float, torque: float, pinion_speed: float) -> Life:
    """50 000 km at one operating point, in air of 20 °C."""
    gears = final_drive({**axle.settings, "additive_fraction": additive_fraction})
    hour = DutyCycle(np.array([3600.0]), np.array([pinion_speed]), np.array([torque]))
    return life(gears, hour, Service(wheel_radius=BUS_WHEEL_RADIUS))


@cache
def bus_life(additive_fraction: float) -> Life:
    return steady_life(BUS, additive_fraction, BUS_TORQUE, BUS.pinion_speed)
