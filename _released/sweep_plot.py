"""A sweep as one picture, drawn apart from the other charts."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from .._drawing.fonts import lettering
from .._drawing.plots import literal
from .._drawing.text import four_digits
from ..fmu.units import DisplayUnit
from ..scenarios.sweep._charts import MOST_KEYS, MOST_LINES, MOST_METRICS, labelled, metric_readings, shown
from ..scenarios.sweep._charts import label as _label
from ..scenarios.sweep._charts import split as _split
from ..scenarios.sweep.loading import Column
from ..scenarios.sweep.table import Row, Sweep

MOST_COLOURS, MOST_NAMES = 10, 12
PANEL_INCHES = (4.2, 2.1)
_STYLES = (
    ("o", "-"),
    ("s", "--"),
    ("^", ":"),
    ("D", "-."),
    ("v", (0, (8, 2))),
    ("*", (0, (4, 1, 1, 1, 1, 1))),
)
"""Markers and dashes."""
_UNTRUSTED = {"marker": "x"}
_FAILED = {"marker": "X", "markersize": 7, "markeredgewidth": 0}
_STRIP_COLOUR, _LANE_HEIGHT, _MOST_WHOLE_LANES = "mistyrose", 0.08, 4


def sweep_figure(result: Sweep) -> Figure:
    units = metric_readings(result) or {"coupling_energy": DisplayUnit("J", 1.0, 0.0)}
    metrics, columns = list(units)[:MOST_METRICS], result.columns[:MOST_KEYS]
    size = max(len(columns), 2) * PANEL_INCHES[0], len(metrics) * PANEL_INCHES[1] + 1.7
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.subplots(len(metrics), len(columns), sharex="col", sharey="row", squeeze=False)
    all_looks = [_Looks(result, column) for column in columns]
    for column, looks, panels in zip(columns, all_looks, grid.T, strict=True):
        places = _places(panels[-1], column, result.rows)
        for axes, metric in zip(panels, metrics, strict=True):
            _draw(axes, result, column, metric, units[metric], looks, places)
        panels[-1].set_xlabel(literal(labelled(column.key, shown(column, 0.0)[1])))
        _legend(panels[0], result, column, looks)
    for panels, metric in zip(grid, metrics, strict=True):
        label, fonts = lettering(labelled(metric, units[metric].name), units[metric].name)
        panels[0].set_ylabel(literal(label), fontfamily=fonts)
        if height := _strip_height(all_looks):
            _clear_strip(panels, height)
    cut = (len(metrics), len(columns)) != (len(units), len(result.columns))
    note = f" (the first {len(metrics)} metrics and {len(columns)} keys)" if cut else ""
    title, fonts = lettering(result.example.name, "scenario")
    figure.suptitle(literal(title) + note, fontweight="bold", fontfamily=fonts)
    return figure


class _Looks:
    """What tells the lines in one key's panels apart.

    Colour stands for the variant, or if there is one only, for another key with few values. Marker and
    dashes stand for as many of the remaining keys as they can.
    """

    def __init__(self, result: Sweep, column: Column) -> None:
        rows, others = result.rows, [other for other in result.columns if other is not column]
        variants = list(result.example.variants)

        def are_few(columns: Sequence[Column], most: int) -> bool:
            return 1 < len(_split(rows, columns)) <= min(most, len(rows) // 2)

        coloured = [other for other in others if len(variants) == 1 and are_few([other], MOST_COLOURS)][:1]
        self.colours = [(variant, [row for row in rows if row.variant == variant]) for variant in variants]
        """Each colour's label and rows."""
        if coloured:
            self.colours = [(_label(coloured[0], same[0]), same) for same in _split(rows, coloured).values()]
        self.styled: list[Column] = []
        self.untold: list[Column] = []
        for other in others:
            if other not in coloured and len(_split(rows, [other])) > 1:
                (self.styled if are_few([*self.styled, other], len(_STYLES)) else self.untold).append(other)
        groups = _split(rows, self.styled)
        self.styles = dict(zip(groups, _STYLES, strict=False))
        self.style_labels = [", ".join(_label(c, same[0]) for c in self.styled) for same in groups.values()]
        self.failing = [i for i, (_, same) in enumerate(self.colours) if any(_failed(row) for row in same)]
        """The colours that need a lane for failed runs."""


def _failed(row: Row) -> bool:
    return row.status == "failed"


def _colour(number: int) -> str:
    return f"C{number % MOST_COLOURS}"


def _places(axes: Axes, column: Column, rows: Sequence[Row]) -> dict[float | str, float]:
    """Where each value stands on the axis. Names stand in the order given."""
    values = {
        value: shown(column, value)[0] for value in dict.fromkeys(row.values[column.key] for row in rows)
    }
    if not any(isinstance(value, str | bool) for value in values):
        return {value: float(place) for value, place in values.items()}
    every = math.ceil(len(values) / MOST_NAMES)
    names = [literal((v if isinstance(v, str) else four_digits(v))[-20:]) for v in values.values()]
    axes.set_xticks(range(0, len(values), every), names[::every], rotation=30, ha="right")
    return {value: place for place, value in enumerate(values)}


def _draw(
    axes: Axes,
    result: Sweep,
    column: Column,
    metric: str,
    unit: DisplayUnit,
    looks: _Looks,
    places: dict[float | str, float],
) -> None:
    def point(row: Row) -> tuple[float, float]:
        return places[row.values[column.key]], unit.show(row.answer.figures.get(metric, math.nan))

    def mark(points: Sequence[tuple[float, float]], **style: object) -> None:
        if points:
            x, y = zip(*points, strict=True)
            axes.add_line(Line2D(x, y, linestyle="none", **style))  # type: ignore[arg-type]

    others = [other for other in result.columns if other is not column]
    joined = _is_joined(result, column)
    size = 4.5 if len(result.rows) < 300 else 1.5
    for number, (_, coloured) in enumerate(looks.colours):
        colour = _colour(number)
        for values, rows in _split(coloured, looks.styled).items():
            marker, dashes = looks.styles[values]
            mark([point(row) for row in rows if row.status == "ok"], marker=marker, color=colour, ms=size)
            mark([point(row) for row in rows if row.status == "untrusted"], color=colour, **_UNTRUSTED)
            if joined:
                lines = [
                    sorted((point(r)[0], point(r)[1] if r.status == "ok" else math.nan) for r in line)
                    for line in _split(rows, others).values()
                ]
                collection = LineCollection(lines, colors=colour, linewidths=1.0, linestyles=dashes)
                axes.add_collection(collection, autolim=False)
        if number in looks.failing:
            lane = (looks.failing.index(number) + 0.5) / len(looks.failing) * _strip_height([looks])
            failed = sorted({(point(row)[0], lane) for row in coloured if _failed(row)})
            mark(failed, transform=axes.get_xaxis_transform(), color=colour, **_FAILED)
    axes.autoscale_view()
    axes.grid(color="0.9")
    axes.spines[["top", "right"]].set_visible(False)


def _is_joined(result: Sweep, column: Column) -> bool:
    lines = len(result.rows) / len(_split(result.rows, [column]))
    return result.seed is None and bool(column.unit) and lines <= MOST_LINES


def _strip_height(looks: Sequence[_Looks]) -> float:
    """As a share of a panel's height."""
    return _LANE_HEIGHT * min(max(len(each.failing) for each in looks), _MOST_WHOLE_LANES)


def _clear_strip(panels: Sequence[Axes], height: float) -> None:
    """A failed run has no value, so its mark stands below the scale that these panels share."""
    low, high = panels[0].get_ylim()
    panels[0].set_yticks([tick for tick in panels[0].get_yticks() if low <= tick <= high])
    panels[0].set_ylim(low - (high - low) * height / (1 - height), high)
    for axes in panels:
        strip = Rectangle((0, 0), 1, height, transform=axes.transAxes, color=_STRIP_COLOUR, zorder=1.6)
        axes.add_artist(strip)


def _legend(axes: Axes, result: Sweep, column: Column, looks: _Looks) -> None:
    def sample(**style: object) -> Line2D:
        return Line2D([], [], **{"linestyle": "none", "color": "0.3", **style})  # type: ignore[arg-type]

    joined, named = _is_joined(result, column), looks.colours[:MOST_COLOURS]
    entries: list[tuple[str, Artist | tuple[Artist, ...]]] = [
        (label, Patch(color=_colour(i))) for i, (label, _) in enumerate(named)
    ]
    entries += [
        (label, sample(marker=marker, ms=4.5, linestyle=dashes if joined else "none", linewidth=1.0))
        for label, (marker, dashes) in zip(looks.style_labels, looks.styles.values(), strict=True)
        if looks.styled
    ]
    if "untrusted" in result.counts():
        entries.append(("untrusted", sample(**_UNTRUSTED)))
    entries += [
        (f"failed: {label}", (Patch(color=_STRIP_COLOUR), sample(color=_colour(i), **_FAILED)))
        for i, (label, _) in enumerate(named)
        if i in looks.failing
    ]
    untold = " and ".join(other.key.rpartition(".")[2] for other in looks.untold)
    labels = [lettering(label[:60], f"number {i}")[0] for i, (label, _) in enumerate(entries, 1)]
    axes.legend(
        [handle for _, handle in entries],
        list(map(literal, labels)),
        title=literal(f"a line for each {untold}") if untold and joined else None,
        title_fontsize="small",
        loc="lower center",
        bbox_to_anchor=(0.5, 1.0),
        ncols=4 if len(result.columns) == 1 else 1 if len(looks.styled) > 1 else 2,
        handlelength=3.0,
        prop={"size": "small", "family": lettering("".join(labels), "")[1]},
        frameon=False,
    )
