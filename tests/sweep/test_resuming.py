"""The journal serves another process, and no longer once a file that the user's code reads has changed."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from own_fmus.probe import write_probe
from sweep.rigs import INERTIA, SPIN, STOP_TIME, write_scenario

from axlefmu.scenarios.sweep import study
from axlefmu.scenarios.sweep.jobs import run_batch, software

KEYS = """
import enum
from axlefmu import Controller, load_scenario
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.sweep.jobs import job_for

Mode, SEEN = enum.Enum("Mode", "snow dry"), {"a", "b", "c"}

class Control:
    def __call__(self):
        return Mode.snow.name in {"snow", "ice", "slush"} | SEEN

control = {"c": Controller(Control, [], ["powertrain.pedal"])}
scenario = load_scenario("split-mu", control | {"select": "open"})
print(job_for(scenario.header, scenario.variants["open"], Flavour.native).key)
"""


@pytest.fixture(autouse=True)
def with_no_cluster(monkeypatch, tmp_path):
    def answers(ledger, workers, scheduler):
        for job in ledger.jobs():
            yield (
                job.key,
                run_batch(software(ledger.flavour), ledger.flavour, [job.payload], job.attachments)[0][0],
            )

    pytest.importorskip("distributed")
    monkeypatch.setattr(study, "_answers", answers)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # which would miss an edit within the second
    monkeypatch.chdir(tmp_path)


def test_keys_do_not_depend_on_the_process():
    first, second = (
        subprocess.check_output([sys.executable, "-c", KEYS], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second != b""


@pytest.mark.parametrize(
    "reading",
    [
        "int(open(files[0]).read()[-1])",
        "int(subprocess.check_output([sys.executable, '-Sc', f'print(open({files[0]!r}).read()[-1])']))",
        "int(open('other.py').read()[-1])",
        "sys.path.append(os.getcwd()) or __import__('other').torque",
    ],
)
def test_edit_of_a_file_that_a_controller_reads_is_seen(tmp_path, reading):
    keys = 'c = { python = "c.py:control", writes = "rear.drive_torque", files = ["named.py"] }\n'
    path = write_scenario(tmp_path, SPIN.replace("[rear]", f"{keys}[rear]"))
    Path("c.py").write_text(
        f"import functools, os, subprocess, sys\nread = functools.cache(lambda *files: {reading})\n"
        "def control(files): return read(*files)"
    )
    for torque, resumed in ((3, 0), (3, 1), (6, 0)):
        Path("other.py" if "other" in reading else "named.py").write_text(f"torque = {torque}")
        found = study.sweep(path, {"rear.case_inertia": [1]}, journal=tmp_path / "journal")
        assert found.rows["speed"] == [pytest.approx(torque * STOP_TIME / INERTIA)]
        assert found.resumed == resumed
        assert not any("changed" in warning for warning in found.load_warnings)


@pytest.mark.skipif(sys.platform != "linux", reason="the probe is built for Linux")
@pytest.mark.parametrize("named", ["maps/map.txt", "maps"])
def test_edit_of_a_file_that_an_fmus_text_names_is_seen(tmp_path, named):
    path = write_probe(tmp_path)
    Path("maps").mkdir()
    for content, resumed in (("1", 0), ("", 1), ("22", 0)):
        with Path("maps/map.txt").open("a") as file:
            file.write(content)
        assert (
            study.sweep(path, {"a.gain": [1]}, {"a.text": named}, journal=tmp_path / "j").resumed == resumed
        )


def test_edit_during_the_sweep_is_said(tmp_path):
    path = write_scenario(tmp_path, SPIN, '[c]\npython = "c.py:control"\nwrites = "rear.drive_torque"')
    Path("c.py").write_text("def control(): return len(open('gains.txt').read())")
    Path("gains.txt").write_text("1")
    found = study.sweep(
        path, {"rear.case_inertia": [1, 2]}, progress=lambda label, done: Path("gains.txt").write_text(label)
    )
    assert "gains.txt changed while the sweep was running" in found.load_warnings[-1]
