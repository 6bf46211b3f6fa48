"""A differential's friction. The data come from closed forms, and from a maker's table."""

from math import radians

import numpy as np
import pytest
from support import Fmu

from axlefmu.files.errors import InputError
from axlefmu.fitting.front import fit

RAMPS = {"ramp_angle [deg]": [30, 40, 45, 50, 60], "lock [%]": [88, 60, 51, 42, 29]}


def slipping(through, preload, drive, coast, noise=0.0, seed=0):
    random = np.random.default_rng(seed)
    friction = (preload + np.where(through > 0, drive, coast) * np.abs(through)) * random.choice(
        [-1, 1], len(through)
    )
    left, right = (
        np.array([through - friction, through + friction]) / 2 * random.normal(1, noise, (2, len(through)))
    )
    return {"left_torque [N.m]": left, "right_torque [N.m]": right}


def test_the_intervals_hold_the_preload_and_both_coefficients_about_95_times_in_100(table):
    true, held = {"preload_torque": 60, "drive_lock_coefficient": 0.45, "coast_lock_coefficient": 0.25}, []
    for seed in range(50):
        found = fit("lock", table(slipping(np.linspace(-800, 1500, 40), *true.values(), 0.02, seed)))
        assert found.values == pytest.approx(true, rel=0.15)
        held += [each.low <= true[name] <= each.high for name, each in found.estimates.items()]
    assert found.files[""].model == "LimitedSlip"
    assert 0.9 <= np.mean(held) < 1


def test_a_side_with_no_data_is_named_and_not_written(table):
    found = fit("lock", table(slipping(np.linspace(100, 900, 9), 30, 0.3, 0)))
    assert found.values == pytest.approx({"preload_torque": 30, "drive_lock_coefficient": 0.3}, rel=1e-4)
    assert "no coast" in found.warnings[0]


def test_at_one_torque_the_preload_cannot_be_told_from_the_coefficient(table):
    found = fit("lock", table(slipping(np.full(9, 500.0), 30, 0.3, 0)))
    assert found.estimates["drive_lock_coefficient"].doubt == "the data cannot tell it from preload_torque"


def test_rows_in_which_it_is_stuck_are_left_out(table):
    data = slipping(np.linspace(100, 900, 12), 30, 0.3, 0) | {
        "slip_speed [rpm]": np.resize([0.0, 20, 20], 12)
    }
    data["left_torque [N.m]"][::3] = data["right_torque [N.m]"][::3]
    assert fit("lock", table(data)).values["drive_lock_coefficient"] == pytest.approx(0.3, rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "model"), [("torsen", "Torsen"), ("Quaife", "Quaife"), ("clutch-pack", "ClutchPack")]
)
def test_a_kinds_fitted_friction_gives_its_fmu_the_measured_lock(table, kind, model):
    geometry = {"drive_ramp_angle" if model == "ClutchPack" else "helix_angle": radians(38)}
    found = fit("lock", table(slipping(np.linspace(100, 900, 9), 20, 0.35, 0)), geometry, kind=kind)
    with Fmu(model, found.values) as fmu:
        assert (fmu["lock_coefficient"], fmu["preload_torque"]) == pytest.approx((0.35, 20), rel=1e-4)


def test_the_ramp_table_is_met_within_2_per_cent_from_one_friction_coefficient(table):
    found = fit("lock", table(RAMPS), kind="clutch_pack")
    assert list(found.values) == ["plate_friction"]
    for angle, lock in zip(*RAMPS.values(), strict=True):
        with Fmu("ClutchPack", found.values | {"drive_ramp_angle": radians(angle)}) as fmu:
            assert 100 * fmu["lock_coefficient"] == pytest.approx(lock, rel=0.02)


@pytest.mark.parametrize(
    ("columns", "kind", "cause"),
    [
        (slipping(np.array([100.0, 200, 300]), 0, 0.3, 0), "limited_slip", "too few points"),
        ({"left_torque": [1, 2, 3, 4], "right_torque": [2, 4, 6, 8]}, "limited_slip", "no unit"),
        (slipping(np.arange(1.0, 9), 0, 0, 0), "limited_slip", "never differ"),
        (RAMPS, "limited_slip", "only --kind clutch_pack"),
        (RAMPS | {"ramp_angle [deg]": [30, 40, 45, 50, 120]}, "clutch_pack", "row 6.*ramp_angle"),
        (RAMPS, "open", "unknown kind"),
    ],
)
def test_bad_data_are_refused_with_their_cause(table, columns, kind, cause):
    with pytest.raises(InputError, match=cause):
        fit("lock", table(columns), kind=kind)


@pytest.mark.parametrize(
    ("what", "columns", "options", "unused"),
    [
        (
            "lock",
            {"ramp [deg]": [40, 45, 45, 50], "lock [%]": [60, 51, 52, 42]},
            {"kind": "clutch_pack"},
            ["ramp"],
        ),
        ("lock", RAMPS, {"kind": "clutch_pack"}, []),
        (
            "lock",
            slipping(np.linspace(100, 900, 9), 20, 0.3, 0.3) | {"left_speed [rpm]": 5, "lock": 0.3},
            {},
            ["left_speed", "lock"],
        ),
        ("surface", {"from [km/h]": [30], "distance [m]": [9.7], "grade [%]": [8]}, {}, ["grade"]),
        (
            "hypoid",
            {
                "speed [rpm]": np.linspace(500, 4000, 9),
                "torque [N.m]": 99,
                "wheel_torque [N.m]": 350,
                "loss [N.m]": 5,
            },
            {
                "settings": {
                    "roughness": 4e-7,
                    "bearing_efficiency": 1,
                    "bearing_torque": 0,
                    "churning_torque": 0,
                }
            },
            ["wheel_torque"],
        ),
    ],
)
def test_every_fit_names_each_column_that_it_leaves_out(table, what, columns, options, unused):
    said = " ".join(each for each in fit(what, table(columns), **options).warnings if "does not use" in each)
    assert [name for name in (title.split()[0] for title in columns) if f"'{name}'" in said] == unused
