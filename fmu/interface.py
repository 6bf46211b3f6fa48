"""A model's variables as FMI sees them. Both flavours keep their values in the order given here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from typing import Literal

from ..models.contract import AnyModel
from ..models.variables import Variable, variables_of
from .references import value_reference

Causality = Literal["parameter", "input", "output"]

LOG_CATEGORIES = {
    "logStatusError": "Why a call failed",
    "logEvents": "The end of initialisation, and changes of parameters after it",
    "logAll": "Every message",
    "logStatusWarning": "Why the results may be wrong",
}
TIME_SLACK = 1e-9
STEP_SHARE_SLACK = 1e-3
"""Two times are the same if they differ by less than the first of these slacks, as a share of the time or in
seconds, plus the second as a share of the step. Hosts round time in many ways."""
SINGLE_TIME_SLACK = 2.0**-22
"""As a share of the time: what two roundings to single precision add, with a margin."""
_LIMIT_SLACK = 1e-6
_LEAST_SLACK = {"input": 1e-6, "parameter": 1e-12, "output": 0.0}
"""A value is a rounding error past a limit within this share of the limit, plus the second. An input may
come from a solver, with its tolerance, and a parameter may be as small as a roughness."""


@dataclass(frozen=True, slots=True)
class Entry:
    variable: Variable
    causality: Causality
    reference: int
    index: int
    """Its place among the stored values."""

    @property
    def tolerated(self) -> tuple[float, float]:
        """The range of what a host may set. What lies between it and the variable's range is clamped."""
        spec = self.variable.spec

        def slack(limit: float, is_open: bool) -> float:
            exact = is_open or spec.type != "Real"
            return 0.0 if exact else _LIMIT_SLACK * abs(limit) + _LEAST_SLACK[self.causality]

        return spec.low - slack(spec.low, spec.low_is_open), spec.high + slack(spec.high, spec.high_is_open)

    @property
    def is_speed_input(self) -> bool:
        return self.causality == "input" and self.variable.spec.unit in ("rad/s", "m/s")


@dataclass(frozen=True)
class Interface:
    """Each group is in the order of its declaration.

    Values are stored as parameters, inputs, outputs at the step's end, means, totals.
    """

    parameters: tuple[Entry, ...]
    inputs: tuple[Entry, ...]
    outputs: tuple[Entry, ...]
    first_mean: int
    """Counted from the first output, like `first_total`."""
    first_total: int

    @property
    def entries(self) -> tuple[Entry, ...]:
        """In the order of `modelDescription.xml`, by which hosts number their ports."""
        inputs, outputs = (
            sorted(ports, key=lambda entry: entry.variable.spec.release)
            for ports in (self.inputs, self.outputs)
        )
        return (*inputs, *outputs, *self.parameters)

    @property
    def stored(self) -> list[Entry]:
        return sorted(self.entries, key=lambda entry: entry.index)

    @property
    def first_output(self) -> int:
        return len(self.parameters) + len(self.inputs)

    @property
    def output_order(self) -> list[int]:
        """For each stored output, its place in the declaration."""
        return sorted(range(len(self.outputs)), key=lambda i: self.outputs[i].index)


def _started(record: type, values: Mapping[str, float]) -> list[Variable]:
    return [
        Variable(v.name, replace(v.spec, default=values[v.name])) if v.name in values else v
        for v in variables_of(record)
    ]


@cache
def interface_of(model: AnyModel) -> Interface:
    """Raises `ValueError` if two variables share a name or a value reference."""
    records: list[type] = [model.parameters, model.inputs, model.outputs]
    parameters, inputs, outputs = (_started(record, model.start_values) for record in records)
    ends, means, totals = (
        [output for output in outputs if output.spec.over_step == join] for join in ("end", "mean", "total")
    )
    stored = (*parameters, *inputs, *ends, *means, *totals)
    places: dict[int, int] = {}
    for index, variable in enumerate(stored):
        earlier = places.setdefault(value_reference(variable.name), index)
        if earlier != index:
            raise ValueError(
                f"{model.name}: {stored[earlier].name} and {variable.name} would share a value reference; "
                "rename the newer one"
            )

    def entries(variables: Iterable[Variable], causality: Causality) -> tuple[Entry, ...]:
        referenced = ((variable, value_reference(variable.name)) for variable in variables)
        return tuple(Entry(variable, causality, key, places[key]) for variable, key in referenced)

    return Interface(
        entries(parameters, "parameter"),
        entries(inputs, "input"),
        entries(outputs, "output"),
        len(ends),
        len(ends) + len(means),
    )


def by_array(entries: Iterable[Entry]) -> list[tuple[str, list[Entry]]]:
    """Gather `name[1]`, `name[2]`, … under `name`. Any other variable stands alone."""
    groups = groupby(entries, lambda entry: entry.variable.name.partition("[")[0])
    return [(name, list(group)) for name, group in groups]
