"""Differentials and a hypoid final drive as FMUs, with a car to test them in.

    result = axlefmu.run("split-mu", {"vehicle.mass": "1.8 t"})

Each name is imported when it is first used, so that the command starts quickly and the models need no NumPy.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from ._moved import OldPaths

sys.meta_path.insert(0, OldPaths())
# A clone's root holds the script build.py. Importing it as a submodule would put it in the function's place.
sys.modules[f"{__name__}.build"] = None  # type: ignore[assignment]

_HOMES = {
    "_settings.keys": ["write_values"],
    "_settings.tyre": ["read_tyre"],
    "_settings.values": ["ValuesFile", "read_values"],
    "_lives": ["scenario_life"],
    "analysis.contact": ["tooth_contact"],
    "analysis.hypoid": ["OperatingPoint", "final_drive"],
    "analysis.life": ["Service", "life"],
    "analysis.lock": ["helix_angle_for", "lock", "sweep_lock"],
    "analysis.loss_map": ["compute_loss_map"],
    "files.duty_cycle": ["read_duty_cycle"],
    "files.errors": ["InputError"],
    "files.loss_map": ["read_loss_map", "write_loss_map"],
    "files.quantities": ["to_si"],
    "files.recording": ["read_recording", "read_signal"],
    "fitting.front": ["fit"],
    "fitting.result": ["Fit"],
    "fmu.build": ["build"],
    "fmu.modelica.package": ["write_modelica"],
    "fmu.modelica.variants": ["write_modelica_variant"],
    "fmu.reference": ["write_reference"],
    "scenarios._modes.front": ["Modes", "modes"],
    "scenarios._modes.linear": ["LinearModel"],
    "scenarios._traction.front": ["traction"],
    "scenarios._traction.result": ["Traction"],
    "scenarios.export.exporter": ["export"],
    "scenarios.loading.controller": ["Controller"],
    "scenarios.loading.scenario": ["Scenario", "built_in_scenarios", "load_scenario"],
    "scenarios.regression.check": ["check"],
    "scenarios.regression.testing": ["assert_unchanged"],
    "scenarios.runner": ["Result", "run"],
    "scenarios.running.trace": ["Trace"],
    "scenarios.sweep.study": ["sweep"],
    "scenarios.sweep.table": ["Sweep", "write_sweep"],
}

if TYPE_CHECKING:
    from ._lives import scenario_life as scenario_life
    from ._settings.keys import write_values as write_values
    from ._settings.tyre import read_tyre as read_tyre
    from ._settings.values import ValuesFile as ValuesFile
    from ._settings.values import read_values as read_values
    from .analysis.contact import tooth_contact as tooth_contact
    from .analysis.hypoid import OperatingPoint as OperatingPoint
    from .analysis.hypoid import final_drive as final_drive
    from .analysis.life import Service as Service
    from .analysis.life import life as life
    from .analysis.lock import helix_angle_for as helix_angle_for
    from .analysis.lock import lock as lock
    from .analysis.lock import sweep_lock as sweep_lock
    from .analysis.loss_map import compute_loss_map as compute_loss_map
    from .files.duty_cycle import read_duty_cycle as read_duty_cycle
    from .files.errors import InputError as InputError
    from .files.loss_map import read_loss_map as read_loss_map
    from .files.loss_map import write_loss_map as write_loss_map
    from .files.quantities import to_si as to_si
    from .files.recording import read_recording as read_recording
    from .files.recording import read_signal as read_signal
    from .fitting.front import fit as fit
    from .fitting.result import Fit as Fit
    from .fmu.build import build as build
    from .fmu.modelica.package import write_modelica as write_modelica
    from .fmu.modelica.variants import write_modelica_variant as write_modelica_variant
    from .fmu.reference import write_reference as write_reference
    from .scenarios._modes.front import Modes as Modes
    from .scenarios._modes.front import modes as modes
    from .scenarios._modes.linear import LinearModel as LinearModel
    from .scenarios._traction.front import traction as traction
    from .scenarios._traction.result import Traction as Traction
    from .scenarios.export.exporter import export as export
    from .scenarios.loading.controller import Controller as Controller
    from .scenarios.loading.scenario import Scenario as Scenario
    from .scenarios.loading.scenario import built_in_scenarios as built_in_scenarios
    from .scenarios.loading.scenario import load_scenario as load_scenario
    from .scenarios.regression.check import check as check
    from .scenarios.regression.testing import assert_unchanged as assert_unchanged
    from .scenarios.runner import Result as Result
    from .scenarios.runner import run as run
    from .scenarios.running.trace import Trace as Trace
    from .scenarios.sweep.study import sweep as sweep
    from .scenarios.sweep.table import Sweep as Sweep
    from .scenarios.sweep.table import write_sweep as write_sweep
else:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f".{home}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
