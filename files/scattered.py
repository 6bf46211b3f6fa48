"""Losses at scattered points, put on a grid: linear over Delaunay triangles, as VECTO reads them."""

from math import isqrt

import numpy as np

from ..models.hypoid.measured import LOSS, SPEED, TEMPERATURE, TORQUE
from .errors import InputError
from .sheet_rules import Column

MOST_POINTS = 20_000
_TEMPERATURE_GAP, _TEMPERATURE_SPREAD = 3.0, 10.0
"""In kelvins. A rig holds a temperature only roughly: readings this close are one level, if all are."""


def on_a_grid(
    speeds: Column, torques: Column, kelvins: Column, losses: Column, unit: str = "N.m"
) -> tuple[list[Column], Column, str]:
    """The three axes, the losses over them, and a line on how well they fit."""
    from scipy.interpolate import RegularGridInterpolator

    if len(losses) > MOST_POINTS:
        raise InputError(f"the map has {len(losses)} scattered points; the limit is {MOST_POINTS}")
    levels = _levels(kelvins)
    axes = _axes(speeds, torques, LOSS.capacity // len(levels))
    points, nodes = np.column_stack([speeds, torques]), np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    layers, outside = zip(*(_layer(points[rows], losses[rows], nodes) for rows in levels), strict=True)
    worst = max(
        np.abs(RegularGridInterpolator(axes, layer)(points[rows]) - losses[rows]).max()
        for layer, rows in zip(layers, levels, strict=True)
    )
    fit = (
        f"its {len(losses)} points are interpolated onto {len(axes[0])} speeds and {len(axes[1])} torques, "
        f"which meet them within {round(worst, 9):.2g} {unit}; "
        f"{np.mean(outside):.0%} of that grid is extrapolated"
    )
    return [*axes, np.array([kelvins[rows].mean() for rows in levels])], np.stack(layers, axis=-1), fit


def _levels(kelvins: Column) -> list[np.ndarray]:
    """The rows of each temperature."""
    order = np.argsort(kelvins)
    levels = np.split(order, np.flatnonzero(np.diff(kelvins[order]) > _TEMPERATURE_GAP) + 1)
    if len(levels) > TEMPERATURE.capacity or any(
        np.ptp(kelvins[rows]) > _TEMPERATURE_SPREAD for rows in levels
    ):
        raise InputError(
            f"its temperatures do not fall into {TEMPERATURE.capacity} levels or fewer; "
            "`axlefmu fit hypoid` takes points at any temperature"
        )
    return levels


def _axes(speeds: Column, torques: Column, room: int) -> list[Column]:
    """Every speed and torque of the points if they fit, or else some, spread as the points are."""
    idle = [0.0] * int(torques.min() < 0 < torques.max())  # where the loss has its kink
    along, across = np.unique(speeds), np.union1d(torques, idle)
    count = min(len(along), SPEED.capacity, max(isqrt(room), room // min(len(across), TORQUE.capacity)))
    most = min(TORQUE.capacity, room // count)
    return [_some(along, count), across if len(across) <= most else np.union1d(_some(across, most - 1), idle)]


def _some(values: Column, count: int) -> Column:
    return values[np.linspace(0, len(values) - 1, count).round().astype(np.intp)]


def _layer(points: Column, losses: Column, nodes: Column) -> tuple[Column, float]:
    """The losses at the nodes, and the share of those that lie beyond the points."""
    from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
    from scipy.spatial import QhullError

    try:
        if len(points) < 3 or not np.ptp(points, axis=0).all():
            raise QhullError
        within = LinearNDInterpolator(points, losses, rescale=True)(nodes)
    except QhullError:
        raise InputError("at each temperature it needs three points that are not in one line") from None

    def terms(at: Column) -> Column:
        return np.stack([np.ones_like(at[..., 0]), at[..., 0], np.abs(at[..., 1])], axis=-1)

    # Beyond the points, the nearest one's loss goes on with the whole map's slopes in speed and load.
    slopes = np.linalg.lstsq(terms(points), losses, rcond=None)[0]
    nearest = NearestNDInterpolator(points, losses - terms(points) @ slopes, rescale=True)
    beyond = nearest(nodes) + terms(nodes) @ slopes
    return np.maximum(np.where(np.isnan(within), beyond, within), 0.0), float(np.isnan(within).mean())
