"""Loss maps, as our CSV or as VECTO's .vtlm: one row for each point of a full grid."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from ..models.hypoid.measured import LOSS, SPEED, TEMPERATURE, TORQUE
from ..models.hypoid.oil import HOTTEST
from ..models.hypoid.units import RPM, ZERO_CELSIUS
from .atomic import write_atomically
from .errors import InputError
from .sheet_rules import (
    Column,
    column_name,
    read_versioned_sheet,
    require,
    speed_column,
    temperature_column,
    version_line,
)
from .sheets import Sheet, csv_text

LIMIT_BYTES = 2_000_000
UNSTATED_TEMPERATURE = 353.15
"""Labels a map that names none. With a single temperature, a map serves at all."""
_KIND = "loss map"
_AXES = (SPEED, TORQUE, TEMPERATURE)
_VECTO_HEADER = ("Input Speed [rpm]", "Input Torque [Nm]", "Torque Loss [Nm]")


@dataclass(frozen=True, eq=False)
class LossMap:
    """Torque lost at the pinion, in SI units. Each axis rises strictly."""

    speeds: Column
    torques: Column
    """Negative in coast."""
    temperatures: Column
    losses: Column
    """By speed, torque and temperature."""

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


def read_loss_map(path: Path | str) -> LossMap:
    """Either format, told by its header. The rows may come in any order."""
    sheet = read_versioned_sheet(path, _KIND, LIMIT_BYTES)
    if len(sheet) > LOSS.capacity:
        raise InputError(f"{path} has {len(sheet)} points; at most {LOSS.capacity} fit")
    speed = column_name(sheet, "speed", "pinion_speed", "input_speed")
    torque = column_name(sheet, "torque", "pinion_torque", "input_torque")
    temperature = column_name(sheet, "temperature", "oil_temperature", required=False)
    loss = column_name(sheet, "loss", "torque_loss", "loss_torque")
    is_vecto = (speed, loss) == ("input_speed", "torque_loss")  # whose speeds are in rpm by definition
    columns = {
        speed: sheet.column(speed, "rad/s", assumed="rpm") if is_vecto else speed_column(sheet, speed),
        torque: sheet.column(torque, "N.m"),
        temperature: temperature_column(sheet, temperature, HOTTEST)
        if temperature in sheet
        else np.full(len(sheet), UNSTATED_TEMPERATURE),
    }
    losses = sheet.column(loss, "N.m")
    require(sheet, speed, columns[speed] >= 0, "must not be negative; the map serves for reversing too")
    require(sheet, loss, losses >= 0, "must not be negative; a loss is positive in coast too")
    axes, rows = _grid(sheet, columns)
    if len(axes[1]) < 2 or axes[1][-1] <= 0:
        raise InputError(f"{path}, column {torque!r}: a map needs two torques or more, and a positive one")
    try:
        return LossMap(axes[0], axes[1], axes[2], losses[rows].reshape([len(axis) for axis in axes]))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _grid(sheet: Sheet, columns: dict[str, Column]) -> tuple[list[Column], list[int]]:
    """The axes, and the row of each point, with the last axis running fastest."""
    names = list(columns)
    row_of: dict[tuple[float, ...], int] = {}
    for row, point in enumerate(zip(*(column.tolist() for column in columns.values()), strict=True)):
        if (first := row_of.setdefault(point, row)) != row:
            raise InputError(
                f"{sheet.place(row, names[1])}: a duplicate of the point in row {sheet.lines[first]}"
            )
    axes = [np.unique(column) for column in columns.values()]
    rows = []
    for point in product(*(axis.tolist() for axis in axes)):
        if point not in row_of:
            raise _hole(sheet, columns, dict(zip(names, point, strict=True)))
        rows.append(row_of[point])
    return axes, rows


def _hole(sheet: Sheet, columns: dict[str, Column], missing: dict[str, float]) -> InputError:
    """Names the row nearest to the missing point, or the row of a stray value that made the hole."""
    holders = {name: np.flatnonzero(columns[name] == x) for name, x in missing.items() if name in sheet}
    point = ", ".join(
        f"{name} {sheet.column(name)[rows[0]]:.10g} {sheet.unit_of(name)}".strip()
        for name, rows in holders.items()
    )
    strays = [
        (int(firsts[counts.argmin()]), name)
        for name in holders
        for _, firsts, counts in [np.unique(columns[name], return_index=True, return_counts=True)]
        if counts.min() == 1 and np.median(counts) > 2
    ]
    if strays:
        place = f"{sheet.place(*strays[0])}: no other row has this value, so"
    else:
        row = int(np.sum([columns[name] == x for name, x in missing.items()], axis=0).argmax())
        differing = next(name for name in holders if columns[name][row] != missing[name])
        place = f"{sheet.place(row, differing)}: near here"
    return InputError(f"{place} the grid has a hole: no row has {point}")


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
        write_atomically(target, csv_text(_VECTO_HEADER, rows))
    return paths


def _rounded(*numbers: float) -> list[float]:
    """Without the noise that a change of unit leaves."""
    return [round(float(number), 9) + 0.0 for number in numbers]
