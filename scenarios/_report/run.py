"""A run's report: its variants side by side."""

from collections import Counter
from collections.abc import Iterator

from ..._drawing.page import Charts, Diagram, Page, Picture, Section, Table
from ...fmu._diagram import CAPTION, diagram_svg
from ...fmu.units import DisplayUnit, display_unit
from ..judging._judged import JudgedRun
from ..loading.controller import PythonController
from ..loading.scenario import Scenario
from ..loading.system import Component
from ..results import declared, figure_units, figures, stored_settings
from .energy import energy_section
from .phases import phase_sections
from .readings import metric_reading, symbol
from .result import findings, readings
from .signals import run_charts, spare_charts

PLOT_CAPTION = (
    "A colour is a variant, and a kind of dash is a signal. A differential slips on its thin bias lines and "
    "sticks between them; preload takes it outside. A rectangle joins the car's wheels at the end."
)


def run_page(result: JudgedRun, plot: Picture) -> Page:
    """`plot` is the run's picture, which takes too long to draw twice."""
    outcomes, words = result.outcomes, Counter(variant.verdict.word for variant in result.variants.values())
    by_weight = sorted(findings(result), key=lambda found: found[0] == "warning")
    listed = [f"{kind.capitalize()}: {text}" for kind, text in by_weight]
    verdict = ", ".join(f"{count} of {len(result.variants)} variants {word}" for word, count in words.items())
    if outcomes:
        verdict += f", and {sum(outcome.met for outcome in outcomes)} of {len(outcomes)} expectations are met"
    sections = run_sections(result, plot, every_signal=True)
    return Page(result.scenario.name, result.passed, f"{verdict}.", listed, sections, provenance(result))


def provenance(result: JudgedRun) -> dict[str, str]:
    scenario = result.scenario
    return {
        "scenario": scenario.name,
        "run": f"{scenario.header.stop_time:g} s in steps of {scenario.header.step * 1e3:g} ms",
        "flavour": str(result.flavour),
    } | {f"--set {key}": str(value) for key, value in stored_settings(scenario).items()}


def run_sections(result: JudgedRun, plot: Picture, every_signal: bool = False) -> list[Section]:
    offered = [*run_charts(result), *(spare_charts(result) if every_signal else ())]
    in_si = Section("In SI, as summary.json has them", [_metrics(result, in_si=True)], folded=True)
    blocks: list[str | Table | Charts | Section] = [_metrics(result), in_si, *readings(result)]
    blocks += [Charts(plot, offered, list(result.variants))] if offered else []
    sections = [Section("Variants", [*filter(None, [result.scenario.header.description]), *blocks])]
    if result.outcomes:
        rows: list[list[str | bool]] = [[o.name, o.variant, o.met, o.message] for o in result.outcomes]
        sections.append(Section("Expectations", [Table(["expectation", "variant", "met", "found"], rows)]))
    sections += _diagrams(result.scenario)
    return [*sections, *phase_sections(result), energy_section(result), parameters_section(result.scenario)]


def _diagrams(scenario: Scenario) -> list[Section]:
    """One for each driveline file."""
    components = (each for system in scenario.variants.values() for each in system.components.values())
    files = dict.fromkeys((each.name, each.model, each.structure) for each in components if each.structure)
    drawn = [Diagram(diagram_svg(parts), f"{name}, from {file}. {CAPTION}") for name, file, parts in files]
    return [Section("Parts and shafts", drawn)] if drawn else []


def _metrics(result: JudgedRun, in_si: bool = False) -> Table:
    columns = [figures(variant) for variant in result.variants.values()]
    rows: list[list[str | float]] = []
    for name, unit in figure_units(result).items():
        if values := [column[name] for column in columns if name in column]:
            stored = DisplayUnit("" if unit == "1" else unit, 1.0, 0.0)
            shown = stored if in_si else metric_reading(result.scenario, name, unit, values)
            rows.append([name, shown.name, *(shown.show(c[name]) if name in c else "" for c in columns)])
    rows.append(["verdict", "", *(variant.verdict.word for variant in result.variants.values())])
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
        label = [name, symbol(unit)]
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
    yield "model", "", component.model + (f", GUID {foreign.guid}" if foreign and foreign.guid else ""), True
    if isinstance(foreign, PythonController):
        yield "sample_time", "s", f"{foreign.own_step:g}", True
        yield from ((name, "", str(value), True) for name, value in foreign.arguments.items())
    for name, series in component.recorded.items():
        yield name, component.signals[name].unit or "", series.description or series.source, True
    yield from ((name, "", text, True) for name, text in component.texts.items())
    specs = {name: variable.spec for name, variable in declared(component).items()}
    parameters = (signal.name for signal in component.having("parameter"))
    # The items of tables are thousands, and mostly unused.
    defaults = {name: specs[name].default for name in parameters if name in specs and "[" not in name}
    for name, value in (defaults | component.values).items():
        spec, unit = specs.get(name), component.signals[name].unit or ""
        if spec and spec.display_unit:
            value, unit = display_unit(unit, spec.display_unit).show(value), spec.display_unit
        text = spec.choices[int(value) - 1] if spec and spec.choices else f"{value:.10g}"
        yield name, unit, text, name in component.values
