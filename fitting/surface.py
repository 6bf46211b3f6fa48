"""A road surface, from a tyre's slip curves on it."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._settings.keys import model_values
from .._settings.settings import checked_record
from .._settings.values import SURFACE, ValuesFile
from ..analysis.vectors import Array, Rows, vector
from ..files.errors import InputError
from ..files.sheets import Sheet
from ..files.tables._columns import column_name
from ..models.car.road import Surface
from ..models.car.tyre import Tyre, forces, grip
from .columns import Columns, Files, _note_unread, measured, named, needed, read_tables, remarks, share
from .procedure import Progress, Task, View, carry_out, highest
from .result import Fit, Quantity
from .solver import Problem, Unknown, Values
from .stops import DISTANCES, stops_task

_FRICTIONS = ("friction", "friction_coefficient", "mu")
_ALONG, _ACROSS = ("fx", "longitudinal_force"), ("fy", "lateral_force")
_FORCES = ("force", *_ALONG, *_ACROSS)
_SWEPT = 0.02
"""In a table with both slips, one that stays below this is only the rig's scatter."""
_ROLLING = 20.0
"""In m/s: any speed at which the tyre's offsets act in full."""


@dataclass(frozen=True)
class _Curve:
    is_across: bool
    slips: Array
    """A slip ratio, or a slip angle in radians."""
    frictions: Array
    """Positive where the force resists the slip."""
    loads: Array
    other_slips: Array
    """Those of the other direction, in the same rows."""


def fit_surface(
    data: Files,
    settings: Mapping[str, Any] | None = None,
    *,
    tyre_file: Path | str | None = None,
    values_files: Iterable[Path | str] = (),
    columns: Columns = None,
    progress: Progress | None = None,
) -> Fit:
    """From slip curves or stopping distances. `surface` names one to start from; other keys are kept."""
    given, sheets = model_values(SURFACE, settings, values_files), read_tables(data, columns)
    own = {key: value for key, value in (settings or {}).items() if key.strip().lower() != "surface"}
    kept, start = model_values(SURFACE, own, values_files).values, Surface(**given.values)
    are_stops = [any(name in sheet for name in DISTANCES) and not _has_slip(sheet) for sheet in sheets]
    if any(are_stops):
        if tyre_file or not all(are_stops):
            raise InputError("stopping distances are fitted alone, and on the default car's tyres")
        task = stops_task(sheets, start if len(own) < len(settings or {}) else None, kept, progress)
    else:
        task = _curves_task(sheets, start, kept, tyre_file)
    task.warnings += [*given.notes, *remarks(sheets)]
    return carry_out(task, progress)


def _has_slip(sheet: Sheet) -> bool:
    return any(name in sheet for name in ("slip", "slip_ratio", "slip_angle"))


def _curves(sheet: Sheet, tyre: Tyre) -> list[_Curve]:
    """A rig's table may hold a sweep of each slip, and both forces."""
    if not _has_slip(sheet):
        raise InputError(
            f"{sheet.path}, header: a slip curve needs 'slip_ratio' or 'slip_angle' beside 'friction', "
            "and stops need 'from' and 'distance'. --column slip_ratio=NAME gives a column that name"
        )
    ratio = named(sheet, "slip", "slip_ratio")
    ratios = share(sheet, ratio, 1.5) if ratio else np.zeros(len(sheet))
    angles = measured(sheet, "slip_angle", "rad") if "slip_angle" in sheet else np.zeros(len(sheet))
    sheet.require("slip_angle", np.abs(angles) < np.pi / 2, "must be below 90°")
    sweeps = _sweeps(sheet, ratios, angles)
    is_pure = min(np.abs(ratios).max(), np.abs(np.tan(angles)).max()) < _SWEPT
    names = {across: _force_column(sheet, across, is_pure) for across in sweeps}
    by_force = any(name in _FORCES for name in names.values())
    load = column_name(sheet, "load", "normal_load", "fz", required=by_force)
    loads = (
        np.abs(measured(sheet, load, "N")) if load in sheet else np.full(len(sheet), tyre.FNOMIN * tyre.LFZO)
    )
    sheet.require(load, loads > 0, "a tyre with no load says nothing of the road")
    _note_unread(sheet, ratio, named(sheet, "slip_angle"), named(sheet, load), *names.values())

    def curve(is_across: bool, name: str, rows: Rows) -> _Curve:
        frictions = (measured(sheet, name, "N") / loads if by_force else share(sheet, name, 3.0))[rows]
        slips, others = (angles[rows], ratios[rows]) if is_across else (ratios[rows], angles[rows])
        # Each trade signs its forces in its own way, and some give their size alone.
        if frictions.min() < 0:
            frictions = frictions * np.sign(slips) * np.sign(frictions @ np.sign(slips))
        if not frictions.max() > 0:
            raise InputError(f"{sheet.path}, column {name!r}: there is no grip to fit")
        return _Curve(is_across, slips, frictions, loads[rows], others)

    return [curve(across, names[across], rows) for across, rows in sweeps.items()]


def _sweeps(sheet: Sheet, ratios: Array, angles: Array) -> dict[bool, Rows]:
    """The rows of each curve, by whether it is across the tyre."""
    along, across = np.abs(ratios), np.abs(np.tan(angles))
    if not (along.any() or across.any()):
        raise InputError(f"{sheet.path}: a curve needs a slip ratio or a slip angle other than 0")
    is_across = across > along
    if min(along[~is_across].max(initial=0), across[is_across].max(initial=0)) < _SWEPT:
        return {bool(across.max() > along.max()): np.ones(len(sheet), bool)}
    return {False: ~is_across, True: is_across}


def _force_column(sheet: Sheet, is_across: bool, is_pure: bool) -> str:
    """A name that tells no direction can only serve a table of one slip."""
    own = _ACROSS if is_across else _ALONG
    if is_pure:
        if name := named(sheet, "force") or named(sheet, *_FRICTIONS) or named(sheet, *own):
            return name
        name, way = needed(sheet, *_FRICTIONS, *_FORCES), "across" if is_across else "along"
        sheet.note(
            f"the slip is {way} the tyre, so {name!r} is taken as the force {way} it: check both names"
        )
        return name
    if name := named(sheet, *own):
        return name
    raise InputError(
        f"{sheet.path}: a curve has a slip ratio or a slip angle, and one of them only, unless the table has "
        "both 'fx' and 'fy'"
    )


def _curves_task(sheets: list[Sheet], start: Surface, kept: Values, tyre_file: Path | str | None) -> Task:
    tyre, warnings = Tyre(), []
    if tyre_file:
        from .._settings.tyre import read_tyre

        read = read_tyre(tyre_file)
        tyre, warnings = checked_record(Tyre, read.parameters), list(read.notes)
    curves = [curve for sheet in sheets for curve in _curves(sheet, tyre)]
    owner = np.concatenate([np.full(len(curve.slips), i) for i, curve in enumerate(curves)])
    across = np.array([curve.is_across for curve in curves])[owner]
    slips, frictions, loads, others = np.hstack(
        [[c.slips, c.frictions, c.loads, c.other_slips] for c in curves]
    )
    ratios = vector(np.asarray(np.where(across, others, slips)))
    angles = vector(np.tan(np.where(across, slips, others)))

    def friction(values: Values) -> Array:
        surface = replace(start, **values)
        along, sideways = forces(tyre, grip(tyre, vector(loads), surface), ratios, angles, _ROLLING, True)
        return np.asarray(np.where(across, -sideways, along) * np.sign(slips) / loads)

    unknowns = [
        Unknown("friction", "1", min(max(start.friction, 0.01), 3.0), 0.01, 3.0, 1.0, logarithmic=True),
        Unknown("stiffness", "1", min(max(start.stiffness, 0.01), 5.0), 0.01, 5.0, 1.0, logarithmic=True),
        Unknown("fall", "1", start.fall, 0.0, 3.0, 1.0),
    ]
    if across.any() and not across.all():
        unknowns += [
            Unknown("lateral_friction_ratio", "1", 1.0, 0.2, 5.0, 1.0, logarithmic=True),
            Unknown("lateral_stiffness_ratio", "1", 1.0, 0.05, 20.0, 1.0, logarithmic=True),
            Unknown("lateral_fall_ratio", "1", 1.0, 0.0, 10.0, 1.0),
        ]
    else:
        lacking = "along" if across.any() else "across"
        warnings.append(
            f"there is no curve {lacking} the tyre, so that way is not fitted: it takes the same factors"
        )
    return Task(
        kind="surface",
        data=[sheet.path.name for sheet in sheets],
        problem=Problem(
            [unknown for unknown in unknowns if unknown.name not in kept],
            friction,
            frictions,
            np.array([curve.frictions.max() for curve in curves])[owner],
            series=[np.flatnonzero(owner == i) for i in range(len(curves))],
        ),
        measure="the peak friction",
        regions={"the greatest slips": highest(np.abs(slips), across) | highest(np.abs(slips), ~across)},
        views=[
            View(
                Quantity(*(("slip angle", "rad") if curve.is_across else ("slip ratio", "1")), curve.slips),
                owner == i,
                "friction",
                "1",
                is_curve=np.ptp(curve.loads) == 0,
            )
            for i, curve in enumerate(curves)
        ],
        files=lambda values: {"": ValuesFile(SURFACE, asdict(replace(start, **values)))},
        # The peak comes first: from asphalt's, the other two would have to mimic a slippery road.
        stages=lambda rows: [
            (rows, ["friction"]),
            (rows & (~across | across.all()), ["friction", "stiffness", "fall"]),
        ],
        notes=[f"the factors are over those of {Path(tyre_file).name if tyre_file else 'the default tyre'}"],
        warnings=warnings,
    )
