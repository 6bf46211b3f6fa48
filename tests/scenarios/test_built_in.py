"""The built-in scenarios, on the exported FMUs, against closed forms."""

from functools import cache
from math import hypot
from pathlib import Path

import numpy as np
import pytest
from support import shared

from axlefmu.scenarios.loading.scenario import built_in_scenarios
from axlefmu.scenarios.runner import run

G, MASS, RADIUS, WHEEL_INERTIA, WHEELBASE, TRACK, HEIGHT = 9.81, 1500, 0.32, 1.2, 2.7, 1.55, 0.55
BIAS = {"open": 1.0, "torsen": 2.684, "quaife": 2.644}

result_of = cache(run)


def mean(trace, column, start, end):
    return trace[column][(trace.time >= start) & (trace.time <= end)].mean()


def rate(trace, column, start, end):
    return np.diff(np.interp([start, end], trace.time, trace[column]))[0] / (end - start)


def resistance(trace, wheel, start, end):
    return 0.012 * mean(trace, f"vehicle.{wheel}.normal_load", start, end) * RADIUS + 1.0


@pytest.mark.parametrize("name", built_in_scenarios())
def test_is_trusted_meets_its_expectations_and_closes_its_energy_balance(name):
    result = result_of(name)
    assert result.outcomes
    assert [outcome for outcome in result.outcomes if not outcome.met] == []
    for variant in result.variants.values():
        assert variant.verdict.trusted, variant.verdict
        assert variant.energy.work_in > 1000
        assert abs(sum(variant.energy.flows.values())) < 0.01 * variant.energy.work_in
        assert variant.warnings == []


@pytest.mark.parametrize("window", [(1.0, 1.4), (3.6, 4.0)], ids=["spinning up", "steady"])
@pytest.mark.parametrize("variant", BIAS)
def test_gripping_tyre_pulls_with_the_bias_ratio_times_the_icy_one(variant, window):
    trace = result_of("split-mu").variants[variant].trace
    icy = mean(trace, "vehicle.rear_left.force", *window) * RADIUS + resistance(trace, "rear_left", *window)
    icy += WHEEL_INERTIA * rate(trace, "rear.left_speed", *window)
    lost = resistance(trace, "rear_right", *window) + WHEEL_INERTIA * rate(trace, "rear.right_speed", *window)
    assert mean(trace, "vehicle.rear_right.force", *window) == pytest.approx(
        (BIAS[variant] * icy - lost) / RADIUS, rel=0.03
    )
    load = mean(trace, "vehicle.rear_left.normal_load", *window)
    assert mean(trace, "vehicle.rear_left.force", *window) == pytest.approx(0.1 * load, rel=0.03)


def test_torque_sensing_cars_pull_away():
    speeds = {
        name: variant.metrics["final_speed"] for name, variant in result_of("split-mu").variants.items()
    }
    assert min(speeds["torsen"], speeds["quaife"]) >= 1.4 * speeds["open"] > 1


def test_halving_the_step_hardly_moves_a_final_speed():
    for name, halved in run("split-mu", {"step": 5e-4}).variants.items():
        usual = result_of("split-mu").variants[name].metrics["final_speed"]
        assert halved.metrics["final_speed"] == pytest.approx(usual, rel=0.005)


def test_axle_launches_the_car_as_the_single_parts_do():
    for name, variant in run("split-mu", {"layout": "rear-axle"}).variants.items():
        single = result_of("split-mu").variants[name].metrics["final_speed"]
        assert variant.metrics["final_speed"] == pytest.approx(single, rel=0.01)


def test_wheel_speeds_at_walking_pace_follow_the_radius_of_the_turn():
    variant = result_of("turn").variants["open"]
    radius = mean(variant.trace, "vehicle.speed", 6, 7) / mean(variant.trace, "vehicle.yaw_rate", 6, 7)
    assert radius == pytest.approx(15, rel=0.02)
    assert variant.metrics["speed_ratio"] == pytest.approx(
        (radius + TRACK / 2) / (radius - TRACK / 2), rel=0.005
    )


@pytest.mark.parametrize("variant", ["torsen", "quaife"])
def test_under_power_the_inner_wheel_gets_more_torque(variant):
    trace = result_of("turn").variants[variant].trace
    powered = trace.time > 7.5
    assert (trace["rear.left_torque"][powered] > 1.5 * trace["rear.right_torque"][powered]).all()


def steepest_grade(friction, rolling):
    """For rear tyres that pull with this share of their load, against `rolling` of the car's weight."""
    return (friction * 0.48 - rolling) / (1 - friction * HEIGHT / WHEELBASE)


def test_steepest_grade_with_an_open_axle_is_set_by_the_ice():
    # The rear wheels' rolling resistance is the engine's to overcome; the front wheels' is the tyres'.
    front_rolling = 0.012 * 0.52 + 2 / RADIUS / (MASS * G)
    climbed = result_of("hill-start").variants["rwd_open"].metrics["steepest_grade"]
    assert climbed == pytest.approx(steepest_grade(0.1, front_rolling), rel=0.03)


def test_steepest_grade_with_a_locked_axle_is_set_by_both_surfaces():
    settings = {
        "select": "rwd_open",
        "rear.differential": "locked",
        "powertrain.rev_limit": 400,
        "stop_time": 8,
    }
    # The closed form has no side force, so the car is kept from yawing, as if on rails.
    settings |= {
        "vehicle.road.friction": 0.3,
        "vehicle.road.fall": 0,
        "vehicle.yaw_inertia": 1e9,
        "vehicle.tyre.PDX2": 0,
    }
    settings |= {"vehicle.road.steepening": 0.03, "vehicle.rolling_resistance": 0, "vehicle.bearing_drag": 0}
    climbed = run("hill-start", settings).variants["rwd_open"].metrics["steepest_grade"]
    assert climbed == pytest.approx(steepest_grade((0.1 + 0.3) / 2, 0), rel=0.03)


@pytest.mark.parametrize(
    ("surface", "friction"),
    [("asphalt", 1), ("wet_asphalt", 0.8), ("groomed_snow", 0.406), ("packed_snow", 0.2)],
)
def test_steepest_grade_with_a_locked_axle_uses_the_peak_of_the_wheel_with_grip(surface, friction):
    settings = {"select": "rwd_open", "rear.differential": "locked", "vehicle.road.surface": surface}
    climbed = run("hill-start", settings).variants["rwd_open"].metrics["steepest_grade"]
    # The rear tyres also hold the car straight, which takes a little of their grip.
    assert 0.92 < climbed / steepest_grade((0.1 + friction) / 2, 0.007) < 1.01


@pytest.mark.parametrize("variant", BIAS)
def test_centre_gives_the_gripping_axle_its_share_times_the_bias_ratio(variant):
    share = result_of("awd-launch").variants[variant].metrics["rear_torque_share"]
    assert share == pytest.approx(0.6 * BIAS[variant] / (0.4 + 0.6 * BIAS[variant]), rel=0.03)


@pytest.mark.parametrize("variant", ["open", "torsen"])
def test_brake_on_the_spinning_wheel_reaches_the_other_times_the_bias_ratio(variant):
    def gripping_torque(brake):
        settings = {"select": variant, "driver.pedal_schedule.value": [0, 1], "powertrain.rev_limit": 400}
        settings |= {"vehicle.rear_left.brake_torque": brake, "vehicle.centre_height": 0}
        return mean(run("traction-control", settings).variants[variant].trace, "rear.right_torque", 3, 4)

    assert gripping_torque(100) - gripping_torque(0) == pytest.approx(100 * BIAS[variant], rel=0.03)


def test_torsen_with_a_wheel_in_the_air_passes_only_that_wheels_drag():
    variants = result_of("wheel-lift").variants
    trace = variants["no_preload"].trace
    assert (trace["vehicle.rear_left.normal_load"] == 0).all()
    assert abs(rate(trace, "rear.left_speed", 9, 10)) < 0.05
    assert 0 < mean(trace, "rear.right_torque", 9, 10) <= BIAS["torsen"] * 1.0 * 1.03
    assert abs(rate(trace, "vehicle.x", 9, 10)) < 1e-3
    assert all(rate(variants[name].trace, "vehicle.x", 9, 10) > 2 for name in ("preload", "brake_control"))


def test_traction_control_can_command_an_active_differential():
    settings = {
        "select": ["open", "open_controlled"],
        "control.by_brake": False,
        "control.by_differential": True,
    }
    variants = run("traction-control", settings).variants
    assert variants["open_controlled"].metrics["brake_energy"] == 0
    assert variants["open_controlled"].metrics["final_speed"] > 2 * variants["open"].metrics["final_speed"]


@pytest.mark.parametrize("layout", ["rear-differential", "rear-axle"])
def test_car_reverses(layout):
    settings = {
        "layout": layout,
        "select": "torsen",
        "driver.steering_control": "schedule",
        "vehicle.centre_height": 0,
    }
    forward, backward = (
        run("split-mu", settings | {"powertrain.gear_ratio": r}).variants["torsen"] for r in (3.4, -3.4)
    )
    assert backward.verdict.trusted
    assert backward.metrics["final_speed"] == pytest.approx(-forward.metrics["final_speed"], rel=0.02)


def test_electric_car_launches_and_then_regenerates():
    pedal = {"driver.pedal_schedule.time": [0, 0.3, 2, 2.1], "driver.pedal_schedule.value": [0, 0.6, 0.6, 0]}
    settings = {
        "powertrain.model": "ElectricMotor",
        "vehicle.road.patch1.surface": "asphalt",
        "select": "open",
    }
    variant = run("split-mu", pedal | settings).variants["open"]
    trace = variant.trace
    assert variant.verdict.trusted
    kinetic = MASS * (trace["vehicle.speed"].max() ** 2 - trace["vehicle.speed"][-1] ** 2) / 2
    assert 0.6 * kinetic < trace["powertrain.regenerated_energy"][-1] < kinetic


@pytest.mark.parametrize("tyre", [None, Path(__file__).parents[2] / "examples/tyres/winter.tir"])
def test_swapping_left_and_right_mirrors_a_whole_run(tyre):
    settings = {"select": "torsen_controlled"} | ({"vehicle.tyre_file": tyre} if tyre else {})
    other_side = {"vehicle.road.patch1.y_right": -1e9, "vehicle.road.patch1.y_left": 0}
    one, other = (
        run("traction-control", settings | s).variants["torsen_controlled"].trace for s in ({}, other_side)
    )
    odd = (
        "y",
        "yaw",
        "yaw_rate",
        "side_slip",
        "slip_angle",
        "steering_angle",
        "wheel_angle",
        "path_error",
        "friction_torque",
    )
    for column in one.units:
        twin = column.replace("left", "LEFT").replace("right", "left").replace("LEFT", "right")
        leaf = column.rpartition(".")[2]
        sign = -1 if leaf in odd or leaf.startswith("lateral") else 1
        if leaf != "stuck":
            assert one[column] == pytest.approx(
                sign * other[twin], abs=1e-6 * hypot(1, np.abs(one[column]).max())
            ), column


@pytest.mark.parametrize(
    ("file", "radius", "outside_its_loads"),
    [
        ("335_65R22_5_G275MSA_70psi.tir", 0.4987, True),
        ("CityBus_Pac02Tire.tir", 0.548, False),
        ("audi_Pac02Tire.tir", 0.344, False),
        ("mf_185_80R14.tir", 0.376, False),
    ],
)
def test_split_mu_runs_on_a_real_tyre_with_its_own_radius(file, radius, outside_its_loads):
    result = run("split-mu", {"vehicle.tyre_file": shared(f"tyres/{file}")})
    assert result.passed
    variant = result.variants["torsen"]
    assert variant.trace["vehicle.speed"][-1] / variant.trace["vehicle.front_right.speed"][
        -1
    ] == pytest.approx(radius, rel=0.01)
    assert any("extrapolated" in warning for warning in variant.warnings) == outside_its_loads


def test_torsen_s_gain_hardly_depends_on_how_slippery_the_ice_is():
    def speeds(surface):
        settings = {"select": ["open", "torsen"], "vehicle.road.patch1.surface": surface, "verify": False}
        return [variant.metrics["final_speed"] for variant in run("split-mu", settings).variants.values()]

    (wet_open, wet_torsen), (cold_open, cold_torsen) = speeds("wet_ice"), speeds("cold_ice")
    assert cold_open > 3 * wet_open
    # With no resistance the gain would be the mean of 1 and the bias ratio. That costs the slower car more.
    ideal = (1 + BIAS["torsen"]) / 2
    assert ideal < cold_torsen / cold_open < wet_torsen / wet_open < 1.25 * cold_torsen / cold_open


def test_plates_under_a_spare_wheel_make_the_locking_torque_times_half_the_slip_speed():
    trace = result_of("spare-wheel").variants["plates"].trace
    slip = mean(trace, "rear.left_speed", 50, 60) - mean(trace, "rear.right_speed", 50, 60)
    assert 6 < slip < 80 / 3.6 * (1 / 0.29 - 1 / RADIUS)  # the tyres take up the rest
    through = mean(trace, "rear.left_torque", 50, 60) + mean(trace, "rear.right_torque", 50, 60)
    locking = 100 + trace["rear.lock_coefficient"][-1] * through
    assert rate(trace, "rear.friction_energy", 50, 60) == pytest.approx(locking * slip / 2, rel=0.005)


def test_oil_under_a_spare_wheel_settles_where_the_housing_sheds_all_the_heat():
    settings = {
        "select": "plates",
        "verify": False,
        "rear.hypoid.heat_capacity": 100,
        "rear.plate_heat_capacity": 20,
    }
    trace = run("spare-wheel", settings).variants["plates"].trace
    heat = rate(trace, "rear.friction_energy", 50, 60) + rate(trace, "rear.hypoid_energy", 50, 60)
    cooling = 8 + 22 * (trace["rear.case_speed"][-1] / 100) ** 0.5
    assert trace["rear.oil_temperature"][-1] - 293.15 == pytest.approx(heat / cooling, rel=0.005)


def test_coupling_in_a_car_slips_at_its_capacity_or_sticks():
    settings = {"select": "front_only", "variants.front_only.driveline.coupling_torque": 40}
    slipping = run("on-demand", settings).variants["front_only"].trace
    assert mean(slipping, "driveline.centre.rear_torque", 3, 4) == pytest.approx(40, rel=0.01)
    stuck = result_of("on-demand").variants["closed"].trace
    assert (stuck["driveline.centre.front_speed"] == stuck["driveline.centre.rear_speed"]).all()
