"""Charts as plain data. Matplotlib draws them as a picture, and the report's script to be explored."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#444c56", "#56b4e9", "#8c6d31")
"""Of variants. Readers who are colour-blind can tell these apart."""
DASHES = ((), (5, 2), (1, 1.5), (6, 2, 1, 2), (10, 3), (6, 2, 1, 2, 1, 2))
"""Of the signals in one chart, in line widths."""
MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "star")
MARKS = {"doubtful": "untrusted", "failed": "failed"}
"""What a key calls these kinds of line."""
STRIP, LANE, MOST_LANES = "#ffe4e1", 0.07, 4
"""The strip of failed points: its colour, and the share of the height that each of their colours takes."""
GROUNDS = ("#d7ebf7", "#ece7dc", "#e3e0f0", "#dfeee0", "#f6e3e3", "#e8e8e8")
MOST_POINTS = 1_000_000
"""In the charts of one set that are shown, and again in the spare ones: about 3 MB each."""
_FEWEST_POINTS = 100
_LARGEST = 1e30
"""Single precision holds little more, and no axis can be drawn around it."""


@dataclass(frozen=True)
class Line:
    variant: str
    """Gives the colour. A guide of no variant is grey."""
    signal: str
    """Gives the dashes."""
    x: Values
    y: Values
    key: Values | None = None
    """What each point is read by, rising: its time or its case. By default `x`."""
    kind: Literal["line", "points", "guide", "band", "link", "doubtful", "failed"] = "line"
    """Only lines and points have values to read. A guide is thin, a band is the outline of an area, and a
    link joins points. Doubtful points are crosses. Failed ones stand in a strip below the scale."""
    is_thinned: bool = False


@dataclass(frozen=True)
class Ground:
    """A rectangle under the lines. It may reach far outside them."""

    label: str
    left: float
    right: float
    bottom: float
    top: float


class Look(NamedTuple):
    """Of a signal in a chart."""

    dashes: tuple[float, ...]
    marker: str
    colour: str
    """Empty, if that is its variant's."""


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    grounds: Sequence[Ground] = ()
    to_scale: bool = False
    """Whether both axes have one scale."""
    spare: bool = False
    """Whether it is only offered, and not shown at first."""
    names: Sequence[str] = ()
    """What stands at x = 0, 1, 2 and so on, if those are no numbers."""
    coloured: bool = False
    """Whether colour tells its signals apart, and not the variants."""
    log_x: bool = False

    def dashes(self) -> dict[str, tuple[float, ...]]:
        signals = dict.fromkeys(line.signal for line in self.lines if line.kind in ("line", "points"))
        return {signal: DASHES[i % len(DASHES)] for i, signal in enumerate(signals)}

    def looks(self) -> dict[str, Look]:
        return {
            signal: Look(dashes, MARKERS[i % len(MARKERS)], COLOURS[i % len(COLOURS)] * self.coloured)
            for i, (signal, dashes) in enumerate(self.dashes().items())
        }

    def ground_colours(self) -> dict[str, str]:
        labels = dict.fromkeys(ground.label for ground in self.grounds)
        return {label: GROUNDS[i % len(GROUNDS)] for i, label in enumerate(labels)}


def pens(variants: Sequence[str]) -> dict[str, tuple[str, float]]:
    """Each one's colour and width. The later are thinner, so that they hide none that runs the same way."""
    widths = np.linspace(2.2, 1.1, len(variants)) if len(variants) > 1 else [1.6]
    return {name: (COLOURS[i % len(COLOURS)], float(widths[i])) for i, name in enumerate(variants)}


def drawable(values: Values) -> Values:
    """With a gap for each value that is not finite, or as good as infinite."""
    return np.where(np.abs(values) < _LARGEST, values, np.nan)


def thinned(line: Line, most: int) -> Line:
    """Some of its own points, with the highest and the lowest of each stretch among them."""
    if (count := len(line.y)) <= most:
        return line
    width = -(-2 * count // most)
    stretches = np.pad(np.nan_to_num(line.y), (0, -count % width), "edge").reshape(-1, width)
    starts = np.arange(0, count, width)
    rows = np.unique([0, count - 1, *(starts + stretches.argmin(1)), *(starts + stretches.argmax(1))])
    key = None if line.key is None else line.key[rows]
    return replace(line, x=line.x[rows], y=line.y[rows], key=key, is_thinned=True)


def one_of(variants: int, line: Line) -> Line:
    """As much of a line as a report could show beside those of so many variants. The rest is not held."""
    return thinned(line, MOST_POINTS // variants)


def _points(charts: Sequence[Chart]) -> int:
    return sum(len(line.y) for chart in charts for line in chart.lines)


def points_each(lines: int, points: int) -> int:
    """How many points each of so many lines may keep. A thinned line needs its own times too."""
    return MOST_POINTS if points <= MOST_POINTS else max(_FEWEST_POINTS, MOST_POINTS // (2 * lines))


def for_script(charts: Sequence[Chart], variants: Sequence[str]) -> dict[str, Any]:
    """What charts.js draws. The numbers are packed apart, and each line holds its places among them."""
    groups = {spare: [chart for chart in charts if chart.spare == spare] for spare in (False, True)}
    most = {spare: points_each(sum(len(c.lines) for c in of), _points(of)) for spare, of in groups.items()}
    places: dict[bytes, tuple[int, int]] = {}
    ends = [0]

    def place(values: Values) -> tuple[int, int]:
        if (numbers := drawable(values).astype("<f4").tobytes()) not in places:
            ends.append(ends[-1] + len(values))
            places[numbers] = ends[-2], ends[-1]
        return places[numbers]

    def described(line: Line, most: int) -> dict[str, Any]:
        line = line if line.kind in ("band", "link", "failed") else thinned(line, most)
        found = {"variant": line.variant, "signal": line.signal, "kind": line.kind}
        key = {} if line.key is None else {"key": place(line.key)}
        return found | {"x": place(line.x), "y": place(line.y)} | key

    listed = [
        vars(chart)
        | {
            "lines": [described(line, most[chart.spare]) for line in chart.lines],
            "thinned": any(line.is_thinned or len(line.y) > most[chart.spare] for line in chart.lines),
            "marks": [each for each in MARKS.items() if any(line.kind == each[0] for line in chart.lines)],
            "grounds": [asdict(ground) for ground in chart.grounds],
            "signals": [(signal, look._asdict()) for signal, look in chart.looks().items()],
            "ground_colours": list(chart.ground_colours().items()),
        }
        for chart in charts
    ]
    # The first bytes of all numbers, then the second: neighbours are then alike, and pack to half the size.
    by_byte = np.frombuffer(b"".join(places), np.uint8).reshape(-1, 4).T.tobytes()
    numbers = base64.b64encode(zlib.compress(by_byte, 1)).decode()
    return {
        "charts": listed,
        "pens": list(pens(variants).items()),
        "strip": {"colour": STRIP, "lane": LANE, "most_lanes": MOST_LANES},
        "thinned": any(chart["thinned"] for chart in listed),
        "numbers": numbers,
    }
