"""A user's own Modelica model: a component with their values, or their driveline file."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ..._settings.driveline import is_driveline, read_driveline
from ..._settings.keys import model_values
from ..._settings.oversights import switched
from ..._settings.settings import path_from
from ...files.atomic import write_atomically
from ...files.errors import InputError, unknown_name
from ...files.names import file_name
from ...files.text import quoted
from ..interface import interface_of
from ..sources import VERSION
from ._driveline import Writer
from ._modifiers import modifier_texts, nested
from .components import COMPONENTS, Component
from .parameters import Classes, Parameters
from .syntax import RESERVED


def _component_named(name: str) -> Component:
    components = {component.name: component for component in COMPONENTS}
    if name not in components:
        raise unknown_name("component", name, components)
    return components[name]


def modification(component: str, values: Mapping[str, float]) -> str:
    """What goes in the brackets after a component's name, for these values of its FMU's parameters."""
    chosen = _component_named(component)
    defaults = {e.variable.name: e.variable.spec.default for e in interface_of(chosen.model).parameters}
    texts, unknown = modifier_texts(Parameters(chosen, Classes()), values, defaults)
    if unknown:
        raise InputError(f"{min(unknown)} is no parameter of AxleFmu.{component}")
    return nested(texts)


def _extending(component: str, name: str, values: Mapping[str, float]) -> str:
    modifiers = modification(component, values).replace("\n", "\n    ")
    lines = (
        f"model {name}",
        f"  extends AxleFmu.{component}(\n    {modifiers});",
        f'  annotation (uses(AxleFmu(version="{VERSION}"), Modelica(version="4.0.0")));',
        f"end {name};\n",
    )
    return "\n".join(lines)


def write_modelica_variant(
    component: str | Path,
    name: str,
    out: Path | str = "dist/modelica",
    *,
    settings: Mapping[str, Any] | None = None,
    values: Path | str | Iterable[Path | str] = (),
    warn: Callable[[str], None] = warnings.warn,
) -> Path:
    """Write `out/NAME.mo`, from a sampled component's name or a driveline file's path.

    Its values come from that file, then from the values files, then from `settings`, as an FMU's do.
    """
    taken = {*RESERVED, "AxleFmu", "AxleFmuDrivelines", "Modelica", "Rotational"}
    if (
        not re.fullmatch(r"[A-Za-z]\w{0,63}", name, re.ASCII)
        or name in taken
        or file_name(name.lower()) != name.lower()
    ):
        raise InputError(
            f"{quoted(name)} cannot name a Modelica model: start with a letter, use up to 64 letters A to Z, "
            "digits and underscores, and avoid the names that Modelica or Windows keep for themselves"
        )
    file = read_driveline(path_from(component, Path())) if is_driveline(component) else None
    model = file.model if file else _component_named(str(component)).model
    files = [values] if isinstance(values, Path | str) else list(values)
    given = model_values(model, settings, files, file.given if file else None)
    notes = [*given.notes, *dict.fromkeys(needs for needs, acts in switched(model, given.values) if not acts)]
    if file:
        writer = Writer(model, given.values)
        text, notes = writer.text(name, file.description or model.description), notes + writer.notes
    else:
        text = _extending(str(component), name, given.values)
    for note in notes:
        warn(note)
    path = Path(out, f"{name}.mo")
    write_atomically(path, text)
    return path
