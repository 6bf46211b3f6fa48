"""`AllWheelDrive` on a rig that holds its wheels' speeds."""

import numpy as np
import pytest
from support import Fmu, FmuError


def rig(front, rear):
    return {
        f"{axle}.{side}_wheel_speed": w
        for axle, w in (("front", front), ("rear", rear))
        for side in ("left", "right")
    }


def settled(values):
    with Fmu("AllWheelDrive", values) as driveline:
        driveline.step(2.0)
        driveline.step(1e-3)
        return driveline.outputs()


@pytest.mark.parametrize("share", [0.5, 0.35])
@pytest.mark.parametrize("faster", ["front", "rear"])
@pytest.mark.parametrize(("kind", "bias"), [(1, 1.0), (2, 2.684), (3, 2.644), (4, 1.4 / 0.6)])
def test_centre_shares_its_torque_at_its_bias_limits(kind, bias, faster, share):
    speeds = rig(22, 20) if faster == "front" else rig(20, 22)
    out = settled(speeds | {"centre.differential": kind, "front_share": share, "drive_torque": 400})
    rear_weight = (1 - share) * (bias if faster == "front" else 1 / bias)
    assert out["centre.front_torque"] == pytest.approx(400 * share / (share + rear_weight), rel=1e-3)
    assert out["centre.front_torque"] + out["centre.rear_torque"] == pytest.approx(400)
    assert out["centre.case_speed"] == pytest.approx(
        share * out["front.pinion_speed"] + (1 - share) * out["rear.pinion_speed"]
    )


def test_locked_centre_winds_up_between_axles_that_disagree():
    lossless = {
        f"{axle}.hypoid.{k}": v
        for axle in ("front", "rear")
        for k, v in (("loss_model", 2), ("constant_efficiency", 1))
    }
    with Fmu("AllWheelDrive", lossless | {"centre.differential": 6}) as driveline:
        driveline.set(rig(0.1, 0))
        driveline.step(0.5)
        driveline.set(rig(0, 0))
        driveline.step(2.0)
        driveline.step(1e-3)
        compliance = 2 * (1 / 15000 + 3.7**2 / (2 * 8000))  # two propeller shafts and four half-shafts
        assert driveline["centre.rear_torque"] == pytest.approx(0.05 * 3.7 / compliance, rel=1e-4)
        assert driveline["centre.front_torque"] == pytest.approx(-driveline["centre.rear_torque"])
        assert driveline["centre.stuck"]


@pytest.mark.parametrize("speed", [20, 0])
@pytest.mark.parametrize("seed", range(20))
def test_no_choice_of_shafts_and_inertias_makes_it_ring(seed, speed):
    rng = np.random.default_rng(seed)
    values = {"propeller_stiffness": 10 ** rng.uniform(3, 7), "propeller_damping": 10 ** rng.uniform(0, 3)}
    values |= {"centre.differential": rng.integers(1, 7), "centre.output_inertia": 10 ** rng.uniform(-4, -1)}
    values |= {"front_share": rng.uniform(0.2, 0.8), "drive_inertia": rng.choice([0, 0.3])}
    for axle in ("front", "rear"):
        values |= {
            f"{axle}.differential": rng.integers(1, 7),
            f"{axle}.case_inertia": 10 ** rng.uniform(-3, 0),
        }
        values |= {f"{axle}.{side}_inertia": 10 ** rng.uniform(-3, 0) for side in ("left", "right")}
        values |= {f"{axle}.hypoid.pinion_inertia": 10 ** rng.uniform(-4, -1)}
        values |= {
            f"{axle}.shaft_stiffness": 10 ** rng.uniform(3, 5),
            f"{axle}.shaft_damping": 10 ** rng.uniform(1.5, 2.5),
        }
    with Fmu("AllWheelDrive", values | rig(speed, speed) | {"drive_torque": 200}) as driveline:
        driveline.step(30.0)
        for _ in range(5):
            driveline.step(1e-3)
            assert driveline["centre.front_torque"] + driveline["centre.rear_torque"] == pytest.approx(
                200, abs=0.1
            )
            assert driveline["front.pinion_speed"] == pytest.approx(3.7 * speed, abs=0.01)


def test_speed_driven_input_side_winds_up_the_whole_driveline():
    lossless = {f"{axle}.hypoid.loss_model": 2 for axle in ("front", "rear")}
    lossless |= {f"{axle}.hypoid.constant_efficiency": 1 for axle in ("front", "rear")}
    with Fmu("AllWheelDrive", lossless | {"input_stiffness": 5000, "input_damping": 5}) as driveline:
        driveline.set({"input_speed": 1.0})
        driveline.step(0.1)
        driveline.set({"input_speed": 0.0})
        driveline.step(2.0)
        driveline.step(1e-3)
        torque = 0.1 / (1 / 5000 + 1 / (2 * 15000) + 3.7**2 / (4 * 8000))
        assert driveline["input_torque"] == pytest.approx(torque)
        assert driveline["rear.left_torque"] == pytest.approx(torque * 3.7 / 4)


@pytest.mark.parametrize(("primary", "other"), [("front", "rear"), ("rear", "front")])
@pytest.mark.parametrize("lead", [2, -2])
def test_slipping_coupling_passes_its_capacity_to_the_slower_axle(primary, other, lead):
    speeds = rig(**{primary: 20 + lead, other: 20})
    choice = 2 if primary == "front" else 3
    out = settled(speeds | {"primary_axle": choice, "coupling_torque": 150, "drive_torque": 400})
    assert out[f"centre.{other}_torque"] == pytest.approx(150 * np.sign(lead))
    assert out[f"centre.{primary}_torque"] == pytest.approx(400 - 150 * np.sign(lead))
    assert out["centre.case_speed"] == out[f"centre.{primary}_speed"]
    assert out["centre.power_loss"] == pytest.approx(150 * 3.7 * 2, rel=1e-4)


def test_stuck_coupling_has_no_slip_and_an_open_one_passes_nothing():
    stuck = settled(rig(20, 20) | {"primary_axle": 2, "coupling_torque": 300, "drive_torque": 400})
    assert stuck["centre.stuck"]
    assert stuck["centre.front_speed"] == stuck["centre.rear_speed"]
    assert stuck["centre.rear_torque"] == pytest.approx(200, rel=1e-3)
    idle = settled(rig(20, 20) | {"primary_axle": 2, "drive_torque": 400})
    assert idle["centre.rear_torque"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"coupling_torque": 100}, "coupling_torque = 100 N.m has no coupling to act on: set primary_axle"),
        ({"primary_axle": 2, "centre.differential": 2}, "centre.differential = 2 has no place"),
        ({"rear.lash": -0.01}, "rear.lash = -0.01 is not allowed"),
    ],
)
def test_parts_that_do_not_go_together_are_named(values, message):
    with pytest.raises(FmuError, match=message):
        settled(values)
