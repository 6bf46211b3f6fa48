"""The model's losses as a map."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..files.errors import InputError
from ..files.loss_map import LossMap
from ..models.hypoid.gear_set import GearSet
from ..models.hypoid.units import RPM, ZERO_CELSIUS
from .hypoid import OperatingPoint, torque_lost_at

TOP_SPEED, TOP_TORQUE = 7000 * RPM, 1000.0
TEMPERATURES = tuple(ZERO_CELSIUS + celsius for celsius in (-30, -10, 5, 20, 40, 60, 90, 130))
# The points crowd where the loss bends most: slow, lightly loaded and cold.
_SPEED_SHARES = np.array([0, 1, 3, 7, 15, 30, 50, 75, 100, 150, 200, 275, 350]) / 350
_TORQUE_SHARES = np.array([0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0])


def compute_loss_map(
    gears: GearSet,
    top_speed: float = TOP_SPEED,
    top_torque: float = TOP_TORQUE,
    temperatures: Sequence[float] = TEMPERATURES,
) -> LossMap:
    """13 pinion speeds from rest, by 19 torques in drive and in coast, by up to 8 oil temperatures."""
    if not (top_speed >= RPM and top_torque >= 0.01):
        raise InputError("a map must reach at least 1 rpm and 0.01 N.m")
    speeds = top_speed * _SPEED_SHARES
    torques = top_torque * np.concatenate([-_TORQUE_SHARES[::-1], [0.0], _TORQUE_SHARES])
    kelvin = np.unique(np.round(temperatures, 6))
    points = product(speeds.tolist(), torques.tolist(), kelvin.tolist())
    losses = [torque_lost_at(gears, OperatingPoint(torque, speed, oil)) for speed, torque, oil in points]
    return LossMap(speeds, torques, kelvin, np.reshape(losses, (len(speeds), len(torques), len(kelvin))))
