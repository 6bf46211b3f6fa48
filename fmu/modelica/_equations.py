"""A law of the models as a partial Modelica model: its constants, its equations and its checks."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from typing import Any

from ...models.checks import Check, checks_of
from ...models.tables import Table
from ...models.variables import assemble, values_of, variables_of
from ..graph import Node, needed_for
from ..trees import map_leaves
from ._expressions import WIDTH, Printer, short, wrapped
from ._symbols import Algebra, Origin
from ._tables import HUGE, of_any_size
from .components import flat
from .parameters import Classes, Parameters
from .syntax import RESERVED, message, within

_BUILT_IN = {"abs", "cos", "exp", "log", "max", "min", "product", "sign", "sin", "size", "sqrt", "sum", "tan"}
_LONGEST_INLINE = 50
"""In characters. What is used once, is no longer and has no name to itself needs no variable."""


@dataclass(frozen=True)
class Law:
    """`apply` takes the algebra, the parameters and the inputs. It gives the outputs and the warnings."""

    name: str
    description: str
    parameters: type
    inputs: type
    outputs: type
    apply: Callable[[Algebra, Any, Any], tuple[Any, Iterable[Check]]]


def _assertion(holds: str, text: str, *more: str) -> str:
    gap = ", " if len(holds + text) < WIDTH else ",\n  "
    return f"assert({gap.join((wrapped(holds), text, *more))});"


def _array(count: Node) -> str:
    return flat(count.detail.removesuffix("_count"))


class Equations:
    """`constants` and `equations` are grouped by the function of the models that each comes from."""

    def __init__(self, law: Law, classes: Classes, taken: Iterable[str]) -> None:
        """No inner variable gets one of the `taken` names."""
        self.law, self.parameters = law, Parameters(law.parameters, classes)
        self._listed = {each.name: each for each in self.parameters.listed}
        self._algebra = algebra = Algebra()
        self._printer = Printer(self._known, self._choice)
        self.inputs, self.outputs = variables_of(law.inputs), variables_of(law.outputs)

        symbols = [algebra.variable(each.name, fixed=True) for each in variables_of(law.parameters)]
        given = map_leaves(of_any_size, assemble(law.parameters, symbols), whole=Table)
        inputs: Any = assemble(law.inputs, [algebra.variable(each.name) for each in self.inputs])
        with algebra.learning_names():
            outputs, warnings = law.apply(algebra, given, inputs)
        self._warnings, self._checks = list(warnings), list(checks_of(given))
        results = list(map(algebra.node_of, values_of(outputs)))
        self._results = dict(zip((each.name for each in self.outputs), results, strict=True))
        self._names = {
            node: name for name, node in self._results.items() if not (node.is_leaf or node.is_fixed)
        }
        results += [algebra.node_of(x) for c in self._warnings + self._checks for x in (c.holds, c.value)]
        declared = [*(each.name for each in (*self.inputs, *self.outputs)), *self.parameters.names]
        self._inner = self._name(results, {*taken, *declared, *RESERVED, *_BUILT_IN, "pi"})

    def _name(self, results: list[Node], taken: set[str]) -> list[Node]:
        """A name that several values want gets their function's or their module's before it."""
        origins, needed, inner = self._algebra.origins, needed_for(results), []
        uses = Counter([*results, *(operand for node in needed for operand in node.operands)])
        named = [node for node in needed if node in origins and node not in self._names and not node.is_truth]
        wanted = Counter(name for node in named for name in set(origins[node].names))
        for node in named:
            names = [name for name in origins[node].names if name not in taken]
            own = [name for name in names if wanted[name] == 1]
            is_short = len(self._definition(node)) <= _LONGEST_INLINE
            is_dull = origins[node].is_argument or origins[node].name not in own
            if uses[node] == 1 and (not own or (is_short and is_dull)):
                continue
            numbered = (f"{origins[node].name}_{i}" for i in range(2, len(taken)))
            self._names[node] = next(name for name in (*own, *names, *numbered) if name not in taken)
            taken.add(self._names[node])
            inner.append(node)
        return inner

    def _known(self, node: Node) -> str | None:
        if node in self._names:
            return self._names[node]
        if node.operation != "element":
            return self._of_table(node)
        name, _, cell = node.detail.removesuffix("]").partition("[")
        if cell:
            return f"Tables.point({flat(name)}, {cell})"
        if name in self._listed:
            return self._listed[name].path
        return f"size({name.removesuffix('_count')}, 1)" if name.endswith("_count") else str(name)

    def _of_table(self, node: Node) -> str | None:
        if node.operation in ("first_fall", "last_point"):
            return f"Tables.{node.operation}({_array(node.operands[0])})"
        if node.operation != "lookup":
            return None
        table = next(each for each in self.parameters.tables if f"{each[0].name}_count" == node.detail)
        arguments = [*(flat(each.name) for each in table), *map(self._printer.text, node.operands)]
        # The size is known when compiling, so an empty table leaves no call in a loop of equations.
        read = f"Tables.interpolate{len(node.operands)}({', '.join(arguments)})"
        return f"(if size({table[-1].path}, 1) > 0 then {read} else 0)"

    def _choice(self, node: Node, value: float) -> str | None:
        """The item of a choice that a number stands for, or a switch itself."""
        parameter = self._listed.get(node.detail) if node.operation == "element" else None
        if parameter and parameter.spec.type == "Boolean":
            return parameter.path
        return (
            parameter.literal(value).removeprefix("AxleFmu.")
            if parameter and parameter.spec.choices
            else None
        )

    def _definition(self, node: Node) -> str:
        return self._of_table(node) or self._printer.definition(node)

    def _grouped(self, statements: Iterable[tuple[Origin | None, str]]) -> list[str]:
        groups: dict[str, list[str]] = defaultdict(list)
        for origin, statement in sorted(statements, key=lambda each: each[0] is None):
            groups[f"// From {origin.module}" if origin else "// For the part"].append(wrapped(statement))
        return [line for comment, lines in groups.items() for line in ("", comment, *lines)][1:]

    @property
    def arrays(self) -> dict[str, str]:
        return {flat(each.name): each.path for each in self.parameters.listed if each.is_array}

    @property
    def constants(self) -> list[str]:
        return self._grouped(
            (self._algebra.origins[node], f"parameter Real {self._names[node]} = {self._definition(node)};")
            for node in self._inner
            if node.is_fixed
        )

    @property
    def variables(self) -> list[str]:
        return [self._names[node] for node in self._inner if not node.is_fixed]

    @property
    def equations(self) -> list[str]:
        statements = [
            (self._algebra.origins.get(node), f"{self._names[node]} = {self._definition(node)};")
            for node in sorted(self._names, key=lambda node: node.serial)
            if not node.is_fixed
        ]
        copies = (name for name, node in self._results.items() if self._names.get(node) != name)
        statements += [(None, f"{name} = {self._printer.text(self._results[name])};") for name in copies]
        return self._grouped(statements)

    def _asserted(self, checks: list[Check], *level: str) -> list[str]:
        node_of = self._algebra.node_of
        nodes = ((node_of(each.holds), node_of(each.value), each.message) for each in checks)
        return [
            _assertion(self._printer.text(holds), message(text, self._printer.text(value)), *level)
            for holds, value, text in nodes
            if not holds.is_always(True)
        ]

    @property
    def warnings(self) -> list[str]:
        return self._asserted(self._warnings, "AssertionLevel.warning")

    @property
    def checks(self) -> list[str]:
        """Tools may only warn of a value outside its `min` and `max`, so the ranges are asserted too."""
        lines = []
        for each in self.parameters.listed:
            spec, array = each.spec, flat(each.name)
            refusal = f"{each.path} = {{}} is not allowed: it must be {spec.allowed}"
            if spec.choices or (spec.low, spec.high) == (-inf, inf):
                continue
            if each.is_array:
                limits = ", ".join(short(min(max(limit, -HUGE), HUGE)) for limit in (spec.low, spec.high))
                outside = f"Tables.first_outside({array}, {limits})"
                lines.append(
                    _assertion(f"{outside} < 1", message(refusal, f"Tables.point({array}, {outside})"))
                )
            else:
                holds = within(each.path, spec.low, spec.high, spec.low_is_open, spec.high_is_open)
                lines.append(_assertion(holds, message(refusal, each.path)))
        for *axes, values in self.parameters.tables:
            size = "*".join(f"size({axis.path}, 1)" for axis in axes)
            text = message(f"{values.path} must have {{}} values, to match its axes", size)
            lines.append(_assertion(f"size({values.path}, 1) == {size}", text))
        return [*lines, *self._asserted(self._checks)]
