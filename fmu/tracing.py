"""A model's functions as expressions of a few flat arrays. The C and the Modelica are written from these."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..models._acting import start_warnings
from ..models.checks import Check, checks_of, warnings_of
from ..models.contract import AnyModel, Step
from ..models.tables import Table
from ..models.variables import assemble, values_of
from .graph import Graph, Node, needed_for
from .interface import interface_of
from .symbols import Symbol, table_numbers
from .trees import is_number, number_paths, reader, with_numbers

ARRAYS = ("values", "constants", "state", "step")
"""What every traced function reads."""
STEP_FIELDS = ("time", "size", "span", "first")


@dataclass(frozen=True)
class Lookup:
    """Where a table lies. A reading is one operation, since tracing it would cost the whole capacity."""

    array: str
    offset: int
    capacities: tuple[int, ...]
    """Of each axis, then of the values."""


@dataclass
class Stage:
    """One function of the model."""

    results: list[Node]
    known: dict[Node, int] = field(default_factory=dict)
    """What it reads from `constants`, and where."""


@dataclass
class Trace:
    graph: Graph = field(default_factory=Graph)
    arrays: dict[str, list[Node]] = field(default_factory=lambda: {name: [] for name in ARRAYS})
    stages: dict[str, Stage] = field(default_factory=dict)
    messages: dict[str, list[str]] = field(default_factory=dict)
    """For each stage of checks, their messages. Its results are each check's truth and value in turn."""
    state_paths: list[str] = field(default_factory=list)
    _constants: dict[Node, int] = field(default_factory=dict)
    _derived_tables: dict[tuple[Node, ...], int] = field(default_factory=dict)

    def symbol(self, array: str, *, fixed: bool = False) -> Any:
        """A new element at the end of an array."""
        elements = self.arrays[array]
        elements.append(self.graph.node("element", (), (array, len(elements)), fixed))
        return _Traced(self, elements[-1])

    def node_of(self, number: Any) -> Node:
        return number.node if isinstance(number, _Traced) else self.graph.number(number)

    def add_stage(self, name: str, results: Iterable[Any], *, has_constants: bool = True) -> None:
        """With constants, whatever the parameters alone decide is left to `derive`."""
        nodes = [self.node_of(result) for result in results]
        if not has_constants:
            if any(node.operation == "lookup" and not node.is_fixed for node in needed_for(nodes)):
                raise TypeError("a check of the parameters can read only a table that is a parameter")
            self.stages[name] = Stage(nodes)
            return
        varying = [node for node in needed_for(nodes) if not node.is_fixed]
        for node in (*(operand for user in varying for operand in user.operands), *nodes):
            if node.is_fixed and not node.is_leaf and node not in self._constants:
                self._constants[node] = len(self.arrays["constants"])
                self.arrays["constants"].append(node)
        self.stages[name] = Stage(nodes, self._constants)

    def add_checks(self, name: str, checks: Iterable[Check], *, has_constants: bool = True) -> None:
        listed = list(checks)
        self.messages[name] = [check.message for check in listed]
        results = [result for check in listed for result in (check.holds, check.value)]
        self.add_stage(name, results, has_constants=has_constants)

    def place_of(self, table: Table) -> Lookup:
        """A table is a parameter, or else it is computed from them and kept among the constants."""
        nodes = tuple(map(self.node_of, table_numbers(table)))
        capacities = (*map(len, table.axes), len(table.values))
        if not all(node.is_fixed for node in nodes):
            raise TypeError("interpolate reads only a table that the parameters alone decide")
        first = nodes[0].detail[1] if nodes[0].operation == "element" else 0
        if list(nodes) == self.arrays["values"][first : first + len(nodes)]:
            return Lookup("values", first, capacities)
        if nodes not in self._derived_tables:
            self._derived_tables[nodes] = len(self.arrays["constants"])
            self.arrays["constants"] += nodes
        return Lookup("constants", self._derived_tables[nodes], capacities)


class _Traced(Symbol):
    __slots__ = ("node", "trace")

    def __init__(self, trace: Trace, node: Node) -> None:
        self.trace, self.node = trace, node

    def operate(self, name: str, *operands: Any) -> Symbol:
        nodes = tuple(map(self.trace.node_of, operands))
        return _Traced(self.trace, self.trace.graph.operation(name, nodes))

    def look_up(self, table: Table, coordinates: Sequence[Any]) -> Symbol:
        if len(coordinates) != len(table.axes):
            raise TypeError(f"a table with the axes {table.names} takes as many coordinates")
        place, point = self.trace.place_of(table), tuple(map(self.trace.node_of, coordinates))
        return _Traced(self.trace, self.trace.graph.node("lookup", point, place, place.array == "values"))

    def loop(self, work: Callable[[Any], Any], value: Any, again: Callable[[Any], Any], most: int) -> Any:
        trace, numbers = self.trace, reader(list(number_paths(value)))

        def record(nodes: list[Node]) -> Any:
            return with_numbers(value, [_Traced(trace, node) for node in nodes])

        firsts = list(map(trace.node_of, numbers(value)))
        carried = [trace.graph.carried() for _ in firsts]
        after = work(record(carried))
        results = list(map(trace.node_of, numbers(after)))
        return record(
            trace.graph.loop(self.node, firsts, carried, results, trace.node_of(again(after)), most)
        )


def trace_model(
    model: AnyModel, adapt: Callable[[Any], Any] = lambda parameters: parameters, *, sampled: bool = False
) -> Trace:
    """`start` and `advance` give the stored outputs and then the state.

    `adapt` may stand something else in for a part of the traced parameters. `sampled` is for Modelica.
    There each step is a whole communication step. And since a division by zero is an error there, nothing
    moves into `derive` from an arm that may never be chosen.
    """
    interface, trace = interface_of(model), Trace()
    symbols = [trace.symbol("values", fixed=True) for _ in interface.parameters]
    parameters = adapt(declared := assemble(model.parameters, symbols))
    inputs = assemble(model.inputs, [trace.symbol("values") for _ in interface.inputs])
    step = Step(*(trace.symbol("step") for _ in STEP_FIELDS))
    step = Step(step.time, step.size, step.size, True) if sampled else step
    stored = [trace.symbol("values") for _ in interface.outputs]
    reported = assemble(model.outputs, [stored[e.index - interface.first_output] for e in interface.outputs])
    warnings = [
        *warnings_of(reported),
        *(model.warnings(parameters, inputs, reported) if model.warnings else ()),
    ]
    trace.add_checks("check_outputs", warnings, has_constants=False)
    starts = {e.variable.name: e.variable.spec.default for e in (*interface.parameters, *interface.inputs)}
    values = dict(zip(starts, (*symbols, *values_of(inputs)), strict=True))
    trace.add_checks("check_values", start_warnings(model, declared, values, starts), has_constants=False)
    trace.add_checks("check_parameters", checks_of(parameters), has_constants=False)
    constants = model.derive(parameters)
    trace.graph.fixes = not sampled
    trace.add_checks("check_inputs", model.input_checks(constants, inputs))

    state, outputs = model.start(constants, inputs, step.time)
    paths = trace.state_paths = list(number_paths(state))

    def results(state: Any, outputs: Any) -> list[Any]:
        if list(number_paths(state)) != paths:
            raise TypeError(f"{model.name}: advance must return a state of the shape that start returns")
        numbers = values_of(outputs)
        if not all(map(is_number, numbers)):
            raise TypeError(f"{model.name}: every output must be a number")
        return [numbers[i] for i in interface.output_order] + reader(paths)(state)

    trace.add_stage("start", results(state, outputs))
    state = with_numbers(state, [trace.symbol("state") for _ in paths])
    trace.add_stage("advance", results(*model.advance(constants, state, inputs, step)))
    trace.stages["derive"] = Stage(trace.arrays["constants"])
    return trace
