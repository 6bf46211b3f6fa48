"""Schedules and recordings as FMUs that play them, since neither format has inputs over time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, make_dataclass, replace
from typing import Any

import numpy as np

from ...files.errors import InputError
from ...fmu.build import fmu_bytes
from ...fmu.flavours import Flavour
from ...fmu.platforms import Platform
from ...fmu.references import value_reference
from ...models.contract import AnyModel, Model, Step
from ...models.declare import Axis, boolean, integer, output, table
from ...models.ops import Real, select
from ...models.tables import interpolate
from ..loading.system import Component, Connection, End, ForeignFmu, Series, Signal, System
from .parts import Part, identifier, is_converted

MOST_POINTS = 5000
"""Each is two of the player's parameters, and hosts grow slow with many more."""
_OUTPUT = "value"
_EARLY = 1e-9
"""In seconds. A change of a whole number comes this early, so that a clock's rounding cannot delay it."""
_LARGEST_INTEGER = 2**31 - 1


@dataclass
class _Nothing: ...


def with_players(
    system: System, stop_time: float, platforms: Sequence[Platform]
) -> tuple[System, dict[str, Part]]:
    """The system with a player in place of each input over time, and the players by their names."""
    components = {name: replace(component, recorded={}) for name, component in system.components.items()}
    connections, players = list(system.connections), {}
    for component in system.components.values():
        for key, series in component.recorded.items():
            target = End(component.name, component.signals[key])
            name = identifier(f"play_{target}")
            while name in components:
                name += "0"
            model = _player(name, target, series, stop_time)
            players[name] = part = Part(name, fmu_bytes(model, Flavour.native, platforms))
            # It has the target's unit and sign, so that its value is passed on unchanged.
            played: Signal = replace(
                target.signal,
                name=_OUTPUT,
                fmu_name=_OUTPUT,
                reference=value_reference(_OUTPUT),
                causality="output",
            )
            fmu = ForeignFmu(f"{name}.fmu", part.archive, part.description.guid, name, {_OUTPUT: played})
            components[name] = Component(name, fmu.file_name, fmu)
            connections.append(Connection(End(name, played), target))
    return replace(system, components=components, connections=connections), players


def _points(target: End, series: Series, stop_time: float) -> tuple[list[float], list[float]]:
    """Those that shape the input during the run, in the unit of the target's FMU."""
    first = max(int(np.searchsorted(series.time, 0.0, "right")) - 1, 0)
    last = int(np.searchsorted(series.time, stop_time)) + 1
    time, values = series.time[first:last], series.values[first:last]
    changes = values[1:] != values[:-1]
    needed = np.append(True, changes)
    if target.signal.type == "Real":
        needed |= np.append(changes, False)
    if needed.sum() > MOST_POINTS:
        raise InputError(
            f"{target} has {needed.sum()} points within the run, and an export plays {MOST_POINTS} at most: "
            f"thin them, or give it a constant (--set {target}=0) and feed it from the host"
        )
    return time[needed].tolist(), ((values[needed] - target.signal.offset) / target.signal.factor).tolist()


def _player(name: str, target: End, series: Series, stop_time: float) -> AnyModel:
    signal, description = target.signal, f"Plays {target}"
    times, values = _points(target, series, stop_time)
    parameters: type = _Nothing
    value_at: Callable[[Any, Real], Real]
    if signal.type == "Real":
        unit = "" if is_converted(signal) else signal.unit or ""
        declared = output(unit, description)
        axis, cells = (
            Axis("time", "s", "Time", len(times), times),
            Axis(_OUTPUT, unit, "Value", len(times), values),
        )
        parameters = make_dataclass("Parameters", [("schedule", Any, table(axis, values=cells))])

        def value_at(constants: Any, time: Real) -> Real:
            return interpolate(constants.schedule, time)
    else:
        limits = {"at_least": -_LARGEST_INTEGER, "at_most": _LARGEST_INTEGER}
        declared = (
            boolean(False, description) if signal.type == "Boolean" else integer(0, description, **limits)
        )

        def value_at(constants: Any, time: Real) -> Real:
            held = values[0]
            for moment, value in zip(times[1:], values[1:], strict=True):
                held = select(time >= moment - _EARLY, value, held)
            return held

    outputs = make_dataclass("Outputs", [(_OUTPUT, float, declared)])

    def start(constants: Any, inputs: Any, time: Real) -> tuple[Any, Any]:
        return _Nothing(), outputs(value_at(constants, time))

    def advance(constants: Any, state: Any, inputs: Any, step: Step) -> tuple[Any, Any]:
        return start(constants, inputs, step.time + step.size)

    return Model(
        name, description, parameters, _Nothing, outputs, lambda p: p, start, advance, short_step=1.0
    )
