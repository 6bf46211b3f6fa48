"""A table as Modelica holds it: arrays of any size, in place of a fixed capacity and a count."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...models.checks import Check
from ...models.ops import Real, traced
from ...models.tables import Table

HUGE = 1e60
"""For the limits of an array's values. Modelica has no infinity."""


class _Arrays(Table):
    """What a `Table` does point by point over its capacity is one call here."""

    __slots__ = ()

    def checks(self) -> Iterator[Check]:
        for count, check in zip(self.counts, Table.checks(self), strict=False):
            yield replace(check, holds=traced("first_fall", count) == 0.0)

    def last_point(self, axis: int) -> Real:
        last: Real = traced("last_point", self.counts[axis])
        return last


def of_any_size(leaf: Any) -> Any:
    """A traced table as arrays, and anything else as it is."""
    is_traced = isinstance(leaf, Table) and not isinstance(leaf.counts[0], int)
    return _Arrays(leaf.names, leaf.axes, leaf.counts, leaf.values) if is_traced else leaf
