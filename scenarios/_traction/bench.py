"""A variant as it goes on the rolling road: its body held, its driver still, and its drive shafts free."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...files.errors import InputError
from ...models.car._axles import wheels_of
from ...models.car.road import FAR, Patch, Surface
from ...models.contract import Port
from ...models.variables import values_of, variables_of
from ..loading.system import Component, End, System, declared_variables
from ..loading.traces import DRIVER

CRAWL = 1.0
"""In m/s: the speed of the road under the held vehicle."""
_OF_THE_TEST = {
    "held": True,
    "initial_speed": CRAWL,
    "road.grade": 0.0,
    "road.steepening": 0.0,
    "added_grade": 0.0,
    "steering_angle": 0.0,
    "brake_pedal": 0.0,
}
_PATCH = re.compile(r"road\.patch\d+\.(?=x_end)")
_SIDES = {"left": {"y_right": 0.0}, "right": {"y_left": 0.0}}


@dataclass(frozen=True)
class Drive:
    """Where an engine or a motor meets the driveline."""

    torque: End
    speed: End
    inertia: End | None
    engine_torque: End | None
    """The output that feeds `torque` in the scenario."""


@dataclass(frozen=True)
class Bench:
    system: System
    vehicle: str
    wheels: tuple[str, ...]
    """From front to back, and left before right."""
    drives: tuple[Drive, ...]
    notes: tuple[str, ...]

    @property
    def driven_wheels(self) -> list[str]:
        fed = {str(connection.target) for connection in self.system.connections}
        inputs = ("drive_torque", "given_speed")
        return [w for w in self.wheels if any(f"{self.vehicle}.{w}.{name}" in fed for name in inputs)]

    def engine_of(self, drive: Drive) -> str | None:
        """The name of its engine or motor, if that is one of ours."""
        source = drive.engine_torque
        return (
            source.component if source and _is_power_unit(self.system.components[source.component]) else None
        )

    def is_dog(self, part: str) -> bool:
        component, _, name = part.partition(".")
        return f"{name}.engaged" in self.system.components[component].signals

    def value(self, key: str) -> float:
        """One of the vehicle's parameters."""
        part = self.system.components[self.vehicle]
        return part.values.get(key, declared_variables(part.definition)[key].spec.default)

    @property
    def way(self) -> float:
        """1, or -1 in reverse. Pulls, slips and grades count the way that the vehicle goes."""
        return float(np.sign(self.value("initial_speed")))

    def with_values(self, values: Mapping[str, float]) -> "Bench":
        return replace(self, system=with_fixed(self.system, self.vehicle, values))

    def on_surface(self, side: str, surface: Surface) -> "Bench":
        """With this on the left or the right half of the road, over all that lies there."""
        part = self.system.components[self.vehicle]
        patches = [found[0] for name in part.signals if (found := _PATCH.match(name))]
        used = [i for i, patch in enumerate(patches) if self.value(f"{patch}x_end") > -FAR]
        if not (free := patches[max(used, default=-1) + 1 :]):
            raise InputError(f"to vary the {side} grip, leave the road's last patches free")
        patch = Patch(surface, x_end=FAR, **_SIDES[side])
        names = (free[0] + variable.name for variable in variables_of(Patch))
        return self.with_values(dict(zip(names, values_of(patch), strict=True)))


def with_fixed(system: System, name: str, values: Mapping[str, float]) -> System:
    """A copy in which these keys of a component have these values, whatever fed them."""
    part = system.components[name]
    recorded = {key: series for key, series in part.recorded.items() if key not in values}
    fixed = replace(part, values=part.values | dict(values), recorded=recorded)
    kept = [c for c in system.connections if c.target.component != name or c.target.signal.name not in values]
    return System(system.components | {name: fixed}, kept)


def bench_of(system: System) -> Bench:
    vehicle = next((c for c in system.components.values() if not c.foreign and wheels_of(c.definition)), None)
    if vehicle is None:
        raise InputError("traction needs one of our vehicles, as it must hold its body still")
    if not (drives := tuple(_engines_drives(system)) or tuple(_drivelines_drives(system, vehicle))):
        raise InputError("nothing drives the vehicle: connect an engine or a motor to its driveline")
    system = with_fixed(system, vehicle.name, _OF_THE_TEST)
    driven, notes = {str(drive.torque) for drive in drives}, []
    for name, part in list(system.components.items()):
        if part.model == DRIVER:
            system.components[name] = Component(name, DRIVER, values={"pedal_trace": 1.0})
            continue
        if _is_power_unit(part):
            system = with_fixed(system, name, {"pedal": 1.0})
        played = system.components[name].recorded
        system = with_fixed(
            system, name, {k: float(np.interp(0, s.time, s.values)) for k, s in played.items()}
        )
        notes += [
            f"{name}.{key} changes over time, and is taken as it is at the start"
            for key, series in played.items()
            if np.ptp(series.values) and f"{name}.{key}" not in driven
        ]
    return Bench(system, vehicle.name, wheels_of(vehicle.definition), drives, tuple(notes))


def _is_power_unit(part: Component) -> bool:
    return not part.foreign and "pedal" in part.signals and bool(part.ports)


def _engines_drives(system: System) -> Iterator[Drive]:
    """Seen from our engines and motors, so the driveline may be a user's."""
    targets = {str(c.source): c.target for c in system.connections}
    sources = {str(c.target): c.source for c in system.connections}
    for part in filter(_is_power_unit, system.components.values()):
        for port in part.ports:
            torque, speed = _end(part, port.torque), sources.get(f"{part.name}.{port.speed}")
            if speed and (fed := [c.target for c in system.connections if c.source == torque]):
                shaft = next((end for end in fed if system.components[end.component].ports), fed[0])
                yield Drive(shaft, speed, targets.get(f"{part.name}.{port.inertia}"), torque)


def _drivelines_drives(system: System, vehicle: Component) -> Iterator[Drive]:
    """Seen from our drivelines: the shafts that a user's engine or a given torque turns."""
    sources = {c.target: c.source for c in system.connections}

    def is_driven(part: Component, port: Port) -> bool:
        if source := sources.get(_end(part, port.torque)):
            return bool(system.components[source.component].foreign)
        return port.torque in {*part.values, *part.recorded}

    for part in system.components.values():
        for port in part.ports if part is not vehicle else ():
            if port.inward and port.inertia and is_driven(part, port):
                torque, speed, inertia = (
                    _end(part, name) for name in (port.torque, port.speed, port.inertia)
                )
                yield Drive(torque, speed, inertia, sources.get(torque))


def _end(part: Component, name: str) -> End:
    return End(part.name, part.signals[name])
