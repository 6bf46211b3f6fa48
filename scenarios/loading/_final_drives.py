"""The final drives of a system, wherever they are: alone, in an axle, or as parts of a driveline."""

from collections.abc import Mapping
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from .system import Component, System, declared_variables

_MARK = "wear_intensity"
"""A parameter that every final drive has, and nothing else."""
_AIR = "ambient_temperature"


class FinalDrive(TypedDict):
    values: dict[str, float]
    """What the scenario sets of it, under the names of `HypoidDrive`."""
    air: float
    """The mean temperature around it."""


def final_drives(system: System, trace: Mapping[str, NDArray[np.float64]]) -> dict[str, FinalDrive]:
    """Each under the name that its columns begin with, as `rear` for `rear.mesh_torque`."""
    found = {}
    for component in (each for each in system.components.values() if not each.foreign):
        names = component.signals
        for keys in (name.removesuffix(_MARK) for name in names if name.rpartition(".")[2] == _MARK):
            outputs = keys if f"{keys}mesh_torque" in names else keys.removesuffix("hypoid.")
            values = {
                name.removeprefix(keys): value
                for name, value in component.values.items()
                if name.startswith(keys) and names[name].causality == "parameter"
            }
            air = _air(system, component, outputs + _AIR if outputs + _AIR in names else _AIR, trace)
            found[f"{component.name}.{outputs}".removesuffix(".")] = FinalDrive(values=values, air=air)
    return found


def _air(system: System, component: Component, name: str, trace: Mapping[str, NDArray[np.float64]]) -> float:
    if series := component.recorded.get(name):
        return float(np.interp(trace["time"], series.time, series.values).mean())
    for connection in system.connections:
        if str(connection.target) == f"{component.name}.{name}":
            return float(trace[str(connection.source)].mean())
    return float(component.values.get(name, declared_variables(component.definition)[name].spec.default))
