"""A car at rest, and its tyres by axle."""

from math import atan, pi, sin

import numpy as np
import pytest
from driving import WHEELS, G, at_wheels, drive, left_patch, schedule
from support import Fmu, FmuError

from axlefmu.models.car.surfaces import SURFACES


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("way", [1, -1])
def test_braked_car_starts_in_equilibrium_on_its_grade(surface, way):
    grade = way * 0.8 * SURFACES[surface].friction
    road = {f"road.{name}": getattr(SURFACES[surface], name) for name in ("friction", "stiffness", "fall")}
    with Fmu("Vehicle", road | {"road.grade": grade, "brake_pedal": 1}) as car:
        assert sum(car[f"{wheel}.force"] for wheel in WHEELS) == pytest.approx(1500 * G * sin(atan(grade)))
        car.step(1.0)
        assert car["path_length"] < 1e-5


def test_car_stands_on_a_split_grade_that_only_one_side_can_hold():
    keys = {"vehicle.road.grade": 0.3, "vehicle.brake_pedal": 1} | left_patch("ice")
    assert drive(2, keys).trace["vehicle.path_length"][-1] < 0.01


def test_brakes_that_come_on_with_the_first_step_hold_the_car_too():
    with Fmu("Vehicle", {"road.grade": 0.15, "road.friction": 0.2, "road.stiffness": 0.49}) as car:
        car.set({"brake_pedal": 1})
        car.step(3.0)
        assert car["path_length"] < 0.02


@pytest.mark.parametrize("surface", ["asphalt", "loose_snow", "ice"])
@pytest.mark.parametrize("pedal", [0.1, 0.8])
def test_stopped_car_settles_within_a_second(surface, pedal):
    keys = {"vehicle.initial_speed": 3, "vehicle.road.surface": surface, "vehicle.brake_pedal": pedal}
    trace = drive(5.5, keys).trace
    stopped = trace.time[np.argmax(trace["vehicle.speed"] <= 0)]
    assert 0 < stopped < 4
    assert abs(trace["vehicle.speed"][trace.time > stopped + 1]).max() < 0.01


def test_side_slip_and_path_length_follow_a_spin():
    keys = {
        "vehicle.initial_speed": 20,
        "vehicle.road.surface": "packed_snow",
        "vehicle.front_brake_torque": 0,
    }
    keys |= {"vehicle.steering_angle": 0.05, "driver.brake_schedule": schedule((0.5, 0), (0.6, 1))}
    trace = drive(6, keys).trace
    true = np.arctan2(trace["vehicle.lateral_speed"], trace["vehicle.speed"])
    assert abs(true).max() > 2.5
    assert trace["vehicle.side_slip"] == pytest.approx(true, abs=1e-9)
    on_the_road = np.hypot(np.diff(trace["vehicle.x"]), np.diff(trace["vehicle.y"])).sum()
    assert trace["vehicle.path_length"][-1] == pytest.approx(on_the_road, rel=1e-4)


@pytest.mark.parametrize(("speed", "side_slip"), [(-5, pi), (-0.1, 0)])
def test_side_slip_is_half_a_turn_in_reverse_and_nothing_at_rest(speed, side_slip):
    with Fmu("Vehicle", {"initial_speed": speed}) as car:
        car.step(0.1)
        assert car["side_slip"] == pytest.approx(side_slip, abs=1e-8)


def test_added_grade_acts_as_the_road_s_own():
    with Fmu("Vehicle", {"road.grade": 0.1}) as own, Fmu("Vehicle", {"added_grade": 0.1}) as added:
        own.step(2.0)
        added.step(2.0)
        assert added.outputs() == own.outputs()


def test_inertia_on_a_wheel_slows_the_launch_as_mass_would():
    values = {"rolling_resistance": 0, "bearing_drag": 0, "drag_area": 0}
    for side in ("rear_left", "rear_right"):
        values |= {f"{side}.drive_torque": 300, f"{side}.drive_inertia": 10}
    with Fmu("Vehicle", values) as car:
        car.step(3.0)
        assert car["speed"] == pytest.approx(3 * 600 / 0.32 / (1500 + 24.8 / 0.32**2), rel=5e-3)
        work = car["rear_left.work"] + car["rear_right.work"]
        assert work == pytest.approx(car["stored_energy"] + car["tyre_slip_energy"], rel=1e-3)


def test_each_wheel_rolls_on_its_own_radius_or_else_its_axle_s():
    keys = {"vehicle.own_rear_tyre": True, "vehicle.rear_tyre.UNLOADED_RADIUS": 0.35}
    keys |= {"vehicle.front_left.radius": 0.28, "vehicle.initial_speed": 5, "powertrain.gear_ratio": 1}
    trace = drive(1, keys).trace
    radii = trace["vehicle.speed"][-1] / at_wheels(trace, "speed")[:, -1]
    assert radii == pytest.approx([0.28, 0.32, 0.35, 0.35], rel=3e-3)


def test_softer_rear_tyres_turn_the_car_as_the_bicycle_model_says():
    def stiffness(most, share):
        return 2 * most * 4000 * sin(2 * atan(share * 1500 * G / 2 / (1.7 * 4000)))

    understeer = 1500 * (0.52 / stiffness(19, 0.52) - 0.48 / stiffness(14, 0.48))
    values = {"initial_speed": 15, "steering_angle": 0.002, "own_rear_tyre": True, "rear_tyre.PKY1": -14}
    with Fmu("Vehicle", values | {"rolling_resistance": 0, "bearing_drag": 0, "drag_area": 0}) as car:
        car.step(4.0)
        assert car["yaw_rate"] == pytest.approx(15 * 0.002 / (2.7 + understeer * 15**2), rel=5e-3)


def test_tyre_file_for_one_axle_leaves_the_other_alone(request):
    file = request.config.rootpath / "examples/tyres/winter.tir"
    one, both = (drive(0.01, {f"vehicle.{key}": file}).trace for key in ("front_tyre_file", "tyre_file"))
    own = both["vehicle.front_left.rolling_radius"][0]
    assert own != 0.32
    assert list(at_wheels(one, "rolling_radius")[:, 0]) == [own, own, 0.32, 0.32]


def test_axle_s_tyre_that_is_set_but_not_fitted_is_refused():
    with pytest.raises(FmuError, match="own_rear_tyre"):
        Fmu("Vehicle", {"rear_tyre.LMUY": 0.8})


def test_lateral_factors_act_across_the_tyre_alone():
    def sliding(ratio):
        values = {"initial_speed": 20, "road.friction": 0.3, "road.lateral_friction_ratio": ratio}
        with Fmu("Vehicle", values | {"steering_angle": 0.3}) as turning:
            turning.step(0.15)
            turning.step(1e-3)
            across = turning["front_left.lateral_force"] / turning["front_left.normal_load"]
        with Fmu("Vehicle", values | {"brake_pedal": 1}) as braking:
            braking.step(1.0)
            return across, braking["speed"]

    (whole, speed), (half, same_speed) = sliding(1), sliding(0.5)
    assert half == pytest.approx(whole / 2, rel=0.05)
    assert same_speed == speed


@pytest.mark.parametrize("layout", [["rear-axle"], ["rear-axle", "sprung"]])
def test_added_grade_stays_uphill_after_a_bend(layout):
    keys = {"layout": layout, "vehicle.initial_speed": 6, "vehicle.added_grade": 0.06}
    keys |= {"driver.pedal_control": "speed", "driver.speed_schedule": schedule((0, 6))}
    variant = drive(8, keys | {"vehicle.steering_angle": 0.2})
    trace = variant.trace
    climbed = trace["vehicle.stored_energy"][-1] - trace["vehicle.stored_energy"][0]
    assert trace["vehicle.yaw"][-1] > 3
    assert climbed == pytest.approx(1500 * G * 0.06 * trace["vehicle.distance"][-1], rel=0.05)
    assert variant.energy.error < 2e-3
