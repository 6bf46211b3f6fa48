"""What FMPy's container FMU is told of an exported system. It steps the parts as our master does."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import fmpy
import fmpy.container_fmu

from ...files.errors import InputError
from ...fmu.description import xml_literal
from ..loading.system import End, System

IDENTIFIER = "container_fmu"
BINARIES = Path(fmpy.container_fmu.__file__).parent / "binaries"
_CONTAINER_VERSION = "0.1.0"
"""Of the file that `configuration` writes. FMPy changes it between releases."""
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
    if fmpy.container_fmu.__version__ != _CONTAINER_VERSION:
        raise InputError(
            f"FMPy {fmpy.__version__} has a container that this axlefmu cannot fill: "
            "pip install fmpy==0.3.32, or export with --format ssp"
        )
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
            "containerVersion": _CONTAINER_VERSION,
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
