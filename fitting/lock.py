"""A differential's friction, from its two sides' torques while it slips, or from a table of its lock."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._settings.keys import model_values
from .._settings.settings import checked_record, value_for
from .._settings.values import ValuesFile
from ..analysis.lock import meshing_faults
from ..analysis.vectors import Array, vector
from ..files.errors import InputError, unknown_name
from ..files.sheets import Sheet
from ..files.text import quoted
from ..models.differentials.clutch_pack import CLUTCH_PACK
from ..models.differentials.kind import Design, Kind
from ..models.differentials.limited_slip import LIMITED_SLIP
from ..models.differentials.quaife import QUAIFE
from ..models.differentials.torsen import TORSEN
from ..models.variables import variables_of, with_values
from .columns import Columns, Files, _note_unread, measured, named, needed, read_tables, remarks, share
from .procedure import Progress, Task, View, carry_out, highest
from .result import Fit, Quantity
from .solver import Problem, Unknown, Values

KINDS = {kind.key: kind for kind in (LIMITED_SLIP, TORSEN, QUAIFE, CLUTCH_PACK)}
_COMMON = "friction"
"""Of all the faces of a geared differential. Torques cannot tell which face rubs how much."""
_TORQUE_COLUMNS = ("left_torque", "right_torque")
_LOCK_COLUMNS = ("lock_coefficient", "lock", "bias_ratio")
_STUCK = 0.01
"""In rad/s between the sides: a tenth of a turn a minute."""


def fit_lock(
    data: Files,
    settings: Mapping[str, Any] | None = None,
    *,
    kind: str = LIMITED_SLIP.key,
    values_files: Iterable[Path | str] = (),
    columns: Columns = None,
    progress: Progress | None = None,
) -> Fit:
    """What `settings` and the files give is kept. A column named after a dimension gives it row by row."""
    chosen = _kind(kind)
    given = model_values(chosen.name, settings, values_files)
    if any("_table." in name for name in given.values):
        raise InputError("a fit gives the coefficients, in place of tables: leave those out")
    sheets = read_tables(data, columns)
    if len(sheets) > 1:
        raise InputError("fit lock takes one file")
    sheet, notes, warnings = sheets[0], list[str](), list(given.notes)
    names = {variable.name for variable in variables_of(chosen.design)}
    design = with_values(chosen.design, {name: x for name, x in given.values.items() if name in names})
    dimensions = _dimensions(sheet, chosen)

    by_torque = any(name in sheet for name in _TORQUE_COLUMNS)
    if not by_torque and not named(sheet, *_LOCK_COLUMNS):
        locks, torques = " or ".join(map(repr, _LOCK_COLUMNS)), " and ".join(map(repr, _TORQUE_COLUMNS))
        raise InputError(
            f"{sheet.path}, header: no column is called {locks}, nor are there {torques}. Say which of "
            f"{', '.join(map(quoted, sheet.names[:20]))} they are, with --column lock=NAME or "
            "--column left_torque=NAME"
        )
    through, friction, scale, slips = _from_torques(sheet, notes) if by_torque else _from_locks(sheet)
    taken = [*_TORQUE_COLUMNS, *_speed_columns(sheet)] if by_torque else [str(named(sheet, *_LOCK_COLUMNS))]
    _note_unread(sheet, *taken, *(name if name in sheet else "ramp_angle" for name in dimensions))
    through, friction, scale = through[slips], friction[slips], scale[slips]
    dimensions = {name: replace(each, values=each.values[slips]) for name, each in dimensions.items()}
    if dimensions:
        notes.append(f"{', '.join(dimensions)}: as in each row, and not written to the values file")

    faces = [n for n in sorted(names) if n.endswith("_friction") and n not in {*given.values, *dimensions}]
    unknowns = _unknowns(chosen, design, faces, through, friction if by_torque else None)
    unknowns = [unknown for unknown in unknowns if unknown.name not in {*given.values, *dimensions}]
    if chosen is LIMITED_SLIP:
        for side, present in (("drive", through > 0), ("coast", through < 0)):
            if not present.any() and (name := f"{side}_lock_coefficient") not in given.values:
                warnings.append(
                    f"the data have no {side}, so {name} keeps its default of {getattr(design, name):g}"
                )
    if len(faces) > 1:
        notes.append(f"{_COMMON} is that of all of {', '.join(faces)}, which torques cannot tell apart")

    def by_key(values: Values) -> Values:
        return {key: x for name, x in values.items() for key in (faces if name == _COMMON else [name])}

    def capacity(values: Values) -> Array:
        rows = {name: vector(each.values) for name, each in dimensions.items()}
        lock = replace(design, **by_key(values), **rows).lock()
        return np.asarray(lock.coefficient(vector(through)) * np.abs(through) + by_torque * lock.preload)

    def files(values: Values) -> dict[str, ValuesFile]:
        all_values = given.values | by_key(values)
        try:
            checked_record(chosen.design, {name: x for name, x in all_values.items() if name in names})
        except InputError as error:
            raise InputError(f"with the fitted friction, {error}. Give the design's own dimensions") from None
        ranges = {"friction_torque": (-friction.max(), friction.max())} if by_torque else {}
        return {"": ValuesFile(chosen.name, all_values, ranges=ranges)}

    along = Quantity("row", "1", np.arange(1.0, len(through) + 1))
    along = (
        Quantity("torque through the case", "N.m", through)
        if by_torque
        else next(iter(dimensions.values()), along)
    )
    what = ("friction torque", "N.m") if by_torque else ("lock coefficient", "1")
    task = Task(
        kind="lock",
        data=[sheet.path.name],
        problem=Problem(unknowns, capacity, friction, scale, series=[np.argsort(along.values)]),
        measure=f"the {what[0]}",
        regions={
            "the highest torques" if by_torque else "the highest locks": highest(
                np.abs(through) if by_torque else friction
            )
        },
        views=[View(along, np.ones(len(through), bool), *what, is_curve=len(dimensions) + by_torque == 1)],
        files=files,
        places=[sheet.place(row) for row in np.flatnonzero(slips).tolist()],
        notes=notes,
        warnings=[*warnings, *remarks(sheets), *meshing_faults(design)],
    )
    return carry_out(task, progress)


def _kind(name: str) -> Kind:
    for key, kind in KINDS.items():
        if name.strip().lower().replace("-", "_").replace(" ", "_") in (key, kind.name.lower()):
            return kind
    raise unknown_name("kind", name, KINDS)


def _dimensions(sheet: Sheet, kind: Kind) -> dict[str, Quantity]:
    """The columns that are named after a parameter of the design."""
    found = {}
    for variable in variables_of(kind.design):
        both_ramps = ["ramp_angle"] * variable.name.endswith("_ramp_angle")
        if "." in variable.name or not any(name in sheet for name in (variable.name, *both_ramps)):
            continue
        name, unit = str(named(sheet, variable.name, *both_ramps)), variable.spec.unit or "1"
        values = sheet.column(name, "1") if unit == "1" else measured(sheet, name, unit)
        for row in (int(values.argmin()), int(values.argmax())):
            try:
                value_for(variable, float(values[row]))
            except InputError as error:
                raise InputError(f"{sheet.place(row, name)}: {error}") from None
        found[variable.name] = Quantity(name.replace("_", " "), unit, values, variable.spec.display_unit)
    if "ramp_angle" in sheet and not found:
        raise InputError(f"{sheet.path} has a ramp_angle, which only --kind {CLUTCH_PACK.key} takes")
    return found


def _speed_columns(sheet: Sheet) -> tuple[str, ...]:
    choices = ("slip_speed",), ("left_speed", "right_speed")
    return next((names for names in choices if all(name in sheet for name in names)), ())


def _from_torques(sheet: Sheet, notes: list[str]) -> tuple[Array, Array, Array, Any]:
    """The torque through the case, the friction torque, the scale of its error, and the rows that slip."""
    left, right = (measured(sheet, needed(sheet, name), "N.m") for name in _TORQUE_COLUMNS)
    friction, greater = np.abs(right - left), np.maximum(np.abs(left), np.abs(right))
    slips = np.ones(len(sheet), bool)
    if speeds := [measured(sheet, name, "rad/s") for name in _speed_columns(sheet)]:
        slips = np.abs(speeds[0] - sum(speeds[1:])) > _STUCK
    if not slips.all():
        notes.append(f"{(~slips).sum()} rows are left out, in which both sides turn at one speed")
    if not friction[slips].any():
        raise InputError(
            f"{sheet.path}: the sides' torques never differ while they slip, so there is no lock to fit"
        )
    # A reading errs in proportion to itself. The friction would be a noisier measure of that.
    scale = np.maximum(greater, 0.05 * greater[slips].max()) * friction[slips].sum() / greater[slips].sum()
    return left + right, friction, scale, slips


def _from_locks(sheet: Sheet) -> tuple[Array, Array, Array, Any]:
    """Likewise, for a torque of 1 in drive."""
    name = str(named(sheet, *_LOCK_COLUMNS))
    if name == "bias_ratio":
        sheet.require(name, (ratios := sheet.column(name, "1")) > 1, "a bias ratio must be above 1")
        locks = (ratios - 1.0) / (ratios + 1.0)
    else:
        locks = share(sheet, name, 1.0)
        sheet.require(name, (locks > 0) & (locks < 1), "a lock coefficient must be above 0 and below 100 %")
    way = -1.0 if "coast_ramp_angle" in sheet and "drive_ramp_angle" not in sheet else 1.0
    return np.full_like(locks, way), locks, locks, np.ones(len(sheet), bool)


def _unknowns(
    kind: Kind, design: Design, faces: list[str], through: Array, friction: Array | None
) -> list[Unknown]:
    unknowns = []
    if friction is not None:
        unknowns.append(Unknown("preload_torque", "N.m", 0.0, 0.0, 2 * friction.max(), 0.05 * friction.max()))
    if kind is LIMITED_SLIP:
        sides = (("drive_lock_coefficient", through > 0), ("coast_lock_coefficient", through < 0))
        unknowns += [Unknown(n, "1", getattr(design, n), 0.0, 0.95, 0.3) for n, rows in sides if rows.any()]
    elif faces:
        start = float(np.mean([getattr(design, face) for face in faces]))
        unknowns.append(Unknown(_COMMON if len(faces) > 1 else faces[0], "1", start, 0.01, 0.5, 0.1))
    return unknowns
