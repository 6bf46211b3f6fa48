"""The mode of a friction or a gap: its equation in that mode, and whether the solution bears the mode out.

An equation is `own·torque + answer·(the rate's acceleration) + per_load·load = right`.
"""

from dataclasses import dataclass

from ..ops import Bool, Real, both, direction, either, negate, only_if, select
from .elements import RIGID, Friction, Spring

REST = 1e-8
"""In rad/s. A slower rate is rounding: a friction with one is at rest."""
_REVERSAL = REST / 10.0
_TORQUE_SLACK = 1e-9
_GAP_SLACK = 1e-12
"""In rad/s, N·m and rad. No mode is given up for less, so that no last bit decides it."""
_NEVER_SLIDES = RIGID.base / 100.0
"""Heat may leave a rigid limit a tenth of itself."""


@dataclass(slots=True)
class Mode:
    way: Real
    """A friction slides forward (1) or backward (-1), or sticks (0). A gap is closed so, or open."""
    is_reversed: Bool = False
    """Whether a friction's load is negative."""


@dataclass(slots=True)
class Equation:
    own: Real
    answer: Real
    per_load: Real
    right: Real


@dataclass(slots=True)
class Verdict:
    is_wrong: Bool
    better: Mode
    breaks_away: Bool = False
    """Whether a stuck friction gives way that would then have lower limits, and so not stick again."""


def first_mode(element: Friction | Spring, rate: Real, h: Real) -> Mode:
    """That in which the last step ended, as the rate shows."""
    if isinstance(element, Spring):
        return Mode(element.shaft.flank(rate, h))
    limit = select(rate < 0.0, element.backward.base, element.forward.base)
    sticks = either(both(abs(rate) <= REST, can_hold(element, 1.0)), limit > _NEVER_SLIDES)
    return Mode(select(sticks, 0.0, direction(rate)), element.last_load < 0.0)


def can_hold(friction: Friction, load: Real) -> Bool:
    return friction.forward.at(load) + friction.backward.at(load) > 0.0


def equation(element: Friction | Spring, mode: Mode, rate: Real, h: Real) -> Equation:
    if isinstance(element, Spring):
        torque, inertia = element.shaft.felt(mode.way, rate, h)
        return Equation(1.0, -inertia, 0.0, torque)
    forward, backward, viscous = element.forward, element.backward, element.viscous
    base, slope = select(
        mode.way < 0.0,
        (-backward.base, backward.slope(mode.is_reversed)),
        (forward.base, -forward.slope(mode.is_reversed)),
    )
    sliding = Equation(1.0, -viscous * h, slope, base + viscous * rate)
    return only_if(mode.way == 0.0, lambda: Equation(0.0, -1.0, 0.0, rate * (1.0 / h)), sliding)


def gap_verdict(spring: Spring, mode: Mode, rate: Real, h: Real) -> Verdict:
    """A flank that would pull lets go, and only the next pass may find the other one."""
    shaft = spring.shaft

    def judged() -> Verdict:
        free = shaft.free_position(rate, h)
        is_open = mode.way == 0.0
        past = select(is_open, abs(free) - shaft.half_gap, shaft.half_gap - mode.way * free)
        return Verdict(past > _GAP_SLACK, Mode(select(is_open, direction(free), 0.0)))

    return only_if(shaft.has_gap, judged, Verdict(False, mode))


def friction_verdict(
    friction: Friction, mode: Mode, torque: Real, load: Real, rate_before: Real, rate: Real
) -> Verdict:
    """One that would slide against its torque sticks, and only the next pass may find it sliding back."""
    is_reversed = load < 0.0

    def stuck() -> Verdict:
        way = direction(torque)
        limit = sliding = select(torque < 0.0, friction.backward, friction.forward).at(load)
        if friction.breakaway:
            at_rest = select(torque < 0.0, friction.breakaway[1], friction.breakaway[0]).at(load)
            limit = select(way * rate_before > REST, sliding, at_rest)
        breaks_away = limit > sliding if friction.breakaway else False
        return Verdict(abs(torque) > limit + _TORQUE_SLACK, Mode(way, is_reversed), breaks_away)

    def slides() -> Verdict:
        reverses = mode.way * rate < -_REVERSAL
        misloaded = select(mode.is_reversed, load, -load) > _TORQUE_SLACK
        # With no grip, as an open clutch has, every way of sliding has the same equation.
        grips = either(can_hold(friction, 1.0), can_hold(friction, -1.0))
        is_wrong = both(either(reverses, misloaded), grips)
        return Verdict(is_wrong, Mode(select(reverses, 0.0, mode.way), is_reversed))

    verdict = select(mode.way == 0.0, stuck(), slides())
    if friction.present is not None:
        verdict.is_wrong = both(friction.present, verdict.is_wrong)
    return verdict


def mended(modes: list[Mode], verdicts: list[Verdict], one_at_a_time: Bool) -> list[Mode]:
    """The modes to try next. Changing only the first wrong one is slower, but does not go round in circles.

    A friction breaks away only once all else is right, since that would not be undone.
    """
    others_wrong: Bool = False
    for verdict in verdicts:
        others_wrong = either(others_wrong, both(verdict.is_wrong, negate(verdict.breaks_away)))
    found, may_change = [], True
    for mode, verdict in zip(modes, verdicts, strict=True):
        changes = both(may_change, both(verdict.is_wrong, negate(both(verdict.breaks_away, others_wrong))))
        found.append(select(changes, verdict.better, mode))
        may_change = both(may_change, negate(both(changes, one_at_a_time)))
    return found
