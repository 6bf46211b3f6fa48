"""The parts of a report that need no browser."""

import numpy as np
import pytest

from axlefmu.scenarios._report.energy import energy_section
from axlefmu.scenarios._report.phases import FREE, SLIPPING, STUCK, phases, states
from axlefmu.scenarios.runner import run
from axlefmu.scenarios.running.trace import Trace


def test_phases_cover_the_run_and_tell_rest_from_slip():
    units = dict.fromkeys(["time", "d.stuck", "d.left_speed", "d.right_speed"], "")
    trace = Trace(units, np.array([[0, 0, 0, 0], [1, 0, 0, 0], [2, 1, 1, 1], [3, 1, 2, 2], [4, 0, 5, 2.0]]))
    assert phases(trace.time, states(trace, "d")) == [(0, 1, FREE), (1, 3, STUCK), (3, 4, SLIPPING)]


def test_energy_bars_are_as_long_as_the_work_put_in():
    result = run("cold-start", {"stop_time": 100.0})
    chart = energy_section(result).blocks[0]
    rig = next(iter(result.scenario.variants.values())).components["hypoid"].values
    work = rig["drive_torque"] * next(iter(result.variants.values())).trace["hypoid.pinion_speed"][-1] * 100
    assert float(chart.ticks[-1].removesuffix(" J")) == pytest.approx(work, rel=1e-3)
    assert [bar.stretches[-1].end for bar in chart.bars] == pytest.approx([1] * 3, rel=1e-3)
