"""Gears that close a loop through differentials. Whether they jam depends on their ratios."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from ..checks import Check
from ..ops import Real, maximum
from .bodies import Bodies
from .elements import Element, Gear, Ratios
from .elimination import Row, eliminate, pivots_for

_NEARLY = 1e-12
"""Ratios that lie this near to depending on each other, as a squared sine, do."""


def _independence(gears: Sequence[Ratios], ratios: Ratios) -> Real:
    """The share of these ratios' squared length that lies outside those of the gears."""
    every = [*gears, ratios]
    rows: dict[Hashable, Row] = {
        i: {j: sum(a[s] * b[s] for s in a if s in b) for j, b in enumerate(every) if a.keys() & b.keys()}
        for i, a in enumerate(every)
    }
    whole, pivots = rows[len(gears)][len(gears)], pivots_for(rows, [(i, i) for i in range(len(every))])
    eliminate(
        rows, dict.fromkeys(rows, 0.0), pivots[:-1], lambda row, pivot: maximum(pivot, _NEARLY * _NEARLY)
    )
    return rows[len(gears)][len(gears)] / whole


def loops_of(shafts: Sequence[str], laws: Mapping[str, Sequence[Element]]) -> dict[str, list[str]]:
    """Each part whose gear closes a loop of gears, and the shafts that those gears reach."""
    geared, found = Bodies(shafts), {}
    for name, own in laws.items():
        for first, *others in (list(each.ratios) for each in own if isinstance(each, Gear)):
            closes = len({geared.roots[shaft] for shaft in (first, *others)}) <= len(others)
            for other in others:
                geared.tie(first, other)
            if closes:
                found[name] = [shaft for shaft in shafts if geared.roots[shaft] == geared.roots[first]]
    return found


def jam_checks(loops: Mapping[str, Sequence[str]], laws: Mapping[str, Sequence[Element]]) -> Iterator[Check]:
    gears: list[Ratios] = []
    for name, own in laws.items():
        for gear in (each for each in own if isinstance(each, Gear)):
            if name in loops:
                yield Check(
                    _independence(gears, gear.ratios) > _NEARLY,
                    f"{name}: other gears already tie its shafts in this way, so the loop cannot be solved "
                    "for the torque in each. Put a shaft, a clutch or a dog into it",
                )
            gears.append(gear.ratios)
            for shaft in loops.get(name, ()):
                message = f"{name}: with these ratios its loop of gears jams, so that {shaft} cannot turn"
                yield Check(_independence(gears, {shaft: 1.0}) > _NEARLY, message)
