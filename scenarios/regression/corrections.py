"""The corrections that moved results from one version to the next, and the signals that each bears on.

A signal is listed only where its correction can move it by more than the default tolerance. One that is not
listed must stay inside the baselines of the version before.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase

from ..loading.system import Component, System
from ..running.trace import Trace

EVERY_SIGNAL = ("*",)
"""Of the variant: the correction changes how the car moves."""
_AXLES = ("Axle", "AllWheelDrive")
_HYPOIDS = (*_AXLES, "HypoidDrive")


@dataclass(frozen=True)
class Correction:
    version: str
    """The first that has it."""
    what: str
    models: tuple[str, ...]
    signals: tuple[str, ...]
    """Those models' outputs, by the last part of their names."""
    applies: Callable[[Component, Trace], bool] = lambda component, trace: True
    """Whether a component of those models met the fault in this run."""

    def bears_on(self, signal: str, system: System, trace: Trace) -> bool:
        owner, name = signal.partition(".")[0], signal.rpartition(".")[2]
        return any(
            not part.foreign and part.model in self.models and self.applies(part, trace)
            for part in system.components.values()
            if self.signals == EVERY_SIGNAL
            or (part.name == owner and any(fnmatchcase(name, pattern) for pattern in self.signals))
        )


def _columns(component: Component, trace: Trace, ending: str) -> list[str]:
    return [name for name in trace.units if name.startswith(f"{component.name}.") and name.endswith(ending)]


def _slipped(component: Component, trace: Trace) -> bool:
    return any(trace[name].any() for name in _columns(component, trace, ".friction_energy"))


CORRECTIONS = (
    Correction(
        "0.2.0",
        "the differential's friction now heats the oil",
        _AXLES,
        ("oil_temperature", "heat_*"),
        _slipped,
    ),
)


def _release(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in [*re.findall(r"\d{1,9}", version), 0, 0, 0][:3])


def corrections_since(version: str) -> list[Correction]:
    return [each for each in CORRECTIONS if _release(each.version) > _release(version)]


def explain(moved: Iterable[str], version: str, system: System, trace: Trace) -> dict[str, list[Correction]]:
    """For each signal that left a baseline of this version, the later corrections that bear on it."""
    later = corrections_since(version)
    return {signal: [each for each in later if each.bears_on(signal, system, trace)] for signal in moved}
