"""The differential's friction heats its faces, and they heat the oil."""

import math

import pytest
from support import Fmu

LOSSLESS = {"hypoid.loss_model": 2, "hypoid.constant_efficiency": 1}
SPARE_WHEEL = {"left_wheel_speed": 69.4, "right_wheel_speed": 75.4, "clutch_torque": 150}


def test_small_spare_wheel_warms_plates_and_oil_as_their_heat_balances_say():
    with Fmu(
        "Axle", LOSSLESS | SPARE_WHEEL | {"hypoid.heat_capacity": 500, "plate_heat_capacity": 100}
    ) as axle:
        axle.step(300.0)
        axle.step(1e-3)
        power, cooling = 150 * 6 / 2, 8 + 22 * math.sqrt(72.4 / 100)
        assert axle["power_loss"] == pytest.approx(power)
        assert axle["oil_temperature"] - 293.15 == pytest.approx(power / cooling, rel=1e-3)
        assert axle["plate_temperature"] - axle["oil_temperature"] == pytest.approx(power / 25, rel=1e-3)
        assert not axle.warnings


def test_all_heat_that_is_made_is_stored_or_shed():
    with Fmu("Axle", SPARE_WHEEL | {"differential": 2, "drive_torque": 100, "vectoring_torque": 300}) as axle:
        axle.step(20.0)
        made = axle["hypoid_energy"] + axle["friction_energy"] + axle["vectoring_energy"]
        assert axle["heat_stored"] + axle["heat_shed"] == pytest.approx(made, rel=1e-9)


def test_hot_faces_fade_and_are_named_once():
    values = {"plate_fade": 0.002, "plate_cooling": 0, "plate_heat_capacity": 20}
    with Fmu("Axle", LOSSLESS | SPARE_WHEEL | values) as axle:
        axle.step(3.0)
        assert (axle["friction_torque"], axle.warnings) == (pytest.approx(-150, rel=1e-3), [])
        for step in (7.0, 1.0, 1e-3):
            axle.step(step)
        lost = 0.002 * (axle["plate_temperature"] - 373.15)
        assert lost > 0.2
        assert axle["friction_torque"] == pytest.approx(-150 * (1 - lost), rel=1e-3)
        (warning,) = axle.warnings
        assert "overheat" in warning


def test_slipping_coupling_heats_its_own_faces():
    speeds = {
        f"{axle}.{side}_wheel_speed": w
        for axle, w in (("front", 22), ("rear", 20))
        for side in ("left", "right")
    }
    values = {"primary_axle": 2, "coupling_torque": 100, "centre.plate_heat_capacity": 20}
    with Fmu("AllWheelDrive", speeds | values) as driveline:
        driveline.step(15.0)
        assert driveline["centre.plate_temperature"] - 293.15 == pytest.approx(100 * 3.7 * 2 / 20, rel=1e-3)
