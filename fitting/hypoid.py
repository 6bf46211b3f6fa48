"""The hypoid's drag and its mesh's friction, from a rig's losses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from .._settings.keys import Given, model_values
from .._settings.values import ValuesFile
from ..analysis.hypoid import OperatingPoint, filled, final_drive
from ..analysis.vectors import Array, Rows, vector
from ..files.errors import InputError
from ..files.loss_map import UNSTATED_TEMPERATURE
from ..models.hypoid import gear_set
from ..models.hypoid.drag import Drag, sized
from ..models.hypoid.gear_set import Condition, GearSet, Hypoid
from ..models.hypoid.parameters import PHYSICAL
from ..models.hypoid.units import ZERO_CELSIUS
from ..models.variables import variables_of
from .columns import Columns, Files, read_tables, remarks
from .losses import read_losses
from .procedure import Progress, Task, View, carry_out, highest, require_points
from .result import Fit, Quantity
from .solver import Order, Problem, Unknown, Values

_MODEL = "HypoidDrive"
_DRAG = {"seal_torque": 50.0, "bearing_torque": 50.0, "churning_torque": 1000.0}
"""The most that is plausible, in N·m: well past a heavy truck's."""
_MESH = ("boundary_friction", "roughness", "bearing_efficiency")
_ONE_TEMPERATURE = 15.0
"""In K. Within such a span the oil's viscosity changes less than twofold."""


def fit_hypoid(
    data: Files,
    settings: Mapping[str, Any] | None = None,
    *,
    values_files: Iterable[Path | str] = (),
    columns: Columns = None,
    temperature: float | str | None = None,
    progress: Progress | None = None,
) -> Fit:
    """What `settings` and the files give is kept. `temperature` is the oil's, where a table has none."""
    given = model_values(_MODEL, settings, values_files)
    names = {variable.name for variable in variables_of(Hypoid)}
    hypoid = final_drive({name: x for name, x in given.values.items() if name in names}).parameters
    if hypoid.loss_model != PHYSICAL:
        raise InputError("only the physical loss_model can be fitted: leave loss_model and the map out")
    sheets = read_tables(data, columns)
    tables = [
        read_losses(sheet, hypoid.ratio, "ratio" in given.values, temperature is not None) for sheet in sheets
    ]
    notes, warnings, kept = (
        [table.reading for table in tables],
        [*given.notes, *remarks(sheets)],
        dict(given.values),
    )
    if hypoid.oil != Hypoid().oil:
        kept["oil"] = hypoid.oil
    if "ratio" not in kept and any(table.uses_ratio for table in tables):
        kept["ratio"] = hypoid.ratio
        warnings.append(f"the data are by wheel, and the ratio is taken as {hypoid.ratio:g}: set yours")
    elif "ratio" not in kept:
        notes.append(f"the values hold for the default ratio of {hypoid.ratio:g}, unless you set yours")

    usual = filled(
        OperatingPoint, {"temperature": UNSTATED_TEMPERATURE if temperature is None else temperature}
    )
    unstated = [table.temperatures is None for table in tables]
    if temperature is None and any(unstated):
        warnings.append("the data name no oil temperature, so 80 °C is taken: give --temperature")
    elif temperature is not None and not any(unstated):
        raise InputError("the data have their own temperature: leave --temperature out")
    oils = [usual.temperature if table.temperatures is None else table.temperatures for table in tables]
    points = np.hstack(
        [np.broadcast_arrays(t.speeds, t.torques, t.losses, oil) for t, oil in zip(tables, oils, strict=True)]
    )
    if not (counted := points[2] > 0).all():
        notes.append(f"{(~counted).sum()} rows with no loss at standstill are left out")
    speeds, torques, losses, temperatures = points[:, counted]
    places = list(compress((sheet.place(row) for sheet in sheets for row in range(len(sheet))), counted))
    loaded = (torques != 0) & ~np.isclose(torques, losses, rtol=1e-9)
    unknowns = [
        unknown
        for unknown in _unknowns(hypoid)
        if unknown.name not in given.values and (loaded.any() or unknown.name in _DRAG)
    ]

    def lost(values: Values, load: Array = torques) -> Array:
        return _torque_lost(_with(hypoid, values), speeds, load, temperatures)

    def stages(rows: Rows) -> Sequence[tuple[Rows, Sequence[str]]]:
        light = rows & ~loaded
        if light.sum() < len(_DRAG):
            light = rows & (np.abs(torques) <= np.quantile(np.abs(torques[rows]), 1 / 3))
        return (light, list(_DRAG)), (rows & loaded, _MESH)

    def view(name: str, unit: str, values: Array, rows: Rows, what: str) -> View:
        return View(Quantity(name, unit, values[rows]), rows, what, "N.m")

    task = Task(
        kind="hypoid",
        data=[sheet.path.name for sheet in sheets],
        problem=Problem(unknowns, lost, losses, series=_sweeps(speeds, torques, temperatures)),
        measure="the loss",
        regions={
            "the fastest points": highest(speeds),
            "the most loaded points": highest(np.abs(torques), loaded),
            "the coldest points": highest(-temperatures) & (_span(temperatures) >= _ONE_TEMPERATURE),
        },
        views=[
            view("pinion speed", "rad/s", speeds, ~loaded, "loss with no load"),
            view("pinion torque", "N.m", torques, loaded, "loss under load"),
            view("pinion speed", "rad/s", speeds, loaded, "loss under load"),
        ],
        files=lambda values: {
            "": ValuesFile(
                _MODEL, kept | values, ranges=_ranges(given, speeds, torques * loaded, temperatures)
            )
        },
        stages=stages,
        places=places,
        notes=notes,
        warnings=warnings,
    )
    require_points(task)
    # Cold oil may well drag more than a light load, and then the wheels drive too. Nothing else may.
    if (excess := loaded & (torques > 0) & (losses > torques)).any():
        if (~excess).sum() >= len(unknowns) + task.spare_points:
            excess &= losses > 1.5 * lost(task.best(~excess)[0], 0 * torques) + 0.2 * torques
        if excess.any():
            first = excess.argmax()
            raise InputError(
                f"{places[first]}: the loss of {losses[first]:.4g} N·m is greater than the input of "
                f"{torques[first]:.4g} N·m, both at the pinion: check the units and the columns' names"
            )
    if _span(temperatures) < _ONE_TEMPERATURE:
        warnings.append(
            f"the data are all at one temperature, near {np.median(temperatures) - ZERO_CELSIUS:.0f} °C: "
            "fits that agree there can differ threefold in cold oil. Add a run at another temperature"
        )
    if not loaded.any():
        warnings.append("the data have no load, so the drag alone is fitted, and the mesh's friction is not")
    return carry_out(task, progress)


def _sweeps(*conditions: Array) -> list[Order]:
    """The points in the order of each condition, and within that of the others."""
    return [np.lexsort(np.roll(conditions, turn, axis=0)) for turn in range(len(conditions))]


def _span(values: Array) -> float:
    return float(np.ptp(values)) if len(values) else 0.0


def _unknowns(hypoid: Hypoid) -> list[Unknown]:
    drag, surfaces = hypoid.drag, hypoid.surfaces
    usual, growth = Drag(), sized(Drag(1.0, 1.0, 1.0, sized_drag=drag.sized_drag), hypoid.geometry)
    roughest = min(0.25, 0.99 / max(gear_set.derive(hypoid).teeth.pinion_lean, 1e-9))
    return [
        *(
            Unknown(name, "N.m", start, 0.0, max(most / getattr(growth, name), 10 * start), start)
            for name, most in _DRAG.items()
            for start in [getattr(usual, name)]
        ),
        Unknown(
            "boundary_friction", "1", min(surfaces.boundary_friction, roughest), 0.02, roughest, 0.1, True
        ),
        Unknown("roughness", "m", surfaces.roughness, 0.03e-6, 3e-6, 0.4e-6, True),
        Unknown("bearing_efficiency", "1", drag.bearing_efficiency, 0.95, 1.0, 0.005, origin=1.0),
    ]


def _with(hypoid: Hypoid, values: Values) -> GearSet:
    def own(part: object) -> dict[str, Any]:
        return {key: x for key, x in values.items() if hasattr(part, key)}

    drag, surfaces = hypoid.drag, hypoid.surfaces
    return gear_set.derive(
        replace(hypoid, drag=replace(drag, **own(drag)), surfaces=replace(surfaces, **own(surfaces)))
    )


def _torque_lost(gears: GearSet, speeds: Array, torques: Array, temperatures: Array) -> Array:
    condition, load = Condition(vector(temperatures), gears.parameters.wear.initial_wear), vector(torques)
    lost = gear_set.loss(gears, condition, load, vector(speeds / gears.parameters.ratio))
    return np.asarray(gear_set.torque_lost(gears, lost, load, 1.0))


def _ranges(given: Given, speeds: Array, torques: Array, kelvin: Array) -> dict[str, tuple[float, float]]:
    """What the data cover. Values that are kept from an earlier fit hold in its oil's temperatures alone."""
    coldest, hottest = kelvin.min(), kelvin.max()
    for earlier in given.covered:
        if earlier.signal == "oil_temperature":
            coldest, hottest = np.clip([coldest, hottest], earlier.low, earlier.high)
    return {
        "pinion_speed": (speeds.min(), speeds.max()),
        "mesh_torque": (min(torques.min(), 0.0), max(torques.max(), 0.0)),
        "oil_temperature": (coldest, hottest),
    }
