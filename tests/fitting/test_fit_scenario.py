"""A scenario's keys, and the command. The recording is the closed form of oil at a constant loss."""

import numpy as np
import pytest
from typer.testing import CliRunner

import axlefmu
from axlefmu.cli.fit import fit_app
from axlefmu.files.errors import InputError
from axlefmu.fitting.front import fit

WARM_UP = """format = 1
stop_time = 1800
step = 2
output_interval = 20
[hypoid]
model = "HypoidDrive"
loss_model = "constant"
drive_torque = 100
ring_speed = 100
"""
TIME = np.arange(0.0, 1801, 20)
OIL = 20 + 0.04 * 37_000 / 25 * -np.expm1(-TIME * 25 / 9000)
"""For a heat capacity of 9000 J/K, and 8 + 17 W/K of cooling."""
FREE = ["hypoid.heat_capacity", "hypoid.airflow_cooling"]


@pytest.fixture
def scenario(tmp_path):
    (path := tmp_path / "warm-up.toml").write_text(WARM_UP)
    return path


@pytest.fixture
def match(table):
    noisy = OIL + np.random.default_rng(0).normal(0, 0.3, len(TIME))
    return {"hypoid.oil_temperature": f"{table({'time [s]': TIME, 'oil [degC]': noisy})}:oil"}


def test_the_command_finds_a_housing_from_its_warm_up_and_a_scenario_takes_the_file(
    scenario, match, tmp_path
):
    out, ((signal, column),) = tmp_path / "housing.toml", match.items()
    words = ["scenario", scenario, "--free", FREE[0], f"{FREE[1]}=5..50 W/K", "--match", f"{signal}={column}"]
    result = CliRunner().invoke(fit_app, [*map(str, words), "--out", str(out)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert "held out" in result.output
    assert "data:image/png" in out.with_suffix(".html").read_text()
    values = axlefmu.read_values(out).values
    assert values == pytest.approx({"heat_capacity": 9000, "airflow_cooling": 17}, rel=0.015)
    trace = axlefmu.run(scenario, {"hypoid.values_file": str(out)}).variants["default"].trace
    assert trace["hypoid.oil_temperature"] - 273.15 == pytest.approx(OIL, abs=0.3)


def test_keys_that_act_alike_or_not_at_all_are_named(scenario, match):
    free = ["hypoid.airflow_cooling", "hypoid.still_air_cooling", "hypoid.roughness"]
    found = fit("scenario", scenario, {"hypoid.heat_capacity": 9000}, free=free, match=match)
    assert [each.doubt for each in found.estimates.values()] == [
        "the data cannot tell it from hypoid.still_air_cooling",
        "the data cannot tell it from hypoid.airflow_cooling",
        "the data do not depend on it",
    ]
    assert found.values[free[0]] + found.values[free[1]] == pytest.approx(25, rel=0.01)
    assert free[2] not in found.values


def test_errors_that_follow_each_other_widen_the_interval(scenario, table):
    def width(errors):
        match = {"hypoid.oil_temperature": (table({"time [s]": TIME, "oil [degC]": OIL + errors}), "oil")}
        (found,) = fit("scenario", scenario, {FREE[0]: 9000}, free=FREE[1:], match=match).estimates.values()
        return found.high - found.low

    drift = 0.5 * np.sin(TIME / 120)
    assert width(drift) > 2 * width(np.random.default_rng(0).permutation(drift))


def test_a_controllers_argument_is_fitted_and_its_failure_is_the_fits(scenario, match, tmp_path):
    (tmp_path / "load.py").write_text("def load(torque):\n    return torque if torque > 0 else 1 / 0\n")
    rig = WARM_UP.replace("drive_torque = 100", "heat_capacity = 9000\nairflow_cooling = 17")
    scenario.write_text(
        f'{rig}[load]\npython = "load.py:load"\nwrites = ["hypoid.drive_torque"]\n'
        "sample_time = 20\ntorque = 60\n"
    )
    found = fit("scenario", scenario, free=["load.torque"], match=match)
    assert found.values == pytest.approx({"load.torque": 100}, rel=0.02)
    words = [
        "scenario",
        str(scenario),
        "--free=load.torque",
        "--set=load.torque=-1",
        "--match",
        "=".join(*match.items()),
    ]
    result = CliRunner().invoke(
        fit_app, [*words, "--out", str(tmp_path / "out.toml")], catch_exceptions=False
    )
    assert (result.exit_code, "ZeroDivisionError" in result.output) == (1, True)


@pytest.mark.parametrize(
    ("free", "signal", "cause"),
    [
        (["hypoid.heat_capacty"], "hypoid.oil_temperature", "did you mean 'hypoid.heat_capacity'"),
        (["hypoid.oil"], "hypoid.oil_temperature", "a choice"),
        ({FREE[0]: (5, -5)}, "hypoid.oil_temperature", "must rise"),
        (FREE, "hypoid.oil_temp", "did you mean"),
        (FREE, "hypoid.power_loss", "cannot be converted"),
        ([], "hypoid.oil_temperature", "at least one"),
    ],
)
def test_a_fit_that_makes_no_sense_is_refused_by_name(scenario, match, free, signal, cause):
    with pytest.raises(InputError, match=cause):
        fit("scenario", scenario, free=free, match=dict(zip([signal], match.values(), strict=True)))


def test_no_fit_writes_over_a_scenario_or_its_data(scenario, match):
    for out in (scenario, scenario.with_name("data.csv")):
        with pytest.raises(InputError, match="cannot write"):
            fit("scenario", scenario, free=FREE, match=match, out=out)
    assert scenario.read_text() == WARM_UP


SPLIT_ICE = """format = 1
layout = "rear-axle"
stop_time = 4
verify = false
driver.pedal_schedule = { time = [0, 0.5, 2, 2.3, 3, 4], value = [0, 0.5, 0.5, 0.1, 0.7, 0.7] }
vehicle.road.patch1 = { surface = "ice", x_end = 1000, y_right = 0 }
"""
LOCKS = [
    ("limited_slip", "drive_lock_coefficient", 0.15, 0.5),
    ("torsen", "helix_angle", 0.55, 0.9),
    ("clutch_pack", "plate_friction", 0.06, 0.13),
    ("quaife", "helix_angle", 0.35, 0.8),
]


def fitted_to_own_log(scenario, table, kind, truth, noise=0.0, random=None):
    """Each estimate beside its truth. The lock and the ice's friction nearly make up for each other."""
    scenario.write_text(f'{SPLIT_ICE}rear.differential = "{kind}"\n')
    trace = axlefmu.run(scenario, truth).variants["default"].trace
    log = np.column_stack([trace["vehicle.speed"], trace["vehicle.rear_left.speed"]])
    if noise:
        log += noise * np.ptp(log, axis=0) * random.normal(size=log.shape)
    path = table({"time [s]": trace.time, "v [m/s]": log[:, 0], "w [rad/s]": log[:, 1]})
    match = {"vehicle.speed": (path, "v"), "vehicle.rear_left.speed": (path, "w")}
    found = fit("scenario", scenario, free=list(truth), match=match)
    return [(found.estimates[key], true) for key, true in truth.items()]


def test_the_jitter_of_sticking_does_not_hide_the_truth(scenario, table):
    truth = {"rear.limited_slip.drive_lock_coefficient": 0.3, "vehicle.road.patch1.friction": 0.16}
    for found, true in fitted_to_own_log(scenario, table, "limited_slip", truth):
        assert (found.doubt, found.value) == ("", pytest.approx(true, rel=0.03))
        assert found.low < true < found.high


def test_a_lock_that_never_slips_is_not_found_at_the_least_value_that_holds(scenario, table):
    truth = {"rear.limited_slip.drive_lock_coefficient": 0.7, "vehicle.road.patch1.friction": 0.25}
    (lock, _), _ = fitted_to_own_log(scenario, table, "limited_slip", truth)
    assert lock.doubt


@pytest.mark.long
def test_of_100_truths_each_is_found_within_5_per_cent_or_doubted(scenario, table):
    doubted, held = 0, []
    for seed in range(100):
        random, (kind, key, *span) = np.random.default_rng(seed), LOCKS[seed // 2 % 4]
        truth = {
            f"rear.{kind}.{key}": random.uniform(*span),
            "vehicle.road.patch1.friction": random.uniform(0.07, 0.17),
        }
        pairs = fitted_to_own_log(scenario, table, kind, truth, 0.003 * (seed % 2), random)
        assert all(found.doubt or abs(found.value / true - 1) < 0.05 for found, true in pairs), seed
        doubted += any(found.doubt for found, _ in pairs)
        held += [found.low <= true <= found.high for found, true in pairs]
    assert doubted <= 10
    assert np.mean(held) >= 0.9
