"""A long step in the host never gives nonsense in silence, and a run that is sound is left alone."""

import math
import random

import numpy as np
import pytest
from driveline.foreign_cars import Car, behind_a_differential, smooth_tyre, springy_tyre
from support import Fmu

from axlefmu.scenarios.runner import run


def random_car(seed):
    rng = random.Random(seed)
    return Car(
        inertia=(0.5, 5, 0.8, 2.5, 1.2)[seed % 5],
        parallel=seed % 3 != 2,
        road=rng.choice(["split", "split", "dry", "snow"]),
        tyre=rng.choice([smooth_tyre, springy_tyre]),
        model=rng.choice(["Axle", "Axle", "Axle", "AllWheelDrive"]),
        kind=rng.choice([1, 2, 2, 5, 6]),
        torque=rng.choice([100, 200, 400]),
        engine=rng.choice([0.3, 2.3]),
        engine_in_host=rng.random() < 0.2,
    )


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(12, 300))]
)
def test_car_is_right_or_warned_at_any_step(seed):
    car = random_car(seed)
    right, _, warnings, _ = car.drive(1e-3)
    assert not warnings
    for step in (0.004, 0.01, 0.016, 0.025, 0.05):
        speed, _, warnings, safe_step = car.drive(step)
        assert len(warnings) == (safe_step > 0)
        assert speed == pytest.approx(right, rel=0.02) or (warnings and step > 0.01)
        assert 0.5 * right < speed < 1.5 * right


@pytest.mark.parametrize("inertia", [0.1, 0.5, 5])
@pytest.mark.parametrize("parallel", [True, False])
@pytest.mark.parametrize("step", [0.02, 0.05])
def test_kick_to_free_wheels_dies_away(inertia, parallel, step):
    wheels, torques, peaks = [0.0, 0.0], [0.0, 0.0], []
    with Fmu("Axle", {"differential": 6, "drive_inertia": 100}) as axle:
        axle.step(step)
        wheels[0] = 0.1
        for _ in range(1500):
            axle.set({"left_wheel_speed": wheels[0], "right_wheel_speed": wheels[1]})
            axle.step(step)
            late, torques = torques, [axle["left_torque"], axle["right_torque"]]
            wheels = [
                w + step * t / inertia for w, t in zip(wheels, late if parallel else torques, strict=True)
            ]
            peaks.append(abs(torques[0]))
    assert sum("rings" in line for line in axle.warnings) == 1
    assert max(peaks[-50:]) < 0.01 * max(peaks)


@pytest.mark.parametrize(("model", "port"), [("Axle", "left"), ("AllWheelDrive", "front.left")])
def test_warning_names_the_port_and_a_step_that_does(model, port):
    car = Car(inertia=0.5, model=model, kind=6, tyre=springy_tyre, torque=400)
    _, _, (warning,), safe_step = car.drive(0.02)
    assert f"the port {port} rings" in warning or f"the port {port.replace('left', 'right')} rings" in warning
    assert f"use a step of {safe_step:g} s" in warning
    assert not car.drive(safe_step)[2]


def test_light_gearbox_rings_at_the_input_port():
    car = Car(inertia=5, road="dry", engine=0.05, engine_in_host=True, torque=100)
    speed, _, (warning,), _ = car.drive(0.005)
    assert "the port input rings" in warning
    assert speed == pytest.approx(car.drive(1e-3)[0], rel=0.02)


def test_told_inertia_forestalls_the_ringing_and_changes_nothing_at_a_short_step():
    car, told = Car(inertia=0.8), Car(inertia=0.8, values={"host_wheel_inertia": 0.8})
    right, peak, _, _ = car.drive(1e-3)
    assert told.drive(1e-3) == (right, peak, [], 0)
    speed, told_peak, warnings, _ = told.drive(0.02)
    assert (len(warnings), speed) == (1, pytest.approx(right, rel=0.05))
    assert told_peak < 1.3 * peak


@pytest.mark.parametrize("inertia", [0.5, 5])
@pytest.mark.parametrize(
    "disturbance", [{"brake_pulses": 1500}, {"noise": 0.3}, {"noise": 0.01, "brake_pulses": 800}]
)
def test_shocks_and_noise_raise_no_alarm_at_one_millisecond(inertia, disturbance):
    assert not Car(inertia=inertia, tyre=springy_tyre, **disturbance).drive(1e-3)[2]


@pytest.mark.parametrize("step", [0.01, 0.05, 1.0])
@pytest.mark.parametrize("motion", ["slow", "quick", "jumps", "ramps"])
def test_rig_that_gives_the_speeds_is_left_alone(step, motion):
    speed = {
        "slow": lambda t: 30 + 5 * math.sin(2 * t),
        "quick": lambda t: 30 + 2 * math.sin(0.9 * t / step),
        "jumps": lambda t: 10 * (t // 2 % 3),
        "ramps": lambda t: abs(8 * (t % 6) - 24),
    }[motion]
    with Fmu("Axle", {"drive_inertia": 2, "drive_torque": 100}) as axle:
        for _ in range(min(600, round(20 / step))):
            axle.set({"left_wheel_speed": speed(axle.time), "right_wheel_speed": speed(axle.time)})
            axle.step(step)
        assert axle["ringing_port"] == 0


@pytest.mark.parametrize(
    ("scenario", "step"),
    [
        ("awd-launch", 8),
        ("hill-start", 9),
        ("ice-patch", 2),
        ("snow-circle", 4),
        ("traction-control", 1.25),
        ("wheel-lift", 8),
    ],
)
def test_built_in_scenarios_keep_their_shafts_at_their_longest_steps(scenario, step):
    for variant in run(scenario, {"step": step / 1000}).variants.values():
        assert variant.verdict.trusted
        (column,) = (name for name in variant.trace.units if name.endswith("ringing_port"))
        assert not variant.trace[column].any()


@pytest.mark.parametrize("capacity", [350, 400])
def test_ice_patch_makes_energy_at_2_5_ms_only_if_its_clutch_slips_and_is_then_flagged(capacity):
    """The Torsen's shock takes 347 N.m through the clutch, and a slipping one leaves a light shaft."""
    settings = {"select": "torsen", "step": 0.0025, "powertrain.clutch_capacity": capacity}
    variant = run("ice-patch", settings).variants["torsen"]
    slips = (np.diff(1.0 * variant.trace["powertrain.clutch_closed"]) < 0).any()
    assert slips == (capacity == 350) == (variant.energy.error > 0.01)
    assert not (slips and variant.verdict.trusted)
    assert not variant.trace["rear.ringing_port"].any()


@pytest.mark.parametrize("parallel", [True, False])
@pytest.mark.parametrize(("tyre", "inertia"), [(smooth_tyre, 0.5), (springy_tyre, 1.2), (springy_tyre, 5)])
def test_plain_differential_is_right_or_warns(parallel, tyre, inertia):
    right, warnings = behind_a_differential(1e-3, parallel, tyre, inertia)
    assert not warnings
    for step in (0.005, 0.01, 0.02, 0.05):
        speed, warnings = behind_a_differential(step, parallel, tyre, inertia)
        assert len(warnings) == 1 or (not warnings and speed == pytest.approx(right, rel=0.02))


@pytest.mark.parametrize(("model", "values"), [("Axle", {"differential": 6}), ("Torsen", {})])
def test_both_flavours_warn_once_in_the_same_words(model, values):
    logged = []
    for flavour in ("native", "python"):
        with Fmu(model, {"drive_torque": 10, "drive_inertia": 2} | values, flavour) as fmu:
            for _ in range(30):
                if model == "Axle":
                    fmu.set({"left_wheel_speed": fmu["left_wheel_speed"] + 0.05 * fmu["left_torque"]})
                else:
                    fmu.set({"left_load_torque": 200 * fmu["left_speed"]})
                fmu.step(0.05)
            logged.append(fmu.warnings)
    assert logged[0] == logged[1]
    assert sum("the port left rings" in line for line in logged[0]) == 1


def test_noise_alone_raises_no_alarm_in_a_long_run():
    rng = random.Random(0)
    with Fmu("Axle") as axle:
        for _ in range(20_000):
            axle.set({"left_wheel_speed": rng.gauss(30, 0.2), "right_wheel_speed": rng.gauss(30, 0.2)})
            axle.step(1e-3)
        assert axle["ringing_port"] == 0


@pytest.mark.parametrize(("hertz", "amplitude"), [(35, 10), (87, 5), (133, 1), (200, 10)])
def test_engines_vibration_may_be_turned_up_from_nothing(hertz, amplitude):
    rolling = {"left_wheel_speed": 20, "right_wheel_speed": 20, "input_speed": 74}
    with Fmu("Axle", rolling | {"input_stiffness": 5000, "input_damping": 15}) as axle:
        for _ in range(6000):
            swing = amplitude * min(max(axle.time - 0.2, 0) / 5, 1)
            axle.set({"input_speed": 74 + swing * math.sin(2 * math.pi * hertz * axle.time)})
            axle.step(1e-3)
        assert axle["ringing_port"] == 0


@pytest.mark.parametrize("inertia", [0.02, 0.04, 0.055])
def test_wheels_far_lighter_than_any_cars_are_caught_however_slowly_they_ring(inertia):
    wheel, torque, peak = 1e-3, 0.0, 0.0
    with Fmu("Axle", {"differential": 6, "drive_inertia": 100}) as axle:
        axle.step(1e-3)
        for _ in range(3000):
            axle.set({"left_wheel_speed": wheel})
            axle.step(1e-3)
            wheel, torque = wheel + 1e-3 * torque / inertia, axle["left_torque"]
            peak = max(peak, abs(torque))
        assert axle["ringing_port"] == 1
    assert abs(torque) < 0.01 * peak < 100


def test_rig_that_says_what_it_is_may_replay_a_rough_log_at_a_long_step():
    rng = random.Random(0)
    with Fmu("Axle", {"drive_inertia": 2, "host_wheel_inertia": 1e6}) as axle:
        for _ in range(2000):
            axle.set({"left_wheel_speed": rng.gauss(30, 1), "right_wheel_speed": rng.gauss(30, 1)})
            axle.step(0.02)
        assert axle["ringing_port"] == 0
