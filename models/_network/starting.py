"""The speeds at which a driveline starts: those that its wheels' speeds ask for, through its parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..ops import Bool, Real, both, either, select
from .bodies import Bodies
from .elements import Element, Gear, rate_of


@dataclass(frozen=True)
class Tie:
    """A part's shafts, which start at one speed if nothing better tells them."""

    shafts: tuple[str, ...]
    is_closed: Bool | None
    """None, of a part that cannot open."""


def _best(offers: Sequence[tuple[Real, Bool]]) -> Real:
    """Of speeds that come through closed or open parts: a closed one's, and of those the slowest."""
    speed, is_closed = offers[0]
    for other, other_is_closed in offers[1:]:
        slower = abs(other) < abs(speed)
        is_better = select(is_closed, both(other_is_closed, slower), either(other_is_closed, slower))
        speed, is_closed = select(is_better, other, speed), either(is_closed, other_is_closed)
    return speed


class _Spreading:
    def __init__(self, shafts: Iterable[str], elements: Sequence[Element]) -> None:
        self.bodies = Bodies(shafts, elements)
        self.gears = [each for each in elements if isinstance(each, Gear)]
        self.known: dict[str, Real] = {}
        """By each body's root."""

    def unknown(self, shafts: Iterable[str]) -> list[str]:
        return [shaft for shaft in shafts if self.bodies.roots[shaft] not in self.known]

    def speed(self, shaft: str) -> Real:
        return self.bodies.speed(shaft, self.known)

    def settle(self, offers: Iterable[tuple[str, Real, Bool]]) -> None:
        by_root: dict[str, list[tuple[Real, Bool]]] = {}
        for shaft, speed, is_closed in offers:
            by_root.setdefault(self.bodies.roots[shaft], []).append(
                (speed / self.bodies.factors[shaft], is_closed)
            )
        self.known |= {root: _best(offered) for root, offered in by_root.items()}

    def through_a_gear(self) -> bool:
        for gear in self.gears:
            if len(unknown := self.unknown(gear.ratios)) == 1:
                others = {shaft: ratio for shaft, ratio in gear.ratios.items() if shaft not in unknown}
                rate = rate_of(others, {shaft: self.speed(shaft) for shaft in others})
                self.settle([(unknown[0], -rate / gear.ratios[unknown[0]], True)])
                return True
        return False

    def through_ties(self, ties: Sequence[Tie]) -> bool:
        """First through parts that lack one speed and are always closed, then through those that may open."""
        ranked: dict[tuple[int, bool], list[tuple[str, Real, Bool]]] = {}
        for tie in ties:
            unknown = self.unknown(tie.shafts)
            for shaft in unknown:
                for other in (other for other in tie.shafts if other not in unknown):
                    offer = (shaft, self.speed(other), True if tie.is_closed is None else tie.is_closed)
                    ranked.setdefault((len(unknown), tie.is_closed is not None), []).append(offer)
        self.settle(ranked[min(ranked)] if ranked else ())
        return bool(ranked)


def starting_speeds(
    shafts: Sequence[str], elements: Sequence[Element], given: Iterable[tuple[str, Real]], ties: Sequence[Tie]
) -> dict[str, Real]:
    """A shaft that no wheel reaches starts at rest."""
    spreading = _Spreading(shafts, elements)
    spreading.settle((shaft, speed, True) for shaft, speed in given)
    while spreading.through_a_gear() or spreading.through_ties(ties):
        pass
    return {shaft: 0.0 if spreading.unknown([shaft]) else spreading.speed(shaft) for shaft in shafts}
