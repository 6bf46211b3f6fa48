"""One signal against its baseline, in the tube that a rectangle of tolerances sweeps along it."""

import contextlib
import io
import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .tolerances import Allowance, Values

SAME_TIME = 1e-6
"""Of the run. A spreadsheet may save a time with fewer digits."""
_SPAN = 1000.0
_LEAST_WIDTH = 1e-6
"""pyfunnel takes numbers within 1e-10 for equal, and some releases write six decimals or end the process on a
tolerance of 0. So it gets the run scaled to this span, a tube at least this wide, and a height of 1."""


@dataclass(frozen=True)
class Curve:
    time: Values
    values: Values

    def at(self, time: Values | float) -> Values:
        return np.asarray(np.interp(time, self.time, self.values))

    def during(self, other: "Curve") -> "Curve":
        margin = SAME_TIME * other.time[-1]
        shared = (self.time >= other.time[0] - margin) & (self.time <= other.time[-1] + margin)
        return Curve(self.time[shared], self.values[shared])

    def passes_near(self, other: "Curve", width: float, height: float) -> np.ndarray:
        """For each of `other`'s points: whether this curve plainly crosses the rectangle around it."""
        near = np.array([self.at(other.time + shift) for shift in (-width, 0.0, width)])
        return np.asarray((near.min(0) - height <= other.values) & (other.values <= near.max(0) + height))


@dataclass(frozen=True)
class Tube:
    baseline: Curve
    width: float
    height: float
    """Each is half the rectangle's."""

    @cached_property
    def walls(self) -> tuple[Curve, Curve]:
        """The lower and the upper one, by pyfunnel."""
        from pyfunnel import compareAndReport  # starts a subprocess as it is imported

        start, level = self.baseline.time[0], self.baseline.values[0]
        scale = _SPAN / (self.baseline.time[-1] - start)
        x, y = ((self.baseline.time - start) * scale).tolist(), (self.baseline.values - level) / self.height
        width = max(self.width * scale, _LEAST_WIDTH)
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as printed:
            if compareAndReport(x, y.tolist(), [x[0], x[-1]], [0.0, 0.0], folder, atolx=width, atoly=1.0):
                raise RuntimeError(f"pyfunnel could not make a tube: {printed.getvalue()}")
            walls = [
                np.loadtxt(Path(folder, name), delimiter=",", skiprows=1, ndmin=2)
                for name in ("lowerBound.csv", "upperBound.csv")
            ]
        lower, upper = (Curve(start + wall[:, 0] / scale, level + wall[:, 1] * self.height) for wall in walls)
        return lower, upper

    def excess(self, curve: Curve) -> Values:
        """How far each of a curve's points is outside: 0 for one inside."""
        inside = self.baseline.passes_near(curve, self.width, self.height)
        if inside.all():
            return np.zeros_like(curve.time)
        lower, upper = (wall.at(curve.time) for wall in self.walls)
        return np.where(inside, 0.0, np.abs(curve.values - np.clip(curve.values, lower, upper)))


@dataclass(frozen=True)
class Departure:
    """A signal that left its tube, or missed a peak of its baseline."""

    signal: str
    unit: str
    tube: Tube
    result: Curve
    time: float
    """The first moment."""
    worst_time: float
    worst_excess: float
    missed_peak: bool = False

    @property
    def severity(self) -> float:
        """The worst excess, in tolerances."""
        return self.worst_excess / self.tube.height

    def __str__(self) -> str:
        unit = "" if self.unit in ("", "1") else f" {self.unit}"
        value, wanted = (float(curve.at(self.worst_time)) for curve in (self.result, self.tube.baseline))
        what = "misses a peak of its baseline" if self.missed_peak else "leaves its tolerance band"
        return (
            f"{self.signal} {what} at {self.time:g} s; at worst, at {self.worst_time:g} s, it is "
            f"{value + 0.0:.5g}{unit} against {wanted + 0.0:.5g} ± {self.tube.height:.2g}{unit}"
        )


def departure(
    signal: str, unit: str, baseline: Curve, result: Curve, allowance: Allowance
) -> Departure | None:
    """Compare two finite curves, over the time that they share."""
    tube = Tube(baseline, allowance.time, allowance.around(baseline.values))
    points, missed_peak = result.during(baseline), False
    excess = tube.excess(points)
    if allowance.boolean:
        # On the edge of sticking, the last bit decides a single row.
        neighbours = np.pad(excess, 1)
        excess = np.where(neighbours[:-2] + neighbours[2:] > 0, excess, 0.0)
    elif not excess.any():
        # A peak narrower than the tube hides in it, so the baseline must also be near the result.
        points, missed_peak = baseline.during(result), True
        excess = Tube(result, tube.width, tube.height).excess(points)
    if not excess.any():
        return None
    first, worst = float(points.time[excess > 0][0]), float(points.time[excess.argmax()])
    return Departure(signal, unit, tube, result, first, worst, float(excess.max()), missed_peak)
