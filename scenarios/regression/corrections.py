"""The corrections that moved results from one version to the next, and the signals that each bears on.

Each says, as narrowly as it can, which runs and signals it may have moved. Any other signal must stay
inside the baselines of the version before.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial

import numpy as np

from ...models.car.driver import HOLD, STEEPEST_APPROACH
from ..loading.controller import PythonController
from ..loading.switches import _value
from ..loading.system import Component, System
from ..running.trace import Trace

EVERY_SIGNAL = ("*",)
"""Of the variant: the correction changes how the car moves."""
_AXLES = ("Axle", "AllWheelDrive")
_HYPOIDS = (*_AXLES, "HypoidDrive")
_OF_THE_OIL = (
    "oil_temperature",
    "heat_*",
    "film_thickness",
    "friction_coefficient",
    "efficiency",
    "power_loss",
    "hypoid_energy",
)
_OF_WEAR = ("backlash", "used_life")
_WORN = 1e-3
"""The used life from which wear shows in the teeth's friction."""
_WARMING = 3e5
"""In J: about 20 K of the default housing, from which thinner oil may show in the torques."""
_SIDE_GEAR = {"side_gear_radius", "face_outer_diameter", "face_inner_diameter"}
_WALKING = 0.5
"""In m/s. Below it a car's tyres begin to hold it as at rest."""
_READ_RIGHTLY = {None, "1", "s", "m", "m/s", "m/s2", "rad", "kg", "kg.m2", "N", "N.m", "J", "W"}
"""By their names alone, as version 0.1.0 read all units."""


@dataclass(frozen=True)
class Correction:
    version: str
    """The first that has it."""
    what: str
    models: tuple[str, ...]
    """Those that had the fault; empty, if it lay in how a component of any kind is read or fed."""
    signals: tuple[str, ...]
    """Those models' outputs, by the last part of their names."""
    applies: Callable[[Component, Trace], bool] = lambda component, trace: True
    """Whether a component of those models met the fault in this run."""

    def bears_on(self, signal: str, system: System, trace: Trace) -> bool:
        owner, name = signal.partition(".")[0], signal.rpartition(".")[2]
        return any(
            (not self.models or (part.model in self.models and not part.foreign))
            and self.applies(part, trace)
            for part in system.components.values()
            if self.signals == EVERY_SIGNAL
            or (part.name == owner and any(fnmatchcase(name, pattern) for pattern in self.signals))
        )


def _ever(ending: str, above: float = 0.0) -> Callable[[Component, Trace], bool]:
    """Whether an output of this name was ever greater than this."""

    def applies(part: Component, trace: Trace) -> bool:
        own = (name for name in trace.units if name.startswith(f"{part.name}."))
        return any(trace[name].max() > above for name in own if name.endswith(f".{ending}"))

    return applies


def _stands_held(car: Component, trace: Trace) -> bool:
    stands = np.abs(trace[f"{car.name}.speed"]) < _WALKING
    pedals = (trace[name] for name in trace.units if name.endswith(".brake_pedal"))
    braked = any("brake" in name for name in (*car.values, *car.recorded)) | (sum(pedals, 0 * stands) > 0)
    return bool((stands[0] and trace[f"{car.name}.grade"][0]) or (stands & braked).any())


def _leaves_forward(car: Component, trace: Trace) -> bool:
    forward, lateral = trace[f"{car.name}.speed"], trace[f"{car.name}.lateral_speed"]
    return bool(
        (
            (forward < _WALKING) & (np.hypot(forward, lateral) >= _WALKING) & ((forward < 0) | (lateral != 0))
        ).any()
    )


def _sizes_part_of_a_quaife(part: Component, trace: Trace) -> bool:
    given = [name.rpartition(".") for name in part.values]
    counts = Counter(
        owner for owner, _, key in given if key in _SIDE_GEAR and (owner.endswith("quaife") or not owner)
    )
    return any(count < len(_SIDE_GEAR) for count in counts.values())


def _holds_speed(driver: Component, trace: Trace) -> bool:
    return driver.values.get("pedal_control") == HOLD


def _reverses_or_strays(driver: Component, trace: Trace) -> bool:
    preview = _value(driver, "shortest_preview")
    reverses = any(trace[name].min() < 0 for name in trace.units if name.endswith(".direction"))
    strays = np.abs(trace[f"{driver.name}.path_error"]).max() > STEEPEST_APPROACH * preview
    return driver.values.get("steering_control", HOLD) == HOLD and bool(reverses or strays)


def _reads_recording(part: Component, trace: Trace) -> bool:
    return any(series.description for series in part.recorded.values())


def _is_users_fmu(part: Component, trace: Trace) -> bool:
    return bool(part.foreign) and not isinstance(part.foreign, PythonController)


def _has_other_units(part: Component, trace: Trace) -> bool:
    return _is_users_fmu(part, trace) and any(
        each.unit not in _READ_RIGHTLY for each in part.signals.values()
    )


def _has_own_step(part: Component, trace: Trace) -> bool:
    return _is_users_fmu(part, trace) and bool(
        part.foreign and part.foreign.fixed_step and part.foreign.own_step
    )


_IN_0_2 = partial(Correction, "0.2.0")
CORRECTIONS = (
    _IN_0_2("the teeth's contact stress was 12 % too low", _HYPOIDS, ("contact_stress",)),
    _IN_0_2("a full film now hardly wears, and the allowed wear is 1 mm", _HYPOIDS, _OF_WEAR),
    _IN_0_2(
        "worn teeth now share their load by the new wear and its limit, which changes their friction",
        _HYPOIDS,
        EVERY_SIGNAL,
        _ever("used_life", _WORN),
    ),
    _IN_0_2(
        "the default Quaife's side gear and faces are smaller, so that its pinions mesh",
        (*_AXLES, "Quaife"),
        EVERY_SIGNAL,
        _sizes_part_of_a_quaife,
    ),
    _IN_0_2(
        "the differential's friction now heats the oil",
        _AXLES,
        _OF_THE_OIL,
        _ever("friction_energy"),
    ),
    _IN_0_2(
        "oil that the differential has warmed now drags less",
        _AXLES,
        EVERY_SIGNAL,
        _ever("friction_energy", _WARMING),
    ),
    _IN_0_2("a port that rings at a long step is now softened", _AXLES, EVERY_SIGNAL, _ever("ringing_port")),
    _IN_0_2(
        "a car now starts in equilibrium on its grade, and settles when it stands braked",
        ("Vehicle",),
        EVERY_SIGNAL,
        _stands_held,
    ),
    _IN_0_2("side_slip now covers the whole circle", ("Vehicle",), ("side_slip",), _leaves_forward),
    _IN_0_2(
        "traction control now acts only on a wheel that outruns the car, and limits regenerative slip",
        ("TractionControl",),
        EVERY_SIGNAL,
    ),
    _IN_0_2(
        "the driver now brakes to hold a speed, and tells rolling back from driving on",
        ("Driver",),
        EVERY_SIGNAL,
        _holds_speed,
    ),
    _IN_0_2(
        "the driver now holds a path in reverse, and finds it again from far aside",
        ("Driver",),
        EVERY_SIGNAL,
        _reverses_or_strays,
    ),
    _IN_0_2(
        "a recording now takes the unit that its name or a nearby row shows, and whole numbers are held",
        (),
        EVERY_SIGNAL,
        _reads_recording,
    ),
    _IN_0_2("the units of a user's FMU now follow their definitions", (), EVERY_SIGNAL, _has_other_units),
    _IN_0_2("a user's FMU that takes one step size now gets just that", (), EVERY_SIGNAL, _has_own_step),
)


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
