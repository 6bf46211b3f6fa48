"""The response from an input to an output, and the shapes of the lowest modes."""

from collections.abc import Mapping
from itertools import zip_longest

from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ..._drawing.chart import pens
from ..._drawing.fonts import lettering
from ..._drawing.plots import MOST_COLUMNS, _NotebookFigure, draw, literal
from .linear import LinearModel
from .shown import MOST_MODES, leading_modes, mode_title, response_charts, shape_of

_WIDTH, _RESPONSE_HEIGHT, _SHAPES_HEIGHT = 14.0, 3.4, 2.2
"""In inches."""


def modes_figure(title: str, variants: Mapping[str, LinearModel], path: tuple[str, str] | None) -> Figure:
    """`path` is the response's input and output."""
    shown = dict(list(variants.items())[:MOST_COLUMNS])
    heights = [_RESPONSE_HEIGHT] * bool(path) + [_SHAPES_HEIGHT] * len(shown)
    figure = _NotebookFigure(figsize=(_WIDTH, sum(heights) + 0.4), layout="constrained")
    _title(figure, title, "modes", fontweight="bold")
    rows = list(figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0])
    colours = {name: colour for name, (colour, _) in pens(list(shown)).items()}
    if path:
        charts = response_charts(shown, *path)
        for number, (axes, chart) in enumerate(zip(rows.pop(0).subplots(1, 2), charts, strict=True)):
            draw(axes, chart, pens(list(shown)), number)
    for number, (row, (name, model)) in enumerate(zip(rows, shown.items(), strict=True), 1):
        if len(variants) > 1:
            _title(row, name, f"variant {number}", color=colours[name])
        for mode, axes in zip_longest(leading_modes(model), row.subplots(1, MOST_MODES)):
            if mode is None:
                axes.set_axis_off()
            else:
                _draw_shape(axes, model, mode, colours[name])
    return figure


def _title(figure: Figure | SubFigure, text: str, instead: str, **style: str) -> None:
    words, fonts = lettering(text, instead)
    figure.suptitle(literal(words), fontfamily=fonts, **style)


def _draw_shape(axes: Axes, model: LinearModel, mode: int, colour: str) -> None:
    shape = shape_of(model, mode)
    axes.barh(list(shape), list(shape.values()), color=colour)
    axes.axvline(0.0, color="0.3", linewidth=0.8)
    axes.set_title(mode_title(model, mode), fontsize="medium", loc="right")
    axes.set(xlim=(-1.05, 1.05), xticks=(-1, 0, 1))
    axes.invert_yaxis()
    axes.tick_params(labelsize="small", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
