"""What one load of a variant leaves for the next. From one case of a sweep to another, few keys differ."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import reduce
from typing import Any

from .components import Setting, own_component
from .layers import merged
from .schema import Header, validated
from .system import Component, System
from .wiring import _connect, wire


def _are_same(these: Sequence[Setting], those: Sequence[Setting]) -> bool:
    """Values count by identity, since 1 equals True, and arrays cannot be compared."""
    return len(these) == len(those) and all(
        a.value is b.value and a.key == b.key and a.layer == b.layer and a.folder == b.folder
        for a, b in zip(these, those, strict=True)
    )


class Memory:
    """Steps of a load. Each gives its last answer again, if it is asked the same.

    It does not notice an edit of a file, so it serves one command.
    """

    def __init__(self) -> None:
        self._header: tuple[str, Header] | None = None
        self._components: dict[str, tuple[Sequence[Setting], Component, list[Setting], list[str]]] = {}
        self._wiring: tuple[object, System] | None = None

    def header(self, layers: Sequence[Mapping[str, Any]]) -> Header:
        """Of the files' keys, which stay as they are, and last the settings'."""
        if not self._header or self._header[0] != repr(layers[-1]):
            self._header = repr(layers[-1]), validated(Header, reduce(merged, layers))
        return self._header[1]

    def own_component(
        self, name: str, settings: Sequence[Setting], warnings: list[str]
    ) -> tuple[Component, list[Setting]]:
        if name not in self._components or not _are_same(self._components[name][0], settings):
            said: list[str] = []
            self._components[name] = settings, *own_component(name, settings, said), said
        _, kept, unfit, said = self._components[name]
        warnings += said
        component = copy(kept)
        component.values = dict(kept.values)  # wiring takes out those that a connection replaces
        return component, unfit

    def wire(
        self, system: System, from_layout: Mapping[str, object], from_user: Mapping[str, object]
    ) -> None:
        parts = system.components.values()
        if any(part.foreign for part in parts):
            return wire(system, from_layout, from_user)
        names = [(c.name, c.definition, [*c.values], [*c.recorded], c.from_file) for c in parts]
        given = names, from_layout, repr(from_user), list(system.warnings)
        if not self._wiring or self._wiring[0] != given:
            wire(system, from_layout, from_user)
            self._wiring = given, System({}, system.connections, system.shafts, [], system.warnings)
        wired = self._wiring[1]
        system.shafts, system.warnings = list(wired.shafts), list(wired.warnings)
        _connect(system, list(wired.connections))
