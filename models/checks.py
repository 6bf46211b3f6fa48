"""Conditions that span several variables."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from functools import cache

from .ops import Bool, Real


@dataclass(frozen=True, slots=True)
class Check:
    """`holds` must be true. The message names the variables and what is allowed; `value` fills its `{}`."""

    holds: Bool
    message: str
    value: Real = 0.0

    def __str__(self) -> str:
        return self.message.replace("{}", f"{self.value:g}")


def checks_of(record: object, prefix: str = "") -> Iterator[Check]:
    """What the `checks()` methods of a record and of all its parts yield, the innermost first.

    A reader on floats stops at the first that fails, so a later check may rely on the earlier ones.
    """
    return _gathered("checks", record, prefix)


def warnings_of(outputs: object) -> Iterator[Check]:
    """What the `warnings()` methods of the outputs and their parts yield. One that fails stops nothing."""
    return _gathered("warnings", outputs, "")


@cache
def _parts(record: type) -> list[tuple[str, bool]]:
    """The fields that may hold a record, and whether each is inline."""
    return [(f.name, f.metadata.get("inline", False)) for f in fields(record) if "spec" not in f.metadata]


def _gathered(method: str, record: object, prefix: str) -> Iterator[Check]:
    kind: type = type(record)
    for name, inline in _parts(kind):
        if is_dataclass(value := getattr(record, name)):
            yield from _gathered(method, value, prefix if inline else f"{prefix}{name}.")
    for check in getattr(record, method, tuple)():
        yield Check(check.holds, f"{prefix[:-1]}: {check.message}", check.value) if prefix else check
