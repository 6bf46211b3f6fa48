"""The corrections that moved results from one version to the next."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase

from ..loading.controller import PythonController
from ..loading.system import Component, System
from ..running.trace import Trace

EVERY_SIGNAL = ("*",)
"""Of the variant: the correction changes how the car moves."""
_RECORDING, _USERS_FMU, _CONTROLLER = _NO_MODELS = "a recording", "a user's FMU", "a controller in Python"
"""What a row may name in place of a model."""
_AXLES = ("Axle", "AllWheelDrive")
_HYPOIDS = (*_AXLES, "HypoidDrive")


@dataclass(frozen=True)
class Correction:
    version: str
    """The first that has it."""
    what: str
    models: tuple[str, ...]
    """Those that had the fault. Empty, if any run may have met it."""
    signals: tuple[str, ...] = EVERY_SIGNAL
    """If it moves only some outputs of those models: these, by the last part of their names."""
    applies: Callable[[Component, Trace], bool] = lambda component, trace: True

    def bears_on(self, signal: str, system: System, trace: Trace) -> bool:
        owner, name = signal.partition(".")[0], signal.rpartition(".")[2]
        return any(
            (not self.models or not _kinds(part).isdisjoint(self.models)) and self.applies(part, trace)
            for part in system.components.values()
            if self.signals == EVERY_SIGNAL
            or (part.name == owner and any(fnmatchcase(name, pattern) for pattern in self.signals))
        )


CORRECTIONS = (
    Correction("0.2.0", "the teeth's contact stress was 12 % too low", _HYPOIDS, ("contact_stress",)),
    Correction(
        "0.2.0",
        "a full film now hardly wears, and the allowed wear is 1 mm",
        _HYPOIDS,
        ("backlash", "used_life"),
    ),
    Correction("0.2.0", "worn teeth now share their load by the new wear and its limit", _HYPOIDS),
    Correction("0.2.0", "the default Quaife's side gear and faces are smaller", (*_AXLES, "Quaife")),
    Correction(
        "0.2.0",
        "the differential's friction now heats the oil",
        _AXLES,
        ("oil_*", "heat_*", "film_*", "friction_coefficient", "efficiency", "power_loss", "hypoid_energy"),
    ),
    Correction("0.2.0", "oil that the differential has warmed now drags less", _AXLES),
    Correction("0.2.0", "a port that rings at a long step is now softened", _AXLES),
    Correction(
        "0.2.0", "a car now starts in equilibrium on its grade, and settles when braked", ("Vehicle",)
    ),
    Correction("0.2.0", "side_slip now covers the whole circle", ("Vehicle",), ("side_slip",)),
    Correction(
        "0.2.0",
        "traction control now acts only on a wheel that outruns the car, and limits regenerative slip",
        ("TractionControl",),
    ),
    Correction("0.2.0", "the driver now brakes to hold a speed, and notices rolling back", ("Driver",)),
    Correction("0.2.0", "the driver now holds a path in reverse, and finds it from far aside", ("Driver",)),
    Correction(
        "0.2.0",
        "a recording now takes the unit that its name or a nearby row shows, and whole numbers are held",
        (_RECORDING,),
    ),
    Correction("0.2.0", "the units of a user's FMU now follow their definitions", (_USERS_FMU,)),
    Correction("0.2.0", "a user's FMU that takes one step size now gets just that", (_USERS_FMU,)),
    Correction(
        "0.3.0",
        "a recording now follows a cell format's thousands, a g in its name, and holds a gear with an offset",
        (_RECORDING,),
    ),
    Correction("0.3.0", "the teeth's friction and wear now follow the solver, most at light load", _HYPOIDS),
    Correction(
        "0.3.0",
        "the teeth's stress is now rated with the modulus that ISO's limits presume",
        _HYPOIDS,
        ("used_strength", "used_fatigue_life"),
    ),
    Correction("0.3.0", "the layout truck now has a truck's spiral angles", ("Axle",)),
    Correction("0.3.0", "a sliding tyre's force now opposes its sliding", ("Vehicle",)),
    Correction(
        "0.3.0", "a closed clutch now slips at its capacity, and closes with no kick", ("Powertrain",)
    ),
    Correction("0.3.0", "the automatic now holds its gear in a skid, and does not hunt", ("Powertrain",)),
    Correction(
        "0.3.0",
        "traction control now holds the surface's best slip with the brakes, and stops upshifts on wheelspin",
        ("TractionControl",),
    ),
    Correction("0.3.0", "anti-lock now finds the surface's best slip", ("AntiLock",)),
    Correction(
        "0.3.0",
        "the driver of hill-start now eases off when the wheel with grip spins",
        ("Driver",),
        applies=lambda driver, trace: bool(driver.values.get("eases_on_spin")),
    ),
    Correction(
        "0.3.0",
        "a variant now keeps its controller when a setting changes the layout",
        ("TractionControl", "AntiLock", "YawControl"),
    ),
    Correction("0.3.0", "added_grade now rises the way that the car points", ("Vehicle",)),
    Correction(
        "0.3.0",
        "a motor now has copper and iron losses",
        ("ElectricMotor",),
        ("battery_energy", "regenerated_energy", "loss_energy"),
    ),
    Correction("0.3.0", "the centre and both axles are now solved together in each step", ("AllWheelDrive",)),
    Correction(
        "0.3.0", "a vectoring clutch that has caught up now sticks exactly", ("Axle", "AllWheelDrive")
    ),
)


def _kinds(part: Component) -> set[str]:
    foreign = _CONTROLLER if isinstance(part.foreign, PythonController) else _USERS_FMU
    is_recorded = any(series.description for series in part.recorded.values())
    return {foreign if part.foreign else part.model, *[_RECORDING] * is_recorded}


def _release(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in [*re.findall(r"\d{1,9}", version), 0, 0, 0][:3])


def corrections_since(version: str) -> list[Correction]:
    return [each for each in CORRECTIONS if _release(each.version) > _release(version)]


def explain(moved: Iterable[str], version: str, system: System, trace: Trace) -> dict[str, list[Correction]]:
    """For each signal that left a baseline of this version, the later corrections that bear on it.

    One that changes how the car moves is named only if something moved that the others do not reach.
    """
    later = corrections_since(version)
    causes = {signal: [each for each in later if each.bears_on(signal, system, trace)] for signal in moved}
    narrow = {signal: [c for c in found if c.signals != EVERY_SIGNAL] for signal, found in causes.items()}
    return narrow if all(narrow.values()) else causes
