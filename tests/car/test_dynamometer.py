"""A motor's losses, and the files that a dynamometer gives."""

import numpy as np
import pytest
from driving import drive
from support import Fmu

from axlefmu import InputError

RPM = np.pi / 30
BASE_SPEED, CORNER_LOSS = 130e3 / 280, 130e3 * (1 / 0.92 - 1)


def rig(model, speed, pedal, keys):
    """A second at a steady speed, after settling."""
    held = {"layout": [], "unit.model": model, "unit.gear_ratio": 1, "unit.output_speed": speed}
    return drive(2, held | {f"unit.{key}": value for key, value in (keys | {"pedal": pedal}).items()})


def lost(speed, torque, keys=None):
    keys = (keys or {}) | {"regeneration_torque": max(-torque, 0)}
    energy = rig("ElectricMotor", speed, max(torque, 0) / 280, keys).trace["unit.loss_energy"]
    return energy[-1] - energy[100]


def table(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return str(path)


@pytest.mark.parametrize(
    ("speed", "torque", "share"),
    [(BASE_SPEED, 280, 1), (0, 280, 0.6), (0, 70, 0.6 / 16), (2.25 * BASE_SPEED, 0, 0.05 * 1.5**3)],
)
def test_motor_loses_in_its_copper_at_rest_and_in_its_iron_with_no_load(speed, torque, share):
    assert lost(speed, torque) == pytest.approx(share * CORNER_LOSS)


def test_motor_never_returns_more_than_its_shaft_takes():
    rng = np.random.default_rng(0)
    with Fmu("ElectricMotor") as motor:
        for _ in range(200):
            before = motor["loss_energy"]
            motor.set({"output_speed": rng.normal(0, 200), "pedal": rng.random() ** 3})
            motor.step(0.05)
            assert motor["loss_energy"] > before


def law(speed, torque):
    return 0.06 * torque**2 + 0.9 * speed


def efficiency(speed, torque):
    power = speed * torque
    return power / (power + law(speed, torque)) if power > 0 else 1 + law(speed, torque) / power


@pytest.mark.parametrize("beyond", ["left out", "", 0])
def test_efficiency_map_gives_the_losses_that_it_was_made_from(tmp_path, beyond):
    points = [
        (rpm * RPM, torque) for rpm in range(500, 14001, 500) for torque in range(-280, 281, 10) if torque
    ]
    rows = [
        (
            speed / RPM,
            torque,
            100 * max(efficiency(speed, torque), 0) if abs(speed * torque) < 14e4 else beyond,
        )
        for speed, torque in points
    ]
    rows = [row for row in rows[::-1] if row[2] != "left out"]
    keys = {
        "efficiency_map_file": table(tmp_path / "map.csv", "Speed [rpm],Torque [Nm],Efficiency [%]", rows)
    }
    for point in [(300, 205), (1100, 65), (620, -55), (0, 140), (800, 0)]:
        assert lost(*point, keys | {"peak_power": 1e6}) == pytest.approx(law(*point), rel=0.015)


def test_run_beyond_the_map_is_named(tmp_path):
    rows = [(speed, torque, law(speed, torque)) for speed in (0, 500) for torque in (0, 100)]
    keys = {"efficiency_map_file": table(tmp_path / "map.csv", "speed [rad/s],torque [Nm],loss [W]", rows)}
    assert rig("ElectricMotor", 100, 0.4, keys).warnings == []
    assert "outside its loss_map" in rig("ElectricMotor", 100, 1, keys).warnings[0]


@pytest.mark.parametrize("count", [18, 5000])
def test_engine_follows_a_dynamometer_s_noisy_points(tmp_path, count):
    speeds = np.linspace(680, 80, count)
    noise = np.random.default_rng(0).normal(0, 1, count)
    rows = zip(speeds / RPM, 200 - 5e-4 * (speeds - 400) ** 2 + noise, strict=True)
    keys = {"torque_curve_file": table(tmp_path / "dyno.csv", "Engine speed (rpm),Torque (Nm)", rows)}
    assert rig("Powertrain", 200, 1, keys).trace["unit.engine_torque"][-1] == pytest.approx(180, rel=0.01)


@pytest.mark.parametrize(
    ("title", "torque", "is_named"), [("Torque (ft-lbs)", 135.6, False), ("Torque", 100, True)]
)
def test_torque_with_no_unit_is_named_since_it_may_be_in_pound_feet(tmp_path, title, torque, is_named):
    curve = table(tmp_path / "dyno.csv", f"RPM,{title},HP", [(1000, 100, 19), (6500, 100, 124)])
    variant = rig("Powertrain", 200, 1, {"torque_curve_file": curve})
    assert variant.trace["unit.engine_torque"][-1] == pytest.approx(torque, rel=0.01)
    assert ["has no unit" in each for each in variant.warnings] == [True] * is_named


@pytest.mark.parametrize(
    ("model", "header", "rows", "message"),
    [
        ("Powertrain", "speed,torque", [(1000, 90), (6000, 120)], "no unit"),
        ("Powertrain", "speed [rpm],torque", [(1000, 90), (1000, 10)], "part loads"),
        ("ElectricMotor", "speed [rpm],torque,efficiency", [(1000, 90, 91)], r"efficiency \[%\]"),
        ("ElectricMotor", "speed [rpm],torque,efficiency", [(1000, 90, 0)], "no point"),
        ("ElectricMotor", "speed [rpm],torque,efficiency [%]", [(1000, 90, 0.91)], "shares of 1"),
        ("ElectricMotor", "Nm/rpm,1000,2000", [(50, 90, 91), (100, 88, 90)], "is no matrix"),
    ],
)
def test_file_that_could_be_misread_is_refused(tmp_path, model, header, rows, message):
    key = "torque_curve_file" if model == "Powertrain" else "efficiency_map_file"
    with pytest.raises(InputError, match=message):
        rig(model, 100, 1, {key: table(tmp_path / "dyno.csv", header, rows)})
