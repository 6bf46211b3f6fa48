"""A run's report: its variants side by side."""

from collections import Counter
from collections.abc import Iterator

from ...models.catalogue import MODELS
from ...models.variables import variables_of
from ...scenarios.loading.scenario import Scenario
from ...scenarios.loading.system import Component
from ...scenarios.results import figure_units, figures, verdict_word
from ...scenarios.runner import Result
from .energy import energy_section
from .page import Page, Picture, Section, Table
from .phases import phase_sections
from .result import findings

PLOT_CAPTION = "Each variant's signals over time, on shared scales."


def run_page(result: Result, plot: Picture) -> Page:
    """`plot` is the run's picture, which takes too long to draw twice."""
    outcomes, words = result.outcomes, Counter(verdict_word(result, name) for name in result.variants)
    by_weight = sorted(findings(result), key=lambda found: found[0] == "warning")
    listed = [f"{kind.capitalize()}: {text}" for kind, text in by_weight]
    verdict = ", ".join(f"{count} of {len(result.variants)} variants {word}" for word, count in words.items())
    if outcomes:
        verdict += f", and {sum(outcome.met for outcome in outcomes)} of {len(outcomes)} expectations are met"
    sections = run_sections(result, plot)
    return Page(result.scenario.name, result.passed, f"{verdict}.", listed, sections, provenance(result))


def provenance(result: Result) -> dict[str, str]:
    scenario = result.scenario
    return {
        "scenario": scenario.name,
        "run": f"{scenario.header.stop_time:g} s in steps of {scenario.header.step * 1e3:g} ms",
        "flavour": str(result.flavour),
    } | {f"--set {key}": str(value) for key, value in scenario.settings.items()}


def run_sections(result: Result, plot: Picture) -> list[Section]:
    description = result.scenario.header.description
    sections = [Section("Variants", [*filter(None, [description]), _metrics(result), plot])]
    if result.outcomes:
        rows: list[list[str | bool]] = [[o.name, o.variant, o.met, o.message] for o in result.outcomes]
        sections.append(Section("Expectations", [Table(["expectation", "variant", "met", "found"], rows)]))
    return [*sections, *phase_sections(result), energy_section(result), parameters_section(result.scenario)]


def _metrics(result: Result) -> Table:
    columns = [figures(variant) for variant in result.variants.values()]
    rows: list[list[str | float]] = [
        [name, "" if unit == "1" else unit, *(column.get(name, "") for column in columns)]
        for name, unit in figure_units(result).items()
        if any(name in column for column in columns)
    ]
    rows.append(["verdict", "", *(verdict_word(result, name) for name in result.variants)])
    return Table(["metric", "unit", *result.variants], rows)


def parameters_section(scenario: Scenario) -> Section:
    systems = scenario.variants
    values: dict[tuple[str, str], dict[str, str]] = {}
    given = set()
    for variant, system in systems.items():
        for component in system.components.values():
            for name, unit, value, is_given in _values(component):
                values.setdefault(key := (f"{component.name}.{name}", unit), {})[variant] = value
                given |= {key} if is_given else set()
        for link in system.connections:
            if link.at_start_only:
                given.add(key := (str(link.target), link.target.signal.unit or ""))
                values.setdefault(key, {})[variant] = f"from {link.source}"
    own, shared = [], []
    for (name, unit), by_variant in sorted(values.items()):
        cells = [by_variant.get(variant, "") for variant in systems]
        label = [name, "" if unit == "1" else unit]
        if (name, unit) in given or len(set(cells)) > 1:
            own.append([*label, *cells])
        else:
            shared.append([*label, cells[0]])
    defaults = Section(
        "Defaults that all share", [Table(["parameter", "unit", "value"], shared)], folded=True
    )
    return Section("Parameters", [Table(["parameter", "unit", *systems], own), defaults], folded=True)


def _values(component: Component) -> Iterator[tuple[str, str, str, bool]]:
    """Each value's name, unit and text, and whether the scenario gave it."""
    foreign = component.foreign
    yield "model", "", f"{foreign.file_name}, GUID {foreign.guid}" if foreign else component.model, True
    for name, series in component.recorded.items():
        yield name, component.signals[name].unit or "", series.source, True
    record: type | None = None if foreign else MODELS[component.model].parameters
    variables = variables_of(record) if record else ()
    specs = {variable.name: variable.spec for variable in variables}
    # The items of tables are thousands, and mostly unused.
    defaults = {name: spec.default for name, spec in specs.items() if "[" not in name}
    for name, value in (defaults | component.values).items():
        choices = specs[name].choices if name in specs else ()
        text = choices[int(value) - 1] if choices else f"{value:.10g}"
        yield name, component.signals[name].unit or "", text, name in component.values
