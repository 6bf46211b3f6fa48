"""The convergence check: whether a run's step was short enough for its result.

Too long a step makes a tyre ring, and a torque-sensing differential turns ringing into traction: a plausible,
wrong answer. Ringing shows in the energy that the connections make. A controller's delay does not, so the
run is also repeated at another step, and its metrics must stay put.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..loading.schema import MOST_ROWS, MOST_STEPS, Header
from ..loading.system import System
from ..running.pacing import can_check_at
from ..running.trace import Trace
from .energy import EnergyBalance
from .tolerance import _tolerance

MOST_ENERGY_ERROR = 0.01
MOVE_ON_DOUBLING = 0.4
MOVE_ON_HALVING = 0.35
"""In tolerances. A first-order error equals the move on doubling and twice the move on halving; the rest is
margin. Doubling costs a quarter as much, so it is tried first."""
PEAK_STEPS = 10
"""A repeat that looks for peaks records a row at least this often."""
_INNER_STEP = 1e-3
"""Our FMUs divide a longer step into these, so doubling it does not show what they take off a sharp peak."""
_MOVE_OF_A_PEAK = 0.45
"""In tolerances, at half the inner step. That shows at least half of a first-order error."""
SHORTEST_ADVICE = 1e-4
MOST_HALVINGS = 10
_SOFTENING_MODELS = ("Axle", "AllWheelDrive")
_GAIN_LOWERING_MODELS = ("TractionControl",)
"""Controllers that keep their loops steady at a long step by lowering their gains."""


@dataclass(frozen=True)
class Sample:
    """What the guard needs of one run."""

    metrics: dict[str, float]
    energy: EnergyBalance
    failure: str | None
    aborted: bool = False
    """Whether the failure was a crash, a hang or an exception. No further run follows one."""
    softened: tuple[str, ...] = ()
    """The components that softened a shaft, as it rang. Two such runs may agree, and both be wrong."""
    sharp_peaks: tuple[str, ...] = ()
    """The metrics that are such."""


RunAt = Callable[[float, float], Sample]
"""Runs the system at a step and an output interval."""


@dataclass(frozen=True)
class Verdict:
    doubts: tuple[str, ...] = ()
    connection: str | None = None
    """Where the coupling made the most energy."""
    safe_step: float | None = None
    """A shorter step that was run and passed."""
    still_fails: bool = False
    """Whether the run failed, and the step is not the cause."""
    checked: bool = True
    """Whether the run was repeated at another step, with a metric to compare."""
    failed: bool = False
    """Whether the run stopped before its end."""

    @property
    def word(self) -> str:
        """What the convergence check found. It is no claim about a real car."""
        if self.trusted:
            return "converged" if self.checked else "not checked"
        return "failed" if self.failed or self.still_fails else "not converged"

    @property
    def trusted(self) -> bool:
        return not self.doubts

    def __str__(self) -> str:
        if self.trusted:
            return "the result has converged" if self.checked else "the result's convergence was not checked"
        doubts = "; ".join(self.doubts)
        if self.still_fails:
            return doubts
        unnamed = self.connection and self.connection not in doubts
        where = f" The connection that made the most energy is {self.connection}." if unnamed else ""
        advice = "No shorter step that was tried passes"
        if self.safe_step:
            advice = f"A step of {self.safe_step * 1e3:g} ms passes (--step {self.safe_step:g})"
        return f"the result has not converged, and cannot be trusted: {doubts}.{where} {advice}."


def guard(
    header: Header, system: System, first: Sample, run_at: RunAt, measure_at: RunAt | None = None
) -> Verdict:
    """Judge `first`, the run at the header's step, by further runs at other steps and output intervals.

    `measure_at` may be quicker than `run_at`, as nothing but its metrics and its failure is read.
    """
    if first.failure and first.aborted:
        return Verdict((first.failure,), still_fails=True, failed=True)
    check = _Check(header, system, first, run_at, measure_at or run_at)
    if not (found := check.doubts(header.step)):
        compared = not all(map(math.isnan, first.metrics.values()))
        return Verdict(checked=header.verify and compared and bool(check.other_steps(header.step)))
    if check.aborted:
        return Verdict(found, still_fails=True, failed=True)
    verdict, step = Verdict(found, first.energy.worst_connection, failed=bool(first.failure)), header.step
    for _ in range(MOST_HALVINGS):
        step /= 2
        if step < min(SHORTEST_ADVICE, header.step / 2) or header.stop_time / step > MOST_STEPS:
            break
        if check.aborted or not can_check_at(system, step, header.step):
            break
        if not check.doubts(step):
            return replace(verdict, safe_step=step)
        if first.failure and check.sample(step).failure and step <= 1e-3:
            break
    if check.extremes and not any(_own_doubts(first)):
        found += ("if that is a peak, it may need a shorter output_interval",)
    return replace(verdict, doubts=found, still_fails=verdict.failed)


class _Check:
    """The runs of one system at several steps, each made once."""

    def __init__(
        self, header: Header, system: System, first: Sample, run_at: RunAt, measure_at: RunAt
    ) -> None:
        self._header, self._system, self._run_at, self._measure_at = header, system, run_at, measure_at
        self._samples = {header.step: first}
        self._repeats: dict[float, Sample] = {}
        self._metrics = {name: header.metrics[name] for name in first.metrics}
        self.extremes = any(
            metric.take not in ("final", "mean", "time_to") for metric in self._metrics.values()
        )

    @property
    def aborted(self) -> bool:
        return any(sample.aborted for sample in (*self._samples.values(), *self._repeats.values()))

    def sample(self, step: float) -> Sample:
        if step not in self._samples:
            self._samples[step] = self._run_at(step, self._header.output_interval)
        return self._samples[step]

    def _repeat(self, step: float) -> Sample:
        header = self._header
        if not self.extremes and (step <= header.step):  # the search for a better step will want it whole
            return self.sample(step)
        if step not in self._repeats:
            # A peak can hide between rows, so the repeat records more of them.
            finer = max(
                min(header.output_interval / 2, PEAK_STEPS * header.step), header.stop_time / MOST_ROWS
            )
            self._repeats[step] = self._measure_at(step, finer if self.extremes else header.output_interval)
        return self._repeats[step]

    def other_steps(self, step: float) -> dict[float, float]:
        """Those to repeat a run at, in order, each with the move that it allows."""
        allowed = {2 * step: MOVE_ON_DOUBLING} if 2 * step <= self._header.stop_time else {}
        if can_check_at(self._system, step / 2, self._header.step):
            allowed[step / 2] = MOVE_ON_HALVING
        elif allowed:  # the same bound on the error, as there is no second chance
            allowed[2 * step] = 2 * MOVE_ON_HALVING
        return {h: move for h, move in allowed.items() if can_check_at(self._system, h, self._header.step)}

    def doubts(self, step: float) -> tuple[str, ...]:
        found = tuple(_own_doubts(self.sample(step)))
        if not found and self._header.verify and self._metrics:
            for other, allowed in self.other_steps(step).items():
                if not (found := tuple(self._moves(step, other, allowed, self._metrics))) or self.aborted:
                    break
            found = found or tuple(self._blunted_peaks(step)) or tuple(self._lowered_gains(step))
        return found

    def _blunted_peaks(self, step: float) -> Iterator[str]:
        usual, finer = self._header.step, min(step, _INNER_STEP) / 2
        sharp = self._samples[usual].sharp_peaks
        if sharp and 2 * step > _INNER_STEP and can_check_at(self._system, finer, usual):
            yield from self._moves(step, finer, _MOVE_OF_A_PEAK, sharp)

    def _lowered_gains(self, step: float) -> Iterator[str]:
        """The gains have a floor, so two long steps may agree with each other, and both be wrong."""
        lowers = any(part.model in _GAIN_LOWERING_MODELS for part in self._system.components.values())
        if lowers and step > 2 * _INNER_STEP and can_check_at(self._system, _INNER_STEP, self._header.step):
            yield from self._moves(step, _INNER_STEP, 2 * MOVE_ON_HALVING, self._metrics)

    def _moves(self, step: float, other: float, allowed: float, names: Iterable[str]) -> Iterator[str]:
        repeat = self._repeat(other)
        if repeat.failure:
            yield f"when it was repeated at a step of {other * 1e3:g} ms, {repeat.failure}"
            return
        for name in names:
            value, moved = self.sample(step).metrics[name], repeat.metrics[name]
            tolerance = _tolerance(self._metrics[name], self._system, value)
            undefined = math.isnan(value) and math.isnan(moved)
            if not undefined and not abs(moved - value) <= allowed * tolerance:
                yield f"{name} moves from {value:.4g} to {moved:.4g} at a step of {other * 1e3:g} ms"


def _own_doubts(sample: Sample) -> Iterator[str]:
    energy = sample.energy
    if sample.failure:
        yield sample.failure
    elif not all(math.isfinite(flow) for flow in energy.flows.values()):
        yield "its energies are not finite"
    elif over := {
        name: made for name, made in energy.worst_made.items() if energy.share(made) > MOST_ENERGY_ERROR
    }:
        places = ", ".join(f"{_joules(made)} at {name}" for name, made in over.items())
        yield f"the coupling made {places}, against {_joules(energy.work_in)} of work put in"
    elif energy.error > MOST_ENERGY_ERROR:
        yield f"the energy balance is out by {energy.error:.1%} of the work put in"
    elif sample.softened:
        yield f"a port of {' and '.join(sample.softened)} rang, so its shaft was softened"


def softened(system: System, trace: Trace) -> tuple[str, ...]:
    parts = system.components.items()
    softening = (name for name, part in parts if part.structure or part.model in _SOFTENING_MODELS)
    return tuple(name for name in softening if np.any(trace.get(f"{name}.ringing_port", 0)))


def _joules(energy: float) -> str:
    if abs(energy) >= 1e4:
        return f"{energy / 1e3:.4g} kJ" if abs(energy) < 1e6 else f"{energy / 1e6:.4g} MJ"
    return f"{energy:.0f} J" if abs(energy) >= 10 else f"{energy:.2g} J"
