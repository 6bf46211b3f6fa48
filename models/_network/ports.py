"""What every model of a network has beside its parts: the watch on its wheels, and its word if it fails."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from .._watching import ShaftPort
from ..checks import Check
from ..declare import total
from ..driveline.relief import Coupled
from ..driveline.shaft import Shaft
from ..ops import Real, select
from .network import Parts, Report, State
from .parts.wheel import Wheel


@dataclass(slots=True)
class Settling:
    time_unsettled: Real = total("s", "Time in steps that found no consistent state of the frictions")

    def warnings(self) -> Iterator[Check]:
        message = "the frictions found no consistent state in a step, so its torques are wrong: shorten it"
        yield Check(self.time_unsettled == 0.0, message)


def settling(report: Report) -> Settling:
    return Settling(select(report.settled, 0.0, report.h))


def shaft_port(name: str, host_speed: Callable[[Any], Real]) -> ShaftPort[Parts, State]:
    """That of a part of the kind `wheel`."""

    def wheel(parts: Parts) -> Wheel:
        found = parts[name]
        assert isinstance(found, Wheel)
        return found

    def coupled(parts: Parts, state: State, inputs: Any) -> Coupled:
        shaft = Shaft(wheel(parts).stiffness, wheel(parts).damping)
        return Coupled(host_speed(inputs), shaft, state.parts[name].twist)

    def eased(parts: Parts, state: State, end: Coupled) -> tuple[Parts, State]:
        softer = replace(wheel(parts), stiffness=end.shaft.stiffness, damping=end.shaft.damping)
        twist = replace(state.parts[name], twist=end.twist)
        return parts | {name: softer}, State(state.speeds, state.parts | {name: twist})

    return ShaftPort(coupled, eased, lambda parts: wheel(parts).host_inertia)
