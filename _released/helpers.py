"""Single functions and constants that nothing in the product uses any longer."""

from collections.abc import Iterator, Mapping

from .._settings.oversights import doubts
from ..models._origins import model_of
from ..models.hypoid.gear_set import _HOTTEST_OIL

HOTTEST_OIL = _HOTTEST_OIL


def oil_unlike_air(model: str, values: Mapping[str, float], prefix: str = "") -> Iterator[str]:
    """Oil whose start is left at its default, in air that is set to another temperature."""
    return (each for each in doubts(model_of(model), values, prefix) if "the oil starts at" in each)


RIGID = 1e12
"""In kg.m2: the output shaft, as the clutch of `Powertrain` once took it."""
