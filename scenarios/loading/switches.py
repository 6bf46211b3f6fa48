"""Parameters that are set while a choice beside them switches them off."""

from collections.abc import Collection, Iterator, Mapping

from ..._settings.oversights import switched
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


def idle_parameters(systems: Mapping[str, System]) -> list[str]:
    """Parameters that are set, but switched off in every variant."""
    parts = [part for system in systems.values() for part in _ours(system)]
    found = [
        each
        for part in parts
        for each in switched(
            part.definition, dict.fromkeys(part.recorded, 0.0) | part.values, f"{part.name}.", part.preset
        )
    ]
    return sorted({needs for needs, _ in found} - {needs for needs, acts in found if acts})
