"""A step's linear equations, once every mode is given.

Each shaft has Newton's law and an unknown acceleration, under its name. Each element has its own equation
and an unknown torque, under its place in the list.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from ..ops import Real, maximum, select
from .bodies import Bodies
from .elements import Element, Friction, Inertia, Spring
from .elimination import Pivot, Row, eliminate, pivots_for, substitute
from .modes import Equation

LEAST_INERTIA = 1e-6
"""In kg·m²: what a body gets that has none, as one between two clutches."""
_GIVE = 1e-10
"""In 1/(kg·m²). A stuck friction gives by this, so that redundant ones share their load."""
_ROUNDING = 1e-14
"""Elimination that leaves less than this share of a friction's pivot has left only rounding."""


@dataclass(frozen=True)
class _Order:
    bodies: tuple[Pivot, ...]
    """These leave equations in the elements' torques alone."""
    elements: tuple[Pivot, ...]


_orders: dict[Hashable, _Order] = {}
_MOST_ORDERS = 256


def _order(rows: Mapping[Hashable, Row], elements: Sequence[Element], bodies: Bodies) -> _Order:
    grounded = [i for i, each in enumerate(elements) if isinstance(each, Spring) and len(each.ratios) == 1]
    key = (*((name, *row) for name, row in rows.items()), *grounded, None, *bodies.absorbed)
    if key not in _orders:
        first: list[tuple[Hashable, Hashable]] = [(place, place) for place in grounded]
        for place, shaft in bodies.absorbed.items():
            first += [(place, shaft), (shaft, place)]
        first += [(shaft, shaft) for shaft, root in bodies.roots.items() if shaft == root]
        pivots = pivots_for(rows, first)
        if len(_orders) >= _MOST_ORDERS:
            _orders.clear()
        _orders[key] = _Order(pivots[: len(first)], pivots[len(first) :])
    return _orders[key]


def solution_of(elements: Sequence[Element], equations: Mapping[int, Equation], bodies: Bodies) -> Row:
    """Every acceleration and torque. An element with no equation here is left out."""
    rows: dict[Hashable, Row] = {shaft: {shaft: 0.0} for shaft in bodies.roots}
    right: Row = dict.fromkeys(bodies.roots, 0.0)
    for place, element in enumerate(elements):
        if isinstance(element, Inertia):
            rows[element.shaft][element.shaft] += element.inertia
            right[element.shaft] += element.torque
        elif equation := equations.get(place):
            row = rows[place] = {} if place in bodies.absorbed else {place: equation.own}
            right[place] = equation.right
            for shaft, ratio in element.ratios.items():
                row[shaft], rows[shaft][place] = equation.answer * ratio, ratio
            if isinstance(element, Friction) and element.load:
                row[elements.index(element.load)] = equation.per_load

    def weighed(row: Hashable, pivot: Real) -> Real:
        return maximum(pivot, LEAST_INERTIA) if isinstance(row, str) and bodies.roots[row] == row else pivot

    order = _order(rows, elements, bodies)
    eliminate(rows, right, order.bodies, weighed)
    floors: Row = {}
    for place, equation in equations.items():
        if isinstance(elements[place], Friction):
            floors[place] = _ROUNDING * rows[place][place]
            rows[place][place] += (1.0 - equation.own) * _GIVE

    def above_rounding(row: Hashable, pivot: Real) -> Real:
        """A wrong mode of a loaded friction can make a pivot truly negative."""
        return select(abs(pivot) < floors[row], floors[row], pivot) if row in floors else pivot

    eliminate(rows, right, order.elements, above_rounding)
    return substitute(rows, right, order.bodies + order.elements)
