"""Duty cycles: what the pinion does, row by row."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .errors import InputError
from .sheet_rules import Column, read_versioned_sheet, speed_column, temperature_column
from .sheets import LIMIT_BYTES, Sheet
from .tables._columns import column_name
from .tables._sampling import take_as_steps
from .tables.clocks import durations_in, times_in

FASTEST, STRONGEST, LONGEST = 1e5, 1e8, 1e10
"""In rad/s, N·m and s: past any axle, and short of overflow."""
HOTTEST_AIR = 473.15
_EVEN_SHARE = 0.9
"""A recording is evenly sampled if this share of its intervals is within a tenth of their median."""


@dataclass(frozen=True, eq=False)
class DutyCycle:
    """Each row holds for its duration. SI units."""

    durations: Column
    speeds: Column
    """Of the pinion."""
    torques: Column
    """Through the mesh, at the pinion."""
    ambient_temperatures: Column | None = None
    notes: tuple[str, ...] = ()
    """Warnings: what the file holds that was not used."""


def read_duty_cycle(path: Path | str) -> DutyCycle:
    """A table of durations, or a recording whose rows hold from one time to the next."""
    sheet = read_versioned_sheet(path, "duty cycle", LIMIT_BYTES)
    clock = column_name(sheet, "duration", "time")
    speed = column_name(sheet, "speed", "pinion_speed", "input_speed")
    torque = column_name(sheet, "torque", "pinion_torque", "input_torque", "mesh_torque", "drive_torque")
    ambient = column_name(sheet, "ambient_temperature", "air_temperature", "ambient", required=False)
    seconds, speeds, torques = (
        durations_in(sheet, clock) if clock == "duration" else times_in(sheet, clock).seconds,
        speed_column(sheet, speed),
        sheet.column(torque, "N.m"),
    )
    air = temperature_column(sheet, ambient, HOTTEST_AIR) if ambient in sheet else None
    sheet.require(speed, np.abs(speeds) <= FASTEST, f"must be within ±{FASTEST:g} rad/s")
    sheet.require(torque, np.abs(torques) <= STRONGEST, f"must be within ±{STRONGEST:g} N.m")
    sheet.require(clock, np.abs(seconds) <= LONGEST, f"must be within {LONGEST:g} s")
    if clock == "duration":
        sheet.require(clock, seconds > 0, "must be above 0")
        return DutyCycle(seconds, speeds, torques, air, tuple(sheet.notes))
    durations = _intervals(sheet, seconds, speeds)
    rows = np.flatnonzero(durations)  # the row before a step lasts no time
    return DutyCycle(
        durations[rows], speeds[rows], torques[rows], None if air is None else air[rows], tuple(sheet.notes)
    )


def _intervals(sheet: Sheet, times: Column, speeds: Column) -> Column:
    if times[0] == times[-1]:
        raise InputError(
            f"{sheet.place(0, 'time')}: a second row, at a later time, must say when the cycle ends"
        )
    intervals = np.diff(times)
    sheet.require("time", np.append(True, intervals >= 0), "earlier than the time in the row before")
    take_as_steps(sheet, "time", times)
    usual = np.median(lasting := intervals[intervals > 0])
    if np.mean(np.abs(lasting / usual - 1.0) < 0.1) >= _EVEN_SHARE:
        # A pause is no hole while the car stands.
        whole = (intervals < 1.5 * usual) | (speeds[:-1] == 0)
        cause = f"a hole: rows are missing before this one, as the others are {usual:g} s apart"
        sheet.require("time", np.append(True, whole), f"{cause}. If it is meant, give durations instead")
    return intervals
