"""What a run's charts show, and in which units."""

import io
import json
import math
import warnings
from dataclasses import replace

import numpy as np
import pytest

import axlefmu
from axlefmu._drawing import chart as charting
from axlefmu._drawing.chart import Chart, Line, for_script, thinned
from axlefmu._drawing.fonts import lettering
from axlefmu._drawing.plots import run_figure
from axlefmu.scenarios._report.readings import reading, symbol
from axlefmu.scenarios._report.result import table_html, table_text, write_all
from axlefmu.scenarios._report.signals import run_charts
from axlefmu.scenarios._report.summary import table
from axlefmu.scenarios.regression._page import tube_figure
from axlefmu.scenarios.regression.tolerances import Allowance
from axlefmu.scenarios.regression.tubes import Curve, departure

RIG = """
format = 1
stop_time = 1.0
[rear]
model = "Torsen"
left_load_torque = 10.0
"""


@pytest.fixture(scope="module")
def launch():
    return axlefmu.run("split-mu", {"select": ["open", "torsen"], "verify": False})


@pytest.fixture
def rig(tmp_path):
    def run(text):
        (tmp_path / "rig.toml").write_text(RIG + text, "utf-8")
        return axlefmu.run(tmp_path / "rig.toml")

    return run


def chart(result, title):
    (found,) = (each for each in run_charts(result) if each.title.startswith(title))
    return found


@pytest.mark.parametrize(
    ("unit", "declared", "value", "shown"),
    [
        ("m/s", "", 10, (36, "km/h")),
        ("rad", None, math.pi, (180, "°")),
        ("rad/s", "rpm", math.pi, (30, "rpm")),
        ("rad/s", None, math.pi, (30, "rpm")),
        ("rad/s", "", math.pi, (180, "°/s")),
        ("K", "degC", 243.15, (-30, "°C")),
        ("K", None, 293.15, (20, "°C")),
        ("K", None, 40, (40, "K")),
        ("K", "", 200, (200, "K")),
        ("Pa", None, 2.495e9, (2495, "MPa")),
        ("J", "", 470e3, (470, "kJ")),
        ("N.m", "", math.inf, (math.inf, "N·m")),
        ("1", "", 2, (2, "")),
    ],
)
def test_values_are_read_in_engineers_units(unit, declared, value, shown):
    found = reading(unit, declared, [value, math.nan])
    assert (found.show(value), found.name) == (pytest.approx(shown[0]), shown[1])


def test_units_are_printed_with_their_powers():
    assert list(map(symbol, ["kg.m2", "m/s2", "um", "W/(m2.K)"])) == ["kg·m²", "m/s²", "µm", "W/(m²·K)"]


def test_variants_lie_over_each_other_in_one_panel(launch):
    axes = run_figure(launch).axes[0]
    assert axes.get_title("left") == "Vehicle speed (km/h)"
    assert [line.get_label() for line in axes.lines] == ["open", "torsen"]
    assert len({line.get_color() for line in axes.lines}) == 2
    for line, variant in zip(axes.lines, launch.variants.values(), strict=True):
        assert line.get_xdata() == pytest.approx(variant.trace.time)
        assert line.get_ydata() == pytest.approx(3.6 * variant.trace["vehicle.speed"])


def test_the_path_runs_along_the_edge_of_the_ice_with_the_left_wheels_on_it(launch):
    path = chart(launch, "Path from above, on asphalt")
    (ice,) = path.grounds
    assert (ice.label, ice.bottom, ice.right) == ("ice", 0, 1000)
    wheels = next(line for line in path.lines if line.kind == "guide")
    assert list(wheels.y[:4] > ice.bottom) == [True, False, False, True]
    assert math.dist(*zip(wheels.x[1:3], wheels.y[1:3], strict=True)) == pytest.approx(2.7)
    assert path.lines[1].x[-1] == pytest.approx(launch.variants["torsen"].metrics["distance"], rel=1e-3)


def test_a_slipping_torsen_lies_on_its_bias_line_and_an_open_differential_has_none(launch):
    lines = chart(launch, "rear: torques").lines
    diagonal, bias = (line for line in lines if line.kind == "guide")
    assert (diagonal.variant, bias.variant) == ("", "torsen")
    assert bias.x[0] / bias.y[0] == bias.y[-1] / bias.x[-1] == pytest.approx(2.684, abs=1e-3)
    assert lines[-1].x[-1] / lines[-1].y[-1] == pytest.approx(2.684, abs=0.01)


def test_inputs_are_plotted_whether_recorded_scheduled_constant_or_left_open(rig, tmp_path):
    (tmp_path / "bench.csv").write_text("time (s),torque (kNm)\n0,0\n1,0.1\n")
    inputs = ["rear.drive_torque", "rear.right_load_torque", "rear.left_load_torque"]
    result = rig(
        'drive_torque = { file = "bench.csv", column = "torque" }\n'
        "[variants]\na.rear.right_load_torque = { time = [0.0, 0.5], value = [0.0, 40.0] }\nb = {}\n"
        f"[plots]\nIn = {json.dumps([*inputs, 'rear.left_speed'])}"
    )
    time = result.variants["a"].trace.time
    found = {(line.variant, line.signal): line.y for line in chart(result, "In (N·m)").lines}
    assert found["a", inputs[0]] == pytest.approx(100 * time)
    assert found["a", inputs[1]] == pytest.approx(np.minimum(80 * time, 40))
    assert (set(found["b", inputs[1]]), set(found["b", inputs[2]])) == ({0}, {10})
    assert "Recorded: rear.drive_torque: bench.csv, column 'torque' in kNm" in table_text(result)
    assert {line.signal for line in chart(result, "In (rpm)").lines} == {"rear.left_speed"}


def test_a_connected_input_is_plotted_as_its_source(launch):
    header = launch.scenario.header.model_copy(update={"plots": {"Pedal": ["powertrain.pedal"]}})
    line = chart(replace(launch, scenario=replace(launch.scenario, header=header)), "Pedal").lines[0]
    assert line.y == pytest.approx(launch.variants["open"].trace["driver.pedal"])


@pytest.mark.parametrize(("rows", "value"), [(1, math.nan), (3, math.inf), (3, 1e308)])
def test_a_run_that_blew_up_still_gets_its_plot_and_report(launch, tmp_path, rows, value):
    variant = launch.variants["open"]
    kept = variant.trace.rows[:rows].copy()
    kept[-1, 1:] = value
    broken = replace(variant, trace=axlefmu.Trace(variant.trace.units, kept, failure="it crashed"))
    with warnings.catch_warnings(action="error"):
        write_all(replace(launch, variants={"open": broken}), tmp_path)
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_thinning_keeps_only_true_rows_and_every_lone_peak_among_them():
    time = np.arange(100_003) * 0.01
    values = np.sin(time)
    values[[777, 54_321]] = 9, -9
    line = thinned(Line("a", "b", time, values), 1000)
    assert len(line.x) <= 1002
    assert {0, 777, 54_321, 100_002} <= set(rows := np.round(line.x * 100).astype(int))
    assert list(line.y) == list(values[rows])


def test_the_spare_charts_of_a_long_run_are_thinned_apart_from_the_shown_ones(monkeypatch):
    time = np.arange(1000.0)
    charts = [Chart(str(i), "", "", [Line("a", "b", time, time * i)], spare=i > 0) for i in range(3)]
    found = []
    for most in (2000, 1000, 999):
        monkeypatch.setattr(charting, "MOST_POINTS", most)
        found.append([each["thinned"] for each in for_script(charts, ["a"])["charts"]])
    assert found == [[False, False, False], [False, True, True], [True, True, True]]


def test_names_in_any_script_are_drawn_with_their_letters_or_numbered(rig):
    names = ["Торсен μ", "差速器", "\U0010fffd", "_$\\x$"]
    result = rig("".join(f"[variants.{json.dumps(name, ensure_ascii=False)}]\n" for name in names))
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each letter that it draws as a box
        (figure := run_figure(result)).savefig(io.BytesIO(), dpi=20)
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels == [names[0], lettering(names[1], "variant 2")[0], "variant 3", "_\\$\\x\\$"]


def test_a_result_shows_its_table_as_text_and_in_a_notebook(rig):
    result = rig('drive_torque = 100.0\n[variants."<b>"]\n[metrics.speed]\nsignal = "rear.case_speed"')
    speed = result.variants["<b>"].metrics["speed"] * 30 / math.pi
    assert table(result).rows == [["<b>", pytest.approx(speed), 0, "converged"]]
    assert all(part in table_text(result) for part in ("<b>", "speed (rpm)", f"{speed:.4g}"))
    assert "<td>&lt;b&gt;</td>" in result._repr_html_() == table_html(result)
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_departure_is_drawn_in_its_tolerance_band():
    time = np.linspace(0, 1, 101)
    baseline, result = Curve(time, 10 * time), Curve(time, 10 * time + 3 * (time > 0.495))
    axes = tube_figure([departure("a.speed", "rad/s", baseline, result, Allowance(0.5, 0, 0))]).axes[0]
    assert axes.get_ylabel() == "value (rad/s)"
    assert list(axes.lines[-1].get_xdata()) == [0.5, 0.5]
    band = axes.collections[0].get_paths()[0]
    assert [band.contains_point((0.7, value)) for value in (6.4, 6.6, 7.4, 7.6)] == [False, True, True, False]
