"""The parts of a report that need no browser."""

import re

import numpy as np
import pytest

from axlefmu import to_si
from axlefmu._drawing.page import Picture
from axlefmu.scenarios._report.energy import energy_section
from axlefmu.scenarios._report.parameters import parameters_section
from axlefmu.scenarios._report.phases import FREE, SLIPPING, STUCK, phases, states
from axlefmu.scenarios._report.planes import bias_charts, path_charts
from axlefmu.scenarios._report.run import run_page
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
    tables = [table for block in section.blocks[1:] for table in getattr(block, "blocks", [block])]
    rows = [row for table in tables for row in table.rows]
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
    assert rows["vehicle.initial_speed"] == ["m/s", "3.2"]  # once for all variants


def test_a_long_run_offers_every_signal_with_its_peaks(monkeypatch):
    result = run("split-mu", {"select": "torsen", "verify": False})
    monkeypatch.setattr("axlefmu._drawing.chart.MOST_POINTS", 30_000)
    trace, charts = result.variants["torsen"].trace, spare_charts(result)
    (line,) = next(chart for chart in charts if chart.title == "rear.right_torque (N·m)").lines
    assert len(charts) >= len(trace.units) - 1
    assert (len(line.y) < len(trace.time) / 2, line.y.max()) == (True, trace["rear.right_torque"].max())


@pytest.fixture(scope="module")
def tandem():
    settings = {"select": ["axle_open", "side_all_locked"], "stop_time": 1.0, "verify": False}
    return run("tandem", settings | {"driveline.trailing.differential": "torsen"})


def test_a_trucks_report_has_its_axles_its_locks_and_its_parts(tandem):
    assert listed(tandem)["driveline.leading_lock.engage"] == ["", "false", "true"]
    assert "powertrain.gear_ratio" not in listed(tandem)  # its gearbox has the ratios
    page = run_page(tandem, Picture(b"", ""))
    blocks = {section.title: section.blocks[0] for section in page.sections}
    assert all(f">{name}<" in blocks["Parts and shafts"].svg for name in ("inter_axle_lock", "trailing_left"))
    bars = [bar for bar in blocks["Stuck and slipping"].bars if bar.group == "driveline.leading_lock"]
    assert [bar.remark for bar in bars] == ["stuck for 0 s", "stuck for 1 s"]
    (path,) = path_charts(tandem)
    ahead = path.lines[-1].x[[0, 2, 6]]
    assert ahead[0] - ahead[1:] == pytest.approx([4.6 + 1.35 / 2, 4.6 - 1.35 / 2], abs=0.01)


def test_a_driveline_files_differential_is_drawn_with_its_half_shafts_torques(tandem):
    chart = next(each for each in bias_charts(tandem) if each.title.startswith("driveline.trailing:"))
    line, trace = chart.lines[-2], tandem.variants["axle_open"].trace
    shafts = [trace[f"driveline.trailing_{side}.torque"][-1] for side in ("right", "left")]
    assert [line.x[-1], line.y[-1]] == pytest.approx(shafts, rel=0.01)


def test_a_trailer_is_drawn_on_the_inside_of_a_turn():
    settings = {"layout": ["pickup", "trailer"], "select": "open", "verify": False, "stop_time": 2.0}
    result = run("turn", settings | {"vehicle.trailer.length": 4.0})
    (path,), trace = path_charts(result), result.variants["open"].trace
    hitch, axle = (path.lines[-1].x + 1j * path.lines[-1].y)[-4:-2]
    heading = trace["vehicle.yaw"][-1] - trace["vehicle.trailer.angle"][-1]
    assert trace["vehicle.trailer.angle"][-1] > 0.02
    assert hitch - axle == pytest.approx(4.0 * np.exp(1j * heading))
