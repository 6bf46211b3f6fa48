"""From a case's values to the system of each variant, and to the columns that name the case."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..._settings.settings import value_for
from ...files.errors import InputError
from ...files.quantities import to_si
from ...models.variables import Variable
from ..loading._arguments import quantity_in
from ..loading._memory import Memory
from ..loading.components import kind_prefix
from ..loading.controller import PythonController
from ..loading.foreign import find_signal
from ..loading.layers import locate, read_layers
from ..loading.scenario import Scenario, Source, load_scenario
from ..loading.schema import Header
from ..loading.system import System, declared_variables
from .cases import Case

MOST_TRIALS = 40
"""Cases that are tried before the sweep is refused as a whole."""
_TIMES = ("stop_time", "step", "output_interval")


@dataclass(frozen=True)
class Column:
    """A varied key, as the table shows it."""

    key: str
    unit: str | None = None
    """SI. None for a key that takes names, files or lists."""
    variable: Variable | None = None

    def cell(self, given: Any) -> float | str:
        """A quantity in SI, even out of its range. Anything else stays text."""
        try:
            if self.variable and self.unit:
                spec = replace(self.variable.spec, low=-math.inf, high=math.inf)
                return value_for(replace(self.variable, spec=spec), given)
            if isinstance(given, str | int | float) and self.unit:
                return to_si(given, self.unit)
        except InputError:
            pass
        return given if isinstance(given, int | float) else str(given)


class Loader:
    """Refuses a sweep that no case can get through, such as one with a mistyped key."""

    def __init__(self, scenario: str | Path, settings: Mapping[str, Any], cases: Sequence[Case]) -> None:
        _check_keys(list(cases[0]), settings)
        self._settings, self._files = dict(settings), read_layers(locate(scenario))
        self._memories: defaultdict[str, Memory] = defaultdict(Memory)
        case, self.example = _first_valid(scenario, self._settings, cases)
        """One case that loads in every variant."""
        self.example_case = cases.index(case) + 1
        source = Source(self._files, self._settings | case)
        unfit = [{key.lower() for key in source.load(name)[1]} for name in self.example.variants]
        for key in case:
            if all(key.lower() in keys for keys in unfit):
                raise InputError(f"{key} changes nothing in the variants {', '.join(self.example.variants)}")
        self.columns = [_column(key, self.example) for key in case]
        self.warnings = self._warnings_of_all(scenario, cases)
        """Those that `run` would give on loading, whichever case it were given."""

    def _warnings_of_all(self, scenario: str | Path, cases: Sequence[Case]) -> list[str]:
        # A varied choice can switch on a parameter that is idle in the example. A varied quantity cannot.
        choices = [column.key for column in self.columns if column.unit is None]
        alike: dict[tuple[str, ...], list[Case]] = {}
        for case in cases:
            alike.setdefault(tuple(str(case[key]) for key in choices), []).append(case)
        common = _warnings(self.example)
        for group in alike.values():
            if common and choices:
                with suppress(InputError):  # the rows will tell of it
                    found = _warnings(_first_valid(scenario, self._settings, group)[1])
                    common = [warning for warning in common if warning in found]
        return common

    def load(self, case: Case, variant: str) -> tuple[Header, System]:
        """One variant alone, so that a value that is bad in another does not fail it."""
        source = Source(self._files, self._settings | case, self._memories[variant])
        return source.header, source.load(variant)[0]


def _warnings(scenario: Scenario) -> list[str]:
    return list(dict.fromkeys(text for system in scenario.variants.values() for text in system.warnings))


def _check_keys(varied: Sequence[str], settings: Mapping[str, Any]) -> None:
    given = Counter(key.lower() for key in (*varied, *settings))
    for key in varied:
        if key.lower() == "select":
            raise InputError("select cannot be varied: every case runs each selected variant")
        if given[key.lower()] > 1:
            raise InputError(f"{key} is varied, and is given a second time")


def _first_valid(
    scenario: str | Path, settings: dict[str, Any], cases: Sequence[Case]
) -> tuple[Case, Scenario]:
    spread = random.Random(0).sample(range(len(cases)), min(len(cases), MOST_TRIALS))
    errors: Counter[str] = Counter()
    for number in dict.fromkeys([0, len(cases) - 1, *spread]):
        try:
            return cases[number], load_scenario(scenario, settings | cases[number])
        except InputError as error:
            errors[str(error)] += 1
    # A bad value has a message of its own, while a mistyped key has the same in every case.
    message, count = max(errors.items(), key=lambda item: (item[1], "unknown key" in item[0]))
    tried = errors.total()
    raise InputError(message if count == tried else f"none of the {tried} cases tried is valid: {message}")


def _column(key: str, example: Scenario) -> Column:
    path = key.lower()
    if path in _TIMES or (path.startswith("metrics.") and path.endswith((".start", ".end"))):
        return Column(key, "s")
    for variant, system in example.variants.items():
        owner, _, name = key.removeprefix(f"variants.{variant}.").partition(".")
        if (component := system.components.get(owner.lower())) is None:
            continue
        if isinstance(code := component.foreign, PythonController):
            if name.lower() == "sample_time":
                return Column(key, "s")
            return Column(key, _unit_of(example.settings[key]) if name in code.arguments else None)
        prefix = kind_prefix(component.model)
        signal = find_signal(component.signals, name.lower().removeprefix(prefix) if prefix else name)
        if signal and component.foreign:
            return Column(key, signal.unit or "1")
        if signal:
            variable = declared_variables(component.definition)[signal.name]
            return Column(key, None if variable.spec.choices else signal.unit, variable)
    return Column(key)


def _unit_of(given: Any) -> str | None:
    """The SI unit of a controller's argument, which only its value tells."""
    if isinstance(given, str) and (found := quantity_in(given)):
        return found.unit
    return "1" if isinstance(given, int | float) and not isinstance(given, bool) else None
