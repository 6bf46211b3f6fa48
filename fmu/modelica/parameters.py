"""A component's parameters as Modelica declares them: dotted names are records, choices are enumerations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any

from ...models.declare import Axis, Spec, real_spec
from .components import INPUT_SHAFT, Component
from .syntax import attributes, class_name, identifier, number, string

_GROUPS_BY_UNIT = {"kg.m2": "Inertias", "N.m/rad": "Shafts", "N.m.s/rad": "Shafts"}


@dataclass(frozen=True)
class Parameter:
    """A number, a choice or an array."""

    name: str
    """In the FMU."""
    path: str
    """In the component."""
    spec: Spec
    is_array: bool = False

    @property
    def enumeration(self) -> str:
        return class_name(self.name.rpartition(".")[2])

    def literal(self, value: float) -> str:
        if self.spec.choices:
            return f"AxleFmu.Types.{self.enumeration}.{identifier(self.spec.choices[int(value) - 1])}"
        if self.spec.type == "Boolean":
            return str(bool(value)).lower()
        return str(int(value)) if self.spec.type == "Integer" else number(value)

    @property
    def as_real(self) -> str:
        if self.spec.type == "Boolean":
            return f"if {self.path} then 1.0 else 0.0"
        return f"Integer({self.path})" if self.spec.choices else self.path


@dataclass
class Classes:
    """What the components' declarations refer to."""

    enumerations: dict[str, Parameter] = field(default_factory=dict)
    records: dict[str, tuple[str, list[str]]] = field(default_factory=dict)
    """Each one's description and declarations."""

    def record(self, name: str, description: str, declarations: list[str]) -> str:
        """The name of a record with these declarations: that of an earlier one, if they are the same."""
        earlier = (known for known, (_, same) in self.records.items() if same == declarations)
        name = next(earlier, name)
        if self.records.setdefault(name, (description, declarations))[1] != declarations:
            raise ValueError(f"two different records would be called {name}")
        return name


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _declaration(head: str, description: str, group: str, enable: str = "") -> str:
    dialog = ", ".join(filter(None, (f"group={string(group)}", enable and f"enable={enable}")))
    return f"parameter {head}\n  {string(description)} annotation (Dialog({dialog}));"


class Parameters:
    """`declarations` are the component's own, and `listed` is all that they hold, in the FMU's order."""

    def __init__(self, component: Component | type, classes: Classes) -> None:
        """Of a sampled component, or of any record."""
        self._held: Mapping[str, float]
        record, self._held, self._unwrapped = (
            (component, {}, "")
            if isinstance(component, type)
            else (component.model.parameters, component.held, component.unwrapped)
        )
        self._classes, self._owner = classes, record.__name__
        self.listed: list[Parameter] = []
        self.tables: list[list[Parameter]] = []
        """Each table's axes, then its values."""
        self.declarations = self._record(record, "", "")

    @property
    def names(self) -> list[str]:
        """Of the declarations."""
        return list(dict.fromkeys(each.path.partition(".")[0] for each in self.listed))

    def _record(self, record: type, prefix: str, path: str) -> list[str]:
        """Group by group. The first has the choice among the kinds, if there is one."""
        members = list(self._members(record, prefix, path, "General"))
        groups: dict[str, list[str]] = defaultdict(list)
        for declared, name, group in members:
            spec, inner = declared.metadata.get("spec"), path + identifier(declared.name)
            if spec:
                group = _GROUPS_BY_UNIT.get(spec.unit, group) if group == "General" else group
                place = 0 if spec.choices and group == "Kinds" else len(groups[group])
                groups[group].insert(place, self._scalar(Parameter(name, inner, spec), group))
            elif declarations := self._inside(declared, f"{name}.", f"{inner}."):
                choices = (each for each, _, _ in members if declared.name in _choices(each))
                group = _words(declared.name) if group == "General" else group
                groups[group].append(self._part(declared, declarations, group, next(choices, None)))
        return [line for group in sorted(groups, key=lambda name: name != "Kinds") for line in groups[group]]

    def _members(self, record: type, prefix: str, path: str, group: str) -> Iterator[tuple[Any, str, str]]:
        """Each field with its name in the FMU and its group. An inline part's fields are a group."""
        for declared in fields(record):
            name, part = prefix + declared.name, declared.metadata.get("part")
            if part and name == self._unwrapped:
                yield from self._members(part, f"{name}.", path, "Housing")
            elif part and declared.metadata["inline"]:
                holds_parts = any("part" in each.metadata for each in fields(part))
                is_group = not holds_parts or any(map(_choices, fields(part)))
                yield from self._members(part, prefix, path, _words(declared.name) if is_group else group)
            elif name not in self._held:
                yield declared, name, group

    def _scalar(self, parameter: Parameter, group: str) -> str:
        self.listed.append(parameter)
        spec, kind = parameter.spec, str(parameter.spec.type)
        if spec.choices:
            kind = f"AxleFmu.Types.{parameter.enumeration}"
            if (
                self._classes.enumerations.setdefault(parameter.enumeration, parameter).spec.choices
                != spec.choices
            ):
                raise ValueError(f"two different choices would be called {kind}")
        default = parameter.literal(INPUT_SHAFT.get(parameter.name, spec.default))
        name = parameter.path.rpartition(".")[2]
        return _declaration(f"{kind} {name}{attributes(spec)} = {default}", spec.description, group)

    def _inside(self, declared: Field[Any], prefix: str, path: str) -> list[str]:
        if "part" in declared.metadata:
            return self._record(declared.metadata["part"], prefix, path)
        axes: list[Axis] = [*declared.metadata["axes"], declared.metadata["values"]]
        if f"{prefix}{axes[0].name}_count" in self._held:
            return []
        arrays, declarations = [], []
        for axis in axes:
            spec = replace(real_spec(0.0, axis.unit, axis.description), low=axis.at_least, high=axis.at_most)
            arrays.append(Parameter(prefix + axis.name, path + identifier(axis.name), spec, is_array=True))
            default = f"{{{', '.join(map(number, axis.default))}}}" if axis.default else "fill(0.0, 0)"
            order = f", with {axes[-2].name} running fastest" if axis is axes[-1] and len(axes) > 2 else ""
            head = f"Real {identifier(axis.name)}[:]{attributes(spec, each=True)} = {default}"
            declarations.append(_declaration(head, axis.description + order, "Table"))
        self.listed += arrays
        self.tables.append(arrays)
        return declarations

    def _part(self, declared: Field[Any], declarations: list[str], group: str, chooser: Any) -> str:
        """A record that is named after a kind in the choice beside it is enabled by that kind."""
        part = declared.metadata.get("part")
        is_sided = declared.name in ("front", "rear")
        description = f"{_words(declared.name)}{' axle' * is_sided}" + (
            "" if part else ", unused while empty"
        )
        name = "Axle" if is_sided else class_name(declared.name)
        if self._classes.records.get(name, ("", declarations))[1] != declarations and not is_sided:
            name = self._owner + name
        record = self._classes.record(name, "One axle" if is_sided else _words(declared.name), declarations)
        enable = ""
        if chooser and not is_sided:
            enable = f"{chooser.name} == AxleFmu.Types.{class_name(chooser.name)}.{identifier(declared.name)}"
            description = f"Design of the kind {declared.name}"
        return _declaration(
            f"AxleFmu.Records.{record} {identifier(declared.name)}", description, group, enable
        )


def _choices(declared: Field[Any]) -> tuple[str, ...]:
    return declared.metadata["spec"].choices if "spec" in declared.metadata else ()
