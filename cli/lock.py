"""`axlefmu lock`: how a Torsen's or a Quaife's geometry sets its bias ratio."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._drawing.figures import save_figure
from ..files.errors import InputError
from .console import complain, print_table, say
from .hypoid_options import ValuesFiles, from_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..analysis.lock import LockCurve, LockPoint

_USUAL_POINTS = 9
_SELF_LOCKING = "self-locking"
_HIGHEST_PLOTTED_BIAS_RATIO = 12.0
_HIGHEST_PLOTTED_COEFFICIENT = 1.5
"""Both grow without bound with the helix angle, and would flatten the designs of interest."""


def lock(
    kind: Annotated[str, typer.Argument(help="torsen or quaife.")] = "torsen",
    vary: Annotated[str, typer.Option(help="The geometry parameter to sweep.")] = "helix_angle",
    first: Annotated[
        str | None,
        typer.Option(
            "--from", help="Its first value, such as 20deg. By default 20deg or 40 % below its own."
        ),
    ] = None,
    last: Annotated[str | None, typer.Option("--to", help="Its last value.")] = None,
    points: Annotated[int | None, typer.Option(help="How many values; 9 by default.")] = None,
    bias_ratio: Annotated[float | None, typer.Option(help="Find the helix angle that gives this.")] = None,
    assignments: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a parameter of the design.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the sweep in this .png, .svg or .pdf file.")] = None,
    values_files: ValuesFiles = None,
) -> None:
    """The lock coefficient, bias ratio and sources of friction of a geared differential."""
    from .._settings.settings import parse_assignment
    from ..analysis import lock as analysis

    settings: dict[str, object] = {}
    if values_files:
        design_record = analysis.geometry_of(kind)
        settings |= from_files(values_files, kind.capitalize(), design_record).values
    settings |= dict(map(parse_assignment, assignments or []))
    if (first is None) != (last is None):
        raise InputError("a range of your own needs both --from and --to")
    if bias_ratio is not None:
        angle = analysis.helix_angle_for(kind, bias_ratio, settings)
        settings = {key: value for key, value in settings.items() if key.lower() != "helix_angle"}
        settings["helix_angle"] = angle
    values = None
    if first is not None or points is not None:
        ends = analysis.usual_range(kind, vary, settings) if first is None or last is None else (first, last)
        count = _USUAL_POINTS if points is None else points
        values = analysis.evenly_spaced(analysis.geometry_parameter(kind, vary), ends[0], ends[1], count)
    if bias_ratio is not None:
        say(f"A bias ratio of {bias_ratio:g} needs helix_angle = {math.degrees(angle):.2f} deg.")
    design = analysis.lock(kind, settings)
    curve = analysis.sweep_lock(kind, vary, values, settings)
    outcome = _SELF_LOCKING if design.self_locking else f"bias ratio {design.bias_ratio:.3f}"
    say(f"This {kind.capitalize()}: lock coefficient {design.lock_coefficient:.3f}, {outcome}.\n")
    label, shown = _in_display_unit(curve, curve.values)
    print_table(
        "Lock, and each source's share of the friction",
        [label, "lock", "bias ratio", *(_words(source) for source in design.sources)],
        [[value, *_cells(point)] for value, point in zip(shown, curve.points, strict=True)],
    )
    for warning in design.warnings:
        complain("warning", warning)
    unfit = [f"{value:.4g}" for value, point in zip(shown, curve.points, strict=True) if point.warnings]
    if unfit and not design.warnings:
        some = ", ".join(unfit) if len(unfit) <= _USUAL_POINTS else f"{len(unfit)} of these values"
        complain("warning", f"neighbouring pinions cannot mesh at {label} = {some}")
    if plot:
        save_figure(_figure(kind, curve), plot)
        say(f"Wrote {plot}")


def _words(name: str) -> str:
    return name.replace("_", " ")


def _cells(point: "LockPoint") -> list[str]:
    ratio = _SELF_LOCKING if point.self_locking else f"{point.bias_ratio:.3f}"
    return [
        f"{point.lock_coefficient:.3f}",
        ratio,
        *(f"{100 * share:4.1f} %" for share in point.shares.values()),
    ]


def _in_display_unit(curve: "LockCurve", values: Sequence[float]) -> tuple[str, list[float]]:
    """The parameter's label, and these values of it in the label's unit."""
    from ..files.quantities import conversion

    name, spec = curve.parameter.name, curve.parameter.spec
    if not spec.display_unit:
        return name, list(values)
    factor, _ = conversion(spec.unit, spec.display_unit)
    return f"{name} [{spec.display_unit}]", [value * factor for value in values]


def _figure(kind: str, curve: "LockCurve") -> "Figure":
    from matplotlib.figure import Figure

    label, x = _in_display_unit(curve, curve.values)
    figure = Figure(figsize=(7, 6), layout="constrained")
    friction, bias = figure.subplots(2, sharex=True)
    sources = {
        _words(name): [point.sources[name] for point in curve.points] for name in curve.points[0].sources
    }
    friction.stackplot(x, *sources.values(), labels=list(sources), alpha=0.85)
    friction.set(title=f"{kind.capitalize()}: friction by source", ylabel="lock coefficient")
    ratios = [math.nan if point.self_locking else point.bias_ratio for point in curve.points]
    bias.plot(x, ratios, color="black", marker="." if len(x) < 50 else "")
    bias.set(xlabel=label, ylabel="bias ratio")
    for span in curve.self_locking_spans:
        _, (low, high) = _in_display_unit(curve, span)
        for axes in (friction, bias):
            axes.axvspan(low, high, label=_SELF_LOCKING, facecolor="none", edgecolor="0.25", hatch="////")
    friction.set_ylim(0, min(friction.get_ylim()[1], _HIGHEST_PLOTTED_COEFFICIENT))
    if min(point.bias_ratio for point in curve.points) < _HIGHEST_PLOTTED_BIAS_RATIO / 2:
        bias.set_ylim(1, min(bias.get_ylim()[1], _HIGHEST_PLOTTED_BIAS_RATIO))
    figure.legend(
        *friction.get_legend_handles_labels(), loc="outside lower center", ncols=5, fontsize="small"
    )
    for axes in (friction, bias):
        axes.margins(x=0)
        axes.grid(alpha=0.3)
    return figure
