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


def test_value_that_is_switched_off_is_named_only_if_the_user_gave_it():
    text = 'layout = "formula-student"\nstop_time = 1\nrear.differential = "torsen"\n'
    assert not system(text).warnings
    (warning,) = system(text + "rear.clutch_pack.preload_torque = 9").warnings
    assert warning.startswith("rear.clutch_pack changes nothing")


def driver(text, settings=None):
    return system(CAR + text, settings).components["driver"]


def test_long_schedule_drives_as_the_short_one_with_the_same_curve():
    def final_speed(points):
        time = np.linspace(0, 1, points)
        settings = {"verify": False, "driver.pedal_schedule": {"time": time, "value": 0.4 * time}}
        return run(written(CAR), settings).variants["default"].trace["vehicle.speed"][-1]

    assert final_speed(2) > 1
    assert final_speed(500) == pytest.approx(final_speed(2), rel=2e-3)  # a trace arrives one step later


def test_speed_trace_replaces_the_table_and_is_read_ahead():
    text = 'driver.pedal_control = "speed"\ndriver.speed_schedule = { time = [0], value = [9] }'
    cycle = {"file": "log.csv", "column": "a", "unit": "km/h"}
    found = driver(text, {"driver.speed_schedule": cycle, "driver.speed_preview_time": 2})
    assert found.values["speed_schedule.time_count"] == 0
    assert found.recorded["speed_trace"].values * 3.6 == pytest.approx([1, 2, 3])
    ahead = found.recorded["acceleration_trace"]
    slopes = np.interp([0, 0.5, 1.5, 3, 4], ahead.time, ahead.values) * 3.6
    assert slopes == pytest.approx([2 / 3, 1 / 2, 1 / 3, 1 / 6, 0])


def test_trace_chooses_its_control_unless_the_scenario_has():
    text = 'driver.speed_schedule = { file = "log.csv", column = "a" }\n'
    assert driver(text).values["pedal_control"] == 2
    with pytest.raises(InputError, match="speed_schedule would not be followed while pedal_control is sched"):
        driver(text + 'driver.pedal_control = "schedule"')


def test_short_schedule_stays_in_its_table_also_with_a_unit_or_over_a_recording():
    text = 'driver.pedal_schedule = { file = "log.csv", column = "b" }'
    for more in ({"value": [0.5]}, {"value": [50], "unit": "%"}):
        found = driver(text, {"driver.pedal_schedule": {"time": [0], **more}})
        assert (found.values["pedal_schedule.value[1]"], found.recorded) == (0.5, {})


def test_path_is_the_same_from_lists_and_from_a_file():
    Path("track.csv").write_text("East [km];North [km]\n0;0\n0,03;0\n0,06;0,04\n")
    listed = driver("driver.path = { x = [0, 30, 60], y = [0, 0, 40] }").values
    assert listed["path_y.distance[3]"] == 80
    assert driver('driver.path = { file = "track.csv", x = "East", y = "North" }').values == pytest.approx(
        listed
    )
    assert (
        driver("driver.path = { x = [0, 1], y = [0, 0] }", {"driver.path": False}).values[
            "path_x.distance_count"
        ]
        == 0
    )


@pytest.mark.parametrize("points", ["x = [500, 600], y = [90, 90]", "x = [0, 0], y = [0, 50]"])
def test_path_that_starts_away_from_the_car_is_named(points):
    (warning,) = system(f"{CAR}driver.path = {{ {points} }}").warnings
    assert "shift and turn the path" in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path = { x = [0, 1], y = [0] }", "path: .*2 values of x and 1 of y"),
        ("path = { x = [1, 1], y = [0, 0] }", "path: .*two different points"),
        ("path = { x = [0, 9, 0], y = [0, 0, 0] }", "path: .*doubles back"),
        ("path = { x = [0, nan], y = [0, 0] }", "path: x: nan"),
        ("path = { x = [0, 1] }", "path: y is missing"),
        ("path = { x = [0, 1], z = [0, 1] }", "path: unknown key 'z'"),
        ('path = "track.csv"', "path: it takes"),
        ('path = { file = "log.csv" }', "path: .*log.csv.*'x'"),
        ('path = { x = [0, 1], y = [0, 0] }\nsteering_control = "schedule"', "path would not be followed"),
        ("speed_schedule = 5", "speed_schedule takes"),
        ('pedal_schedule = { file = "log.csv", column = "a" }', "pedal_schedule = 3 is not allowed"),
        (f"pedal_schedule = {{ time = {list(range(40))}, value = [0] }}", "pedal_schedule has 40 times"),
        ("pedal_schedule = { time = [0], values = [0] }", "pedal_schedule: .*did you mean 'value'"),
    ],
)
def test_drivers_schedule_or_path_that_makes_no_sense_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=r"driver\." + message):
        driver("[driver]\n" + text)
