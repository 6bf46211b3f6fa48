"""The FMU's friction beside the solver of film and asperities, over the whole range of a car's axle."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...models.hypoid.teeth import drive_efficiency
from ...models.hypoid.units import RPM, ZERO_CELSIUS
from ..contact import FEWEST_CELLS
from ..hypoid import OperatingPoint, Settings, final_drive, loss_at
from ..mixed import mixed_contact
from .axles import RIG

TORQUES, RPMS, CELSIUS = (20, 70, 250, 1000), (100, 400, 1500, 6000), (20, 55, 85, 120)
AXLES: dict[str, Settings] = {
    "The default axle, to which the law was fitted": {},
    "The rig's gears with 0.25 µm of roughness, on 75W-90": {
        **RIG.settings,
        "roughness": 0.25e-6,
        "oil": "75W-90",
    },
}


@dataclass(frozen=True)
class Agreement:
    rms: float
    worst: float
    """Both of the mesh's efficiency in drive, in points."""
    lowest: float
    highest: float
    """The FMU's friction coefficient over the solver's, less 1."""


def grid() -> list[OperatingPoint]:
    return [OperatingPoint(t, n * RPM, c + ZERO_CELSIUS) for t, n, c in product(TORQUES, RPMS, CELSIUS)]


def agreement(settings: Settings, points: Iterable[OperatingPoint]) -> Agreement:
    gears, misses, ratios = final_drive(settings), [], []
    for point in points:
        quick = loss_at(gears, point).friction.coefficient
        solved = mixed_contact(gears, point, FEWEST_CELLS).friction_coefficient
        misses.append(100 * abs(drive_efficiency(gears.teeth, quick) - drive_efficiency(gears.teeth, solved)))
        ratios.append(quick / solved - 1.0)
    return Agreement(float(np.sqrt(np.mean(np.square(misses)))), max(misses), min(ratios), max(ratios))
