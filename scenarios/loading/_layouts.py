"""Which layouts a variant ends up with, and the layers that they make.

A layout that extends no other is an addition. One that gives a mass is a ready vehicle, whose own
driveline is the one that it names as its `layout`, or else extends. Any other is a driveline. A ready vehicle
describes its axle as `rear`, in `Axle`'s keys. A driveline that has that elsewhere says where, in `places`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import dropwhile
from typing import Any

from ...files.errors import InputError
from ...models.car._axles import wheels_of
from ...models.catalogue import MODELS
from .layers import Layer, _layout
from .schema import Header

PLAIN_DRIVELINE = "rear-axle"
_MISSING_PART = re.compile("unknown (key|signal|component)")
_NO_COMPONENT = re.compile(r"(\S+): unknown component")
Places = Mapping[str, Sequence[str]]


def _is_addition(name: str) -> bool:
    return len(_layout(name)) == 1 and name != "car"


def _vehicle_layers(name: str) -> list[Layer]:
    return list(dropwhile(lambda layer: "mass" not in layer.components.get("vehicle", {}), _layout(name)))


def _own_driveline(vehicle: str) -> list[Layer]:
    layers = _layout(vehicle)
    return _driveline_of(layers[-1].layout or ()) or layers[: -len(_vehicle_layers(vehicle))]


def _is_vehicle(name: str) -> bool:
    return bool(_vehicle_layers(name))


def _is_driveline(name: str) -> bool:
    return not _is_addition(name) and not _is_vehicle(name)


def _driveline_of(names: Sequence[str]) -> list[Layer]:
    """That which is named, or else the vehicle's own."""
    named = [layer for name in filter(_is_driveline, names) for layer in _layout(name)]
    return named or [layer for name in filter(_is_vehicle, names) for layer in _own_driveline(name)]


def _models(layers: Iterable[Layer]) -> dict[str, str]:
    return {
        name: keys["model"] for layer in layers for name, keys in layer.components.items() if "model" in keys
    }


def _places(driveline: Iterable[Layer]) -> Places:
    return {key: homes for layer in driveline for key, homes in layer.places.items()}


def _homes(key: str, places: Places) -> list[str]:
    """Where a key or a signal goes: by the longest start of it that has a place."""
    parts = key.split(".")
    for size in range(len(parts), 0, -1):
        if (start := ".".join(parts[:size]).lower()) in places:
            return [".".join([home, *parts[size:]]) for home in places[start]]
    return [key]


def _placed(layer: Layer, places: Places) -> Layer:
    """A key that the layer itself gives at such a place wins."""
    keys = {f"{name}.{key}": value for name, own in layer.components.items() for key, value in own.items()}
    moved = {key: _homes(key, places) for key in keys}
    components: dict[str, dict[str, Any]] = {}
    for key in sorted(keys, key=lambda key: moved[key] == [key]):
        for name, _, rest in (home.partition(".") for home in moved[key]):
            components.setdefault(name, {})[rest] = keys[key]
    return replace(layer, components=components)


def _fitted(vehicle: Layer, driveline: Sequence[Layer]) -> Layer:
    """A vehicle's values for any driveline. A front axle that it does not describe is like its rear one."""
    places, components = _places(driveline), vehicle.components
    if "front" in places or "front" in _models(driveline):
        components = {"front": components.get("rear", {})} | components
    return _placed(replace(vehicle, components=components), places)


def _sets(layers: Iterable[Layer], component: str, key: str) -> bool:
    """Or any key below it."""
    keys = (each.lower() for layer in layers for each in layer.components.get(component, ()))
    return any(f"{each}.".startswith(f"{key}.") for each in keys)


def _fullest_vehicle(layers: Sequence[Layer]) -> list[Layer]:
    """Of the vehicle models that the layouts ask for, that which can do what the others can."""
    asked = [layer.components["vehicle"]["model"] for layer in layers if "vehicle" in _models([layer])]
    if len(set(asked)) < 2:
        return []
    fullest = max(asked, key=lambda name: (len(wheels_of(MODELS[name])), name != "Vehicle"))
    return [Layer(layers[0].folder, components={"vehicle": {"model": fullest}})]


@dataclass(frozen=True)
class Choice:
    names: tuple[str, ...] = ()
    kept_driveline: tuple[Layer, ...] = ()
    """An earlier layer's, in place of the vehicle's own."""
    of_variant: tuple[str, ...] = ()
    """The layouts by which the variant differs from its file."""
    written_for: tuple[str, ...] = ()
    """Those of the earlier layers, if a later one has changed their driveline."""
    replaced_at: int = 0
    """The last layer that has replaced earlier ones' layouts."""

    def driveline(self) -> list[Layer]:
        return list(self.kept_driveline) or _driveline_of(self.names)

    def layers(self) -> list[Layer]:
        driveline = self.driveline()
        vehicles = [_fitted(layer, driveline) for name in self.names for layer in _vehicle_layers(name)]
        layers = [*driveline, *vehicles, *(_layout(name)[0] for name in filter(_is_addition, self.names))]
        return layers + _fullest_vehicle(layers)

    def _carried(self) -> Places:
        """Where the keys and signals of the earlier driveline are now. Its only axle stays the driven one."""
        driveline = self.driveline()
        places, models = _places(driveline), _models(driveline)
        if "rear" not in models and "rear" not in places and "front" in models:
            return {"rear": ["front"]}
        return places

    def carried_over(self, stack: Sequence[Layer]) -> tuple[list[Layer], list[str]]:
        """With what was written for earlier layouts fitted to these, and notes of what is left out."""
        layers, notes, own = list(stack), {}, self.layers()
        has_gears = _sets(own, "powertrain", "gears")
        has_motor = _models(own).get("powertrain") == "ElectricMotor"
        for i, layer in enumerate(stack[: self.replaced_at]):
            layers[i] = layer = _placed(layer, self._carried() if self.written_for else {})
            keys = layer.components.get("powertrain", {})
            for key, value in list(keys.items()):
                is_forward = isinstance(value, int | float) and value > 0
                if key.lower() == "gear_ratio" and has_gears and is_forward:
                    notes["gear_ratio"] = "this vehicle's gearbox takes its own gear"
                elif key.lower() == "gear" and has_motor and is_forward:
                    notes["gear"] = "this vehicle's motor has only one"
                else:
                    continue
                del keys[key]
        return layers, [f"powertrain.{key} is left out, since {reason}" for key, reason in notes.items()]

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Add to a refusal where this driveline has the part, or else that the driveline was changed."""
        try:
            yield
        except InputError as error:
            if (key := _NO_COMPONENT.match(str(error))) and (
                homes := _homes(key[1], _places(self.driveline()))
            ) != [key[1]]:
                raise InputError(f"{key[1]}: in this driveline, set {' and '.join(homes)}") from None
            if not self.written_for or not _MISSING_PART.search(str(error)):
                raise
            earlier, later = (" and ".join(names) for names in (self.written_for, self.names))
            stop = "" if str(error).endswith((".", "?")) else "."
            raise InputError(
                f"{error}{stop} The scenario was written for the layout {earlier}: "
                f"it has no meaning if {later} lacks a part that it sets or measures"
            ) from None

    def signal(self, name: str) -> str:
        return (_homes(name, self._carried()) or [name])[-1] if self.written_for else name


def _needs(earlier: Choice, stack: Sequence[Layer], own: Sequence[Layer]) -> bool:
    """Whether a scenario cannot do without its driveline, if a vehicle offers its own."""
    if any(_is_driveline(name) and name != PLAIN_DRIVELINE for name in earlier.of_variant):
        return True
    offered, used = _models(own), {name for layer in stack for name in layer.components}
    return any(
        name in used and name not in ("rear", "powertrain", "vehicle") and offered.get(name) != model
        for name, model in _models(earlier.driveline()).items()
    )


def _kept_additions(earlier: Choice, names: Sequence[str], stack: Sequence[Layer]) -> Iterator[str]:
    """Those that set a variant apart, and those that the scenario cannot do without."""
    used = {name for layer in stack for name in layer.components}
    for name in filter(_is_addition, earlier.names):
        wanted = name in earlier.of_variant or bool(_models(_layout(name)).keys() & {"vehicle", *used})
        if _sets(_layout(name), "powertrain", "gears"):  # a ready vehicle has its own
            wanted = (wanted or _sets(stack, "powertrain", "gear")) and not any(map(_is_vehicle, names))
        if wanted:
            yield name


def _replaced(earlier: Choice, names: Sequence[str], stack: Sequence[Layer]) -> Choice:
    """By a later file, or by a setting, which applies to all variants."""
    if not names or not earlier.names:
        return Choice(tuple(names))
    if all(map(_is_addition, names)):
        return replace(earlier, names=tuple(dict.fromkeys([*earlier.names, *names])), replaced_at=len(stack))
    together = tuple(dict.fromkeys([*names, *_kept_additions(earlier, names, stack)]))
    choice = replace(earlier, names=together, kept_driveline=(), replaced_at=len(stack))
    if not any(map(_is_driveline, names)) and _needs(earlier, stack, choice.driveline()):
        return replace(choice, kept_driveline=tuple(earlier.driveline()))
    return choice if choice.driveline() == earlier.driveline() else replace(choice, written_for=earlier.names)


def chosen(stack: Sequence[Layer], are_own: Sequence[bool]) -> Choice:
    """The layouts of a variant's own layer replace all earlier ones."""
    choice = Choice()
    for i, layer in enumerate(stack):
        if layer.layout is None:
            continue
        names = tuple(name.lower() for name in layer.layout)
        if are_own[i]:
            choice = Choice(names, of_variant=tuple(name for name in names if name not in choice.names))
        else:
            choice = _replaced(choice, names, stack[:i])
    return choice


def layout_layers(names: list[str]) -> list[Layer]:
    """The names may come in any order."""
    return Choice(tuple(name.lower() for name in names)).layers()


def with_signals_of(header: Header, choices: Sequence[Choice]) -> Header:
    """Metrics and plots that were written for a driveline which no variant has any more follow its keys."""
    if not any(choice.written_for for choice in choices):
        return header
    there = {name for each in choices if not each.written_for for name in _models(each.driveline())}

    def moved(signal: str) -> str:
        homes = (home for choice in choices if (home := choice.signal(signal)) != signal)
        return signal if signal.partition(".")[0] in there else next(homes, signal)

    def of_metric(metric: Any) -> Iterator[tuple[str, Any]]:
        yield from ((key, [moved(signal) for signal in getattr(metric, key)]) for key in ("signal", "over"))
        yield "of", metric.of and moved(metric.of)

    metrics = {name: each.model_copy(update=dict(of_metric(each))) for name, each in header.metrics.items()}
    plots = {title: [moved(signal) for signal in signals] for title, signals in header.plots.items()}
    return header.model_copy(update={"metrics": metrics, "plots": plots})
