"""Components with a step of their own: a user's FMU that takes one size only, and a controller."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...files.errors import InputError
from ..loading.controller import PythonController
from ..loading.system import Component, System

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Pace:
    """Once in `every` steps of the master, the component takes `parts` steps of `size`."""

    size: float
    every: int = 1
    parts: int = 1


def _own_step(component: Component, usual: float) -> float | None:
    """An FMU that states no size is known to take the scenario's, `usual`."""
    fmu = component.foreign
    return fmu.own_step or usual if fmu and fmu.fixed_step else None


def _times(long: float, short: float) -> int | None:
    count = round(long / short)
    return count if count and abs(long / short - count) < _ROUNDING * count else None


def pace_of(component: Component, step: float, usual: float) -> Pace:
    if (own := _own_step(component, usual)) is None:
        return Pace(step)
    if every := _times(own, step):
        return Pace(own, every=every)
    if isinstance(component.foreign, PythonController):
        raise InputError(f"{component.name}.sample_time = {own:g} s must be a multiple of step = {step:g} s")
    if parts := _times(step, own):
        return Pace(own, parts=parts)
    raise InputError(
        f"{component.name} takes steps of {own:g} s only, "
        f"so step = {step:g} s must be a multiple or a divisor of that"
    )


def can_check_at(system: System, step: float, usual: float) -> bool:
    """Whether a run at this step tells of the error at the usual one.

    It does not where an FMU, which had kept up with the master, would stay at a longer step.
    """
    for component in system.components.values():
        if component.foreign and component.foreign.fixed_step:
            try:
                pace = pace_of(component, step, usual)
            except InputError:
                return False
            kept_up = pace_of(component, usual, usual).every == 1
            if kept_up and pace.every > 1 and not isinstance(component.foreign, PythonController):
                return False
    return True


def slower_fmus(system: System, step: float) -> Iterator[str]:
    """A warning for each FMU that is not called at every step."""
    for component in system.components.values():
        pace = pace_of(component, step, step)
        if pace.every > 1 and not isinstance(component.foreign, PythonController):
            yield (
                f"{component.name} takes steps of {pace.size:g} s only, so it exchanges values once in "
                f"{pace.every} steps; the convergence check does not cover that delay"
            )
