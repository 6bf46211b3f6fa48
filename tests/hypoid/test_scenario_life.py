"""A scenario's run as the duty."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import axlefmu
from axlefmu import InputError, Service, final_drive, life, scenario_life
from axlefmu.cli.main import app
from axlefmu.files.duty_cycle import DutyCycle
from axlefmu.scenarios.results import write_results

RIG = """format = 1
stop_time = 60
step = 1
output_interval = 1
[gears]
model = "HypoidDrive"
drive_torque = 800
ring_speed = 20
ambient_temperature = "-10 degC"
ratio = 4.1
oil = "75W-90"
sized_drag = true
face_width = "30 mm"
[variants.plain]
[variants.doped]
gears.additive_fraction = 0.007
"""
GEARS = {
    "ratio": 4.1,
    "oil": "75W-90",
    "sized_drag": True,
    "face_width": 0.03,
    "initial_oil_temperature": 293.15,
}
TRIP = """format = 1
stop_time = 20
output_interval = 0.05
verify = false
driver.pedal_control = "speed"
driver.speed_schedule = { time = [0, 6, 12, 18], value = [0, 10, 10, 0] }
"""


@pytest.fixture
def rig(tmp_path):
    (path := tmp_path / "rig.toml").write_text(RIG)
    return path


def figures(result):
    return result.remaining_distance, result.fatigue_distance, result.peak_temperature, result.efficiency


def test_a_scenario_its_result_and_its_files_give_the_life_of_its_own_axle_oil_and_air(rig, tmp_path):
    cycle = DutyCycle(np.ones(60), np.full(60, 82.0), np.full(60, 800.0))
    expected = life(
        final_drive(GEARS | {"additive_fraction": 0.007}), cycle, Service(ambient_temperature=263.15)
    )
    result = axlefmu.run(rig)
    write_results(result, folder := tmp_path / "out")
    for source in (rig, result, folder, folder / "summary.json"):
        assert figures(scenario_life(source, variants=["doped"])["doped"]) == pytest.approx(figures(expected))
    rig.unlink()
    (only,) = scenario_life(folder / "plain.csv", oils=["75W-90+0.7%"]).values()
    assert figures(only) == pytest.approx(figures(expected))
    assert "no vehicle" in only.warnings[0]


@pytest.mark.parametrize(
    ("layout", "drives"),
    [("rear-axle", ["rear"]), ("all-wheel", ["driveline.front", "driveline.rear"])],
)
def test_over_a_cars_own_distance_each_final_drive_wears_as_in_the_run(tmp_path, layout, drives):
    (path := tmp_path / "trip.toml").write_text(f'{TRIP}layout = "{layout}"\n')
    result = axlefmu.run(
        path, {"vehicle.tyre.UNLOADED_RADIUS": 0.4} | {f"{d}.hypoid.heat_capacity": 1e9 for d in drives}
    )
    trace = result.variants["default"].trace
    lives = scenario_life(result, service={"distance": 10 * trace["vehicle.distance"][-1]})
    for drive, found in zip(drives, lives.values(), strict=True):
        assert found.backlash_growth == pytest.approx(10 * np.ptp(trace[f"{drive}.backlash"]), rel=0.05)
        assert found.warnings == ()


def test_rows_that_miss_a_peak_get_a_warning(rig):
    peak = {"time": [0, 4, 5, 6, 60], "value": [100, 100, 1200, 100, 100]}
    (found,) = scenario_life(
        rig, {"gears.drive_torque": peak, "output_interval": 20}, variants=["plain"]
    ).values()
    assert any("times the fatigue" in warning for warning in found.warnings)


def test_the_command_marks_a_life_outside_the_calibration_at_its_figure(rig):
    words = [
        "life",
        str(rig),
        "--set",
        "gears.drive_torque=50",
        "--set",
        "roughness=0.1 um",
        "--variant=plain",
    ]
    printed = CliRunner().invoke(app, words, catch_exceptions=False).output
    (by_wear,) = (line for line in printed.splitlines() if "life by wear [1000 km]" in line)
    assert by_wear.split()[-1] == "*"
    assert all(text in printed for text in ("no limit", "75W-90", "the film leaves 1 %"))


def test_what_cannot_be_a_duty_is_refused_with_its_cause(rig, tmp_path):
    write_results(axlefmu.run(rig), folder := tmp_path / "out")
    for arguments, cause in (
        ({"settings": {"gears.ratio": 3}}, "its name or its file"),
        ({"axle": {"ratio": 3}}, "another duty"),
        ({"variants": ["dope"]}, "did you mean 'doped'"),
    ):
        with pytest.raises(InputError, match=cause):
            scenario_life(folder, **arguments)
    summary = json.loads((folder / "summary.json").read_text())
    del summary["details"]["plain"]["final_drives"]
    for text, cause in (
        (json.dumps(summary), "give the scenario"),
        ("[]", "not the summary"),
        ("{", "not the"),
    ):
        (folder / "summary.json").write_text(text)
        with pytest.raises(InputError, match=cause):
            scenario_life(folder)
    rig.write_text('format = 1\nstop_time = 1\n[one]\nmodel = "Torsen"\n')
    with pytest.raises(InputError, match="no final drive"):
        scenario_life(rig)
