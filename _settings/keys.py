"""From a model's keys to its values. Scenarios, values files and `build --set` all take their keys here."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..files.atomic import write_atomically
from ..files.errors import InputError, _errors_at, unknown_name
from ..models._origins import model_of, name_of
from ..models.car import driver, powertrain
from ..models.car._motor_losses import Losses
from ..models.car.road import Surface
from ..models.car.surfaces import SURFACES
from ..models.car.tyre import Tyre
from ..models.contract import AnyModel
from ..models.differentials.kinds import KINDS
from ..models.hypoid.parameters import Hypoid
from ..models.variables import variables_of
from .layering import Setting, gathered
from .settings import checked_record, flattened, path_from, values_for
from .values import (
    SURFACE,
    ValuesFile,
    as_lists,
    normalised,
    read_values,
    records_of,
    subject_of,
    values_text,
)

VALUES_FILE = "values_file"
_PATH = "path"
_PRESSURE = "INFLPRES"
_DEEPEST_FILES = 4


@dataclass(frozen=True)
class Covered:
    """The range of an input or an output, in SI, in the data that a values file was made from."""

    signal: str
    low: float
    high: float
    source: str
    """The file's name."""


@dataclass
class Given:
    """What a model's keys come to."""

    values: dict[str, float] = field(default_factory=dict)
    """Of parameters and inputs, by their declared names, in SI."""
    notes: list[str] = field(default_factory=list)
    """Warnings from the files that were read."""
    load_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By the name of a tyre, such as "tyre": the loads that its file is valid for."""
    covered: list[Covered] = field(default_factory=list)
    sources: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    """Each values file's `[source]`, by the file's name."""
    pressures: dict[str, tuple[float, float, float]] = field(default_factory=dict)
    """For each tyre file's inflation pressure: the file's own, and the least and the most of its fit."""

    def beyond_fits(self, values: Mapping[str, float], prefix: str = "") -> Iterator[str]:
        """Warnings of final values that a later key has moved outside their file's range."""
        for name, (own, low, high) in self.pressures.items():
            if values[name] not in (0, own) and not low <= values[name] <= high:
                yield (
                    f"{prefix}{name} = {values[name]:g} Pa is outside the {low:g} to {high:g} Pa of its "
                    "tyre file, so the fit is extrapolated"
                )

    def add(self, other: "Given", part: str = "") -> None:
        """Take over the warnings and the tyres' ranges of values that go to this part."""
        self.notes += other.notes
        self.sources |= other.sources
        self.load_ranges |= {part + name: loads for name, loads in other.load_ranges.items()}
        self.pressures |= {part + name: each for name, each in other.pressures.items()}


@dataclass(frozen=True)
class _Place:
    """Where a shorthand stands."""

    model: AnyModel | str
    part: str
    """The prefix of the variables that it sets, such as "rear.hypoid."."""
    given: Given
    depth: int
    """How many values files it lies within."""

    def within(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self.part + name: value for name, value in values.items()}


def _surface(setting: Setting, place: _Place) -> dict[str, Any]:
    name = str(setting.value).strip().lower().replace(" ", "_").replace("-", "_")
    if name not in SURFACES:
        raise unknown_name("surface", str(setting.value), SURFACES)
    return place.within(asdict(SURFACES[name]))


def _tyre_file(setting: Setting, place: _Place) -> dict[str, Any]:
    from .tyre import read_tyre

    tyre = read_tyre(path_from(setting.value, setting.folder))
    place.given.load_ranges[place.part[:-1]] = tyre.load_range
    place.given.notes += tyre.notes
    if pressure := tyre.parameters.get(_PRESSURE):
        place.given.pressures[place.part + _PRESSURE] = pressure, *tyre.pressure_range
    switch = f"own_{place.part[:-1]}"
    return place.within(tyre.parameters) | ({switch: True} if switch in _variables(place.model) else {})


def _loss_map_file(setting: Setting, place: _Place) -> dict[str, Any]:
    from ..files.loss_map import read_loss_map

    loss_map = read_loss_map(path_from(setting.value, setting.folder))
    place.given.notes += loss_map.notes
    return place.within(loss_map.parameters())


def _dynamometer_file(table: str, reader: str, setting: Setting, place: _Place) -> dict[str, Any]:
    from ..files import _power_units

    points = getattr(_power_units, reader)(path_from(setting.value, setting.folder))
    place.given.notes += points.notes
    return {f"{table}.{name}": values for name, values in points.lists.items()}


def _path(setting: Setting, place: _Place) -> dict[str, Any]:
    from .path import read_path

    values, notes = read_path(setting.value, setting.folder)
    place.given.notes += notes
    return as_lists(values) or {f"path_{axis}.{leaf}": [] for axis in "xy" for leaf in ("distance", "value")}


def _values_files(setting: Setting, place: _Place) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for name in setting.value if isinstance(setting.value, list | tuple) else [setting.value]:
        path = path_from(name, setting.folder)
        if place.depth >= _DEEPEST_FILES:
            raise InputError(f"values files go round in a circle, or more than {_DEEPEST_FILES} deep")
        file = read_values(path, () if place.model == SURFACE else model_of(place.model).structure)
        with _errors_at(path):
            entries |= _placed(file, path, place)
    return entries


def _placed(file: ValuesFile, path: Path, place: _Place) -> dict[str, Any]:
    """A file's values under the names that they have at this place, or in the part below it that they fit."""
    if (model := subject_of(file)) is None:
        raise InputError(
            f"it holds values of the driveline {file.model}, which do not fit {name_of(place.model)}"
        )
    inner, home, given = values_in(file, path.parent, place.depth + 1), _home(model, place), place.given
    if strays := [name for name in inner.values if (home + name).lower() not in _variables(place.model)]:
        where = f"{name_of(place.model)}'s part {home[:-1]}" if home else name_of(place.model)
        raise InputError(f"{where} has no place for {file.model}'s {strays[0]}")
    given.add(inner, home)
    given.sources[path.name] = file.source
    if failures := file.source.get("failures"):
        causes = "; ".join(map(str, failures if isinstance(failures, list) else [failures]))
        given.notes.append(f"{path.name} comes from a fit that failed: {causes[:500]}")
    elif isinstance(doubtful := file.source.get("not_found"), Mapping) and doubtful:
        given.notes.append(
            f"the fit of {path.name} did not find {', '.join(doubtful)[:500]}: rely on it only for what "
            "was measured, or set those yourself"
        )
    for each in [*inner.covered, *(Covered(name, *ends, path.name) for name, ends in file.ranges.items())]:
        if signal := _signal_beside(place.model, home, each.signal):
            given.covered.append(Covered(signal, each.low, each.high, each.source))
        else:
            given.notes.append(
                f"{each.source} gives a range for {each.signal}, which {name_of(place.model)} lacks: "
                "it is not watched"
            )
    entries: dict[str, Any] = {home + name: value for name, value in inner.values.items()}
    if home != place.part and (kind := kind_prefix(file.model)):
        entries[f"{home.removesuffix(kind)}differential"] = kind[:-1]
    return entries


def _home(model: AnyModel | str, place: _Place) -> str:
    """The nearest part, at or below a place, that is made of the same record as `model`."""
    if name_of(model) == name_of(place.model) and not place.part:
        return ""
    cores = {record for prefix, record in _parts(model) if not prefix}
    homes = {prefix for prefix, record in _parts(place.model) if record in cores}
    # Every kind of differential is made of `Design`s, and the two with no friction share theirs.
    if kind := kind_prefix(model):
        homes = {prefix for prefix, _ in _parts(place.model) if f".{prefix}".endswith(f".{kind}")}
    nearest = sorted((home for home in homes if home.startswith(place.part)), key=lambda h: (h.count("."), h))
    nearest = [home for home in nearest if home.count(".") == nearest[0].count(".")]
    if len(nearest) > 1:
        keys = " or ".join(home + VALUES_FILE for home in nearest)
        raise InputError(f"its values of {name_of(model)} fit more than one part: give it as {keys}")
    if not nearest:
        where = f"{name_of(place.model)}'s part {place.part[:-1]}" if place.part else name_of(place.model)
        raise InputError(f"it holds values of {name_of(model)}, which do not fit {where}")
    return nearest[0]


def _signal_beside(model: AnyModel | str, part: str, name: str) -> str | None:
    """A part's inputs and outputs have its own prefix, or that of the assembly around it."""
    signals = {
        v.name for record in (model_of(model).inputs, model_of(model).outputs) for v in variables_of(record)
    }
    around = part[:-1].rpartition(".")[0]
    return next((full for full in (part + name, f"{around}.{name}".lstrip(".")) if full in signals), None)


_Expansion = Callable[[Setting, _Place], dict[str, Any]]
_SHORTHANDS: dict[type, tuple[Callable[[str], str], _Expansion]] = {
    Surface: (lambda part: f"{part}surface", _surface),
    Tyre: (lambda part: f"{part[:-1]}_file", _tyre_file),
    Hypoid: (lambda part: f"{part}loss_map_file", _loss_map_file),
    driver.Parameters: (lambda part: _PATH, _path),
    powertrain.Parameters: (
        lambda part: "torque_curve_file",
        partial(_dynamometer_file, "torque_curve", "read_torque_curve"),
    ),
    Losses: (
        lambda part: "efficiency_map_file",
        partial(_dynamometer_file, "loss_map", "read_efficiency_map"),
    ),
}
"""For a part made of this record: the key that stands for many of its variables, and what it gives."""


@cache
def _parts(model: AnyModel | str) -> tuple[tuple[str, type], ...]:
    """The parameters' record and every record within it, each after the prefix of its variables."""

    def within(record: type, prefix: str) -> Iterator[tuple[str, type]]:
        yield prefix, record
        for each in fields(record):
            if inner := each.metadata.get("part"):
                yield from within(inner, prefix if each.metadata["inline"] else f"{prefix}{each.name}.")

    return tuple(within(records_of(model)[0], ""))


@cache
def _shorthands(model: AnyModel | str) -> dict[str, tuple[str, _Expansion]]:
    """By key: the part that it sets, and how."""
    found: dict[str, tuple[str, _Expansion]] = {}
    for part, record in _parts(model):
        found[part + VALUES_FILE] = part, _values_files
        for base, (key, expansion) in _SHORTHANDS.items():
            if issubclass(record, base):
                found[key(part)] = part, expansion
    return found


@cache
def _variables(model: AnyModel | str) -> dict[str, tuple[str, type]]:
    """By lower-case key: each variable's and array's name, and the record that declares it."""
    names = [(v.name, record) for record in records_of(model) for v in variables_of(record)]
    return {key.lower(): (key, record) for name, record in names for key in (name.partition("[")[0], name)}


def key_names(model: AnyModel | str) -> list[str]:
    """The keys that a model takes, bar the single cells of its tables."""
    return [*(name for name, _ in _variables(model).values() if "[" not in name), *_shorthands(model)]


def kind_prefix(model_name: AnyModel | str) -> str:
    """What a differential's keys may start with, so that those written for an Axle fit it too."""
    return next((f"{kind.key}." for kind in KINDS if kind.name == name_of(model_name)), "")


def expanded(
    model: AnyModel | str, settings: Sequence[Setting], prefix: str = "", depth: int = 0
) -> tuple[dict[str, Any], Given, list[Setting]]:
    """What holds of each variable's key, all else that the files gave, and the settings that fit no key.

    A later layer wins. Within one, a variable's own key wins over a shorthand that covers it, that over a
    values file, and a part's values file over the whole's. `prefix` appears in messages alone.
    """
    shorthands, variables, kind = _shorthands(model), _variables(model), kind_prefix(model)
    if _PATH in shorthands:
        settings = gathered(settings, lambda key: _PATH if key.lower() == _PATH else None)
    keyed = [(setting.key.strip().lower().removeprefix(kind), setting) for setting in settings]

    def order(pair: tuple[str, Setting]) -> tuple[int, bool, bool, int]:
        is_file = pair[0].endswith(VALUES_FILE)
        return pair[1].layer, pair[0] not in shorthands, not is_file, is_file * pair[0].count(".")

    keyed.sort(key=order)
    last = dict(keyed)
    held: dict[str, Any] = {}
    given, unfit = Given(), []
    for key, setting in keyed:
        entries = {}
        if key in variables:
            entries = {key: setting.value}
        elif key not in shorthands:
            unfit.append(setting)
        elif setting is last[key]:
            part, expansion = shorthands[key]
            with _errors_at(f"{prefix}{setting.key}"):
                found = expansion(setting, _Place(model, part, given, depth))
            entries = {name.lower(): value for name, value in found.items()}
        for name, value in entries.items():
            held.pop(name, None)
            held[name] = value
    return held, given, unfit


def checked_values(model: AnyModel | str, held: Mapping[str, Any], prefix: str = "") -> dict[str, float]:
    """What `expanded` holds, by declared names and in SI, each within its range."""
    variables = _variables(model)
    values: dict[str, float] = {}
    for record in records_of(model):
        own = {key: value for key, value in held.items() if variables[key][1] is record}
        values |= values_for(record, own, prefix)
    return values


def _refuse_misplaced(model: AnyModel, settings: Sequence[Setting]) -> None:
    inputs, outputs = ({v.name.lower() for v in variables_of(each)} for each in (model.inputs, model.outputs))
    for setting in settings:
        key = setting.key.lower()
        if key in outputs:
            raise InputError(f"{key} is an output, and cannot be set")
        if (name := key if isinstance(setting.value, dict) else key.rpartition(".")[0]) in inputs:
            raise InputError(f"{name} takes a constant here: only a scenario can play a schedule")


def _resolved(model: AnyModel | str, settings: Sequence[Setting], depth: int = 0) -> Given:
    held, given, unfit = expanded(model, settings, depth=depth)
    if model != SURFACE:
        _refuse_misplaced(model_of(model), settings)
    for setting in unfit:
        raise unknown_name("key", setting.key, key_names(model))
    given.values = checked_values(model, held)
    return given


def values_in(file: ValuesFile, folder: Path, depth: int = 0) -> Given:
    """Each of a file's values, checked alone: keys from elsewhere may complete them."""
    settings = [Setting(key, value, folder, 0) for key, value in flattened(file.values)]
    return _resolved(model, settings, depth) if (model := subject_of(file)) else Given()


def model_values(
    model: AnyModel | str,
    settings: Mapping[str, Any] | None = None,
    values_files: Iterable[Path | str] = (),
    start: Given | None = None,
) -> Given:
    """A model's checked values from a driveline file's `start`, these files in turn, and then these keys."""
    files = [Setting(VALUES_FILE, list(values_files), Path(), 0)]
    first = _resolved(model, files) if files[0].value else Given()
    if start:
        first.add(start)
        first.values, first.covered = start.values | first.values, start.covered + first.covered
    keys = [Setting(name, value, Path(), 0) for name, value in first.values.items()]
    given = _resolved(model, [*keys, *(Setting(k, v, Path(), 1) for k, v in flattened(settings or {}))])
    parameters = records_of(model)[0]
    own = {name: x for name, x in given.values.items() if _variables(model)[name.lower()][1] is parameters}
    checked_record(parameters, own)
    first.add(given)
    first.values, first.covered = given.values, first.covered + given.covered
    first.notes += first.beyond_fits(first.values)
    return first


def write_values(file: ValuesFile, path: Path | str) -> None:
    """Nothing is written that could not be read back."""
    values_in(normalised(file), Path(path).parent)
    write_atomically(Path(path), values_text(file))
