"""A fit as tables, and as a page that draws the data beside the model."""

from typing import TYPE_CHECKING

import numpy as np

from .._drawing.page import Page, Picture, Section, Table
from .._drawing.text import four_digits
from ..analysis.vectors import Array
from ..fitting.result import Comparison, Estimate, Fit, Quantity
from ..scenarios._report.readings import reading, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_DRAWN = 2000


def tables(fit: Fit) -> list[Table]:
    errors = {"all, before": fit.before, "all, fitted": fit.after}
    errors |= {f"{region}, held out": misfit for region, misfit in fit.held_out.items()}
    return [
        Table(
            ["key", "before", "fitted", "95 % interval", "found"],
            [_row(name, estimate) for name, estimate in fit.estimates.items()],
            "Values",
        ),
        Table(
            ["points", "count", "median", "worst"],
            [
                [name, e.points, round(100 * e.median, 2), round(100 * e.worst, 2)]
                for name, e in errors.items()
            ],
            f"Errors, in % of {fit.measure}",
        ),
    ]


def _row(name: str, estimate: Estimate) -> list[str | float]:
    small = "um" if estimate.unit == "m" and abs(estimate.value) < 1e-4 else None
    unit = reading(estimate.unit, small, [estimate.value])
    numbers = (estimate.start, estimate.value, estimate.low, estimate.high)
    start, value, low, high = (x * unit.factor + unit.offset for x in numbers)
    verdict = "yes" if estimate.found else f"NO: {estimate.doubt}"
    return [titled(name, unit.name), start, value, f"{four_digits(low)} to {four_digits(high)}", verdict]


def fit_page(fit: Fit) -> Page:
    found = sum(estimate.found for estimate in fit.estimates.values())
    caption = (
        "The data beside the model: on the left with the values before the fit, and on the right after it."
    )
    return Page(
        f"Fit to {', '.join(fit.data)}",
        fit.passed,
        f"{found} of {len(fit.estimates)} values are found. The median error goes from "
        f"{100 * fit.before.median:.3g} % to {100 * fit.after.median:.2g} % of {fit.measure}.",
        [*fit.failures, *(f"warning: {warning}" for warning in fit.warnings)],
        [
            Section("Data and model", [Picture.of(fit_figure(fit), caption), *fit.notes]),
            Section("Values and errors", tables(fit)),
        ],
        {"command": f"axlefmu fit {fit.kind}", "data": ", ".join(fit.data)},
    )


def fit_figure(fit: Fit) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 0.4 + 2.7 * len(fit.comparisons)), layout="constrained")
    panels = figure.subplots(len(fit.comparisons), 2, sharex="row", sharey="row", squeeze=False)
    for comparison, (left, right) in zip(fit.comparisons, panels, strict=True):
        left.set_ylabel(_draw(left, comparison, comparison.before, "before", "C1"), parse_math=False)
        _draw(right, comparison, comparison.after, "fitted", "C0")
    return figure


def _shown(quantity: Quantity, *others: Array) -> tuple[str, list[Array]]:
    unit = reading(quantity.unit, quantity.display_unit, [float(np.abs(quantity.values).max())])
    return titled(quantity.name, unit.name), [
        x * unit.factor + unit.offset for x in (quantity.values, *others)
    ]


def _draw(axes: "Axes", comparison: Comparison, model: Array, name: str, colour: str) -> str:
    """Returns the label of what is drawn."""
    (x_label, (x,)), (y_label, (data, model)) = _shown(comparison.along), _shown(comparison.measured, model)
    some = np.argsort(x)[:: 1 + len(x) // _MOST_DRAWN]
    size = 5 if len(some) < 100 else 2.5
    axes.plot(x[some], data[some], "ko", markersize=size, fillstyle="none", markeredgewidth=0.6, label="data")
    axes.plot(
        x[some], model[some], "-" if comparison.is_curve else "x", color=colour, markersize=size, label=name
    )
    axes.set_xlabel(x_label, parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    return y_label
