"""Ringing at a plain differential's ports. The springs there are the host's, so it can only be reported."""

from dataclasses import dataclass
from functools import partial

from ..contract import Step
from ..ops import Real, both, minimum, only_if, select
from ..ringing import Alarm

_LARGE_SWING = 0.2
"""In rad/s: what a torque's swing must do to the speed in one step, to count."""
_QUICK_SWING = 12.5
"""In communication steps. The delay takes a fifth of critical damping from so slow a swing."""
_MEMORY, _ENOUGH = 0.9, 6.0
"""Each swing keeps the first share of the score. Nine large and quick ones in a row pass the second."""
_USUAL_STEP = 1e-3


@dataclass(slots=True)
class PortAlarm(Alarm):
    PORTS = ("left", "right", "drive")
    EFFECT = "The torques are wrong while it does, and friction turns that into traction"


@dataclass(slots=True)
class _Turn:
    """Where and when a torque last turned round."""

    torque: Real
    time: Real
    score: Real = 0.0


@dataclass(slots=True)
class Watch:
    torques: tuple[Real, ...]
    """In the order of `PortAlarm.PORTS`."""
    turns: tuple[_Turn, ...]
    alarm: tuple[int, Real] = (0, 0.0)

    def updated(self, torques: tuple[Real, ...], inertias: tuple[Real, ...], step: Step) -> "Watch":
        turns, alarm = [], self.alarm
        for number, (torque, last, turn) in enumerate(zip(torques, self.torques, self.turns, strict=True)):
            turned = partial(_turned, turn, last, inertias[number], number + 1, alarm, step)
            turn, alarm = only_if((torque - last) * (last - turn.torque) < 0.0, turned, (turn, alarm))
            turns.append(turn)
        return Watch(torques, tuple(turns), alarm)


def watch_from(torques: tuple[Real, ...], time: Real) -> Watch:
    return Watch(torques, tuple(_Turn(torque, time) for torque in torques))


def _turned(
    turn: _Turn, torque: Real, inertia: Real, port: int, alarm: tuple[int, Real], step: Step
) -> tuple[_Turn, tuple[int, Real]]:
    large = abs(torque - turn.torque) * step.span > _LARGE_SWING * inertia
    quick = step.time - turn.time < _QUICK_SWING * step.span
    score = select(quick, _MEMORY * turn.score + select(large, 1.0, 0.0), 0.0)
    rings = both(alarm[0] == 0, score > _ENOUGH)
    return _Turn(torque, step.time, score), select(
        rings, (port, minimum(step.span / 4.0, _USUAL_STEP)), alarm
    )
