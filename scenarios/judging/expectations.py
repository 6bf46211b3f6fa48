"""Bounds that a scenario sets on its metrics."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from ..loading.criteria import _bounds, check_expectations
from ..loading.schema import Header
from ..loading.system import System

__all__ = ["Outcome", "check_expectations", "judge", "unjudged"]


@dataclass(frozen=True)
class Outcome:
    name: str
    variant: str
    met: bool
    message: str


def unjudged(header: Header, variants: Collection[str]) -> Iterator[str]:
    """Expectations of variants that are run, which lack the variant that they are measured against."""
    for name, expectation in header.expect.items():
        concerned = any(variant in variants for variant in expectation.variant or variants)
        if concerned and expectation.times is not None and expectation.times not in variants:
            yield f"expect.{name} is not judged, since {expectation.times} is not run"


def judge(
    header: Header, systems: Mapping[str, System], metrics: Mapping[str, Mapping[str, float]]
) -> Iterator[Outcome]:
    """The outcome of each expectation whose variants were run. A missing or NaN metric fails."""
    for name, expectation in header.expect.items():
        metric, other = expectation.metric, expectation.times
        variants = [each for each in expectation.variant or metrics if each in metrics and each != other]
        if not variants or (other is not None and other not in metrics):
            continue
        low, high, unit = _bounds(expectation, header, systems)
        scale = 1.0 if other is None else metrics[other].get(metric, math.nan)
        limits = [
            (word, bound) for word, bound in (("at least", low), ("at most", high)) if math.isfinite(bound)
        ]
        wanted = " and ".join(f"{word} {bound:g}" for word, bound in limits)
        suffix = "" if unit == "1" else f" {unit}"
        wanted += suffix if other is None else f" times that of {other}, which is {scale:.4g}"
        for variant in variants:
            value = metrics[variant].get(metric, math.nan)
            met = all(value >= b * scale if word == "at least" else value <= b * scale for word, b in limits)
            yield Outcome(name, variant, met, f"{metric} is {value:.4g}{suffix}; expected {wanted}")
