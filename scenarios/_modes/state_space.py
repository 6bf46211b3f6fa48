"""From the Jacobian of one very short step to a continuous model with few, named states."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import matrix_balance, schur, solve_sylvester

from .duals import Array

_INSTANT = 0.05
"""A motion that changes by more than this share in one step counts as instant."""


@dataclass(frozen=True)
class LinearStep:
    """`after = transition @ before + drive @ inputs`, over all that a system holds: its outputs too."""

    transition: Array
    drive: Array
    size: float


@dataclass(frozen=True)
class StateSpace:
    A: Array
    B: Array
    C: Array
    D: Array
    states: list[int]
    """Their places in the step's vector."""


def continuous(step: LinearStep, outputs: list[int]) -> StateSpace:
    """Inverts an implicit step, which is exact for a driveline and a step's worth wrong for the rest.

    Most of the vector follows the true states at once: geared speeds, torques, and values that are held
    between FMUs. Those motions are split off by their eigenvalues, and taken as settled.
    """
    kept = _that_matter(step, outputs)
    if not kept:
        return StateSpace(*_with_no_state(step, outputs), [])
    change, (scale, _) = matrix_balance(
        step.transition[np.ix_(kept, kept)] - np.eye(len(kept)), permute=False, separate=True
    )
    triangle, basis, count = schur(change, sort=lambda real, imaginary: np.hypot(real, imaginary) < _INSTANT)
    slow, fast = triangle[:count, :count], triangle[count:, count:]
    coupling: Any = -triangle[:count, count:]
    if coupling.size:
        coupling = solve_sylvester(slow, -fast, coupling)
    shapes, fast_shapes = basis[:, :count], basis[:, :count] @ coupling + basis[:, count:]
    shares = basis[:, :count].T - coupling @ basis[:, count:].T
    drive = step.drive[kept] / scale[:, None]
    chosen = _coordinates(shapes @ shares, count)

    to_states = scale[chosen, None] * shapes[chosen]
    from_states = np.linalg.inv(shapes[chosen]) / scale[chosen]
    per_time = np.linalg.inv(np.eye(count) + slow) / step.size
    held, fed = np.zeros((len(step.drive), count)), np.zeros_like(step.drive)
    held[kept] = scale[:, None] * shapes @ from_states
    fed[kept] = scale[:, None] * fast_shapes @ np.linalg.solve(-fast, basis[:, count:].T @ drive)
    return StateSpace(
        to_states @ per_time @ slow @ from_states,
        to_states @ per_time @ shares @ drive,
        held[outputs],
        fed[outputs],
        [kept[i] for i in chosen],
    )


def _with_no_state(step: LinearStep, outputs: list[int]) -> tuple[Array, Array, Array, Array]:
    inputs = step.drive.shape[1]
    return np.zeros((0, 0)), np.zeros((0, inputs)), np.zeros((len(outputs), 0)), step.drive[outputs]


def _that_matter(step: LinearStep, outputs: list[int]) -> list[int]:
    """Without what nothing moves, such as a gear's number or a clock, and what no output depends on."""
    reads = (step.transition != 0) & ~np.eye(len(step.drive), dtype=bool)
    own = np.diag(step.transition)
    is_live = step.drive.any(axis=1) | ((own != 0) & (own != 1))
    moves = np.ones_like(is_live)
    while (moves != (still := is_live | reads[:, moves].any(axis=1))).any():
        moves = still
    seen = np.isin(np.arange(len(own)), outputs) & moves
    while (seen != (more := seen | (reads[seen].any(axis=0) & moves))).any():
        seen = more
    return list(map(int, np.flatnonzero(seen)))


def _coordinates(projector: Array, count: int) -> list[int]:
    """The entries that hold the most of the slow motions. The diagonal of their projector has no unit."""
    chosen = []
    for _ in range(count):
        chosen.append(best := int(np.abs(np.diag(projector)).round(6).argmax()))
        projector = projector - np.outer(projector[:, best], projector[best]) / projector[best, best]
    return sorted(chosen)
