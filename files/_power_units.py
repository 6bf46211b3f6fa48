"""What a dynamometer gives: an engine's torque curve, and a motor's efficiency map."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..models.car.power_unit import _CURVE_POINTS
from .errors import InputError
from .scattered import on_a_grid
from .sheet_rules import Column, speed_column
from .sheets import Sheet, read_sheet
from .tables._columns import column_name
from .unchanged import read_once

LIMIT_BYTES = 10_000_000
_LARGEST = 1e9
_SPEEDS = "speed", "engine_speed", "motor_speed", "n", "rpm"
_TORQUES = "torque", "engine_torque", "motor_torque", "full_load_torque"
_LOSSES = "loss", "power_loss"
_SCATTER = 0.2
"""Of the peak torque. Readings at one speed that differ by more are not one curve."""


@dataclass(frozen=True)
class Points:
    """The lists of one table of a model, by their names, and warnings."""

    lists: dict[str, list[float]]
    notes: tuple[str, ...]


def _sheet(path: Path | str) -> Sheet:
    try:
        return read_sheet(path, LIMIT_BYTES)
    except InputError as error:
        if not Path(path).is_file():
            raise
        raise InputError(f"{error}. A curve or a map has a row for each point, and is no matrix") from None


def _in_si(sheet: Sheet, name: str, unit: str, other: str, gaps: bool = False) -> Column:
    """Dynamometers often write in the `other` unit, which would look plausible."""
    values = sheet.column(name, unit, gaps=gaps)
    if not sheet.reading(name, unit)[0]:
        sheet.note(f'{name!r} has no unit and is taken in {unit}: write "{name} [{unit}]" or "[{other}]"')
    return values


def _speeds_and_torques(sheet: Sheet) -> tuple[Column, Column]:
    speed, torque = column_name(sheet, *_SPEEDS), column_name(sheet, *_TORQUES)
    speeds, torques = speed_column(sheet, speed), _in_si(sheet, torque, "N.m", "lb-ft")
    sheet.require(speed, speeds >= 0, "must not be negative")
    sheet.require(
        speed, np.abs([speeds, torques]).max(axis=0) < _LARGEST, "a number in this row is too large"
    )
    return speeds, torques


@read_once
def read_torque_curve(path: Path | str) -> Points:
    """Rows in any order. Readings at one speed are averaged, and so are neighbours if there are too many."""
    sheet = _sheet(path)
    speeds, torques = _speeds_and_torques(sheet)
    torque = column_name(sheet, *_TORQUES)
    sheet.require(torque, torques >= 0, "must not be negative: give the pull at full pedal alone")
    levels, groups = np.unique(speeds, return_inverse=True)
    if len(levels) > _CURVE_POINTS:
        bins = np.minimum((speeds - levels[0]) / np.ptp(levels) * _CURVE_POINTS, _CURVE_POINTS - 1)
        groups = np.unique(bins.astype(int), return_inverse=True)[1]
    counts = np.bincount(groups)
    mean_speeds, mean_torques = (np.bincount(groups, column) / counts for column in (speeds, torques))
    sheet.require(
        torque,
        np.abs(torques - mean_torques[groups]) <= _SCATTER / 2 * torques.max(),
        "far from the other readings at this speed: give one pull at full pedal, with no part loads",
    )
    if len(counts) < len(sheet):
        sheet.note(f"its {len(sheet)} readings are averaged into {len(counts)} points")
    return Points({"speed": mean_speeds.tolist(), "torque": mean_torques.tolist()}, tuple(sheet.notes))


@read_once
def read_efficiency_map(path: Path | str) -> Points:
    """A row for each point, with an efficiency or a loss. It gives losses, which interpolate better."""
    sheet = _sheet(path)
    speeds, torques = _speeds_and_torques(sheet)
    losses = _losses(sheet, speeds * torques)
    speeds, torques, losses = (column[np.isfinite(losses)] for column in (speeds, torques, losses))
    if not (torques > 0).any():
        raise InputError(f"{path}: it has no point with a positive torque and a known loss")
    points, groups = np.unique(np.column_stack([speeds, torques]), axis=0, return_inverse=True)
    if len(points) < len(losses):
        sheet.note("it repeats some points, whose losses are averaged")
    losses = np.bincount(groups.ravel(), losses) / np.bincount(groups.ravel())
    points, losses = _down_to_rest(points, losses)
    try:
        axes, grid, fit = on_a_grid(points[:, 0], points[:, 1], np.zeros_like(losses), losses, unit="W")
    except InputError as error:
        raise InputError(f"{path}: {error}".replace("at each temperature ", "")) from None
    if len(axes[0]) < len(np.unique(points[:, 0])) or len(axes[1]) < len(np.unique(points[:, 1])):
        sheet.note(f"the map is too fine to keep, so {fit}")
    lists = {"speed": axes[0].tolist(), "torque": axes[1].tolist(), "loss": grid.ravel().tolist()}
    return Points(lists, tuple(sheet.notes))


def _losses(sheet: Sheet, powers: Column) -> Column:
    """NaN where the file does not tell: in an empty cell, and at an efficiency where no power passes."""
    name = column_name(sheet, "efficiency", "eta", *_LOSSES)
    if name in _LOSSES:
        losses = _in_si(sheet, name, "W", "kW", gaps=True)
        sheet.require(name, ~(losses < 0) & ~(losses > _LARGEST), f"must be from 0 to {_LARGEST:g} W")
        return losses
    shares = sheet.column(name, "1", gaps=True)
    allowed = f'must be from 0 to 1; for per cent, write "{name} [%]"'
    sheet.require(name, ~(shares < 0) & ~(shares > 1), allowed)
    if 0 < np.nanmax(shares, initial=0) <= 0.01:
        raise InputError(f"{sheet.path}, column {name!r}: no efficiency is above 1 %; are they shares of 1?")
    # Maps put 0 at the points that the motor cannot reach.
    shares = np.where((shares > 1 / _LARGEST) & (powers != 0), shares, np.nan)
    return np.where(powers > 0, powers / shares - powers, powers * (shares - 1))


def _down_to_rest(points: Column, losses: Column) -> tuple[Column, Column]:
    """With points at no torque and no speed, where an efficiency cannot be measured.

    Each speed idles at the loss of its least torque. At rest that of the slowest points remains, less their
    idling: it is the copper's.
    """
    speeds, torques = points.T
    if not (torques == 0).any():
        by_size = np.lexsort((np.abs(torques), speeds))
        first = by_size[np.unique(speeds[by_size], return_index=True)[1]]
        idle = first[np.abs(torques[first]) <= 2 * np.abs(torques).min()]
        points, losses = np.vstack([points, points[idle] * [1, 0]]), np.append(losses, losses[idle])
    if speeds.min() > 0:
        slow = points[:, 0] <= 1.05 * speeds.min()
        at_rest = losses[slow] - losses[slow][np.abs(points[slow, 1]).argmin()]
        points, losses = np.vstack([points, points[slow] * [0, 1]]), np.append(losses, np.maximum(at_rest, 0))
    return points, losses
