"""The parts of a report that need no browser."""

import re

import numpy as np
import pytest

from axlefmu import to_si
from axlefmu.scenarios._report.energy import energy_section
from axlefmu.scenarios._report.parameters import parameters_section
from axlefmu.scenarios._report.phases import FREE, SLIPPING, STUCK, phases, states
from axlefmu.scenarios._report.signals import spare_charts
from axlefmu.scenarios._report.summary import outcomes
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
    assert to_si(chart.ticks[-1], "J") == pytest.approx(work, rel=1e-3)
    assert [bar.stretches[-1].end for bar in chart.bars] == pytest.approx([1] * 3, rel=1e-3)


def test_an_expectation_is_read_in_its_metrics_unit_and_stored_in_si():
    wanted = {"metric": "final_speed", "at_least": "36 km/h", "variant": ["open"]}
    result = run("split-mu", {"select": "open", "stop_time": 1, "verify": False, "expect.fast": wanted})
    speed = result.metrics["final_speed"]["open"]
    assert outcomes(result)[0].message == f"final_speed is {3.6 * speed:.4g} km/h; expected at least 36 km/h"
    assert outcomes(result)[0].message in repr(result)
    assert result.outcomes[0].message.endswith("expected at least 10 m/s")


def listed(result):
    section = parameters_section(result.scenario, {name: v.trace for name, v in result.variants.items()})
    rows = [*section.blocks[0].rows, *section.blocks[1].blocks[0].rows]
    assert len({name for name, *_ in rows}) == len(rows)
    return {name: cells for name, *cells in rows}


def test_the_parameters_are_those_that_acted_each_once():
    settings = {"stop_time": 0.1, "verify": False, "vehicle.initial_speed": 3.2}
    rows = listed(run("split-mu", settings | {"select": "open", "vehicle.wheel_inertia": 2}))
    assert rows["rear.left_inertia from vehicle.wheel_inertia"] == ["kg·m²", "2"]
    unit, speed = rows["rear.initial_left_speed from vehicle.rear_left.speed"]
    assert (unit, float(speed)) == ("rpm", pytest.approx(3.2 / 0.32 * 30 / np.pi, rel=0.01))
    assert rows["driver.pedal_schedule.time"] == ["s", "0, 0.3"]
    assert not [name for name in rows if re.search(r"left_inertia$|rear_tyre\.|patch2|custom_oil", name)]

    rows = listed(run("ice-patch", settings | {"select": ["open", "torsen"]}))
    assert rows["rear.torsen.helix_angle"] == ["°", "", "45"]
    assert not [name for name in rows if "quaife" in name]


def test_a_long_run_offers_every_signal_with_its_peaks(monkeypatch):
    result = run("split-mu", {"select": "torsen", "verify": False})
    monkeypatch.setattr("axlefmu._drawing.chart.MOST_POINTS", 30_000)
    trace, charts = result.variants["torsen"].trace, spare_charts(result)
    (line,) = next(chart for chart in charts if chart.title == "rear.right_torque (N·m)").lines
    assert len(charts) >= len(trace.units) - 1
    assert (len(line.y) < len(trace.time) / 2, line.y.max()) == (True, trace["rear.right_torque"].max())
