"""A component with a user's values, as a Modelica model that extends it."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from math import prod
from pathlib import Path
from typing import Any

from ..._settings.keys import model_values
from ..._settings.oversights import switched
from ...files.atomic import write_atomically
from ...files.errors import InputError, unknown_name
from ...files.names import file_name
from ...files.text import quoted
from ..interface import interface_of
from ..sources import VERSION
from .components import COMPONENTS, Component
from .parameters import Classes, Parameters
from .syntax import RESERVED, listed, number


def _component_named(name: str) -> Component:
    components = {component.name: component for component in COMPONENTS}
    if name not in components:
        raise unknown_name("component", name, components)
    return components[name]


def _nested(tree: Mapping[str, Any]) -> str:
    return ",\n".join(
        f"{name}(\n  {_nested(value).replace(chr(10), chr(10) + '  ')})"
        if isinstance(value, dict)
        else f"{name}={value}"
        for name, value in tree.items()
    )


def modification(component: str, values: Mapping[str, float]) -> str:
    """What goes in the brackets after a component's name, for these values of its FMU's parameters."""
    chosen = _component_named(component)
    parameters, left = Parameters(chosen, Classes()), dict(values)
    known = {e.variable.name: e.variable.spec.default for e in interface_of(chosen.model).parameters} | left
    texts = {each.path: each.literal(left.pop(each.name)) for each in parameters.listed if each.name in left}
    for table in parameters.tables:
        prefix = table[0].name.rpartition(".")[0] + "."
        if any(name.startswith(prefix) for name in left):
            left = {name: value for name, value in left.items() if not name.startswith(prefix)}
            counts = [int(known[f"{axis.name}_count"]) for axis in table[:-1]]
            for array, size in zip(table, (*counts, prod(counts)), strict=True):
                cells = listed([number(known[f"{array.name}[{i + 1}]"]) for i in range(size)])
                texts[array.path] = f"{{{cells}}}" if size else "fill(0.0, 0)"
    if left:
        raise InputError(f"{min(left)} is no parameter of AxleFmu.{component}")
    tree: dict[str, Any] = {}
    for path, text in texts.items():
        *records, name = path.split(".")
        branch = tree
        for record in records:
            branch = branch.setdefault(record, {})
        branch[name] = text
    return _nested(tree)


def write_modelica_variant(
    component: str,
    name: str,
    out: Path | str = "dist/modelica",
    *,
    settings: Mapping[str, Any] | None = None,
    values: Path | str | Iterable[Path | str] = (),
    warn: Callable[[str], None] = warnings.warn,
) -> Path:
    """Write `out/NAME.mo`. Its values come from the values files, then from `settings`, as an FMU's do."""
    taken = {*RESERVED, "AxleFmu", "Modelica"}
    if (
        not re.fullmatch(r"[A-Za-z]\w{0,63}", name, re.ASCII)
        or name in taken
        or file_name(name.lower()) != name.lower()
    ):
        raise InputError(
            f"{quoted(name)} cannot name a Modelica model: start with a letter, use up to 64 letters A to Z, "
            "digits and underscores, and avoid the names that Modelica or Windows keep for themselves"
        )
    model = _component_named(component).model.name
    given = model_values(model, settings, [values] if isinstance(values, Path | str) else list(values))
    modifiers = modification(component, given.values).replace("\n", "\n    ")
    for note in (
        *given.notes,
        *dict.fromkeys(needs for needs, acts in switched(model, given.values) if not acts),
    ):
        warn(note)
    path = Path(out, f"{name}.mo")
    lines = (
        f"model {name}",
        f"  extends AxleFmu.{component}(\n    {modifiers});",
        f'  annotation (uses(AxleFmu(version="{VERSION}"), Modelica(version="4.0.0")));',
        f"end {name};\n",
    )
    write_atomically(path, "\n".join(lines))
    return path
