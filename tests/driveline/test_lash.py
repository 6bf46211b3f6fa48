"""The gap, against closed forms and SciPy with events."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import Fmu

LOSSLESS = {"hypoid.loss_model": 2, "hypoid.constant_efficiency": 1}
RATIO, STIFFNESS, DAMPING, ENGINE, CAR, LASH = 3.7, 8000.0, 50.0, 0.5, 140.0, 0.06
UPSTREAM = RATIO**2 * (ENGINE + 0.003) + 0.05 + 2 * 0.01


@pytest.mark.parametrize(("model", "axle"), [("Axle", ""), ("AllWheelDrive", "rear.")])
@pytest.mark.parametrize("from_wear", [False, True])
def test_wheels_turn_freely_through_the_whole_gap_against_a_held_pinion(model, axle, from_wear):
    values = {f"{axle}lash": LASH, f"{axle}lash_from_wear": from_wear, f"{axle}hypoid.initial_wear": 6e-4}
    values |= {"drive_inertia": 1e9, f"{axle}hypoid.pinion_inertia": 1e3}
    with Fmu(model, values) as fmu:
        fmu.step(1e-3)
        free = 0
        for speed, steps in ((-0.1, 400), (0.1, 1200)):
            fmu.set({f"{axle}{side}_wheel_speed": speed for side in ("left", "right")})
            for _ in range(steps):
                fmu.step(1e-3)
                free += speed > 0 and fmu[f"{axle}left_torque"] == 0
        expected = LASH + from_wear * fmu[f"{axle}backlash"] / (0.215 / 2)  # the default ring gear's radius
        # The flanks part a little early, while the shaft still unwinds through its damper.
        turned = free * 0.1 * 1e-3 - 0.1 * DAMPING / STIFFNESS
        assert [turned, fmu[f"{axle}total_lash"]] == pytest.approx([expected] * 2, rel=0.02)


def tip_in(torque, lash=LASH, duration=0.5, **values):
    """From coasting to `torque`: each step's relative speed and the torque on both wheels."""
    speed, rows = 30.0, []
    values |= LOSSLESS | {"lash": lash, "drive_inertia": ENGINE, "hypoid.pinion_inertia": 0.003}
    with Fmu("Axle", values | {"left_wheel_speed": speed, "right_wheel_speed": speed}) as axle:
        for drive, time in ((-20, 2.0), (torque, duration)):
            rows.clear()
            for _ in range(round(time / 1e-3)):
                axle.set({"drive_torque": drive, "left_wheel_speed": speed, "right_wheel_speed": speed})
                axle.step(1e-3)
                rows.append((axle["case_speed"] - speed, axle["left_torque"] + axle["right_torque"]))
                speed += 1e-3 * rows[-1][1] / CAR
    return np.array(rows).T


def impact_by_events(torque):
    """Contact on the coast flank, the gap, then contact on the drive flank. y is twist, position and rate."""

    def pull(y):
        return 2 * (STIFFNESS * y[0] + DAMPING * y[2])

    def contact(t, y):
        return [y[2], 0, (RATIO * torque - pull(y)) / UPSTREAM - pull(y) / CAR]

    def gap(t, y):
        return [-STIFFNESS * y[0] / DAMPING, y[2] + STIFFNESS * y[0] / DAMPING, RATIO * torque / UPSTREAM]

    def parts(t, y):
        return pull(y)

    def meets(t, y):
        return y[1] - LASH / 2

    parts.terminal = meets.terminal = True
    y = [-20 * RATIO * CAR / (CAR + UPSTREAM) / (2 * STIFFNESS), -LASH / 2, 0]
    for equations, event in ((contact, parts), (gap, meets)):
        y = solve_ivp(equations, (0, 1), y, events=event, rtol=1e-9, atol=1e-12).y_events[0][0]
    return y[2], pull(solve_ivp(contact, (0, 0.1), y, max_step=1e-4).y).max()


@pytest.mark.parametrize("torque", [20, 60, 200])
def test_impact_after_a_tip_in_meets_a_solution_with_events(torque):
    rate, pull = tip_in(torque)
    speed, peak = impact_by_events(torque)
    assert rate[np.argmax(pull > 0)] == pytest.approx(speed, rel=0.05)
    assert pull.max() == pytest.approx(peak, rel=0.05)


def test_closed_gap_shuffles_at_the_frequency_of_two_masses():
    rate, pull = tip_in(-30, duration=1.0, shaft_damping=20)
    assert pull.max() < 0
    crossings = np.flatnonzero(np.diff(np.sign(rate)))
    frequency = np.pi * (len(crossings) - 1) / (1e-3 * (crossings[-1] - crossings[0]))
    assert frequency == pytest.approx(np.sqrt(2 * STIFFNESS * (1 / UPSTREAM + 1 / CAR)), rel=0.03)


@pytest.mark.parametrize("seed", range(12))
def test_gap_carries_nothing_contact_never_pulls_and_momentum_is_kept(seed):
    rng = np.random.default_rng(seed)
    lash, engine = 10 ** rng.uniform(-3, -0.7), rng.choice([0, 0.3])
    values = LOSSLESS | {"lash": lash, "differential": 1 + seed % 6, "drive_inertia": engine}
    values |= {"hypoid.pinion_inertia": 0.003, "right_shaft_stiffness": rng.choice([0, 15000])}
    impulse, passed, open_steps = 0.0, 0.0, 0
    with Fmu("Axle", values) as axle:
        axle.step(1e-3)
        for _ in range(30):
            drive = rng.normal(0, 30)
            axle.set(
                {"drive_torque": drive, "left_wheel_speed": rng.normal(), "right_wheel_speed": rng.normal()}
            )
            for _ in range(30):
                axle.step(1e-3)
                for side in ("left", "right"):
                    torque, position = axle[f"{side}_torque"], axle[f"{side}_lash_position"]
                    assert abs(position) <= lash / 2
                    assert torque * position >= 0
                    assert torque == 0 or abs(position) == lash / 2
                    impulse, passed = impulse - 1e-3 * torque, passed + 1e-3 * abs(torque)
                    open_steps += torque == 0
                impulse += 1e-3 * RATIO * drive
        momentum = (RATIO**2 * (engine + 0.003) + 0.07) * axle["case_speed"]
    assert open_steps > 10
    assert impulse == pytest.approx(momentum, abs=1e-3 * passed)


def test_locked_axle_shares_its_torque_by_the_stiffness_of_its_half_shafts():
    with Fmu(
        "Axle", LOSSLESS | {"differential": 6, "right_shaft_stiffness": 4000, "drive_torque": 90}
    ) as axle:
        axle.step(1.0)
        axle.step(1e-3)
        assert [axle["left_torque"], axle["right_torque"]] == pytest.approx([60 * RATIO, 30 * RATIO])
