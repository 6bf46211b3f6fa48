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


def judge(
    header: Header, systems: Mapping[str, System], metrics: Mapping[str, Mapping[str, float]]
) -> Iterator[Outcome]:
    """The outcome of each expectation whose variants were run. A missing or NaN metric fails."""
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
        wanted = " and ".join(f"{word} {bound:g}" for word, bound in limits)
        suffix = "" if unit == "1" else f" {unit}"
        wanted += suffix if other is None else f" times that of {other}, which is {scale:.4g}"
        for variant in variants:
            value = metrics[variant].get(metric, math.nan)
            met = all(value >= b * scale if word == "at least" else value <= b * scale for word, b in limits)
            yield Outcome(name, variant, met, f"{metric} is {value:.4g}{suffix}; expected {wanted}")
