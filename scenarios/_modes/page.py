"""The report of `modes`."""

from collections.abc import Mapping

from ..._drawing.page import Bar, Bars, Charts, Comparison, Page, Picture, Section, Stretch, Table
from ..._drawing.plots import figure_of
from .._report.about import diagram_sections, settings_of
from .._report.parameters import parameters_section
from ..loading.scenario import ONLY_VARIANT, Scenario
from .linear import LinearModel
from .shown import HEADER, OF_THE_DRIVELINE, leading_modes, mode_title, response_charts, rows_of, shape_of

_MEANING = (
    "A mode is a way in which the system swings by itself after a small push. Its frequency is the undamped "
    "one. A damping ratio of 0 swings for ever, 1 does not swing, and a negative one grows. The column "
    "driveline is the share that the engine and the driveline take in the mode; the rest is the vehicle's."
)
_SHAPES = (
    "The bars show how far each speed swings, beside the largest. Opposite signs swing against each other."
)


def modes_page(
    title: str, variants: Mapping[str, LinearModel], path: tuple[str, str] | None, scenario: Scenario | None
) -> Page:
    """`path` is the response's input and output."""
    lowest = {
        name: int(own.argmax())
        for name, model in variants.items()
        if (own := model.driveline_shares >= OF_THE_DRIVELINE).any()
    }
    hertz = {name: float(f"{variants[name].frequencies[mode]:.4g}") for name, mode in lowest.items()}
    sections = [_comparison(variants, lowest)] if lowest and len(variants) > 1 else []
    if path:
        charts, names = response_charts(variants, *path), list(variants)
        figure = figure_of(title, charts, dict.fromkeys(names, ""))
        picture = Picture.of(figure, f"How {path[1]} answers a small sine wave that is added to {path[0]}.")
        sections.append(
            Section(
                "Response", [Charts(picture, charts, names, "at {} Hz", min(hertz.values(), default=None))]
            )
        )
    sections += [_variant(name, model, folded=i > 0) for i, (name, model) in enumerate(variants.items())]
    if scenario:
        sections += [*diagram_sections(scenario), parameters_section(scenario)]
    ends = dict.fromkeys(f"{each(hertz.values()):.4g}" for each in (min, max) if hertz)
    return Page(
        f"Modes of {title}",
        None,
        f"The driveline's lowest mode is at {' to '.join(ends)} Hz."
        if ends
        else "The driveline does not swing.",
        [f"Warning: {text}" for text in dict.fromkeys(t for m in variants.values() for t in m.warnings)],
        sections,
        {"command": "axlefmu modes"} | (settings_of(scenario) if scenario else {}),
    )


def _comparison(variants: Mapping[str, LinearModel], lowest: Mapping[str, int]) -> Section:
    rows = {name: rows_of(variants[name])[mode] for name, mode in lowest.items()}
    bars = {HEADER[i]: {name: float(row[i]) for name, row in rows.items()} for i in (0, 1)}
    table = Table(["variant", *HEADER], [[name, *row] for name, row in rows.items()])
    return Section("The driveline's lowest mode", [Comparison(bars, list(variants)), table])


def _variant(name: str, model: LinearModel, folded: bool) -> Section:
    rows, stuck = rows_of(model), f"Taken as stuck: {', '.join(model.stuck) or 'nothing'}. All else slips."
    shapes = [Section(mode_title(model, mode), [_shape(model, mode)]) for mode in leading_modes(model)]
    return Section(
        "Modes" if name == ONLY_VARIANT else f"Modes of {name}",
        [Table(HEADER, rows), _MEANING, stuck, _SHAPES, *shapes] if rows else ["Nothing swings.", stuck],
        folded,
    )


def _shape(model: LinearModel, mode: int) -> Bars:
    bars = [
        Bar(name, [Stretch(0.5 + min(x, 0) / 2, 0.5 + max(x, 0) / 2, 0, name)], f"{round(x, 2) + 0.0:.2f}")
        for name, x in shape_of(model, mode).items()
    ]
    return Bars([], bars, ["−1", "−0.5", "0", "0.5", "1"])
