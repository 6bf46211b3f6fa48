"""One run of one system: stepping a master and recording its rows."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack

import numpy as np

from ...files.errors import InputError
from ...fmu.flavours import Flavour
from ..loading.system import System
from .container import ContainerMaster, container_can_run
from .instance import FmuError
from .master import Master
from .trace import Trace

ROUNDING = 1e-9
PROGRESS_REPORTS = 50


def simulate(
    system: System,
    stop_time: float,
    step: float,
    output_interval: float,
    flavour: Flavour,
    progress: Callable[[float], None] | None = None,
    use_container: bool = True,
) -> Trace:
    """Run the exported FMUs in closed loop.

    Rows are a whole number of steps apart. The last is at `stop_time`, between two steps if need be.
    """
    steps = math.ceil(stop_time / step - ROUNDING)
    stride = max(1, round(output_interval / step))
    overshoot = steps - stop_time / step
    between = overshoot > ROUNDING
    marks = sorted({*range(0, steps, stride), steps - between, steps})
    units = {"time": "s"} | system.units()
    rows = np.empty((len(marks), len(units)))
    rows[:, 0] = np.round(np.array(marks) * step, 12)
    report_every = max(1, len(marks) // PROGRESS_REPORTS)

    native = use_container and container_can_run(system, flavour)
    with ExitStack() as stack:
        try:
            master = (ContainerMaster if native else Master)(system, flavour, step, stack)
            rows[0, 1:] = master.row()
        except FmuError as error:
            raise InputError(str(error)) from None
        started = time.perf_counter()
        for i in range(1, len(marks)):
            try:
                master.advance(marks[i] - marks[i - 1])
                rows[i, 1:] = master.row()
            except FmuError as error:
                if native:  # our own master knows which FMU failed, and what it said
                    return simulate(system, stop_time, step, output_interval, flavour, use_container=False)
                return Trace(units, rows[:i], failure=f"the run stopped after {rows[i - 1, 0]:g} s: {error}")
            if progress and i % report_every == 0:
                progress(marks[i] / steps)
        seconds = time.perf_counter() - started

    if between:
        real = [False, *(end.signal.type == "Real" for end in system.outputs()), *[True] * len(system.meters)]
        rows[-1, real] += overshoot * (rows[-2, real] - rows[-1, real])
    rows[-1, 0] = stop_time
    return Trace(units, rows, seconds, _not_finite(list(units), rows))


def _not_finite(columns: list[str], rows: np.ndarray) -> str | None:
    """Our FMUs fail before they give such a value, but a user's may not."""
    if (bad := np.argwhere(~np.isfinite(rows))).size:
        row, column = bad[0]
        return f"{columns[column]} is {rows[row, column]} at {rows[row, 0]:g} s"
    return None
