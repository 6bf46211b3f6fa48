"""Loading a scenario: from its layers to one checked system for each variant."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, compress
from pathlib import Path
from typing import Any

from ...files.errors import InputError, unknown_name
from ...models.differentials.kinds import KINDS
from ._layouts import Choice, chosen, with_signals_of
from ._memory import Memory
from .components import Setting, _chosen_model, keys_of, kind_prefix, last, offered_keys
from .controller import add_controllers, is_controller
from .criteria import check_expectations, check_metrics, missing_signals
from .foreign import foreign_component
from .layers import (
    BUILT_IN,
    RESERVED,
    Layer,
    _layout,
    locate,
    names_in,
    read_layers,
    settings_layer,
)
from .schema import MOST_COMPONENTS, MOST_VARIANTS, Header
from .switches import _missed_wheels, idle_parameters
from .system import Component, System

ONLY_VARIANT = "default"
"""The name under which a scenario with no variants runs."""
_ROUNDING = 1e-9
_COMPONENT_NAME = re.compile(r"[a-z][a-z0-9_]{0,63}")


@dataclass(frozen=True)
class Scenario:
    """All that a run needs. It refers to no file, so it can be sent to another machine."""

    name: str
    header: Header
    variants: dict[str, System]
    settings: dict[str, Any]
    """What was set on top of the file."""


def built_in_scenarios() -> dict[str, str]:
    """Each one's name, and what it teaches."""
    return {name: read_layers(locate(name))[-1].header["description"] for name in names_in(BUILT_IN)}


def load_scenario(scenario: str | Path, settings: Mapping[str, Any] | None = None) -> Scenario:
    """A built-in scenario by its name, or a TOML file. `settings` are dotted keys, as `--set` takes them."""
    path = locate(scenario)
    layers = read_layers(path)
    try:
        return _resolve(path.stem, layers, dict(settings or {}))
    except InputError as error:
        raise InputError(f"{path.stem if path.parent == BUILT_IN else path}: {error}") from None


class Source:
    """A scenario's files and the settings on top of them, from which each variant can be loaded alone."""

    def __init__(
        self, files: Sequence[Layer], settings: Mapping[str, Any], memory: Memory | None = None
    ) -> None:
        self._memory = memory or Memory()
        self.variants = list({name: None for layer in files for name in layer.variants}) or [ONLY_VARIANT]
        if len(self.variants) > MOST_VARIANTS:
            raise InputError(f"{len(self.variants)} variants are above the limit of {MOST_VARIANTS}")
        for earlier, later in combinations(files, 2):
            for name in later.variants.keys() - earlier.variants.keys():
                if alike := [old for old in earlier.variants if old.lower() == name.lower()]:
                    raise InputError(
                        f"the new variant {name!r} differs from {alike[0]!r} in letter case alone"
                    )
        self._layers = [*files, settings_layer(settings, self.variants)]
        self.header = self._memory.header([layer.header for layer in self._layers])
        self.header = with_signals_of(self.header, [chosen(*self._stack(name)) for name in self.variants])
        for selected in self.header.select:
            if selected not in self.variants:
                raise InputError(f"select: {unknown_name('variant', selected, self.variants)}")

    def _stack(self, variant: str) -> tuple[list[Layer], list[bool]]:
        """Its layers, and for each whether it is the variant's own."""
        pairs = ((layer, layer.variants.get(variant)) for layer in self._layers)
        found = [(layer, bool(i)) for pair in pairs for i, layer in enumerate(pair) if layer]
        return [layer for layer, _ in found], [is_own for _, is_own in found]

    def load(self, variant: str) -> tuple[System, list[str]]:
        """A variant's system, and the shared keys that it has no place for."""
        stack, are_own = self._stack(variant)
        choice = chosen(stack, are_own)
        stack, notes = choice.carried_over(stack)
        with choice.explained():
            system, unfit = _system(choice, stack, list(compress(stack, are_own)), self._memory)
        system.warnings += notes
        _check_recordings(system, self.header.stop_time)
        return system, unfit


def _resolve(name: str, files: list[Layer], settings: dict[str, Any]) -> Scenario:
    source = Source(files, settings)
    header, loaded = source.header, {}

    def load(variants: Sequence[str]) -> dict[str, System]:
        for variant in variants:
            try:
                loaded[variant] = source.load(variant)
            except InputError as error:
                where = f"variant {variant}: " if len(source.variants) > 1 else ""
                raise InputError(f"{where}{error}") from None
        return {variant: system for variant, (system, _) in loaded.items()}

    def idle_keys() -> list[str]:
        first, *others = (unfit for _, unfit in loaded.values())
        return [key for key in first if all(key in unfit for unfit in others)]

    # A shared key, metric or plot goes to the variants that have it. One that none has is a mistake.
    systems = known = load(header.select or source.variants)
    idle = idle_keys()
    if idle or missing_signals(header, systems):
        known = load([variant for variant in source.variants if variant not in systems])
    choice = chosen(*source._stack(source.variants[0]))
    if choice.written_for:
        header = _without_missing_plots(header, known)
    with choice.explained():
        if unknown := idle_keys():
            raise _unknown_key(unknown[0], list(known.values()))
        check_metrics(header, known)
    check_expectations(header, source.variants, known)
    unused = [f"{key} changes nothing in the variants that are run" for key in settings if key in idle]
    next(iter(systems.values())).warnings += [*unused, *idle_parameters(systems)]
    return Scenario(name, header, systems, settings)


def _without_missing_plots(header: Header, systems: Mapping[str, System]) -> Header:
    """A plot is no reason to refuse another vehicle or driveline."""
    lost = [signal for where, signal in missing_signals(header, systems) if where.startswith("plots.")]
    next(iter(systems.values())).warnings += [
        f"{name} is not plotted: these layouts lack it" for name in lost
    ]
    kept = {title: [name for name in names if name not in lost] for title, names in header.plots.items()}
    return header.model_copy(update={"plots": {title: names for title, names in kept.items() if names}})


def _system(
    choice: Choice, stack: Sequence[Layer], own: Sequence[Layer], memory: Memory
) -> tuple[System, list[str]]:
    layout = choice.layers()
    layers = [*layout, *stack]
    by_component: dict[str, list[Setting]] = {}
    for number, layer in enumerate(layers):
        for name, keys in layer.components.items():
            by_component.setdefault(name, []).extend(
                Setting(k, v, layer.folder, number) for k, v in keys.items()
            )
    if len(by_component) > MOST_COMPONENTS:
        raise InputError(f"{len(by_component)} components are above the limit of {MOST_COMPONENTS}")

    system = System({})
    unfit: list[tuple[str, Setting]] = []
    controllers = {name: settings for name, settings in by_component.items() if is_controller(settings)}
    for name, settings in by_component.items():
        model, fmu = _chosen_model(settings), last(settings, "fmu")
        if (model or fmu or name in controllers) and not _COMPONENT_NAME.fullmatch(name):
            raise InputError(f"the component {name[:80]!r} needs a name of letters, digits and underscores")
        if name in controllers:
            continue
        if fmu and (not model or fmu.layer >= model.layer):
            if dropped := [s.key for s in settings if len(layout) <= s.layer < fmu.layer]:
                keys_dropped = ", ".join(dict.fromkeys(dropped))
                system.warnings.append(f"{name} is replaced by an FMU, which does not get {keys_dropped}")
            system.components[name], settings = foreign_component(name, settings, system.warnings)
        elif model:
            mine = [setting for setting in settings if not fmu or setting.layer > fmu.layer]
            system.components[name], settings = memory.own_component(name, mine, system.warnings)
            last_layers = {setting.key.lower(): setting.layer for setting in mine}
            system.components[name].preset = frozenset(k for k, n in last_layers.items() if n < len(layout))
            system.warnings += _missed_wheels(system.components[name], last_layers)
        unfit += [(f"{name}.{setting.key}", setting) for setting in settings if setting.layer >= len(layout)]
    if not system.components:
        raise InputError("there are no components: name a layout, or give a table a model or an fmu")
    for key, setting in unfit:
        if any(layers[setting.layer] is layer for layer in own):
            raise _unknown_key(key, [system])

    def connections(of: Sequence[Layer]) -> dict[str, Any]:
        return {target: source for layer in of for target, source in layer.connections.items()}

    memory.wire(system, connections(layout), connections(stack) | add_controllers(system, controllers))
    system.warnings += _idle_layouts(choice.names, system)
    return system, [key for key, _ in unfit]


def _idle_layouts(names: Sequence[str], system: System) -> Iterator[str]:
    """An added layout that finds none of the keys through which it acts."""

    def exists(target: str) -> bool:
        owner, _, key = target.lower().partition(".")
        part = system.components.get(owner)
        return part is not None and bool(part.foreign or key in keys_of(part.definition))

    for name in names:
        added, *extended = _layout(name)
        own = [part for part, keys in added.components.items() if "model" in keys]
        set_keys = (f"{part}.{key}" for part, keys in added.components.items() for key in keys)
        targets = [key for key in (*set_keys, *added.connections) if key.partition(".")[0] not in own]
        if not extended and targets and not any(map(exists, targets)):
            yield f"the layout {name} changes nothing, since there is no {' or '.join(targets[:2])}"


def _unknown_key(key: str, systems: Sequence[System]) -> InputError:
    owner = key.partition(".")[0]
    components = [component for system in systems for component in system.components.values()]
    if named := [component for component in components if component.name == owner]:
        if hint := _of_an_axle(key, named, components):
            return InputError(f"unknown key {key[:200]!r}: {hint}")
        return unknown_name("key", key, {offer for component in named for offer in offered_keys(component)})
    error = unknown_name(
        "component or table", owner, [*(component.name for component in components), *RESERVED]
    )
    return InputError(f"{key}: {error} A new component needs the key model, fmu or python")


def _of_an_axle(key: str, named: Sequence[Component], components: Sequence[Component]) -> str | None:
    """Advice for a key of `Axle` that is given to a differential's own FMU."""
    owner, _, name = key.partition(".")
    if name.lower() not in keys_of("Axle") or not all(kind_prefix(each.model) for each in named):
        return None
    if any(name.lower() in map(str.lower, offered_keys(each)) for each in components):
        return f"{owner} is a differential alone, with its final drive beside it; did you mean {name!r}?"
    if name.lower().partition(".")[0] in {kind.key for kind in KINDS}:
        return None
    return f"{owner} is a differential alone. That is a key of Axle, which the layout rear-axle has"


def _check_recordings(system: System, stop_time: float) -> None:
    for component in system.components.values():
        for series in component.recorded.values():
            system.warnings += [note for note in series.notes if note not in system.warnings]
            if series.time[-1] < stop_time * (1 - _ROUNDING) and not series.holds_ends:
                covered = f"{series.time[0]:g} to {series.time[-1]:g} s"
                raise InputError(f"{series.source} covers {covered}, but the run needs 0 to {stop_time:g} s")
