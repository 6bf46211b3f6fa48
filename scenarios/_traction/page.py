"""The sections of `traction`'s report."""

from collections.abc import Mapping, Sequence

from ..._drawing.chart import Chart
from ..._drawing.page import Charts, Comparison, Picture, Section, Table
from ..._drawing.plots import figure_of
from .._report.about import diagram_sections
from .._report.parameters import parameters_section
from ..loading.scenario import Scenario
from .bench import bench_of

_MEANING = (
    "The pull is the greatest steady force on the level, and the grade is the steepest that the vehicle "
    "starts on, as rise over run. Both are what the grip allows, if the engine is strong enough. Where it is "
    "not, the table also has them with the vehicle's own engine."
)


def own_road(table: Table) -> Section:
    """`table` has a row for each variant: its name, its figures and its limit."""
    names = [str(row[0]) for row in table.rows]
    figures = {table.header[i]: {str(row[0]): float(row[i]) for row in table.rows} for i in (1, 2)}
    return Section("On its own road", [Comparison(figures if names[1:] else {}, names), table, _MEANING])


def curves(title: str, charts: Sequence[Chart], remarks: Mapping[str, str], moment: str) -> Charts:
    picture = Picture.of(figure_of(title, charts, remarks), "A colour is a variant.")
    return Charts(picture, charts, list(remarks), moment)


def what_was_tested(scenario: Scenario) -> list[Section]:
    """The scenario as the test has it: held still on the level, with the wheels straight and a full pedal."""
    on_bench = {name: bench_of(system).system for name, system in scenario.variants.items()}
    tested = Scenario(scenario.name, scenario.header, on_bench, scenario.settings)
    return [*diagram_sections(tested), parameters_section(tested)]
