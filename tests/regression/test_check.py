import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from axlefmu.files.errors import InputError
from axlefmu.models.variables import variables_of
from axlefmu.scenarios.loading.scenario import built_in_scenarios, load_scenario
from axlefmu.scenarios.regression import check as regression
from axlefmu.scenarios.regression.check import check
from axlefmu.scenarios.regression.testing import assert_unchanged

LIGHT, MANIFEST = Path("baselines/rig/light.csv"), Path("baselines/rig/manifest.json")


def failures(*arguments, **keywords):
    checks = check(*arguments, **keywords)
    text = "\n".join(failure for checked in checks for failure in checked.failures())
    assert all(checked.passed for checked in checks) == (not text)
    return text


def scaled(column, factor):
    return lambda rows: [row | {column: float(row[column]) * factor} for row in rows]


def without(column):
    return lambda rows: [{key: cell for key, cell in row.items() if key != column} for row in rows]


@pytest.fixture(scope="module")
def built_in(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baselines")
    assert {
        checked.name for checked in check([], folder, {"verify": False}, update=True) if checked.updated
    } == set(built_in_scenarios())
    return folder


def test_the_built_in_baselines_are_small_enough_to_commit(built_in):
    columns = sum(path.read_text().partition("\n")[0].count(",") for path in built_in.glob("*/*.csv"))
    size = sum(path.stat().st_size for path in built_in.glob("*/*"))
    assert size / columns < 660
    assert size < 8e6


def test_the_built_in_scenarios_pass_with_other_last_bits(built_in, monkeypatch):
    rng = np.random.default_rng(0)

    def nudged(*arguments):
        scenario = load_scenario(*arguments)
        for part in (part for system in scenario.variants.values() for part in system.components.values()):
            for variable in variables_of(part.definition.parameters):
                # A road patch that is not in use must stay at its defaults.
                on_road = variable.name.startswith("road.")
                if variable.name.endswith(("inertia", "mass", "stiffness", "radius")) and not on_road:
                    value = part.values.get(variable.name, variable.spec.default)
                    part.values[variable.name] = value * (1 + rng.uniform(-1e-12, 1e-12))
        return scenario

    monkeypatch.setattr(regression, "load_scenario", nudged)
    assert not failures([], built_in, {"verify": False})


def test_the_python_flavour_passes_on_native_baselines(built_in):
    assert not failures(["split-mu"], built_in, {"select": "torsen", "verify": False}, flavour="python")


@pytest.mark.parametrize("degrees", [43, 47])
def test_two_degrees_of_helix_move_the_torsen_and_no_other(built_in, degrees):
    (checked,) = check(["split-mu"], built_in, {"rear.torsen.helix_angle": f"{degrees} deg"})
    assert [name for name, variant in checked.variants.items() if variant.failures()] == ["torsen"]
    assert "vehicle.speed leaves its tolerance band at " in checked.variants["torsen"].failures(5)[1]


@pytest.mark.parametrize("factor", [0.95, 1.05])
def test_a_speed_five_percent_off_fails_in_every_variant(built_in, tmp_path, edit, factor):
    for path in (copy := shutil.copytree(built_in / "split-mu", tmp_path / "split-mu")).glob("*.csv"):
        edit(path, scaled("vehicle.speed", factor))
    (checked,) = check([], copy.parent)
    for variant in checked.variants.values():
        assert [each.signal for each in variant.comparison.departures] == ["vehicle.speed"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (without("rear.left_speed"), "rear.left_speed is missing from baselines"),
        (without("time"), "time is missing from baselines"),
        (lambda rows: rows[:-3], "the baseline lacks the time from 0.8"),
        (lambda rows: rows[3:], "the baseline lacks the time from 0 to"),
        (lambda rows: rows[:5] + rows[9:], "the baseline lacks the time from 0.1"),
        (lambda rows: rows[:1], "the baseline lacks the time from 0 to 1 s"),
        (lambda rows: [*rows[:-1], rows[-1] | {"time": ""}], "the time is missing or not finite"),
        (lambda rows: [rows[1], rows[0], *rows[2:]], "row 3, column 'time': the time does not increase"),
        *(
            (
                lambda rows, cell=cell: [*rows[:-1], rows[-1] | {"rear.left_speed": cell}],
                f"rear.left_speed is {shown} in the baseline at 1 s",
            )
            for cell, shown in (("NaN", "nan"), ("", "nan"), ("-inf", "-inf"), ("1e308", "1e+308"))
        ),
    ],
)
def test_a_baseline_that_lacks_something_fails(rig, edit, change, message):
    edit(LIGHT, change)
    assert message in failures()


@pytest.mark.parametrize("lost", [LIGHT, MANIFEST, Path("rig.toml")])
@pytest.mark.parametrize("named", [[], ["rig.toml"]])
def test_a_lost_file_fails_and_is_not_written_again(rig, lost, named):
    lost.unlink()
    assert lost.name in failures(named)
    assert not lost.exists()


def test_with_no_baselines_nothing_passes(tmp_path, monkeypatch):
    monkeypatch.setattr(regression, "names_in", lambda folder: ["cold-start"])
    assert "there is no baseline" in failures([], tmp_path / "none")
    assert not list(tmp_path.iterdir())


def test_a_renamed_variant_fails_under_both_names(rig):
    rig.write_text(rig.read_text().replace("heavy.", "laden."))
    assert "variant heavy: it has a baseline, but is missing from the run" in failures()
    assert "variant laden: there is no baseline" in failures()


def test_a_run_of_another_length_fails(rig):
    assert "the result lacks the time from 0.5 to 1 s" in failures(settings={"stop_time": 0.5})
    assert "the baseline lacks the time from 1 to 2 s" in failures(settings={"stop_time": 2.0})


def test_a_signal_newer_than_the_baseline_is_noted_but_one_that_vanished_fails(rig, edit):
    manifest = json.loads(MANIFEST.read_text())
    del manifest["signals"]["rear.left_speed"]
    MANIFEST.write_text(json.dumps(manifest))
    edit(LIGHT, without("rear.left_speed"))
    (checked,) = check()
    assert checked.passed
    assert "not compared: rear.left_speed" in checked.notes[0]
    MANIFEST.write_text(json.dumps(manifest | {"signals": manifest["signals"] | {"rear.gone": "m"}}))
    assert "rear.gone is missing from the result" in failures()


def test_a_baseline_saved_again_by_a_spreadsheet_passes(rig, edit):
    def european(rows):
        return [
            {key.upper(): cell.replace(".", ",") for key, cell in row.items()} | {"note": "ok"}
            for row in rows
        ]

    edit(LIGHT, european, encoding="utf-16", delimiter=";")
    assert not failures()


def test_a_project_can_be_moved_and_checked_from_anywhere(rig, tmp_path):
    (moved := tmp_path / "moved").mkdir()
    for name in (rig, "baselines"):
        shutil.move(name, moved)
    assert not failures([], moved / "baselines")


def test_a_manifest_of_a_later_format_is_refused(rig):
    MANIFEST.write_text(MANIFEST.read_text().replace('"format": 1', '"format": 2'))
    with pytest.raises(InputError, match="format 2 is unknown: this axlefmu reads format 1"):
        assert_unchanged(rig)


def test_two_scenarios_cannot_share_a_name(rig):
    with pytest.raises(InputError, match="would share their baselines"):
        check([rig, "other/rig.toml"])


@pytest.mark.parametrize(
    ("tolerances", "passes"),
    [
        ('"rear.left_speed" = { relative = "6 %" }', True),
        ('rear.left_speed = { absolute = "100 rpm" }', True),
        ('"*_speed" = { relative = 0.06 }', True),
        ('"rear.left_speed" = { ignore = true }', True),
        ('"rear.right_speed" = { relative = "6 %" }', False),
        ('"*" = { relative = 0.06 }\n"rear.left_speed" = { absolute = 0.1 }', False),
        ('"*" = { ignore = true }', False),
    ],
)
def test_tolerances_hold_for_their_signals_and_the_last_one_wins(rig, edit, tolerances, passes):
    edit(LIGHT, scaled("rear.left_speed", 1.05))
    rig.write_text(f"{rig.read_text()}\n[tolerances]\n{tolerances}")
    assert check()[0].passed == passes


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("rear.left_sped.relative", 0.1, "did you mean 'rear.left_speed'"),
        ("rear.left_speed.absolute", "3 kg", "for rear.left_speed"),
        ("rear.left_speed.absolute", -1, "above 0"),
        ("rear.left_speed.relative", 5, "less than 1"),
        ("rear.left_speed.relativ", 0.1, "did you mean 'relative'"),
    ],
)
def test_a_tolerance_that_makes_no_sense_is_refused(rig, key, value, message):
    with pytest.raises(InputError, match=message):
        assert_unchanged(rig, settings={f"tolerances.{key}": value})


def test_a_wider_tolerance_in_time_admits_a_delay(built_in, tmp_path, edit):
    def delayed(rows):
        time, pedal = (np.array([float(row[key]) for row in rows]) for key in ("time", "driver.pedal"))
        return [row | {"driver.pedal": np.interp(float(row["time"]) - 0.1, time, pedal)} for row in rows]

    edit(shutil.copytree(built_in / "split-mu", tmp_path / "split-mu") / "open.csv", delayed)
    assert "driver.pedal leaves its tolerance band" in failures([], tmp_path, {"select": "open"})
    assert not failures([], tmp_path, {"select": "open", "tolerances.driver.pedal.time": "200 ms"})


def test_a_tolerance_in_celsius_is_a_difference(built_in):
    settings = {"hypoid.initial_oil_temperature": 246.15, "tolerances.*.ignore": True}
    settings |= {"tolerances.hypoid.oil_temperature.ignore": False}
    key = "tolerances.hypoid.oil_temperature.absolute"
    assert failures(["cold-start"], built_in, settings | {key: "2 degC"})
    assert not failures(["cold-start"], built_in, settings | {key: "4 degC"})


def test_the_assertion_names_the_signal_and_the_time(rig):
    assert list(assert_unchanged(rig).variants) == ["light", "heavy"]
    with pytest.raises(AssertionError, match=r"variant light: rear\.\w+ leaves its tolerance band at 0 s"):
        assert_unchanged(rig, settings={"rear.helix_angle": "47 deg"})
