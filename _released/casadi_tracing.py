"""A model's functions as CasADi expressions, for other programs. The FMUs come from `fmu/tracing.py`."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import casadi

from ..fmu.interface import interface_of
from ..fmu.symbols import Symbol, table_numbers
from ..fmu.trees import is_number, map_leaves, number_paths, reader, with_numbers
from ..models.checks import Check, checks_of, warnings_of
from ..models.contract import AnyModel, Step
from ..models.tables import Table
from ..models.variables import assemble, values_of

ARRAYS = ("values", "constants", "state", "step", "found")
"""What every traced function reads. `found` holds the results of table lookups."""

_OPERATORS = ("add", "sub", "mul", "truediv", "neg", "lt", "le", "gt", "ge", "eq", "ne")
_OPERATIONS = {name: getattr(operator, name) for name in _OPERATORS} | {"select": casadi.if_else}


@dataclass
class Lookup:
    """One reading of a table. C does it, since tracing would cost the table's whole capacity."""

    array: str
    offset: int
    capacities: tuple[int, ...]
    """Of each axis, then of the values."""
    coordinates: list[Any]
    slot: int
    """Of its result in `found`."""


@dataclass
class Stage:
    """One function of the model."""

    results: list[Any]
    lookups: list[Lookup]


@dataclass
class Trace:
    arrays: dict[str, list[Any]] = field(default_factory=lambda: {name: [] for name in ARRAYS})
    stages: dict[str, Stage] = field(default_factory=dict)
    messages: dict[str, list[str]] = field(default_factory=dict)
    """For each stage of checks, their messages. Its results are each check's truth and value in turn."""
    lookups: list[Lookup] = field(default_factory=list)
    """Those of the stage that is being traced."""

    def symbol(self, array: str) -> Any:
        """A new element at the end of an array."""
        index = len(self.arrays[array])
        self.arrays[array].append(casadi.SX.sym(f"{array}{index}"))
        return _Traced(self, self.arrays[array][-1], (array, index))

    def add_stage(self, name: str, results: Iterable[Any]) -> None:
        self.stages[name] = Stage([_expression(result) for result in results], self.lookups)
        self.lookups = []

    def add_checks(self, name: str, checks: Iterable[Check]) -> None:
        listed = list(checks)
        self.messages[name] = [check.message for check in listed]
        self.add_stage(name, [result for check in listed for result in (check.holds, check.value)])


class _Traced(Symbol):
    __slots__ = ("expression", "place", "trace")

    def __init__(self, trace: Trace, expression: Any, place: tuple[str, int] | None = None) -> None:
        self.trace, self.expression, self.place = trace, expression, place

    def operate(self, name: str, *operands: Any) -> Symbol:
        operation = _OPERATIONS.get(name) or getattr(casadi, name)
        return _Traced(self.trace, operation(*map(_expression, operands)))

    def look_up(self, table: Table, coordinates: Sequence[Any]) -> Symbol:
        place = _place_of(table)
        if place is None:
            raise TypeError("interpolate reads only a table that is a parameter, or that derive has returned")
        if len(coordinates) != len(table.axes):
            raise TypeError(f"a table with the axes {table.names} takes as many coordinates")
        capacities = (*map(len, table.axes), len(table.values))
        slot = len(self.trace.arrays["found"])
        self.trace.lookups.append(Lookup(*place, capacities, list(map(_expression, coordinates)), slot))
        result: Symbol = self.trace.symbol("found")
        return result


def _expression(number: Any) -> Any:
    return number.expression if isinstance(number, _Traced) else casadi.SX(float(number))


def _place_of(table: Table) -> tuple[str, int] | None:
    """Where a table starts, if it lies in one piece in an array."""
    places = [getattr(number, "place", None) for number in table_numbers(table)]
    first = places[0]
    return first if first and places == [(first[0], first[1] + i) for i in range(len(places))] else None


@contextmanager
def exact_arithmetic() -> Iterator[None]:
    """Keep CasADi from rearranging expressions, so that C rounds just as Python does."""
    before = casadi.GlobalOptions.getSimplificationOnTheFly()
    casadi.GlobalOptions.setSimplificationOnTheFly(False)
    try:
        yield
    finally:
        casadi.GlobalOptions.setSimplificationOnTheFly(before)


def _derive(trace: Trace, derive: Callable[[Any], Any], parameters: Any) -> Any:
    """The constants, with each computed number replaced by an element of their array."""
    computed: list[Any] = []
    replacements: dict[int, Any] = {}

    def keep(number: Any) -> Any:
        computed.append(number)
        return trace.symbol("constants")

    def keep_table(table: Table) -> Table:
        counts, axes = [], []
        for count, points in zip(table.counts, table.axes, strict=True):
            counts.append(keep(count))
            axes.append([keep(point) for point in points])
        return Table(table.names, tuple(axes), tuple(counts), [keep(value) for value in table.values])

    def stored(leaf: Any) -> Any:
        if isinstance(leaf, Table):
            return leaf if _place_of(leaf) else keep_table(leaf)
        if not isinstance(leaf, _Traced) or (leaf.place and leaf.place[0] == "values"):
            return leaf
        if id(leaf) not in replacements:
            replacements[id(leaf)] = keep(leaf)
        return replacements[id(leaf)]

    constants = map_leaves(stored, derive(parameters), whole=Table)
    trace.add_stage("derive", computed)
    return constants


def trace_model(model: AnyModel) -> Trace:
    """`start` and `advance` give the stored outputs and then the state. Call within `exact_arithmetic`."""
    interface, trace = interface_of(model), Trace()
    parameters = assemble(model.parameters, [trace.symbol("values") for _ in interface.parameters])
    inputs = assemble(model.inputs, [trace.symbol("values") for _ in interface.inputs])
    step = Step(*(trace.symbol("step") for _ in ("time", "size", "span", "first")))
    stored = [trace.symbol("values") for _ in interface.outputs]
    reported = assemble(model.outputs, [stored[e.index - interface.first_output] for e in interface.outputs])
    trace.add_checks("check_outputs", warnings_of(reported))
    trace.add_checks("check_parameters", checks_of(parameters))
    constants = _derive(trace, model.derive, parameters)
    trace.add_checks("check_inputs", model.input_checks(constants, inputs))

    state, outputs = model.start(constants, inputs, step.time)
    paths = list(number_paths(state))

    def results(state: Any, outputs: Any) -> list[Any]:
        if list(number_paths(state)) != paths:
            raise TypeError(f"{model.name}: advance must return a state of the shape that start returns")
        declared = values_of(outputs)
        if not all(map(is_number, declared)):
            raise TypeError(f"{model.name}: every output must be a number")
        return [declared[i] for i in interface.output_order] + reader(paths)(state)

    trace.add_stage("start", results(state, outputs))
    state = with_numbers(state, [trace.symbol("state") for _ in paths])
    trace.add_stage("advance", results(*model.advance(constants, state, inputs, step)))
    return trace
