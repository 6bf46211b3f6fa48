"""Bounded least squares, with an interval for each value and the reasons to doubt it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import stdtrit

from ..analysis.vectors import Array, Rows
from ..files.errors import InputError
from .result import NO_EFFECT, Estimate

Values = dict[str, float]
Order = NDArray[np.intp]

_PULL = 1e-3
"""Towards the start, as an error for a move across the plausible range. It only settles ties."""
_LEAST_NOISE = 1e-3
"""No measurement is taken to be better, so that computed data do not pin down what a rig could not."""
_WIDEST = 0.5
_MOST_INFLATION = 1000.0
"""If other values can make up for all but one part in this of a value's effect, it is not found either."""
_JITTER_REACH = 2.5
"""Student's 95 % for the eight samples that a jitter is known from, with the error of its trend."""
_ON_BOUND = 1e-3
_BEYOND_CHANCE = 2.5
"""In standard deviations of the correlation that neighbours in mere scatter show."""


@dataclass(frozen=True)
class Unknown:
    """`low` and `high` are the bounds of the plausible. `size` is a usual size of the value."""

    name: str
    unit: str
    start: float
    low: float
    high: float
    size: float
    logarithmic: bool = False
    origin: float = 0.0
    """The value at which it has no effect, and from which its size counts."""

    def coordinate(self, value: float) -> float:
        return math.log(value / self.size) if self.logarithmic else (value - self.origin) / self.size

    def value(self, coordinate: float) -> float:
        value = self.origin + self.size * (math.exp(coordinate) if self.logarithmic else float(coordinate))
        return min(max(value, self.low), self.high)

    def rounded(self, value: float) -> float:
        """A search stays a hair inside its bounds."""
        ends = (end for end in (self.low, self.high) if abs(value - end) < 1e-9 * self.size)
        return next(ends, value)


@dataclass(frozen=True)
class Problem:
    unknowns: Sequence[Unknown]
    predict: Callable[[Values], Array]
    """The model at every point. It may refuse the values with an `InputError`."""
    measured: Array
    scale: Array | None = None
    """What each error is a share of. With none, of its own measurement, and its logarithm is fitted."""
    step: float = 1e-5
    """Of the finite differences, as a share of each value. A simulation needs a longer one."""
    series: Sequence[Order] = field(default_factory=list)
    """Points in an order in which their errors may follow their neighbours', as in time."""
    widest: float = _WIDEST
    """The half-width of an interval, over its value, past which the value is not found."""

    @property
    def start(self) -> Values:
        return {unknown.name: unknown.start for unknown in self.unknowns}

    def errors(self, values: Values) -> Array:
        return self.errors_of(self.predict(values))

    def errors_of(self, predicted: Array) -> Array:
        return (predicted - self.measured) / (self.measured if self.scale is None else self.scale)

    def residuals(self, values: Values) -> Array:
        try:
            errors = self.errors(values)
        except InputError:
            return np.full_like(self.measured, math.nan)
        return np.log1p(np.maximum(errors, -0.999999)) if self.scale is None else errors

    def slope(self, values: Values, unknown: Unknown, both_ways: bool = False) -> Array:
        """Of the residuals, by the unknown's coordinate."""
        here = unknown.coordinate(values[unknown.name])
        step = self.step * (1.0 if unknown.logarithmic else max(abs(here), 1.0))
        sides: dict[float, Array] = {}
        for move in (step, -step, 0.0):
            value = unknown.value(here + move) if move else values[unknown.name]
            if move and (value == values[unknown.name] or (sides and not both_ways)):
                continue
            if len(sides) < 2 and np.isfinite(found := self.residuals(values | {unknown.name: value})).all():
                sides[unknown.coordinate(value)] = found
        if len(sides) < 2:
            return np.zeros_like(self.measured)
        (a, at_a), (b, at_b) = sides.items()
        return (at_a - at_b) / (a - b)

    def slopes(self, values: Values, unknowns: Sequence[Unknown], both_ways: bool = False) -> Array:
        return np.column_stack([self.slope(values, unknown, both_ways) for unknown in unknowns])

    def jitter(self, values: Values) -> float:
        """The length of the vector by which the model's residuals scatter about their trend."""
        return 0.0

    def unsteadiness(self, values: Values, rows: Rows) -> Array:
        """The standard deviation of each unknown's coordinate that the model's own jitter causes."""
        return np.zeros(len(self.unknowns))

    def rivals(self, values: Values) -> list[Values]:
        """Far values that fit as well, which the problem made linear may not show."""
        return []

    def best(self, rows: Rows, values: Values, free: Sequence[str] | None = None) -> Values:
        return solve(self, rows, values, free)


class NotSettledError(ArithmeticError):
    def __init__(self, values: Values) -> None:
        self.values = values


def solve(problem: Problem, rows: Rows, values: Values, free: Sequence[str] | None = None) -> Values:
    """The best values at these rows. It starts from `values`, and moves those in `free`, by default all."""
    unknowns = [each for each in problem.unknowns if free is None or each.name in free]
    if not unknowns or not rows.any():
        return values
    low, high, start, first = np.array(
        [[u.coordinate(x) for x in (u.low, u.high, u.start, values[u.name])] for u in unknowns]
    ).T
    pull = _PULL / (high - low)
    # The search's first reach is its distance from the origin, so the origin is put where that is 1.
    origin = first - 1.0

    def at(x: Array) -> Values:
        return values | {u.name: u.value(each) for u, each in zip(unknowns, x + origin, strict=True)}

    def residuals(x: Array) -> Array:
        return np.append(problem.residuals(at(x))[rows], pull * (x + origin - start))

    def jacobian(x: Array) -> Array:
        return np.vstack([problem.slopes(at(x), unknowns)[rows], np.diag(pull)])

    fine = problem.step / 100 if problem.step < 1e-4 else problem.step
    found = least_squares(
        residuals,
        first - origin,
        jacobian,
        (low - origin, high - origin),
        ftol=fine,
        xtol=fine,
        gtol=1e-12,
        max_nfev=200 if problem.step < 1e-4 else 50,
    )
    if not found.success:
        raise NotSettledError(at(found.x))
    return values | {u.name: u.rounded(at(found.x)[u.name]) for u in unknowns}


def estimates(problem: Problem, values: Values, rows: Rows) -> dict[str, Estimate]:
    """Student's intervals from the problem made linear about its best values."""
    unknowns, residuals = problem.unknowns, problem.residuals(values)[rows]
    unsteady = _JITTER_REACH * problem.unsteadiness(values, rows)
    jacobian = problem.slopes(values, unknowns, both_ways=True)[rows]
    effects = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
    _, singular, directions = np.linalg.svd(jacobian / effects, full_matrices=False)
    inflation = directions.T / np.maximum(singular, 1e-6) ** 2 @ directions
    spare = max(len(residuals) - len(unknowns), 1)
    # Each value bears the scatter of the points that it rests on.
    weights = (inflation @ (jacobian / effects).T) ** 2 + 1e-100
    variance = weights @ _variances(problem, values, rows) / weights.sum(axis=1) * len(residuals) / spare
    alike = min(points_alike(problem, values, rows), spare)
    noise = np.maximum(np.sqrt(variance * alike), _LEAST_NOISE)
    reach = float(stdtrit(spare / alike, 0.975)) * noise / effects
    spreads = np.sqrt(np.diag(inflation))

    found, rivals = {}, problem.rivals(values)
    for i, unknown in enumerate(unknowns):
        here, half = unknown.coordinate(values[unknown.name]), math.hypot(reach[i] * spreads[i], unsteady[i])
        low, high = unknown.coordinate(unknown.low), unknown.coordinate(unknown.high)
        size = 1.0 if unknown.logarithmic else max(abs(here), 0.1)
        widest = _WIDEST * size
        likeness = dict(zip(problem.start, np.abs(inflation[i]) / (spreads[i] * spreads), strict=True))
        del likeness[unknown.name]
        doubt = ""
        if reach[i] > high - low:
            doubt = NO_EFFECT
        elif len(residuals) <= len(unknowns):
            doubt, half = "a single point cannot show how far it is from the truth", math.inf
        elif spreads[i] ** 2 > _MOST_INFLATION * _confusion_allowed(problem):
            doubt, half = f"the data cannot tell it from {_likest(likeness)}", math.inf
        elif min(here - low, high - here) < _ON_BOUND:
            bound = f"{unknown.low if here - low < high - here else unknown.high:g} {unknown.unit}"
            doubt = f"it ends on a bound of the plausible, {bound.removesuffix(' 1').strip()}"
        elif unsteady[i] > widest:
            doubt = "its effect is lost in the jitter of the run: try a shorter step, or other data"
        elif reach[i] > widest or (half > widest and spreads[i] < math.sqrt(2)):
            doubt = "the data say too little of it"
        elif half > widest:
            doubt = f"the data cannot tell it from {_likest(likeness)}"
        elif half > problem.widest * size:
            doubt = f"the data give it within ±{100 * half / size:.1f} %, and not ±{100 * problem.widest:g} %"
        ends = [unknown.value(max(here - half, low)), unknown.value(min(here + half, high))]
        for other in (rival[unknown.name] for rival in rivals):
            if abs(unknown.coordinate(other) - here) > problem.widest * size:
                ends, doubt = (
                    [min(ends[0], other), max(ends[1], other)],
                    doubt or f"{other:.4g} fits the data as well",
                )
        found[unknown.name] = Estimate(
            unknown.unit, unknown.start, values[unknown.name], ends[0], ends[1], doubt
        )
    return found


def _variances(problem: Problem, values: Values, rows: Rows) -> Array:
    """Of each point's error: the mean square in its series, as one signal may be noisier than another."""
    squares = problem.residuals(values) ** 2
    variances = np.full_like(squares, squares[rows].mean())
    for order in problem.series:
        variances[order] = squares[order[rows[order]]].mean()
    return variances[rows]


def _confusion_allowed(problem: Problem) -> float:
    """Exact slopes resolve finer differences between two values' effects than a simulation's do."""
    return max(1.0, 1e-2 / problem.step)


def _likest(likeness: Mapping[str, float]) -> str:
    return " and ".join(name for name, each in likeness.items() if each >= 0.9 * max(likeness.values()))


def points_alike(problem: Problem, values: Values, rows: Rows) -> float:
    """How many neighbouring points say no more than one. It is 1 where the errors are mere scatter."""
    residuals = problem.residuals(values)
    if np.linalg.norm(residuals) < _JITTER_REACH * problem.jitter(values):
        return 1.0  # the pattern is the model's own, and counts as its unsteadiness
    return max([1.0, *(_autocorrelation_length(residuals[order[rows[order]]]) for order in problem.series)])


def _autocorrelation_length(residuals: Array) -> float:
    spectrum = np.abs(np.fft.rfft(residuals, 2 * len(residuals))) ** 2
    covariance = np.fft.irfft(spectrum)[: len(residuals)]
    if len(residuals) < 2 or covariance[0] <= len(residuals) * (0.1 * _LEAST_NOISE) ** 2:
        return 1.0
    if covariance[1] < _BEYOND_CHANCE / math.sqrt(len(residuals)) * covariance[0]:
        return 1.0
    until = int(np.argmax(np.append(covariance <= 0.0, True)))
    return float(2.0 * covariance[:until].sum() / covariance[0] - 1.0)
