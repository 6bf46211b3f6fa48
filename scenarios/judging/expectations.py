"""Bounds that a scenario sets on its metrics."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from ...fmu.units import DisplayUnit
from ..loading.criteria import _bounds
from ..loading.schema import Header
from ..loading.system import System


@dataclass(frozen=True)
class Outcome:
    name: str
    variant: str
    met: bool
    message: str


def unjudged(header: Header, variants: Collection[str]) -> Iterator[str]:
    """A warning for each expectation that none of these variants meets or misses."""
    return (f"expect.{name} is not judged, since {why}" for name, why in _unjudged(header, variants).items())


def _unjudged(header: Header, variants: Collection[str]) -> dict[str, str]:
    found = {}
    for name, expectation in header.expect.items():
        other = expectation.times
        concerned = [each for each in expectation.variant or variants if each != other]
        if not concerned:
            found[name] = f"it would compare {other} with itself alone"
        elif not any(each in variants for each in concerned):
            found[name] = f"{' and '.join(concerned)} {'are' if concerned[1:] else 'is'} not run"
        elif other is not None and other not in variants:
            found[name] = f"{other} is not run"
    return found


def _amount(value: float, unit: DisplayUnit) -> str:
    return "undefined" if math.isnan(value) else f"{unit.show(value):.4g} {unit.name}".rstrip()


def judge(
    header: Header,
    systems: Mapping[str, System],
    metrics: Mapping[str, Mapping[str, float]],
    units: Mapping[str, DisplayUnit] | None = None,
) -> Iterator[Outcome]:
    """The outcome of each expectation whose variants were run. A missing or NaN metric fails.

    Its message is in SI, unless `units` has another for its metric.
    """
    left_out = _unjudged(header, metrics)
    for name, expectation in header.expect.items():
        metric, other = expectation.metric, expectation.times
        variants = [each for each in expectation.variant or metrics if each in metrics and each != other]
        if name in left_out:
            continue
        low, high, unit = _bounds(expectation, header, systems)
        scale = 1.0 if other is None else metrics[other].get(metric, math.nan)
        limits = [
            (word, bound) for word, bound in (("at least", low), ("at most", high)) if math.isfinite(bound)
        ]
        shown = (units or {}).get(metric) or DisplayUnit("" if unit == "1" else unit, 1.0, 0.0)
        wanted = " and ".join(f"{word} {f'{b:g}' if other else _amount(b, shown)}" for word, b in limits)
        wanted += f" times that of {other}, which is {_amount(scale, shown)}" if other else ""
        for variant in variants:
            value = metrics[variant].get(metric, math.nan)
            met = all(value >= b * scale if word == "at least" else value <= b * scale for word, b in limits)
            yield Outcome(name, variant, met, f"{metric} is {_amount(value, shown)}; expected {wanted}")
