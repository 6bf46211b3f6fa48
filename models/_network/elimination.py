"""Sparse Gaussian elimination in a fixed order. Traced, it is straight-line code."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ..ops import Real

Row: TypeAlias = dict[Hashable, Real]


@dataclass(frozen=True, slots=True)
class Pivot:
    row: Hashable
    column: Hashable
    below: tuple[Hashable, ...]
    """The later rows that have this column."""


def pivots_for(
    pattern: Mapping[Hashable, Collection[Hashable]], first: Sequence[tuple[Hashable, Hashable]] = ()
) -> tuple[Pivot, ...]:
    """The `first` rows and columns, then the diagonal, shortest row first, so that a tree stays sparse."""
    rows = {key: set(columns) for key, columns in pattern.items()}
    pivots: list[Pivot] = []
    while rows:
        shortest = min(rows, key=lambda key: len(rows[key]))
        row, column = first[len(pivots)] if len(pivots) < len(first) else (shortest, shortest)
        columns = rows.pop(row)
        below = tuple(key for key, others in rows.items() if column in others)
        for key in below:
            rows[key] = (rows[key] | columns) - {column}
        pivots.append(Pivot(row, column, below))
    return tuple(pivots)


def eliminate(
    rows: dict[Hashable, Row],
    right: Row,
    pivots: Sequence[Pivot],
    guard: Callable[[Hashable, Real], Real] = lambda row, pivot: pivot,
) -> None:
    """Change the equations in place, so that each pivot's row gives its column from the later columns."""
    for pivot in pivots:
        row = rows[pivot.row]
        per = 1.0 / guard(pivot.row, row.pop(pivot.column))
        for column, entry in row.items():
            row[column] = entry * per
        known = right[pivot.row] = right[pivot.row] * per
        for key in pivot.below:
            other = rows[key]
            factor = other.pop(pivot.column)
            for column, entry in row.items():
                other[column] = other[column] - factor * entry if column in other else -(factor * entry)
            right[key] = right[key] - factor * known


def substitute(rows: Mapping[Hashable, Row], right: Row, pivots: Sequence[Pivot]) -> Row:
    """The unknowns of equations that have been eliminated."""
    found: Row = {}
    for pivot in reversed(pivots):
        value = right[pivot.row]
        for column, entry in rows[pivot.row].items():
            value = value - entry * found[column]
        found[pivot.column] = value
    return found
