"""How far each signal may be from its baseline: the defaults, and a scenario's own."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from ...files.errors import InputError, _errors_at, unknown_name
from ...files.quantities import to_si
from ..loading.scenario import Scenario
from ..loading.schema import Header, Tolerance
from ..loading.system import System

Values = NDArray[np.float64]

RELATIVE = 0.01
"""Of a signal's range: a fifth of the 5 % error in a speed that must not pass."""
LEAST_RANGE = 0.1
"""Of a signal's peak. A nearly constant signal has no range to measure against."""
ROWS = 2
"""The tolerance in time. A last-bit difference can move an event to the next row; the other is margin."""
NOISE = {"1": 1e-10, "m": 1e-9, "Pa": 1e3}
OTHER_NOISE = 1e-6
"""By unit: what counts as zero. Used life and film thickness are small in earnest, and contact stress is the
root of a torque, which magnifies its rounding."""


@dataclass(frozen=True)
class Allowance:
    """One signal's tolerances, in SI."""

    absolute: float
    relative: float
    time: float
    ignore: bool = False
    boolean: bool = False

    def around(self, baseline: Values) -> float:
        """Half the height of the tube."""
        size = max(np.ptp(baseline), LEAST_RANGE * np.abs(baseline).max())
        return max(self.absolute, self.relative * float(size))


def _matches(pattern: str, signal: str) -> bool:
    # Only * is special, as brackets are common in the names of users' FMUs.
    return fnmatchcase(signal.lower(), re.sub(r"[\[?]", r"[\g<0>]", pattern.lower()))


def allowances(header: Header, system: System) -> dict[str, Allowance]:
    """For every signal of a variant. A later entry of `[tolerances]` overrides an earlier one."""
    time = ROWS * header.step * max(1, round(header.output_interval / header.step))
    booleans = {str(end) for end in system.outputs() if end.signal.type == "Boolean"}
    found = {}
    for signal, unit in system.units().items():
        found[signal] = Allowance(NOISE.get(unit, OTHER_NOISE), RELATIVE, time, boolean=signal in booleans)
        for pattern, entry in header.tolerances.items():
            if _matches(pattern, signal):
                with _errors_at(f"tolerances.{pattern}.absolute, for {signal}"):
                    found[signal] = _overridden(found[signal], entry, unit)
    return found


def _overridden(allowance: Allowance, entry: Tolerance, unit: str) -> Allowance:
    if entry.absolute is not None:
        # A difference has no offset: "2 degC" is 2 K.
        zero = re.sub(r"^\s*[-+]?[\d.,]+([eE][-+]?\d+)?", "0", str(entry.absolute))
        absolute = to_si(entry.absolute, unit or "1") - to_si(zero, unit or "1")
        if absolute <= 0:
            raise InputError(f"it must be above 0, not {entry.absolute!r}")
        allowance = replace(allowance, absolute=absolute, relative=0.0)
    given = entry.model_dump(exclude={"absolute"}, exclude_none=True)
    return replace(allowance, **given)


def selects_variants(settings: Iterable[str]) -> bool:
    """Whether settings narrow a scenario to some of its variants, as `--variant` does."""
    return any(key.lower() == "select" for key in settings)


def check_tolerances(scenario: Scenario) -> None:
    """Refuse an entry that fits no signal, or has the wrong unit."""
    signals = {name for system in scenario.variants.values() for name in allowances(scenario.header, system)}
    if selects_variants(scenario.settings):  # an entry may then be meant for another
        return
    for pattern in scenario.header.tolerances:
        if not any(_matches(pattern, signal) for signal in signals):
            raise InputError(f"tolerances: {unknown_name('signal', pattern, signals)}")
