"""The layouts that are whole vehicles, each on a task of its own kind."""

import numpy as np
import pytest
from driving import G, drive, left_patch, schedule

FULL_PEDAL = {"driver.pedal_schedule": schedule((0, 0), (0.3, 1))}


@pytest.mark.parametrize("layout", ["formula-student", "truck", "electric-car", "dual-motor"])
def test_follows_a_trip_on_a_curve_with_both_controllers(layout):
    keys = {"layout": [layout, "traction-control", "anti-lock"], "driver.path_curvature": 0.01}
    keys |= {
        "driver.pedal_control": "speed",
        "driver.speed_schedule": schedule((1, 0), (17, 10), (24, 10), (32, 0)),
    }
    variant = drive(36, keys | {"output_interval": 0.05})
    trace = variant.trace
    assert variant.warnings == []
    assert variant.energy.error < 0.002
    assert trace["vehicle.speed"][trace.time == 24] == pytest.approx(10, abs=0.3)
    assert abs(trace["vehicle.speed"][-1]) < 0.01
    assert abs(trace["driver.path_error"]).max() < 0.5


def test_formula_student_car_has_the_maker_s_lock_and_runs_75_m_in_its_class_s_time():
    keys = {"layout": ["formula-student", "traction-control"]}
    trace = drive(6, keys | {"driver.pedal_schedule": schedule((0, 1), (5.5, 1), (5.6, 0))}).trace
    assert trace["rear.lock_coefficient"][[100, -1]] == pytest.approx([0.51, 0.29], rel=0.02)
    assert 3.8 < np.interp(75, trace["vehicle.x"], trace.time) < 5


def test_truck_leaves_split_ice_only_with_its_lock():
    keys = (
        {"layout": "truck", "vehicle.road.grade": 0.08, "powertrain.gear": 1} | FULL_PEDAL | left_patch("ice")
    )
    open_axle, locked = (drive(6, keys | {"rear.clutch_torque": lock}).trace for lock in (0, 60000))
    assert open_axle["vehicle.speed"][-1] < 0
    assert locked["rear.stuck"][-1]
    assert locked["vehicle.speed"][-1] > 2.5


def test_truck_s_axle_loses_with_no_load_what_the_regulation_s_tractor_does():
    keys = {"layout": "truck", "vehicle.initial_speed": 22, "powertrain.gear_control": "input"}
    trace = drive(3, keys | {"rear.hypoid.initial_oil_temperature": "82 degC"}).trace
    speed = trace["rear.case_speed"][-1]
    turns, wheel_bearings = speed / (2 * np.pi), 2 * 6.0 * speed
    published = -206.841 + 239.8279 * turns + 21.27505 * turns**2  # 40 CFR 1037.528(h)(5)
    assert trace["rear.power_loss"][-1] + wheel_bearings == pytest.approx(published, rel=0.2)


def test_two_motors_pull_with_the_sum_of_their_torques():
    trace = drive(1.5, {"layout": "electric-car", "driver.pedal_schedule": schedule((0, 0.5))}).trace
    torque = (0.5 * (320 + 180) - 0.5 * (64 + 36)) * 2.5 * 3.7 * 0.97
    inertia = 4 * 1.6 + 0.08 * (2.5 * 3.7) ** 2
    force = (torque - 4) / 0.34 - 0.009 * 1950 * G
    assert trace["vehicle.acceleration"][-1] == pytest.approx(force / (1950 + inertia / 0.34**2), rel=0.01)


@pytest.mark.parametrize(("share", "tips"), [(0.9, False), (1.1, True)])
def test_high_truck_is_said_to_tip_once_its_lateral_acceleration_passes_the_static_limit(share, tips):
    speed = np.sqrt(share * G * 2.0 / (2 * 2.6) * 60)
    keys = {"layout": "truck", "vehicle.centre_height": 2.6, "driver.path_curvature": 1 / 60}
    keys |= {"vehicle.initial_speed": speed - 3, "driver.pedal_control": "speed"}
    variant = drive(22, keys | {"driver.speed_schedule": schedule((0, speed - 3), (18, speed))})
    assert any("tip over" in warning for warning in variant.warnings) == tips


@pytest.mark.parametrize("layout", ["electric-car", "dual-motor"])
@pytest.mark.parametrize("speed", [10, 35])
def test_two_motors_never_work_against_each_other(layout, speed):
    keys = {"layout": layout, "vehicle.initial_speed": speed}
    trace = drive(4, keys | {"driver.pedal_schedule": schedule((0, 0), (4, 0.6))}).trace
    rear, front = trace["powertrain.motor_torque"], trace["front_motor.motor_torque"]
    assert rear[10] < 0 < rear[-1]
    assert (rear * front > -0.01).all()


def test_truck_understeers():
    keys = {"layout": "truck", "vehicle.initial_speed": 22, "vehicle.steering_angle": 0.005}
    trace = drive(6, keys | {"driver.pedal_schedule": schedule((0, 0.3))}).trace
    assert 0 < trace["vehicle.yaw_rate"][-1] < trace["vehicle.speed"][-1] * 0.005 / 4.8
