"""Torque vectoring, against the superposition gear's own kinematics."""

import numpy as np
import pytest
from support import Fmu

LOSSLESS = {"hypoid.loss_model": 2, "hypoid.constant_efficiency": 1}


def settled(left, right, wanted, **values):
    values |= {"left_wheel_speed": left, "right_wheel_speed": right, "vectoring_torque": wanted}
    with Fmu("Axle", LOSSLESS | {"drive_torque": 100} | values) as axle:
        axle.step(1.0)
        axle.step(1e-3)
        return axle.outputs()


@pytest.mark.parametrize("forward", [1, -1])
@pytest.mark.parametrize("wanted", [400, -400, 2000])
def test_clutch_gives_either_wheel_more_and_pays_for_its_slip(forward, wanted):
    left, right = 50 * forward, 52 * forward
    out, given = settled(left, right, wanted), np.clip(wanted, -1500, 1500)
    # The fast gear pulls its wheel the way that the case turns.
    clutched = right if wanted * forward > 0 else left
    assert out["right_torque"] - out["left_torque"] == pytest.approx(given)
    assert out["power_loss"] == pytest.approx(abs(given) * abs(1.1 * 51 * forward - clutched))
    assert out["left_torque"] * left + out["right_torque"] * right + out["power_loss"] == pytest.approx(
        370 * 51 * forward
    )


def test_wheel_that_outruns_the_fast_gear_gets_nothing():
    assert settled(45.5, 54.5, 400)["vectored_torque"] == 400
    out = settled(44.5, 55.5, 400)
    assert (out["vectored_torque"], out["power_loss"]) == (0, pytest.approx(0, abs=1e-6))


@pytest.mark.parametrize("kind", [1, 2, 4])
def test_free_wheel_speeds_up_until_the_clutch_sticks(kind):
    left, right = 50.0, 50.0
    values = {"differential": kind, "drive_torque": 100, "vectoring_torque": 1500, "drive_inertia": 0.5}
    with Fmu("Axle", LOSSLESS | values | {"left_wheel_speed": left, "right_wheel_speed": right}) as axle:
        for _ in range(4000):
            axle.set({"left_wheel_speed": left, "right_wheel_speed": right})
            axle.step(1e-3)
            left += 1e-3 * (axle["left_torque"] - 10 * (left - 30)) / 1.5
            right += 1e-3 * (axle["right_torque"] - 10 * (right - 30)) / 1.5
        assert axle["right_speed"] == pytest.approx(1.1 * axle["case_speed"], rel=1e-5)
        assert 0 < axle["vectored_torque"] < 1500


@pytest.mark.parametrize("seed", range(12))
def test_vectoring_makes_no_energy_in_any_quadrant(seed):
    rng = np.random.default_rng(seed)
    speed = (40, -40, 1)[seed % 3]
    values = LOSSLESS | {
        "differential": 1 + seed % 6,
        "drive_inertia": rng.uniform(0, 2),
        "lash": seed // 6 * 0.02,
    }
    with Fmu("Axle", values | {"left_wheel_speed": speed, "right_wheel_speed": speed}) as axle:
        first = axle["stored_energy"]
        for _ in range(20):
            slip = rng.normal(0, 0.15 * abs(speed))
            axle.set({"left_wheel_speed": speed + slip, "right_wheel_speed": speed - slip})
            axle.set({"drive_torque": rng.normal(0, 200), "vectoring_torque": rng.normal(0, 1000)})
            for _ in range(200):
                axle.step(1e-4)
                moved, clutch_slip = axle["vectored_torque"], (axle["left_speed"] - axle["right_speed"]) / 2
                assert moved * clutch_slip + abs(0.1 * moved * axle["case_speed"]) >= -1e-3 * abs(moved)
        out = axle.outputs()
    heat = sum(out[f"{part}_energy"] for part in ("hypoid", "friction", "damping", "vectoring"))
    net_work = out["drive_work"] - out["left_work"] - out["right_work"]
    assert net_work == pytest.approx(heat + out["stored_energy"] - first, rel=0.01)
