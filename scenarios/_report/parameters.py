"""The values that acted in each variant."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

from ..._drawing.page import Section, Table
from ...fmu.units import DisplayUnit, display_unit
from ...models._acting import switched_in
from ..loading.controller import PythonController
from ..loading.scenario import Scenario
from ..loading.switches import _value
from ..loading.system import Component, End, System
from ..results import declared
from ..running.trace import Trace
from .readings import symbol

_MOST_LISTED = 12
"""Of a table's values."""


def parameters_section(scenario: Scenario, traces: Mapping[str, Trace] | None = None) -> Section:
    """`traces` give the values that outputs handed to parameters at the start."""
    systems = scenario.variants
    values: dict[tuple[str, str], dict[str, str]] = {}
    given = set()
    parts = [(variant, part) for variant, system in systems.items() for part in system.components.values()]
    set_anywhere = {f"{part.name}.{name}" for _, part in parts for name in part.values}
    for variant, part in parts:
        found = _values(part, systems[variant], (traces or {}).get(variant), set_anywhere)
        for name, unit, value, is_given in found:
            values.setdefault(key := (f"{part.name}.{name}", symbol(unit)), {})[variant] = value
            given |= {key} if is_given else set()
    differing: list[list[str]] = []
    alike: list[list[str]] = []
    defaults: list[list[str]] = []
    for label, by_variant in sorted(values.items()):
        if len(set(cells := [by_variant.get(variant, "") for variant in systems])) > 1:
            differing.append([*label, *cells])
        else:
            (alike if label in given else defaults).append([*label, cells[0]])
    header = ["parameter", "unit", "value"]
    blocks: list[str | Table | Section] = ["A value that a choice has switched off is left out."]
    blocks += [Table([*header[:2], *systems], differing, labels=2)] if differing else []
    blocks += [
        Section("Set by the scenario" + ", for all variants" * (len(systems) > 1), [Table(header, alike)]),
        Section("Left at their defaults", [Table(header, defaults)], folded=True),
    ]
    return Section("Parameters", blocks, folded=True)


def _at_start(source: End, system: System, trace: Trace | None) -> float | None:
    part = system.components[source.component]
    if source.signal.causality == "output":
        return float(trace[str(source)][0]) if trace and str(source) in trace and len(trace.time) else None
    return part.values.get(source.signal.name) if part.foreign else _value(part, source.signal.name)


def _text(component: Component, name: str, numbers: Sequence[float]) -> tuple[str, str]:
    """The unit that engineers read a variable in, and its value or its table's values in that unit."""
    variable, unit = declared(component).get(name), component.signals[name].unit or ""
    spec, shown = variable.spec if variable else None, DisplayUnit(unit, 1.0, 0.0)
    if spec and spec.display_unit:
        shown = display_unit(unit, spec.display_unit)
    items = spec.choices if spec else ()
    if component.signals[name].type == "Boolean":
        return "", ", ".join("true" if number else "false" for number in numbers)
    if len(numbers) > _MOST_LISTED:
        return (
            shown.name,
            f"{len(numbers)} values from {shown.show(min(numbers)):g} to {shown.show(max(numbers)):g}",
        )
    return shown.name, ", ".join(
        items[int(x) - 1] if items else f"{shown.show(x) + 0.0:.7g}" for x in numbers
    )


def _values(
    component: Component, system: System, trace: Trace | None, set_anywhere: Collection[str]
) -> Iterator[tuple[str, str, str, bool]]:
    """Each value's name, unit and text, and whether the scenario gave it."""
    foreign = component.foreign
    yield "model", "", component.model + (f", GUID {foreign.guid}" if foreign and foreign.guid else ""), True
    if isinstance(foreign, PythonController):
        yield "sample_time", "s", f"{foreign.own_step:g}", True
        yield from ((name, "", str(value), True) for name, value in foreign.arguments.items())
    for name, series in component.recorded.items():
        yield name, component.signals[name].unit or "", series.description or series.source, True
    yield from ((name, "", text, True) for name, text in component.texts.items())

    links = [
        link for link in system.connections if link.at_start_only and link.target.component == component.name
    ]
    left_out = {link.target.signal.name for link in links}
    for each in () if foreign else switched_in(component.definition):
        if not each.acts(partial(_value, component)):
            left_out |= {name.partition("[")[0] for name in each.variables}
    for link in links:
        value = _at_start(link.source, system, trace)
        unit, text = _text(component, link.target.signal.name, [] if value is None else [value])
        yield f"{link.target.signal.name} from {link.source}", unit, text or "its start value", True

    specs = {name: variable.spec for name, variable in declared(component).items()}
    parameters = [signal.name for signal in component.having("parameter")]
    # An open input counts too, if another variant sets it.
    fed = {str(link.target) for link in system.connections}
    parameters += [
        signal.name
        for signal in component.having("input")
        if (key := f"{component.name}.{signal.name}") in set_anywhere and key not in fed
        if signal.name not in component.recorded
    ]
    # The items of tables are thousands, and mostly unused.
    defaults = {name: specs[name].default for name in parameters if name in specs and "[" not in name}
    arrays: dict[str, dict[str, float]] = {}
    for name, value in (defaults | component.values).items():
        if f"{name.removesuffix('_count')}[1]" not in specs:
            arrays.setdefault(name if foreign else name.partition("[")[0], {})[name] = value
    for name, cells in arrays.items():
        if name not in left_out:
            first, is_whole = next(iter(cells)), all(f"{name}[{i + 1}]" in cells for i in range(len(cells)))
            for label, numbers in (
                [(name, cells)] if is_whole else ((key, {key: x}) for key, x in cells.items())
            ):
                yield label, *_text(component, first, list(numbers.values())), first in component.values
