"""Expressions as a graph in which each stands once. Nothing is rearranged, so it rounds as Python does."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import Any

COMPARISONS = ("lt", "le", "gt", "ge", "eq", "ne")
_NEUTRAL = {"add": 0.0, "sub": 0.0, "mul": 1.0, "truediv": 1.0}
_SIDES_WITH_NEUTRAL = {"add": 2, "sub": 1, "mul": 2, "truediv": 1}
_LEAVES = ("number", "element", "carried")


@dataclass(eq=False, slots=True)
class Node:
    operation: str
    """One of `Symbol.operate`'s, or "number", "element" or "lookup". A "loop" has "carried" and "after"."""
    operands: tuple["Node", ...]
    detail: Any
    """A number's value, an element's array and index, a lookup's table, a loop, or a place in its results."""
    serial: int
    """Higher than those of its operands."""
    is_truth: bool
    is_fixed: bool
    """Whether the parameters alone decide it."""

    @property
    def is_leaf(self) -> bool:
        return self.operation in _LEAVES

    def is_always(self, truth: bool) -> bool:
        return self.operation == "number" and self.detail is truth


@dataclass(eq=False, repr=False)
class _Loop:
    """Passes that each turn the carried values into results, which the next pass then carries.

    Its node's operands are the first value of each carried one, and then all else that a pass reads.
    """

    carried: dict[int, Node]
    """Those that a pass reads, by their place in the results."""
    results: list[Node]
    wanted: Node
    """Whether the first pass is. Where it is not, nothing reads the results."""
    again: Node
    most: int


@dataclass
class Graph:
    fixes: bool = True
    """Whether a new operation on fixed operands counts as fixed too."""
    _nodes: dict[tuple[str, tuple[Node, ...], str], Node] = field(default_factory=dict)

    def node(
        self, operation: str, operands: tuple[Node, ...], detail: Any = None, fixed: bool = True
    ) -> Node:
        # The text tells 0.0 from -0.0, and 1.0 from True.
        key = (operation, operands, repr(detail))
        if key not in self._nodes:
            chooses_truths = operation == "select" and operands[1].is_truth and operands[2].is_truth
            is_truth = chooses_truths or operation in COMPARISONS or isinstance(detail, bool)
            fixed = fixed and all(self.fixes and operand.is_fixed for operand in operands)
            self._nodes[key] = Node(operation, operands, detail, len(self._nodes), is_truth, fixed)
        return self._nodes[key]

    def number(self, value: float) -> Node:
        return self.node("number", (), value if isinstance(value, bool) else float(value))

    def operation(self, name: str, operands: tuple[Node, ...]) -> Node:
        if name == "select":
            return self.select(*operands)
        for kept, other in (operands, operands[::-1])[: _SIDES_WITH_NEUTRAL.get(name, 0)]:
            if other.operation == "number" and not kept.is_truth:
                if other.detail == _NEUTRAL[name]:
                    return kept
                if name == "mul" and other.detail == 0.0:
                    return self.number(0.0)
        return self.node(name, operands)

    def truth(self, node: Node) -> Node:
        return node if node.is_truth else self.node("ne", (node, self.number(0.0)))

    def select(self, condition: Node, if_true: Node, if_false: Node) -> Node:
        condition = self.truth(condition)
        if if_true is if_false:
            return if_true
        if if_true.is_always(True) and if_false.is_always(False):
            return condition
        if condition.operation == "select":
            inner, first, second = condition.operands
            if first.is_always(False) and second.is_always(True):
                return self.select(inner, if_false, if_true)
        return self.node("select", (condition, if_true, if_false))

    def carried(self) -> Node:
        """A new value that changes from one pass of a loop to the next."""
        return self.node("carried", (), len(self._nodes), fixed=False)

    def loop(
        self,
        wanted: Node,
        firsts: list[Node],
        carried: list[Node],
        results: list[Node],
        again: Node,
        most: int,
    ) -> list[Node]:
        """The results of the last pass. What no carried value bears on is worked out before the loop."""
        ends, inside = [*results, self.truth(again)], set(carried)
        for node in needed_for(ends):
            if not inside.isdisjoint(node.operands):
                inside.add(node)
        read = {*ends, *(operand for node in inside for operand in node.operands)}
        used = {i: node for i, node in enumerate(carried) if node in read}
        outside = sorted(read - inside, key=lambda node: node.serial)
        operands = (*(firsts[i] for i in used), *outside, wanted)
        loop = self.node("loop", operands, _Loop(used, results, wanted, ends[-1], most), fixed=False)
        return [self.node("after", (loop,), i) for i in range(len(results))]


def needed_for(results: Iterable[Node], known: Container[Node] = ()) -> list[Node]:
    """The operations that give these results from the leaves and the `known` nodes, operands first."""
    found: set[Node] = set()
    pending = list(results)
    while pending:
        node = pending.pop()
        if not (node.is_leaf or node in found or node in known):
            found.add(node)
            pending += node.operands
    return sorted(found, key=lambda node: node.serial)
