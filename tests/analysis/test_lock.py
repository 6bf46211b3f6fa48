import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from axlefmu.analysis.lock import (
    GEOMETRIES,
    evenly_spaced,
    geometry_parameter,
    helix_angle_for,
    lock,
    sweep_lock,
)
from axlefmu.cli.lock import _figure
from axlefmu.cli.main import app
from axlefmu.files.errors import InputError
from axlefmu.models.variables import variables_of

# The published Torsen, in millimetres, as K = slope * tan(helix angle) + constant.
TORSEN_SLOPE = (13.25 * 0.15 + 2 * 14 * 0.15) / (2 * 17.325) + 0.15
TORSEN_CONSTANT = 0.15 * (10.5 + 10.5) / (2 * 12.25)


def test_torsen_sweep_gives_the_published_table():
    curve = sweep_lock("torsen", "helix_angle", ["40 deg", "45 deg", "50 deg"])
    assert [point.lock_coefficient for point in curve.points] == pytest.approx(
        [0.404, 0.457, 0.520], abs=5e-4
    )
    assert [point.bias_ratio for point in curve.points] == pytest.approx([2.357, 2.684, 3.168], abs=1e-3)


def test_quaife_sweep_gives_the_table_it_is_calibrated_to():
    curve = sweep_lock("Quaife", "Pressure_Angle", ["15°", "17.5°", "20°", "22.5°", "25°"])
    published = [2.563, 2.600, 2.644, 2.696, 2.758]
    assert [point.bias_ratio for point in curve.points] == pytest.approx(published, abs=1e-3)


def test_a_source_s_share_is_its_term_over_the_sum():
    shares = lock("torsen").shares
    assert shares["mesh"] == pytest.approx(0.15 / (TORSEN_SLOPE + TORSEN_CONSTANT))
    assert sum(shares.values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (kind, variable.name)
        for kind, geometry in GEOMETRIES.items()
        for variable in variables_of(geometry)
        if variable.name not in ("preload_torque", "breakaway_ratio")
    ],
)
def test_every_geometry_parameter_moves_the_lock_one_way(kind, name):
    coefficients = [point.lock_coefficient for point in sweep_lock(kind, name).points]
    assert len(set(coefficients)) == len(coefficients) >= 5
    assert coefficients in (sorted(coefficients), sorted(coefficients, reverse=True))


def test_self_locking_begins_where_the_coefficient_reaches_one():
    limit = math.atan((1 - TORSEN_CONSTANT) / TORSEN_SLOPE)
    below, above = sweep_lock("torsen", "helix_angle", [limit - 1e-6, limit + 1e-6]).points
    assert (below.self_locking, above.self_locking, above.bias_ratio) == (False, True, math.inf)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(1.3, 50))
def test_torsen_inverse_is_the_closed_form(ratio):
    expected = math.atan(((ratio - 1) / (ratio + 1) - TORSEN_CONSTANT) / TORSEN_SLOPE)
    assert helix_angle_for("torsen", ratio) == pytest.approx(expected, abs=1e-9)


def test_quaife_inverse_finds_the_published_angle():
    assert math.degrees(helix_angle_for("quaife", 2.431)) == pytest.approx(25, abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: helix_angle_for("quaife", 1.5), "straight teeth give the least, 2.10"),
        (lambda: helix_angle_for("torsen", math.nan), "finite"),
        (lambda: helix_angle_for("torsen", 3, {"planet_face_friction": 2}), "even with straight teeth"),
        (lambda: helix_angle_for("torsen", 9, {"breakaway_ratio": 1.5}), "break-away"),
        (lambda: lock("open"), "torsen or quaife"),
        (
            lambda: lock("quaife", {"face_inner_diameter": "60 mm", "helix_angle": "85 deg"}),
            "must be below face",
        ),
        (lambda: sweep_lock("torsen", "helix"), "did you mean 'helix_angle'"),
        (lambda: sweep_lock("torsen", "preload_torque"), "does not change"),
        (lambda: sweep_lock("torsen", "helix_angle", [35]), '"35 deg"'),
        (lambda: evenly_spaced(geometry_parameter("torsen", "helix_angle"), 0, 1, 10**9), "2 to 10000"),
    ],
)
def test_an_impossible_request_is_refused_with_its_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_command_prints_the_sweep_and_draws_it(tmp_path):
    plot = tmp_path / "lock.png"
    arguments = ["lock", "torsen", "--from", "40deg", "--to", "80deg", "--plot", str(plot)]
    output = CliRunner().invoke(app, arguments, catch_exceptions=False).output
    rows = {line.split()[0]: line.split()[1:3] for line in output.splitlines() if "%" in line}
    assert rows["50"] == ["0.520", "3.168"]
    assert rows["70"][1] == "self-locking"
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_command_inverts_the_design_that_was_set():
    arguments = ["lock", "--bias-ratio", "3", "--set", "planet_face_friction=0", "--set", "HELIX_ANGLE=1deg"]
    output = CliRunner().invoke(app, arguments, catch_exceptions=False).output
    assert f"helix_angle = {math.degrees(math.atan(0.5 / TORSEN_SLOPE)):.2f} deg" in output
    assert "bias ratio 3.000" in output


@pytest.mark.parametrize(("options", "centre"), [([], 45), (["--set", "helix_angle=30deg"], 30)])
def test_points_alone_divide_the_usual_range(options, centre):
    output = CliRunner().invoke(app, ["lock", "torsen", "--points", "5", *options], catch_exceptions=False)
    angles = [float(line.split()[0]) for line in output.output.splitlines() if "%" in line]
    assert angles == [centre + offset for offset in (-20, -10, 0, 10, 20)]


@pytest.mark.parametrize("breakaway", [1, 1.3])
@pytest.mark.parametrize("angles", [(40, 50, 60, 70), (70, 55, 40)])
def test_hatching_begins_where_self_locking_does_between_two_points(angles, breakaway):
    limit = math.degrees(math.atan((1 / breakaway - TORSEN_CONSTANT) / TORSEN_SLOPE))
    curve = sweep_lock("torsen", "helix_angle", map(math.radians, angles), {"breakaway_ratio": breakaway})
    for axes in _figure("torsen", curve).axes:
        (hatched,) = axes.patches
        assert (hatched.get_x(), hatched.get_width()) == pytest.approx((limit, 70 - limit))


def test_designs_that_all_turn_have_no_self_locking_span_and_those_that_all_lock_have_one():
    assert sweep_lock("torsen", "helix_angle", [0.5, 0.6]).self_locking_spans == []
    assert sweep_lock("torsen", "helix_angle", [1.3, 1.35, 1.4]).self_locking_spans == [(1.3, 1.4)]


def test_the_default_quaifes_pinions_mesh_and_it_locks_as_the_larger_gears_did():
    larger = {"side_gear_radius": 0.028, "face_outer_diameter": 0.056, "face_inner_diameter": 0.036}
    assert lock("quaife").warnings == ()
    assert lock("quaife").lock_coefficient == pytest.approx(
        lock("quaife", larger).lock_coefficient, rel=1e-14
    )
    assert "22.2 mm apart, and would mesh at 16 mm" in lock("quaife", larger).warnings[0]


def test_a_bore_that_was_written_for_the_larger_side_gear_keeps_it():
    larger = {"side_gear_radius": 0.028, "face_outer_diameter": 0.056, "face_inner_diameter": 0.04}
    assert lock("quaife", {"face_inner_diameter": 0.04}) == lock("quaife", larger)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ([], ""),
        (["--set", "pinion_radius=6mm"], "side_gear_radius would be 13.4 mm"),
        (["--vary", "neighbour_angle", "--from", "30deg", "--to", "36deg", "--points", "2"], "[deg] = 30"),
    ],
)
def test_command_warns_of_pinions_that_cannot_mesh_and_refuses_none(options, warning):
    result = CliRunner().invoke(app, ["lock", "quaife", *options])
    assert result.exit_code == 0
    assert ("cannot mesh" in result.output, warning in result.output) == (bool(warning), True)
