"""Any vehicle takes any driveline, controller and manoeuvre, or says why not."""

import numpy as np
import pytest
from driving import G, drive, left_patch, schedule

import axlefmu
from axlefmu.scenarios.loading.scenario import built_in_scenarios, load_scenario

VEHICLES = ("truck-6x4", "truck", "pickup", "city-bus", "formula-student", "electric-car")


def unless_sampled(cases, sample):
    return [case if case in sample else pytest.param(case, marks=pytest.mark.long) for case in cases]


@pytest.mark.parametrize("vehicle", unless_sampled(VEHICLES, ["truck-6x4", "electric-car"]))
def test_every_built_in_scenario_takes_the_vehicle(vehicle):
    for name in built_in_scenarios().keys() - {"upshift" if vehicle == "electric-car" else None}:
        for system in load_scenario(name, {"layout": vehicle}).variants.values():
            assert system.components["vehicle"].values["mass"] != 1500, name


@pytest.mark.parametrize(
    ("name", "layout", "reason"),
    [
        ("upshift", "electric-car", "clutch_closing_rate.*written for the layout rear-axle and gearbox"),
        ("tandem", ["truck", "all-wheel"], "inter_axle_lock.*written for the layout truck-6x4"),
    ],
)
def test_a_combination_without_meaning_says_why(name, layout, reason):
    with pytest.raises(axlefmu.InputError, match=reason):
        load_scenario(name, {"layout": layout})


def test_a_key_of_one_axle_is_told_its_places_in_a_tandem():
    with pytest.raises(
        axlefmu.InputError, match=r"leading\.differential and driveline\.trailing\.differential"
    ):
        load_scenario("tandem", {"rear.differential": "torsen"})


@pytest.mark.parametrize("vehicle", ["pickup", "city-bus", "truck", "truck-6x4"])
def test_a_ready_vehicle_s_teeth_bear_a_locked_launch_at_full_pedal(vehicle):
    keys = {"layout": [vehicle, "trailer"], "driver.pedal_schedule": schedule((0, 1))}
    axles = ("driveline.leading", "driveline.trailing") if vehicle == "truck-6x4" else ("rear",)
    variant = drive(3, keys | {f"{axle}.differential": "locked" for axle in axles})
    assert max(variant.trace[name].max() for name in variant.trace.units if "used_strength" in name) > 0.5
    assert not any("static limit" in warning for warning in variant.warnings)


def test_a_misspelt_surface_is_not_blamed_on_the_layout():
    with pytest.raises(axlefmu.InputError, match=r"did you mean 'ice'\?$"):
        load_scenario("split-mu", {"layout": "truck-6x4", "vehicle.road.surface": "icy"})


@pytest.mark.parametrize(
    ("name", "vehicle", "note"),
    [
        ("towing", "electric-car", "powertrain.gear is left out"),
        ("drive-cycle", "electric-car", "powertrain.engaged_gear is not plotted"),
        ("tip-in", "truck", "powertrain.gear_ratio is left out"),
    ],
)
def test_what_another_vehicle_has_no_place_for_is_named(name, vehicle, note):
    first, *_ = load_scenario(name, {"layout": vehicle}).variants.values()
    assert any(note in warning for warning in first.warnings)


@pytest.fixture
def traction(tmp_path):
    (path := tmp_path / "vehicle.toml").write_text("format = 1\n")

    def of(keys):
        result = axlefmu.traction(path, keys)
        assert result.trusted
        assert result.warnings == []
        return result.variants["default"]

    return of


def test_truck_becomes_a_4x4_by_one_more_word(traction):
    keys = {"layout": ["truck", "all-wheel"], "vehicle.road": {"friction": 0.3, "stiffness": 3}}
    keys |= {"vehicle.tyre.PDX2": 0, "vehicle.rear_tyre.PDX2": 0, "driveline.centre.differential": "locked"}
    assert traction(keys).pull == pytest.approx(0.3 * 0.8 * 18000 * G, rel=0.03)


def test_a_trailer_s_weight_lowers_the_steepest_grade(traction):
    """Its tongue is weightless and at the ground, so it moves no load onto the car's rear wheels."""
    keys = {"layout": ["rear-axle", "trailer"], "vehicle.road": {"friction": 0.3, "stiffness": 0.3}}
    keys |= {"vehicle": {"rolling_resistance": 0, "bearing_drag": 0, "tyre.PDX2": 0}}
    keys |= {"vehicle.trailer": {"mass": 1000, "tongue_share": 0, "hitch_height": 0, "centre_height": 0}}
    assert traction(keys).grade == pytest.approx(
        0.3 * 0.48 * 1500 / (2500 - 0.3 * 1500 * 0.55 / 2.7), rel=0.03
    )


RIGS = {
    "6x4": {"layout": ["truck-6x4"]},
    "8x4": {"layout": ["truck-6x4"], "vehicle.model": "SprungVehicle4", "vehicle.wheelbase": 5.2},
    "towing": {"layout": ["pickup", "trailer"]},
    "bus": {"layout": ["city-bus"]},
}


def with_and_without(controller, rig, stop_time, keys):
    layouts = [*RIGS[rig]["layout"], controller], RIGS[rig]["layout"]
    return [drive(stop_time, RIGS[rig] | keys | {"layout": layout}) for layout in layouts]


@pytest.mark.parametrize("rig", RIGS)
def test_traction_control_takes_it_off_split_ice(rig):
    keys = left_patch("ice") | {"powertrain.gear": 1, "driver.pedal_schedule": schedule((0, 0), (0.5, 1))}
    controlled, free = with_and_without("traction-control", rig, 3, keys | {"vehicle.road.grade": 0.03})
    assert controlled.warnings == []
    assert controlled.trace["vehicle.speed"][-1] > max(1.25 * free.trace["vehicle.speed"][-1], 0.5)


@pytest.mark.parametrize("rig", RIGS)
def test_anti_lock_keeps_every_wheel_turning(rig):
    keys = {"vehicle.initial_speed": 15, "vehicle.road.surface": "packed_snow"}
    controlled, free = with_and_without(
        "anti-lock", rig, 8, keys | {"driver.brake_schedule": schedule((0, 1))}
    )

    def slowest(trace):
        wheels = [c.replace("rolling_radius", "speed") for c in trace.units if c.endswith("rolling_radius")]
        wheels = [column for column in wheels if rig == "towing" or "trailer" not in column]
        return np.array([trace[column][trace["vehicle.speed"] > 2].min() for column in wheels])

    assert (slowest(free.trace) < 0.01).all()
    assert (slowest(controlled.trace) > 1).all()
    assert controlled.trace["vehicle.distance"][-1] < free.trace["vehicle.distance"][-1]
