"""The package `AxleFmu` as one file, and beside it the drivelines for VehicleInterfaces."""

from collections import Counter
from pathlib import Path

from ...files.atomic import write_atomically
from ..interface import interface_of
from . import syntax
from ._environment import rendered
from ._parts import part_names
from .components import COMPONENTS, INPUT_PORT, INPUT_SHAFT, Component, flat
from .functions import Functions
from .parameters import Classes, Parameters

_FOR_VEHICLES = "AxleFmuDrivelines"


def _require_distinct_names(component: Component, parameters: Parameters) -> None:
    names = [*parameters.names, *component.flanges]
    names += [flat(entry.variable.name) for entry in (*component.signals, *component.outputs)]
    for name, times in Counter(names).items():
        if times > 1 or name in syntax.RESERVED:
            raise ValueError(f"{component.name} cannot have the name {name} in Modelica: it is taken")


def package_text() -> str:
    """All of `AxleFmu/package.mo`."""
    classes, components = Classes(), []
    for component in COMPONENTS:
        parameters = Parameters(component, classes)
        _require_distinct_names(component, parameters)
        components.append((component, parameters, Functions(component, parameters)))
    return rendered(
        "package",
        components=components,
        classes=classes,
        interface_of=interface_of,
        INPUT_PORT=INPUT_PORT,
        INPUT_SHAFT=INPUT_SHAFT,
        **part_names(classes),
    )


def write_modelica(out: Path | str = "dist/modelica") -> Path:
    """Write `out/AxleFmu/package.mo`, and return that path. `out/AxleFmuDrivelines` is written too."""
    path = Path(out, "AxleFmu", "package.mo")
    write_atomically(path, package_text())
    write_atomically(
        Path(out, _FOR_VEHICLES, "package.mo"), rendered("vehicle_interfaces", name=_FOR_VEHICLES)
    )
    return path
