"""The verdict on a run in which a vehicle tips over or jack-knifes. No other step would mend that."""

import numpy as np

from ...models._sprung.variables import UPSETS
from ...models.car._axles import wheels_of
from ..loading.switches import _ours
from ..loading.system import System
from ..running.trace import Trace
from .guard import Verdict


def upset_verdict(system: System, trace: Trace) -> Verdict | None:
    for vehicle in (part for part in _ours(system) if wheels_of(part.definition) and not trace.failure):
        if (column := f"{vehicle.name}.upset") in trace and (rows := np.flatnonzero(trace[column])).size:
            what = f"{vehicle.name} {UPSETS[int(trace[column][rows[0]])]} at {trace.time[rows[0]]:.3g} s"
            return Verdict((f"{what}, which ends what its model can tell",), still_fails=True, failed=True)
    return None
