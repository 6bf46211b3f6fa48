"""Charts as one picture: a panel for each, with the variants over each other."""

import io
import math
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from .chart import Chart, drawable, pens, thinned
from .fonts import lettering

MOST_COLUMNS = 8
"""The variants in a picture: as many as there are colours."""
PANEL_INCHES = (4.0, 3.0)
MARGIN_INCHES = {"left": 0.65, "right": 0.15, "top": 0.32, "bottom": 0.52}
"""Inside each panel. They are set by hand, as automatic layout would take longer than the run."""
_TITLE_INCHES, _KEY_ROW_INCHES, _KEY_LINE_INCHES = 0.35, 0.25, 0.18
_MOST_PANELS, _MOST_POINTS, _MOST_LETTERS, _MOST_IN_A_KEY = 24, 4000, 44, 8


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook draws a plain figure only once pyplot has been used."""
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def literal(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def figure_of(title: str, charts: Sequence[Chart], variants: Mapping[str, str]) -> Figure:
    """`variants` has a remark for each, which may be empty."""
    names, charts = list(variants)[:MOST_COLUMNS], charts[:_MOST_PANELS]
    columns = 2 if len(charts) in (0, 1, 2, 4) else 3
    rows = max(1, math.ceil(len(charts) / columns))
    labels = _labels(variants, names)
    widths = [0.7 + 0.085 * len(label) for label in labels]
    across = columns * PANEL_INCHES[0]
    in_a_row = len(names) if sum(widths) < across else max(1, int(across / max(widths)))
    head = _TITLE_INCHES + _KEY_ROW_INCHES * math.ceil(len(names) / in_a_row)
    in_rows = [charts[row * columns : (row + 1) * columns] for row in range(rows)]
    keys = [_KEY_LINE_INCHES * max((_key_shape(each)[0] for each in row), default=0) for row in in_rows]
    figure = _NotebookFigure(figsize=(across, rows * PANEL_INCHES[1] + sum(keys) + head))
    width, height = figure.get_size_inches()

    shown = "" if len(names) == len(variants) else f" (the first {len(names)} variants)"
    title, fonts = lettering(title, "scenario")
    figure.suptitle(literal(title) + shown, y=1 - 0.1 / height, fontweight="bold", fontfamily=fonts)
    pen = {name: each for name, each in pens(list(variants)).items() if name in names}
    figure.legend(
        [Line2D([], [], color=colour, linewidth=2.5) for colour, _ in pen.values()],
        list(map(literal, labels)),
        loc="upper center",
        bbox_to_anchor=(0.5, 1 - 0.28 / height),
        ncols=in_a_row,
        frameon=False,
        prop={"family": lettering("".join(labels), "")[1]},
    )
    for i, chart in enumerate(charts):
        row, column = divmod(i, columns)
        taken = columns - column if i == len(charts) - 1 else 1
        left = column * PANEL_INCHES[0] + MARGIN_INCHES["left"]
        bottom = (rows - 1 - row) * PANEL_INCHES[1] + sum(keys[row:]) + MARGIN_INCHES["bottom"]
        wide = taken * PANEL_INCHES[0] - MARGIN_INCHES["left"] - MARGIN_INCHES["right"]
        up = PANEL_INCHES[1] - MARGIN_INCHES["top"] - MARGIN_INCHES["bottom"]
        _draw(figure.add_axes((left / width, bottom / height, wide / width, up / height)), chart, pen, i)
    return figure


def _short(text: str, most: int) -> str:
    """Its end is kept too, since that is where names differ."""
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"


def _labels(remarks: Mapping[str, str], names: Sequence[str]) -> list[str]:
    return [
        lettering(_short(name, 32), f"variant {i}")[0] + (f" ({remarks[name]})" if remarks[name] else "")
        for i, name in enumerate(names, 1)
    ]


def _draw(axes: Axes, chart: Chart, pen: dict[str, tuple[str, float]], number: int) -> None:
    dashes, grounds = chart.dashes(), chart.ground_colours()
    for ground in chart.grounds:
        size = ground.right - ground.left, ground.top - ground.bottom
        area = Rectangle(
            (ground.left, ground.bottom), *size, color=grounds[ground.label], linewidth=0, zorder=0
        )
        axes.add_artist(area)
    for line in (
        thinned(each, _MOST_POINTS) for each in chart.lines if each.variant in pen or not each.variant
    ):
        colour, width = pen.get(line.variant, ("0.6", 0.0))
        drawn = Line2D(drawable(line.x), drawable(line.y), color=colour, linewidth=width, label=line.variant)
        if line.kind == "guide":
            drawn.set(linewidth=0.7, alpha=0.7, label="")
        elif dashes[line.signal]:
            drawn.set_dashes(dashes[line.signal])
        axes.add_line(drawn)
    axes.autoscale_view()
    if chart.to_scale:
        axes.set_aspect("equal", adjustable="datalim")

    name, _, unit = chart.title.rpartition(" (")
    title, fonts = lettering(
        _short(chart.title, _MOST_LETTERS), f"plot {number + 1}" + f" ({unit}" * bool(name)
    )
    # A place that is given saves matplotlib from measuring all that lies around it.
    axes.set_title(literal(title), loc="left", y=1.0, fontsize="medium", fontfamily=fonts)
    for axis, label, place in ((axes.xaxis, chart.x_label, (0.5, -0.125)), (axes.yaxis, chart.y_label, None)):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_label_text(label, fontsize="small")
        axis.set_label_coords(*place or (-0.45 * axes.figure.dpi / axes.bbox.width, 0.5))
    axes.ticklabel_format(useOffset=False, scilimits=(-3, 6))
    axes.yaxis.offsetText.set(fontsize="small", horizontalalignment="right")
    axes.tick_params(labelsize="small", length=0)
    axes.grid(color="0.5", alpha=0.2)
    axes.spines[["top", "right"]].set_visible(False)
    _key(axes, chart)


def _key_names(chart: Chart) -> list[str]:
    signals = list(chart.dashes()) if len(chart.dashes()) > 1 else []
    return [_short(name, _MOST_LETTERS) for name in [*signals, *chart.ground_colours()]][:_MOST_IN_A_KEY]


def _key_shape(chart: Chart) -> tuple[int, int]:
    names = _key_names(chart)
    columns = 2 if max(map(len, names), default=0) <= _MOST_LETTERS // 2 + 2 else 1
    return math.ceil(len(names) / columns), columns


def _key(axes: Axes, chart: Chart) -> None:
    """Under the axes, where it hides no line."""
    if not (names := [lettering(name, f"signal {i}")[0] for i, name in enumerate(_key_names(chart), 1)]):
        return
    dashes = list(chart.dashes().values()) if len(chart.dashes()) > 1 else []
    handles = [
        *(Line2D([], [], color="0.2", linewidth=1.3, linestyle=(0, each)) for each in dashes),
        *(Patch(facecolor=each, edgecolor="0.6", linewidth=0.5) for each in chart.ground_colours().values()),
    ]
    axes.legend(
        handles[: len(names)],
        list(map(literal, names)),
        loc="upper center",
        bbox_to_anchor=(0.48, -0.17),
        ncols=_key_shape(chart)[1],
        prop={"size": "small", "family": lettering("".join(names), "")[1]},
        frameon=False,
        columnspacing=1.0,
        labelspacing=0.3,
        handletextpad=0.4,
    )
