"""The response from an input to an output, and the shapes of the lowest modes."""

from collections.abc import Mapping
from itertools import zip_longest

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from ..._drawing.chart import pens
from ..._drawing.fonts import lettering
from ..._drawing.plots import MOST_COLUMNS, _NotebookFigure, literal
from .linear import LinearModel

_MOST_MODES, _MOST_SPEEDS, _POINTS = 4, 8, 600
_OF_THE_DRIVELINE = 0.1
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
        _draw_responses(rows.pop(0), shown, colours, *path)
    for number, (row, (name, model)) in enumerate(zip(rows, shown.items(), strict=True), 1):
        if len(variants) > 1:
            _title(row, name, f"variant {number}", color=colours[name])
        for mode, axes in zip_longest(_drawn(model), row.subplots(1, _MOST_MODES)):
            if mode is None:
                axes.set_axis_off()
            else:
                _draw_shape(axes, model, mode, colours[name])
    return figure


def _drawn(model: LinearModel) -> list[int]:
    """The driveline's lowest modes, and the vehicle's where there is room."""
    return sorted(np.argsort(model.driveline_shares < _OF_THE_DRIVELINE, kind="stable")[:_MOST_MODES])


def _title(figure: Figure | SubFigure, text: str, instead: str, **style: str) -> None:
    words, fonts = lettering(text, instead)
    figure.suptitle(literal(words), fontfamily=fonts, **style)


def _draw_responses(
    row: SubFigure, variants: Mapping[str, LinearModel], colours: Mapping[str, str], input: str, output: str
) -> None:
    gain, phase = row.subplots(1, 2)
    known = np.concatenate([model.frequencies[_drawn(model)] for model in variants.values()])
    frequencies = np.geomspace(known.min(initial=1.0) / 10, known.max(initial=20.0) * 5, _POINTS)
    for name, model in variants.items():
        if input in model.inputs and output in model.outputs:
            response = model.response(input, output, frequencies)
            gain.plot(frequencies, np.where(response, np.abs(response), np.nan), color=colours[name])
            phase.plot(frequencies, np.degrees(np.unwrap(np.angle(response))), color=colours[name])
            gain.set_ylabel(f"Gain, {model.units[output]} per {model.units[input]}".removesuffix(" per 1"))
    if any(np.isfinite(line.get_ydata()).any() for line in gain.lines):
        gain.set_yscale("log")
    gain.set_title(f"From {input} to {output}", loc="left", fontsize="medium")
    phase.set_ylabel("Phase, deg")
    for axes in (gain, phase):
        axes.set(xscale="log", xlabel="Frequency, Hz", xlim=(frequencies[0], frequencies[-1]))
        axes.grid(which="both", color="0.5", alpha=0.2)


def _draw_shape(axes: Axes, model: LinearModel, mode: int, colour: str) -> None:
    shape = model.shapes[mode]
    largest = np.sort(np.argsort(-np.abs(shape))[:_MOST_SPEEDS])
    axes.barh([model.shape_names[i] for i in largest], shape[largest], color=colour)
    axes.axvline(0.0, color="0.3", linewidth=0.8)
    title = f"{model.frequencies[mode]:.4g} Hz, damping ratio {round(model.damping_ratios[mode], 3) + 0.0:g}"
    axes.set_title(title, fontsize="medium", loc="right")
    axes.set(xlim=(-1.05, 1.05), xticks=(-1, 0, 1))
    axes.invert_yaxis()
    axes.tick_params(labelsize="small", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
