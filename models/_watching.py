"""A watch for ringing, as a wrapper round any model whose outputs have an `alarm`.

At a port that takes a speed the model owns the spring, so the watch can soften it. At a port that takes a
torque the spring is the host's, so the watch can only report.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Generic, Protocol, TypeVar

from .contract import AnyModel, Step
from .differentials.port_watch import Watch, watch_from
from .driveline import relief
from .driveline.relief import Coupled, Host, Ports
from .ops import Real, maximum

C = TypeVar("C")
S = TypeVar("S")
SOFTENED = "Its shaft has been softened, so the results are rough"


class Watcher(Protocol):
    """Its memory has an `alarm`: the number of the first port that rang, and a safe step."""

    def start(self, constants: Any, state: Any, inputs: Any, time: Real) -> Any: ...

    def before_step(
        self, constants: Any, state: Any, memory: Any, inputs: Any, step: Step
    ) -> tuple[Any, Any, Any]:
        """The constants and the state with which the model is to step, and the new memory."""
        ...


@dataclass(slots=True)
class Watched:
    model: Any
    """The state of the model inside."""
    watch: Any


def watched(model: AnyModel, watcher: Watcher) -> AnyModel:
    def start(constants: Any, inputs: Any, time: Real) -> tuple[Watched, Any]:
        state, outputs = model.start(constants, inputs, time)
        return Watched(state, watcher.start(constants, state, inputs, time)), outputs

    def advance(constants: Any, before: Watched, inputs: Any, step: Step) -> tuple[Watched, Any]:
        constants, state, memory = watcher.before_step(constants, before.model, before.watch, inputs, step)
        state, outputs = model.advance(constants, state, inputs, step)
        outputs.alarm.ringing_port, outputs.alarm.safe_step = memory.alarm
        return Watched(state, memory), outputs

    return replace(model, start=start, advance=advance)


@dataclass(frozen=True)
class Reporting:
    """For ports that take a torque."""

    torques: Callable[[Any], tuple[Real, ...]]
    """From the inputs."""
    inertias: Callable[[Any, Any], tuple[Real, ...]]
    """From the constants and the inputs: what each of those torques speeds up."""

    def start(self, constants: Any, state: Any, inputs: Any, time: Real) -> Watch:
        return watch_from(self.torques(inputs), time)

    def before_step(
        self, constants: Any, state: Any, memory: Watch, inputs: Any, step: Step
    ) -> tuple[Any, Any, Watch]:
        return constants, state, memory.updated(self.torques(inputs), self.inertias(constants, inputs), step)


@dataclass(frozen=True)
class ShaftPort(Generic[C, S]):
    """How to find a port's shaft in a model's constants and state, and how to put a softer one there."""

    coupled: Callable[[C, S, Any], Coupled]
    eased: Callable[[C, S, Coupled], tuple[C, S]]
    host_inertia: Callable[[C], Real]


@dataclass(slots=True)
class _Groups:
    ports: tuple[Ports, ...]
    alarm: tuple[int, Real] = (0, 0.0)


@dataclass(frozen=True)
class Softening(Generic[C, S]):
    """For ports that take a speed. Those of a group are softened together, and all are numbered in turn."""

    groups: Sequence[Sequence[ShaftPort[C, S]]]

    def start(self, constants: C, state: S, inputs: Any, time: Real) -> _Groups:
        speeds = (
            tuple(port.coupled(constants, state, inputs).speed for port in group) for group in self.groups
        )
        return _Groups(tuple(relief.ports_from(each, time) for each in speeds))

    def before_step(
        self, constants: C, state: S, memory: _Groups, inputs: Any, step: Step
    ) -> tuple[C, S, _Groups]:
        after = []
        for group, ports in zip(self.groups, memory.ports, strict=True):
            host = Host(
                reduce(maximum, [port.host_inertia(constants) for port in group]), memory.alarm[0] > 0
            )
            ends = tuple([port.coupled(constants, state, inputs) for port in group])
            ports, ends = relief.watched(ports, ends, host, step)
            after.append(ports)
            for port, end in zip(group, ends, strict=True):
                constants, state = port.eased(constants, state, end)
        return constants, state, _Groups(tuple(after), relief.first_alarm(memory.alarm, *after))
