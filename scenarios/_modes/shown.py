"""What the table, the plot and the report show of a linear model."""

from collections.abc import Mapping

import numpy as np

from ..._drawing.chart import Chart, Line
from .._report.readings import symbol
from .linear import LinearModel

HEADER = ("frequency\n(Hz)", "damping\nratio", "driveline\n(%)", "mostly in")
MOST_MODES, _MOST_SPEEDS, _POINTS = 4, 8, 600
OF_THE_DRIVELINE = 0.1
"""The least share that the driveline has in a mode which counts as its own."""


def rows_of(model: LinearModel) -> list[list[str | float]]:
    figures = model.frequencies, model.damping_ratios.round(4), 100 * model.driveline_shares.round(2)
    return [list(row) for row in zip(*figures, map(", ".join, model.leading_states), strict=True)]


def leading_modes(model: LinearModel) -> list[int]:
    """The driveline's lowest modes, and the vehicle's where there is room."""
    return sorted(np.argsort(model.driveline_shares < OF_THE_DRIVELINE, kind="stable")[:MOST_MODES])


def mode_title(model: LinearModel, mode: int) -> str:
    return f"{model.frequencies[mode]:.4g} Hz, damping ratio {round(model.damping_ratios[mode], 3) + 0.0:g}"


def shape_of(model: LinearModel, mode: int) -> dict[str, float]:
    """The speeds that swing most."""
    shape = model.shapes[mode]
    return {model.shape_names[i]: shape[i] for i in np.sort(np.argsort(-np.abs(shape))[:_MOST_SPEEDS])}


def response_charts(variants: Mapping[str, LinearModel], input: str, output: str) -> list[Chart]:
    """The gain and the phase, of the variants that have both ends."""
    known = np.concatenate([model.frequencies[leading_modes(model)] for model in variants.values()])
    around = np.geomspace(known.min(initial=1.0) / 10, known.max(initial=20.0) * 5, _POINTS)
    frequencies = np.unique([float(f"{each:.4g}") for each in (*around, *known)])
    gains, phases, unit = [], [], ""
    for name, model in variants.items():
        if input in model.inputs and output in model.outputs:
            response = model.response(input, output, frequencies)
            decibels = 20 * np.log10(np.where(response, np.abs(response), np.nan))
            gains.append(Line(name, "gain", frequencies, decibels))
            phases.append(Line(name, "phase", frequencies, np.degrees(np.unwrap(np.angle(response)))))
            unit = " per ".join(["1 " + symbol(model.units[output]), symbol(model.units[input])])
    return [
        Chart(f"{output} (dB)", "frequency (Hz)", f"0 dB is {unit.removesuffix(' per ')}", gains, log_x=True),
        Chart(f"Phase against {input} (°)", "frequency (Hz)", "", phases, log_x=True),
    ]
