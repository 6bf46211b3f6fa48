"""`Axle` and `AllWheelDrive` against the closed forms by which the releases solved them."""

import numpy as np
import pytest
from stepping import stepped, wandering

from axlefmu._released import all_wheel_drive, axle
from axlefmu.models.differentials.kinds import KINDS

TABLES = {
    f"limited_slip.{table}.{axis}[{i}]": x
    for table, axes in {
        "slip_table": {"slip_speed": (0, 2, 10), "locking_torque": (15, 60, 90)},
        "torque_table": {"input_torque": (-500, 0, 500), "locking_torque": (40, 0, 80)},
    }.items()
    for axis, points in axes.items()
    for i, x in enumerate(points, 1)
} | {"limited_slip.slip_table.slip_speed_count": 3, "limited_slip.torque_table.input_torque_count": 3}
RUBBING = [kind.key for kind in KINDS if kind.key not in ("open", "locked")]
EFFECTS = {
    "plain": {},
    "breakaway": {
        f"{k}.{key}": x for k in RUBBING for key, x in (("preload_torque", 40), ("breakaway_ratio", 1.3))
    },
    "tables": TABLES | {"limited_slip.viscous_coefficient": 20},
    "uneven": {"right_inertia": 0.08, "left_shaft_stiffness": 20000, "hypoid.loss_model": 2},
    "lash": {"lash": 0.02, "lash_from_wear": True, "hypoid.initial_wear": 3e-4},
    "fade": {"plate_fade": 0.01, "plate_heat_capacity": 1, "plate_fade_temperature": 280},
    "input": {"input_stiffness": 3000, "input_damping": 5},
    "clutch": {},
    "vectoring": {},
}
CASES = [(kind, effect) for kind in range(1, len(KINDS) + 1) for effect in EFFECTS]


def axle_loads(rng, steps, effect):
    # The old solver is exact for vectoring only while the clutch slips, which it does at this speed.
    speed = rng.choice([-60, 60]) if effect == "vectoring" else rng.choice([0, 0, 15])
    inputs = {f"{side}_wheel_speed": wandering(rng, steps, speed, 1) for side in ("left", "right")}
    inputs |= {"drive_torque": wandering(rng, steps, 0, 100), "drive_inertia": rng.choice([0, 0.3])}
    return inputs | {
        "input": {"input_speed": wandering(rng, steps, 3.7 * speed, 3)},
        "clutch": {"clutch_torque": np.maximum(wandering(rng, steps, 0, 300), 0)},
        "vectoring": {"vectoring_torque": wandering(rng, steps, 0, 200)},
    }.get(effect, {})


@pytest.mark.parametrize("steps", [120, pytest.param(2000, marks=pytest.mark.long)])
@pytest.mark.parametrize(("kind", "effect"), CASES)
def test_axle_meets_its_old_solver(kind, effect, steps):
    rng = np.random.default_rng(CASES.index((kind, effect)))
    values, inputs = EFFECTS[effect] | {"differential": kind}, axle_loads(rng, steps, effect)
    new, old = (stepped(model, values, inputs, steps) for model in (axle.AXLE, axle.SOLVED_BY_HAND))
    for name, expected in old.items():
        assert np.abs(new[name] - expected).max() <= 1e-6 * np.abs(expected).max() + 1e-7, name


def wheel_torques(model, seed, speed, parts=1):
    """Over 0.2 s of seeded loads that change each millisecond. The model takes `parts` steps in each."""
    rng, steps = np.random.default_rng(seed), 200
    values = {
        f"{name}.differential": 1 + (seed + rng.integers(6) * (name != "centre")) % 6
        for name in ("centre", "front", "rear")
    }
    wheels = [f"{end}.{side}" for end in ("front", "rear") for side in ("left", "right")]
    inputs = {f"{wheel}_wheel_speed": wandering(rng, steps, speed, 0.5, 100) for wheel in wheels}
    inputs |= {"drive_torque": wandering(rng, steps, 0, 200, 100), "drive_inertia": np.full(steps, 0.3)}
    inputs = {name: column.repeat(parts) for name, column in inputs.items()}
    out = stepped(model, values | {"front_share": 0.4}, inputs, steps * parts, 1e-3 / parts)
    return np.array([out[f"{wheel}_torque"][::parts] for wheel in wheels])


NEW, OLD = all_wheel_drive.ALL_WHEEL_DRIVE, all_wheel_drive.SOLVED_BY_HAND


@pytest.mark.parametrize("seed", [pytest.param(s, marks=[pytest.mark.long] * (s >= 6)) for s in range(36)])
def test_all_wheel_drive_meets_its_old_solver_whose_step_is_staggered(seed):
    # The old step takes a stuck pinion for a free one. Where the car rocks at rest, that costs 2 % at 1 ms.
    speed, parts = (0, 4) if seed % 4 == 3 else (20, 1)
    new, old = (wheel_torques(model, seed, speed, parts) for model in (NEW, OLD))
    assert np.abs(new - old).max() <= 0.01 * np.abs(old).max()
