"""One implicit step of any network. Friction truly sticks, in any number of places.

Given the mode of each friction and gap, a step is linear. It is solved in the modes that the last step ended
in, and again only while one of them turns out wrong.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeGuard

from .._loop import repeat
from ..ops import Bool, Real, both, either, maximum, negate, only_if, select
from .bodies import Bodies, is_plain
from .elements import Element, Friction, Gear, Inertia, Outcome, Spring, rate_of
from .equations import solution_of
from .exact import without_rounding
from .modes import (
    REST,
    Equation,
    Mode,
    can_hold,
    equation,
    first_mode,
    friction_verdict,
    gap_verdict,
    mended,
)

_BOLD_PASSES = 5
"""So many passes change every wrong mode at once."""
_PASSES_PER_MODE = 4


@dataclass(slots=True)
class Solution:
    speeds: dict[str, Real]
    """At the end of the step. They are all the state that the solver has."""
    accelerations: dict[str, Real]
    outcomes: list[Outcome]
    """One for each element."""
    settled: Bool = True
    """False if the passes ran out before every mode was right."""


@dataclass(slots=True)
class _Pass:
    accelerations: dict[str, Real]
    torques: dict[int, Real]
    modes: dict[int, Mode]
    """Those to try next, which are those just tried unless one was wrong."""
    is_wrong: Bool = True
    count: Real = 0.0


class _Step:
    def __init__(self, elements: Sequence[Element], speeds: Mapping[str, Real], h: Real) -> None:
        self.elements, self.speeds, self.h = elements, speeds, h
        self.bodies = Bodies(speeds, elements)
        self.rates = {
            i: _rate(each, speeds) for i, each in enumerate(elements) if not isinstance(each, Inertia)
        }
        self.moded = {i: each for i, each in enumerate(elements) if isinstance(each, Friction | Spring)}
        # A plain gear holds by construction. Any other also takes back what rounding has let it drift.
        self.of_gears = {
            i: Equation(0.0, -1.0, 0.0, 0.0 if i in self.bodies.absorbed else self.rates[i] * (1.0 / h))
            for i, each in enumerate(elements)
            if isinstance(each, Gear)
        }

    def solved(self) -> _Pass:
        """The first pass leaves out what is seldom switched on, unless some of that is."""
        is_usual, plain = True, {}
        for i, each in self.moded.items():
            if isinstance(each, Spring):
                is_usual = both(is_usual, negate(each.shaft.has_gap))
                plain[i] = Spring(each.ratios, replace(each.shaft, has_gap=False), each.host_speed)
            elif each.present is not None:
                is_usual = both(is_usual, negate(each.present))
        usual = {i: plain.get(i, each) for i, each in self.moded.items() if i in plain or _is_always(each)}
        modes = {i: first_mode(each, self.rates[i], self.h) for i, each in self.moded.items()}
        untried = _Pass(dict.fromkeys(self.speeds, 0.0), dict.fromkeys(self.rates, 0.0), modes)
        first = only_if(is_usual, lambda: self.tried(usual, untried), untried)
        most = _BOLD_PASSES + _PASSES_PER_MODE * len(self.moded)
        return repeat(lambda last: self.tried(self.moded, last), first, lambda last: last.is_wrong, most)

    def tried(self, elements: Mapping[int, Friction | Spring], last: _Pass) -> _Pass:
        h, equations = self.h, dict(self.of_gears)
        for i, each in elements.items():
            equations[i] = equation(each, last.modes[i], self.rates[i], h)
            if isinstance(each, Friction) and each.present is not None:
                equations[i] = select(each.present, equations[i], Equation(1.0, 0.0, 0.0, 0.0))
        found = solution_of(self.elements, equations, self.bodies)
        accelerations = {shaft: found[shaft] for shaft in self.speeds}
        verdicts, is_wrong = [], False
        for i, each in elements.items():
            mode, rate = last.modes[i], self.rates[i] + h * rate_of(each.ratios, accelerations)
            if isinstance(each, Spring):
                verdicts.append(gap_verdict(each, mode, rate, h))
            else:
                load = found[self.elements.index(each.load)] if each.load else 0.0
                verdicts.append(friction_verdict(each, mode, found[i], load, self.rates[i], rate))
            is_wrong = either(is_wrong, verdicts[-1].is_wrong)

        def better() -> dict[int, Mode]:
            modes = mended([last.modes[i] for i in elements], verdicts, last.count >= _BOLD_PASSES)
            return last.modes | dict(zip(elements, modes, strict=True))

        torques = {i: found.get(i, 0.0) for i in self.rates}
        return _Pass(
            accelerations, torques, only_if(is_wrong, better, last.modes), is_wrong, last.count + 1.0
        )

    def speeds_after(self, last: _Pass) -> dict[str, Real]:
        roots = {s: self.speeds[s] + self.h * last.accelerations[s] for s in self.bodies.roots.values()}
        gears = [each for each in self.elements if isinstance(each, Gear) and not is_plain(each)]
        frictions = [(each, last.modes[i].way == 0.0) for i, each in self.moded.items() if _is_always(each)]
        return without_rounding(roots, self.bodies, gears, frictions)

    def outcome(self, place: int, last: _Pass, speeds: Mapping[str, Real]) -> Outcome:
        element, h = self.elements[place], self.h
        if isinstance(element, Inertia):
            return unloaded(element, speeds)
        torque, rate = last.torques[place], _rate(element, speeds)
        if isinstance(element, Spring):
            wound = element.shaft.wind(rate, h)
            return Outcome(
                element, rate, wound.torque, wound.heat, wound.energy, False, wound.twist, wound.position
            )
        done = Outcome(element, rate, torque)
        if isinstance(element, Friction):
            load = last.torques[self.elements.index(element.load)] if element.load else 0.0
            done.stuck = both(either(last.modes[place].way == 0.0, rate == 0.0), can_hold(element, load))
            at_mean_rate = (
                maximum(torque * (self.rates[place] + rate) / 2.0, 0.0) if element.takes_shocks else None
            )
            done.heat = h * (done.power if at_mean_rate is None else at_mean_rate)
        return done


def unloaded(element: Element, speeds: Mapping[str, Real]) -> Outcome:
    """An element at these speeds, with no torque in it. So a run starts."""
    if isinstance(element, Inertia):
        speed = speeds[element.shaft]
        return Outcome(element, speed, energy=element.inertia / 2.0 * speed * speed)
    rate = _rate(element, speeds)
    return Outcome(
        element, rate, stuck=isinstance(element, Friction) and both(abs(rate) <= REST, can_hold(element, 0.0))
    )


def _rate(element: Gear | Spring | Friction, speeds: Mapping[str, Real]) -> Real:
    rate = rate_of(element.ratios, speeds)
    return rate - element.host_speed if isinstance(element, Spring) else rate


def _is_always(element: Friction | Spring) -> TypeGuard[Friction]:
    return isinstance(element, Friction) and element.present is None


def solve(elements: Sequence[Element], speeds: Mapping[str, Real], h: Real) -> Solution:
    """A step of the size h, from these speeds of all the shafts."""
    step = _Step(elements, speeds, h)
    last = step.solved()
    after = step.speeds_after(last)
    outcomes = [step.outcome(place, last, after) for place in range(len(elements))]
    return Solution(after, last.accelerations, outcomes, negate(last.is_wrong))
