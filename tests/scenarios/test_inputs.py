"""Inputs over time, and what a scenario names rather than ignore."""

from pathlib import Path

import numpy as np
import pytest

from axlefmu.files.errors import InputError
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.loading.wiring import wire
from axlefmu.scenarios.runner import run

CAR = 'layout = "rear-axle"\nstop_time = 2\n'
RAMP = "rear.clutch_torque = { time = [0, 1], value = [0, 500] }\n"
LOG = 'rear.clutch_torque = { file = "log.csv", column = "a" }\n'


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text("time,a,b,clock\n0,1,0.5,60000\n1,2,0.25,61000\n4,3,0.75,64000\n")


def written(text):
    Path("case.toml").write_text("format = 1\n" + text)
    return "case.toml"


def system(text, settings=None):
    return load_scenario(written(text), settings).variants["default"]


def played(text, settings=None, component="rear", name="clutch_torque"):
    series = system(CAR + text, settings).components[component].recorded[name]
    return series.time.tolist(), series.values.tolist()


def test_scheduled_torque_gives_the_impulse_under_its_curve():
    text = 'stop_time = 3\nverify = false\n[diff]\nmodel = "OpenDifferential"\n'
    text += 'drive_torque = { time = ["500 ms", 1, 2], value = [0, "0.1 kN.m", 20] }'
    speed = run(written(text)).variants["default"].trace["diff.case_speed"][-1]
    assert speed == pytest.approx((25 + 60 + 20) / 2.45, rel=2e-4)


def test_schedule_takes_units_for_its_bare_numbers():
    keys = 'time = [0, 1], value = [20, "283 K"], unit = "degC", time_unit = "min"'
    text = f"rear.ambient_temperature = {{ {keys} }}"
    assert played(text, name="ambient_temperature") == ([0, 60], [293.15, 283])


def test_recording_takes_its_units_clock_and_start():
    keys = 'column = "b", unit = "kN.m", time_column = "clock", time_unit = "ms", start = "1 min"'
    assert played(f'rear.clutch_torque = {{ file = "log.csv", {keys} }}') == ([0, 1, 4], [500, 250, 750])


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        (RAMP, {"rear.clutch_torque.value": np.array([5, 6])}, ([0, 1], [5, 6])),
        (RAMP, {"rear.clutch_torque": {"file": "log.csv", "column": "a"}}, ([0, 1, 4], [1, 2, 3])),
        (LOG, {"rear.clutch_torque.column": "b"}, ([0, 1, 4], [0.5, 0.25, 0.75])),
        (LOG, {"rear.clutch_torque.start": 1}, ([-1, 0, 3], [1, 2, 3])),
        (LOG, {"rear.clutch_torque": {"time": [0], "value": [7]}}, ([0], [7])),
        (
            RAMP.replace(" }", ', unit = "kN.m" }'),
            {"rear.clutch_torque": {"time": [0], "value": [7]}},
            ([0], [7]),
        ),
    ],
)
def test_later_layer_amends_an_input_or_replaces_it(text, settings, expected):
    assert played(text, settings) == expected


def test_constant_replaces_a_schedule():
    rear = system(CAR + RAMP, {"rear.clutch_torque": 3}).components["rear"]
    assert (rear.values, rear.recorded) == ({"clutch_torque": 3}, {})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("time = [0, 1], value = [1]", " has 2 times and 1 values"),
        ("time = [], value = []", " has 0 times"),
        ("time = [0, 2, 1], value = [0, 1, 2]", ".time must rise strictly, but 1 s follows 2 s"),
        ("time = [0, 1, 1], value = [0, 1, 2]", ".*for a jump, write 1 and 1.001"),
        ("time = [0, nan], value = [0, 1]", ".time: nan is not a finite number"),
        ("time = [0, 1], value = [0, inf]", ".value: inf is not a finite number"),
        ("time = [0, 1], value = [0, true]", ".value: True is not a number"),
        ("time = [0, 1], value = [0, [1]]", r".value: \[1\] is not a number"),
        ('time = [0, 1], value = [0, "1 kg"]', ".value: .*kg"),
        ('time = [0, 1], value = [0, 1], unit = "rpm"', ".value: .*rpm"),
        ("time = [0, 1], value = [0, -1]", " = -1 is not allowed"),
        ("time = [0, 1]", ".value: is missing"),
        ("time = 0, value = 1", ".time: takes a list"),
        ("times = [0], value = [1]", ": unknown key 'times'; did you mean 'time'"),
        ('column = "a"', ".file: is missing"),
        ('file = "log.csv", column = "a", units = "N.m"', ": .*did you mean 'unit'"),
    ],
)
def test_schedule_that_makes_no_sense_is_refused_by_name(table, message):
    with pytest.raises(InputError, match=r"rear\.clutch_torque" + message):
        system(f"{CAR}rear.clutch_torque = {{ {table} }}")


@pytest.mark.parametrize("table", ["time = [0, 1], value = [900, 800]", 'file = "log.csv", column = "a"'])
def test_parameter_takes_no_schedule(table):
    with pytest.raises(InputError, match=r"vehicle\.mass is a parameter, which keeps one value"):
        system(f"{CAR}vehicle.mass = {{ {table} }}")


def test_signal_on_a_parameter_is_named_unless_that_is_a_start_value():
    (warning,) = system(CAR + 'connections.vehicle.rolling_resistance = "driver.pedal"').warnings
    assert warning.startswith("vehicle.rolling_resistance is a parameter: it takes driver.pedal once")
    text = 'layout = "rear-differential"\nstop_time = 1\n'
    assert not system(text + 'connections.rear.initial_left_speed = "vehicle.front_left.speed"').warnings


def test_inertia_that_goes_nowhere_is_named_with_its_cure():
    (warning,) = system(CAR + "connections.rear.drive_inertia = false").warnings
    cure = warning.partition(": add ")[2]
    assert warning.startswith("powertrain.output_inertia goes nowhere")
    assert not system(CAR + cure).warnings
    assert not system(CAR + "rear.drive_inertia = 2").warnings


@pytest.mark.parametrize("air", ['"-20 degC"', '{ time = [0, 1], value = [-20, 20], unit = "degC" }'])
def test_cold_air_over_oil_left_at_its_default_is_named(air):
    text = f"{CAR}rear.ambient_temperature = {air}\n"
    (warning,) = system(text).warnings
    assert 'set rear.hypoid.initial_oil_temperature, to "-20 degC"' in warning
    assert not system(text + 'rear.hypoid.initial_oil_temperature = "20 degC"').warnings


def test_optional_connection_of_a_layout_needs_both_its_ends():
    rig = system('stop_time = 1\ngears.model = "HypoidDrive"')
    wire(rig, {"gears.ring_acceleration": "gears.pinion_acceleration?", "gears.ring_speed": "none.x?"}, {})
    assert ([str(c.target) for c in rig.connections], rig.warnings) == (["gears.ring_acceleration"], [])
