"""Where a run's energy came from and went, and how much of it the coupling made."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...models.car._axles import wheels_of
from ..loading.switches import _ours, _value
from ..loading.system import System
from ..running.trace import Trace

LEAST_WORK = 1.0
"""In joules. Errors are judged against at least this, or rounding would condemn a system at rest."""
_LEAST_LIFT = 0.01 * 9.81
"""In J/kg. A car's errors are judged against at least the work of lifting it by a centimetre, since one that
is parked still settles on its tyres."""
_NEGLIGIBLE = 1e-3
"""A connection that made a smaller share of the work is not to blame for anything."""


@dataclass(frozen=True)
class EnergyBalance:
    """All in joules."""

    work_in: float
    """All that sources gave, and all that stores released below their starting level."""
    flows: dict[str, float]
    """By column: where energy had gone at the end. Sources are negative."""
    made: dict[str, float]
    """By connection: the energy that the coupling had made at the end."""
    worst_made: dict[str, float]
    """The same, at the moment when it was furthest from zero."""
    worst_residual: float
    """The furthest that the flows were from summing to zero. It includes what the coupling made."""
    least_work: float = LEAST_WORK

    def share(self, energy: float) -> float:
        return abs(energy) / max(self.work_in, self.least_work)

    @property
    def error(self) -> float:
        return self.share(self.worst_residual)

    @property
    def worst_connection(self) -> str | None:
        notable = {
            name: abs(made) for name, made in self.worst_made.items() if self.share(made) > _NEGLIGIBLE
        }
        return max(notable, key=notable.__getitem__, default=None)


def _furthest(values: NDArray[np.float64]) -> float:
    return float(values[np.abs(values).argmax()])


def energy_balance(system: System, trace: Trace) -> EnergyBalance:
    def gained(column: str) -> "NDArray[np.float64]":
        values = trace[column]
        return np.asarray(np.subtract(values, values[0], dtype=float))

    roles = {
        f"{name}.{signal.name}": signal.energy
        for name, component in system.components.items()
        for signal in component.having("output")
        if signal.energy
    }
    exchanges = {column: -gained(column) for column, role in roles.items() if role == "source"}
    # A port that no shaft joins, and a user's FMU beyond one, lie outside what we can account for.
    joined = {work for shaft in system.shafts for work in (shaft.giving_work, shaft.taking_work)}
    for name, component in system.components.items():
        for port in component.ports:
            if (work := f"{name}.{port.work}") not in joined:
                exchanges[work] = -gained(work) if port.inward else gained(work)
    for shaft in system.shafts:
        for work, sign in ((shaft.giving_work, -1.0), (shaft.taking_work, 1.0)):
            if system.components[work.partition(".")[0]].foreign:
                exchanges[work] = sign * gained(work)

    flows = exchanges | {column: gained(column) for column, role in roles.items() if role != "source"}
    nothing = np.zeros(len(trace.time))
    stored = sum((flows[column] for column, role in roles.items() if role == "stored"), nothing)
    given = sum(float(np.maximum(flow[:-1] - flow[1:], 0.0).sum()) for flow in exchanges.values())
    made = {shaft.name: gained(shaft.taking_work) - gained(shaft.giving_work) for shaft in system.shafts}
    mass = sum(_value(part, "mass") for part in _ours(system) if wheels_of(part.definition))
    return EnergyBalance(
        work_in=given - float(stored.min()),
        flows={column: float(flow[-1]) for column, flow in flows.items() if flow.any()},
        made={name: float(energy[-1]) for name, energy in made.items()},
        worst_made={name: _furthest(energy) for name, energy in made.items()},
        worst_residual=_furthest(sum(flows.values(), nothing)),
        least_work=max(LEAST_WORK, _LEAST_LIFT * mass),
    )
