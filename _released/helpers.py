"""Single functions and constants that nothing in the product uses any longer."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from .._drawing.chart import Values
from .._settings.oversights import doubts
from ..files.sheets import Sheet
from ..models._origins import model_of
from ..models.car.tyre import Tyre
from ..models.car.wheel import Contact, Heat, WheelInputs, WheelOutputs, Wheels, WheelState, advance_wheels
from ..models.contract import Step
from ..models.differentials.mechanism import Balance, Sides, _loads
from ..models.hypoid.gear_set import _HOTTEST_OIL
from ..models.ops import Real
from ..scenarios._report.signals import history
from ..scenarios.judging._judged import JudgedRun
from ..scenarios.loading.system import Component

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


def advance_wheel(
    p: Wheels, tyre: Tyre, state: WheelState, inputs: WheelInputs, contact: Contact, step: Step
) -> tuple[WheelState, WheelOutputs, Heat]:
    (after,), (seen,), (heat,) = advance_wheels(p, [tyre], [state], [inputs], [contact], step)
    return after, seen, heat


def recorded_inputs(components: Iterable[Component]) -> list[str]:
    return [f"{component.name}.{name}" for component in components for name in component.recorded]


REVERSING_SPEED = 2.0
"""In m/s. Faster than this, a car reverses and does not merely roll back."""


def require(sheet: Sheet, name: str, holds: NDArray[np.bool_], cause: str) -> None:
    sheet.require(name, holds, cause)


def held(sides: Sides, left_load: Real, right_load: Real, acceleration: Real) -> Balance:
    """The case's acceleration is given."""
    case_load, slip_load = _loads(sides, left_load, right_load)
    inertia = 1.0 / sides.through
    return Balance(sides, case_load, slip_load, (acceleration + case_load) * inertia, -sides.cross * inertia)
