"""FMPy's container FMU: the same master as ours, in native code."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import fmpy
import fmpy.container_fmu
import numpy as np
from numpy.typing import NDArray

from ...fmu.cache import cached
from ...fmu.description import xml_literal
from ...fmu.flavours import Flavour
from ...models.catalogue import MODELS
from ..loading.system import End, System
from .instance import Instance
from .master import start_values

IDENTIFIER = "container_fmu"
BINARIES = Path(fmpy.container_fmu.__file__).parent / "binaries"
_LIBRARY = BINARIES / fmpy.platform_tuple / f"{IDENTIFIER}{fmpy.sharedLibraryExtension}"
_TYPES = {"Real": "Float64", "Integer": "Int32", "Boolean": "Boolean"}


def literal(end: End, value: float) -> str:
    """A value as XML and the container spell it, in the FMU's own unit."""
    return xml_literal(end.signal.type, (value - end.signal.offset) / end.signal.factor)


def configuration(
    system: System,
    step: float,
    guid: str,
    parts: Mapping[str, tuple[str, str, str]],
    variables: Sequence[tuple[End, float | None]],
    followers: Mapping[End, Sequence[End]] | None = None,
) -> str:
    """The container's `container.json`.

    `parts` gives each component's folder, GUID and model identifier. `variables` are the container's own,
    with their start values; their value references count from 1. Setting one also sets its `followers`.
    """
    index = {name: i for i, name in enumerate(system.components)}
    bundles: dict[tuple[str, str, str], tuple[list[int], list[int]]] = {}
    for connection in system.connections:
        if not connection.at_start_only:
            source, target = connection.source, connection.target
            bundle = bundles.setdefault((source.component, target.component, target.signal.type), ([], []))
            bundle[0].append(source.signal.reference)
            bundle[1].append(target.signal.reference)

    def variable(end: End, start: float | None) -> dict[str, Any]:
        ends = [end, *(followers or {}).get(end, ())]
        entry = {
            "variableType": _TYPES[end.signal.type],
            "mappings": [[index[each.component], each.signal.reference] for each in ends],
        }
        return entry if start is None else entry | {"start": [literal(end, start)]}

    return json.dumps(
        {
            "containerVersion": fmpy.container_fmu.__version__,
            "instantiationToken": guid,
            "fixedStepSize": step,
            "parallelDoStep": False,
            "components": [
                {
                    "fmiMajorVersion": "2",
                    "name": name,
                    "path": parts[name][0],
                    "instantiationToken": parts[name][1],
                    "modelIdentifier": parts[name][2],
                }
                for name in system.components
            ],
            "variables": [variable(end, start) for end, start in variables],
            "connections": [
                {
                    "variableType": _TYPES[type_name],
                    "srcComponent": index[source],
                    "dstComponent": index[target],
                    "srcValueReferences": sources,
                    "dstValueReferences": targets,
                    "size": len(sources),
                }
                for (source, target, type_name), (sources, targets) in bundles.items()
            ],
        }
    )


def needs_conversion(system: System) -> list[str]:
    """The connections that a container cannot make, as it passes values on unchanged."""
    return [
        str(connection.target)
        for connection in system.connections
        if not connection.at_start_only
        and len(
            {
                (e.signal.type, e.signal.factor, e.signal.offset)
                for e in (connection.source, connection.target)
            }
        )
        > 1
    ]


def container_can_run(system: System, flavour: Flavour) -> bool:
    ours_alone = not any(component.foreign or component.recorded for component in system.components.values())
    return flavour == Flavour.native and ours_alone and not needs_conversion(system) and _LIBRARY.exists()


class ContainerMaster:
    """Runs a system of our native FMUs. It has the methods of `Master`, and gives the same numbers."""

    def __init__(self, system: System, flavour: Flavour, step: float, stack: ExitStack) -> None:
        self._step, self._steps_done = step, 0
        outputs = system.outputs()
        parts = {}
        for name, component in system.components.items():
            built = cached(MODELS[component.model], flavour)
            parts[name] = (str(built.folder.absolute()), built.guid, component.model)
        variables = [*((end, None) for end in outputs), *start_values(system, flavour).items()]

        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="axlefmu-")))
        (folder / "resources").mkdir()
        (folder / "resources/container.json").write_text(
            configuration(system, step, IDENTIFIER, parts, variables)
        )
        self._instance = Instance("system", folder, IDENTIFIER, IDENTIFIER, library=_LIBRARY)
        stack.callback(self._instance.close)
        self._instance.enter_initialisation()
        self._instance.exit_initialisation()
        self._row = np.zeros(len(outputs))
        signals = [replace(end.signal, reference=i) for i, end in enumerate(outputs, 1)]
        self._read = self._instance.reader(signals, self._row, range(len(outputs)))

    def advance(self, steps: int) -> None:
        self._instance.step(self._steps_done * self._step, steps * self._step)
        self._steps_done += steps

    def row(self) -> NDArray[np.float64]:
        self._read()
        return self._row
