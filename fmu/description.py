"""`modelDescription.xml`, which lists the same variables in both flavours."""

import math
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..models.contract import AnyModel
from .dependencies import initial_dependencies
from .flavours import Flavour
from .interface import LOG_CATEGORIES, Entry, Interface, interface_of
from .sources import VERSION
from .units import base_unit, display_unit, scale_attributes

USUAL_STEP = 1e-3
"""In seconds: the communication step that the FMUs suggest to a host."""


def model_description(model: AnyModel, flavour: Flavour, guid: str, source_files: Sequence[str] = ()) -> str:
    interface = interface_of(model)
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=model.name,
        guid=guid,
        description=model.description,
        version=VERSION,
        license="MIT",
        generationTool=f"axlefmu {VERSION} ({flavour})",
        variableNamingConvention="structured",
    )
    _add_capabilities(root, model, source_files)
    variables = [_variable(entry) for entry in interface.entries]
    add_units(root, variables)
    categories = SubElement(root, "LogCategories")
    for name, description in LOG_CATEGORIES.items():
        SubElement(categories, "Category", name=name, description=description)
    SubElement(root, "DefaultExperiment", startTime="0", stopTime="1", stepSize=repr(USUAL_STEP))
    SubElement(root, "ModelVariables").extend(variables)
    _add_structure(root, model, interface)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_capabilities(root: Element, model: AnyModel, source_files: Sequence[str]) -> None:
    capabilities = SubElement(
        root,
        "CoSimulation",
        modelIdentifier=model.name,
        needsExecutionTool="false",  # pythonfmu needs a Python, but no other tool, and PyFMI refuses "true"
        canHandleVariableCommunicationStepSize="true",
        canInterpolateInputs="false",
        maxOutputDerivativeOrder="0",
        canRunAsynchronuously="false",  # the standard's spelling
        canBeInstantiatedOnlyOncePerProcess="false",
        canNotUseMemoryManagementFunctions="true",
        canGetAndSetFMUstate="true",
        canSerializeFMUstate="true",
        providesDirectionalDerivative="false",
    )
    if source_files:
        SubElement(capabilities, "SourceFiles").extend(Element("File", name=name) for name in source_files)


def add_units(root: Element, variables: Iterable[Element]) -> None:
    """The `UnitDefinitions` of these `ScalarVariable`s. A unit that we cannot read gets its name alone."""
    typed = [variable[0] for variable in variables if "unit" in variable[0].attrib]
    used = {(each.attrib["unit"], each.get("displayUnit", "")) for each in typed}
    definitions: dict[str, Element] = {}
    for name, shown in sorted(used):
        if name not in definitions:
            definitions[name] = Element("Unit", name=name)
            if (base := base_unit(name)) is not None:
                SubElement(definitions[name], "BaseUnit", base)
        if shown:
            display = display_unit(name, shown)
            scale = scale_attributes(display.factor, display.offset)
            SubElement(definitions[name], "DisplayUnit", {"name": shown, **scale})
    if definitions:
        SubElement(root, "UnitDefinitions").extend(definitions.values())


def xml_literal(type_name: str, value: float) -> str:
    if type_name == "Boolean":
        return str(bool(value)).lower()
    return repr(int(value) if type_name == "Integer" else float(value))


def _variable(entry: Entry) -> Element:
    spec = entry.variable.spec
    if entry.causality == "parameter":
        variability = "fixed" if spec.fixed else "tunable"
    else:
        variability = "continuous" if spec.type == "Real" else "discrete"
    # Choices are Integers, with their items in the description, because some hosts drop Enumerations.
    items = f": {spec.allowed}" if spec.choices else ""
    element = Element(
        "ScalarVariable",
        name=entry.variable.name,
        valueReference=str(entry.reference),
        description=spec.description + items,
        causality=entry.causality,
        variability=variability,
    )
    typed = SubElement(element, spec.type)
    if spec.unit:
        typed.set("unit", spec.unit)
    if spec.display_unit:
        typed.set("displayUnit", spec.display_unit)
    for name, limit in (("min", spec.low), ("max", spec.high)):
        if math.isfinite(limit):
            typed.set(name, xml_literal(spec.type, limit))
    if entry.causality != "output":
        typed.set("start", xml_literal(spec.type, spec.default))
    return element


def _add_structure(root: Element, model: AnyModel, interface: Interface) -> None:
    numbers = {entry.index: str(number) for number, entry in enumerate(interface.entries, 1)}
    structure = SubElement(root, "ModelStructure")
    outputs, initial = SubElement(structure, "Outputs"), SubElement(structure, "InitialUnknowns")
    for output, known in zip(interface.outputs, initial_dependencies(model), strict=True):
        SubElement(outputs, "Unknown", index=numbers[output.index], dependencies="")
        # A table's cells would make the lists a hundred times as long. Its counts stand for it.
        listed = sorted(int(numbers[entry.index]) for entry in known if "[" not in entry.variable.name)
        dependencies = " ".join(map(str, listed))
        SubElement(initial, "Unknown", index=numbers[output.index], dependencies=dependencies)
