"""Single functions and constants that nothing in the product uses any longer."""

from collections.abc import Iterator, Mapping

from .._drawing.chart import Values
from .._settings.oversights import doubts
from ..models._origins import model_of
from ..models.hypoid.gear_set import _HOTTEST_OIL
from ..scenarios._report.signals import history
from ..scenarios.judging._judged import JudgedRun

HOTTEST_OIL = _HOTTEST_OIL


def oil_unlike_air(model: str, values: Mapping[str, float], prefix: str = "") -> Iterator[str]:
    """Oil whose start is left at its default, in air that is set to another temperature."""
    return (each for each in doubts(model_of(model), values, prefix) if "the oil starts at" in each)


RIGID = 1e12
"""In kg.m2: the output shaft, as the clutch of `Powertrain` once took it."""


def histories(result: JudgedRun, signal: str) -> dict[str, tuple[Values, str]]:
    """For each variant that has the signal."""
    systems = result.scenario.variants
    found = {name: history(systems[name], variant.trace, signal) for name, variant in result.variants.items()}
    return {name: each for name, each in found.items() if each}
