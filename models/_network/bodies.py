"""Shafts that plain gears tie together turn as one body. One of them, its root, tells the others' speeds."""

from collections.abc import Iterable, Sequence

from ..ops import Real
from .elements import Element, Gear


def is_plain(element: Element) -> bool:
    return isinstance(element, Gear) and len(element.ratios) == 2


class Bodies:
    """Each shaft's root, and its speed for each unit of the root's."""

    def __init__(self, shafts: Iterable[str], elements: Sequence[Element] = ()) -> None:
        self.roots = {shaft: shaft for shaft in shafts}
        self.factors = dict.fromkeys(self.roots, 1.0)
        self.absorbed: dict[int, str] = {}
        """By a plain gear's place among the elements: the shaft that it made a root no more."""
        for place, gear in enumerate(elements):
            if isinstance(gear, Gear) and is_plain(gear):
                (first, first_ratio), (second, second_ratio) = gear.ratios.items()
                self.absorbed[place] = self.roots[first]
                self.tie(first, second, -second_ratio / first_ratio)

    def tie(self, first: str, second: str, ratio: Real = 1.0) -> None:
        """The first turns `ratio` times as fast as the second."""
        lost, factor = self.roots[first], ratio * self.factors[second] / self.factors[first]
        for shaft, root in self.roots.items():
            if root == lost:
                self.roots[shaft], self.factors[shaft] = self.roots[second], self.factors[shaft] * factor

    def speed(self, shaft: str, of_roots: dict[str, Real]) -> Real:
        return self.factors[shaft] * of_roots[self.roots[shaft]]
