"""Modules that have moved. Each old path imports the very module that the new one does."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_WINGS = {
    "judging": ("cautions", "energy", "expectations", "guard", "metrics"),
    "running": ("container", "instance", "master", "simulation", "trace", "unpacking"),
    "loading": ("components", "foreign", "layers", "scenario", "schema", "system", "wiring"),
}
MOVED = {
    f"axlefmu.scenarios.{name}": f"axlefmu.scenarios.{wing}.{name}"
    for wing, names in _WINGS.items()
    for name in names
} | {"axlefmu.files.sheet_layout": "axlefmu.files.tables.layout"}


class OldPaths:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever this leaves in sys.modules.
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
