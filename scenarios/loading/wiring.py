"""Connections between components: checked before a run, and paired into shafts."""

from collections.abc import Iterator, Mapping

from ...files.errors import InputError, unknown_name
from ...files.quantities import same_unit
from ...models.catalogue import MODELS
from ...models.contract import Port
from .foreign import find_signal
from .system import Component, Connection, End, Meter, Shaft, System

_MOST_NAMED = 20
_OPTIONAL = "?"
"""After a layout's source: the connection is made only if both its ends exist."""
_OR = " or "
"""Between a layout's sources: the first that exists is taken."""
_PortEnds = tuple[Component, Port, End, End]
"""A port, with its input and its output."""


def wire(system: System, from_layout: Mapping[str, object], from_user: Mapping[str, object]) -> None:
    """Connect each target to its source, unless it has a value of its own. `false` disconnects."""
    by_target: dict[str, Connection] = {}
    overridden = {str(_end(system, target, "target")) for target in from_user}
    for target, sources in from_layout.items():
        *preferred, name = str(sources).removesuffix(_OPTIONAL).split(_OR)
        name = next((each for each in preferred if _find(system, each)), name)
        if str(sources).endswith(_OPTIONAL) and not (_find(system, target) and _find(system, name)):
            continue
        if target not in overridden and _fits(system, target, name):
            by_target[target] = _connection(system, target, name)
    for target, source in from_user.items():
        by_target.pop(str(_end(system, target, "target")), None)
        if source is not False:
            connection = _connection(system, target, source)
            by_target[str(connection.target)] = connection
    _connect(system, [c for c in by_target.values() if not _is_set(system, c.target)])
    ports, fed = list(_ports(system)), _targets_by_source(system)
    _pair_into_shafts(system, ports, fed)
    system.warnings += [*_frozen_signals(system, from_layout), *_lost_inertias(system, ports, fed)]
    system.warnings += _forgotten_ports(system, ports)
    for name, component in system.components.items():
        inputs = [End(name, signal) for signal in component.having("input")] if component.foreign else []
        if open_ones := [end for end in inputs if not end.signal.added and _is_open(system, end)]:
            others = ", ".join(map(str, open_ones[1:_MOST_NAMED])) + ", …" * (len(open_ones) > _MOST_NAMED)
            error = _not_connected(open_ones[0], f"it is an input of {component.model}")
            raise InputError(f"{error}. The same holds for {others}" if others else error)


def _connect(system: System, connections: list[Connection]) -> None:
    system.connections = connections
    for end in (connection.target for connection in connections):
        system.components[end.component].values.pop(end.signal.name, None)


def _targets_by_source(system: System) -> dict[End, list[End]]:
    fed: dict[End, list[End]] = {}
    for connection in system.connections:
        if not connection.at_start_only:
            fed.setdefault(connection.source, []).append(connection.target)
    return fed


def _frozen_signals(system: System, from_layout: Mapping[str, object]) -> Iterator[str]:
    """A parameter that is no start value, fed by a signal that may change."""
    for each in system.connections:
        if each.at_start_only and each.source.signal.causality == "output":
            is_start_value = each.target.signal.name.rpartition(".")[2].startswith("initial_")
            laid_out = str(from_layout.get(str(each.target))).removesuffix(_OPTIONAL)
            if not is_start_value and laid_out != str(each.source):
                yield (
                    f"{each.target} is a parameter: it takes {each.source} once, at the start, "
                    "and does not follow it"
                )


def _lost_inertias(system: System, ports: list[_PortEnds], fed: Mapping[End, list[End]]) -> Iterator[str]:
    """An inertia that goes with a torque, where only the torque is connected."""
    for component, port, _, torque in ports:
        if not port.inertia or port.inward:
            continue
        inertia = f"{component.name}.{port.inertia}"
        driven = fed.get(torque)
        is_named = any(warning.startswith(f"{inertia} ") for warning in system.warnings)
        if not driven or is_named or _inertia_across(system, component, port):
            continue
        owner = system.components[driven[0].component]
        taker = next((p.inertia for p in owner.ports if p.torque == driven[0].signal.name), None)
        advice = f"{owner.name} has no input for it there, so put it into its own inertia, or an Axle between"
        if taker and _has_value(system, End(owner.name, owner.signals[taker])):
            continue
        if taker:
            advice = f'add connections.{owner.name}.{taker} = "{inertia}"'
        yield f"{inertia} goes nowhere, so {driven[0]} gets the torque without its inertia: {advice}"


def _forgotten_ports(system: System, ports: list[_PortEnds]) -> Iterator[str]:
    """A driveline file names its own ports, so a layout may not know them all."""
    for component, port, taken, _ in ports:
        if component.structure and len(system.components) > 1 and _is_open(system, taken):
            effect = "that wheel is held still" if taken.signal.name == port.speed else "it drives nothing"
            yield _not_connected(taken, f"so {effect}")


def _find(system: System, name: str) -> End | None:
    owner, _, variable = name.partition(".")
    component = system.components.get(owner.lower())
    signal = component and find_signal(component.signals, variable)
    return End(owner.lower(), signal) if signal else None


def _end(system: System, name: str, role: str) -> End:
    wrong = "output" if role == "target" else "input"
    if (end := _find(system, name)) is None:
        known = [
            f"{owner}.{signal.name}"
            for owner, component in system.components.items()
            for signal in component.signals.values()
            if signal.causality != wrong and "[" not in signal.name
        ]
        raise InputError(f"connections: {unknown_name(role, name, known)}")
    if end.signal.causality == wrong:
        raise InputError(
            f'connections: {end} is an {wrong}, so it cannot be a {role}; write target = "source"'
        )
    return end


def _fits(system: System, target: str, source: str) -> bool:
    """Whether a layout's connection has both its ends, which a replaced component may not offer."""
    found_target, found_source = _find(system, target), _find(system, source)
    if found_target is None:
        owner = system.components.get(target.partition(".")[0])
        if owner and owner.foreign and found_source and found_source.signal.causality == "output":
            system.warnings.append(f"{source} is not used, since {owner.model} has no port {target}")
        return False
    if (_is_set if found_source else _has_value)(system, found_target):
        return False
    if found_source is None and found_target.signal.causality == "input" and not found_target.signal.added:
        raise InputError(
            f"the input {target} is not connected, since there is no {source}: "
            f"map that under {source.partition('.')[0]}.ports, or give {target} a value"
        )
    if found_source is None:
        system.warnings.append(f"{target} keeps its default, since there is no {source}")
    return found_source is not None


def _connection(system: System, target: str, source: object) -> Connection:
    connection = Connection(_end(system, str(source), "source"), _end(system, target, "target"))
    given, taken = connection.source.signal, connection.target.signal
    for end, other in ((connection.source, taken), (connection.target, given)):
        if end.signal.unit is None and other.unit not in (None, "1"):
            raise InputError(
                f"{end} has no unit, and is connected to a signal in {other.unit}: "
                f"state its unit under {end.component}.ports"
            )
    if not same_unit(given.unit or "1", taken.unit or "1"):
        raise InputError(
            f"unit mismatch: {connection.source} is in {given.unit}, {connection.target} in {taken.unit}"
        )
    if given.type == "Real" and taken.type != "Real":
        raise InputError(f"{connection.source} is Real, but {connection.target} is {taken.type}")
    if given.causality == "parameter" and not connection.at_start_only:
        raise InputError(f"{connection.source} is a parameter, which can feed another parameter only")
    return connection


def _has_value(system: System, end: End) -> bool:
    component = system.components[end.component]
    return end.signal.name in component.values or end.signal.name in component.recorded


def _is_set(system: System, end: End) -> bool:
    """By the scenario or its layout, and so in place of any connection."""
    return _has_value(system, end) and end.signal.name not in system.components[end.component].from_file


def _is_open(system: System, end: End) -> bool:
    return not _has_value(system, end) and all(connection.target != end for connection in system.connections)


def _not_connected(end: End, reason: str) -> str:
    return f"the input {end} is not connected, and {reason}: connect it or give it a value"


def _ends(component: Component, port: Port) -> tuple[End, End]:
    """A port's input and output."""
    torque, speed = (End(component.name, component.signals[name]) for name in (port.torque, port.speed))
    return (torque, speed) if torque.signal.causality == "input" else (speed, torque)


def _ports(system: System) -> Iterator[_PortEnds]:
    for component in system.components.values():
        for port in component.ports:
            yield component, port, *_ends(component, port)


def _pair_into_shafts(system: System, ports: list[_PortEnds], fed: Mapping[End, list[End]]) -> None:
    by_input = {taken: (component, port, given) for component, port, taken, given in ports}
    sources = {c.target: c.source for c in system.connections}
    for component, port, taken, given in ports:
        source, targets = sources.get(taken), fed.get(given, [])
        if given.signal.name == port.torque and len(driven := [str(t) for t in targets if t in by_input]) > 1:
            raise InputError(
                f"{given} cannot drive both {' and '.join(driven)}, as each would get all of it: "
                "share it through a differential, as the layout all-wheel does"
            )
        for target in targets:
            if target in by_input:
                if source is None and not _has_value(system, taken):
                    raise InputError(_not_connected(taken, f"{given} drives {target}"))
                other, other_port, other_given = by_input[target]
                if source == other_given and port.inward == other_port.inward:
                    raise InputError(
                        f"{given} cannot drive {target}: a shaft joins an output side to an input side"
                    )
                if source == other_given and not port.inward:
                    name = f"{component.name}.{port.name} -> {other.name}.{other_port.name}"
                    works = f"{component.name}.{port.work}", f"{other.name}.{other_port.work}"
                    system.shafts.append(Shaft(name, *works))
        if source and system.components[source.component].foreign:
            for target in targets:
                if target.component == source.component:
                    _join_foreign(system, component, port, given, (source, target))
                    break


def _reported_work(system: System, source: End, target: End) -> End | None:
    """The work at a port of a user's FMU, if it has one under the name that our models use for that port."""
    names = {source.signal.name, target.signal.name}
    for port in (port for model in MODELS.values() for port in model.ports):
        work = {port.torque, port.speed} == names and _find(system, f"{source.component}.{port.work}")
        if work and work.signal.causality == "output" and same_unit(work.signal.unit or "", "J"):
            return work
    return None


def _inertia_across(system: System, component: Component, port: Port) -> End | None:
    """The output that brings an inertia across this port, if that is connected."""
    named = (c for c in system.connections if port.inertia in (c.source.signal.name, c.target.signal.name))
    ours = port.inertia and End(component.name, component.signals[port.inertia])
    return next((c.source for c in named if ours in (c.source, c.target)), None)


def _join_foreign(
    system: System, component: Component, port: Port, given: End, theirs: tuple[End, End]
) -> None:
    ours, source = f"{component.name}.{port.name}", theirs[0]
    if reported := _reported_work(system, *theirs):
        their_work = str(reported)
    else:
        their_work = f"{source.component}.work_with_{ours.replace('.', '_')}"
        sends_speed = given.signal.name == port.torque
        torque, speed = (given, source) if sends_speed else (source, given)
        system.meters.append(
            Meter(their_work, torque, speed, _inertia_across(system, component, port), sends_speed)
        )
    our_work = f"{component.name}.{port.work}"
    if port.inward:
        system.shafts.append(Shaft(f"{source.component} -> {ours}", their_work, our_work))
    else:
        system.shafts.append(Shaft(f"{ours} -> {source.component}", our_work, their_work))
