"""Traced expressions as a person writes them in an equation: few brackets, `min`, `max`, `^` and `elseif`."""

import re
from collections.abc import Callable
from itertools import pairwise
from math import pi

from ..graph import COMPARISONS, Node
from ._symbols import is_value
from .syntax import number

_IF, _OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(9)
"""How tightly each form binds."""
_ARITHMETIC = {"add": (" + ", _SUM), "sub": (" - ", _SUM), "mul": ("*", _PRODUCT), "truediv": ("/", _PRODUCT)}
_RELATIONS = dict(zip(COMPARISONS, ("<", "<=", ">", ">=", "==", "<>"), strict=True))
_LEAST_RADICAND = 1e-30
"""A root has no slope at 0, and tools differentiate it there when they linearise a car at rest."""
_FAMILIAR = {pi: "pi", 2 * pi: "2*pi", pi / 2: "pi/2", pi / 4: "pi/4", 1 / 3: "1/3", 2 / 3: "2/3"}

WIDTH = 100
_BREAKS = (r" (?=else)", r" (?=then )", r" (?=and |or )", r" (?=[-+] )", r"(?<=,) ", r"(?<= =) ")
"""Where a line may be broken, the best place first."""

Text = tuple[str, int]


def short(value: float) -> str:
    """A number to 15 digits, which drops what rounding left of a constant such as 1 - 0.01."""
    number(value)
    return f"{value:.15g}" if abs(value) < 1e6 else re.sub(r"\.?0*e\+0?", "e", f"{value:.14e}")


def _lines(text: str) -> list[str]:
    """Broken in as few brackets as can be. Each branch gets a line, and terms fill theirs."""
    places = [
        (text.count("(", 0, found.start()) - text.count(")", 0, found.start()), rank, found.start())
        for rank, pattern in enumerate(_BREAKS)
        for found in re.finditer(pattern, text)
    ]
    if len(text) <= WIDTH or not places:
        return [text]
    depth, rank, _ = min(places)
    ends = [-1, *(at for *kind, at in places if kind == [depth, rank]), len(text)]
    lines: list[str] = []
    for piece in (text[start + 1 : end] for start, end in pairwise(ends)):
        lines += [f"{lines.pop()} {piece}"] if rank and lines and len(lines[-1] + piece) < WIDTH else [piece]
    return [short_enough for line in lines for short_enough in _lines(line)]


def wrapped(statement: str) -> str:
    return "\n  ".join(_lines(statement))


class Printer:
    """`known` gives the text of what has a name, and of what only the caller can write."""

    def __init__(self, known: Callable[[Node], str | None], choice: Callable[[Node, float], str | None]):
        self._known, self._choice = known, choice

    def text(self, node: Node) -> str:
        return self._at(node, _IF)

    def definition(self, node: Node) -> str:
        """What a node stands for, though it may have a name."""
        return self._form(node)[0]

    def _at(self, node: Node, level: int) -> str:
        name = self._known(node)
        text, binds = (name, _ATOM) if name else self._form(node)
        return text if binds >= level else f"({text})"

    def _is_bare(self, node: Node, operation: str) -> bool:
        return node.operation == operation and not self._known(node)

    def _form(self, node: Node) -> Text:
        operation, operands = node.operation, node.operands
        if operation == "number":
            return (str(node.detail).lower(), _ATOM) if node.is_truth else self._number(node.detail)
        if operation == "select":
            return self._logic(*operands) if node.is_truth else self._selection(*operands)
        if operation in _RELATIONS:
            return self._relation(node)
        if (times := self._times(node)) > 1:
            return f"{self._at(operands[1], _ATOM)}^{times}", _POWER
        if operation in _ARITHMETIC:
            sign, level = _ARITHMETIC[operation]
            right = level if operation == "mul" else level + 1
            return self._at(operands[0], level) + sign + self._at(operands[1], right), level
        (x,) = operands
        if operation == "neg":
            return "-" + self._at(x, _PRODUCT), _SUM
        if operation == "exp" and self._is_bare(x, "mul") and self._is_bare(x.operands[1], "log"):
            exponent, base = x.operands[0], x.operands[1].operands[0]
            return f"{self._at(base, _ATOM)}^{self._at(exponent, _ATOM)}", _POWER
        if operation == "sqrt" and not x.is_fixed:
            return f"sqrt(max({self.text(x)}, {_LEAST_RADICAND}))", _ATOM
        return f"{'abs' if operation == 'fabs' else operation}({self.text(x)})", _ATOM

    def _times(self, node: Node) -> int:
        """How often a product holds its last factor, if it has no other."""
        if node.operation != "mul":
            return 0
        rest, factor = node.operands
        if rest is factor:
            return 2
        earlier = self._times(rest) if self._is_bare(rest, "mul") and rest.operands[1] is factor else 0
        return earlier and earlier + 1

    @staticmethod
    def _number(value: float) -> Text:
        if value in _FAMILIAR:
            return _FAMILIAR[value], _ATOM if value == pi else _PRODUCT
        return short(value), _SUM if value < 0 else _ATOM

    def _relation(self, node: Node) -> Text:
        a, b = node.operands
        sign = _RELATIONS[node.operation]
        if b.operation == "number" and (item := self._choice(a, b.detail)):
            return (
                (item, _ATOM)
                if node.operation == "ne" and is_value(b, 0)
                else (f"{a.detail} {sign} {item}", _RELATION)
            )
        if node.operation in ("eq", "ne"):  # Modelica lets no equation ask whether Reals are equal
            gap = self.text(a) if is_value(b, 0) else f"{self._at(a, _SUM)} - {self._at(b, _PRODUCT)}"
            text = f"abs({gap}) {'<=' if node.operation == 'eq' else '>'} 0"
        else:
            text = f"{self._at(a, _SUM)} {sign} {self._at(b, _SUM)}"
        return (text, _RELATION) if node.is_fixed else (f"noEvent({text})", _ATOM)

    def _logic(self, condition: Node, if_true: Node, if_false: Node) -> Text:
        if if_true.is_always(False) and if_false.is_always(True):
            return f"not {self._at(condition, _RELATION)}", _NOT
        if if_false.is_always(False):
            return f"{self._at(condition, _AND)} and {self._at(if_true, _AND)}", _AND
        if if_true.is_always(True):
            return f"{self._at(condition, _OR)} or {self._at(if_false, _OR)}", _OR
        return self._selection(condition, if_true, if_false)

    def _selection(self, condition: Node, if_true: Node, if_false: Node) -> Text:
        if condition.operation in ("lt", "gt"):
            a, b = condition.operands
            smaller, larger = ("min", "max") if condition.operation == "lt" else ("max", "min")
            if (if_true, if_false) in ((a, b), (b, a)):
                return f"{smaller if if_true is a else larger}({self.text(a)}, {self.text(b)})", _ATOM
            inner = if_false.operands if self._is_bare(if_false, "select") else (condition,)
            if if_true is b and inner[0].operands == (a, *inner[1:2]) and inner[2] is a:  # a clamp
                return f"{larger}({self.text(b)}, {self.text(if_false)})", _ATOM
        otherwise = self.text(if_false)
        otherwise = f"else{otherwise}" if otherwise.startswith("if ") else f"else {otherwise}"
        return f"if {self.text(condition)} then {self._at(if_true, _OR)} {otherwise}", _IF
