"""Keeping the shafts that lead to the host stable when its step is too long for them.

The host applies each torque late, and a late spring feeds an oscillation. With a lag τ, a step H and the
host's inertia J, a shaft is stable while `k·τ < d·(1 − d·H/J)`. Once a port rings, its shafts get the
damper and the stiffest spring that meet this. Until then they are left exactly as they are.
"""

from dataclasses import dataclass
from functools import partial

from ..contract import Step
from ..ops import TINY, Bool, Real, both, clamp, either, maximum, minimum, negate, only_if, select
from .shaft import Shaft
from .swings import Run, Swings, swings_from

_FASTEST_SWING = 126.0
"""In rad/s. A wheel swings on its half-shaft at 20 Hz at the most, which tells how light it can be."""
_QUICKEST_DAMPING = 0.01
"""In s: the same for a wheel's inertia over the shaft's damping."""
_LEAST_SWING = 2.0
_HARMFUL_SWING = 40.0
_VIOLENT_SWING = 600.0
"""In rad/s², of the host's acceleration: what counts as a swing, what may harm, and what cannot wait."""
_LONGEST_SWING = 60.0
"""In communication steps. The delay feeds a slower one too weakly."""
_PROOF, _LONG_RUN, _QUICK_PROOF = 6.0, 12.0, 11.0
"""The evidence that it takes where the lightest likely wheel would be stable. Noise can reach the first by
chance, so a first alarm also takes that many swings, or the last."""
_EXPLOSIVE = 4.0
_LEAP, _LEAP_FROM = 2.0, 10.0
"""Where a step could multiply an error by the first of these, one swing proves it: one that has grown by the
second, as a share, from at least the third in rad/s²."""
_STEADYING = 0.125
"""The share by which the steady twist follows the twist in each communication step."""
_SLOWEST_GROWTH = 0.1
"""In 1/s. Ringing that would grow more slowly, as behind a rig's huge inertia, counts as none."""
_DAMPER_SHARE = 0.45
_SPRING_LAG = 4.0
"""A relieved shaft has at most `d = 0.45·J/H` and `k = d/(4·H)`, which is a third inside the limit."""


@dataclass(slots=True)
class Coupled:
    """A port at the start of a step: the host's speed, and the shaft that leads there."""

    speed: Real
    shaft: Shaft
    twist: Real


@dataclass(slots=True)
class Host:
    """What is known of the host at some ports."""

    inertia: Real
    """As the user has told it, or 0."""
    has_rung: Bool
    """Whether any port of the FMU has. The others then do not wait for it."""


@dataclass(slots=True)
class Watch:
    """What is remembered of one port."""

    speed: Real
    swings: Swings
    """Of its acceleration."""
    steady_twist: Real = 0.0


@dataclass(slots=True)
class Relief:
    """What the shafts of some ports are softened for. All is 0 until one of them rings."""

    inertia: Real = 0.0
    span: Real = 0.0
    """The longest communication step since. The shafts never stiffen again."""

    def applied_to(self, shaft: Shaft) -> Shaft:
        def softened() -> Shaft:
            span = maximum(self.span, TINY)
            wanted = maximum(shaft.damping, _SPRING_LAG * span * shaft.stiffness)
            damping = minimum(wanted, _DAMPER_SHARE * self.inertia / span)
            return Shaft(minimum(shaft.stiffness, damping / (_SPRING_LAG * span)), damping)

        return only_if(self.span > 0.0, softened, shaft)


@dataclass(slots=True)
class Ports:
    """Ports that are relieved together, as an axle's two wheels must be to stay alike."""

    watches: tuple[Watch, ...]
    relief: Relief
    rang: int = 0
    """The first that did, counted from 1."""
    safe_step: Real = 0.0


def ports_from(speeds: tuple[Real, ...], time: Real) -> Ports:
    return Ports(tuple(Watch(speed, swings_from(0.0, time)) for speed in speeds), Relief())


def watched(
    ports: Ports, ends: tuple[Coupled, ...], host: Host, step: Step
) -> tuple[Ports, tuple[Coupled, ...]]:
    """The ports after this step, and their shafts as they act in it."""
    acting = tuple(Coupled(end.speed, ports.relief.applied_to(end.shaft), end.twist) for end in ends)

    def sampled() -> tuple[Ports, tuple[Coupled, ...]]:
        watches, runs = zip(*map(partial(_observed, step), ports.watches, ends), strict=True)
        quiet = Ports(watches, ports.relief, ports.rang, ports.safe_step), acting
        suspect = either(host.has_rung, host.inertia > 0.0)
        for run in runs:
            suspect = either(suspect, run.evidence > 0.0)

        def judged() -> tuple[Ports, tuple[Coupled, ...]]:
            outcome = quiet
            for number, (end, run) in reversed(list(enumerate(zip(ends, runs, strict=True), 1))):
                rings, relief = _diagnosis(ports.relief, end.shaft, host, run, step)
                outcome = only_if(rings, partial(_relieved, quiet[0], ends, number, relief, step), outcome)
            return outcome

        return only_if(suspect, judged, quiet)

    connected = ends[0].shaft.stiffness + ends[0].shaft.damping > 0.0
    return only_if(both(step.first, connected), sampled, (ports, acting))


def first_alarm(alarm: tuple[int, Real], *groups: Ports) -> tuple[int, Real]:
    """The first port that has rung, counted through all groups, and a step that would do for them all."""
    (port, step), before = alarm, 0
    for group in groups:
        named = select(
            port > 0, (port, minimum(step, group.safe_step)), (before + group.rang, group.safe_step)
        )
        port, step = select(group.rang > 0, named, (port, step))
        before += len(group.watches)
    return port, step


def _observed(step: Step, watch: Watch, end: Coupled) -> tuple[Watch, Run]:
    """Last, the run with the swing that is under way, if that is large enough to harm."""
    acceleration, swings = (end.speed - watch.speed) / step.span, watch.swings
    longest = _LONGEST_SWING * step.span
    run = only_if(
        swings.turns(acceleration),
        lambda: swings.run.ended_at(swings.last, step.time - step.span, _LEAST_SWING, longest),
        swings.run,
    )
    harmful = only_if(
        abs(acceleration - run.turn) > _HARMFUL_SWING,
        lambda: run.ended_at(acceleration, step.time, _LEAST_SWING, longest),
        Run(),
    )
    steady = watch.steady_twist + _STEADYING * (end.twist - watch.steady_twist)
    return Watch(end.speed, Swings(acceleration, run), steady), harmful


def _diagnosis(relief: Relief, shaft: Shaft, host: Host, run: Run, step: Step) -> tuple[Bool, Relief]:
    """Whether a port rings or is about to, and the relief that it then needs."""
    relieved, now, span = relief.span > 0.0, relief.applied_to(shaft), step.span
    lightest = maximum(shaft.stiffness / (_FASTEST_SWING * _FASTEST_SWING), shaft.damping * _QUICKEST_DAMPING)
    inertia = select(relieved, relief.inertia, select(host.inertia > 0.0, host.inertia, lightest))
    # The damping that the delay leaves, times the inertia.
    lag = 1.5 * span - 0.5 * step.size
    margin = (now.damping - now.stiffness * lag) * inertia - now.damping * now.damping * span
    unstable = margin < -2.0 * _SLOWEST_GROWTH * inertia * inertia
    foreseen = both(either(host.has_rung, host.inertia > 0.0), unstable)
    beyond_chance = either(relieved, either(run.count >= _LONG_RUN, run.evidence > _QUICK_PROOF))
    proven = both(both(run.evidence > _PROOF, run.keeps_its_rate), beyond_chance)
    seen = select(unstable, _is_likely(run, now.impedance(span) * span / (inertia + TINY)), proven)
    # If it rings where it should not, the host is too light for the damper.
    inertia = select(both(seen, negate(unstable)), minimum(inertia, now.damping * span) / 2.0, inertia)
    return either(foreseen, seen), Relief(inertia, maximum(relief.span, span))


def _is_likely(run: Run, gain: Real) -> Bool:
    """The faster ringing may grow, the less proof it takes. A step multiplies an error by `gain`."""
    leaps = both(run.growth > _LEAP, run.largest > _LEAP_FROM * (1.0 + run.growth))
    urgent = either(gain > _EXPLOSIVE, run.largest > _VIOLENT_SWING)
    return either(either(run.rings, both(run.has_grown, urgent)), both(leaps, gain > _EXPLOSIVE))


def _relieved(
    ports: Ports, ends: tuple[Coupled, ...], number: int, relief: Relief, step: Step
) -> tuple[Ports, tuple[Coupled, ...]]:
    """Each spring goes on with the steady part of its torque, so that the car does not lurch."""
    watches, acting = [], []
    for watch, end in zip(ports.watches, ends, strict=True):
        before, after = ports.relief.applied_to(end.shaft), relief.applied_to(end.shaft)
        twist = watch.steady_twist * before.stiffness / (after.stiffness + TINY)
        watches.append(Watch(watch.speed, swings_from(watch.swings.last, step.time), twist))
        acting.append(Coupled(end.speed, after, twist))
    rang = select(ports.rang > 0, ports.rang, number)
    safe_step = _safe_step(ends[number - 1].shaft, relief.inertia, step.span)
    return Ports(tuple(watches), relief, rang, safe_step), tuple(acting)


def _safe_step(shaft: Shaft, inertia: Real, span: Real) -> Real:
    """Within the limit, and well below the step that rang. A shaft with no damper has only the host's."""
    limit = shaft.damping / (1.5 * shaft.stiffness + shaft.damping * shaft.damping / (inertia + TINY) + TINY)
    return clamp(0.85 * limit, span / 100.0, span / 2.0)
