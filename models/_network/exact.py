"""What is stuck gets exactly one speed, or none, so that not even rounding lets it creep."""

from collections.abc import Sequence

from ..ops import Bool, Real, select
from .bodies import Bodies
from .elements import Friction, Gear, rate_of


def _is_direct(friction: Friction) -> bool:
    """Whether it lies between one shaft and another, or the housing, with no ratio."""
    ratios = list(friction.ratios.values())
    return all(type(ratio) is float for ratio in ratios) and ratios in ([1.0], [1.0, -1.0])


def without_rounding(
    roots: dict[str, Real], bodies: Bodies, gears: Sequence[Gear], frictions: Sequence[tuple[Friction, Bool]]
) -> dict[str, Real]:
    """Every shaft's speed, from those of the bodies' roots. Each friction comes with whether it is stuck."""
    roots = dict(roots)

    def put(shaft: str, speed: Real, condition: Bool = True) -> None:
        root = bodies.roots[shaft]
        roots[root] = select(condition, speed * (1.0 / bodies.factors[shaft]), roots[root])

    for gear in reversed(gears):
        (first, ratio), *others = gear.ratios.items()
        put(first, -rate_of(dict(others), {shaft: bodies.speed(shaft, roots) for shaft, _ in others}) / ratio)
    direct = [((*each.joins, *each.ratios), is_stuck) for each, is_stuck in frictions if _is_direct(each)]
    braked = [(shafts[0], is_stuck) for shafts, is_stuck in direct if len(shafts) == 1]
    for shaft, is_stuck in braked:
        put(shaft, 0.0, is_stuck)
    joined = set()
    for (first, *rest), is_stuck in direct:
        for shaft in rest:
            put(shaft, bodies.speed(first, roots), is_stuck)
            joined.add(bodies.roots[shaft])
    for shaft, is_stuck in braked:
        if bodies.roots[shaft] in joined:
            put(shaft, 0.0, is_stuck)
    return {shaft: bodies.speed(shaft, roots) for shaft in bodies.roots}
