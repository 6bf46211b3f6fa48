"""Where a master keeps each value, and which of them pass to or from which FMU.

It depends on the wiring alone, so all the runs of a sweep share one.
"""

from collections.abc import Hashable, Iterable, Sequence
from operator import attrgetter

from ..loading.controller import PythonController
from ..loading.system import End, Signal, System
from .operations import Batch, batches_of

ZERO = ""
"""The name of a slot that stays 0."""
_MOST_KEPT = 64
_kept: dict[Hashable, "Plan"] = {}
_names_of_its_ends = attrgetter(
    "source.component", "source.signal.name", "target.component", "target.signal.name"
)

Batches = list[tuple[str, Batch]]
"""Each after its component's name."""


class Plan:
    """One array holds a row's columns, then the other outputs and parameters in use, then the played inputs.

    `columns` are those to record; by default all.
    """

    def __init__(self, system: System, columns: Sequence[str] | None = None) -> None:
        units, outputs = system.units(), {str(end): end for end in system.outputs()}
        self.units = {"time": "s"} | {name: units[name] for name in (units if columns is None else columns)}
        self.is_real = [name not in outputs or outputs[name].signal.type == "Real" for name in self.units]
        self.played = [
            End(name, component.signals[key])
            for name, component in system.components.items()
            for key in component.recorded
        ]
        feeds = [(c.target, str(c.source)) for c in system.connections] + [(e, str(e)) for e in self.played]
        names = dict.fromkeys([*list(self.units)[1:], *units, *(source for _, source in feeds), ZERO])
        self.slots = {name: slot for slot, name in enumerate(names)}
        self.sources = {str(target): self.slots[source] for target, source in feeds}
        """The slot that feeds each input or parameter."""

        self._versions = {
            name: component.foreign.fmi_version if component.foreign else 2
            for name, component in system.components.items()
            if not isinstance(component.foreign, PythonController)
        }
        # A controller is first called when the FMUs have started.
        self.first_feeds = [feed for feed in feeds if feed[1].partition(".")[0] in self._versions]
        self.first_gets = self._batches((c.source, str(c.source)) for c in system.connections)
        self.first_sets = self._batches(self.first_feeds)
        self.sets = self._batches(feed for feed in feeds if feed[0].signal.causality == "input")
        self.gets = self._batches(
            (c.source, str(c.source)) for c in system.connections if not c.at_start_only
        )
        self.row = self._batches((end, name) for name, end in outputs.items() if name in self.units)

    def _batches(self, pairs: Iterable[tuple[End, str]]) -> Batches:
        """Of these variables, each with the slot of that name."""
        by_owner: dict[str, dict[Signal, int]] = {name: {} for name in self._versions}
        for end, slot in pairs:
            by_owner.get(end.component, {})[end.signal] = self.slots[slot]
        return [
            (name, batch)
            for name, slots in by_owner.items()
            for batch in batches_of(list(slots), list(slots.values()), self._versions[name])
        ]


def plan_of(system: System, columns: Sequence[str] | None = None) -> Plan:
    parts = []
    for name, part in system.components.items():
        if part.foreign and not isinstance(part.foreign, PythonController):
            return Plan(system, columns)  # its names do not tell what its signals are
        parts.append((name, tuple(part.signals) if part.foreign else part.definition, *part.recorded))
    key = (
        tuple(parts),
        tuple(map(_names_of_its_ends, system.connections)),
        columns if columns is None else tuple(columns),
    )
    if (plan := _kept.get(key)) is None:
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        plan = _kept[key] = Plan(system, columns)
    return plan
