"""A controller has a process apart, and nothing that it does there reaches another run, or the caller."""

import importlib
import os
import signal
import sys

import numpy as np
import pytest
from sweep.rigs import INERTIA, SPIN, STOP_TIME, write_scenario

from axlefmu import Controller, run
from axlefmu.fmu.native.compiler import compile_library
from axlefmu.scenarios.running import process

TORQUE = "rear.drive_torque"
KEYS = f"""[c]
python = "c.py:control"
writes = "{TORQUE}"
[variants]
first = {{}}
second = {{}}
"""
HELPER = "import itertools\nRUNS, torque = itertools.count(1), 1\n"


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "own_helper.py").write_text(HELPER)
    yield write_scenario(tmp_path, SPIN.replace("drive_torque = 60.0\n", ""), KEYS)
    sys.modules.pop("own_helper", None)


def torques(path, source, **settings):
    """Each variant's. `source` is run once for each run, and sets the torque."""
    (path.parent / "c.py").write_text(f"import os, sys\n{source}\ndef control(): return torque")
    result = run(path, settings)
    assert result.passed, result
    return [variant.trace[f"c.{TORQUE}"][-1] for variant in result.variants.values()]


@pytest.mark.parametrize(
    "source",
    [
        "import own_helper; torque = next(own_helper.RUNS)",
        "from own_package import helper; torque = next(helper.RUNS)",
        "torque = len(os.environ.get('RUNS', 'x')); os.environ['RUNS'] = 'xx'",
        "torque = os.path.exists('c.py'); os.chdir('..')",
        "sys.path.append('mine'); torque = sys.path.count('mine')",
        "import threading as t; torque = 1 + any(each.name == 'mine' for each in t.enumerate())\n"
        "t.Thread(target=t.Event().wait, name='mine').start()",
    ],
)
def test_each_run_starts_as_the_first_did(path, source):
    (path.parent / "own_package").mkdir()
    (path.parent / "own_package/helper.py").write_text(HELPER)
    assert torques(path, source) == [1, 1]
    assert (path.parent.samefile("."), "RUNS" in os.environ) == (True, False)


@pytest.mark.skipif(sys.platform != "linux", reason="the library is built for Linux")
def test_statics_of_a_library_in_c_start_afresh(path):
    source = '__attribute__((visibility("default"))) int count(void) { static int n; return ++n; }'
    library = compile_library({"all.c": source}, "count.so", "x86_64-linux-gnu.2.17")
    (path.parent / "count.so").write_bytes(library)
    assert torques(path, "import ctypes; torque = ctypes.CDLL('./count.so').count()") == [1, 1]


@pytest.mark.skipif(not process.FORKS, reason="a new Python imports the module anew")
def test_it_sees_what_the_caller_has_set_in_a_module_since_the_last_run(path):
    helper = importlib.import_module("own_helper")
    for helper.torque in (2, 3):
        source = "import own_helper; torque = own_helper.torque * next(own_helper.RUNS)"
        assert torques(path, source) == [helper.torque] * 2


def test_callers_seed_gives_each_run_the_same_noise(path):
    for seed in (1, 2):
        np.random.seed(seed)
        found = torques(path, "import numpy; torque = numpy.random.rand()")
        assert found == [np.random.RandomState(seed).rand()] * 2


@pytest.mark.parametrize("forks", {process.FORKS, False})
def test_process_serves_again_unless_it_has_ended_meanwhile(path, monkeypatch, forks):
    monkeypatch.setattr(process, "FORKS", forks)
    torques(path, source := "torque = os.getpid()", verify=False, select="first")  # with the first imports
    first, second = torques(path, source, verify=False)
    assert first == second != os.getpid()
    os.kill(int(first), signal.SIGTERM)
    assert torques(path, source, verify=False, select="first") != [first]


def test_what_it_prints_and_logs_arrives(path, capsys):
    source = "print('śnieg'); log = open('log.txt', 'a'); log.write('run '); torque = 1"
    torques(path, source, verify=False)
    assert (capsys.readouterr().out, (path.parent / "log.txt").read_text()) == ("śnieg\n" * 2, "run run ")


@pytest.mark.skipif(sys.platform != "linux", reason="it counts the open files")
def test_what_a_run_held_is_freed_before_the_next(path):
    source = "table = open('c.py'); torque = len(os.listdir('/proc/self/fd'))"
    torques(path, source)  # with the first imports
    assert len(set(torques(path, source))) == 1


def test_argument_may_be_any_object(path):
    control = Controller(lambda law: law(), [], [TORQUE], law=lambda: 6)
    speeds = run(path, {"c": control}).metrics["speed"].values()
    assert list(speeds) == pytest.approx([6 * STOP_TIME / INERTIA] * 2)
