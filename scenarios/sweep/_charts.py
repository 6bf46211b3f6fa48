"""A sweep's charts: each metric against each varied key."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..._drawing.chart import COLOURS, MARKERS, Chart, Line
from ..._drawing.text import four_digits
from ...fmu.units import DisplayUnit, display_unit
from .._report.readings import metric_reading, symbol, titled
from .loading import Column
from .table import Row, Sweep

MOST_METRICS, MOST_KEYS = 6, 4
"""That are shown at first."""
MOST_LINES = 100
"""Beyond this, a grid's points are not joined."""


def labelled(name: str, unit: str | None) -> str:
    return titled(name, symbol(unit))


def shown(column: Column, value: float | str) -> tuple[float | str, str | None]:
    """A value in the unit that engineers read it in, and that unit."""
    spec = column.variable.spec if column.variable else None
    if spec and spec.display_unit and not isinstance(value, str):
        return display_unit(spec.unit, spec.display_unit).show(value), spec.display_unit
    return value, column.unit


def metric_readings(result: Sweep) -> dict[str, DisplayUnit]:
    """Each metric, and the unit that engineers read it in."""
    return {
        name: metric_reading(
            result.example, name, unit, (r.answer.figures.get(name, 0.0) for r in result.rows)
        )
        for name, unit in result.metric_units().items()
    }


def label(column: Column, row: Row) -> str:
    value, unit = shown(column, row.values[column.key])
    text = value if isinstance(value, str) else f"{four_digits(value)} {symbol(unit)}"
    return f"{column.key.rpartition('.')[2]} {text[-24:].strip()}"


def split(rows: Sequence[Row], columns: Sequence[Column]) -> dict[tuple[float | str, ...], list[Row]]:
    groups: dict[tuple[float | str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row.values[column.key] for column in columns), []).append(row)
    return groups


def _told_apart(result: Sweep, others: Sequence[Column]) -> list[Column]:
    """As many keys as there are looks for. With one variant, the colours are free too."""
    most = len(MARKERS) if len(result.example.variants) > 1 else len(COLOURS) + 4
    told: list[Column] = []
    for other in others:
        if (
            len(split(result.rows, told))
            < len(split(result.rows, [*told, other]))
            <= min(most, len(result.rows) // 2)
        ):
            told.append(other)
    return told


def _lines(
    result: Sweep, column: Column, places: dict[float | str, float], metric: str, unit: DisplayUnit
) -> Iterator[Line]:
    others = [other for other in result.columns if other is not column]
    told = _told_apart(result, others)
    is_joined = result.seed is None and bool(column.unit) and len(result.rows) <= MOST_LINES * len(places)
    for variant in result.example.variants:
        for rows in split([row for row in result.rows if row.variant == variant], told).values():
            signal = ", ".join(label(other, rows[0]) for other in told) or f"{column.key}, {metric}"
            x = np.array([places[row.values[column.key]] for row in rows])
            y = (
                unit.factor * np.array([row.answer.figures.get(metric, math.nan) for row in rows])
                + unit.offset
            )
            status = np.array([row.status for row in rows])
            trusted = np.where(status == "ok", y, math.nan)
            yield Line(variant, signal, x, trusted, np.array([row.case for row in rows], float), "points")
            if is_joined:
                index = {id(row): i for i, row in enumerate(rows)}
                runs = (
                    sorted((index[id(row)] for row in run), key=x.__getitem__)
                    for run in split(rows, others).values()
                )
                order = [i for run in runs for i in (*run, -1)]  # with a gap after each
                yield Line(
                    variant,
                    signal,
                    np.append(x, math.nan)[order],
                    np.append(trusted, math.nan)[order],
                    kind="link",
                )
            if (these := status == "untrusted").any():
                yield Line(variant, signal, x[these], y[these], kind="doubtful")
            if (these := status == "failed").any():
                yield Line(variant, signal, x[these], np.zeros(these.sum()), kind="failed")


def sweep_charts(result: Sweep) -> Iterator[Chart]:
    units = metric_readings(result) or {"coupling_energy": DisplayUnit("J", 1.0, 0.0)}
    for m, (metric, unit) in enumerate(units.items()):
        for k, column in enumerate(result.columns):
            values = {value: shown(column, value)[0] for (value,) in split(result.rows, [column])}
            are_names = any(isinstance(value, str | bool) for value in values)
            names = [
                str(v) if isinstance(v, str | bool) else four_digits(v) for v in values.values() if are_names
            ]
            places = {
                value: float(i if are_names else place) for i, (value, place) in enumerate(values.items())
            }
            yield Chart(
                f"{labelled(metric, unit.name)} against {column.key.rpartition('.')[2]}",
                labelled(column.key, shown(column, 0.0)[1]),
                "",
                list(_lines(result, column, places, metric, unit)),
                spare=m >= MOST_METRICS or k >= MOST_KEYS,
                names=names,
                coloured=len(result.example.variants) == 1,
            )
