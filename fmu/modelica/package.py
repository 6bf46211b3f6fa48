"""The package `AxleFmu`, as one file."""

import html
from collections import Counter
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...files.atomic import write_atomically
from ..interface import interface_of
from ..sources import VERSION
from . import syntax
from ._equations import Equations, declared_in
from ._laws import LAWS
from .components import COMPONENTS, INPUT_PORT, INPUT_SHAFT, Component, flat
from .functions import Functions
from .parameters import Classes, Parameters


def _require_distinct_names(component: Component, parameters: Parameters) -> None:
    names = [*dict.fromkeys(each.path.partition(".")[0] for each in parameters.listed), *component.flanges]
    names += [flat(entry.variable.name) for entry in (*component.signals, *component.outputs)]
    for name, times in Counter(names).items():
        if times > 1 or name in syntax.RESERVED:
            raise ValueError(f"{component.name} cannot have the name {name} in Modelica: it is taken")


def package_text() -> str:
    """All of `AxleFmu/package.mo`."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Modelica's arrays are full of braces.
        variable_start_string="«",
        variable_end_string="»",
    )
    environment.filters |= {
        "attributes": syntax.attributes,
        "flat": flat,
        "html": html.escape,
        "identifier": syntax.identifier,
        "listed": syntax.listed,
        "number": syntax.number,
        "quoted": syntax.string,
    }
    classes, components = Classes(), []
    for component in COMPONENTS:
        parameters = Parameters(component, classes)
        _require_distinct_names(component, parameters)
        components.append((component, parameters, Functions(component, parameters)))
    source = Path(__file__).with_name("templates") / "parts"
    laws = {law.name: Equations(law, classes, declared_in(source / f"{law.part}.mo.jinja")) for law in LAWS}
    environment.globals |= {
        "laws": laws,
        "PART_FILES": ["axle", "differential", "final_drive", "interfaces", "laws"],
        "interface_of": interface_of,
        "INPUT_PORT": INPUT_PORT,
        "INPUT_SHAFT": INPUT_SHAFT,
    }
    text = environment.get_template("package.mo.jinja").render(
        components=components, classes=classes, version=VERSION
    )
    return "".join(f"{line.rstrip()}\n" for line in text.splitlines())


def write_modelica(out: Path | str = "dist/modelica") -> Path:
    """Write `out/AxleFmu/package.mo`, and return that path."""
    path = Path(out, "AxleFmu", "package.mo")
    write_atomically(path, package_text())
    return path
