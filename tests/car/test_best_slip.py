"""Traction control and anti-lock find the surface's best slip, on any vehicle."""

import numpy as np
import pytest
from driving import G, at_wheels, commands, drive, left_patch, load, schedule, treads
from support import Fmu

import axlefmu
from axlefmu.models.car.surfaces import SURFACES

FLOORED = {"driver.pedal_schedule": schedule((0, 0), (0.3, 1))}
FOUR_AXLES = {"vehicle.model": "SprungVehicle4"}


def grade_pulled(trace):
    """The grade on which the pull of the last 1.5 s would just hold the speed."""
    speed, slope = trace["vehicle.speed"], np.arctan(trace["vehicle.grade"][-1])
    gain = (speed[-1] - np.interp(trace.time[-1] - 1.5, trace.time, speed)) / 1.5
    return (gain / G + np.sin(slope)) / np.cos(slope)


def check_pull(layout, surface, shares, pedals):
    road = {"layout": [layout], "vehicle.road.surface": surface}
    steepest = axlefmu.traction(load(1, road)).variants["default"].grade
    for share in shares:
        hill = road | {"vehicle.road.grade": share * steepest}
        trace = drive(4, hill | FLOORED | {"layout": [layout, "traction-control"]}).trace
        assert trace["vehicle.speed"][-1] > 0.05
        assert grade_pulled(trace) > 0.85 * steepest
        for pedal in pedals:
            foot = drive(4, hill | {"driver.pedal_schedule": schedule((0, 0), (0.3, pedal))}).trace
            # Where the grip rises all the way, a wheel that spins without end gets the last 2 %.
            assert foot["vehicle.speed"][-1] < 0.05 or grade_pulled(trace) > 0.97 * grade_pulled(foot)


@pytest.mark.parametrize(
    ("layout", "surface"),
    [
        ("rear-axle", "groomed_snow"),
        ("rear-axle", "loose_snow"),
        ("front-axle", "packed_snow"),
        ("all-wheel", "ice"),
        ("electric-car", "packed_snow"),
    ],
)
def test_traction_control_gets_85_percent_of_the_possible_pull_and_a_steady_foot_s(layout, surface):
    check_pull(layout, surface, (0, 0.8), (0.4, 1))


@pytest.mark.long
@pytest.mark.parametrize("surface", [name for name in SURFACES if "asphalt" not in name])
@pytest.mark.parametrize("layout", ["rear-axle", "front-axle", "electric-car"])
def test_the_same_on_every_winter_surface_against_any_pedal(layout, surface):
    check_pull(layout, surface, (0, 0.4, 0.8), np.linspace(0.1, 1, 10))


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("layout", ["rear-axle", "front-axle"])
def test_floored_launch_on_snow_neither_turns_a_wheel_back_nor_wakes_the_anti_lock(layout, way):
    keys = {"layout": [layout, "traction-control", "anti-lock"], "powertrain.gear_ratio": way * 3.4}
    trace = drive(2.5, keys | FLOORED | {"vehicle.road.surface": "groomed_snow"}).trace
    assert (way * treads(trace)[:, trace.time > 0.5] > 0).all()
    assert not trace["anti_lock.active"].any()


@pytest.mark.parametrize("wired", [True, False])
def test_traction_control_does_not_take_a_tight_turn_for_wheelspin(wired):
    keys = {"layout": ["rear-axle", "traction-control"], "vehicle.steering_angle": 0.55}
    keys |= {"vehicle.initial_speed": 3, "driver.pedal_schedule": schedule((0, 0.2))}
    if not wired:
        keys |= {f"control.{name}": 0 for name in ("yaw_rate", "direction", "steering_angle")}
    trace = drive(3, keys).trace
    assert commands(trace, "control", "brake_torque")[:, trace.time > 0.5].max() < 0.1
    assert trace["control.pedal"][-1] == 0.2


@pytest.mark.parametrize("more", [{}, FOUR_AXLES])
def test_brakes_take_a_tandem_s_drive_to_the_side_with_grip(more):
    keys = FLOORED | left_patch("ice") | more | {"powertrain.gear": 1}
    plain, held = (drive(2, keys | {"layout": ["truck-6x4", *x]}).trace for x in ([], ["traction-control"]))
    assert held["vehicle.speed"][-1] > 1.5 * plain["vehicle.speed"][-1]
    assert (
        min(held["control.middle.left_brake_torque"].max(), held["control.rear.left_brake_torque"].max())
        > 3000
    )


def test_brakes_take_the_drive_to_the_axle_with_grip():
    keys = FLOORED | {"vehicle.road.patch1": {"surface": "ice", "x_start": 0, "x_end": 1e4}}
    keys |= {"layout": ["all-wheel", "traction-control"], "vehicle.held": True, "vehicle.initial_speed": 3}
    linked, apart = (drive(8, keys | {"control.driven_axles": x}).trace for x in ("all", "any_one"))
    assert linked["vehicle.pull"][-100:].mean() > 1.4 * apart["vehicle.pull"][-100:].mean() > 0


def test_a_further_axle_that_is_not_there_is_not_taken_for_a_locked_one():
    rolling = {f"{axle}.{side}_speed": 20 / 0.32 for axle in ("front", "rear") for side in ("left", "right")}
    for radius in (0, 0.32):
        with Fmu("AntiLock", rolling | {"vehicle_speed": 20, "middle.left_radius": radius}) as brakes:
            brakes.step(0.1)
            assert brakes["active"] == (radius > 0)


@pytest.mark.parametrize(
    ("layouts", "more"), [(["truck-6x4"], {}), (["truck-6x4"], FOUR_AXLES), (["pickup", "trailer"], {})]
)
def test_anti_lock_keeps_every_wheel_turning_and_uses_the_snow(layouts, more):
    keys = {"layout": [*layouts, "anti-lock"], "vehicle.initial_speed": 8, "vehicle.brake_pedal": 1}
    trace = drive(
        6, keys | more | {"vehicle.road.surface": "packed_snow", "powertrain.gear_control": "input"}
    ).trace
    towed = [trace[f"vehicle.trailer.{side}.speed"] for side in ("left", "right") if "trailer" in layouts]
    assert (np.array([*at_wheels(trace, "speed"), *towed])[:, trace["vehicle.speed"] > 1.5] > 0).all()
    peak = 0.2 * (0.95 if "pickup" in layouts else 0.8)
    assert 8**2 / (2 * G * trace["vehicle.x"].max()) > 0.9 * peak


@pytest.mark.parametrize("speed", [8, 14])
def test_anti_lock_finds_that_loose_snow_wants_much_slip(speed):
    keys = {"layout": ["rear-axle", "gearbox", "anti-lock"], "powertrain.gear_control": "input"}
    keys |= {"vehicle.initial_speed": speed, "vehicle.brake_pedal": 1, "vehicle.road.surface": "loose_snow"}
    found, fixed = (drive(speed, keys | {"anti_lock.finds_best_slip": x}).trace for x in (True, False))
    locked = speed**2 / (2 * 0.31 * G)
    assert found["vehicle.x"].max() < 1.5 * locked
    assert fixed["vehicle.x"].max() > 2.2 * locked


def test_search_starts_anew_where_loose_snow_ends():
    keys = FLOORED | {"layout": ["rear-axle", "traction-control"], "vehicle.road.surface": "packed_snow"}
    trace = drive(7, keys | {"vehicle.road.patch1": {"surface": "loose_snow", "x_end": 4}}).trace
    assert trace["control.best_slip"].max() > 1
    # The rear axle has 48 % of the weight, and more as it pulls. A spinning wheel keeps 60 % of this peak.
    assert grade_pulled(trace) > 0.9 * (0.2 * 0.48 - 0.007) / (1 - 0.2 * 0.55 / 2.7)


@pytest.mark.parametrize("keys", [{"control.by_brake": False}, {"control.holds_on_hills": False}, {}])
def test_a_car_that_rolls_back_is_not_taken_for_one_that_spins(keys):
    keys = keys | {"layout": ["rear-axle", "traction-control"], "vehicle.initial_speed": -3}
    trace = drive(4, keys | {"vehicle.road.grade": 0.05, "driver.pedal_schedule": schedule((0, 0.6))}).trace
    assert trace["control.pedal"][trace.time < 0.5].min() > 0.5
    assert trace["vehicle.speed"][-1] > 1


def floored(layout, surface, share, stop_time):
    """With traction control, on this share of the steepest grade. That grade comes too."""
    road = {"layout": [layout], "vehicle.road.surface": surface}
    steepest = axlefmu.traction(load(1, road)).variants["default"].grade
    hill = {"layout": [layout, "traction-control"], "vehicle.road.grade": share * steepest}
    return drive(stop_time, road | FLOORED | hill).trace, steepest


@pytest.mark.parametrize(
    ("layout", "share"), [("truck", 0), ("truck", 0.7), ("truck-6x4", 0.5), ("pickup", 0)]
)
def test_automatic_takes_back_no_upshift_while_traction_control_lets_the_wheels_spin(layout, share):
    trace, _ = floored(layout, "loose_snow", share, 5)
    assert (np.diff(trace["powertrain.engaged_gear"]) >= 0).all()
    assert trace["control.best_slip"][trace.time > 2].min() > 0.3
    assert trace["vehicle.speed"][-1] > 1


def test_automatic_shifts_by_the_driver_s_pedal_and_not_by_the_eased_one():
    trace, _ = floored("truck", "packed_snow", 0, 4)
    before = trace["powertrain.shifting"].argmax() - 1
    assert trace["control.pedal"][before] < 0.8
    assert trace["powertrain.engine_speed"][before] == pytest.approx(195, rel=0.02)


@pytest.mark.parametrize(
    ("layout", "surface", "share"),
    [
        ("pickup", "loose_snow", 0),
        ("pickup", "packed_snow", 0.85),
        ("truck", "ice", 0.95),
        ("truck-6x4", "groomed_snow", 0.75),
        ("truck", "loose_snow", 0.85),
    ],
)
def test_heavy_vehicle_gets_85_percent_of_the_possible_pull(layout, surface, share):
    trace, steepest = floored(layout, surface, share, 4)
    assert trace["vehicle.speed"][-1] > 0.05
    assert grade_pulled(trace) > 0.85 * steepest
