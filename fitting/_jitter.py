"""Least squares on a simulation that jitters.

A wheel sticks, or a gear shifts, in one time step or the next. So a run's signals are a fine sawtooth in
each value, on top of their trend, and a short finite difference gives the slope of a tooth.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import lsq_linear

from ..analysis.vectors import Array, Rows
from .solver import NotSettledError, Problem, Unknown, Values, solve

_SPAN = 0.01
"""As a share of the values: several teeth, but so little that the trend is simple."""
_ALONG = np.array([-1.0, -0.83, -0.61, -0.47, -0.29, -0.11, 0.0, 0.17, 0.37, 0.53, 0.79, 0.97])
"""Where the jitter is sampled, in spans. Uneven, so that no sawtooth is met at one phase only."""
_TREND = 3
"""The degree of the polynomial that is no jitter."""
_CLEAR, _DISCERNED = 60.0, 3.0
"""In jitters: the change that a finite difference aims at, and the least that counts as an effect."""
_FIRST, _LONGEST = 0.02, 0.15
"""Of a finite difference, as a share of the values."""
_LOOKS = (-0.4, -0.15, 0.15, 0.4)
"""Likewise, where a better fit is looked for."""
_MOST_ROUNDS = 6
_BETTER = 4.0
"""In variances: two standard deviations."""


@dataclass(frozen=True)
class Jitter:
    trend: Array
    """The residuals without it."""
    samples: Array
    """A row each, scaled so that their squares add up to its variance."""

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.samples))

    @property
    def chance(self) -> float:
        """The change in the sum of squares that scatter and jitter seldom pass."""
        return _BETTER * (_squares(self.trend) / len(self.trend) + self.size**2)


class _Around:
    """Moves from one set of values, as shares of each. They stop at the bounds."""

    def __init__(self, problem: Problem, values: Values) -> None:
        self.problem, self.values = problem, values
        low, high, self.here = np.array(
            [[u.coordinate(x) for x in (u.low, u.high, values[u.name])] for u in problem.unknowns]
        ).T
        # A value that has shrunk far, or never had a size, is moved by shares of its usual size.
        self.unit = np.minimum(np.maximum(np.abs(self.here), 0.3), high - low)
        self.low, self.high = (low - self.here) / self.unit, (high - self.here) / self.unit

    def moved(self, move: Array) -> Values:
        triples = zip(self.problem.unknowns, self.here + move * self.unit, move, strict=True)
        return self.values | {u.name: u.rounded(u.value(x)) for u, x, by in triples if by}

    def tried(self, move: Array) -> tuple[Array, Array]:
        """The move as far as it goes, and the residuals there. One that the models refuse is no move."""
        move = np.clip(move, self.low, self.high)
        residuals = self.problem.residuals(self.moved(move))
        return (move, residuals) if np.isfinite(residuals).all() else self.stayed()

    def stayed(self) -> tuple[Array, Array]:
        return np.zeros_like(self.here), self.problem.residuals(self.values)

    def jitter(self) -> Jitter:
        # The values move at unlike rates, as some act only by their ratio, and away from a near bound.
        rates = _SPAN / np.sqrt(1.0 + np.arange(len(self.here)))
        is_free = (self.low < -rates) & (self.high > rates)
        way = np.where(is_free | (self.high > -self.low), rates, -rates)
        along = _ALONG if is_free.all() else _ALONG - _ALONG[0]
        runs = np.array([self.problem.residuals(self.moved(share * way)) for share in along])
        ran = np.isfinite(runs).all(axis=1)
        if (spare := ran.sum() - _TREND - 1) < 1:
            return Jitter(self.stayed()[1], np.zeros_like(runs))
        powers = np.vander(along[ran], _TREND + 1, increasing=True)
        trend = np.linalg.lstsq(powers, runs[ran])[0]
        return Jitter(trend[0], (runs[ran] - powers @ trend) / np.sqrt(spare))

    def slopes(self, steps: Array) -> Array:
        """By central differences along each row of `steps`."""
        ends = [(self.tried(step), self.tried(-step)) for step in steps]
        moves, changes = (np.array([a[i] - b[i] for a, b in ends]) for i in (0, 1))
        return np.asarray(np.linalg.pinv(moves) @ changes).T


def _principal(slopes: Array) -> tuple[Array, Array]:
    """The effects and directions of the moves that act independently, among the values that act at all."""
    acts = slopes.any(axis=0)
    _, effects, among = np.linalg.svd(slopes[:, acts], full_matrices=False)
    directions = np.zeros((len(effects), slopes.shape[1]))
    directions[:, acts] = among
    return effects, directions


@dataclass(frozen=True)
class Simulation(Problem):
    """A problem whose finite differences are as long as its jitter demands, and at least `step`."""

    _measured: dict[tuple[float, ...], Jitter] = field(default_factory=dict)
    """The latest jitter, by where it was measured."""

    def _jitter_at(self, values: Values) -> Jitter:
        if (key := tuple(values.values())) not in self._measured:
            self._measured.clear()
            self._measured[key] = _Around(self, values).jitter()
        return self._measured[key]

    def _slopes(self, around: _Around) -> Array:
        """By shares of the values. Where two nearly make up for each other, the move of both is long."""
        jitter = next(iter(self._measured.values()), None) or self._jitter_at(around.values)
        axes = np.eye(len(around.here))
        rough = around.slopes(_FIRST * axes)
        effects, directions = _principal(rough)
        if not len(effects):
            return rough
        lengths = np.clip(_CLEAR * jitter.size / (effects + 1e-300), self.step, _LONGEST)
        return around.slopes(lengths[:, None] * directions)

    def slopes(self, values: Values, unknowns: Sequence[Unknown], both_ways: bool = False) -> Array:
        around = _Around(self, values)
        columns = [self.unknowns.index(each) for each in unknowns]
        return np.asarray(self._slopes(around) / around.unit)[:, columns]

    def jitter(self, values: Values) -> float:
        return self._jitter_at(values).size

    def unsteadiness(self, values: Values, rows: Rows) -> Array:
        around, jitter = _Around(self, values), self._jitter_at(values)
        slopes = self._slopes(around)[rows]
        effects, directions = _principal(slopes)
        is_lost = 2.0 * _LONGEST * effects < _DISCERNED * jitter.size
        # The fit takes a jitter for the move that would look most like it.
        moves = np.linalg.pinv(slopes, rtol=1e-6) @ jitter.samples[:, rows].T
        deviations = np.linalg.norm(np.hstack([moves, directions[is_lost].T]), axis=1)
        return np.asarray(deviations * around.unit)

    def rivals(self, values: Values) -> list[Values]:
        around, jitter = _Around(self, values), self._jitter_at(values)
        looks = _looks(around, self._slopes(around))
        return [around.moved(move) for hope, move in looks if hope < _squares(jitter.trend) + jitter.chance]

    def best(self, rows: Rows, values: Values, free: Sequence[str] | None = None) -> Values:
        """Of all points it must be a minimum, near and far. A fit to some only serves to judge that one."""
        self._jitter_at(values)
        values = self._searched(rows, values, free)
        if not rows.all():
            return values
        for _ in range(_MOST_ROUNDS):
            around, jitter = _Around(self, values), self._jitter_at(values)
            slopes, now = self._slopes(around), _squares(jitter.trend)
            enough = now - jitter.chance
            move = _best_move(slopes, jitter.trend, around.low, around.high)
            hopes = [(_squares(jitter.trend + slopes @ move), move), *_looks(around, slopes)]
            for hope, start in sorted(hopes, key=lambda each: each[0])[:2]:
                if (
                    hope < enough
                    and self._squares(rival := self._searched(rows, around.moved(start))) < enough
                ):
                    values = rival
                    break
            else:
                # The search stops on any tooth. The trend's own minimum is nearer to the truth.
                is_sound = self._squares(around.moved(move)) <= now + jitter.chance
                return around.moved(move) if is_sound else values
        raise NotSettledError(values)

    def _searched(self, rows: Rows, values: Values, free: Sequence[str] | None = None) -> Values:
        if not np.isfinite(self.residuals(values)).all():
            return values
        try:
            return solve(self, rows, values, free)
        except NotSettledError as error:
            return error.values

    def _squares(self, values: Values) -> float:
        return _squares(self.residuals(values))


def _squares(residuals: Array) -> float:
    return float(residuals @ residuals)


def _best_move(slopes: Array, residuals: Array, low: Array, high: Array) -> Array:
    """Of the problem made linear, as far as its slopes were measured."""
    reach = np.maximum(low, -_LONGEST), np.minimum(high, _LONGEST)
    ties = 1e-4 * np.eye(len(low))
    found = lsq_linear(np.vstack([slopes, ties]), -np.append(residuals, 0 * low), reach, method="bvls")
    return np.asarray(found.x)


def _looks(around: _Around, slopes: Array) -> list[tuple[float, Array]]:
    """Far moves in each principal direction, with the sum of squares that the others could bring them to."""
    _, directions = _principal(slopes)
    # Past some value an effect may end, as that of a lock which no longer slips.
    alone = _LONGEST * np.eye(len(around.here))[slopes.any(axis=0)]
    looks = [(_squares(residuals), move) for move, residuals in map(around.tried, (*alone, *-alone))]
    for i, direction in enumerate(directions):
        others = np.delete(directions, i, axis=0).T
        for far in _LOOKS:
            move, residuals = around.tried(far * direction)
            back = others @ np.linalg.lstsq(slopes @ others, -residuals)[0]
            looks.append((_squares(residuals + slopes @ back), move + back))
    return looks
