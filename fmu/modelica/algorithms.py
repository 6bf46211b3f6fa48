"""Traced expressions as the statements of a Modelica function.

They are plain assignments. Branches, as the C has them, can take rumoca minutes to compile.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from ..graph import Node, needed_for
from .syntax import number

_INFIX = {"add": "+", "sub": "-", "mul": "*", "truediv": "/"}
_INFIX |= {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "<>"}
_HARMLESS = {"truediv": "(if {0} == 0.0 then 1.0 else {0})", "sqrt": "max({}, 0.0)", "log": "max({}, 1e-300)"}
"""For the last operand in an arm that may not be chosen. Where C gives infinity, Modelica tools stop."""
_LONGEST_INLINE = 60
"""In characters. What is used once and is no longer needs no variable."""

Reader = Callable[[Node, list[str]], str | None]
"""Gives an element, or an operation on a table with its operands. None for any other node."""


def _always_needed(nodes: list[Node], results: list[Node]) -> set[Node]:
    needed = set(results)
    for node in reversed(nodes):
        if node in needed:
            needed.update(node.operands[:1] if node.operation == "select" else node.operands)
    return needed


def _element(array: str, index: int, node: Node) -> str:
    return f"({array}[{index + 1}] > 0.5)" if node.is_truth else f"{array}[{index + 1}]"


@dataclass
class _Pass:
    """The function that a loop calls: `next := name(last, given)`."""

    name: str
    size: int
    given_count: int
    algorithm: "Algorithm"


class Algorithm:
    """One function's variables and lines."""

    def __init__(self, read: Reader, constants: Mapping[Node, int]) -> None:
        self.lines: list[str] = []
        self.variables: dict[str, list[str]] = {"Real": [], "Boolean": []}
        self._read, self._serials = read, count(1)
        self.passes: list[_Pass] = []
        self._known = {node: _element("constants", i, node) for node, i in constants.items()}

    def reals(self, results: list[Node]) -> list[str]:
        return self.values(results, [False] * len(results))

    def values(self, results: list[Node], truths: Sequence[bool]) -> list[str]:
        """An expression for each result, a Boolean or a Real, that holds after the lines that this adds."""
        nodes, earlier = needed_for(results, self._known), dict(self._known)
        always = _always_needed(nodes, results)
        at_risk = {
            node
            for node in nodes
            if node.operation in _HARMLESS and node not in always and node.operands[-1].operation != "number"
        }
        uses = Counter([*results, *(operand for node in nodes for operand in node.operands)])
        uses.update(node.operands[-1] for node in at_risk)
        for node in nodes:
            if node.operation == "loop":
                self._loop(node)
                continue
            value = self._known[node] = self._value(node, node in at_risk)
            if uses[node] > 1 or len(value) > _LONGEST_INLINE:
                name = self._known[node] = f"{'b' if node.is_truth else 'v'}{next(self._serials)}"
                self.variables["Boolean" if node.is_truth else "Real"].append(name)
                self.lines.append(f"{name} := {bare(value)};")
        texts = [self._as(node, is_truth) for node, is_truth in zip(results, truths, strict=True)]
        self._known = earlier  # the caller may put these lines under a condition
        return texts

    def _loop(self, node: Node) -> None:
        """A pass is a function of its own. Its last result says whether another is wanted."""
        loop, number_of_loop = node.detail, len(self.passes) + 1
        firsts, size = dict(zip(loop.carried, node.operands, strict=False)), len(loop.results) + 1
        given = [each for each in node.operands[len(firsts) :] if each.operation != "number"]
        one_pass = Algorithm(self._read, {})
        one_pass._known = {each: f"last[{i + 1}]" for i, each in loop.carried.items()}
        one_pass._known |= {each: _element("given", i, each) for i, each in enumerate(given)}
        values = one_pass.reals([*loop.results, loop.again])
        one_pass.lines += [f"next[{i}] := {bare(value)};" for i, value in enumerate(values, 1)]
        self.passes.append(_Pass(f"pass{number_of_loop}", size, len(given), one_pass))

        last, kept = f"last{number_of_loop}", f"given{number_of_loop}"
        self._known[node] = last
        self.variables["Real"] += [f"{last}[{size}]", f"{kept}[{len(given)}]"]
        starts = [*(self._as(firsts[i], False) if i in firsts else "0.0" for i in range(size - 1))]
        starts.append(self._as(loop.wanted, False))
        self.lines += [f"{last}[{i}] := {bare(value)};" for i, value in enumerate(starts, 1)]
        self.lines += [f"{kept}[{i}] := {bare(self._as(each, False))};" for i, each in enumerate(given, 1)]
        again = f"if {last}[{size}] > 0.5 then {last} := pass{number_of_loop}({last}, {kept}); end if;"
        self.lines += [f"for i in 1:{loop.most} loop", f"  {again}", "end for;"]

    def _as(self, node: Node, is_truth: bool) -> str:
        if node.operation == "number":
            if is_truth:
                return str(bool(node.detail)).lower()
            return f"({number(node.detail)})" if number(node.detail).startswith("-") else number(node.detail)
        text = self._known.get(node) or str(self._read(node, []))
        if is_truth == node.is_truth:
            return text
        return f"({text} <> 0.0)" if is_truth else f"(if {text} then 1.0 else 0.0)"

    def _value(self, node: Node, at_risk: bool) -> str:
        """In brackets, unless it is a call: Modelica allows no `a * -b`."""
        if node.operation == "after":
            return f"{self._known[node.operands[0]]}[{node.detail + 1}]"
        if node.operation == "select":
            condition, *arms = node.operands
            if_true, if_false = (self._as(arm, node.is_truth) for arm in arms)
            if node.is_truth and if_false == "false":
                return f"({self._as(condition, True)} and {if_true})"
            if node.is_truth and if_true == "true":
                return f"({self._as(condition, True)} or {if_false})"
            return f"(if {self._as(condition, True)} then {if_true} else {if_false})"
        operands = [self._as(operand, False) for operand in node.operands]
        if at_risk:
            operands[-1] = _HARMLESS[node.operation].format(operands[-1])
        if node.operation in _INFIX:
            return f"({f' {_INFIX[node.operation]} '.join(operands)})"
        if node.operation == "neg":
            return f"(-{operands[0]})"
        function = "abs" if node.operation == "fabs" else node.operation
        return self._read(node, operands) or f"{function}({', '.join(map(bare, operands))})"


def bare(value: str) -> str:
    """One of these expressions without its outer brackets."""
    return value[1:-1] if value.startswith("(") else value
