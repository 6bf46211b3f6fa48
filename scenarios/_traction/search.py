"""Finding the level with the greatest pull, what limits it there, and the grade that uses it up."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...models.car.chassis import GRAVITY
from .bench import CRAWL
from .rig import Levels, Numbers, Rig

STEEPEST = 2.0
"""The most that a road's grade can be."""
_LEAST_OVERSPEED, _COARSE_RATIO = 0.004, 1.3
_FINE_LEVELS, _REACHES = 9, (1.4, 1.09, 1.022)
"""Each finer set of levels lies within this factor of the best so far."""
_COARSE_DWELL, _FINE_DWELL = 0.5, 1.0
"""In seconds. Near its peak a tyre settles in a tenth of that."""
_PATIENCES = 1, 4, 16
"""A controller or a soft suspension may need each level this often."""
_FINE_ENOUGH = 0.01
"""The most by which the pull may differ from the best level to its neighbours."""
_SAME_PULL = 1e-3
_LESS_SLIP, _SATURATED = 0.8, 0.97
"""A tyre is at its limit if the first share of its slip gives the second of its grip. At any peak it does."""
_SETTLED, _RELIABLE = 0.005, 0.02
"""With more drift than the first the search goes on, and with more than the second its result is doubted."""
_HELD = np.array([0.8, 0.8, 0.9, 0.95, 0.975, 1.0, 1.0])
"""Of the best overspeeds. On a grade the peak comes a little earlier, and past it a wheel breaks away."""
_STILL_RISING = 0.02
_LEAST_FORCE, _SLIPPING = 1.0, 1e-3
"""In N and rad/s: less counts as none."""
_SAME_GRADE, _LEAST_GRADE, _MOST_GRADES = 0.01, 1e-5, 8
_FLATTEST = 0.2
"""Of the weight: the least that a secant may take from the pull for each unit of grade."""


@dataclass(frozen=True)
class Peak:
    """The level with the greatest pull."""

    pull: float
    row: int
    levels: Levels
    approach: Levels
    """The coarse levels, from next to no slip."""
    front_lifts: bool
    """Whether it does at the next level."""
    drift: float
    """Of the pull while it was measured, over the sum of the tyres' forces."""
    is_resolved: bool
    """Whether no level in between can have much more."""

    @property
    def overspeeds(self) -> Numbers:
        found: Numbers = self.levels.overspeeds[self.row]
        return found


@dataclass(frozen=True)
class Ability:
    pull: float
    grade: float
    is_settled: bool


def greatest_pull(rig: Rig) -> tuple[Peak, Rig]:
    """Also the rig, with as much patience as that took."""
    for patience in _PATIENCES[_PATIENCES.index(rig.patience) :]:
        if (peak := _over_all_speeds(rig := replace(rig, patience=patience))).drift <= _SETTLED:
            break
    return peak, rig


def _over_all_speeds(rig: Rig) -> Peak:
    """All drives speed up together. Then each of several seeks its own best speed."""
    count = len(rig.bench.drives)
    most = 2 * (rig.spin / CRAWL + 1)  # past the spin that is allowed, however the dynamometer droops
    steps = np.geomspace(_LEAST_OVERSPEED, most, 1 + round(math.log(most / _LEAST_OVERSPEED, _COARSE_RATIO)))
    best = _along(rig, np.outer(steps, np.ones(count)), np.ones(count, bool))
    for moves in np.eye(count, dtype=bool) if count > 1 else ():
        if (other := _along(rig, np.where(moves, steps[:, None], best.overspeeds), moves)).pull > best.pull:
            best = replace(other, approach=best.approach)
    return best


def _along(rig: Rig, overspeeds: Numbers, moves: NDArray[np.bool_]) -> Peak:
    coarse = rig.measure(overspeeds, _COARSE_DWELL)
    return _around(rig, _best(coarse, coarse, rig.spin), moves)


def _around(rig: Rig, peak: Peak, moves: NDArray[np.bool_]) -> Peak:
    for reach in _REACHES:
        factors = np.geomspace(1 / reach, reach, _FINE_LEVELS)[:, None]
        fine = rig.measure(peak.overspeeds * np.where(moves, factors, 1.0), _FINE_DWELL)
        finer = _best(fine, peak.approach, rig.spin)
        if reach != _REACHES[0] and finer.pull < peak.pull:  # a controller may not get there again
            break
        if (peak := finer).is_resolved and peak.drift <= _SETTLED:
            break
    return peak


def _best(levels: Levels, approach: Levels, spin: float) -> Peak:
    """Among the levels before a wheel spins too fast, or the front wheels leave the road."""
    lifts = levels.front_lifts & ~approach.front_lifts[0]
    is_past = lifts | (levels.spin > spin)
    count = max(int(is_past.argmax()), 1) if is_past.any() else len(is_past)
    pulls = levels.pull[:count]
    # On a plateau the last level counts, at which it is plain what slips.
    row = int(np.flatnonzero(pulls >= pulls.max() - _SAME_PULL * abs(pulls.max()))[-1])
    pull, is_cut = float(pulls.max()), row == count - 1 < len(is_past) - 1
    is_resolved = np.ptp(pulls[max(row - 1, 0) : row + 2]) <= _FINE_ENOUGH * _scale(levels, row)
    if is_cut and not lifts[count]:
        pull = max(pull, float(np.interp(spin, levels.spin[row : row + 2], levels.pull[row : row + 2])))
    drift = math.inf if is_past[0] else abs(levels.drift[row]) / _scale(levels, row)
    return Peak(pull, row, levels, approach, is_cut and bool(lifts[count]), drift, bool(is_resolved))


def _scale(levels: Levels, row: int) -> float:
    """The pull itself is none, as it is 0 on the steepest grade."""
    return float(np.abs(levels.wheels["force"][row]).sum()) + _LEAST_FORCE


def by_grip(rig: Rig, level: Peak) -> Ability:
    peak = level

    def on(tilted: Rig) -> tuple[float, float]:
        nonlocal peak
        row, peak = peak.row, _around(tilted, peak, np.ones(len(rig.bench.drives), bool))
        is_at_the_edge = peak.row in (0, len(peak.levels.pull) - 1) and peak.row != row
        falls_short = peak.pull < -_RELIABLE * _scale(peak.levels, peak.row)
        if is_at_the_edge or falls_short or peak.drift > _RELIABLE:  # the best speeds may lie elsewhere
            peak = max(greatest_pull(tilted)[0], peak, key=lambda found: found.pull)
        return peak.pull, peak.drift

    return _with_grade(rig, level.pull, level.drift, on)


def by_engine(rig: Rig, level: Peak) -> Ability:
    """The dynamometers aim at the same speeds, but give only what the engines would."""

    def on(tilted: Rig) -> tuple[float, float]:
        held = replace(tilted, is_capped=True).measure(np.outer(_HELD, level.overspeeds), _FINE_DWELL)
        drifts = [abs(drift) / _scale(held, row) for row, drift in enumerate(held.drift)]
        row = max(range(1, len(drifts)), key=lambda row: (drifts[row] <= _SETTLED, held.pull[row]))
        return float(held.pull[row]), drifts[row]

    return _with_grade(rig, *on(rig), on)


def _with_grade(rig: Rig, pull: float, drift: float, on: Callable[[Rig], tuple[float, float]]) -> Ability:
    """Secants find where no pull is left: over the slope's cosine, it falls nearly in line with the grade."""
    weight = rig.bench.value("mass") * GRAVITY
    grade, surplus, slope, last_drift = 0.0, pull, -weight, drift
    for attempt in range(_MOST_GRADES):
        before, grade = grade, min(max(grade - surplus / slope, -STEEPEST), STEEPEST)
        if abs(grade - before) <= (_SAME_GRADE * abs(grade) if attempt else 0.0) + _LEAST_GRADE:
            return Ability(pull, grade, bool(max(drift, last_drift) <= _RELIABLE))
        there, last_drift = on(rig.with_vehicle({"road.grade": rig.bench.way * grade}))
        surplus, left = there * math.hypot(1.0, grade), surplus
        slope = min((surplus - left) / (grade - before), -_FLATTEST * weight)
    return Ability(pull, grade, False)


def warnings_up_to(rig: Rig, peak: Peak) -> tuple[str, ...]:
    """Those of the FMUs, without what only the levels beyond the peak brought."""
    if not peak.levels.warnings:
        return ()
    return replace(rig, patience=1).measure(peak.levels.overspeeds[: peak.row + 1], _FINE_DWELL).warnings


def saturated_wheels(rig: Rig, peak: Peak) -> list[str]:
    """The driven wheels to which more slip brings next to no more grip."""

    slips, forces, loads = (
        np.vstack([np.zeros(len(rig.bench.wheels)), peak.approach.wheels[name], peak.levels.wheels[name]])
        for name in ("slip_ratio", "force", "normal_load")
    )
    row, found = 1 + len(peak.approach.pull) + peak.row, []
    for wheel, slip, grip in zip(
        rig.bench.wheels, slips.T, (forces / np.maximum(loads, _LEAST_FORCE)).T, strict=True
    ):
        order = slip.argsort()
        with_less = np.interp(_LESS_SLIP * slip[row], slip[order], grip[order])
        if slip[row] > 0 and 0 <= _SATURATED * grip[row] <= with_less:
            found.append(wheel)
    return found


def slipping_parts(peak: Peak) -> list[str]:
    return [part for part, slip in peak.levels.slips.items() if abs(slip[peak.row]) > _SLIPPING]


def needs_its_spin(peak: Peak, spin: float) -> bool:
    """Whether the pull still rises at the most spin that is allowed, as through a viscous coupling."""
    spins = np.maximum.accumulate(peak.approach.spin)
    at_half = np.interp(spin / 2, spins, peak.approach.pull)
    return bool(
        peak.levels.spin[peak.row] > spin / 2 and peak.pull - at_half > _STILL_RISING * abs(peak.pull)
    )
