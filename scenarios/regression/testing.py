"""The check as an assertion, for pytest or any other test runner."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...files.errors import InputError
from ...fmu.flavours import Flavour
from ..runner import Result
from .check import MOST_LISTED, check


def assert_unchanged(
    scenario: str | Path,
    baseline: str | Path = "baselines",
    settings: Mapping[str, Any] | None = None,
    *,
    flavour: Flavour | str | None = None,
) -> Result:
    """Fail as `axlefmu check` would, or return the result for further assertions. It writes nothing."""
    __tracebackhide__ = True  # pytest then shows the caller's line
    (checked,) = check([scenario], baseline, settings, flavour=flavour)
    if checked.bad_input:
        raise InputError(checked.error)
    if not checked.result or not checked.passed:
        raise AssertionError(
            "\n".join([*checked.changes(MOST_LISTED), *checked.failures(MOST_LISTED), *checked.notes])
        )
    return checked.result
