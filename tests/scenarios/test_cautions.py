"""A run that is sound, but probably not what was meant, says so."""

import math

import pytest
from driving import drive

from axlefmu import traction
from axlefmu._settings.keys import write_values
from axlefmu._settings.values import ValuesFile
from axlefmu.files.errors import InputError
from axlefmu.scenarios.judging import guard
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.runner import run


@pytest.mark.parametrize(
    ("scenario", "settings", "warning"),
    [
        ("split-mu", {"vehicle.mass": "7.5 t", "vehicle.wheel_inertia": 10}, "raise tyre.FNOMIN"),
        (
            "split-mu",
            {"vehicle.own_rear_tyre": True, "vehicle.rear_tyre.FNOMIN": 1200},
            "raise rear_tyre.FNOMIN",
        ),
        ("split-mu", {"vehicle.initial_speed": "100 km/h"}, "past its rev_limit"),
        ("turn", {"select": "open", "driver.path_curvature": 0.8}, "cannot hold its path"),
        ("split-mu", {"powertrain.clutch_capacity": 90}, "raise clutch_capacity"),
        ("split-mu", {"powertrain.torque_curve": {"speed": [800, 4000], "torque": [99, 200]}}, '"4000 rpm"'),
        ("drive-cycle", {"select": "engine_cold", "powertrain.rev_limit": "4500 rpm"}, "never shifts up"),
        ("tip-in", {"select": "new", "rear.hypoid.initial_wear": "0.5 mm"}, "until rear.lash_from_wear"),
        ("ice-patch", {"layout": "dual-motor", "powertrain.gear_ratio": -2.5}, "works against front_motor"),
        (
            "ice-patch",
            {
                "layout": "dual-motor",
                "driver.pedal_schedule.value": [0.3, 0.3],
                "front_motor.peak_torque": 60,
            },
            "works against front_motor",
        ),
        ("drive-cycle", {"stop_time": 1, "layout": ["rear-axle", "gearbox"]}, "gearbox changes nothing"),
        ("split-mu", {"hypoid.constant_efficiency": 0.5}, "until hypoid.loss_model is constant"),
        ("split-mu", {"vehicle.rear_wheels": "integrated"}, "given_speed is connected, but"),
        ("ice-patch", {"rear.quaife.preload_torque": 50}, "until rear.differential is quaife"),
        (
            "awd-launch",
            {"driveline.rear.hypoid.custom_oil.density": 900},
            "driveline.rear.hypoid.oil is custom",
        ),
        ("cold-start", {"hypoid.drive_torque": 2000}, "passes 150 °C"),
        ("split-mu", {"select": "torsen"}, "torque_sensing_pulls_away is not judged, since open is not run"),
        ("wheel-lift", {"stop_time": 3}, "traction is undefined: the run ends"),
    ],
)
def test_doubtful_run_warns(scenario, settings, warning):
    variants = run(scenario, settings | {"verify": False}).variants.values()
    assert any(warning in each for variant in variants for each in variant.warnings)


def test_yaw_control_without_a_rear_axle_is_named():
    warnings = drive(0.1, {"layout": ["front-axle", "yaw-control"]}).warnings
    assert warnings == [
        "the layout yaw-control changes nothing, since there is no rear.vectoring_torque or "
        "driveline.rear.vectoring_torque"
    ]


def test_scheduled_gear_that_does_not_exist_is_refused_before_the_run():
    with pytest.raises(InputError, match="gear = 9 does not exist"):
        load_scenario("upshift", {"powertrain.gear.value": [1, 9]})


def test_key_that_acts_in_some_variant_gives_no_warning():
    variants = run("ice-patch", {"rear.torsen.preload_torque": 50, "verify": False}).variants.values()
    assert [variant.warnings for variant in variants] == [[], [], []]


@pytest.mark.parametrize(
    "hill", [{"vehicle.road.grade": 0.06}, {"vehicle.road.grade": 0.3}, {"vehicle.road.steepening": 0.0005}]
)
def test_grade_that_the_car_did_not_find_its_limit_on_is_not_reported(hill):
    variant = run("hill-start", hill | {"select": "rwd_open"}).variants["rwd_open"]
    assert math.isnan(variant.metrics["steepest_grade"])
    assert any("has no peak" in warning for warning in variant.warnings)


@pytest.mark.parametrize(
    ("ranges", "settings", "warning"),
    [
        (
            {"oil_temperature": (355, 355)},
            {},
            "oil_temperature reaches 20 °C, but the data of fit.toml cover 81.85",
        ),
        ({"oil_temperature": (295, 295)}, {}, None),
        ({"ring_speed": (5, 30)}, {}, "ring_speed reaches 40 rad/s"),
        ({"ring_speed": (2, 40)}, {}, None),
        ({"ring_speed": (20, 40)}, {}, "ring_speed reaches 0 rad/s"),
        ({"ring_speed": (2, 40)}, {"gear.ring_speed.value": [-4, 40]}, "reaches -4 rad/s"),
        ({"drive_torque": (100, 200)}, {}, "drive_torque reaches 30 N.m"),
    ],
)
def test_run_that_leaves_a_values_files_range_warns_unless_it_only_starts_from_rest(
    tmp_path, ranges, settings, warning
):
    write_values(ValuesFile("HypoidDrive", {"boundary_friction": 0.08}, ranges=ranges), tmp_path / "fit.toml")
    gear = 'model = "HypoidDrive"\nvalues_file = "fit.toml"\ndrive_torque = 30\n'
    ramp = "ring_speed = { time = [0, 1], value = [0, 40] }"
    (tmp_path / "rig.toml").write_text(f"format = 1\nstop_time = 1\n[gear]\n{gear}{ramp}")
    warnings = run(tmp_path / "rig.toml", settings).variants["default"].warnings
    assert [warning in each for each in warnings] == [True] if warning else not warnings


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_what_our_fmu_warns_of_reaches_the_variant_under_its_components_name(flavour, monkeypatch):
    settings = {"select": "torsen", "stop_time": 2, "step": 0.005, "expect.torque_sensing_pulls_away": False}
    monkeypatch.setattr(guard, "MOST_HALVINGS", 0)
    warnings = run("split-mu", settings, flavour=flavour).variants["torsen"].warnings
    assert sum(warning.startswith("rear: the port right rings") for warning in warnings) == 1


def test_warning_of_the_repeat_at_twice_the_step_is_not_the_runs():
    def rings(step):
        variant = run("split-mu", {"select": "torsen", "step": step}).variants["torsen"]
        return any("rings" in warning for warning in variant.warnings)

    assert (rings(0.002), rings(0.004)) == (False, True)


def warnings_of_a_geared_car(tmp_path, settings):
    (tmp_path / "car.toml").write_text('format = 1\nlayout = ["rear-axle", "gearbox"]\nstop_time = 6\n')
    return " ".join(run(tmp_path / "car.toml", settings).variants["default"].warnings)


@pytest.mark.parametrize(("grade", "hunts"), [(0.3, True), (0.05, False)])
def test_automatic_that_takes_an_upshift_back_at_once_is_named(tmp_path, grade, hunts):
    settings = {
        "layout": "truck",
        "vehicle.road.grade": grade,
        "driver.pedal_schedule": {"time": [0, 0.3], "value": [0, 1]},
    }
    assert ("shifts up and at once back" in warnings_of_a_geared_car(tmp_path, settings)) == hunts


@pytest.mark.parametrize(("acceleration", "missed"), [(9, True), (1, False)])
def test_trace_of_speeds_that_the_car_cannot_follow_is_named(tmp_path, acceleration, missed):
    times = [i / 10 for i in range(61)]
    settings = {"driver.speed_schedule": {"time": times, "value": [acceleration * t for t in times]}}
    assert ("misses the wanted speed" in warnings_of_a_geared_car(tmp_path, settings)) == missed


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("rear.hypoid.ratio", 4.1, "did you mean 'hypoid.ratio'"),
        ("rear.lash", 0.03, "a key of Axle"),
        ("vehicle.road.grade", "5 deg", "rise over run"),
    ],
)
def test_likely_slip_gets_advice_that_leads_to_what_was_meant(key, value, advice):
    with pytest.raises(InputError, match=advice):
        load_scenario("split-mu", {key: value})


LOCKED = {"rear.differential": "locked"}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (LOCKED | {"layout": "truck"}, "leaves first gear"),
        ({"layout": "pickup"}, "leaves first gear"),
        (LOCKED | {"layout": "truck", "powertrain.gear": 1}, "the drive runs out"),
        ({"layout": "truck", "powertrain.gear": 1}, None),
        (LOCKED | {"layout": "pickup"}, None),
        (LOCKED | {"layout": "electric-car"}, None),
    ],
)
def test_steepest_grade_is_that_of_traction_or_says_why_not(settings, cause):
    settings = settings | {"select": "rwd_open", "verify": False}
    variant = run("hill-start", settings).variants["rwd_open"]
    share = variant.metrics["steepest_grade"] / traction("hill-start", settings).variants["rwd_open"].grade
    said = [cause in warning if cause else warning for warning in variant.warnings if "may be far" in warning]
    assert said == ([True] if cause else [])
    assert (0.95 < share < 1.05) == (cause is None)
