"""An axle's losses. The data come from the exported FMU, or from a regulation."""

import math
from collections import Counter

import numpy as np
import pytest
from support import Fmu

from axlefmu._settings.values import read_values
from axlefmu.analysis.hypoid import OperatingPoint, final_drive, torque_lost_at
from axlefmu.files.errors import InputError
from axlefmu.files.sheets import read_sheet
from axlefmu.fitting.front import fit
from axlefmu.fitting.losses import read_losses

RPM, RATIO = math.pi / 30, 3.7
TRUE = {
    "seal_torque": 0.9,
    "bearing_torque": 0.3,
    "churning_torque": 3.5,
    "boundary_friction": 0.12,
    "roughness": 0.55e-6,
    "bearing_efficiency": 0.99,
}


def scattered(random, count, idle):
    torques = np.where(np.arange(count) < idle, 0.0, random.uniform(20, 800, count))
    return random.uniform(300, 5000, count), torques, random.uniform(20, 110, count)


def by_fmu(values, rpms, torques, celsius):
    losses = []
    for rpm, torque, oil in zip(rpms, torques, celsius, strict=True):
        point = {
            "drive_torque": torque,
            "ring_speed": rpm * RPM / RATIO,
            "initial_oil_temperature": oil + 273.15,
        }
        with Fmu("HypoidDrive", {**values, **point}) as fmu:
            fmu.step(1e-3)
            losses.append(fmu["power_loss"] / (rpm * RPM))
    return np.array(losses)


def by_model(values, *columns):
    gears = final_drive(values)
    points = (
        OperatingPoint(torque, rpm * RPM, oil + 273.15) for rpm, torque, oil in zip(*columns, strict=True)
    )
    return np.array([torque_lost_at(gears, point) for point in points])


def as_map(rpms, torques, celsius, losses):
    return {"speed [rpm]": rpms, "torque [N.m]": torques, "temperature [degC]": celsius, "loss [N.m]": losses}


def test_from_45_noisy_points_the_fmu_is_within_2_per_cent_in_the_median_and_6_at_worst(table, tmp_path):
    random = np.random.default_rng(0)
    points, others = scattered(random, 45, 9), scattered(random, 60, 12)
    noisy = by_fmu(TRUE, *points) * random.normal(1, 0.02, 45)
    found = fit("hypoid", table(as_map(*points, noisy)), out=tmp_path / "rig.toml")
    file = read_values(tmp_path / "rig.toml")
    errors = np.abs(by_fmu(file.values, *others) / by_fmu(TRUE, *others) - 1)
    assert (np.median(errors) < 0.02, errors.max() < 0.06) == (True, True)
    assert (found.passed, found.warnings) == (True, [])
    assert found.before.median > 0.2
    assert len(found.held_out) == 3
    assert all(misfit.rms > 0.01 and misfit.median < 0.05 for misfit in found.held_out.values())
    assert file.source["data"] == "data.csv"
    assert file.ranges["oil_temperature"] == pytest.approx(
        (points[2].min() + 273.15, points[2].max() + 273.15)
    )
    assert file.ranges["mesh_torque"] == pytest.approx((0, points[1].max()))


@pytest.mark.parametrize(
    ("seeds", "least", "most"), [(12, 0.87, 1.0), pytest.param(300, 0.93, 0.97, marks=pytest.mark.long)]
)
def test_the_intervals_hold_the_true_values_about_95_times_in_100(table, seeds, least, most):
    held, widths = Counter(), []
    for seed in range(seeds):
        points = scattered(random := np.random.default_rng(seed), 45, 9)
        found = fit("hypoid", table(as_map(*points, by_model(TRUE, *points) * random.normal(1, 0.02, 45))))
        held.update(name for name, each in found.estimates.items() if each.low <= TRUE[name] <= each.high)
        widths += [
            abs(each.value - TRUE[name]) / (each.high - each.low) for name, each in found.estimates.items()
        ]
    assert least <= held.total() / (seeds * len(TRUE)) <= most, held
    # Half of a normal error lies within 0.17 of such an interval's width, so they are not too wide either.
    assert 0.11 < np.median(widths) < 0.23


def test_a_tractors_curve_fitted_on_its_slower_half_is_within_15_per_cent_on_the_faster(table):
    turns = np.linspace(1.85, 9.1, 16)
    watts = -206.841 + 239.8279 * turns + 21.27505 * turns**2
    data = table({"wheel_speed [rpm]": 60 * turns[:8], "power_loss [W]": watts[:8]})
    found = fit("hypoid", data, {"ratio": 3.731}, temperature="82 degC")
    rpms = 60 * 3.731 * turns[8:]
    assert by_model(found.values, rpms, 0 * rpms, 0 * rpms + 82) * rpms * RPM == pytest.approx(
        watts[8:], rel=0.15
    )
    assert "bound" in found.estimates["churning_torque"].doubt
    assert "boundary_friction" not in found.values
    assert any("one temperature" in warning for warning in found.warnings)


FORMS = {
    "power": lambda n, t, loss: {"speed [rpm]": n, "torque [N.m]": t, "loss [kW]": loss * n * RPM / 1e3},
    "efficiency": lambda n, t, loss: {
        "input_speed [rad/s]": n * RPM,
        "input_torque [N.m]": t,
        "efficiency [%]": 100 * np.where(t > 0, 1 - loss / t, t / (t - loss)),
    },
    "efficiency by wheel": lambda n, t, loss: {
        "wheel_speed [rpm]": n / RATIO,
        "wheel_torque [N.m]": RATIO * (t - loss),
        "efficiency": np.where(t > 0, 1 - loss / t, t / (t - loss)),
    },
    "all by wheel": lambda n, t, loss: {
        "Wheel speed [rpm]": n / RATIO,
        "Wheel torque [kN.m]": RATIO * (t - loss) / 1e3,
        "Loss [N.m]": RATIO * loss,
    },
    "both torques": lambda n, t, loss: {
        "wheel_speed [rpm]": n / RATIO,
        "input_torque [N.m]": t,
        "output_torque [N.m]": RATIO * (t - loss),
    },
    "each side's torque": lambda n, t, loss: {
        "speed [rpm]": n,
        "torque [N.m]": t,
        "left_torque [N.m]": 0.4 * RATIO * (t - loss),
        "right_torque [N.m]": 0.6 * RATIO * (t - loss),
    },
    "both powers": lambda n, t, loss: {
        "speed_rpm": n,
        "input_power_kW": t * n * RPM / 1e3,
        "output_power_kW": (t - loss) * n * RPM / 1e3,
    },
    "in reverse": lambda n, t, loss: {"speed [rpm]": -n, "torque [N.m]": -t, "loss [N.m]": loss},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_table_gives_the_losses_at_the_pinion_that_made_it(table, form):
    rpms, torques, celsius = scattered(np.random.default_rng(1), 24, 0)
    torques = (torques + 30) * np.resize([1, 1, -1], 24)
    losses = by_model(TRUE, rpms, torques, celsius)
    sheet = read_sheet(table(FORMS[form](rpms, torques, losses) | {"oil_temperature [degC]": celsius}))
    found = read_losses(sheet, RATIO, ratio_is_given=True, temperature_is_given=False)
    assert np.array([found.speeds, found.torques, found.losses, found.temperatures]) == pytest.approx(
        np.array([rpms * RPM, torques, losses, celsius + 273.15])
    )


def test_a_spin_test_joins_a_table_under_load_and_what_is_set_is_kept(table):
    rpms, torques, celsius = scattered(np.random.default_rng(2), 20, 8)
    torques[8::3] *= -1
    known = {"oil": 2, "roughness": TRUE["roughness"]}
    losses = by_model(TRUE | known, rpms, torques, celsius)
    spin = table(
        {"speed [rpm]": rpms[:8], "temperature [degC]": celsius[:8], "drag [N.m]": losses[:8]}, "spin.csv"
    )
    found = fit("hypoid", [spin, table(as_map(rpms[8:], torques[8:], celsius[8:], losses[8:]))], known)
    assert "roughness" not in found.estimates
    assert found.values == pytest.approx(TRUE | known, rel=1e-3)


def test_drag_at_one_speed_and_temperature_cannot_be_divided_and_the_file_says_so(table, tmp_path):
    data = table(as_map(1000, 0, 80, 2 * np.random.default_rng(0).normal(1, 0.02, 8)))
    found = fit("hypoid", data, out=tmp_path / "rig.toml")
    assert not any(estimate.found for estimate in found.estimates.values())
    assert "cannot tell it from" in read_values(tmp_path / "rig.toml").source["not_found"]["seal_torque"]
    assert found.after.median < 0.03


def test_cold_oil_may_drag_more_than_a_light_load(table):
    rpms, torques, celsius = (
        x.ravel() for x in np.meshgrid([500, 2000, 4000], [0, 5, 100, 600], [-30, 20, 90])
    )
    losses = by_model(TRUE, rpms, torques, celsius)
    assert (losses > torques)[torques > 0].any()
    assert fit("hypoid", table(as_map(rpms, torques, celsius, losses))).after.worst < 1e-3


def test_data_that_the_model_cannot_describe_fail(table):
    points = scattered(random := np.random.default_rng(0), 30, 6)
    found = fit("hypoid", table(as_map(*points, by_model(TRUE, *points) * random.choice([0.5, 1.5], 30))))
    assert "does not describe" in found.failures[0]
    assert not any(estimate.found for estimate in found.estimates.values())


def renamed(old, new):
    return lambda columns: {new if name == old else name: values for name, values in columns.items()}


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda c: {name: values[-7:] for name, values in c.items()}, "too few points: 7"),
        (renamed("speed [rpm]", "speed"), "'speed': no unit"),
        (renamed("torque [N.m]", "torque"), "'torque': no unit"),
        (renamed("loss [N.m]", "loss"), "'loss': no unit"),
        (renamed("temperature [degC]", "temperature"), "'temperature': no unit"),
        (renamed("temperature [degC]", "T_sump [degC]"), "is 'T_sump' the oil's"),
        (renamed("speed [rpm]", "n [rpm]"), "--column speed=NAME"),
        (renamed("loss [N.m]", "loss [bar]"), "'loss'.*bar"),
        (renamed("loss [N.m]", "heat [W]"), "no column gives the loss"),
        (renamed("torque [N.m]", "T_in [N.m]"), "is 'T_in' the load"),
        (renamed("speed [rpm]", "wheel_speed [rpm]"), "either shaft"),
        (lambda c: c | {"loss [N.m]": 1.1 * c["torque [N.m]"] + 2}, "greater than the input"),
        (lambda c: c | {"loss [N.m]": np.append(c["loss [N.m]"][:-1], 900)}, "row 21: the loss of 900"),
        (lambda c: c | {"loss [N.m]": -c["loss [N.m]"]}, "above 0"),
        (renamed("loss [N.m]", "efficiency"), "per cent"),
        (renamed("loss [N.m]", "output_torque [N.m]"), "exact ratio"),
    ],
)
def test_bad_data_are_refused_with_their_cause_and_no_file(table, tmp_path, spoil, cause):
    points = scattered(np.random.default_rng(0), 20, 4)
    with pytest.raises(InputError, match=cause):
        fit("hypoid", table(spoil(as_map(*points, by_model(TRUE, *points)))), out=tmp_path / "rig.toml")
    assert not (tmp_path / "rig.toml").exists()


@pytest.mark.parametrize(("row", "factor"), [(2, 0.1), (20, 2.0)])
def test_one_slip_of_the_pen_is_named_and_spoils_no_value(table, tmp_path, row, factor):
    points = scattered(random := np.random.default_rng(3), 30, 8)
    losses = by_model(TRUE, *points) * random.normal(1, 0.002, 30)
    losses[row] *= factor
    found = fit("hypoid", table(as_map(*points, losses)), out=tmp_path / "rig.toml")
    assert f"row {row + 2} is left out" in found.warnings[0]
    assert read_values(tmp_path / "rig.toml").source["left_out"] == [f"data.csv, row {row + 2}"]
    assert found.values == pytest.approx(TRUE, rel=0.05)


def test_errors_with_a_pattern_are_named_and_no_row_is_blamed(table):
    points = scattered(np.random.default_rng(0), 45, 9)
    found = fit(
        "hypoid", table(as_map(*points, by_model(TRUE, *points) * (1 + 0.1 * np.sin(points[0] / 400))))
    )
    assert ("follow a pattern" in found.warnings[0], found.left_out) == (True, [])
    assert all(each.low <= TRUE[name] <= each.high for name, each in found.estimates.items())


def test_columns_are_read_under_the_names_and_units_that_are_given(table):
    rpms, _, celsius = points = scattered(np.random.default_rng(0), 6, 6)
    data = table(
        {"speed": rpms / RATIO, "T_sump [degC]": celsius, "M [N.m]": RATIO * by_model(TRUE, *points)}
    )
    columns = {"wheel_speed": "speed [rpm]", "temperature": "T_sump", "loss": "M"}
    found = fit("hypoid", data, {"ratio": RATIO}, columns=columns)
    assert found.values["churning_torque"] == pytest.approx(TRUE["churning_torque"], rel=1e-3)
    with pytest.raises(InputError, match=r"it is in N\.m, not in kN\.m"):
        fit("hypoid", data, columns=columns | {"loss": "M [kN.m]"})
