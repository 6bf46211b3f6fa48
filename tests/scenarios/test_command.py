"""`axlefmu run` and `axlefmu list`, as a user types them."""

import csv
import json
import subprocess
import sys
from importlib.metadata import version

import pytest


@pytest.fixture
def axlefmu(tmp_path):
    def axlefmu(*arguments):
        program = [sys.executable, "-c", "from axlefmu.cli.main import main; main()"]
        done = subprocess.run([*program, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done

    return axlefmu


def test_run_prints_a_table_and_writes_its_files(axlefmu, tmp_path):
    done = axlefmu("run", "split-mu", "--out", "there")
    assert done.returncode == 0
    summary = json.loads((tmp_path / "there/summary.json").read_text())
    assert summary["format"] == 1
    for variant in ("open", "torsen", "quaife"):
        with (tmp_path / f"there/{variant}.csv").open() as file:
            rows = list(csv.DictReader(file))
        assert {"time", "vehicle.speed", "rear.left_speed", "rear.left_torque"} <= rows[0].keys()
        assert float(rows[-1]["vehicle.speed"]) == summary["variants"][variant]["final_speed"]
        assert f"{3.6 * float(rows[-1]['vehicle.speed']):.4g}" in done.stdout
    assert (tmp_path / "there/plot.png").read_bytes().startswith(b"\x89PNG")


def test_results_of_an_earlier_run_are_kept_and_named(axlefmu, tmp_path):
    for variant in ("open", "locked"):
        done = axlefmu("run", "split-mu", "--variant", variant)
    assert "not from this run: open.csv" in done.stderr
    assert (tmp_path / "results/split-mu/open.csv").exists()


def test_file_named_without_its_suffix_is_offered(axlefmu, tmp_path):
    (tmp_path / "preload.toml").touch()
    assert "did you mean 'preload.toml'" in axlefmu("run", "preload").stderr


def test_version_is_the_packages(axlefmu):
    assert axlefmu("--version").stdout.split() == ["axlefmu", version("axlefmu")]


def test_list_names_models_and_scenarios(axlefmu):
    assert {"Torsen", "AllWheelDrive", "split-mu", "cold-start"} <= set(axlefmu("list").stdout.split())


def test_untrusted_run_names_the_connection_and_a_step_and_exits_with_1(axlefmu):
    done = axlefmu("run", "split-mu", "--variant", "torsen", "--step", "10 ms")
    assert done.returncode == 1
    assert "cannot be trusted" in done.stderr
    assert "-> vehicle.rear_" in done.stderr
    assert "--step 0.0025" in done.stderr
    assert "gear_ratio" not in done.stderr


def test_failed_expectation_exits_with_1(axlefmu):
    done = axlefmu("run", "split-mu", "--set", "vehicle.road.patch1.surface=asphalt")
    assert done.returncode == 1
    assert "torque_sensing_pulls_away" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["split-mu", "--set", "rear.helix_angel=0.6"], "did you mean 'rear.helix_angle'"),
        (["split-nu"], "did you mean 'split-mu'"),
        (["missing.toml"], "missing.toml"),
        (["split-mu", "--step=-1"], "step: it must be greater than 0"),
        (["split-mu", "--set", "mass"], "key=value"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(axlefmu, tmp_path, arguments, message):
    done = axlefmu("run", *arguments)
    assert done.returncode == 2
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_names_stay_text(axlefmu, tmp_path):
    names = ["../../up", "=1+1", '<b>"[red]$x^$', "OPEN"]
    variants = "".join(f"[variants.{json.dumps(name)}]\n" for name in names)
    (tmp_path / "odd.toml").write_text(
        f'format = 1\nlayout = "rear-axle"\nstop_time = 0.1\n[variants.open]\n{variants}'
    )
    done = axlefmu("run", "odd.toml", "--out", "a/b")
    assert done.returncode == 0
    assert all(name in done.stdout for name in names)
    written = list(tmp_path.rglob("*.csv"))
    assert len({path.name.lower() for path in written}) == 5
    assert {path.parent for path in written} == {tmp_path / "a/b"}
    assert list(json.loads((tmp_path / "a/b/summary.json").read_text())["variants"]) == ["open", *names]
