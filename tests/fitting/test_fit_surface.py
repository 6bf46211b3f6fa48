"""A road surface. The curves are Berntorp and others' for snow, by the Magic Formula as they give it."""

import numpy as np
import pytest

import axlefmu
from axlefmu.files.errors import InputError
from axlefmu.fitting.front import fit

SLIPS = np.linspace(0.01, 0.6, 40)


def magic(slip, peak, b, c, e):
    return peak * np.sin(c * np.arctan(b * slip - e * (b * slip - np.arctan(b * slip))))


ALONG, ACROSS = magic(SLIPS, 0.407, 10.2, 1.96, 0.651), magic(SLIPS, 0.383, 19.1, 0.55, -2.1)


def test_both_curves_of_snow_are_met_within_6_per_cent_of_their_peak(table):
    along = table({"slip_ratio [%]": 100 * SLIPS, "friction": ALONG}, "along.csv")
    found = fit("surface", [along, table({"slip_angle [rad]": SLIPS, "mu": ACROSS})])
    assert found.after.worst < 0.06 < found.before.median
    assert found.values["friction"] == pytest.approx(0.407, rel=0.02)
    assert found.values["lateral_friction_ratio"] < 0.9


@pytest.mark.parametrize("signs", [(1, 1), (-1, -1), (-1, 1), (1, -1)])
def test_a_force_in_any_convention_of_signs_gives_the_factors_that_made_it(table, signs):
    """The default tyre has C = 1.6, E = 0.4 and a slope of 20, at 4000 N."""
    force = 4000 * magic(SLIPS, 0.3, 20 * 0.5 / (1.3 * 0.3), 1.3, 0.4)
    found = fit("surface", table({"slip": signs[0] * SLIPS, "force [N]": signs[1] * force, "load [kN]": 4}))
    assert [found.values[key] for key in ("friction", "stiffness", "fall")] == pytest.approx(
        [0.3, 0.5, 0.5], rel=1e-3
    )


@pytest.mark.parametrize("columns", [None, {"force": "FX"}])
def test_of_a_rigs_two_forces_the_one_along_the_slip_is_taken_and_the_other_named(table, columns):
    force = 4000 * magic(SLIPS, 0.3, 20 * 0.5 / (1.3 * 0.3), 1.3, 0.4)
    scatter = np.random.default_rng(0).normal(0, 0.02, len(SLIPS))
    rig = {"slip_ratio [-]": SLIPS, "slip_angle [deg]": scatter, "FX [N]": force, "FY [N]": 3, "FZ [N]": 4000}
    found = fit("surface", table(rig), columns=columns)
    assert found.values["friction"] == pytest.approx(0.3, rel=1e-3)
    assert any("does not use 'fy'" in warning.lower() for warning in found.warnings)


def test_a_force_that_is_named_for_the_other_direction_is_doubted(table):
    found = fit("surface", table({"slip": SLIPS, "Fy [N]": 4000 * ALONG, "Fz [N]": 4000 + 0 * SLIPS}))
    assert any("'fy' is taken as the force along it" in each for each in found.warnings)


def test_a_rigs_table_with_both_sweeps_gives_what_two_tables_do(table):
    zeros = 0 * SLIPS
    rig = {
        "slip_ratio": np.append(SLIPS, zeros),
        "slip_angle [rad]": np.append(zeros, SLIPS),
        "fx [N]": 4000 * np.append(ALONG, zeros),
        "fy [N]": -4000 * np.append(zeros, ACROSS),
        "fz [N]": -4000,
    }
    along = table({"slip_ratio": SLIPS, "friction": ALONG}, "along.csv")
    apart = fit("surface", [along, table({"slip_angle [rad]": SLIPS, "mu": ACROSS}, "across.csv")])
    assert fit("surface", table(rig)).values == pytest.approx(apart.values, rel=1e-4)


def test_a_curve_that_stops_short_of_its_peak_leaves_the_fall_unknown(table):
    slips = np.linspace(0.001, 0.02, 20)
    friction = magic(slips, 0.4, 10, 1.6, 0.4) * np.random.default_rng(0).normal(1, 0.02, 20)
    assert not fit("surface", table({"slip": slips, "friction": friction})).estimates["fall"].found


def test_a_car_on_the_surface_fitted_to_a_stop_stops_in_that_distance(table, tmp_path):
    found = fit("surface", table({"from [km/h]": [30], "distance [m]": [9.7]}), out=tmp_path / "snow.toml")
    assert "single point" in found.estimates["friction"].doubt
    (scenario := tmp_path / "stop.toml").write_text(
        'format = 1\nlayout = ["rear-axle", "anti-lock"]\nstop_time = 3\nverify = false\n'
        "driver.brake_schedule = { time = [0.0], value = [1.0] }\n"
        "driver.pedal_schedule = { time = [0.0], value = [0.0] }\n"
        'vehicle = { initial_speed = "30 km/h", road.values_file = "snow.toml" }\n'
    )
    trace = axlefmu.run(scenario).variants["default"].trace
    assert trace["vehicle.x"][-1] == pytest.approx(9.7, rel=0.05)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"slip": SLIPS[:4], "friction": ALONG[:4]}, "too few points"),
        ({"slip": 100 * SLIPS, "friction": ALONG}, "per cent"),
        ({"slip_angle": SLIPS, "friction": ALONG}, "no unit"),
        ({"slip": SLIPS, "slip_angle [rad]": SLIPS, "friction": ALONG}, "one of them only"),
        ({"slip": SLIPS, "force [N]": ALONG}, "load"),
        ({"from": [30], "distance [m]": [10]}, "no unit"),
        ({"from [km/h]": [30], "to [km/h]": [40], "distance [m]": [10]}, "end slower"),
        ({"from [m/s]": [80], "distance [m]": [30]}, "no road gives"),
        ({"from [km/h]": [30, 30], "distance [m]": [10, 30], "surface": [1, 2]}, "2 surfaces"),
    ],
)
def test_bad_data_are_refused_with_their_cause(table, columns, cause):
    with pytest.raises(InputError, match=cause):
        fit("surface", table(columns))
