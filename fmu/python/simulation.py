"""Initialisation and stepping on floats. `native/runtime/simulation.c` does the same, in the same order.

This module runs inside the FMU, so it imports only the standard library and what is packed with it.
"""

from collections.abc import Callable, Iterable, Iterator
from ctypes import c_float
from dataclasses import fields
from functools import cache
from math import inf, isfinite
from operator import add
from typing import Any

from ...models._acting import start_warnings
from ...models.checks import Check, checks_of, warnings_of
from ...models.contract import AnyModel, Step
from ...models.variables import assemble, with_values
from ..interface import SINGLE_TIME_SLACK, STEP_SHARE_SLACK, TIME_SLACK, interface_of
from ..trees import number_paths, reader, with_numbers

_NO_FINITE_RESULT = (ArithmeticError, ValueError)
"""What Python raises where C gives infinity or NaN."""


class Fault(Exception):
    """Why the FMU fails, in one line for the host's log."""


def _require(checks: Iterable[Check]) -> None:
    for check in checks:
        if not check.holds:
            raise Fault(str(check))


def _not_finite(name: str, time: float) -> Fault:
    return Fault(f"{name} is not finite at t = {time:g} s: an input or a parameter is too large or too small")


def _variable_paths(record: Any, path: str = "") -> Iterator[str]:
    for field in fields(record):
        if "part" in field.metadata:
            yield from _variable_paths(field.metadata["part"], f"{path}.{field.name}")
        else:
            yield f"{path}.{field.name}"


def _builder(record: Any, places: Iterator[int]) -> Callable[[list[Any]], Any]:
    """A function that makes a record from these places among the values, far more quickly than `assemble`."""
    records: list[Any] = []

    def call(record: Any) -> str:
        records.append(record)
        name = f"records[{len(records) - 1}]"
        parts = (field.metadata.get("part") for field in fields(record))
        return f"{name}({', '.join(call(part) if part else f'values[{next(places)}]' for part in parts)})"

    function: Callable[[list[Any]], Any] = eval(f"lambda values: {call(record)}", {"records": records})
    return function


class Layout:
    """How a model's records map onto its stored values. It is worked out once, to keep each step cheap."""

    def __init__(self, model: AnyModel) -> None:
        interface = interface_of(model)
        self.stored = interface.stored
        self.first_input, self.first_output = len(interface.parameters), interface.first_output
        self.first_mean, self.first_total = interface.first_mean, interface.first_total
        types = {"Real": float, "Integer": int, "Boolean": bool}
        self.defaults = [types[e.variable.spec.type](e.variable.spec.default) for e in self.stored]
        paths = list(_variable_paths(model.outputs))
        self.read_outputs = reader([paths[i] for i in interface.output_order])
        constants = model.derive(with_values(model.parameters, {}))
        self.default_state, _ = model.start(constants, with_values(model.inputs, {}), 0.0)
        self.read_state = reader(list(number_paths(self.default_state)))
        self.speed_inputs = [entry.index for entry in interface.inputs if entry.is_speed_input]
        self.inputs_in = _builder(model.inputs, (entry.index for entry in interface.inputs))
        self.outputs_in = _builder(model.outputs, (entry.index for entry in interface.outputs))


layout_of = cache(Layout)


class Simulation:
    """One instance's values. A method that raises `Fault` leaves the outputs and the state as they were."""

    def __init__(self, model: AnyModel) -> None:
        self.model, self.layout = model, layout_of(model)
        self.values: list[Any] = list(self.layout.defaults)
        self.state = self.layout.default_state
        self.constants: Any = None
        self.parameters: Any = None
        self._has_new_parameters = False
        self.constants_are_fresh = False
        self.time, self.stop_time, self.last_span = 0.0, inf, 0.0
        self.awaited_speeds: list[int] = []
        """Until the first step: the places of those that were 0 at the start."""
        self.warned: list[int] = []

    def set_times(self, start: float, stop: float | None) -> None:
        if not isfinite(start):
            raise Fault(f"startTime = {start:g} is not allowed: it must be a finite number")
        if stop is not None and not stop >= start:
            raise Fault(f"stopTime = {stop:g} is not allowed: it must be at least {start:g} s")
        self.time, self.stop_time = start, inf if stop is None else stop

    def start(self) -> None:
        try:
            if not self.constants_are_fresh:
                self._refresh_constants()
            state, outputs = self.model.start(self.constants, self._inputs(), self.time)
        except _NO_FINITE_RESULT as error:
            raise _not_finite("a result", self.time) from error
        self._commit(state, self.layout.read_outputs(outputs), self.time)
        self.awaited_speeds = [index for index in self.layout.speed_inputs if not self.values[index]]

    def step(self, time: float, span: float) -> None:
        self._check_times(time, span)
        if span == 0.0:
            return
        last_span, self.last_span = self.last_span, span
        # A host that adds up its clock ends with a step of a rounding error, in which rates would be noise.
        if span < STEP_SHARE_SLACK * last_span and span < SINGLE_TIME_SLACK * abs(time):
            self.time = time + span
            return
        if self.awaited_speeds:
            # Some hosts set no input during initialisation, or only those whose sources have run by then.
            if any(self.values[index] for index in self.awaited_speeds):
                self.start()
            self.awaited_speeds = []
        try:
            if not self.constants_are_fresh:
                self._refresh_constants()
            state, outputs = self._advance_by(time, span)
        except _NO_FINITE_RESULT as error:
            raise _not_finite("a result", time + span) from error
        self._commit(state, outputs, time + span)

    def new_warnings(self) -> list[str]:
        """Those that the outputs, or new parameters, give for the first time."""
        model, outputs, found = self.model, self.layout.outputs_in(self.values), []
        checks = list(warnings_of(outputs))
        checks += model.warnings(self.parameters, self._inputs(), outputs) if model.warnings else ()
        numbered = list(enumerate(checks))
        if self._has_new_parameters:
            self._has_new_parameters, stored = False, self.layout.stored
            values = {entry.variable.name: value for entry, value in zip(stored, self.values, strict=True)}
            starts = {entry.variable.name: entry.variable.spec.default for entry in stored}
            numbered[:0] = enumerate(start_warnings(model, self.parameters, values, starts), len(checks))
        for number, check in numbered:
            if not check.holds and number not in self.warned:
                self.warned.append(number)
                found.append(str(check))
        return found

    def save(self) -> list[Any]:
        state = self.layout.read_state(self.state)
        times = [self.time, self.stop_time, self.last_span]
        return [*times, list(self.values), state, self.awaited_speeds, list(self.warned)]

    def restore(self, saved: list[Any]) -> None:
        self.time, self.stop_time, self.last_span, values, state, self.awaited_speeds, warned = saved
        self.warned = list(warned)
        self.values, self.state = list(values), with_numbers(self.layout.default_state, state)
        self.constants_are_fresh = False

    def _refresh_constants(self) -> None:
        parameters = assemble(self.model.parameters, self.values)
        _require(checks_of(parameters))
        self.constants = self.model.derive(parameters)
        self.parameters = parameters
        self.constants_are_fresh = self._has_new_parameters = True

    def _inputs(self) -> Any:
        return self.layout.inputs_in(self.values)

    def _check_times(self, time: float, span: float) -> None:
        if not 0.0 <= span <= self.model.longest_step:
            raise Fault(
                f"communicationStepSize = {span:g} is not allowed: "
                f"it must be at least 0 and at most {self.model.longest_step:g} s"
            )
        slack = TIME_SLACK * (1.0 + abs(self.time)) + STEP_SHARE_SLACK * span
        gap, single_slack = abs(time - self.time), slack + SINGLE_TIME_SLACK * abs(time)
        if not gap <= slack and not (gap <= single_slack < inf and time == c_float(time).value):
            raise Fault(
                f"currentCommunicationPoint = {time:.12g} is not allowed: "
                f"it must be {self.time:.12g} s, the time that the FMU has reached"
            )
        if time + span > self.stop_time + single_slack:
            raise Fault(f"a step to {time + span:.12g} s is not allowed: stopTime is {self.stop_time:.12g} s")

    def _advance_by(self, time: float, span: float) -> tuple[Any, list[Any]]:
        model, layout, constants, inputs = self.model, self.layout, self.constants, self._inputs()
        _require(model.input_checks(constants, inputs))
        means, totals = layout.first_mean, layout.first_total
        count = 1 if span <= model.short_step else model.short_steps(span)
        size = span / count
        state, outputs = model.advance(constants, self.state, inputs, Step(time, size, span, True))
        joined = layout.read_outputs(outputs)
        joined[totals:] = map(add, self.values[layout.first_output + totals :], joined[totals:])
        if count > 1:
            for done in range(1, count):
                step = Step(time + done * size, size, span, False)
                state, outputs = model.advance(constants, state, inputs, step)
                latest = layout.read_outputs(outputs)
                latest[means:] = map(add, joined[means:], latest[means:])
                joined = latest
            joined[means:totals] = [value / count for value in joined[means:totals]]
        return state, joined

    def _commit(self, state: Any, outputs: list[Any], time: float) -> None:
        layout = self.layout
        numbers = outputs + layout.read_state(state)
        # The sum is the quick test, but it may overflow where no term does.
        if not isfinite(sum(numbers)) and not all(map(isfinite, numbers)):
            named = zip(layout.stored[layout.first_output :], outputs, strict=True)
            raise _not_finite(next((e.variable.name for e, x in named if not isfinite(x)), "the state"), time)
        self.values[layout.first_output :] = outputs
        self.state, self.time = state, time
