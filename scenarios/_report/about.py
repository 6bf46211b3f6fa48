"""What any report says of its scenario."""

from ..._drawing.page import Diagram, Section
from ...fmu._diagram import CAPTION, diagram_svg
from ..loading.scenario import Scenario
from ..results import stored_settings


def settings_of(scenario: Scenario) -> dict[str, str]:
    return {f"--set {key}": str(value) for key, value in stored_settings(scenario).items()}


def diagram_sections(scenario: Scenario) -> list[Section]:
    """One section with a diagram for each driveline file, or none."""
    components = (each for system in scenario.variants.values() for each in system.components.values())
    files = dict.fromkeys((each.name, each.model, each.structure) for each in components if each.structure)
    drawn = [Diagram(diagram_svg(parts), f"{name}, from {file}. {CAPTION}") for name, file, parts in files]
    return [Section("Parts and shafts", drawn)] if drawn else []
