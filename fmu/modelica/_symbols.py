"""Symbols that run model code to give equations which a person can read.

Unlike the FMUs' tracing this simplifies, since no rounding has to match. And it learns what the code calls
each value: its field or its local variable, or else its function, or the argument that takes it.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass, replace
from types import FrameType
from typing import Any

from ...models import ops, tables
from ...models.tables import Table
from ..graph import Graph, Node
from ..symbols import Symbol

_OWN, _RETURNED, _ARGUMENT = range(3)
"""How a function knows a value. The lowest rank gives the best name."""
_ARITHMETIC = (ops.__name__, tables.__name__)


@dataclass(frozen=True)
class Origin:
    """Where model code named a value."""

    rank: int
    name: str
    module: str
    """Within the models, such as `hypoid.oil`."""
    function: str

    @property
    def is_argument(self) -> bool:
        return self.rank == _ARGUMENT

    @property
    def names(self) -> list[str]:
        """From the plainest to the most particular."""
        function, module = (
            self.function.removesuffix("_of").removesuffix("_at"),
            self.module.rpartition(".")[2],
        )
        return [
            self.name,
            *(f"{word.strip('_')}_{self.name}" for word in (module, function) if self.name not in word),
        ]


def is_value(node: Node, value: float) -> bool:
    return node.operation == "number" and node.detail == value


class Algebra:
    """One law's expressions, and their names."""

    def __init__(self) -> None:
        self.graph, self.origins = Graph(), dict[Node, Origin]()

    def variable(self, name: str, *, fixed: bool = False) -> Any:
        return Term(self, self.graph.node("element", (), name, fixed))

    def node_of(self, value: Any) -> Node:
        return value.node if isinstance(value, Term) else self.graph.number(value)

    def value_of(self, node: Node) -> Any:
        return node.detail if node.operation == "number" else Term(self, node)

    def call(self, value: Any, name: str) -> None:
        """Name a value that the code leaves to be told by its place."""
        if (node := self.node_of(value)) in self.origins:
            self.origins[node] = replace(self.origins[node], rank=_OWN, name=name)

    @contextmanager
    def learning_names(self) -> Iterator[None]:
        def watch(frame: FrameType, event: str, returned: Any) -> None:
            module = frame.f_globals.get("__name__", "")
            if event == "return" and ".models." in module and module not in _ARITHMETIC:
                self._learn(frame, module.rpartition(".models.")[2].removeprefix("_network."), returned)

        earlier = sys.getprofile()
        sys.setprofile(watch)
        try:
            yield
        finally:
            sys.setprofile(earlier)

    def _learn(self, frame: FrameType, module: str, returned: Any) -> None:
        code = frame.f_code
        if code.co_name.startswith(("<", "__")):
            return
        arguments = {name: frame.f_locals.get(name) for name in code.co_varnames[: code.co_argcount]}
        given = {each.node for each in arguments.values() if isinstance(each, Term)}
        named = dict(returned) if isinstance(returned, dict) else {}
        if is_dataclass(returned):
            named = {each.name: getattr(returned, each.name) for each in fields(returned)}
        for name, value in [*named.items(), *frame.f_locals.items(), (code.co_name, returned)]:
            if isinstance(value, Term) and not value.node.is_leaf:
                is_argument = name in arguments or value.node in given
                rank = _ARGUMENT if is_argument else _RETURNED if name == code.co_name else _OWN
                if value.node not in self.origins or rank < self.origins[value.node].rank:
                    self.origins[value.node] = Origin(rank, name.strip("_"), module, code.co_name.strip("_"))

    def rate(self, after: Any, h: "Term") -> Any:
        """The time derivative that a step stands for: the slope of its result over its length, at 0."""
        at_zero: dict[Node, Any] = {h.node: 0.0}

        def value(node: Node) -> Any:
            if node not in at_zero:
                operands = [value(each) for each in node.operands]
                same = all(self.node_of(x) is each for x, each in zip(operands, node.operands, strict=True))
                at_zero[node] = self.value_of(node) if same else h.operate(node.operation, *operands)
            return at_zero[node]

        def slope(node: Node) -> Any:
            if self.node_of(value(node)) is node:
                return 0.0
            if node is h.node:
                return 1.0
            a, b = node.operands
            if node.operation in ("add", "sub"):
                return h.operate(node.operation, slope(a), slope(b))
            if node.operation == "mul":
                pairs = ((a, b), (b, a))
                return sum(slope(x) * value(y) for x, y in pairs if not is_value(self.node_of(value(y)), 0))
            if node.operation == "truediv":
                return (slope(a) - value(node) * slope(b)) / value(b)
            raise TypeError(f"a step's length may not pass through {node.operation}")

        return slope(self.node_of(after))


class Term(Symbol):
    __slots__ = ("algebra", "node")

    def __init__(self, algebra: Algebra, node: Node) -> None:
        self.algebra, self.node = algebra, node

    def operate(self, name: str, *operands: Any) -> Any:
        algebra = self.algebra
        nodes = tuple(map(algebra.node_of, operands))
        return algebra.value_of(_simpler(algebra.graph, name, nodes) or algebra.graph.operation(name, nodes))

    def look_up(self, table: Table, coordinates: Sequence[Any]) -> Symbol:
        """A table is known by the count of its first axis."""
        algebra = self.algebra
        point, first = tuple(map(algebra.node_of, coordinates)), algebra.node_of(table.counts[0])
        return Term(algebra, algebra.graph.node("lookup", point, first.detail))


def _simpler(graph: Graph, name: str, operands: tuple[Node, ...]) -> Node | None:
    if name == "select" or len(operands) != 2:
        return None
    a, b = operands
    if name == "add" and (is_value(a, 0) or is_value(b, 0)):
        return b if is_value(a, 0) else a
    if name == "sub" and (a is b or is_value(b, 0) or is_value(b, -math.inf)):
        return graph.number(0.0) if a is b else a if is_value(b, 0) else graph.number(math.inf)
    if name == "add" and b.operation == "mul" and b.operands[0].operation == "neg":
        return graph.operation("sub", (a, graph.operation("mul", (b.operands[0].operands[0], b.operands[1]))))
    if name == "sub" and is_value(a, 0):
        return graph.operation("neg", (b,))
    if (name in ("mul", "truediv") and is_value(a, 0)) or (name == "mul" and is_value(b, 0)):
        return graph.number(0.0)
    if name == "mul" and (is_value(a, -1) or is_value(b, -1)):
        other = b if is_value(a, -1) else a
        return other.operands[0] if other.operation == "neg" else graph.operation("neg", (other,))
    if name == "mul" and b.operation == "truediv" and is_value(b.operands[0], 1):
        return graph.operation("truediv", (a, b.operands[1]))
    if name == "truediv" and a.operation == "mul" and a.operands[0] is b:
        return a.operands[1]
    return None
