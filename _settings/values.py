"""Values files: a user's values for one model, with where they come from and the range that they hold for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from ..files.errors import InputError, _errors_at, unknown_name
from ..files.quantities import to_si
from ..files.text import quoted
from ..files.toml import read_toml
from ..files.unchanged import read_once
from ..models._origins import model_of, name_of
from ..models._structure import Structure
from ..models.car.road import Surface
from ..models.catalogue import MODELS
from ..models.contract import AnyModel
from ..models.variables import Variable, variables_of
from .settings import check_format, flattened

FORMAT = 1
SURFACE = "Surface"
"""In place of a model's name: a road surface, which fits the road and each of its patches."""
_KEYS = ("format", "model", "values", "source")
_RANGE = "range"


@dataclass(frozen=True)
class ValuesFile:
    model: str
    values: Mapping[str, Any]
    """By dotted key, as in a scenario: numbers in SI, quantities, names of choices, lists and files."""
    source: Mapping[str, Any] = field(default_factory=dict)
    """Where the values come from. Its keys are free, and it changes no result."""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For some of the model's inputs and outputs, the least and the greatest value in the data, in SI."""
    structure: Structure = field(default=(), compare=False)
    """If `model` is the name of a driveline file: the parts of the driveline that the values are for."""


def is_driveline(model: object) -> bool:
    """Whether what stands in place of a model's name is a driveline file."""
    return isinstance(model, str | Path) and str(model).strip().lower().endswith(".toml")


def subject_of(file: ValuesFile) -> AnyModel | str | None:
    """What its keys are checked against. Those of a driveline wait until they are given to one."""
    if is_driveline(file.model):
        return model_of(file.structure) if file.structure else None
    return file.model


def records_of(model: AnyModel | str) -> tuple[type, ...]:
    """What a file for this model may set: its parameters and inputs."""
    return (Surface,) if model == SURFACE else (model_of(model).parameters, model_of(model).inputs)


def _signals(model: AnyModel | str | None) -> dict[str, Variable]:
    records = () if model is None or model == SURFACE else (model_of(model).inputs, model_of(model).outputs)
    return {variable.name: variable for record in records for variable in variables_of(record)}


@read_once
def read_values(path: Path | str, structure: Structure = ()) -> ValuesFile:
    """The file as it is written. `keys.model_values` checks its values, and gives them in SI.

    The values of a driveline file are taken as those of `structure`, wherever that file has gone since.
    """
    document = read_toml(path)
    with _errors_at(path):
        return _from_document(document, structure)


def _from_document(given: Mapping[str, Any], structure: Structure) -> ValuesFile:
    document = _by_lower_case(given)
    check_format(document.get("format"), FORMAT)
    if "model" not in document:
        raise InputError('this is no values file, as it lacks the key model, as in model = "Axle"')
    if stray := [key for key in document if key not in _KEYS]:
        raise InputError(f"{unknown_name('key', stray[0], _KEYS)} The model's own keys go under [values]")
    names = {name.lower(): name for name in (*MODELS, SURFACE)}
    named = str(document["model"]).strip()
    if (model := named if is_driveline(named) else names.get(named.lower())) is None:
        raise unknown_name("model", str(document["model"]), names.values())
    values, source = (_table(document.get(key, {}), key) for key in ("values", "source"))
    if not values:
        raise InputError("it has no values: list them under [values]")
    ranges = _table(_by_lower_case(source).get(_RANGE, {}), f"source.{_RANGE}")
    source = {key: value for key, value in source.items() if key.lower() != _RANGE}
    file = ValuesFile(model, each_once(values), source, structure=structure)
    return replace(file, ranges=dict(_range(subject_of(file), *each) for each in flattened(ranges)))


def _table(given: Any, key: str) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{key} must be a table")
    return given


def _by_lower_case(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in each_once(table, deep=False).items()}


def each_once(table: Mapping[str, Any], deep: bool = True) -> dict[str, Any]:
    seen: dict[str, tuple[str, Any]] = {}
    for key, value in flattened(table) if deep else table.items():
        if key.lower() in seen:
            raise InputError(f"{key} is given twice")
        seen[key.lower()] = key, value
    return dict(seen.values())


def _range(model: AnyModel | str | None, name: str, ends: Any) -> tuple[str, tuple[float, float]]:
    signals = _signals(model)
    with _errors_at(f"source.{_RANGE}.{name}"):
        variable = signals.get(name.lower())
        if model and not variable:
            raise unknown_name(f"input or output of {name_of(model)}", name, signals)
        if not (isinstance(ends, list) and len(ends) == 2 and {type(e) for e in ends} <= {str, int, float}):
            raise InputError(f"it takes the least and the greatest value, not {quoted(ends)}")
        if not variable and any(isinstance(end, str) for end in ends):
            raise InputError("a unit can be checked only when the file is given to its driveline")
        low, high = (to_si(end, (variable.spec.unit if variable else "") or "1") for end in ends)
        if low > high:
            raise InputError("the least value comes first")
    return name.lower(), (low, high)


def normalised(file: ValuesFile) -> ValuesFile:
    source = _plain(file.source) | {_RANGE: _plain(file.ranges)}
    return _from_document(
        {"format": FORMAT, "model": file.model, "values": _plain(file.values), "source": source},
        file.structure,
    )


def values_text(file: ValuesFile) -> str:
    """A comment beside each number gives its SI unit."""
    import tomlkit

    checked = normalised(file)
    source, ranges = dict(checked.source), _plain(checked.ranges)
    model = subject_of(checked)
    declared = {v.name: v for record in (records_of(model) if model else ()) for v in variables_of(record)}

    def with_units(entries: Mapping[str, Any], variables: Mapping[str, Variable]) -> Any:
        table = tomlkit.table()
        for key, value in entries.items():
            item = tomlkit.item(value)
            variable = variables.get(key) or variables.get(f"{key}[1]")
            if variable and variable.spec.unit not in ("", "1") and not isinstance(value, str):
                item.comment(variable.spec.unit)
            table.add(tomlkit.key(key.split(".")) if "." in key else key, item)
        return table

    document = tomlkit.document()
    document.update(format=FORMAT, model=checked.model, values=with_units(as_lists(checked.values), declared))
    if ranges:
        source[_RANGE] = with_units(ranges, _signals(model))
    if source:
        document["source"] = source
    return tomlkit.dumps(document)


def as_lists(values: Mapping[str, Any]) -> dict[str, Any]:
    """With the cells of each table that is given whole as lists, which need no counts."""
    tables: dict[str, dict[str, list[Any]]] = {}
    for name in (key.removesuffix("[1]") for key in values if key.endswith("[1]")):
        cells = takewhile(values.__contains__, (f"{name}[{i}]" for i in count(1)))
        tables.setdefault(name.rpartition(".")[0], {})[name] = [values[cell] for cell in cells]
    found = dict(values)
    for table, arrays in tables.items():
        own = [key for key in values if key.rpartition(".")[0] == table]
        counts = {key.removesuffix("_count"): values[key] for key in own if key.endswith("_count")}
        sizes = {name: counts.get(name, math.prod(counts.values())) for name in arrays}
        if len(arrays) == len(counts) + 1 and all(len(arrays[name]) >= n for name, n in sizes.items()):
            found = {key: value for key, value in found.items() if key.rpartition(".")[0] != table}
            found |= {name: arrays[name][: int(n)] for name, n in sizes.items()}
    return found


def assignment_text(key: str, value: Any) -> str:
    """As `--set` takes it."""
    import tomlkit

    inline = tomlkit.array()
    inline.append(_plain(value))
    return f"{key}={inline.as_string()[1:-1]}"


def _plain(given: Any) -> Any:
    """In the types that TOML has, from NumPy's, tuples and paths."""
    if isinstance(given, Mapping):
        return {str(key): _plain(value) for key, value in given.items() if value is not None}
    if isinstance(given, list | tuple):
        return [_plain(item) for item in given]
    if isinstance(given, Path):
        return given.as_posix()
    return given.tolist() if hasattr(given, "tolist") else given
