"""The oil film in a line contact: Reynolds' equation between elastic flanks (the paper's eq. 17 to 19).

Steady, isothermal, Newtonian and incompressible, with Barus' viscosity. In Hertz's units (X = x/a,
P = p/p_max, H = h·R/a²), and integrated once from the outlet, where the pressure and its slope vanish:

    H³·exp(-α·P)·dP/dX = λ·(H - H_outlet)
    H = H0 + (X - centre)²/2 - (1/π)·∫P·ln|X - X'| dX'
    ∫P dX = π/2

The grid ends at the outlet and the centre of the flanks is an unknown, so there is no free boundary.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from threadpoolctl import threadpool_limits

Array = NDArray[np.float64]
Solution = TypeVar("Solution")

COARSEST_CELLS = 100
INLET_LENGTHS = 60.0
"""How far upstream the grid begins, in lengths of the inlet zone. Less would starve the contact."""
_TOLERANCE = 1e-7
_MOST_ITERATIONS = 40
_MOST_STAGES = 60


class NoFilmError(ArithmeticError):
    """Newton's method found no solution."""


@dataclass(frozen=True)
class Film:
    """In Hertz's units, with the position counted from the centre of the flanks."""

    position: Array
    pressure: Array
    thickness: Array

    @property
    def central_thickness(self) -> float:
        return float(np.interp(0.0, self.position, self.thickness))


def crowded_nodes(zone: float, cells: int) -> Array:
    """From far upstream to the outlet, crowding at the inlet and the outlet over about the length `zone`."""
    reach = np.geomspace(1e-3 * zone, 2.0 + INLET_LENGTHS * zone, 2000)
    fine = np.unique(np.concatenate([[0.0], -reach, -2.0 - reach / 2, np.minimum(reach - 2.0, 0.0)]))
    return spaced(fine, 1.0 / np.hypot(fine, zone / 4) + 1.0 / np.hypot(fine + 2.0, zone), cells)


def spaced(fine: Array, density: Array, cells: int) -> Array:
    """Nodes from the first of these positions to the last, with this density."""
    count = cumulative_trapezoid(density, fine, initial=0)
    return np.interp(np.linspace(0.0, count[-1], cells + 1), count, fine)


def inlet_zone(thickness: float) -> float:
    """The length over which the gap opens by as much as this film."""
    return float(min(thickness ** (2 / 3), math.sqrt(thickness)))


class Grid:
    """Nodes, of which one is the outlet, at 0. Smooth flanks have the unknowns P, H_outlet and centre."""

    def __init__(self, nodes: Array) -> None:
        self.x, self.outlet = nodes, int(np.searchsorted(nodes, 0.0))
        self.widths = np.diff(self.x)
        self.weights = (np.append(self.widths, 0.0) + np.append(0.0, self.widths)) / 2

        # P is linear in each cell, so its deflection is a second difference of ln|t| integrated twice.
        t = np.abs(self.x[:, None] - self.x)
        slopes = np.diff(t * t * (np.log(t + (t == 0)) / 2 - 0.75), axis=1) / self.widths
        deflection = -np.pad(np.diff(slopes, axis=1), ((0, 0), (1, 1))) / math.pi
        self.deflection = deflection - deflection[self.outlet]

    def opening(self, unknowns: Array) -> Array:
        """H - H_outlet."""
        opening: Array = self.x * (self.x / 2 - unknowns[-1]) + self.deflection @ unknowns[:-2]
        return opening

    def upwind(self, values: Array) -> Array:
        """Rows at the nodes, extrapolated from upstream to each cell's middle. An average would ring."""
        widths = self.widths[: self.outlet]
        lead = (widths[1:] / (2 * widths[:-1])).reshape(-1, *[1] * (values.ndim - 1))
        return np.concatenate(
            [(values[:1] + values[1:2]) / 2, values[1:-1] + lead * np.diff(values[:-1], axis=0)]
        )

    def film(self, unknowns: Array) -> Film:
        return Film(self.x - unknowns[-1], unknowns[:-2], unknowns[-2] + self.opening(unknowns))


def reynolds(
    grid: Grid, pressure: Array, gap: Array, by_unknown: Array, speed: float, barus: float
) -> tuple[Array, Array]:
    """Each cell's residual up to the outlet, and its slopes. The first unknowns are the film's pressures.

    `by_unknown` holds the slopes of the gap at each node.
    """
    widths, middle = grid.widths[: grid.outlet], (gap[1:] + gap[:-1]) / 2
    fluidity = np.exp(-barus * pressure)
    # The slope of the reduced pressure, (1 - exp(-α·P))/α, which stays smooth where P does not.
    slope = -np.diff(np.expm1(-barus * pressure)) / (barus * widths)
    flow = middle**3 / speed
    cells = (1.5 * flow * slope / middle)[:, None] * (by_unknown[1:] + by_unknown[:-1])
    cells -= grid.upwind(by_unknown - by_unknown[-1])
    i = np.arange(len(middle))
    cells[i, i] -= flow * fluidity[:-1] / widths
    cells[i, i + 1] += flow * fluidity[1:] / widths
    return flow * slope - grid.upwind(gap - gap[-1]), cells


def _equations(grid: Grid, unknowns: Array, speed: float, barus: float) -> tuple[Array, Array]:
    """The residuals of every cell, of the load and of both ends, and their Jacobian."""
    by_unknown = np.column_stack([grid.deflection, np.ones_like(grid.x), -grid.x])
    residual, cells = reynolds(grid, unknowns[:-2], grid.film(unknowns).thickness, by_unknown, speed, barus)
    others = np.zeros((3, len(unknowns)))
    others[0, :-2], others[1, 0], others[2, -3] = grid.weights, 1.0, 1.0
    return np.append(residual, others @ unknowns - [math.pi / 2, 0.0, 0.0]), np.vstack([cells, others])


def newton(
    equations: Callable[[Array], tuple[Array, Array]],
    unknowns: Array,
    pressures: int,
    barus: float,
    change_by: Callable[[Array, Array], float],
) -> Array:
    """`change_by` gives the greatest relative change that a step makes to the gap."""
    for _ in range(_MOST_ITERATIONS):
        residual, jacobian = equations(unknowns)
        rows = np.abs(jacobian).max(axis=1)
        try:
            step = -np.linalg.solve(jacobian / rows[:, None], residual / rows)
        except np.linalg.LinAlgError as error:
            raise NoFilmError from error
        if not math.isfinite(change := change_by(unknowns, step)):
            break
        # Neither the film nor the fluidity may move far beyond the reach of its linearisation.
        fall = barus * np.max(-step[:pressures] / np.maximum(barus * unknowns[:pressures], 1.0))
        unknowns += step / max(1.0, 2.0 * change, 1.5 * fall)
        if max(change, np.abs(step[:pressures]).max() / np.abs(unknowns[:pressures]).max()) < _TOLERANCE:
            return unknowns
    raise NoFilmError


def _moved(film: Film, grid: Grid) -> Array:
    """A solution as the first guess on another grid."""
    centre = -film.position[-1]
    pressure = np.interp(grid.x - centre, film.position, film.pressure, left=0.0)
    return np.array([*pressure, film.thickness[-1], centre])


def _solved(guess: Film, speed: float, barus: float, cells: int) -> Film:
    grid = Grid(crowded_nodes(inlet_zone(guess.thickness[-1]), cells))

    def change_by(unknowns: Array, step: Array) -> float:
        return float(np.abs(grid.film(unknowns + step).thickness / grid.film(unknowns).thickness - 1.0).max())

    equations = partial(_equations, grid, speed=speed, barus=barus)
    with np.errstate(all="ignore"):  # a step that overflows ends in NoFilmError
        return grid.film(newton(equations, _moved(guess, grid), len(grid.x), barus, change_by))


def solve_film(speed: float, barus: float, cells: int = 400) -> Film:
    """The film for `speed`, λ = 12·μ0·u·R²/((1 + 6k)·a³·p_max), and `barus`, α·p_max."""
    # On matrices this small, BLAS threads gain nothing, and on a busy machine they wait for each other.
    with threadpool_limits(1):
        film = _approached(speed, barus)
        for halvings in range(int(math.log2(cells / COARSEST_CELLS)), -1, -1):
            film = _solved(film, speed, barus, cells >> halvings)
    return film


def _approached(speed: float, barus: float) -> Film:
    """From a contact that is easy to solve."""
    x = np.linspace(-3.0, 1.0, 101)
    film = Film(x, np.sqrt(np.maximum(1.0 - x * x, 0.0)), np.full_like(x, 0.5))
    easy = np.array([1.0, 0.1])

    def solved(guess: Film, stage: Array) -> Film:
        return _solved(guess, stage[0], stage[1], COARSEST_CELLS)

    return walk(solved, solved(film, easy), easy, np.array([speed, barus]))


def walk(
    solved: Callable[[Solution, Array], Solution],
    known: Solution,
    start: Array,
    end: Array,
    stride: float = 0.25,
) -> Solution:
    """From the solution for one set of numbers to that for another, in shorter strides where one fails."""
    done = 0.0
    for _ in range(_MOST_STAGES):
        trial = min(done + stride, 1.0)
        try:
            known = solved(known, start * (end / start) ** trial)
        except NoFilmError:
            stride = (trial - done) / 2
            continue
        done, stride = trial, 1.5 * stride
        if done == 1.0:
            return known
    raise NoFilmError
