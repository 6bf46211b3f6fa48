"""No verdict outlives the start of the next run, and no two commands share a folder."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from typer.testing import CliRunner

import axlefmu
from axlefmu.cli.main import app
from axlefmu.files.claim import claim
from axlefmu.scenarios import runner
from axlefmu.scenarios.regression import check as regression

RIG = 'format = 1\nstop_time = 0.1\n[rear]\nmodel = "Torsen"\ndrive_torque = 100.0\n'
COMMANDS = {
    "run": (
        ["run", "rig.toml"],
        ["results/rig/summary.json", "results/rig/report.html", "results/rig/plot.png"],
    ),
    "check": (["check", "rig.toml", "--junit", "junit.xml"], ["junit.xml", "results/check/report.html"]),
}


@pytest.fixture(params=COMMANDS)
def passed_before(request, tmp_path, monkeypatch):
    """A command's arguments, and the verdicts that it left last time."""
    monkeypatch.chdir(tmp_path)
    Path("rig.toml").write_text(RIG)
    arguments, names = COMMANDS[request.param]
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("passed")
    return arguments, list(map(Path, names))


def test_old_verdicts_are_gone_when_the_run_starts(passed_before, monkeypatch):
    arguments, verdicts = passed_before
    seen = []

    def killed(*arguments, **keywords):
        seen.append([path for path in verdicts if path.exists()])
        raise KeyboardInterrupt

    monkeypatch.setattr(runner, "run", killed)
    monkeypatch.setattr(regression, "run", killed)
    assert CliRunner().invoke(app, arguments).exit_code
    assert seen == [[]]


@pytest.mark.parametrize("fault", ["setting", "lost file"])
def test_bad_input_leaves_no_old_verdict(passed_before, fault):
    arguments, verdicts = passed_before
    if fault == "lost file":
        Path("rig.toml").unlink()
    assert CliRunner().invoke(app, arguments + ["--set", "mass"] * (fault == "setting")).exit_code
    assert not [path for path in verdicts if path.exists() and path.read_bytes() == b"passed"]


def test_a_second_command_is_refused_and_leaves_the_firsts_files(passed_before):
    arguments, verdicts = passed_before
    with claim(verdicts[-1].parent), ThreadPoolExecutor(1) as other:
        done = other.submit(CliRunner().invoke, app, arguments).result()
    assert "another command is writing to" in str(done.exception)
    assert verdicts[-1].read_text() == "passed"


def test_a_claim_holds_against_another_process_and_ends_with_its_own(tmp_path):
    code = "import pathlib, axlefmu.files.claim as c\nwith c.claim(pathlib.Path('out')): input('held\\n')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) as first:
        first.stdout.readline()
        with pytest.raises(axlefmu.InputError, match="another command"), claim(tmp_path / "out"):
            pass
        first.kill()
    with claim(tmp_path / "out"), claim(tmp_path / "out/../out"):
        (tmp_path / "out/mine").touch()
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_a_folder_that_was_made_for_nothing_goes_again(tmp_path):
    with claim(tmp_path / "a/b"):
        pass
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("verify", "word"), [(True, "converged"), (False, "not checked")])
def test_the_verdict_says_what_was_checked_and_the_stored_key_stays(tmp_path, monkeypatch, verify, word):
    monkeypatch.chdir(tmp_path)
    Path("rig.toml").write_text(RIG + '[metrics.speed]\nsignal = "rear.left_speed"')
    done = CliRunner().invoke(app, ["run", "rig.toml", "--set", f"verify={verify}".lower()])
    summary = json.loads(Path("results/rig/summary.json").read_text())
    assert (summary["variants"]["default"]["trusted"], summary["details"]["default"]["verdict"]) == (
        True,
        word,
    )
    for text in (done.stdout, Path("results/rig/report.html").read_text("utf-8")):
        assert word in text
        assert "can be trusted" not in text
