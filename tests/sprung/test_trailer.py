"""Towing, parking, the energy balance, and the two upsets."""

import numpy as np
import pytest
from driving import G, drive, schedule

PICKUP, TRAILER, TONGUE, WHEELBASE, OVERHANG = 2300, 2000, 0.1, 3.6, 1.3
TOWING = ["pickup", "trailer"]
NO_DRAG = {"rolling_resistance": 0, "bearing_drag": 0, "drag_area": 0}


def axle_load(trace, axle):
    return trace[f"vehicle.{axle}_left.normal_load"] + trace[f"vehicle.{axle}_right.normal_load"]


def test_tongue_loads_the_rear_axle_and_lightens_the_front():
    trace = drive(
        0.5, {"layout": TOWING, "vehicle.centre_height": 0, "vehicle.trailer.centre_height": 0}
    ).trace
    tongue = TONGUE * TRAILER * G
    assert trace["vehicle.trailer.tongue_load"] == pytest.approx(tongue, rel=0.02)
    added = axle_load(trace, "rear") - 0.43 * PICKUP * G, axle_load(trace, "front") - 0.57 * PICKUP * G
    assert added[0] == pytest.approx(tongue * (1 + OVERHANG / WHEELBASE), rel=0.02)
    assert added[1] == pytest.approx(-tongue * OVERHANG / WHEELBASE, rel=0.02)


def test_hitch_pulls_the_trailer_s_mass_up_the_hill():
    keys = {"layout": TOWING, "vehicle": NO_DRAG | {"trailer.drag_area": 0, "road.grade": 0.1}}
    trace = drive(4, keys | {"powertrain.gear": 1, "driver.pedal_schedule": schedule((0, 0.55))}).trace
    late = trace.time > 3
    acceleration, wheels = trace["vehicle.acceleration"][late].mean(), 2 * 3.0 / 0.39**2
    assert acceleration > 0.2
    pull = TRAILER * G * np.sin(np.arctan(0.1)) + (TRAILER + wheels) * acceleration
    assert trace["vehicle.trailer.hitch_pull"][late].mean() == pytest.approx(pull, rel=0.01)


def test_trailer_follows_a_slow_turn_at_its_geometric_angle():
    keys = {"layout": TOWING, "vehicle.steering_angle": 0.25, "vehicle.initial_speed": 2}
    keys |= {"driver.pedal_control": "speed", "driver.speed_schedule": schedule((0, 2))}
    radius = WHEELBASE / np.tan(0.25)
    angle = np.arctan(OVERHANG / radius) + np.arcsin(4.0 / np.hypot(radius, OVERHANG))
    assert drive(15, keys).trace["vehicle.trailer.angle"][-1] == pytest.approx(angle, rel=0.02)


@pytest.mark.parametrize("grade", [0.25, -0.25])
@pytest.mark.parametrize(
    ("layout", "more"),
    [
        (["pickup"], {}),
        (["city-bus"], {}),
        (["truck-6x4"], {}),
        (TOWING, {}),
        (TOWING, {"vehicle.trailer.braking": 0}),
        (["truck-6x4", "trailer"], {"vehicle.trailer.mass": 14000}),
    ],
)
def test_it_parks_on_a_hill_without_creeping(layout, more, grade):
    keys = {"layout": layout, "vehicle.road.grade": grade, "driver.brake_schedule": schedule((0, 1))}
    trace = drive(20, keys | more | {"output_interval": 0.1}).trace
    assert abs(trace["vehicle.x"]).max() < 1e-6


ROUGH = {
    "vehicle.road.bump1": {"height": 0.12, "x_start": 8, "x_end": 9, "y_right": 0, "ramp": 1},
    "vehicle.road.bump2": {"height": -0.1, "x_start": 14, "x_end": 15},
    "vehicle.road.grade": 0.02,
    "vehicle.initial_speed": 4,
    "vehicle.front_right.road_height": schedule((1, 0), (1.3, 0.05), (2, 0)),
    "vehicle.outside_force": {"left": 500, "up": schedule((0, 0), (3, -2000)), "ahead": -1},
    "vehicle.steering_angle": schedule((4, 0), (5, 0.15), (7, -0.1)),
    "driver.pedal_schedule": schedule((0, 0), (1, 0.7), (7, 0.7), (7.2, 0)),
    "driver.brake_schedule": schedule((7.2, 0), (7.6, 0.7)),
}
SNOW = {"vehicle.road": {"surface": "packed_snow", "snow_depth": 0.08}}


@pytest.mark.parametrize("road", [{}, SNOW], ids=["dry", "snow"])
@pytest.mark.parametrize("layout", [["pickup"], TOWING, ["city-bus"], ["truck-6x4", "trailer"]], ids=str)
def test_energy_balances_over_bumps_through_bends_and_to_a_stop(layout, road):
    variant = drive(10, {"layout": layout} | ROUGH | road)
    assert variant.trace["vehicle.distance"][-1] > 10
    assert variant.energy.flows["vehicle.damper_energy"] > 0
    assert variant.energy.error < 1e-3


def circling(share):
    """A truck so high that it tips at 3.2 m/s2 if it is rigid, driven up to this share of that."""
    speed = np.sqrt(share * G * 2.0 / (2 * 3.0) * 60)
    keys = {"layout": "truck-6x4", "vehicle.centre_height": 3.0, "driver.path_curvature": 1 / 60}
    keys |= {"vehicle.initial_speed": speed - 3, "driver.pedal_control": "speed"}
    return drive(22, keys | {"driver.speed_schedule": schedule((0, speed - 3), (15, speed))})


def ends_in(variant, upset):
    said = any(upset in warning for warning in variant.warnings)
    return said and not variant.verdict.trusted and upset in str(variant.verdict)


def test_high_truck_tips_over_in_a_bend_and_the_run_is_not_trusted():
    slow, fast = circling(0.6), circling(1.05)
    assert slow.warnings == []
    assert ends_in(fast, "tips over")
    assert fast.trace["vehicle.speed"][-1] == 0


def test_high_trailer_tips_over_behind_an_upright_vehicle():
    keys = {"layout": TOWING, "vehicle.trailer.centre_height": 2.5, "vehicle.initial_speed": 15}
    variant = drive(6, keys | {"vehicle.steering_angle": schedule((0, 0), (1, 0.12))})
    assert ends_in(variant, "tips over")
    assert abs(variant.trace["vehicle.roll"]).max() < 0.15


def test_reversing_with_a_fixed_wheel_jack_knifes():
    keys = {"layout": TOWING, "powertrain.gear": -1, "vehicle.steering_angle": 0.3}
    assert ends_in(drive(10, keys | {"driver.pedal_schedule": schedule((0, 0.25))}), "jack-knifes")


def test_locked_rear_wheels_jack_knife_in_a_bend():
    keys = {"layout": TOWING, "vehicle.initial_speed": 20, "vehicle.steering_angle": 0.02}
    keys |= {
        "vehicle.front_brake_torque": 100,
        "vehicle.trailer.braking": 0,
        "vehicle.road.surface": "packed_snow",
    }
    assert ends_in(drive(8, keys | {"driver.brake_schedule": schedule((1, 0), (1.2, 1))}), "jack-knifes")
