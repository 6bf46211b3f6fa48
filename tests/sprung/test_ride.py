"""The sprung vehicle against closed forms of its springs, and against `Vehicle` on a flat road."""

import numpy as np
import pytest
from driving import G, at_wheels, drive, left_patch, schedule

import axlefmu

MASS, UNSPRUNG, WHEELBASE, TRACK = 1600.0, 40.0, 2.8, 1.6
SPRING, TYRE, PITCH_INERTIA, ROLL_INERTIA, ROLL_STIFFNESS = 30e3, 250e3, 2400.0, 500.0, 110e3
SPRUNG = ["rear-axle", "sprung"]
SUSPENSION = {"wheel_rate": SPRING, "tyre_rate": TYRE, "unsprung_mass": UNSPRUNG}
EVEN = {
    "mass": MASS,
    "wheelbase": WHEELBASE,
    "track": TRACK,
    "front_weight_share": 0.5,
    "front_roll_share": 0.5,
    "centre_height": 0,  # or the tyres' grip would join in
    "pitch_inertia": PITCH_INERTIA,
    "roll_inertia": ROLL_INERTIA,
    "roll_stiffness": ROLL_STIFFNESS,
    "damping_ratio": 0,
    "front_suspension": SUSPENSION,
    "rear_suspension": SUSPENSION,
}
WITH_BAR = 1 / (TRACK**2 / ROLL_STIFFNESS - 1 / TYRE)
MOTIONS = {  # a quarter's share of the inertia, its spring, and which wheels the road lifts
    "heave": ((MASS - 4 * UNSPRUNG) / 4, SPRING, (1, 1, 1, 1)),
    "pitch": (PITCH_INERTIA / WHEELBASE**2, SPRING, (1, 1, -1, -1)),
    "roll": (ROLL_INERTIA / TRACK**2, WITH_BAR, (1, -1, 1, -1)),
}


def body_frequency(mass, spring):
    """The lower one of a mass on a spring, on a wheel on its tyre."""
    a, b, c = mass * UNSPRUNG, mass * (spring + TYRE) + UNSPRUNG * spring, spring * TYRE
    return np.sqrt((b - np.sqrt(b * b - 4 * a * c)) / (2 * a)) / (2 * np.pi)


@pytest.mark.parametrize("motion", MOTIONS)
def test_body_swings_at_the_quarter_car_s_frequency(motion):
    mass, spring, signs = MOTIONS[motion]
    wheels = ("front_left", "front_right", "rear_left", "rear_right")
    keys = {
        f"vehicle.{wheel}.road_height": schedule((0, 0.003 * sign), (0.2, 0))
        for wheel, sign in zip(wheels, signs, strict=True)
    }
    trace = drive(8, {"layout": SPRUNG, "vehicle": EVEN, "output_interval": 0.002} | keys).trace
    swing = trace[f"vehicle.{motion}"]
    rises = trace.time[1:][(swing[:-1] < 0) & (swing[1:] >= 0) & (trace.time[1:] > 0.2)]
    assert 1 / np.diff(rises).mean() == pytest.approx(body_frequency(mass, spring), rel=0.002)


def on_both_vehicles(stop_time, keys, column):
    return [drive(stop_time, keys | {"layout": layout}).trace[column][-1] for layout in ("rear-axle", SPRUNG)]


@pytest.mark.parametrize("differential", ["open", "torsen", "locked"])
def test_it_launches_on_split_ice_as_the_planar_car_does(differential):
    keys = {"rear.differential": differential, "driver.pedal_schedule": schedule((0, 0), (0.3, 0.6))}
    planar, sprung = on_both_vehicles(4, keys | left_patch("ice"), "vehicle.speed")
    assert planar > 1
    assert sprung == pytest.approx(planar, rel=0.01)


@pytest.mark.parametrize(("speed", "angle"), [(8, 0.15), (20, 0.03), (20, 0.045), (30, 0.015)])
def test_it_turns_as_the_planar_car_does(speed, angle):
    keys = {"vehicle.initial_speed": speed, "vehicle.steering_angle": schedule((0, 0), (1, angle))}
    keys |= {"driver.pedal_control": "speed", "driver.speed_schedule": schedule((0, speed))}
    planar, sprung = on_both_vehicles(8, keys | {"powertrain.gear_ratio": 1.3}, "vehicle.yaw_rate")
    assert planar * speed > 3
    assert sprung == pytest.approx(planar, rel=0.03)


def test_downforce_loads_the_axles_by_the_lever_rule():
    keys = {"vehicle.outside_force": {"up": -2000, "ahead": -0.7}, "vehicle.centre_height": 0}
    loads = at_wheels(drive(0.5, {"layout": SPRUNG, "vehicle": EVEN} | keys).trace, "normal_load")[:, -1]
    assert loads - MASS * G / 4 == pytest.approx([250, 250, 750, 750], rel=1e-3)


@pytest.mark.parametrize("model", ["SprungVehicle3", "SprungVehicle4"])
@pytest.mark.parametrize("beams", [True, False])
def test_walking_beams_share_the_load_over_a_step(model, beams):
    keys = {"layout": "truck-6x4", "vehicle.model": model, "vehicle.rear_suspension.walking_beams": beams}
    trace = drive(0.3, keys | {"vehicle.middle_left.road_height": 0.04}).trace
    leading, trailing = (trace[f"vehicle.{axle}_left.normal_load"][-1] for axle in ("middle", "rear"))
    assert leading == pytest.approx(trailing, rel=1e-6) if beams else leading > 1.3 * trailing


@pytest.mark.parametrize("right_angle", [0, 0.2])
def test_steering_moment_is_the_kingpins_share_of_the_shafts_torques(right_angle):
    keys = {"layout": ["front-axle", "sprung"], "front.differential": "locked"} | left_patch("ice")
    keys |= {"vehicle.right_shaft_angle": right_angle, "driver.pedal_schedule": schedule((0, 0), (0.3, 0.4))}
    trace = drive(2, keys).trace
    left, right = trace["front.left_torque"][-1], trace["front.right_torque"][-1]
    # The right wheel pulls harder, outboard of its kingpin, and so turns the wheels to the left.
    moment = (right - left) / 0.32 * 0.06 + right * np.tan(right_angle / 2)
    assert moment > 20
    assert trace["vehicle.steering_moment"][-1] == pytest.approx(moment, rel=0.01)


def test_modes_finds_the_same_frequencies(tmp_path):
    (path := tmp_path / "car.toml").write_text("format = 1\nstop_time = 1\n")
    found = axlefmu.modes(path, {"layout": SPRUNG, "vehicle": EVEN}).variants["default"].frequencies
    for mass, spring, _ in MOTIONS.values():
        assert abs(np.array(found) / body_frequency(mass, spring) - 1).min() < 0.002
