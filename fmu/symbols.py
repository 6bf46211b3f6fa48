"""The symbol that `models/ops.py` describes. A subclass says what an operation makes of its operands."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from ..models.ops import select
from ..models.tables import Table
from .trees import is_number, map_leaves


def _operator(name: str) -> Callable[..., Any]:
    return lambda self, *other: self.operate(name, self, *other)


def _reflected(name: str) -> Callable[..., Any]:
    return lambda self, other: self.operate(name, other, self)


class Symbol:
    __slots__ = ()

    def operate(self, name: str, *operands: Any) -> "Symbol":
        """`name` is "select", or a function of `operator` or `math`. Operands are symbols or numbers."""
        raise NotImplementedError

    def look_up(self, table: Table, coordinates: Sequence[Any]) -> "Symbol":
        raise NotImplementedError

    def apply(self, name: str, *arguments: Any) -> Any:
        if name == "select":
            return map_leaves(self._choose, *arguments[1:])
        if name == "interpolate":
            return self.look_up(arguments[1], arguments[2:])
        if name == "repeat":
            return self.apply("select", self, self.loop(*arguments[1:]), arguments[2])
        return self.operate(name, *arguments)

    def loop(self, work: Callable[[Any], Any], value: Any, again: Callable[[Any], Any], most: int) -> Any:
        """`repeat`, where this symbol holds and so asks for a first pass. As it stands, it is unrolled."""
        value = work(value)
        for _ in range(most - 1):
            value = select(again(value), work(value), value)
        return value

    def _choose(self, if_true: Any, if_false: Any) -> Any:
        if if_true is if_false:
            return if_true
        if is_number(if_true) and is_number(if_false):
            return self.operate("select", self, if_true, if_false)
        if is_number(if_true) or is_number(if_false) or if_true != if_false:
            raise TypeError(f"select cannot choose between {if_true!r} and {if_false!r}")
        return if_true

    def __bool__(self) -> NoReturn:
        raise TypeError("model code may not branch on a value: use select, both or either")

    def __float__(self) -> NoReturn:
        raise TypeError("model code must take its functions from models.ops, not from math")

    __add__, __radd__ = _operator("add"), _reflected("add")
    __sub__, __rsub__ = _operator("sub"), _reflected("sub")
    __mul__, __rmul__ = _operator("mul"), _reflected("mul")
    __truediv__, __rtruediv__ = _operator("truediv"), _reflected("truediv")
    __neg__, __abs__ = _operator("neg"), _operator("fabs")
    __lt__, __le__, __gt__, __ge__ = _operator("lt"), _operator("le"), _operator("gt"), _operator("ge")
    __eq__, __ne__ = _operator("eq"), _operator("ne")


def table_numbers(table: Table) -> list[Any]:
    """In the order of a table's variables: each axis's count and points, then the values."""
    axes = [number for count, axis in zip(table.counts, table.axes, strict=True) for number in (count, *axis)]
    return [*axes, *table.values]
