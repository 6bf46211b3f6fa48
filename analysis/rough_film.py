"""The film and the asperities' pressure, solved together (the paper's eq. 16 with 19).

The flanks' mean planes lie D apart, and their heights are Gaussian with the combined roughness S. In the
units of `film.py`, with F_n(d) = ∫(z - d)ⁿ·φ(z) dz over the heights z above d:

    A = C·F_3/2(D/S - 0.92)     the asperities' pressure, by Greenwood and Williamson
    H = S·F_1(-D/S)             the mean gap that is left for the oil

Reynolds' equation takes H and gives the film's pressure P. The flanks yield to P + A, which carries the load.
Asperities may touch past the film's outlet, so the grid goes on there, with P = 0.
"""

import math
from dataclasses import astuple, dataclass, replace
from functools import partial

import numpy as np
from scipy.special import erfcx, ndtr
from threadpoolctl import threadpool_limits

from .film import (
    COARSEST_CELLS,
    INLET_LENGTHS,
    Array,
    Grid,
    inlet_zone,
    newton,
    reynolds,
    solve_film,
    spaced,
    walk,
)

SUMMIT_HEIGHT = 0.92
"""In roughnesses: how far the summits stand above the mean plane, on average. Assumed."""
_HIGHEST = 8.0
"""In roughnesses above that. No summit is higher."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


@dataclass(frozen=True)
class Numbers:
    """All that a rough contact depends on. `speed` and `barus` are those of `solve_film`."""

    speed: float
    barus: float
    roughness: float
    """S."""
    summits: float
    """C."""


@dataclass(frozen=True)
class RoughFilm:
    """In Hertz's units, with the position counted from the centre of the flanks."""

    numbers: Numbers
    position: Array
    pressure: Array
    """Of the film."""
    separation: Array
    outlet: float

    @property
    def asperity_pressure(self) -> Array:
        return _asperities(self.separation, self.numbers)[0]

    @property
    def thickness(self) -> Array:
        return _gap(self.separation, self.numbers.roughness)[0]


def _asperities(separation: Array, numbers: Numbers) -> tuple[Array, Array]:
    """Their pressure, and its slope by the separation."""
    height = np.minimum(separation / numbers.roughness - SUMMIT_HEIGHT, _HIGHEST)[:, None]
    # The root of the summits' compression makes the integrand smooth.
    reach = np.sqrt(_HIGHEST - height)
    root = reach * (_NODES + 1.0) / 2
    summits = (
        reach * _WEIGHTS * np.exp(-((height + root**2) ** 2) / 2) * numbers.summits / math.sqrt(2 * math.pi)
    )
    return (summits * root**4).sum(axis=1), -1.5 * (summits * root**2).sum(axis=1) / numbers.roughness


def _gap(separation: Array, roughness: float) -> tuple[Array, Array]:
    """The mean gap, and its slope by the separation."""
    height = np.abs(separation) / roughness
    overlap = np.exp(-height * height / 2) * (
        1 / math.sqrt(2 * math.pi) - height * erfcx(height / math.sqrt(2)) / 2
    )
    return np.maximum(separation, 0.0) + roughness * overlap, ndtr(separation / roughness)


def _grid(guess: RoughFilm, roughness: float, cells: int) -> Grid:
    """`cells` up to the outlet, and a quarter as many past it, as far as any summit can touch."""
    at_outlet = float(np.interp(guess.outlet, guess.position, guess.thickness))
    zone, edges = inlet_zone(at_outlet + roughness / 2), np.array([-1.0, 1.0]) - guess.outlet
    end = max(edges[1], 0.0) + math.sqrt(3 * _HIGHEST * roughness) + zone
    start = min(edges[0], 0.0) - 1.0 - INLET_LENGTHS * zone / 2
    near = np.geomspace(1e-3 * zone, end - start, 1000)
    fine = np.unique(
        np.clip([middle + side * near for middle in (0.0, *edges) for side in (-1, 1)], start, end)
    )
    fine = np.union1d(fine, [0.0])
    density = 1.0 / np.hypot(fine, zone / 4) + 1.0 / np.hypot(fine - edges[0], zone)
    before, after = fine <= 0.0, fine >= 0.0
    past = spaced(fine[after], (density + 1.0 / np.hypot(fine - edges[1], zone))[after], cells // 4)
    return Grid(np.append(spaced(fine[before], density[before], cells), past[1:]))


def _equations(grid: Grid, unknowns: Array, numbers: Numbers) -> tuple[Array, Array]:
    """The unknowns are P up to the outlet, D at every node, and the centre of the flanks."""
    wet, x = grid.outlet + 1, grid.x
    pressure, separation, centre = unknowns[:wet], unknowns[wet:-1], unknowns[-1]
    (total, stiffness), (gap, opening) = _asperities(separation, numbers), _gap(separation, numbers.roughness)
    total[:wet] += pressure

    by_unknown = np.zeros((wet, len(unknowns)))
    by_unknown[range(wet), range(wet, 2 * wet)] = opening[:wet]
    flow, flow_slopes = reynolds(grid, pressure, gap[:wet], by_unknown, numbers.speed, numbers.barus)

    shape = separation - separation[grid.outlet] - x * (x / 2 - centre) - grid.deflection @ total
    shape_slopes = np.column_stack(
        [-grid.deflection[:, :wet], np.eye(len(x)) - grid.deflection * stiffness, x]
    )
    shape_slopes[:, wet + grid.outlet] -= 1.0
    # At the outlet that equation says nothing, and the load's takes its place.
    shape[grid.outlet] = grid.weights @ total - math.pi / 2
    shape_slopes[grid.outlet] = np.concatenate([grid.weights[:wet], grid.weights * stiffness, [0.0]])

    ends = np.zeros((2, len(unknowns)))
    ends[0, 0] = ends[1, grid.outlet] = 1.0
    return np.concatenate([flow, shape, ends @ unknowns]), np.vstack([flow_slopes, shape_slopes, ends])


def _solved(guess: RoughFilm, numbers: Numbers, cells: int) -> RoughFilm:
    grid = _grid(guess, numbers.roughness, cells)
    wet, x = grid.outlet + 1, grid.x + guess.outlet
    # What the flanks yield varies slowly, also beyond the guess's grid.
    separation = np.interp(x, guess.position, guess.separation - guess.position**2 / 2) + x * x / 2
    unknowns = np.array([*np.interp(x[:wet], guess.position, guess.pressure), *separation, -guess.outlet])

    def change_by(unknowns: Array, step: Array) -> float:
        gap, opening = _gap(unknowns[wet:-1], numbers.roughness)
        return float(np.abs(step[wet:-1] * opening / gap).max())

    with np.errstate(all="ignore"):  # a step that overflows ends in NoFilmError
        unknowns = newton(partial(_equations, grid, numbers=numbers), unknowns, wet, numbers.barus, change_by)
    pressure = np.pad(unknowns[:wet], (0, len(x) - wet))
    return RoughFilm(numbers, grid.x - unknowns[-1], pressure, unknowns[wet:-1], -unknowns[-1])


def solve_rough_film(numbers: Numbers, cells: int = 400, near: RoughFilm | None = None) -> RoughFilm:
    """`near` is a solution to start from. Raises `NoFilmError` if none is found."""

    def solved(guess: RoughFilm, stage: Array) -> RoughFilm:
        return _solved(guess, Numbers(*stage.tolist()), COARSEST_CELLS)

    with threadpool_limits(1):
        start = near or _easy(numbers)
        film = walk(
            solved, start, np.array(astuple(start.numbers)), np.array(astuple(numbers)), 1.0 if near else 0.25
        )
        for halvings in range(int(math.log2(cells / COARSEST_CELLS)), -1, -1):
            film = _solved(film, numbers, cells >> halvings)
    return film


def _easy(numbers: Numbers) -> RoughFilm:
    """A thick film, which the asperities do not touch."""
    easy = replace(numbers, speed=1.0, barus=0.1, roughness=min(numbers.roughness, 0.05))
    smooth = solve_film(easy.speed, easy.barus, COARSEST_CELLS)
    guess = RoughFilm(easy, smooth.position, smooth.pressure, smooth.thickness, smooth.position[-1])
    return _solved(guess, easy, COARSEST_CELLS)
