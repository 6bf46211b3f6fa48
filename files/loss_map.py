"""Loss maps, as our table or as VECTO's .vtlm: one row for each point, on a grid or scattered."""

import math
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from ..models.hypoid.measured import LOSS, SPEED, TEMPERATURE, TORQUE
from ..models.hypoid.oil import HOTTEST
from ..models.hypoid.units import RPM, ZERO_CELSIUS
from .atomic import write_atomically
from .errors import InputError, _errors_at
from .scattered import on_a_grid
from .sheet_rules import (
    Column,
    read_versioned_sheet,
    speed_column,
    temperature_column,
    version_line,
)
from .sheets import Sheet, csv_text
from .tables._columns import column_name
from .tables.dialects import VECTO_MAP_HEADER
from .unchanged import read_once

LIMIT_BYTES = 2_000_000
UNSTATED_TEMPERATURE = 353.15
"""Labels a map that names none. With a single temperature, a map serves at all."""
_KIND = "loss map"
_AXES = (SPEED, TORQUE, TEMPERATURE)
_SPEEDS = "speed", "pinion_speed", "input_speed"
_TORQUES = "torque", "pinion_torque", "input_torque"
_LOSSES = "loss", "torque_loss", "loss_torque"


@dataclass(frozen=True, eq=False)
class LossMap:
    """Torque lost at the pinion, in SI units. Each axis rises strictly."""

    speeds: Column
    torques: Column
    """Negative in coast."""
    temperatures: Column
    losses: Column
    """By speed, torque and temperature."""
    notes: tuple[str, ...] = ()
    """Warnings: how the map differs from its file."""

    def __post_init__(self) -> None:
        for axis, points in zip(_AXES, self.axes, strict=True):
            if len(points) > axis.capacity:
                raise InputError(f"the map has {len(points)} {axis.name}s; at most {axis.capacity} fit")
        if self.losses.size > LOSS.capacity:
            raise InputError(f"the map has {self.losses.size} points; at most {LOSS.capacity} fit")

    @property
    def axes(self) -> tuple[Column, Column, Column]:
        return self.speeds, self.torques, self.temperatures

    def parameters(self) -> dict[str, float]:
        """The parameters of `HypoidDrive` that make it use this map, `loss_model` among them."""
        values: dict[str, float] = {"loss_model": 3}
        for axis, points in zip(_AXES, self.axes, strict=True):
            values[f"loss_map.{axis.name}_count"] = len(points)
        for axis, points in zip((*_AXES, LOSS), (*self.axes, self.losses.ravel()), strict=True):
            values |= {f"loss_map.{axis.name}[{i}]": x for i, x in enumerate(points.tolist(), 1)}
        return values

    def efficiencies(self, speeds: Column | None = None, torques: Column | None = None) -> Column:
        """Power out over power in, on the map's grid or another within it; 0 where all is lost."""
        speeds, torques = (
            self.speeds if speeds is None else speeds,
            self.torques if torques is None else torques,
        )
        losses = np.apply_along_axis(lambda along: np.interp(speeds, self.speeds, along), 0, self.losses)
        losses = np.apply_along_axis(lambda along: np.interp(torques, self.torques, along), 1, losses)
        torque = torques[:, None]
        power_out = np.where(torque > 0, np.maximum(torque - losses, 0.0), -torque)
        power_in = np.where(torque > 0, torque, losses - torque)
        return np.divide(power_out, power_in, out=np.zeros_like(power_in), where=power_in > 0)


@read_once
def read_loss_map(path: Path | str) -> LossMap:
    """Either format, told by its header. The rows may come in any order."""
    sheet = _by_position(read_versioned_sheet(path, _KIND, LIMIT_BYTES))
    speed, torque, loss = (column_name(sheet, *spellings) for spellings in (_SPEEDS, _TORQUES, _LOSSES))
    temperature = column_name(sheet, "temperature", "oil_temperature", required=False)
    is_vecto = (speed, loss) == ("input_speed", "torque_loss")  # whose speeds are in rpm by definition
    columns = {
        speed: sheet.column(speed, "rad/s", assumed="rpm") if is_vecto else speed_column(sheet, speed),
        torque: sheet.column(torque, "N.m"),
        temperature: temperature_column(sheet, temperature, HOTTEST)
        if temperature in sheet
        else np.full(len(sheet), UNSTATED_TEMPERATURE),
    }
    losses = sheet.column(loss, "N.m")
    sheet.require(speed, columns[speed] >= 0, "must not be negative; the map serves for reversing too")
    sheet.require(loss, losses >= 0, "must not be negative; a loss is positive in coast too")
    sheet.require(
        loss, np.abs([*columns.values(), losses]).max(axis=0) < 1e9, "a number in this row is too large"
    )
    _refuse_duplicates(sheet, columns)
    speeds, torques, kelvins = columns.values()
    axes = [np.unique(column) for column in columns.values()]
    if len(axes[1]) < 2 or axes[1][-1] <= 0:
        raise InputError(f"{path}, column {torque!r}: a map needs two torques or more, and a positive one")
    with _errors_at(path):
        if math.prod(map(len, axes)) == len(sheet):
            grid = losses[np.lexsort((kelvins, torques, speeds))].reshape([len(axis) for axis in axes])
        else:
            filled, grid, fit = on_a_grid(speeds, torques, kelvins, losses)
            sheet.note(f"the map is no full grid{_hole(axes, columns)}, so {fit}")
            axes = filled
        return LossMap(axes[0], axes[1], axes[2], grid, tuple(sheet.notes))


def _hole(axes: list[Column], columns: dict[str, Column]) -> str:
    """Of a grid that lacks only a few points, the first: a row may have been lost, or mistyped."""
    points = set(zip(*columns.values(), strict=True))
    if math.prod(map(len, axes)) > 1.5 * len(points):
        return ""
    speed, torque, _ = next(point for point in product(*axes) if point not in points)
    return f" (it lacks {speed / RPM:.6g} rpm at {torque:.6g} N.m)"


def _by_position(sheet: Sheet) -> Sheet:
    """VECTO takes the first three columns of a map whose names it does not know."""
    is_named = any(name in sheet for name in (*_SPEEDS, *_TORQUES, *_LOSSES))
    at_output = any("out" in name.lower() for name in sheet.names[:3])
    if sheet.path.suffix.lower() != ".vtlm" or len(sheet.names) < 3 or is_named or at_output:
        return sheet
    sheet.note(f"the columns {', '.join(sheet.names[:3])} are taken for input speed, input torque and loss")
    named = [
        (new, sheet.unit_taken(old, unit)[0])
        for old, new, unit in zip(
            sheet.names, ("input_speed", "input_torque", "torque_loss"), ("rpm", "N.m", "N.m"), strict=False
        )
    ]
    return sheet.with_headings(named + sheet.headings[3:])


def _refuse_duplicates(sheet: Sheet, columns: dict[str, Column]) -> None:
    row_of: dict[tuple[float, ...], int] = {}
    for row, point in enumerate(zip(*(column.tolist() for column in columns.values()), strict=True)):
        if (first := row_of.setdefault(point, row)) != row:
            place = sheet.place(row, list(columns)[1])
            raise InputError(f"{place}: a duplicate of the point in row {sheet.lines[first]}")


def write_loss_map(loss_map: LossMap, path: Path) -> list[Path]:
    """Write the format that the suffix names, and return the files written."""
    writers = {".csv": _write_csv, ".vtlm": _write_vecto}
    if path.suffix.lower() not in writers:
        raise InputError(f"cannot write {path}: a map's name must end in .csv or .vtlm")
    return writers[path.suffix.lower()](loss_map, path)


def _write_csv(loss_map: LossMap, path: Path) -> list[Path]:
    header = ("speed [rpm]", "torque [N.m]", "temperature [degC]", "loss [N.m]")
    points = product(loss_map.speeds / RPM, loss_map.torques, loss_map.temperatures - ZERO_CELSIUS)
    rows = [_rounded(*point, loss) for point, loss in zip(points, loss_map.losses.flat, strict=True)]
    write_atomically(path, version_line(_KIND) + csv_text(header, rows))
    return [path]


def _write_vecto(loss_map: LossMap, path: Path) -> list[Path]:
    """The format has no temperature: of several, each gets a file, as `axle_80C.vtlm` for `axle.vtlm`."""
    paths = [path]
    if len(loss_map.temperatures) > 1:
        paths = [
            path.with_stem(f"{path.stem}_{t:.12g}C") for t in _rounded(*loss_map.temperatures - ZERO_CELSIUS)
        ]
    for k, target in enumerate(paths):
        points = product(loss_map.speeds / RPM, loss_map.torques)
        rows = [
            _rounded(*point, loss) for point, loss in zip(points, loss_map.losses[..., k].flat, strict=True)
        ]
        write_atomically(target, csv_text(VECTO_MAP_HEADER, rows))
    return paths


def _rounded(*numbers: float) -> list[float]:
    """Without the noise that a change of unit leaves."""
    return [round(float(number), 9) + 0.0 for number in numbers]
