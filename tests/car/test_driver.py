"""The driver in a car: speeds, hills and paths."""

import numpy as np
import pytest
from driving import drive, left_patch, schedule
from numpy.lib.stride_tricks import sliding_window_view
from support import Fmu, FmuError, shared

from axlefmu.models.car.path import PATH_POINTS, path_values


def holding(*points):
    return {"driver.pedal_control": "speed", "driver.speed_schedule": schedule(*points)}


@pytest.mark.parametrize("model", ["Powertrain", "ElectricMotor"])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("grade", [0.15, -0.15])
def test_driver_waits_on_a_hill_pulls_away_stops_and_stays(grade, way, model):
    keys = {"powertrain.model": model, "powertrain.gear_ratio": way * 3.4, "vehicle.steering_angle": 0}
    keys |= {"vehicle.road.grade": grade} | holding((1, 0), (11, 5), (16, 5), (20, 0))
    trace = drive(25, keys).trace
    onward = way * trace["vehicle.x"]
    assert abs(onward[trace.time <= 1]).max() < 1e-4
    assert (np.maximum.accumulate(onward) - onward).max() < 0.03
    assert way * trace["vehicle.speed"][1600] == pytest.approx(5, abs=0.25)
    assert abs(trace["vehicle.speed"][trace.time > 23]).max() < 0.001


def test_driver_who_is_not_told_the_grade_still_catches_the_car():
    trace = drive(8, {"vehicle.road.grade": 0.15, "driver.grade": 0} | holding((2, 0), (8, 3))).trace
    assert trace["vehicle.roll_back"].max() < 0.1
    assert trace["vehicle.speed"][-1] > 2


def test_driver_who_is_not_told_the_gear_takes_any_motion_for_onward():
    held = {"pedal_control": 2, "speed_trace": 5, "speed": -4, "speed_integral_gain": 0}
    with Fmu("Driver", held) as untold, Fmu("Driver", held | {"direction": 1}) as told:
        assert (untold["pedal"], told["pedal"]) == (0.25, 1)


def test_driver_leaves_the_brake_alone_where_the_layout_has_none():
    keys = {"layout": "rear-differential", "vehicle.initial_speed": 10, "vehicle.road.grade": 0.05}
    assert not drive(2, keys | holding((0, 10), (1, 0))).trace["driver.brake_pedal"].any()


def test_looking_ahead_follows_a_ramp_more_closely():
    keys = {"powertrain.model": "ElectricMotor"} | holding((1, 0), (8, 10), (12, 10), (19, 0))
    errors = [
        abs(drive(20, keys | {"driver.speed_preview_time": ahead}).trace["driver.speed_error"]).max()
        for ahead in (0, 0.5)
    ]
    assert errors[1] < 0.6 * errors[0]


def test_electric_car_follows_the_wltc_within_2_kmh_and_1_s():
    wltc = shared("cycles/wltc_3b.csv")
    keys = {
        "powertrain.model": "ElectricMotor",
        "driver.speed_schedule": {"file": str(wltc), "column": "cycMps"},
    }
    trace = drive(1800, keys | {"output_interval": 0.1}).trace
    seconds, speeds = np.loadtxt(wltc, delimiter=",", skiprows=1, usecols=(0, 1), encoding="utf-8-sig").T
    band = sliding_window_view(np.pad(np.interp(trace.time, seconds, speeds), 10, mode="edge"), 21)
    assert (trace["vehicle.speed"] >= band.min(axis=1) - 2 / 3.6).all()
    assert (trace["vehicle.speed"] <= band.max(axis=1) + 2 / 3.6).all()
    assert trace["vehicle.distance"][-1] == pytest.approx(23266, rel=2e-3)


def test_circle_of_points_is_driven_as_the_circle_is():
    angles = np.linspace(0, 2 * np.pi, 200)
    keys = {"vehicle.initial_speed": 8} | holding((0, 8))
    path = {"x": list(30 * np.sin(angles)), "y": list(30 - 30 * np.cos(angles))}
    trace = drive(15, keys | {"driver.path": path}).trace
    outside = np.hypot(trace["vehicle.x"], trace["vehicle.y"] - 30) - 30
    assert trace["driver.path_error"][50:] == pytest.approx(-outside[50:], abs=0.01)
    assert abs(outside[trace.time > 8]).max() < 0.02


def test_driver_keeps_to_a_long_path_that_crosses_itself_and_runs_straight_on_after_it():
    along = np.linspace(0, 2 * np.pi, 3000)
    x, y = 60 * np.sin(along), 30 * np.sin(2 * along)
    x, y = (x + y) / np.sqrt(2), (y - x) / np.sqrt(2)
    keys = {"vehicle.initial_speed": 8, "driver.path": {"x": list(x), "y": list(y)}} | holding((0, 8))
    trace = drive(52, keys | {"output_interval": 0.1}).trace
    away = np.hypot(trace["vehicle.x"][:, None] - x, trace["vehicle.y"][:, None] - y)
    assert away.min(axis=0).max() < 0.6
    assert trace["vehicle.x"][-1] > 40
    assert (trace["driver.path_error"][-1], trace["vehicle.yaw"][-1]) == pytest.approx((0, 0), abs=0.02)


BEND = np.linspace(0, 2, 60)


@pytest.mark.parametrize(
    "path",
    [
        {"driver.path_curvature": 0.05},
        {"driver.path": {"x": list(-20 * np.sin(BEND)), "y": list(20 - 20 * np.cos(BEND))}},
    ],
    ids=["circle", "points"],
)
def test_driver_reverses_along_a_bend(path):
    trace = drive(14, {"powertrain.gear_ratio": -3.4} | holding((0, 0), (4, 3)) | path).trace
    assert trace["vehicle.distance"][-1] < -30
    assert np.hypot(trace["vehicle.x"], trace["vehicle.y"] - 20) == pytest.approx(20, abs=0.4)


def test_driver_reverses_straight_with_a_locked_axle_on_split_ice():
    keys = {"powertrain.gear_ratio": -3.4, "rear.differential": "locked"} | left_patch("ice")
    trace = drive(12, keys | holding((0, 0), (4, 4))).trace
    assert trace["vehicle.x"][-1] < -30
    assert abs(trace["vehicle.y"]).max() < 0.1


@pytest.mark.parametrize("aside", [30, -8])
def test_driver_finds_a_distant_path_and_does_not_circle(aside):
    trace = drive(25, holding((0, 5)) | {"driver.path": {"x": [0, 100], "y": [aside, aside]}}).trace
    assert abs(trace["vehicle.yaw"]).max() < np.pi / 2
    assert trace["vehicle.y"][-1] == pytest.approx(aside, abs=0.05)


def test_long_path_is_thinned_to_what_fits():
    x = np.linspace(0, 1000, 5000)
    values = path_values(x, 5 * np.sin(x / 30))
    assert values["path_x.distance_count"] == PATH_POINTS
    kept = [[values[f"path_{axis}.value[{i + 1}]"] for i in range(PATH_POINTS)] for axis in "xy"]
    assert np.interp(x, *kept) == pytest.approx(5 * np.sin(x / 30), abs=0.03)


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        ([0, 1], [0], "2 values of x and 1 of y"),
        ([1, 1], [2, 2], "two different points"),
        ([0, 10, 0], [0, 0, 1], "doubles back at x = 10"),
        ([0, np.nan], [0, 0], "finite"),
        (range(2000), [3 * (i % 2) for i in range(2000)], "m off when thinned"),
    ],
)
def test_path_that_makes_no_sense_is_refused(x, y, cause):
    with pytest.raises(ValueError, match=cause):
        path_values(x, y)


def test_sine_with_dwell_pauses_at_its_second_peak():
    values = {"steering_control": 3, "sine_amplitude": 0.1, "sine_frequency": 0.5}
    expected = {0.9: 0, 1.5: 0.1, 2: 0, 2.5: -0.1, 2.75: -0.1, 3: -0.1, 3.25: -0.1 / np.sqrt(2), 3.6: 0}
    with Fmu("Driver", values) as driver:
        for time, angle in expected.items():
            driver.step(time - driver.time)
            assert driver["steering_angle"] == pytest.approx(angle, abs=1e-9)


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"sine_amplitude": 0.1}, "sine_amplitude"),
        ({"steering_control": 3}, "sine_amplitude"),
        ({"speed_trace": 3}, "speed_trace"),
        ({"steering_trace": 0.1}, "steering_trace"),
        (path_values([0, 9], [0, 0]) | {"path_curvature": 0.1}, "path_curvature"),
    ],
)
def test_what_would_not_be_followed_is_refused(values, named):
    with pytest.raises(FmuError, match=named), Fmu("Driver", values) as driver:
        driver.step(0.01)
