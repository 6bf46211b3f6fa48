"""Parameters that are set while a choice beside them switches them off."""

from collections.abc import Iterator, Mapping

from ...models.differentials.kinds import KINDS
from .system import Component, System, declared_variables

_SWITCHES = {kind.key: ("differential", kind.key) for kind in KINDS} | {
    "constant_efficiency": ("loss_model", "constant"),
    "loss_map": ("loss_model", "map"),
    "custom_oil": ("oil", "custom"),
}
"""Parameters that act only while a choice beside them has a certain item."""


def _value(component: Component, name: str) -> float:
    return component.values.get(name, declared_variables(component.model)[name].spec.default)


def _ours(system: System) -> Iterator[Component]:
    return (component for component in system.components.values() if not component.foreign)


def _switched(component: Component) -> Iterator[tuple[str, bool]]:
    """For each group of such parameters that is set: what it needs, and whether it has that."""
    for parts in (name.split(".") for name in component.values):
        for i, (choice, item) in ((i, _SWITCHES[part]) for i, part in enumerate(parts) if part in _SWITCHES):
            switch, group = ".".join([*parts[:i], choice]), ".".join(parts[: i + 1])
            if variable := declared_variables(component.model).get(switch):
                needs = f"{component.name}.{group} changes nothing until {component.name}.{switch} is {item}"
                yield needs, variable.spec.choices[int(_value(component, switch)) - 1] == item


def idle_parameters(systems: Mapping[str, System]) -> list[str]:
    """Parameters that are set, but switched off in every variant."""
    found = [each for system in systems.values() for part in _ours(system) for each in _switched(part)]
    return sorted({needs for needs, _ in found} - {needs for needs, acts in found if acts})
