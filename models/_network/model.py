"""The model of any layout. A part's keys and signals are its variables, under the part's name."""

from collections.abc import Iterator
from dataclasses import make_dataclass
from functools import lru_cache
from operator import attrgetter
from typing import Any

from .._watching import SOFTENED, Softening, watched
from ..checks import Check
from ..contract import AnyModel, Model, Port, Step
from ..declare import integer, part, total
from ..hypoid.gear_set import ambient_temperature
from ..ops import Real
from ..ringing import Alarm
from .jams import jam_checks, loops_of
from .layout import MOST_PARTS, Layout, Placed, network_of
from .network import Network, Parts, Records, Report, State
from .parts.drive import DRIVE
from .parts.wheel import WHEEL
from .ports import Settling, settling, shaft_port


def _record(name: str, parts: dict[str, type], *more: tuple[str, Any, Any], **namespace: Any) -> type:
    nested: list[tuple[str, Any, Any]] = [(key, record, part(record)) for key, record in parts.items()]
    return make_dataclass(name, [*nested, *more], namespace=namespace)


def _by_part(network: Network, record: object) -> Records:
    return {name: getattr(record, name) for name in network.members}


def _parameters(network: Network) -> type:
    records = {
        name: each.kind.parameters
        if name in network.housings
        else each.kind.parameters_in_air or each.kind.parameters
        for name, each in network.members.items()
    }
    loops = loops_of(
        network.shafts, network.laws_at_rest(network.derive({n: r() for n, r in records.items()}))
    )

    def checks(parameters: object) -> Iterator[Check]:
        if loops:
            yield from jam_checks(loops, network.laws_at_rest(network.derive(_by_part(network, parameters))))

    return _record("Parameters", records, checks=checks)


def _axles(network: Network) -> list[list[str]]:
    """The wheels, in groups that are softened together: those on the sides of one differential."""
    sides = {
        s: name for name, each in network.members.items() if len(each.shafts) > 2 for s in each.shafts[1:]
    }
    groups: dict[tuple[bool, str], list[str]] = {}
    for name, each in network.members.items():
        if each.kind is WHEEL:
            shaft = each.shafts[0]
            groups.setdefault((shaft in sides, sides.get(shaft, shaft)), []).append(name)
    return list(groups.values())


def _ports(network: Network) -> Iterator[Port]:
    for name, each in network.members.items():
        if each.kind in (DRIVE, WHEEL):
            inertia = f"{name}.inertia" if each.kind is DRIVE else None
            yield Port(name, f"{name}.torque", f"{name}.speed", f"{name}.work", each.kind is DRIVE, inertia)


def _alarm(wheels: list[str]) -> type:
    numbers = ", ".join(f"{number} {name}" for number, name in enumerate(wheels, 1))
    port = integer(0, f"The first wheel that rang: {numbers}; 0 for none", at_least=0, at_most=MOST_PARTS)
    namespace = {"PORTS": tuple(wheels), "EFFECT": SOFTENED}
    return make_dataclass("WheelAlarm", [("ringing_port", int, port)], bases=(Alarm,), namespace=namespace)


@lru_cache(maxsize=64)
def driveline_model(layout: Layout, name: str = "Driveline") -> AnyModel:
    """Raises `LayoutError`, which names the part, for a layout that cannot work."""
    network = network_of(tuple(Placed(*each) for each in layout))
    kinds, axles = {key: each.kind for key, each in network.members.items()}, _axles(network)
    alarm = _alarm([wheel for axle in axles for wheel in axle])
    inputs = _record(
        "Inputs",
        {key: kind.inputs for key, kind in kinds.items()},
        ("ambient_temperature", Real, ambient_temperature()),
    )
    outputs = _record(
        "Outputs",
        {key: kind.outputs for key, kind in kinds.items()},
        ("stepping_energy", Real, total("J", "What the time step itself has damped", energy="loss")),
        ("settling", Settling, part(Settling, inline=True)),
        ("alarm", alarm, part(alarm, inline=True)),
    )

    def observed(state: State, report: Report) -> tuple[State, Any]:
        return state, outputs(
            **report.outputs, stepping_energy=report.stepping_energy, settling=settling(report)
        )

    def start(parts: Parts, given: Any, time: Real) -> tuple[State, Any]:
        return observed(*network.start(parts, _by_part(network, given), given.ambient_temperature))

    def advance(parts: Parts, state: State, given: Any, step: Step) -> tuple[State, Any]:
        return observed(
            *network.advance(parts, state, _by_part(network, given), given.ambient_temperature, step.size)
        )

    model: AnyModel = Model(
        name=name,
        description=f"A driveline of {len(layout)} parts",
        parameters=_parameters(network),
        inputs=inputs,
        outputs=outputs,
        derive=lambda parameters: network.derive(_by_part(network, parameters)),
        start=start,
        advance=advance,
        ports=tuple(_ports(network)),
    )
    return watched(
        model, Softening([[shaft_port(w, attrgetter(f"{w}.speed")) for w in axle] for axle in axles])
    )
