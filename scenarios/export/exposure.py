"""Which of the parts' variables a container FMU shows to its host."""

from dataclasses import dataclass, field

from ...fmu.dependencies import initial_dependencies
from ..loading.system import Component, End, System
from .parts import is_converted


@dataclass(frozen=True)
class Exposed:
    end: End
    followers: list[End] = field(default_factory=list)
    """Parameters of other parts that take this one's value."""


def exposed_variables(system: System) -> list[Exposed]:
    """Unconnected inputs, outputs and scalar parameters, in this order."""
    fed = {connection.target for connection in system.connections}
    frozen = frozen_parameters(system)
    ends = [
        End(name, signal)
        for causality in ("input", "output", "parameter")
        for name, component in system.components.items()
        for signal in component.having(causality)
        if not is_converted(signal) and (component.foreign or not _in_table(signal.name, component))
    ]
    return [Exposed(end, _followers(end, system)) for end in ends if end not in fed and end not in frozen]


def _in_table(name: str, component: Component) -> bool:
    return "[" in name or f"{name.removesuffix('_count')}[1]" in component.signals


def _followers(end: End, system: System) -> list[End]:
    found = [end]
    for leader in found if end.signal.causality == "parameter" else ():
        found += [c.target for c in system.connections if c.source == leader and c.target not in found]
    return found[1:]


def frozen_parameters(system: System) -> set[End]:
    """Those that went into a value which the export worked out once, such as a wheel's initial speed.

    The container could not pass a change on, so the parts would start at odds with each other.
    """
    sources = {connection.target: connection.source for connection in system.connections}
    known = {name: _start_dependencies(system, name) for name in system.components}
    behind = [
        c.source
        for c in system.connections
        if c.at_start_only
        and (
            c.source.signal.causality == "output"
            or c.source.signal.type != c.target.signal.type
            or is_converted(c.target.signal)
        )
    ]
    seen: set[End] = set()
    while behind:
        if (end := behind.pop()) not in seen:
            seen.add(end)
            behind += [sources[end]] if end in sources else known[end.component].get(end.signal.name, [])
    return {end for end in seen if end.signal.causality == "parameter"}


def _start_dependencies(system: System, name: str) -> dict[str, list[End]]:
    """What each output is computed from at the start. Of a user's FMU, it may be anything."""
    component = system.components[name]
    outputs = [signal.name for signal in component.having("output")]
    if component.foreign:
        everything = (*component.having("parameter"), *component.having("input"))
        return {output: [End(name, signal) for signal in everything] for output in outputs}
    return {
        output: [End(name, component.signals[entry.variable.name]) for entry in entries]
        for output, entries in zip(outputs, initial_dependencies(component.definition), strict=True)
    }
