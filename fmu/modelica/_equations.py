"""A law of the models as a partial Modelica model: its constants, its equations and its checks."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from math import inf
from pathlib import Path
from typing import Any

from ...models.checks import Check, checks_of
from ...models.tables import Table
from ...models.variables import assemble, values_of, variables_of
from ..graph import Node, needed_for
from ..trees import map_leaves
from ._expressions import Printer, short
from ._symbols import Algebra, Origin
from .components import flat
from .functions import _Arrays as AnySizeTable
from .parameters import Classes, Parameters
from .syntax import RESERVED, message, within

_BUILT_IN = {"abs", "cos", "exp", "log", "max", "min", "sign", "sin", "size", "sqrt", "tan", "sum", "product"}
_WIDTH = 104
_HUGE = 1e60


@dataclass(frozen=True)
class Law:
    """`apply` takes the algebra, the parameters and the inputs. It gives the outputs and the warnings."""

    name: str
    part: str
    """The template of the part that extends it."""
    description: str
    parameters: type
    inputs: type
    outputs: type
    apply: Callable[[Algebra, Any, Any], tuple[Any, Iterable[Check]]]
    hidden: frozenset[str] = frozenset()


def declared_in(template: Path) -> set[str]:
    """Every word of a part's code. Its law's inner variables must keep clear of them."""
    code = re.sub(r'"(?:\\.|[^"\\])*"', "", template.read_text(encoding="utf-8"))
    return set(re.findall(r"\w+", code))


def wrapped(statement: str) -> str:
    """Broken between terms or before a branch, and never inside a text."""
    joined = re.sub(r'"(?:\\.|[^"\\])*"|[^\s"]+ [-+]? ?', _glued, statement)
    lines = textwrap.wrap(
        joined, _WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ")


def _glued(match: re.Match[str]) -> str:
    text = match[0]
    return text.replace(" ", "\0") if text.startswith('"') else re.sub(r" ([-+]) $", " \\1\0", text)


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
        given = map_leaves(_of_any_size, assemble(law.parameters, symbols), whole=Table)
        inputs = assemble(law.inputs, [algebra.variable(each.name) for each in self.inputs])
        with algebra.learning_names():
            outputs, warnings = law.apply(algebra, given, inputs)
            self._warnings, self._checks = list(warnings), list(checks_of(given))
        results = list(map(algebra.node_of, values_of(outputs)))
        self._results = dict(zip((each.name for each in self.outputs), results, strict=True))
        checked = [
            algebra.node_of(x) for each in self._warnings + self._checks for x in (each.holds, each.value)
        ]
        self._names = {
            node: name for name, node in self._results.items() if not (node.is_leaf or node.is_fixed)
        }
        declared = [each.name for each in (*self.inputs, *self.outputs)]
        declared += [each.path.partition(".")[0] for each in self.parameters.listed]
        self._inner = self._name(results + checked, {*taken, *declared, *RESERVED, *_BUILT_IN})

    def _name(self, results: list[Node], taken: set[str]) -> list[Node]:
        """A name that several values want gets their function's or their module's before it."""
        origins = self._algebra.origins
        inner = [n for n in needed_for(results) if n in origins and n not in self._names and not n.is_truth]
        wanted = Counter(origins[node].name for node in inner)
        for node in inner:
            origin = origins[node]
            words = (
                origin.function.removesuffix("_of").removesuffix("_at"),
                origin.module.rpartition(".")[2],
            )
            names = [origin.name] * (wanted[origin.name] == 1)
            names += [f"{word.strip('_')}_{origin.name}" for word in words if origin.name not in word]
            names += [origin.name, *(f"{origin.name}_{i}" for i in range(2, len(taken)))]
            self._names[node] = next(name for name in names if name not in taken)
            taken.add(self._names[node])
        return inner

    def _array(self, count: str) -> str:
        return flat(count.removesuffix("_count"))

    def _known(self, node: Node) -> str | None:
        if node in self._names:
            return self._names[node]
        if node.operation == "element":
            name, _, cell = node.detail.removesuffix("]").partition("[")
            if cell:
                return f"Tables.point({flat(name)}, {cell})"
            if name not in self._listed and name.endswith("_count"):
                return f"size({name.removesuffix('_count')}, 1)"
            return self._listed[name].path if name in self._listed else str(name)
        return self._of_table(node)

    def _of_table(self, node: Node) -> str | None:
        if node.operation in ("first_fall", "last_point"):
            return f"Tables.{node.operation}({self._array(node.operands[0].detail)})"
        if node.operation != "lookup":
            return None
        table = next(each for each in self.parameters.tables if f"{each[0].name}_count" == node.detail)
        arguments = [*(flat(each.name) for each in table), *map(self._printer.text, node.operands)]
        read = f"Tables.interpolate{len(node.operands)}({', '.join(arguments)})"
        return f"(if size({table[-1].path}, 1) > 0 then {read} else 0)"

    def _choice(self, node: Node, value: float) -> str | None:
        """The item of a choice that a number stands for, or a switch itself."""
        parameter = self._listed.get(node.detail) if node.operation == "element" else None
        if parameter and parameter.spec.type == "Boolean":
            return parameter.path
        return parameter.literal(value) if parameter and parameter.spec.choices else None

    def _definition(self, node: Node) -> str:
        return self._of_table(node) or self._printer.definition(node)

    def _grouped(self, statements: Iterable[tuple[Origin | None, str]]) -> list[str]:
        groups: dict[str, list[str]] = defaultdict(list)
        for origin, statement in statements:
            source = origin and f"{origin.module.partition('.models.')[2]}.{origin.function}"
            groups[f"// From {source}" if source else "// What the part reads"].append(wrapped(statement))
        return [line for comment, lines in groups.items() for line in (comment, *lines)]

    def passed_on(self, prefix: str) -> list[str]:
        """Modifiers that hand the part these parameters from the model around it."""
        names = dict.fromkeys(each.path.partition(".")[0] for each in self.parameters.listed)
        return [f"final {name}={prefix}{name}" for name in names]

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
        copies = (
            f"{name} = {self._printer.text(node)};"
            for name, node in self._results.items()
            if self._names.get(node) != name
        )
        return self._grouped([*statements, *((None, copy) for copy in copies)])

    def _asserted(self, checks: list[Check], level: str = "") -> list[str]:
        nodes = ((*map(self._algebra.node_of, (each.holds, each.value)), each.message) for each in checks)
        return [
            wrapped(
                f"assert({self._printer.text(holds)}, {message(text, self._printer.text(value))}{level});"
            )
            for holds, value, text in nodes
            if not holds.is_always(True)
        ]

    @property
    def warnings(self) -> list[str]:
        return self._asserted(self._warnings, ", AssertionLevel.warning")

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
                limits = ", ".join(short(min(max(limit, -_HUGE), _HUGE)) for limit in (spec.low, spec.high))
                outside = f"Tables.first_outside({array}, {limits})"
                lines.append(
                    f"assert({outside} < 1, {message(refusal, f'Tables.point({array}, {outside})')});"
                )
            else:
                holds = within(each.path, spec.low, spec.high, spec.low_is_open, spec.high_is_open)
                lines.append(f"assert({holds}, {message(refusal, each.path)});")
        for *axes, values in self.parameters.tables:
            size = "*".join(f"size({axis.path}, 1)" for axis in axes)
            text = message(f"{values.path} must have {{}} values, to match its axes", size)
            lines.append(f"assert(size({values.path}, 1) == {size}, {text});")
        return [*map(wrapped, lines), *self._asserted(self._checks)]


def _of_any_size(leaf: Any) -> Any:
    return AnySizeTable(*(getattr(leaf, f.name) for f in fields(leaf))) if isinstance(leaf, Table) else leaf
