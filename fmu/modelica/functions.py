"""A component's equations as Modelica functions: those that the FMU's runtime calls, and its checks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf
from typing import Any

from ...models.tables import Table
from ...models.variables import assemble, values_of
from ..graph import Node, needed_for
from ..interface import interface_of
from ..tracing import STEP_FIELDS, trace_model
from ..trees import map_leaves
from ._tables import HUGE, of_any_size
from .algorithms import Algorithm, bare
from .components import Component, flat
from .parameters import Parameters
from .syntax import message, number, within

_STEP = {"time": "now", "size": "period"}


@dataclass
class Function:
    variables: dict[str, list[str]]
    lines: list[str]
    passes: list[Any] = field(default_factory=list)
    """The functions that its loops call."""


def _assertion(holds: str, text: str) -> str:
    return f"assert({holds},\n  {text});"


def _refusal(name: str, value: str, allowed: str) -> str:
    return message(f"{name} = {{}} is not allowed: it must be {allowed}", value)


class Functions:
    """Results are the outputs in the order in which the FMU stores them, then the state."""

    def __init__(self, component: Component, parameters: Parameters) -> None:
        self._component, self._parameters = component, parameters
        self._interface = interface = interface_of(component.model)
        self._trace = trace = trace_model(component.model, self._adapted, sampled=True)
        self._stored = interface.stored
        self._places = {e.variable.name: e.index - interface.first_output for e in interface.outputs}
        self._offered = {self._places[entry.variable.name] for entry in component.outputs}
        self.scalars = [each for each in parameters.listed if not each.is_array]
        self.arrays = {flat(each.name): each for each in parameters.listed if each.is_array}
        self._scalar_places = {each.name: i for i, each in enumerate(self.scalars, 1)}
        self.constant_count = len(trace.arrays["constants"])
        self.result_count = len(trace.stages["advance"].results)
        warned = list(self._warned())
        self._warning_results = [node for holds, value, _ in warned for node in (holds, value)]
        self.warnings = [
            (f"warnings[{2 * i + 1}] > 0.5", message(text, f"warnings[{2 * i + 2}]"))
            for i, (_, _, text) in enumerate(warned)
        ]

    def result(self, output: str) -> str:
        return f"results[{self._places[output] + 1}]"

    @property
    def input_slip(self) -> str:
        """The input flange's speed less that of the gear which its shaft leads to."""
        component, inputs = self._component, [entry.variable.name for entry in self._interface.inputs]
        place = inputs.index(component.flanges[component.input_flange].speed) + 1
        return f"inputs[{place}] - {self.result(component.drive_port.speed)}"

    def _warned(self) -> Iterator[tuple[Node, Node, str]]:
        """The FMU's warnings about outputs that the component offers. Ringing has its own words here."""
        offered = self._offered - {self._places["ringing_port"]}
        results, texts = self._trace.stages["check_outputs"].results, self._trace.messages["check_outputs"]
        for holds, value, text in zip(results[::2], results[1::2], texts, strict=True):
            if self._read_by([holds, value]) <= offered:
                yield holds, value, text

    def _adapted(self, parameters: Any) -> Any:
        held, entries = self._component.held, self._interface.parameters
        values = [held.get(e.variable.name, x) for e, x in zip(entries, values_of(parameters), strict=True)]

        return map_leaves(of_any_size, assemble(self._component.model.parameters, values), whole=Table)

    def _array_counted_by(self, count: Node) -> str:
        return flat(self._stored[count.detail[1]].variable.name.removesuffix("_count"))

    def _element(self, node: Node) -> str:
        array, index = node.detail
        if array == "step":
            return _STEP[STEP_FIELDS[index]]
        if array == "state":
            return f"before[{len(self._interface.outputs) + index + 1}]"
        entry = self._stored[index]
        if entry.causality == "output":
            return self.result(entry.variable.name)
        if entry.causality == "input":
            return f"inputs[{index - len(self._interface.parameters) + 1}]"
        name, _, cell = entry.variable.name.removesuffix("]").partition("[")
        if name in self._scalar_places:
            return f"parameters[{self._scalar_places[name]}]"
        return (
            f"Tables.{f'point({flat(name)}, {cell})' if cell else f'count({self._array_counted_by(node)})'}"
        )

    def _read(self, node: Node, operands: list[str]) -> str | None:
        if node.operation == "element":
            return self._element(node)
        if node.operation in ("first_fall", "last_point"):
            return f"Tables.{node.operation}({self._array_counted_by(node.operands[0])})"
        if node.operation != "lookup":
            return None
        if node.detail.array != "values":
            raise ValueError(f"{self._component.name}: Modelica can read only a table that is a parameter")
        first_axis = self._stored[node.detail.offset].variable.name.removesuffix("_count")
        table = next(table for table in self._parameters.tables if table[0].name == first_axis)
        arrays = ", ".join(flat(each.name) for each in table)
        return f"Tables.interpolate{len(operands)}({arrays}, {', '.join(operands)})"

    def _algorithm(self, stage: str) -> Algorithm:
        return Algorithm(self._read, self._trace.stages[stage].known)

    def _checks(self, algorithm: Algorithm, stage: str) -> Iterator[tuple[str, str, str]]:
        """Each one's condition, value and text. They are worked out in turn: one may rely on those before."""
        results = self._trace.stages[stage].results
        for text, holds, value in zip(self._trace.messages[stage], results[::2], results[1::2], strict=True):
            if not holds.is_always(True):
                condition, shown = map(bare, algorithm.values([holds, value], (True, False)))
                yield condition, shown, text

    def _declared_checks(self) -> Iterator[tuple[str, str, str]]:
        """The ranges, and the sizes of the tables. Each has a condition, two values and a message."""
        for each in self._parameters.listed:
            spec, array = each.spec, flat(each.name)
            if spec.choices or (spec.low, spec.high) == (-inf, inf):
                continue
            if each.is_array:
                limits = (number(min(max(limit, -HUGE), HUGE)) for limit in (spec.low, spec.high))
                outside = f"Tables.first_outside({array}, {', '.join(limits)})"
                text = f"{message(each.path + '[{}', 'fault[3]')} + {_refusal(']', 'fault[2]', spec.allowed)}"
                yield f"{outside} < 0.5", f"Tables.point({array}, {outside}), {outside}", text
            else:
                value = f"parameters[{self._scalar_places[each.name]}]"
                holds = within(value, spec.low, spec.high, spec.low_is_open, spec.high_is_open)
                yield holds, f"{value}, 0.0", _refusal(each.path, "fault[2]", spec.allowed)
        for table in self._parameters.tables:
            *counts, size = (f"Tables.count({flat(each.name)})" for each in table)
            axes = " and ".join(axis.name.rpartition(".")[2] for axis in table[:-1])
            text = message(f"{table[-1].path} must have {{}} values, to match {axes}", "fault[2]")
            yield f"{size} == {'*'.join(counts)}", f"{'*'.join(counts)}, 0.0", text

    def first_fault(self) -> tuple[Function, list[str]]:
        """Gives the number of the first check that fails, or 0, and its values. Then each one's message."""
        algorithm, lines, messages = self._algorithm("check_parameters"), ["fault := zeros(3);"], []

        def found(values: str, text: str) -> str:
            messages.append(text)
            return f"fault := {{{len(messages)}.0, {values}}}; end if;"

        for holds, values, text in self._declared_checks():
            lines.append(f"if fault[1] < 0.5 and not ({holds}) then {found(values, text)}")
        for holds, value, text in self._checks(algorithm, "check_parameters"):
            algorithm.lines.append(
                f"if not ({holds}) then {found(f'{value}, 0.0', message(text, 'fault[2]'))}"
            )
            lines += ["if fault[1] < 0.5 then", *(f"  {line}" for line in algorithm.lines), "end if;"]
            algorithm.lines.clear()
        return Function(algorithm.variables, lines), messages

    def derive(self) -> Function:
        return self._assigning(self._algorithm("derive"), "constants", self._trace.stages["derive"].results)

    def accepted_inputs(self) -> list[str]:
        """As the FMU takes them: 0 outside the range is an open input, and a rounding error is clamped."""
        lines = []
        for i, entry in enumerate(self._interface.inputs, 1):
            spec, given = entry.variable.spec, f"given[{i}]"
            value, holds = given, within(given, *entry.tolerated, True, True)
            for function, limit in (("max", spec.low), ("min", spec.high)):
                value = f"{function}({value}, {number(limit)})" if abs(limit) < inf else value
            if not spec.allows(0.0):
                holds = f"{given} == 0.0 or {holds}"
                value = f"if {given} == 0.0 then {number(spec.default)} else {value}"
            if holds:
                lines.append(_assertion(holds, _refusal(flat(entry.variable.name), given, spec.allowed)))
            lines.append(f"inputs[{i}] := {value};")
        return lines

    def _read_by(self, nodes: list[Node]) -> set[int]:
        """The results of a step that these read, counted from 0."""
        firsts = {"state": len(self._interface.outputs), "values": -self._interface.first_output}
        read = (*nodes, *(operand for node in needed_for(nodes) for operand in node.operands))
        places = (node.detail for node in read if node.operation == "element")
        return {firsts[array] + i for array, i in places if array in firsts and firsts[array] + i >= 0}

    def _needed_results(self) -> set[int]:
        """The outputs that the component offers or reads, and the state that those come from."""
        results = self._trace.stages["advance"].results
        needed = self._offered | {self._places[self._component.drive_port.speed]}
        while more := self._read_by([results[i] for i in needed]) - needed:
            needed |= more
        return needed

    def _results(self, stage: str) -> list[Node]:
        needed, zero = self._needed_results(), self._trace.graph.number(0.0)
        return [node if i in needed else zero for i, node in enumerate(self._trace.stages[stage].results)]

    def start(self) -> Function:
        return self._assigning(self._algorithm("start"), "results", self._results("start"))

    def advance(self) -> Function:
        algorithm = self._algorithm("advance")
        for holds, value, text in self._checks(algorithm, "check_inputs"):
            algorithm.lines.append(_assertion(holds, message(text, value)))
        totals = range(self._interface.first_total, len(self._interface.outputs))
        return self._assigning(algorithm, "results", self._results("advance"), totals)

    def warn(self) -> Function:
        return self._assigning(self._algorithm("check_outputs"), "warnings", self._warning_results)

    @staticmethod
    def _assigning(
        algorithm: Algorithm, array: str, results: list[Node], summed: range = range(0)
    ) -> Function:
        for i, value in enumerate(algorithm.reals(results)):
            value = f"before[{i + 1}] + {value}" if i in summed else bare(value)
            algorithm.lines.append(f"{array}[{i + 1}] := {value};")
        return Function(algorithm.variables, algorithm.lines, algorithm.passes)
