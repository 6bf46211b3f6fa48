"""Deep snow, under both vehicles."""

import numpy as np
import pytest
from driving import G, drive, schedule

VEHICLES = pytest.mark.parametrize(
    "layout", [["rear-axle"], ["rear-axle", "sprung"]], ids=["planar", "sprung"]
)
# Depth (m), density (kg/m3) and resistance over load, for tyres 0.38 m in radius and 0.26 m wide, at 6800 N.
# Measured: Shoop, ERDC/CRREL TR-01-16, 2001, table 11, which we have at second hand.
MEASURED = np.array([
    (0.13, 160, 0.05), (0.16, 160, 0.06), (0.15, 170, 0.05), (0.19, 170, 0.08), (0.16, 160, 0.07),
    (0.17, 160, 0.06), (0.18, 170, 0.06), (0.19, 170, 0.07), (0.21, 220, 0.07), (0.21, 220, 0.10),
    (0.20, 220, 0.07), (0.21, 220, 0.12), (0.20, 220, 0.07), (0.21, 220, 0.09), (0.18, 220, 0.07),
    (0.19, 220, 0.10), (0.21, 220, 0.06), (0.22, 220, 0.07), (0.21, 220, 0.07), (0.18, 220, 0.05),
    (0.18, 220, 0.06), (0.20, 220, 0.07), (0.21, 220, 0.07), (0.22, 220, 0.08), (0.22, 220, 0.06),
    (0.22, 220, 0.05), (0.14, 110, 0.02),
])  # fmt: skip
COASTING = {"powertrain.gear_control": "input", "powertrain.gears": {"gear": [1], "ratio": [3.0]}}


def snow(depth, density=200, surface="loose_snow"):
    return {"vehicle.road": {"surface": surface, "snow_depth": float(depth), "snow_density": float(density)}}


def cruising(speed):
    keys = {"vehicle.initial_speed": speed, "driver.pedal_control": "speed"}
    return keys | {"driver.speed_schedule": schedule((0, speed))}


@VEHICLES
def test_resistance_meets_the_measured_rows(layout):
    keys = {"layout": layout, "vehicle.mass": 4 * 6800 / G, "vehicle.front_weight_share": 0.5}
    keys |= {"vehicle.tyre": {"UNLOADED_RADIUS": 0.38, "FNOMIN": 6800}, "vehicle.initial_speed": 2}
    found = {
        row: drive(0.1, keys | snow(*row)).trace["vehicle.snow_resistance"][-1] / (2 * 6800)
        for row in {(depth, density) for depth, density, _ in MEASURED}
    }
    errors = [found[depth, density] - measured for depth, density, measured in MEASURED]
    assert len(errors) == 27
    assert np.sqrt(np.mean(np.square(errors))) < 0.02


@VEHICLES
@pytest.mark.parametrize("speed", [2, -2])
def test_snow_stops_a_coasting_car_and_never_pushes(layout, speed):
    variant = drive(6, {"layout": layout, "vehicle.initial_speed": speed} | COASTING | snow(0.25))
    trace = variant.trace
    assert (np.diff(trace["vehicle.snow_energy"]) > -1e-5).all()  # a step's rounding, as it stops
    assert trace["vehicle.snow_energy"][-1] > 0.6 * 1500 * speed**2 / 2
    assert abs(trace["vehicle.speed"][-1]) < 1e-4
    assert variant.energy.error < 1e-3


STUCK = snow(0.3, 250, "ice")


@VEHICLES
def test_snow_holds_a_car_whose_wheels_spin(layout):
    trace = drive(5, {"layout": layout, "driver.pedal_schedule": schedule((0, 0), (0.5, 0.5))} | STUCK).trace
    assert trace["vehicle.rear_left.speed"][-1] > 20
    assert abs(trace["vehicle.x"]).max() < 2e-3
    pull = trace["vehicle.rear_left.force"][-1] + trace["vehicle.rear_right.force"][-1]
    assert trace["vehicle.snow_resistance"][-1] == pytest.approx(pull, rel=0.2)


@VEHICLES
def test_rear_wheels_meet_nothing_in_the_ruts_and_fresh_snow_in_a_tight_turn(layout):
    keys = {"layout": ["all-wheel", *layout[1:]]} | cruising(1.5) | snow(0.12, surface="asphalt")
    straight, turning = (
        drive(4, keys | {"vehicle.steering_angle": angle}).trace["vehicle.snow_resistance"][-1]
        for angle in (0, 0.5)
    )
    arc = 0.32 * np.arccos(1 - 0.12 * (1 - 200 / 500) / 0.32)
    assert straight == pytest.approx(2 * 13.6041 * (200 * 0.32 * 0.26 / 0.38 * arc) ** 1.26, rel=0.01)
    assert turning == pytest.approx(2 * straight, rel=0.1)


@VEHICLES
def test_a_stuck_car_is_rocked_free_by_its_run_up_in_its_own_ruts(layout):
    """The drift thins out ahead."""
    keys = {"layout": [*layout, "gearbox"], "vehicle.road.snow_deepening": -0.03, "vehicle.initial_speed": 1}
    keys |= snow(0.3, 250, "ice") | {"driver.pedal_schedule": schedule((0, 0.25))}
    to_and_fro = {"time": [0, 3, 6, 11, 14], "value": [1, -1, 1, -1, 1]}
    steady, rocked = (drive(30, keys | {"powertrain.gear": gear}).trace for gear in (1, to_and_fro))
    assert steady["vehicle.x"].max() < 3.5
    assert abs(steady["vehicle.speed"][-1]) < 1e-4
    assert rocked["vehicle.x"][-1] > 10
