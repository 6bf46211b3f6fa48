"""Records as flat lists of named variables, and back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any, TypeVar

from .declare import Axis, Spec, real_spec
from .tables import Table

R = TypeVar("R")


@dataclass(frozen=True, slots=True)
class Variable:
    name: str
    spec: Spec

    def refusal(self, value: float) -> str:
        """Why a value outside the range is refused."""
        return f"{self.name} = {value:g} is not allowed: it must be {self.spec.allowed}"


def variables_of(record: type) -> tuple[Variable, ...]:
    """Every variable that a record declares. A table lists each axis's count and points, then its values."""
    return _variables_of(record, "")


@cache
def _variables_of(record: type, prefix: str, since: int = 1) -> tuple[Variable, ...]:
    found: list[Variable] = []
    for field in fields(record):
        name, declared = prefix + field.name, field.metadata
        release = max(since, declared.get("release", 1))
        if "part" in declared:
            found += _variables_of(declared["part"], prefix if declared["inline"] else f"{name}.", release)
        elif "axes" in declared:
            for axis in declared["axes"]:
                description = f"Points in use of {axis.name}; 0 leaves the table empty"
                count = Spec("Integer", len(axis.default), description, low=0, high=axis.capacity)
                found += [Variable(f"{name}.{axis.name}_count", count), *_elements(name, axis)]
            found += _elements(name, declared["values"])
        else:
            found.append(Variable(name, replace(declared["spec"], release=release)))
    return tuple(found)


def _elements(table: str, axis: Axis) -> Iterator[Variable]:
    unused = replace(real_spec(0.0, axis.unit, axis.description), low=axis.at_least, high=axis.at_most)
    for i in range(axis.capacity):
        spec = replace(unused, default=float(axis.default[i])) if i < len(axis.default) else unused
        yield Variable(f"{table}.{axis.name}[{i + 1}]", spec)


def assemble(record: type[R], values: Iterable[Any]) -> R:
    """A record from its values, in the order of `variables_of`."""
    stream = iter(values)
    arguments: list[Any] = []
    for field in fields(record):  # type: ignore[arg-type]
        declared = field.metadata
        if "part" in declared:
            arguments.append(assemble(declared["part"], stream))
        elif "axes" in declared:
            arguments.append(_table(declared["axes"], declared["values"], stream))
        else:
            arguments.append(next(stream))
    return record(*arguments)


def _table(axes: Sequence[Axis], values: Axis, stream: Iterator[Any]) -> Table:
    counts, points = [], []
    for axis in axes:
        counts.append(next(stream))
        points.append([next(stream) for _ in range(axis.capacity)])
    names = tuple(axis.name for axis in axes)
    return Table(names, tuple(points), tuple(counts), [next(stream) for _ in range(values.capacity)])


def values_of(record: Any) -> list[Any]:
    """A record's values, in the order of `variables_of`."""
    found: list[Any] = []
    for field in fields(record):
        value = getattr(record, field.name)
        if "part" in field.metadata:
            found += values_of(value)
        elif isinstance(value, Table):
            for count, points in zip(value.counts, value.axes, strict=True):
                found += [count, *points]
            found += value.values
        else:
            found.append(value)
    return found


def with_values(record: type[R], values: Mapping[str, float]) -> R:
    """A record at its defaults but for the named values, which are not checked."""
    variables = variables_of(record)
    if unknown := values.keys() - {variable.name for variable in variables}:
        raise KeyError(f"{record.__name__} has no variable {min(unknown)}")
    return assemble(record, [values.get(variable.name, variable.spec.default) for variable in variables])
