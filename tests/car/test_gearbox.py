"""Shifts, on a rig of two inertias and in a car."""

import numpy as np
import pytest
from driving import drive, schedule
from support import Fmu, FmuError

ENGINE = 0.18
GEARBOX = ["rear-axle", "gearbox"]


def gears(ratios):
    values = {"gears.gear_count": len(ratios)}
    for i, (gear, ratio) in enumerate(ratios.items(), 1):
        values |= {f"gears.gear[{i}]": gear, f"gears.ratio[{i}]": ratio}
    return values


@pytest.mark.parametrize(
    ("start", "change", "before", "after"),
    [
        (gears({1: 3.0, 2: 2.0}) | {"gear": 1}, {"gear": 2}, 3, 2),
        (gears({1: 3.0, 2: 2.0}) | {"gear": 2}, {"gear": 1}, 2, 3),
        ({"gear_ratio": 3}, {"gear_ratio": 2}, 3, 2),
    ],
    ids=["up", "down", "forced"],
)
@pytest.mark.parametrize("flavour", ["native", "python"])
def test_shift_s_heat_is_that_of_two_inertias_that_meet(start, change, before, after, flavour):
    load, speed = 5.0, 120.0
    slip, reflected = (before - after) * speed, load / after**2
    final = (ENGINE * before * speed + reflected * after * speed) / (ENGINE + reflected) / after
    with Fmu("Powertrain", start | {"engine_drag": 0, "output_speed": speed}, flavour) as engine:
        engine.set(change)
        for _ in range(900):
            engine.step(1e-3)
            speed += 1e-3 * engine["output_torque"] / (load + engine["output_inertia"])
            engine.set({"output_speed": speed})
        assert engine["clutch_closed"]
        assert not engine["shifting"]
        heat = ENGINE * reflected / (ENGINE + reflected) * slip**2 / 2
        assert engine["clutch_energy"] == pytest.approx(heat, rel=0.005)
        assert speed == pytest.approx(final, rel=0.001)


def test_host_s_rounding_of_the_step_does_not_move_a_shift():
    def steps_in_first_gear(step):
        with Fmu("Powertrain", gears({1: 3.0, 2: 2.0}) | {"gear": 1, "output_speed": 100}) as engine:
            engine.set({"gear": 2})
            return sum((engine.step(step), engine["engaged_gear"])[1] == 1 for _ in range(120))

    assert steps_in_first_gear(1e-3 - 1e-15) == steps_in_first_gear(1e-3 + 1e-15) == 100


def test_neutral_passes_nothing_and_reverse_turns_the_torque_round():
    values = gears({-1: -3.0, 1: 3.0}) | {"gear_control": 2, "pedal": 0.5}
    with Fmu("Powertrain", values) as engine:
        engine.step(2.0)
        assert (engine["output_torque"], engine["clutch_energy"]) == (0, 0)
        assert engine["engine_speed"] > 400
        engine.set({"gear": -1})
        engine.step(5.0)
        engine.step(1e-3)
        assert engine["output_torque"] == pytest.approx(-3 * engine["engine_torque"], rel=1e-3)
        assert (engine["direction"], engine["engaged_gear"]) == (-1, -1)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (gears({1: 3.0, 2: 2.0}) | {"gear": 3}, "gear = 3 does not exist"),
        (gears({1: 3.0, 2: 2.0}) | {"gear": -1}, "gear = -1 does not exist"),
        ({"gear": 2}, "gear = 2 does not exist"),
        (gears({1: 3.0, 3: 2.0}), "gear 3 must follow"),
        (gears({-1: 3.0, 1: 3.0}), "gear -1 must have the gear's sign"),
        (gears({1: 2.0, 2: 3.0}), "gear 2 must be below"),
        (gears({2: 2.0}), "gear 1"),
        (gears({1: 3.0}) | {"gear_ratio": 2}, "gear_ratio = 2 changes nothing"),
        (gears({1: 3.0}) | {"downshift.speed[3]": 700}, "downshift.speed must be below"),
    ],
)
def test_gearbox_that_makes_no_sense_is_refused_by_name(values, message):
    with pytest.raises(FmuError, match=message), Fmu("Powertrain", values) as engine:
        engine.step(1e-3)


def test_automatic_shifts_up_at_its_schedule_and_back_down_to_first_without_hunting():
    keys = {"layout": GEARBOX, "driver.pedal_schedule": schedule((0, 1), (25, 1), (25.1, 0))}
    variant = drive(45, keys | {"driver.brake_schedule": schedule((26, 0), (26.1, 0.15))})
    trace = variant.trace
    gear = trace["powertrain.engaged_gear"]
    visited = list(gear[np.diff(gear, prepend=0) != 0])
    top = int(gear.max())
    assert top >= 4
    assert visited == [*range(1, top), *range(top, 0, -1)]
    begins = np.diff(trace["powertrain.shifting"], prepend=0) > 0
    assert trace["powertrain.engine_speed"][begins & (trace.time < 25)] == pytest.approx(620, abs=3)
    assert variant.energy.error < 1e-3


def test_automatic_starts_a_rolling_car_in_the_gear_for_its_speed():
    trace = drive(1, {"layout": GEARBOX, "vehicle.initial_speed": 15}).trace
    assert (trace["powertrain.engaged_gear"] == 4).all()
    assert trace["powertrain.engine_speed"][0] == pytest.approx(15 / 0.32 * 3.7 * 1.1)


def test_gearbox_picks_up_the_engine_of_a_car_that_rolls_down_a_hill():
    trace = drive(8, {"layout": GEARBOX, "vehicle.road.grade": -0.1, "powertrain.gear": 1}).trace
    assert trace["powertrain.clutch_closed"][-1]
    assert trace["powertrain.engine_torque"][-1] < -10


@pytest.mark.parametrize(("surface", "speed"), [("packed_snow", 22), ("ice", 30), ("groomed_snow", 17)])
def test_skid_does_not_drop_the_automatic_into_a_gear_that_holds_the_wheels(surface, speed):
    keys = {"layout": GEARBOX, "vehicle.initial_speed": speed, "vehicle.road.surface": surface}
    trace = drive(4, keys | {"driver.brake_schedule": schedule((0.5, 0), (0.6, 1), (1.9, 1), (2, 0))}).trace
    assert trace["vehicle.rear_left.speed"][190] == 0
    assert trace["powertrain.engaged_gear"].min() >= trace["powertrain.engaged_gear"][0] - 1
    assert trace["vehicle.rear_left.slip_ratio"][-1] > -0.1


def climb(grade):
    keys = {
        "layout": "truck",
        "step": 0.002,
        "output_interval": 0.1,
        "driver.pedal_schedule": schedule((0, 1)),
    }
    return drive(80, keys | {"vehicle.added_grade": schedule((60, grade), (62, 0))}).trace


@pytest.mark.parametrize("grade", [0.13, 0.17, 0.22])
def test_automatic_tries_a_gear_once_on_a_hill_and_again_past_its_top(grade):
    trace = climb(grade)
    gears = trace["powertrain.engaged_gear"]
    assert (np.diff(gears) < 0).sum() <= 1
    assert gears[-1] >= gears[600] + 2


def test_closed_clutch_slips_rather_than_pass_more_than_its_capacity():
    with Fmu("Powertrain", {"gear_ratio": 1, "output_speed": 500, "engine_drag": 0}) as engine:
        engine.set({"output_speed": 200})
        engine.step(0.05)
        assert engine["engine_speed"] == pytest.approx(500 - 0.05 * 350 / ENGINE)
        assert not engine["clutch_closed"]
