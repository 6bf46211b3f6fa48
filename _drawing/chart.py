"""Charts as plain data. Matplotlib draws them as a picture, and the report's script to be explored."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#444c56", "#56b4e9", "#8c6d31")
"""Of variants. Readers who are colour-blind can tell these apart."""
DASHES = ((), (5, 2), (1, 1.5), (6, 2, 1, 2), (10, 3), (6, 2, 1, 2, 1, 2))
"""Of the signals in one chart, in line widths."""
GROUNDS = ("#d7ebf7", "#ece7dc", "#e3e0f0", "#dfeee0", "#f6e3e3", "#e8e8e8")
MOST_POINTS = 600_000
"""In one set of charts: about 2 MB. Past it the spare charts go first, and then rows."""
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
    kind: Literal["line", "points", "guide", "band"] = "line"
    """A guide is thin, and a band is the outline of an area. Neither has values to read."""
    is_thinned: bool = False


@dataclass(frozen=True)
class Ground:
    """A rectangle under the lines. It may reach far outside them."""

    label: str
    left: float
    right: float
    bottom: float
    top: float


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

    def dashes(self) -> dict[str, tuple[float, ...]]:
        signals = dict.fromkeys(line.signal for line in self.lines if line.kind in ("line", "points"))
        return {signal: DASHES[i % len(DASHES)] for i, signal in enumerate(signals)}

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


def for_script(charts: Sequence[Chart], variants: Sequence[str]) -> dict[str, Any]:
    """What charts.js draws. The numbers are packed apart, and each line holds its places among them."""
    if _points(charts) > MOST_POINTS:
        charts = [chart for chart in charts if not chart.spare]
    is_thinned = _points(charts) > MOST_POINTS
    most = max(100, MOST_POINTS // (3 * sum(len(c.lines) for c in charts))) if is_thinned else MOST_POINTS
    is_thinned |= any(line.is_thinned for chart in charts for line in chart.lines)
    places: dict[bytes, tuple[int, int]] = {}
    ends = [0]

    def place(values: Values) -> tuple[int, int]:
        if (numbers := drawable(values).astype("<f4").tobytes()) not in places:
            ends.append(ends[-1] + len(values))
            places[numbers] = ends[-2], ends[-1]
        return places[numbers]

    def described(line: Line) -> dict[str, Any]:
        line = line if line.kind == "band" else thinned(line, most)
        found = {"variant": line.variant, "signal": line.signal, "kind": line.kind}
        key = {} if line.key is None else {"key": place(line.key)}
        return found | {"x": place(line.x), "y": place(line.y)} | key

    listed = [
        vars(chart)
        | {
            "lines": [described(line) for line in chart.lines],
            "grounds": [asdict(ground) for ground in chart.grounds],
            "signals": list(chart.dashes().items()),
            "ground_colours": list(chart.ground_colours().items()),
        }
        for chart in charts
    ]
    # The first bytes of all numbers, then the second: neighbours are then alike, and pack to half the size.
    by_byte = np.frombuffer(b"".join(places), np.uint8).reshape(-1, 4).T.tobytes()
    numbers = base64.b64encode(zlib.compress(by_byte, 1)).decode()
    return {"charts": listed, "pens": list(pens(variants).items()), "thinned": is_thinned, "numbers": numbers}
