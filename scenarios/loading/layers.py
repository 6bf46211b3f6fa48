"""Scenario files as layers of keys. A later layer overrides an earlier one:

the layout, the scenario that is extended, the scenario itself, a variant, and `--set`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..._settings.driveline import has_parts
from ..._settings.settings import check_format, flattened, path_from
from ...files.errors import InputError, _errors_at, unknown_name
from ...files.toml import DEEPEST_NESTING, read_toml
from .schema import FORMAT, Header

BUILT_IN = Path(__file__).parents[1] / "builtin"
LAYOUTS = Path(__file__).parents[1] / "layouts"
DEEPEST_EXTENSION = 8
RESERVED = ("format", "extends", "layout", "connections", "variants", *Header.model_fields)
"""Every other table at the top of a file is a component."""


@dataclass
class Layer:
    folder: Path
    """Where its relative paths start."""
    header: dict[str, Any] = field(default_factory=dict)
    layout: list[str] | None = None
    components: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Each one's keys, flat and dotted."""
    connections: dict[str, Any] = field(default_factory=dict)
    variants: "dict[str, Layer]" = field(default_factory=dict)
    places: dict[str, list[str]] = field(default_factory=dict)
    """Of a driveline's layout: where it has what other layouts have under these keys."""


def names_in(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def locate(scenario: str | Path, folder: Path = Path()) -> Path:
    """The file of a built-in scenario's name, or of a path."""
    if isinstance(scenario, str) and scenario.lower() in names_in(BUILT_IN):
        return BUILT_IN / f"{scenario.lower()}.toml"
    path = path_from(str(scenario), folder)
    if not path.suffix and len(Path(scenario).parts) <= 1 and not path.is_file():
        files = [f"{name}.toml" for name in names_in(folder)]
        raise unknown_name("scenario", str(scenario), [*names_in(BUILT_IN), *files])
    return path


def read_layers(path: Path, depth: int = 0) -> list[Layer]:
    """A file's layer, after those of the files that it extends."""
    if depth > DEEPEST_EXTENSION:
        raise InputError(
            f"{path}: extends goes round in a circle, or more than {DEEPEST_EXTENSION} files deep"
        )
    document = read_toml(path)
    if has_parts(document):
        raise InputError(
            f'{path} is a driveline file. To run it, write a scenario with layout = "driveline" and '
            f'driveline.model = "{path.name}"'
        )
    with _errors_at(path):
        document = _lower_keys(document)
        version, extends = document.pop("format", None), document.pop("extends", None)
        check_format(version, FORMAT)
        places = document.pop("places", {}) if path.resolve().parent == LAYOUTS.resolve() else {}
        layer = replace(layer_of(document, path.parent), places=places)
        base = None if extends is None else locate(str(extends), path.parent)
    return [*(read_layers(base, depth + 1) if base else ()), layer]


@cache
def _layout(name: str) -> list[Layer]:
    if name not in names_in(LAYOUTS):
        raise unknown_name("layout", name, names_in(LAYOUTS))
    return read_layers(LAYOUTS / f"{name}.toml")


def layer_of(document: Mapping[str, Any], folder: Path, variant: str | None = None) -> Layer:
    layer = Layer(folder)
    where = "" if variant is None else f"variants.{variant}."
    for key, value in _lower_keys(document).items():
        if key == "layout":
            layer.layout = [str(name) for name in (value if isinstance(value, list) else [value])]
        elif key == "connections":
            layer.connections = dict(flattened(_table(value, where + key)))
        elif key in RESERVED and variant is not None:
            raise InputError(f"{where}{key}: {key} belongs at the top of the file, as all variants share it")
        elif key == "variants":
            for name, content in _table(value, key).items():
                layer.variants[name] = layer_of(_table(content, f"variants.{name}"), folder, name)
        elif key in Header.model_fields:
            layer.header[key] = value
        elif isinstance(value, dict):
            layer.components.setdefault(key, {}).update(flattened(value))
        elif "." in key:
            component, _, rest = key.partition(".")
            layer.components.setdefault(component, {})[rest] = value
        else:
            raise unknown_name("key", where + key, [where + name for name in RESERVED])
    return layer


def settings_layer(settings: Mapping[str, Any], variants: list[str]) -> Layer:
    """The layer of `--set`. Its keys are those of a file, dotted."""
    document: dict[str, Any] = {}
    for key, value in settings.items():
        path = key.split(".")
        if len(path) > DEEPEST_NESTING:
            raise InputError(f"the key {key[:80]!r} has more than {DEEPEST_NESTING} parts")
        if path[0].lower() in ("format", "extends"):
            raise InputError(f"{path[0]} can be given in a file only")
        if path[0].lower() == "variants":
            rest = key.partition(".")[2]
            name = max((name for name in variants if rest.startswith(f"{name}.")), key=len, default=None)
            if name is None:
                raise unknown_name("variant", rest.partition(".")[0], variants)
            path = ["variants", name, *rest[len(name) + 1 :].split(".")]
        for part in reversed(path[1:]):
            value = {part: value}
        document = merged(document, {path[0].lower(): value})
    return layer_of(document, Path())


def merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in over.items():
        both_tables = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if both_tables else value
    return result


def _table(value: Any, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a table")
    return value


def _lower_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if key.lower() in lowered:
            raise InputError(f"{key} is given twice, in different letter case")
        lowered[key.lower()] = value
    return lowered
