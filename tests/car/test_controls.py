"""Traction control, anti-lock braking, and the controllers of coupling and vectoring."""

import numpy as np
import pytest
from driving import G, at_wheels, commands, drive, left_patch, schedule, treads
from support import Fmu

from axlefmu.models.car.surfaces import SURFACES

TRACTION, ANTI_LOCK = ["rear-axle", "traction-control"], ["rear-axle", "anti-lock"]
CORNERS = ("front.left", "front.right", "rear.left", "rear.right")


def stop(speed, stop_time, keys):
    braking = {"layout": ANTI_LOCK, "vehicle.initial_speed": speed, "vehicle.brake_pedal": 1}
    return drive(stop_time, braking | keys).trace


@pytest.mark.parametrize("way", [1, -1])
def test_traction_control_leaves_the_wheel_beside_a_locked_one_alone(way):
    keys = {"layout": TRACTION, "vehicle.initial_speed": way * 12, "powertrain.gear_ratio": way * 2}
    keys |= {"vehicle.brake_pedal": 0.15, "vehicle.steering_angle": 0} | left_patch("ice")
    trace = drive(1, keys).trace
    assert trace["vehicle.front_left.speed"][-1] == 0
    assert not commands(trace, "control", "brake_torque").any()


def test_traction_control_sees_a_wheel_that_spins_against_the_car_s_motion():
    rolling_back = {f"{corner}_speed": -4 / 0.32 for corner in CORNERS} | {"vehicle_speed": -4}
    with Fmu("TractionControl", rolling_back | {"rear.left_speed": 4 / 0.32}) as control:
        control.step(0.5)
        assert [corner for corner in CORNERS if control[f"{corner}_brake_torque"]] == ["rear.left"]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("layout", ["traction-control", "anti-lock"])
def test_regeneration_does_not_drag_the_wheels_on_ice(layout, way):
    keys = {
        "powertrain.model": "ElectricMotor",
        "powertrain.gear_ratio": way * 2.5,
        "vehicle.steering_angle": 0,
    }
    keys |= {"vehicle.initial_speed": way * 15, "vehicle.road.surface": "ice"}
    free, held = (drive(3, keys | {"layout": ["rear-axle", *more]}).trace for more in ([], [layout]))
    assert abs(treads(free)[2, -1]) < 0.2 * abs(free["vehicle.speed"][-1])
    assert (abs(treads(held)[2]) > 0.85 * abs(held["vehicle.speed"])).all()
    if layout == "traction-control":
        assert abs(held["vehicle.rear_left.force"][-1]) > 0.09 * held["vehicle.rear_left.normal_load"][-1]


@pytest.mark.parametrize(("surface", "speed", "measured"), [("groomed_snow", 30, 9.7), ("ice", 20, 16.8)])
def test_stop_with_anti_lock_is_within_a_tenth_of_adac_s(surface, speed, measured):
    trace = stop(speed / 3.6, 7, {"vehicle.road.surface": surface})
    assert trace["vehicle.x"].max() == pytest.approx(measured, rel=0.1)


@pytest.mark.parametrize("speed", [8, 25])
@pytest.mark.parametrize("surface", [name for name in SURFACES if name != "loose_snow"])
def test_anti_lock_uses_85_percent_of_the_peak_friction(surface, speed):
    peak = SURFACES[surface].friction
    keys = {"vehicle.road.surface": surface, "vehicle.drag_area": 0, "powertrain.gear_ratio": 1.2}
    trace = stop(speed, 1.2 * speed / (peak * G) + 0.3, keys)
    assert trace["vehicle.speed"].min() <= 0
    assert 0.85 <= speed**2 / (2 * G * trace["vehicle.x"].max()) / peak <= 1.01
    assert (treads(trace) > 0.7 * trace["vehicle.speed"])[:, trace["vehicle.speed"] > 1.5].all()


def test_anti_lock_leaves_gentle_braking_in_a_tight_turn_alone():
    keys = {"vehicle.initial_speed": 5, "vehicle.steering_angle": 0.4}
    keys |= {"driver.brake_schedule": schedule((1, 0), (1.3, 0.1))}
    plain, watched = (drive(4, keys | {"layout": layout}).trace for layout in ("rear-axle", ANTI_LOCK))
    assert watched["vehicle.path_length"][-1] == pytest.approx(plain["vehicle.path_length"][-1], abs=0.03)


def test_anti_lock_never_passes_more_than_the_pedal():
    rng = np.random.default_rng(0)
    with Fmu("AntiLock") as brakes:
        for _ in range(300):
            speed, pedal = rng.uniform(-3, 10), rng.choice([0, rng.random(), 1])
            spins = {f"{corner}_speed": speed / 0.32 * rng.uniform(0.7, 1.5) for corner in CORNERS}
            brakes.set(spins | {"vehicle_speed": speed, "brake_pedal": pedal})
            brakes.step(rng.choice([1e-3, 0.05]))
            assert all(0 <= brakes[f"{corner}_pressure"] <= pedal for corner in CORNERS)


@pytest.mark.parametrize("on", [True, False])
def test_select_low_and_the_yaw_moment_s_limit_can_each_be_turned_off(on):
    keys = {"anti_lock.select_low": on, "anti_lock.limit_yaw_moment": not on} | left_patch("ice")
    front_left, front_right, rear_left, rear_right = commands(stop(14, 0.4, keys), "anti_lock", "pressure")
    assert (rear_right == rear_left).all() == on
    if on:
        assert front_right[-1] - front_left[-1] > 0.4
    else:
        assert front_right[-1] - front_left[-1] == pytest.approx(0.4 / 4, rel=0.1)


def test_anti_lock_and_traction_control_work_together_in_either_order():
    keys = {"driver.pedal_schedule": schedule((0, 0.6), (4, 0.6), (4.1, 0))} | left_patch("ice")
    keys |= {"driver.brake_schedule": schedule((4, 0), (4.1, 1))}
    layouts = [*TRACTION, "anti-lock"]
    both, reverse = (drive(7, keys | {"layout": layout}).trace for layout in (layouts, layouts[::-1]))
    alone = drive(4, keys | {"layout": TRACTION}).trace
    assert both["vehicle.speed"][400] == alone["vehicle.speed"][-1] > 3
    assert (at_wheels(both, "speed")[:, both["vehicle.speed"] > 1.5] > 0).all()
    assert abs(both["vehicle.speed"][-1]) < 0.01
    assert (reverse["vehicle.speed"] == both["vehicle.speed"]).all()


def test_coupling_is_open_in_a_parking_turn_and_under_the_brakes():
    keys = {
        "layout": "on-demand",
        "vehicle.steering_angle": 0.5,
        "driver.pedal_schedule": schedule((0, 0.25)),
    }
    assert not drive(4, keys).trace["coupling.coupling_torque"].any()
    keys = {"layout": "on-demand", "vehicle.road.surface": "ice", "vehicle.initial_speed": 10}
    assert not drive(1, keys | {"vehicle.brake_pedal": 0.1}).trace["coupling.coupling_torque"].any()


def test_coupling_is_closed_for_a_start_against_the_brake():
    with Fmu("CouplingControl", {"pedal": 0.4, "brake_pedal": 0.1}) as control:
        control.step(1.0)
        assert control["coupling_torque"] == pytest.approx(0.4 * 250)


@pytest.mark.parametrize("wheel", ["front_left", "rear_left"])
def test_coupling_opens_again_beside_a_small_spare_wheel(wheel):
    keys = {"layout": "on-demand", f"vehicle.{wheel}.radius": 0.28, "vehicle.initial_speed": 22}
    keys |= {"powertrain.gear_ratio": 1.1, "driver.pedal_schedule": schedule((2, 1), (2.1, 0))}
    assert drive(4, keys).trace["coupling.coupling_torque"][-1] < 1


def test_coupling_answers_slip_alone_by_holding_the_axles_together():
    keys = {"layout": "on-demand", "coupling.pedal_torque": 0, "driver.pedal_schedule": schedule((0, 0.6))}
    keys |= {"vehicle.road.surface": "ice", "vehicle.road.patch1": {"surface": "asphalt", "x_end": 1.0}}
    tread = treads(drive(1.5, keys).trace)
    assert tread[0].max() - tread[2].max() < 1
    assert tread[2, -1] > 1


@pytest.mark.parametrize("angle", [0.03, -0.03])
def test_yaw_control_makes_an_understeering_car_steer_neutrally(angle):
    keys = {"layout": ["rear-axle", "yaw-control"], "vehicle.front_weight_share": 0.6}
    keys |= {"vehicle.initial_speed": 20, "vehicle.steering_angle": angle, "powertrain.gear_ratio": 1.1}
    trace = drive(5, keys | {"driver.pedal_schedule": schedule((0, 0.3))}).trace
    assert trace["vehicle.yaw_rate"][-1] == pytest.approx(trace["vehicle.speed"][-1] * angle / 2.7, rel=0.01)
    assert trace["yaw_control.vectoring_torque"][-1] * np.sign(angle) > 100
