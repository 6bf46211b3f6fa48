"""A system as one FMI 2.0 co-simulation FMU, around the binaries of FMPy's container."""

import io
import re
import zipfile
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from ...files.errors import InputError
from ...fmu.archive import zip_bytes
from ...fmu.description import add_units
from ...fmu.native.compiler import universal_library
from ...fmu.paperwork import paperwork
from ...fmu.platforms import Platform
from ...fmu.sources import VERSION, guid_of
from ..loading.system import End, System
from ._configuration import BINARIES, IDENTIFIER, configuration, literal, needs_conversion
from .exposure import Exposed, exposed_variables
from .parts import Assembly, Part, xml_text

_SYSTEMS = {
    Platform.linux64: ("x86_64-linux",),
    Platform.win64: ("x86_64-windows",),
    Platform.darwin64: ("x86_64-darwin", "aarch64-darwin"),
}
_NOT_NEEDED_TO_RUN = ("sources/",)
_LONGEST_IDENTIFIER = 60


def obstacle(system: System) -> str | None:
    """Why a container cannot express the system, if it cannot."""
    if targets := needs_conversion(system):
        return (
            f"a container FMU passes values on unchanged, but {targets[0]} needs another unit, sign or type"
        )
    if not system.outputs():
        return "a container FMU needs at least one output"
    return None


def container_bytes(assembly: Assembly) -> bytes:
    identifier = "system_" + re.sub(r"\W+", "_", assembly.name, flags=re.ASCII)[:_LONGEST_IDENTIFIER]
    files: dict[str, str | bytes] = {
        "documentation/licenses/FMPy.txt": distribution("fmpy").read_text("licenses/LICENSE.txt") or "",
        **paperwork(f"{assembly.command} --format fmu"),
    }
    for platform in assembly.platforms:
        builds = [
            (BINARIES / name / (IDENTIFIER + platform.suffix)).read_bytes() for name in _SYSTEMS[platform]
        ]
        files[platform.binary_path(identifier)] = builds[0] if len(builds) == 1 else universal_library(builds)
    for part in assembly.parts.values():
        files |= _unpacked(part)
    exposed = [e for e in exposed_variables(assembly.system) if e.end.component not in assembly.players]

    def described(guid: str) -> dict[str, str]:
        return {
            "modelDescription.xml": _description(assembly, exposed, identifier, guid),
            "resources/container.json": _configuration(assembly, exposed, guid),
        }

    return zip_bytes(files | described(guid_of(files | described(""))))


def _unpacked(part: Part) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(part.archive)) as archive:
        files = {}
        for member in archive.infolist():
            path = PurePosixPath(member.filename.replace("\\", "/"))
            if path.is_absolute() or ".." in path.parts:
                raise InputError(f"{part.name} holds a file that lies outside it: {member.filename[:80]!r}")
            if not member.is_dir() and not member.filename.startswith(_NOT_NEEDED_TO_RUN):
                files[f"resources/{part.name}/{path}"] = archive.read(member)
        return files


def _configuration(assembly: Assembly, exposed: Sequence[Exposed], guid: str) -> str:
    """The exposed variables come first. The other values to set follow, unknown to the host."""
    parts = {
        name: (part.name, part.description.guid, part.description.coSimulation.modelIdentifier)
        for name, part in assembly.parts.items()
    }
    ends = dict.fromkeys([*(variable.end for variable in exposed), *assembly.values])
    variables = [(end, assembly.values.get(end)) for end in ends]
    followers = {variable.end: variable.followers for variable in exposed}
    return configuration(assembly.system, assembly.header.step, guid, parts, variables, followers)


def _description(assembly: Assembly, exposed: Sequence[Exposed], identifier: str, guid: str) -> str:
    header, components = assembly.header, assembly.system.components
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=re.sub(r"\s+", " ", assembly.name),
        guid=guid,
        description=header.description,
        generationTool=f"axlefmu {VERSION} (container)",
        variableNamingConvention="flat"
        if any(components[e.end.component].foreign for e in exposed)
        else "structured",
    )
    capabilities = [part.description.coSimulation for part in assembly.parts.values()]
    SubElement(
        root,
        "CoSimulation",
        modelIdentifier=identifier,
        needsExecutionTool=str(any(each.needsExecutionTool for each in capabilities)).lower(),
        canBeInstantiatedOnlyOncePerProcess=str(
            any(each.canBeInstantiatedOnlyOncePerProcess for each in capabilities)
        ).lower(),
        canHandleVariableCommunicationStepSize="false",
        canNotUseMemoryManagementFunctions="true",
    )
    declared = {name: {v.name: v for v in p.description.modelVariables} for name, p in assembly.parts.items()}
    variables = [
        _variable(assembly, each, declared[each.end.component][each.end.signal.fmu_name], reference)
        for reference, each in enumerate(exposed, 1)
    ]
    add_units(root, variables)
    SubElement(
        root, "DefaultExperiment", startTime="0", stopTime=repr(header.stop_time), stepSize=repr(header.step)
    )
    SubElement(root, "ModelVariables").extend(variables)
    structure = SubElement(root, "ModelStructure")
    if outputs := [str(i) for i, each in enumerate(exposed, 1) if each.end.signal.causality == "output"]:
        # Outputs change only in a step. At the start they may depend on anything, which is the default.
        SubElement(structure, "Outputs").extend(Element("Unknown", index=i, dependencies="") for i in outputs)
        SubElement(structure, "InitialUnknowns").extend(Element("Unknown", index=i) for i in outputs)
    return xml_text(root)


def _variable(assembly: Assembly, exposed: Exposed, declared: Any, reference: int) -> Element:
    """`declared` is the variable as the part's own description has it."""
    end: End = exposed.end
    signal = end.signal
    variability = "continuous" if signal.type == "Real" else "discrete"
    if signal.causality == "parameter":
        variability = "fixed" if exposed.followers else declared.variability
    element = Element(
        "ScalarVariable",
        name=str(end),
        valueReference=str(reference),
        description=declared.description or "",
        causality=signal.causality,
        variability=variability,
    )
    attributes = {"min": declared.min, "max": declared.max}
    if signal.type == "Real":
        ours = not assembly.system.components[end.component].foreign
        attributes |= {"unit": signal.unit, "displayUnit": declared.displayUnit if ours else None}
    if signal.causality != "output":
        attributes["start"] = literal(end, assembly.values[end]) if end in assembly.values else declared.start
    SubElement(element, signal.type, {key: str(v) for key, v in attributes.items() if v is not None})
    return element
