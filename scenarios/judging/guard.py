"""The guard on the coupling: whether a run's step was short enough for its result to be trusted.

Too long a step makes a tyre ring, and a torque-sensing differential turns ringing into traction: a plausible,
wrong answer. Ringing shows in the energy that the connections make. A controller's delay does not, so the
run is also repeated at another step, and its metrics must stay put.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

from ...files.quantities import to_si
from ..loading.schema import MOST_ROWS, MOST_STEPS, Header
from ..loading.system import System
from .energy import EnergyBalance
from .metrics import metric_unit

MOST_ENERGY_ERROR = 0.01
TOLERANCE = 0.02
"""How far a trusted metric may be from its value at a vanishing step, unless its floor is more."""
MOVE_ON_DOUBLING = 0.4
MOVE_ON_HALVING = 0.35
"""In tolerances. A first-order error equals the move on doubling and twice the move on halving; the rest is
margin. Doubling costs a quarter as much, so it is tried first."""
PEAK_STEPS = 10
"""A repeat that looks for peaks records a row at least this often."""
SHORTEST_ADVICE = 1e-4
MOST_HALVINGS = 10


@dataclass(frozen=True)
class Sample:
    """What the guard needs of one run."""

    metrics: dict[str, float]
    energy: EnergyBalance
    failure: str | None


@dataclass(frozen=True)
class Verdict:
    doubts: tuple[str, ...] = ()
    connection: str | None = None
    """Where the coupling made the most energy."""
    safe_step: float | None = None
    """A shorter step that was run and passed."""
    still_fails: bool = False
    """Whether an FMU failed at the shorter steps too, so that the step is not the cause."""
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
            return "the result can be trusted"
        doubts = "; ".join(self.doubts)
        unnamed = self.connection and self.connection not in doubts
        where = f" The connection that made the most energy is {self.connection}." if unnamed else ""
        advice = "No shorter step that was tried passes"
        if self.safe_step:
            advice = f"A step of {self.safe_step * 1e3:g} ms passes (--step {self.safe_step:g})"
        return f"the result cannot be trusted: {doubts}.{where} {advice}."


def guard(header: Header, system: System, first: Sample, run_at: Callable[[float, float], Sample]) -> Verdict:
    """Judge `first`, the run at the header's step, by further runs at other steps and output intervals."""
    floors = {
        name: to_si(m.floor, metric_unit(m, [system]))
        for name, m in header.metrics.items()
        if name in first.metrics
    }

    extremes = any(header.metrics[name].take not in ("final", "mean") for name in first.metrics)

    @cache
    def sample(step: float, interval: float = header.output_interval) -> Sample:
        return first if (step, interval) == (header.step, header.output_interval) else run_at(step, interval)

    def moves(step: float, other: float, allowed: float) -> Iterator[str]:
        # A peak can hide between rows, so the repeat records more of them.
        interval = max(
            min(header.output_interval / 2, PEAK_STEPS * header.step), header.stop_time / MOST_ROWS
        )
        repeat = sample(other, interval) if extremes else sample(other)
        for name, value in sample(step).metrics.items():
            moved, tolerance = repeat.metrics[name], max(TOLERANCE * abs(value), floors[name])
            if (
                not (math.isnan(value) and math.isnan(moved))
                and not abs(moved - value) <= allowed * tolerance
            ):
                yield f"{name} moves from {value:.4g} to {moved:.4g} at a step of {other * 1e3:g} ms"

    def doubts(step: float) -> tuple[str, ...]:
        if found := tuple(_own_doubts(sample(step))):
            return found
        if not header.verify or not first.metrics:
            return ()
        if 2 * step <= header.stop_time and not any(moves(step, 2 * step, MOVE_ON_DOUBLING)):
            return ()
        return tuple(moves(step, step / 2, MOVE_ON_HALVING))

    if not (found := doubts(header.step)):
        return Verdict(checked=header.verify and not all(map(math.isnan, first.metrics.values())))
    connection, step = first.energy.worst_connection, header.step
    for _ in range(MOST_HALVINGS):
        step /= 2
        if step < min(SHORTEST_ADVICE, header.step / 2) or header.stop_time / step > MOST_STEPS:
            break
        if not doubts(step):
            return Verdict(found, connection, step)
        if first.failure and sample(step).failure and step <= 1e-3:
            return Verdict(found, connection, still_fails=True)
    if extremes and not any(_own_doubts(first)):
        found += ("if that is a peak, it may need a shorter output_interval",)
    return Verdict(found, connection, still_fails=first.failure is not None)


def _own_doubts(sample: Sample) -> Iterator[str]:
    energy = sample.energy
    if sample.failure:
        yield sample.failure
    elif not all(math.isfinite(flow) for flow in energy.flows.values()):
        yield "its energies are not finite"
    elif over := {
        name: made for name, made in energy.worst_made.items() if energy.share(made) > MOST_ENERGY_ERROR
    }:
        places = ", ".join(f"{made:.0f} J at {name}" for name, made in over.items())
        yield f"the coupling made {places}, against {energy.work_in:.0f} J of work put in"
    elif energy.error > MOST_ENERGY_ERROR:
        yield f"the energy balance is out by {energy.error:.1%} of the work put in"
