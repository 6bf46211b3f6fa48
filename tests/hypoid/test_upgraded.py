"""What the corrections move in the gears, and what they leave. The figures are 0.1.0's."""

import numpy as np
import pytest
from support import Fmu

import axlefmu
from axlefmu.scenarios.regression.corrections import explain

RIG = {"drive_torque": 150.0, "left_wheel_speed": 30.0, "right_wheel_speed": 50.0}


def test_the_stress_is_that_of_fewer_teeth_than_carry_on_average():
    with Fmu("Axle", RIG) as fmu:
        for _ in range(500):
            fmu.step(1e-3)
        assert fmu["contact_stress"] == pytest.approx(644e6 * np.sqrt(1.7 * (4 - 1.7) / 3), rel=2e-3)


def test_warming_oil_does_not_jolt_gears_that_turn_steadily():
    with Fmu("Axle", RIG | {"differential": 2}) as fmu:
        fmu.step(1.0)
        for _ in range(300):
            fmu.step(1e-3)
            assert abs(fmu["case_acceleration"]) < 1e-6


@pytest.mark.parametrize(
    ("signal", "since", "cause", "other"),
    [
        ("contact_stress", "0.1.0", "12 % too low", "follow the solver"),
        ("used_fatigue_life", "0.2.0", "ISO's limits", "follow the solver"),
        ("left_torque", "0.2.0", "follow the solver", "ISO's limits"),
    ],
)
def test_a_signal_that_moved_is_put_down_to_a_correction_that_reaches_it(
    tmp_path, signal, since, cause, other
):
    (path := tmp_path / "rig.toml").write_text(
        'format = 1\nstop_time = 0.01\nverify = false\nrear.model = "Axle"'
    )
    result = axlefmu.run(path, {f"rear.{key}": x for key, x in RIG.items()})
    run = result.scenario.variants["default"], result.variants["default"].trace
    (causes,) = explain([f"rear.{signal}"], since, *run).values()
    named = "; ".join(each.what for each in causes)
    assert cause in named
    assert other not in named
