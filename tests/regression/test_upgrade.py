"""Baselines that an older version wrote: what holds still passes, and what a correction moved says so."""

import io
import json
import shlex
import shutil
import subprocess
import tarfile
from fnmatch import fnmatchcase
from importlib.metadata import version
from pathlib import Path

import pytest
from typer.testing import CliRunner

import axlefmu
from axlefmu.cli.main import app
from axlefmu.models.catalogue import MODELS
from axlefmu.models.variables import variables_of
from axlefmu.scenarios.regression import corrections
from axlefmu.scenarios.regression._page import check_page
from axlefmu.scenarios.regression.corrections import _NO_MODELS, CORRECTIONS, Correction, corrections_since

HEAT = "corrected in axlefmu 0.2.0: the differential's friction now heats the oil"
FIRST_RELEASE = "15e886c"


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A user's, with the baselines that 0.1.0 wrote for it."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("from-0.1.0"), tmp_path / "my project"))


def unexplained(checked):
    return [
        f"{name}: {failure}"
        for name, variant in checked.variants.items()
        for failure in [
            *variant.faults,
            *variant.comparison.faults,
            *(each for each in variant.comparison.departures if not variant.corrections[each.signal]),
        ]
    ]


def test_check_names_the_correction_and_its_command_accepts_it(project):
    (checked,) = axlefmu.check([], Path("baselines").absolute())
    assert [name for name, variant in checked.variants.items() if variant.failures()] == ["axle"]
    assert unexplained(checked) == []
    (heat,) = (note for note in checked.notes if note.startswith(HEAT))
    assert "rear.heat_stored" in heat
    assert any(HEAT in finding for finding in check_page([checked], Path()).findings)

    _, *arguments = shlex.split(checked.notes[-1].partition("accept the corrections with: ")[2])
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert axlefmu.check()[0].passed
    assert json.loads(Path("baselines/bench/manifest.json").read_text())["axlefmu"] == version("axlefmu")


def test_new_columns_are_noted_and_fail_nothing(project):
    (checked,) = axlefmu.check(settings={"select": "differential"})
    assert checked.passed
    assert checked.variants["differential"].comparison.added
    assert not any("correct" in note for note in checked.notes)


def test_a_users_own_change_is_not_put_down_to_a_correction(project):
    (checked,) = axlefmu.check(settings={"select": "differential", "rear.helix_angle": "47 deg"})
    assert "no correction since bears on rear." in checked.notes[-1]
    assert not any("corrected in" in note or "--update" in note for note in checked.notes)


@pytest.mark.parametrize(
    ("edit", "settings", "is_named"),
    [
        ("", {}, True),
        ("", {"description": "Mine"}, True),
        ("", {"vehicle.mass": 1900}, False),
        ("vehicle.mass = 1900", {}, False),
        ("step = 0.0005", {}, False),
        ("powertrain.torque_curve = { speed = [0, 600], torque = [50, 50] }", {}, False),
    ],
)
def test_a_row_that_names_the_model_does_not_cover_a_users_change(
    tmp_path, monkeypatch, edit, settings, is_named
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(corrections, "CORRECTIONS", [Correction("99.0", "the tyre was wrong", ("Vehicle",))])
    text = 'format = 1\nlayout = "rear-axle"\nstop_time = 0.5\nverify = false\n'
    Path("mine.toml").write_text(text + "driver.pedal_schedule = { time = [0], value = [0.2] }")
    axlefmu.check("mine.toml", update=True)
    stored = Path("baselines/mine/manifest.json").read_text()
    Path("mine.toml").write_text(text + f"driver.pedal_schedule = {{ time = [0], value = [0.3] }}\n{edit}")
    # As if the older version had given other results for the same keys.
    Path("baselines/mine/manifest.json").write_text(stored.replace('"[0.2]"', '"[0.3]"'))
    (checked,) = axlefmu.check(settings=settings)
    assert checked.variants["default"].comparison.departures
    assert any("the tyre was wrong" in note for note in checked.notes) == is_named
    assert any("--update" in note and "accept" in note for note in checked.notes) == is_named


def test_a_correction_is_not_named_for_baselines_that_have_it(project):
    manifest = Path("baselines/bench/manifest.json")
    manifest.write_text(manifest.read_text().replace("0.1.0", version("axlefmu")))
    (checked,) = axlefmu.check()
    assert not checked.passed
    assert not any("correct" in note for note in checked.notes)


@pytest.mark.parametrize(
    ("stored", "older"), [("0.1", True), ("0.1.10.dev3", True), ("0.2", False), ("0.10.0", False)]
)
def test_versions_are_compared_by_their_numbers(stored, older):
    assert any(each.version == "0.2.0" for each in corrections_since(stored)) == older


@pytest.mark.parametrize("correction", CORRECTIONS, ids=lambda each: each.what[:30])
def test_a_correction_names_outputs_that_exist_and_no_version_to_come(correction):
    models = [MODELS[name] for name in correction.models if name not in _NO_MODELS]
    outputs = {v.name.rpartition(".")[2] for model in models for v in variables_of(model.outputs)}
    assert [
        each
        for each in correction.signals
        if each != "*"
        if not any(fnmatchcase(name, each) for name in outputs)
    ] == []
    assert correction not in corrections_since(version("axlefmu"))


@pytest.mark.long
def test_a_correction_bears_on_each_signal_that_left_the_first_releases_baselines(tmp_path):
    command = ["git", "archive", FIRST_RELEASE, "tests/baselines"]
    if (done := subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)).returncode:
        pytest.skip("the first release is not in this clone's history")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(tmp_path, filter="data")
    checks = axlefmu.check([], tmp_path / "tests/baselines")
    assert len(checks) == 9
    assert [
        (each.name, each.error, unexplained(each)) for each in checks if each.error or unexplained(each)
    ] == []


@pytest.mark.parametrize("signal", ["battery_energy", "regenerated_energy", "loss_energy"])
def test_a_motors_energy_is_put_down_to_its_losses_alone(signal):
    result = axlefmu.run("split-mu", {"select": "open", "layout": "electric-car", "stop_time": 0.1})
    run = result.scenario.variants["open"], result.variants["open"].trace
    (causes,) = corrections.explain([f"powertrain.{signal}"], "0.2.0", *run).values()
    assert [each.what for each in causes] == ["a motor now has copper and iron losses"]
