"""A file of each format, as version 0.2.0 wrote or read it, opens whole."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import axlefmu
from axlefmu.scenarios.sweep.journal import open_journal

RPM = np.pi / 30


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("released") / "from-0.2.0", tmp_path / "mine"))


def keys(document, prefix=""):
    for key, value in document.items():
        yield prefix + key
        yield from keys(value, f"{prefix}{key}.") if isinstance(value, dict) else ()


def keeps_its_keys(old, new):
    return set(keys(json.loads(Path(old).read_text()))) <= set(keys(json.loads(Path(new).read_text())))


def test_a_scenario_and_its_values_file_pass_their_baseline():
    (checked,) = axlefmu.check()
    assert checked.passed
    assert checked.variants["default"].comparison.compared > 10
    assert checked.variants["default"].changes == []
    file = axlefmu.read_values("values.toml")
    assert (file.source, file.ranges) == ({"from": "a drawing"}, {"drive_torque": (0, 200)})


def test_a_runs_results_keep_their_keys_and_columns_and_play_as_a_recording():
    result = axlefmu.run("bench.toml")
    result.write("now")
    assert keeps_its_keys("run/summary.json", "now/summary.json")
    old, new = (Path(folder, "default.csv").read_text().splitlines()[0] for folder in ("run", "now"))
    assert set(old.split(",")) <= set(new.split(","))
    signal = axlefmu.read_signal("run/default.csv", "rear.right_torque", "N.m")
    assert signal.values == pytest.approx(result.variants["default"].trace["rear.right_torque"])


def test_a_sweeps_journal_opens_and_its_results_keep_their_keys_and_columns():
    with open_journal(Path("sweep/sweep.journal")) as (answers, _):
        torques = sorted(answer.figures["torque"] for answer in answers.values())
    assert torques == pytest.approx([69.67786, 69.74951])
    pytest.importorskip("distributed")
    axlefmu.write_sweep(
        axlefmu.sweep("bench.toml", {"rear.left_load_torque": "5,10"}, workers=1), Path("now")
    )
    assert keeps_its_keys("sweep/sweep.json", "now/sweep.json")
    old, new = (Path(folder, "sweep.csv").read_text().splitlines()[0] for folder in ("sweep", "now"))
    assert new.startswith(old)


def test_a_loss_map_and_a_duty_cycle_give_all_their_rows():
    rows = np.loadtxt("loss_map.csv", delimiter=",", skiprows=2)
    found = axlefmu.read_loss_map("loss_map.csv")
    assert found.losses.ravel() == pytest.approx(rows[:, 3])
    assert (found.speeds[-1], *found.temperatures) == pytest.approx((7000 * RPM, 353.15))

    minutes, speeds, torques = np.loadtxt("duty_cycle.csv", delimiter=",", skiprows=3, usecols=(0, 1, 2)).T
    cycle = axlefmu.read_duty_cycle("duty_cycle.csv")
    assert np.r_[cycle.durations, cycle.speeds, cycle.torques] == pytest.approx(
        np.r_[60 * minutes, RPM * speeds, torques]
    )
