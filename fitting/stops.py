"""A road surface's friction, from the distances in which a car with anti-lock brakes stopped on it."""

import math
from dataclasses import asdict, replace

import numpy as np

from .._settings.values import SURFACE, ValuesFile
from ..analysis.validation.winter import LONGEST_STOP, stopping_distance
from ..analysis.vectors import Array
from ..files.errors import InputError
from ..files.sheets import Sheet
from ..models.car.road import Surface
from ..models.car.surfaces import SURFACES
from .columns import _note_unread, measured, named, needed
from .procedure import Progress, Task, View, highest
from .result import Quantity
from .solver import Problem, Unknown, Values

DISTANCES = ("distance", "stopping_distance", "braking_distance", "median")
MOST_STOPS = 40
"""With different speeds. Each is simulated five times."""
_USUAL_DECELERATION = 0.9 * 9.81
"""In m/s² on a friction of 1, for a first guess."""
_LEAST, _MOST = 0.01, 3.0
_AROUND = 1.15
"""The distance's slope is taken across this factor of friction, which evens out the brakes' cycles."""


def _read(sheet: Sheet) -> Array:
    if "surface" in sheet and len(surfaces := {text.strip().lower() for text in sheet.text("surface")}) > 1:
        raise InputError(f"{sheet.path} has stops on {len(surfaces)} surfaces: keep the rows of one")
    first = needed(sheet, "from", "speed", "initial_speed", "start_speed")
    last, distance = named(sheet, "to", "final_speed", "end_speed"), needed(sheet, *DISTANCES)
    starts, distances = measured(sheet, first, "m/s"), measured(sheet, distance, "m")
    ends = measured(sheet, last, "m/s") if last else np.zeros_like(starts)
    sheet.require(
        first, (starts > ends) & (ends >= 0), "a stop must end slower than it starts, and not below 0"
    )
    sheet.require(first, (starts >= 2) & (starts <= 100), "must be from 2 to 100 m/s")
    frictions = (starts**2 - ends**2) / (2 * _USUAL_DECELERATION * np.maximum(distances, 1e-9))
    sheet.require(
        distance,
        (frictions > _LEAST) & (frictions < _MOST),
        "no road gives such a stop: check the units",
    )
    _note_unread(sheet, first, last, distance, named(sheet, "surface"))
    return np.array([starts, ends, distances, frictions])


def stops_task(sheets: list[Sheet], start: Surface | None, kept: Values, progress: Progress | None) -> Task:
    """With no surface to start from, the slip curve is that of the named one that is nearest in grip."""
    starts, ends, distances, guesses = np.hstack([_read(sheet) for sheet in sheets])
    stops, which = np.unique([starts, ends], axis=1, return_inverse=True)
    if stops.shape[1] > MOST_STOPS:
        raise InputError(
            f"{stops.shape[1]} different stops are above the limit of {MOST_STOPS}: round their speeds"
        )
    guess, notes = math.exp(np.log(guesses).mean()), ["each stop is the default car's, with anti-lock brakes"]
    if start is None:
        firm = (name for name in SURFACES if name != "loose_snow")
        nearest = min(firm, key=lambda name: abs(math.log(SURFACES[name].friction / guess)))
        start = SURFACES[nearest]
        notes.append(
            f"stops give the friction alone; the rest is as on {nearest}, unless you set another surface"
        )
    shape, passes = replace(start, **kept), iter(range(5))

    def simulated(friction: float) -> Array:
        if progress:
            progress("Simulating the stops", next(passes) / 5)
        found = np.array(
            [stopping_distance(replace(shape, friction=friction), *stop) for stop in stops.T.tolist()]
        )
        if not np.isfinite(found).all():
            raise InputError(
                f"on a friction of {friction:.3g} a stop takes more than the limit of {LONGEST_STOP:g} s"
            )
        return np.asarray(found[which.ravel()])

    near = float(np.clip(guess * math.exp(np.log(simulated(guess) / distances).mean()), guess / 2, 2 * guess))
    there = simulated(near)
    slopes = np.log(simulated(near * _AROUND) / simulated(near / _AROUND)) / math.log(_AROUND**2)
    unknown = Unknown(
        "friction", "1", min(max(shape.friction, _LEAST), _MOST), _LEAST, _MOST, 1.0, logarithmic=True
    )
    return Task(
        kind="surface",
        data=[sheet.path.name for sheet in sheets],
        problem=Problem(
            [] if unknown.name in kept else [unknown],
            lambda values: there * (values["friction"] / near) ** slopes,
            distances,
        ),
        measure="the distance",
        regions={"the fastest stops": highest(starts)},
        views=[
            View(Quantity("speed at the start", "m/s", starts), np.ones(len(starts), bool), "distance", "m")
        ],
        files=lambda values: {"": ValuesFile(SURFACE, asdict(replace(shape, **values)))},
        before=simulated(unknown.start),
        spare_points=0,
        notes=notes,
    )
