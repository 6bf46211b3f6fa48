"""A run as one picture: a row for each of the scenario's plots, and a column for each variant."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..models.hypoid.units import ZERO_CELSIUS
from ..scenarios.runner import Result

MOST_COLUMNS = 8
PANEL_INCHES = (2.1, 2.1)
MARGIN_INCHES = {"left": 0.9, "right": 0.2, "top": 0.75, "bottom": 0.5}


def literal(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return text.replace("$", r"\$")


def panels(result: Result) -> dict[str, list[str]]:
    """Each plot's title and signals. A scenario that names no plot gets its metrics' signals."""
    header = result.scenario.header
    wanted = header.plots or {metric.signal[0]: metric.signal for metric in header.metrics.values()}
    traces = [variant.trace for variant in result.variants.values()]
    found = {title: [s for s in signals if any(s in t for t in traces)] for title, signals in wanted.items()}
    fallback = {column: [column] for column in list(traces[0].units)[1:4]}
    return {title: signals for title, signals in found.items() if signals} or fallback


def run_figure(result: Result) -> Figure:
    rows, names = panels(result), list(result.variants)[:MOST_COLUMNS]
    # Margins are set by hand, as automatic layout would take longer than the run.
    width = max(len(names), 3) * PANEL_INCHES[0] + MARGIN_INCHES["left"] + MARGIN_INCHES["right"]
    height = max(len(rows), 1) * PANEL_INCHES[1] + MARGIN_INCHES["top"] + MARGIN_INCHES["bottom"]
    figure = Figure(figsize=(width, height))
    grid = figure.add_gridspec(
        max(len(rows), 1),
        1,
        left=MARGIN_INCHES["left"] / width,
        right=1 - MARGIN_INCHES["right"] / width,
        top=1 - MARGIN_INCHES["top"] / height,
        bottom=MARGIN_INCHES["bottom"] / height,
        hspace=0.3,
    )
    shown = "" if len(names) == len(result.variants) else f" (the first {len(names)} variants)"
    figure.suptitle(literal(result.scenario.name) + shown, y=1 - 0.1 / height, fontweight="bold")
    for row, (title, signals) in enumerate(rows.items()):
        _draw_row(figure.add_subplot(grid[row]), result, names, title, signals, top=row == 0)
    figure.supxlabel("time (s)", y=0.05 / height, fontsize="medium")
    return figure


def _draw_row(
    axes: Axes, result: Result, names: Sequence[str], title: str, signals: Sequence[str], top: bool
) -> None:
    """The variants stand side by side in one axes, which draws in a fraction of the time of one axes each."""
    stop = result.scenario.header.stop_time
    pitch, lines, unit = 1.12 * stop, {}, ""
    for column, name in enumerate(names):
        trace, start = result.variants[name].trace, column * pitch
        axes.axvspan(start, start + stop, color="0.95", linewidth=0)
        for i, signal in enumerate(signals):
            if signal in trace:
                style = "-" if i % 2 == 0 else "--"
                unit, offset = (
                    ("°C", ZERO_CELSIUS) if trace.units[signal] == "K" else (trace.units[signal], 0.0)
                )
                (lines[signal],) = axes.plot(
                    start + trace.time, trace[signal] - offset, style, color=f"C{i}", linewidth=1.4
                )
        if top:
            label = literal(name[:24]) + ("" if result.variants[name].verdict.trusted else "\n(not trusted)")
            axes.text(
                start + stop / 2, 1.03, label, transform=axes.get_xaxis_transform(), ha="center", va="bottom"
            )
    times = MaxNLocator(max(3, 10 // len(names)), steps=[1, 2, 5, 10]).tick_values(0, stop)
    marks = [(column * pitch + t, f"{t:g}") for column in range(len(names)) for t in times if 0 <= t <= stop]
    axes.set_xticks(*zip(*marks, strict=True), fontsize="small")
    axes.set_xlim(0, (len(names) - 1) * pitch + stop)
    axes.locator_params(axis="y", nbins=5)
    axes.set_ylabel(literal(title if unit in ("", "1") else f"{title} ({unit})"))
    axes.grid(color="0.85")
    axes.spines[:].set_visible(False)
    if len(signals) > 1:
        labels = [literal(signal) for signal in lines]
        axes.legend(
            lines.values(),
            labels,
            loc="lower right",
            bbox_to_anchor=(1, 0.96),
            ncols=4,
            fontsize="small",
            frameon=False,
            borderpad=0.1,
        )
