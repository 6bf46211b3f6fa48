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
