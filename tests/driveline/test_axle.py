"""`Axle` behind wheels that the test owns."""

from math import tanh

import numpy as np
import pytest
from support import Fmu

OPEN, TORSEN, LIMITED_SLIP, LOCKED = 1, 2, 4, 6
LOSSLESS = {"hypoid.loss_model": 2, "hypoid.constant_efficiency": 1}
SIDES = ("left", "right")


def exchange(axle, speeds, h):
    """One step of a master that exchanges, then steps: the torques returned are those of the step before."""
    torques = np.array([axle[f"{side}_torque"] for side in SIDES])
    axle.set({f"{side}_wheel_speed": speed for side, speed in zip(SIDES, speeds, strict=True)})
    axle.step(h)
    return torques


@pytest.mark.parametrize(("kind", "bias"), [(OPEN, 1.0), (TORSEN, 2.684), (3, 2.644)])
def test_small_car_gets_the_closed_form_traction_on_split_ice(kind, bias):
    mass, load, radius, inertia, h = 1200.0, 3000.0, 0.3, 1.0, 1e-3
    speed, wheels = 0.0, np.zeros(2)
    with Fmu("Axle", {"differential": kind, "drive_inertia": 2.0}) as axle:
        for _ in range(3000):
            axle.set({"drive_torque": min(300, 6 * (120 - axle["pinion_speed"]))})  # a rev limit
            torques = exchange(axle, wheels, h)
            forces = [
                mu * load * tanh((w * radius - speed) / 0.5) for mu, w in zip((0.1, 1), wheels, strict=True)
            ]
            wheels = wheels + h * (torques - np.array(forces) * radius) / inertia
            speed += h * sum(forces) / mass
    assert sum(forces) == pytest.approx(0.1 * load * (1 + bias), rel=0.05)


def ringing(values, inertia, h, steps=600):
    """How much of a kick to two free wheels is left in the shafts' torque. Infinite if the axle warns."""
    wheels, peaks = np.zeros(2), []
    with Fmu("Axle", values) as axle:
        axle.step(h)
        wheels[0] = 0.1
        for _ in range(steps):
            torques = exchange(axle, wheels, h)
            wheels = wheels + h * torques / inertia
            peaks.append(np.abs(torques).max())
    return np.inf if axle.warnings else max(peaks[-50:]) / max(peaks[:50])


@pytest.mark.parametrize("inertia", [0.5, 1.5, 5.0])
@pytest.mark.parametrize("kind", [OPEN, TORSEN, LOCKED])
@pytest.mark.parametrize("engine", [0.0, 3.0])
def test_defaults_are_stable_at_one_millisecond(inertia, kind, engine):
    assert ringing({"differential": kind, "drive_inertia": engine}, inertia, 1e-3, steps=1500) < 0.01


@pytest.mark.parametrize("damping", [20, 100, 400])
def test_stability_ends_where_the_documented_limit_says(damping):
    inertia, h = 0.5, 1e-3
    limit = damping * (1 - damping * h / inertia) / h
    held = {"differential": LOCKED, "drive_inertia": 1e6, "shaft_damping": damping}
    assert ringing(held | {"shaft_stiffness": 0.85 * limit}, inertia, h) < 0.5
    assert ringing(held | {"shaft_stiffness": 1.15 * limit}, inertia, h) > 2


@pytest.mark.parametrize("inertia", [0.5, 1.2, 5.0])
def test_limit_for_longer_steps_is_safe(inertia):
    h = 50 / (1.5 * 8000 + 50**2 / inertia)
    assert ringing({"differential": LOCKED, "drive_inertia": 1e6}, inertia, h) < 0.5


def test_starts_at_the_wheel_speeds_with_its_shafts_unwound():
    with Fmu("Axle", LOSSLESS | {"left_wheel_speed": 30, "right_wheel_speed": 34, "hypoid.ratio": 4}) as axle:
        assert (axle["case_speed"], axle["pinion_speed"]) == (32, 128)
        axle.step(0.1)
        assert [axle["left_torque"], axle["right_torque"]] == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize("speed", [20.0, -20.0])
@pytest.mark.parametrize("torque", [100.0, -100.0])
def test_constant_efficiency_loses_in_all_four_quadrants(torque, speed):
    values = {
        "hypoid.loss_model": 2,
        "hypoid.constant_efficiency": 0.9,
        "hypoid.ratio": 4,
        "drive_torque": torque,
    }
    with Fmu("Axle", values | {"left_wheel_speed": speed, "right_wheel_speed": speed}) as axle:
        axle.step(1.0)
        axle.step(1e-3)
        at_ring = 4 * torque * (0.9 if torque * speed > 0 else 1 / 0.9)
        assert axle["left_torque"] + axle["right_torque"] == pytest.approx(at_ring)
        assert axle["housing_torque"] == pytest.approx(-at_ring)
        assert axle["power_loss"] == pytest.approx(abs((4 * torque - at_ring) * speed))


def test_speed_driven_input_side_winds_up_three_springs_in_series():
    values = LOSSLESS | {
        "input_stiffness": 5000,
        "input_damping": 5,
        "shaft_stiffness": 8000,
        "hypoid.ratio": 4,
    }
    with Fmu("Axle", values) as axle:
        axle.set({"input_speed": 1.0})
        axle.step(0.1)
        axle.set({"input_speed": 0.0})
        axle.step(1.0)
        axle.step(1e-3)
        torque = 0.1 / (1 / 5000 + 4**2 / (2 * 8000))
        assert axle["input_torque"] == pytest.approx(torque)
        assert axle["left_torque"] == pytest.approx(torque * 4 / 2)


def test_shafts_with_no_stiffness_are_dampers():
    with Fmu("Axle", LOSSLESS | {"shaft_stiffness": 0, "shaft_damping": 50, "drive_torque": 100}) as axle:
        axle.step(1.0)
        assert axle["case_speed"] == pytest.approx(100 * 3.7 / 2 / 50)


def test_clutch_torque_makes_any_kind_active():
    values = {"clutch_torque": 80, "left_wheel_speed": 12, "right_wheel_speed": 10, "drive_torque": 100}
    with Fmu("Axle", values) as axle:
        axle.step(1.0)
        axle.step(1e-3)
        assert axle["right_torque"] - axle["left_torque"] == pytest.approx(80)


@pytest.mark.parametrize("seed", range(8))
def test_work_in_is_work_out_plus_heat_plus_store(seed):
    rng = np.random.default_rng(seed)
    values = {"differential": rng.integers(1, 7), "input_stiffness": 3000, "input_damping": 2}
    with Fmu(
        "Axle", values | {"drive_inertia": rng.uniform(0, 2), "hypoid.loss_model": 1 + seed % 2}
    ) as axle:
        for _ in range(30):
            speeds = rng.normal(0, 2, 3)
            axle.set(dict(zip(("left_wheel_speed", "right_wheel_speed", "input_speed"), speeds, strict=True)))
            axle.set({"drive_torque": rng.normal(0, 200)})
            for _ in range(100):
                axle.step(1e-4)
            assert axle["friction_torque"] * (axle["left_speed"] - axle["right_speed"]) >= 0
            # The mesh never gives the ring more power than the pinion gave it.
            assert (3.7 * axle["mesh_torque"] + axle["housing_torque"]) * axle["case_speed"] >= -1e-9
        out = axle.outputs()
    heat = out["hypoid_energy"] + out["friction_energy"] + out["damping_energy"]
    net_work = out["drive_work"] + out["input_work"] - out["left_work"] - out["right_work"]
    assert net_work == pytest.approx(heat + out["stored_energy"], rel=0.01)


def test_loaded_gear_rests_until_the_torque_leaves_its_friction_band():
    values = {
        "hypoid.loss_model": 2,
        "hypoid.constant_efficiency": 0.8,
        "hypoid.ratio": 4,
        "drive_inertia": 5,
    }
    for torque, way in (
        (79, -1),
        (81, 0),
        (124, 0),
        (126, 1),
    ):  # 400 N·m at the ring: from 80 to 125 it holds
        with Fmu(
            "Axle", values | {"shaft_stiffness": 0, "shaft_damping": 200, "drive_torque": torque}
        ) as axle:
            axle.set({"left_wheel_speed": -1, "right_wheel_speed": -1})
            axle.step(5.0)
            assert np.sign(axle["case_speed"]) == way
            assert axle["mesh_stuck"] == (way == 0)
