"""Charts as one picture: a panel for each, with the variants over each other."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from .chart import LANE, MARKS, MOST_LANES, STRIP, Chart, Line, Look, drawable, pens, thinned
from .fonts import lettering

MOST_COLUMNS = 8
"""The variants in a picture: as many as there are colours."""
PANEL_INCHES = (4.0, 3.0)
MARGIN_INCHES = {"left": 0.65, "right": 0.15, "top": 0.32, "bottom": 0.52}
"""Inside each panel. They are set by hand, as automatic layout would take longer than the run."""
_TITLE_INCHES, _KEY_ROW_INCHES, _KEY_LINE_INCHES = 0.35, 0.25, 0.18
_MOST_PANELS, _MOST_POINTS, _MOST_LETTERS, _MOST_IN_A_KEY = 24, 4000, 44, 14
_MOST_NAMES, _MANY_POINTS = 8, 100
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "inverted_triangle": "v",
    "star": "*",
}
_PLAIN = Look((), "circle", "")


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook draws a plain figure only once pyplot has been used."""
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


def literal(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def figure_of(title: str, charts: Sequence[Chart], variants: Mapping[str, str], columns: int = 0) -> Figure:
    """`variants` has a remark for each, which may be empty."""
    names, charts = list(variants)[:MOST_COLUMNS], charts[:_MOST_PANELS]
    columns = columns or (2 if len(charts) in (0, 1, 2, 4) else 3)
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
        draw(figure.add_axes((left / width, bottom / height, wide / width, up / height)), chart, pen, i)
    return figure


def _short(text: str, most: int) -> str:
    """Its end is kept too, since that is where names differ."""
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"


def _labels(remarks: Mapping[str, str], names: Sequence[str]) -> list[str]:
    return [
        lettering(_short(name, 32), f"variant {i}")[0] + (f" ({remarks[name]})" if remarks[name] else "")
        for i, name in enumerate(names, 1)
    ]


def _style(kind: str, look: Look, width: float, count: int = 1) -> dict[str, Any]:
    unjoined = {"linestyle": "none", "markersize": 5}
    styles: dict[str, dict[str, Any]] = {
        "guide": {"linewidth": 0.7, "alpha": 0.7, "label": ""},
        "link": {"linewidth": 1.0, "linestyle": (0, look.dashes) if look.dashes else "-"},
        "points": unjoined
        | {"marker": _MARKERS[look.marker], "markersize": 4.5 if count < _MANY_POINTS else 2},
        "doubtful": unjoined | {"marker": "x"},
        "failed": unjoined | {"marker": "X", "markersize": 7, "markeredgewidth": 0},
    }
    return styles.get(kind, {"linewidth": width, "linestyle": (0, look.dashes) if look.dashes else "-"})


def _lines(axes: Axes, chart: Chart, pen: dict[str, tuple[str, float]]) -> None:
    looks = chart.looks()
    lines = [line for line in chart.lines if line.variant in pen or not line.variant]

    def colour(line: Line) -> str:
        return looks.get(line.signal, _PLAIN).colour or pen.get(line.variant, ("0.6", 0.0))[0]

    lanes = list(dict.fromkeys(colour(line) for line in lines if line.kind == "failed"))
    strip = LANE * min(len(lanes), MOST_LANES)
    for line in (thinned(each, _MOST_POINTS) if each.kind == "line" else each for each in lines):
        style = _style(
            line.kind, looks.get(line.signal, _PLAIN), pen.get(line.variant, ("", 0.0))[1], len(line.x)
        )
        drawn = Line2D(drawable(line.x), drawable(line.y), color=colour(line), label=line.variant)
        drawn.set(**style)
        if line.kind == "failed":
            drawn.set_ydata([(lanes.index(colour(line)) + 0.5) / len(lanes) * strip] * len(line.x))
            drawn.set_transform(axes.get_xaxis_transform())
        axes.add_line(drawn)
    axes.autoscale_view()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(useOffset=False, scilimits=(-3, 6))
    if chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    if lanes:
        low, high = axes.get_ylim()
        axes.set_yticks([tick for tick in axes.get_yticks() if low <= tick <= high])
        axes.set_ylim(low - (high - low) * strip / (1 - strip), high)
        axes.add_artist(Rectangle((0, 0), 1, strip, transform=axes.transAxes, color=STRIP, zorder=1.6))
    if chart.names:
        places = range(0, len(chart.names), math.ceil(len(chart.names) / _MOST_NAMES))
        letters = max(6, _MOST_LETTERS // len(places))
        names = [lettering(_short(chart.names[i], letters), f"number {i + 1}")[0] for i in places]
        axes.set_xticks(places, list(map(literal, names)), fontfamily=lettering("".join(names), "")[1])
        axes.set_xlim(-0.5, len(chart.names) - 0.5)


def draw(axes: Axes, chart: Chart, pen: dict[str, tuple[str, float]], number: int) -> None:
    grounds = chart.ground_colours()
    for ground in chart.grounds:
        size = ground.right - ground.left, ground.top - ground.bottom
        area = Rectangle(
            (ground.left, ground.bottom), *size, color=grounds[ground.label], linewidth=0, zorder=0
        )
        axes.add_artist(area)
    _lines(axes, chart, pen)
    if chart.to_scale:
        axes.set_aspect("equal", adjustable="datalim")

    name, _, unit = chart.title.rpartition(" (")
    title, fonts = lettering(
        _short(chart.title, _MOST_LETTERS), f"plot {number + 1}" + f" ({unit}" * bool(name)
    )
    # A place that is given saves matplotlib from measuring all that lies around it.
    axes.set_title(literal(title), loc="left", y=1.0, fontsize="medium", fontfamily=fonts)
    for axis, label, place in ((axes.xaxis, chart.x_label, (0.5, -0.125)), (axes.yaxis, chart.y_label, None)):
        axis.set_label_text(literal(label), fontsize="small")
        axis.set_label_coords(*place or (-0.45 * axes.figure.dpi / axes.bbox.width, 0.5))
    axes.yaxis.offsetText.set(fontsize="small", horizontalalignment="right")
    axes.tick_params(labelsize="small", length=0)
    axes.grid(color="0.5", alpha=0.2)
    axes.spines[["top", "right"]].set_visible(False)
    _key(axes, chart)


def _key_entries(chart: Chart) -> list[tuple[str, Artist]]:
    kinds, looks = {line.kind for line in chart.lines}, chart.looks()

    def sample(kind: str, look: Look = _PLAIN) -> Line2D:
        style = _style(kind, look, 1.3) | (
            _style("link", look, 1.3) if kind == "points" and "link" in kinds else {}
        )
        return Line2D([], [], color=look.colour or "0.2", **style)

    entries: list[tuple[str, Artist]] = [
        *(
            (name, sample("points" if "points" in kinds else "line", look))
            for name, look in looks.items()
            if len(looks) > 1
        ),
        *(
            (name, Patch(facecolor=c, edgecolor="0.6", linewidth=0.5))
            for name, c in chart.ground_colours().items()
        ),
    ]
    marks = [(word, sample(kind)) for kind, word in MARKS.items() if kind in kinds]
    return [(_short(name, _MOST_LETTERS), artist) for name, artist in [*entries[:_MOST_IN_A_KEY], *marks]]


def _key_shape(chart: Chart) -> tuple[int, int]:
    names = [name for name, _ in _key_entries(chart)]
    columns = 2 if max(map(len, names), default=0) <= _MOST_LETTERS // 2 + 2 else 1
    return math.ceil(len(names) / columns), columns


def _key(axes: Axes, chart: Chart) -> None:
    """Under the axes, where it hides no line."""
    if not (entries := _key_entries(chart)):
        return
    names = [lettering(name, f"signal {i}")[0] for i, (name, _) in enumerate(entries, 1)]
    axes.legend(
        [artist for _, artist in entries],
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
