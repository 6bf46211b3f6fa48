"""When a value acts, and warnings of values that are allowed but probably not meant.

    loss_map: Table = acts_if(table(...), loss_model="map")

A record of parameters may also have a method `warnings(self, scope)`, which yields `Check`s. An FMU logs both
kinds at its first step and when its parameters change. A scenario and a build give them on loading.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, reduce
from typing import Any, TypeVar

from .checks import Check
from .contract import AnyModel
from .ops import Bool, Real, either, negate
from .variables import Variable, variables_of

R = TypeVar("R")
Wanted = bool | str | tuple[str, ...]

MARK = "check the values: "
"""Opens these warnings in an FMU's log."""


def acts_if(declared: R, **switches: Wanted) -> R:
    """A parameter, an input, a table or a part that acts only while any of these parameters is as wanted.

    A choice is to have one of the named items. Anything else is to be true, or false: a number that is 0 and
    an empty table are false. A name is looked for beside the field, and then in the parts around it.
    "set" asks for any value but the default. For two conditions that must both hold, wrap twice.
    An input may be named too. A host may yet change that, so only a scenario can warn of it.
    """
    given: Any = declared
    metadata = {**given.metadata, "acts": (*given.metadata.get("acts", ()), switches)}
    marked: Any = field(default=given.default, default_factory=given.default_factory, metadata=metadata)
    return marked  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Scope:
    """A model's parameters and inputs, as one of its parts sees them: its own names first."""

    values: Mapping[str, Any]
    is_set: Callable[[str], Bool]
    """By full name. An FMU can tell only that a value is not the one that it started with."""
    prefix: str = ""
    """Of every name in a message."""
    part: str = ""

    def __getitem__(self, name: str) -> Any:
        return self.values[_nearest(name, self.part, self.values)]

    def __contains__(self, name: str) -> bool:
        return any(full in self.values for full in _outward(name, self.part))

    def was_set(self, name: str) -> Bool:
        return self.is_set(_nearest(name, self.part, self.values))

    def name(self, name: str) -> str:
        return self.prefix + _nearest(name, self.part, self.values)


def _outward(name: str, part: str) -> Iterator[str]:
    parts = part.split(".")[:-1]
    return (".".join([*parts[:depth], name]) for depth in range(len(parts), -1, -1))


def _nearest(name: str, part: str, names: Mapping[str, object]) -> str:
    for full in _outward(name, part):
        if full in names:
            return full
    raise KeyError(f"{part}{name} is no parameter or input, there or in a part around it")


@dataclass(frozen=True)
class _Switch:
    name: str
    variable: Variable
    """For a table, the count of its first axis."""
    wanted: Wanted
    is_input: bool

    def is_on(self, value: Real) -> Bool:
        if self._is_any_value:
            return value != self.variable.spec.default
        if isinstance(self.wanted, bool):
            return value != 0 if self.wanted else value == 0
        return reduce(either, (value == self.variable.spec.choices.index(item) + 1 for item in self._items))

    @property
    def _is_any_value(self) -> bool:
        return self.wanted == "set" and not self.variable.spec.choices

    @property
    def _items(self) -> tuple[str, ...]:
        return self.wanted if isinstance(self.wanted, tuple) else (str(self.wanted).lower(),)

    def __str__(self) -> str:
        if not isinstance(self.wanted, bool) or self.variable.spec.type == "Boolean":
            return f"{self.name} is {' or '.join(self._items)}"
        words = ("0", "not 0") if self.name == self.variable.name else ("empty", "filled")
        return f"{self.name} is {words[bool(self.wanted)]}"


@dataclass(frozen=True)
class Switched:
    """A field that `acts_if` marks."""

    name: str
    variables: tuple[str, ...]
    """All that it declares, bar the later cells of tables."""
    switches: tuple[_Switch, ...]
    is_input: bool

    def acts(self, value_of: Callable[[str], Real], held: Collection[str] = ()) -> Bool:
        """`held` are the inputs that are known to keep their values."""
        if any(each.is_input and each.name not in held for each in self.switches):
            return True
        return reduce(either, (each.is_on(value_of(each.variable.name)) for each in self.switches))

    def condition(self, prefix: str = "") -> str:
        return " or ".join(f"{prefix}{each}" for each in self.switches)

    def warning(self, prefix: str = "") -> str:
        return f"{prefix}{self.name} changes nothing until {self.condition(prefix)}"


def _fields_in(record: Any, part: str = "") -> Iterator[tuple[str, Any]]:
    for each in fields(record):
        yield part, each
        if inner := each.metadata.get("part"):
            yield from _fields_in(inner, part if each.metadata["inline"] else f"{part}{each.name}.")


@cache
def switched_in(model: AnyModel) -> tuple[Switched, ...]:
    inputs = {variable.name: variable for variable in variables_of(model.inputs)}
    known = inputs | {variable.name: variable for variable in variables_of(model.parameters)}
    known |= {name.rpartition(".")[0]: v for name, v in reversed(known.items()) if name.endswith("_count")}
    found = []
    for record in (model.parameters, model.inputs):
        names = [v.name for v in variables_of(record) if "[" not in v.name or v.name.endswith("[1]")]
        for part, each in _fields_in(record):
            for switches in each.metadata.get("acts", ()):
                near = {_nearest(name, part, known): wanted for name, wanted in switches.items()}
                resolved = tuple(_Switch(name, known[name], x, name in inputs) for name, x in near.items())
                inline = each.metadata.get("inline")
                for key in [f.name for f in fields(each.metadata["part"])] if inline else [each.name]:
                    own = tuple(name for name in names if f"{name}.".startswith(f"{part}{key}."))
                    found.append(Switched(part + key, own, resolved, record is model.inputs))
    return tuple(each for each in found if each.variables)


def idle_values(model: AnyModel, scope: Scope) -> Iterator[Check]:
    """That each parameter which was set acts. A host may well wire an input that does not."""
    for each in switched_in(model):
        if not each.is_input and not any(switch.is_input for switch in each.switches):
            is_set = sum(scope.is_set(name) * 1.0 for name in each.variables) > 0.0
            yield Check(
                either(negate(is_set), each.acts(scope.values.__getitem__)), each.warning(scope.prefix)
            )


def doubtful_values(parameters: Any, scope: Scope) -> Iterator[Check]:
    """What the `warnings` methods of a record of parameters and of its parts yield."""
    for each in fields(parameters):
        if "part" in each.metadata:
            inner = scope if each.metadata["inline"] else replace(scope, part=f"{scope.part}{each.name}.")
            yield from doubtful_values(getattr(parameters, each.name), inner)
    if hasattr(parameters, "warnings"):
        yield from parameters.warnings(scope)


def start_warnings(
    model: AnyModel, parameters: Any, values: Mapping[str, Any], starts: Mapping[str, float]
) -> Iterator[Check]:
    """Both kinds, as an FMU logs them."""
    scope = Scope(values, lambda name: values[name] != starts[name])
    for check in (*idle_values(model, scope), *doubtful_values(parameters, scope)):
        yield replace(check, message=MARK + check.message)
