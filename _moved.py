"""Old paths that a release offered, and where they lead now. All are written without `axlefmu.`."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType


def _each(old: str, new: str, names: str) -> dict[str, str]:
    return {f"{old}.{name}": f"{new}.{name}" for name in names.split()}


MOVED = {
    **_each("cli", "_drawing", "figures fonts plots"),
    **_each("cli.report", "_drawing", "chart page"),
    **_each("cli.report", "scenarios._report", "energy phases planes result run signals"),
    **_each("files", "_settings", "keys layering oversights path settings tyre values"),
    **_each("models.driveline", "_released", "all_wheel_drive axle axle_gears final_drive vectoring"),
    **_each("scenarios", "scenarios.judging", "cautions energy expectations guard metrics"),
    **_each("scenarios", "scenarios.loading", "components foreign layers scenario schema system wiring"),
    **_each("scenarios", "scenarios.running", "instance master simulation trace unpacking"),
    "cli.readings": "scenarios._report.readings",
    "cli.report.check": "scenarios.regression._page",
    "cli.sweep_plot": "_released.sweep_plot",
    "cli.sweep_report": "scenarios.sweep._page",
    "files.sheet_layout": "files.tables.layout",
    "fmu.native.tracing": "_released.casadi_tracing",
    "scenarios.container": "scenarios.export._configuration",
    "scenarios.running.container": "scenarios.export._configuration",
}
"""Whole modules. The old path imports the very module that the new one does."""

LOST = {
    "_drawing.plots": ["scenarios._report.picture", "scenarios._report.signals"],
    "_settings.oversights": ["_released.helpers"],
    "_settings.values": ["_settings.keys"],
    "cli.console": ["_drawing.text"],
    "files.sheet_rules": ["files.tables._columns", "_released.helpers"],
    "files.tables.layout": ["files.tables.rows"],
    "models.car.vehicle": ["models.car._readings", "models.car.vehicle_variables"],
    "models.differentials.mechanism": ["_released.helpers"],
    "models.car.wheel": ["_released.helpers"],
    "models.car.powertrain": ["_released.helpers"],
    "models.hypoid.friction": ["_released.friction"],
    "models.differentials.standalone": ["_released.standalone"],
    "scenarios._report.signals": ["_released.helpers"],
    "scenarios.export._configuration": ["_released.container"],
    "scenarios.loading.foreign": ["files.quantities", "scenarios.loading.fmu_file"],
    "scenarios.loading.layers": ["scenarios.loading._layouts"],
    "scenarios.export.parts": ["_released.helpers", "fmu.units"],
    "scenarios.judging.expectations": ["scenarios.loading.criteria"],
    "scenarios.judging.guard": ["scenarios.judging.tolerance"],
    "scenarios.judging.metrics": ["scenarios.loading.criteria"],
    "scenarios.running.interruptions": ["_released.interruptions"],
    "scenarios.judging.cautions": [
        "models.car._engine_warnings",
        "scenarios.loading.switches",
        "_released.helpers",
    ],
}
"""Single names. What a live module no longer has is looked up in these modules, in turn."""

_EMPTIED = {"cli.report"}
"""Packages whose modules have all moved."""


def _module(path: str) -> ModuleType:
    return import_module(f"{__package__}.{path}")


def _path(name: str) -> str:
    package, _, path = name.partition(".")
    return path if package == __package__ else ""


class _WithLostNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        homes = LOST[_path(module.__name__)]

        def lost(name: str) -> object:
            if name == "__all__":  # for `import *`
                return [key for each in (module, *map(_module, homes)) for key in vars(each) if key[0] != "_"]
            for home in () if name.startswith("_") else map(_module, homes):
                if name in vars(home):
                    return vars(home)[name]
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = lost


class OldPaths:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if _path(name) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if _path(name) in _EMPTIED:
            return ModuleSpec(name, None, is_package=True)
        if _path(name) in LOST and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithLostNames(name, spec.origin)
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever this leaves in sys.modules.
        sys.modules[module.__name__] = _module(MOVED[_path(module.__name__)])
