"""Parameters that are set while a choice beside them switches them off."""

from collections.abc import Collection, Iterator, Mapping

from ..._settings.oversights import switched
from ...models.car._axles import group_of, wheels_of
from ...models.car.vehicle_variables import GIVEN
from .system import Component, System, declared_variables


def _value(component: Component, name: str) -> float:
    return component.values.get(name, declared_variables(component.definition)[name].spec.default)


def _ours(system: System) -> Iterator[Component]:
    return (component for component in system.components.values() if not component.foreign)


def _missed_wheels(vehicle: Component, keys: Collection[str]) -> Iterator[str]:
    """A tyre that is given for all round, where a layout has fitted an axle with its own."""
    given = {key.partition(".")[0].removesuffix("_file") for key in keys if key not in vehicle.preset}
    for axle in ("front", "rear"):
        own = f"{axle}_tyre"
        if "tyre" in given and vehicle.values.get(f"own_{own}") and given.isdisjoint([own, f"own_{own}"]):
            yield (
                f"{vehicle.name}.tyre misses the {axle} wheels, which the layout gives a tyre of their own: "
                f"set {vehicle.name}.{own} or {own}_file too, or own_{own} = false"
            )


def _of_wheels(vehicle: Component, fed: Collection[str]) -> Iterator[tuple[str, bool]]:
    """As `switched`, for what depends on the axle that a wheel is on."""
    given = {name for name, x in vehicle.values.items() if x and name not in vehicle.preset}
    given |= vehicle.recorded.keys()
    driven = set()
    for wheel in wheels_of(vehicle.definition):
        mode = f"{group_of(wheel)}_wheels"
        wanted = "given_speed" if _value(vehicle, mode) == GIVEN else "drive_torque"
        if wanted == "given_speed" or f"{wheel}.{wanted}" in {*fed, *given}:
            driven.add(group_of(wheel))
        for name in (name for name in ("given_speed", "drive_torque") if f"{wheel}.{name}" in given):
            needs = f"{vehicle.name}.{wheel}.{name} changes nothing until {vehicle.name}.{mode} is switched"
            yield needs, name == wanted
    for axle in (axle for axle in ("front", "rear") if f"{axle}_suspension.live" in given):
        needs = f"{vehicle.name}.{axle}_suspension.live changes nothing until those wheels are driven"
        yield needs, axle in driven


def _switched(part: Component, system: System) -> Iterator[tuple[str, bool]]:
    fed = {each.target.signal.name for each in system.connections if each.target.component == part.name}
    yield from _of_wheels(part, fed)
    yield from switched(
        part.definition,
        dict.fromkeys(part.recorded, 0.0) | part.values,
        f"{part.name}.",
        part.preset,
        held={signal.name for signal in part.having("input")} - fed - part.recorded.keys(),
        of_driveline=part.from_file,
        tyre_files=part.load_ranges,
    )


def idle_parameters(systems: Mapping[str, System]) -> list[str]:
    """Parameters that are set, but switched off in every variant."""
    found = [
        each for system in systems.values() for part in _ours(system) for each in _switched(part, system)
    ]
    return sorted({needs for needs, _ in found} - {needs for needs, acts in found if acts})
