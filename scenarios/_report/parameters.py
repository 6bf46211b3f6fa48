"""The values that acted in each variant."""

from collections.abc import Iterator, Mapping, Sequence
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
    for variant, system in systems.items():
        for component in system.components.values():
            for name, unit, value, is_given in _values(component, system, (traces or {}).get(variant)):
                values.setdefault(key := (f"{component.name}.{name}", symbol(unit)), {})[variant] = value
                given |= {key} if is_given else set()
    own, shared = [], []
    for label, by_variant in sorted(values.items()):
        cells = [by_variant.get(variant, "") for variant in systems]
        if label in given or len(set(cells)) > 1:
            own.append([*label, *cells])
        else:
            shared.append([*label, cells[0]])
    caption = "A value that a choice has switched off is left out."
    defaults = Section(
        "Defaults that all share", [Table(["parameter", "unit", "value"], shared)], folded=True
    )
    return Section(
        "Parameters", [Table(["parameter", "unit", *systems], own, caption, 2), defaults], folded=True
    )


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
    component: Component, system: System, trace: Trace | None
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
    parameters = (signal.name for signal in component.having("parameter"))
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
