"""The grade at a vehicle's greatest speed is its steepest only if grip is what ends the gain in speed."""

from collections.abc import Iterator

import numpy as np

from ...models.car._axles import wheels_of
from ..loading.schema import Metric
from ..loading.switches import _ours
from ..loading.system import System
from ..running.trace import Trace

_GRIPPING = 0.5
"""A vehicle's `wheelspin` below which its tyres have a tenth of their grip to spare, or more."""
_SPINNING = 0.2
"""A slip ratio past the peak of any surface that has one."""


def climb_warnings(name: str, metric: Metric, system: System, trace: Trace) -> Iterator[str]:
    for vehicle in _ours(system):
        wheels, own = wheels_of(vehicle.definition), f"{vehicle.name}."
        if not wheels or (list(metric.signal), metric.of) != ([f"{own}grade"], f"{own}speed"):
            continue
        counts = (trace.time >= metric.start) & (trace.time <= (metric.end or np.inf))
        peak = np.where(counts, trace[f"{own}speed"], -np.inf).argmax()
        slip = max(abs(trace[f"{own}{wheel}.slip_ratio"][peak]) for wheel in wheels)
        boxes = (each.name for each in _ours(system) if each.model == "Powertrain")
        if any(
            np.ptp(trace[f"{box}.engaged_gear"][counts]) or trace[f"{box}.engaged_gear"][peak] > 1
            for box in boxes
        ):
            cause = "the gearbox leaves first gear"
        elif slip < _SPINNING and trace[f"{own}wheelspin"][peak] < _GRIPPING:
            cause = f"the drive runs out at {3.6 * trace[f'{own}speed'][peak]:.3g} km/h with grip to spare"
        else:
            continue
        yield (
            f"{name} may be far from the steepest grade that the vehicle can climb, since {cause}: "
            "axlefmu traction finds that grade"
        )
