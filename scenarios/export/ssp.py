"""A system as an archive of SSP 1.0 (System Structure and Parameterization)."""

from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element, SubElement

from ...fmu.archive import zip_bytes
from ...fmu.paperwork import paperwork
from ...fmu.sources import VERSION
from ...fmu.units import base_unit
from ..loading.system import Component, Connection, End, Signal, System
from ._configuration import literal
from .parts import Assembly, identifier, is_converted, xml_text

PARAMETER_SET = "initialValues"
"""Every component's set has this name, as ecos applies only the sets that it is given by name."""
# Some masters match these very prefixes and not the namespaces, so they are written out.
_NAMESPACES = {
    f"xmlns:{prefix}": f"http://ssp-standard.org/SSP1/SystemStructure{name}"
    for prefix, name in (("ssc", "Common"), ("ssd", "Description"), ("ssv", "ParameterValues"))
}
_OSP = "http://opensimulationplatform.com/SSP/OSPAnnotations"
_OMS = "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd"
_OMS_TOLERANCE = "0.0001"
"""OMSimulator's default. Its master needs one, though only algebraic loops would use it."""


def obstacle(system: System) -> str | None:
    """Why SSP cannot express the system, if it cannot."""
    for connection in system.connections:
        source, target = connection.source.signal, connection.target.signal
        is_linear = source.type == target.type and (source.type == "Real" or _scale(connection) == (1, 0))
        if not is_linear and not connection.at_start_only:
            ends = f"{connection.source} ({source.type}) to {connection.target} ({target.type})"
            return f"SSP converts only between Real variables, so it cannot connect {ends}"
    return None


def cautions(system: System) -> Iterator[str]:
    """Where a master may not do what the archive says."""
    if converted := _converted(system):
        yield (
            f"OMSimulator will refuse the SSP: it would ignore the change of unit or sign into {converted[0]}"
        )
    for component in system.components.values():
        if component.foreign and component.values:
            yield (
                f"{component.name}'s values are in the SSP's parameter set alone: in ecos, add "
                f"--parameterSet {PARAMETER_SET}; FMPy's simulate_ssp ignores them"
            )


def _converted(system: System) -> list[End]:
    return [each.target for each in system.connections if not each.at_start_only and _scale(each) != (1, 0)]


def ssp_bytes(assembly: Assembly) -> bytes:
    system = assembly.system
    root = Element(
        "ssd:SystemStructureDescription",
        _NAMESPACES | {"xmlns:osp": _OSP, "xmlns:oms": _OMS},  # libcosim wants them at the root
        version="1.0",
        name=identifier(assembly.name),
        description=assembly.name,
        generationTool=f"axlefmu {VERSION}",
    )
    top = SubElement(
        root, "ssd:System", name=identifier(assembly.name), description=assembly.header.description
    )
    elements = SubElement(top, "ssd:Elements")
    files: dict[str, str | bytes] = {**paperwork(f"{assembly.command} --format ssp")}
    for name, component in system.components.items():
        source = f"resources/{assembly.parts[name].name}.fmu"
        files[source] = assembly.parts[name].archive
        element = SubElement(
            elements, "ssd:Component", name=name, source=source, type="application/x-fmu-sharedlibrary"
        )
        _add_connectors(element, component)
        if values := {end: value for end, value in assembly.values.items() if end.component == name}:
            bindings = SubElement(element, "ssd:ParameterBindings")
            SubElement(bindings, "ssd:ParameterBinding", source=f"resources/{name}.ssv")
            files[f"resources/{name}.ssv"] = _parameter_set(values)
    if running := [connection for connection in system.connections if not connection.at_start_only]:
        SubElement(top, "ssd:Connections").extend(_connection(each, system) for each in running)
    if not _converted(system):  # with no master named, OMSimulator stops rather than give wrong numbers
        SubElement(
            _for_omsimulator(SubElement(top, "ssd:Annotations")),
            "oms:FixedStepMaster",
            description="oms-ma",
            stepSize=repr(assembly.header.step),
            absoluteTolerance=_OMS_TOLERANCE,
            relativeTolerance=_OMS_TOLERANCE,
        )
    _add_units(root, (port for component in system.components.values() for port in _ports(component)))
    _add_experiment(root, assembly)
    return zip_bytes(files | {"SystemStructure.ssd": xml_text(root)})


def _ports(component: Component) -> Iterable[Signal]:
    """A user's variable may have two names in the scenario, but has one connector."""
    return {s.fmu_name: s for s in (*component.having("input"), *component.having("output"))}.values()


def _unit(signal: Signal) -> str | None:
    """Where there is none, a master takes the FMU's own."""
    stated = signal.type == "Real" and not is_converted(signal) and base_unit(signal.unit or "") is not None
    return signal.unit if stated else None


def _add_connectors(element: Element, component: Component) -> None:
    if ports := list(_ports(component)):
        connectors = SubElement(element, "ssd:Connectors")
        for signal in ports:
            connector = SubElement(connectors, "ssd:Connector", name=signal.fmu_name, kind=signal.causality)
            SubElement(connector, f"ssc:{signal.type}", {"unit": unit} if (unit := _unit(signal)) else {})


def _parameter_set(values: Mapping[End, float]) -> str:
    """In each FMU's own units, which is what SSP takes a value with no unit to be in."""
    root = Element("ssv:ParameterSet", _NAMESPACES, version="1.0", name=PARAMETER_SET)
    parameters = SubElement(root, "ssv:Parameters")
    for end, value in values.items():
        parameter = SubElement(parameters, "ssv:Parameter", name=end.signal.fmu_name)
        SubElement(parameter, f"ssv:{end.signal.type}", value=literal(end, value))
    return xml_text(root)


def _scale(connection: Connection) -> tuple[float, float]:
    """The factor and the offset from the source FMU's number to the target FMU's."""
    source, target = connection.source.signal, connection.target.signal
    return source.factor / target.factor, (source.offset - target.offset) / target.factor + 0.0


def _connection(connection: Connection, system: System) -> Element:
    source, target = connection.source, connection.target
    element = Element(
        "ssd:Connection",
        startElement=source.component,
        startConnector=source.signal.fmu_name,
        endElement=target.component,
        endConnector=target.signal.fmu_name,
    )
    if any(system.components[end.component].foreign for end in (source, target)):
        # The transformation holds the whole conversion. A master that knows units must not add its own.
        element.set("suppressUnitConversion", "true")
    factor, offset = _scale(connection)
    if (factor, offset) != (1, 0):
        SubElement(element, "ssc:LinearTransformation", factor=repr(factor), offset=repr(offset))
    return element


def _add_units(root: Element, signals: Iterable[Signal]) -> None:
    if names := sorted({unit for signal in signals if (unit := _unit(signal))}):
        units = SubElement(root, "ssd:Units")
        for name in names:
            SubElement(SubElement(units, "ssc:Unit", name=name), "ssc:BaseUnit", base_unit(name) or {})


def _for_omsimulator(annotations: Element, **attributes: str) -> Element:
    """OMSimulator reads the first annotation alone."""
    annotation = SubElement(annotations, "ssc:Annotation", type="org.openmodelica")
    return SubElement(SubElement(annotation, "oms:Annotations"), "oms:SimulationInformation", attributes)


def _add_experiment(root: Element, assembly: Assembly) -> None:
    """SSP 1.0 has no place for the step. libcosim reads it from the second annotation."""
    stop_time, step = repr(assembly.header.stop_time), repr(assembly.header.step)
    experiment = SubElement(root, "ssd:DefaultExperiment", startTime="0", stopTime=stop_time)
    annotations = SubElement(experiment, "ssd:Annotations")
    _for_omsimulator(
        annotations,
        resultFile=f"{identifier(assembly.name)}_res.mat",
        loggingInterval=repr(assembly.header.output_interval),
        bufferSize="10",
        signalFilter=".*",
    )
    annotation = SubElement(annotations, "ssc:Annotation", type="com.opensimulationplatform")
    algorithm = SubElement(annotation, "osp:Algorithm")
    SubElement(algorithm, "osp:FixedStepAlgorithm", baseStepSize=step)
