"""The engine, the motor and their controllers, on a rig that holds their speeds."""

import pytest
from support import Fmu, FmuError

NO_SHARES = {"copper_share": 0, "iron_share": 0}


def settle(fmu):
    fmu.step(5.0)
    fmu.step(1e-3)
    return fmu.outputs()


@pytest.mark.parametrize("ratio", [3.0, -3.0])
def test_closed_clutch_passes_the_torque_curve_and_the_inertia_through_the_gear(ratio):
    with Fmu("Powertrain", {"gear_ratio": ratio, "output_speed": 340 / ratio, "pedal": 1}) as engine:
        out = settle(engine)
    assert out["clutch_closed"]
    assert out["output_torque"] == pytest.approx(ratio * (195 + 205) / 2)
    assert out["output_inertia"] == pytest.approx(0.18 * 9)


def test_rev_limit_cuts_the_throttle():
    with Fmu("Powertrain", {"gear_ratio": 1, "output_speed": 680, "pedal": 1}) as engine:
        assert settle(engine)["output_torque"] == pytest.approx(-0.08 * 680)


def test_stalled_output_turns_all_the_engines_work_into_clutch_heat():
    with Fmu("Powertrain", {"pedal": 1}) as engine:
        before = settle(engine)
        after = settle(engine)
    assert not after["clutch_closed"]
    assert after["engine_torque"] == pytest.approx(350 * (after["engine_speed"] - 105) / (260 - 105))
    assert after["clutch_energy"] - before["clutch_energy"] == pytest.approx(
        after["engine_work"] - before["engine_work"]
    )


def test_engine_returns_to_idle_when_the_car_stops():
    with Fmu("Powertrain", {"output_speed": 50}) as engine:
        engine.set({"output_speed": 0})
        out = settle(engine)
    assert (out["engine_speed"], out["output_torque"]) == pytest.approx((85, 0), abs=1e-6)


@pytest.mark.parametrize(
    ("speed", "pedal", "torque"), [(100, 1, 280), (1000, 1, 130), (400, 0, -70), (-400, 0, 70), (0, 0, 0)]
)
def test_motor_is_limited_by_torque_then_power_and_regenerates(speed, pedal, torque):
    with Fmu(
        "ElectricMotor", {"gear_ratio": 2, "output_speed": speed / 2, "pedal": pedal} | NO_SHARES
    ) as motor:
        before = settle(motor)
        motor.step(1.0)
        assert motor["output_torque"] == pytest.approx(2 * torque)
        power = torque * speed
        drawn = motor["battery_energy"] - before["battery_energy"]
        assert drawn == pytest.approx(power / 0.92 if power > 0 else power * 0.92)
        assert motor["regenerated_energy"] - before["regenerated_energy"] == pytest.approx(max(-drawn, 0))


def test_driver_follows_a_schedule_from_any_start_time():
    ramp = {"pedal_schedule.time_count": 2, "pedal_schedule.time[1]": 10, "pedal_schedule.time[2]": 12}
    with Fmu("Driver", ramp | {"pedal_schedule.value[2]": 0.8}, start_time=10.5) as driver:
        assert driver["pedal"] == pytest.approx(0.2)
        driver.step(1.0)
        assert driver["pedal"] == pytest.approx(0.6)


def test_schedule_that_would_not_be_followed_is_refused():
    with pytest.raises(FmuError, match=r"steering_schedule.*steering_control"):
        Fmu("Driver", {"steering_schedule.time_count": 1})


def test_traction_control_leaves_gripping_wheels_alone_and_acts_on_a_spinning_one():
    rolling = {f"{axle}.{side}_speed": 10 / 0.32 for axle in ("front", "rear") for side in ("left", "right")}
    with Fmu("TractionControl", rolling | {"vehicle_speed": 10, "driver_pedal": 0.7}) as control:
        idle = {"pedal": 0.7, "front_pedal": 0.7, "best_slip": 0.1}
        assert {name: value for name, value in settle(control).items() if value} == idle
        control.set({"rear.right_speed": 80})
        acting = {name: value for name, value in settle(control).items() if value and name != "best_slip"}
        spin_share = 1 - 10 / ((10 + 80 * 0.32) / 2)
        assert acting == pytest.approx({"rear.right_brake_torque": 1200, "spin_share": spin_share})
