"""Whatever a user's FMU does, its variant fails, and nothing else does."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from own_fmus.probe import SCENARIO, run_probe, write_probe
from pythonfmu import FmuBuilder
from sweep.rigs import AXLEFMU, command

from axlefmu.files.errors import InputError
from axlefmu.scenarios.regression.check import check
from axlefmu.scenarios.runner import run
from axlefmu.scenarios.running import process

CAUSES = {
    "crash": "a crashed (Segmentation fault)",
    "exit": "a ended its process (exit status 0)",
    "hang": "a was still running when the time_limit of 1 s had passed",
    "error": "a: gave up at 0.1 s",
    "end_in_error": "a: gave up at 0.1 s",
    "discard": "a: it returned the status 2, and logged nothing",
}
BETWEEN_OTHERS = """before = { fmu = "probe.fmu", u = 1 }
after.model = "OpenDifferential"
[variants]
bad.a.fault = "FAULT"
good = {}
"""
DIVIDER = """from pythonfmu import Fmi2Causality, Fmi2Slave, Real
class Divider(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.register_variable(Real("y", causality=Fmi2Causality.output, getter=lambda: 1.0))
    def do_step(self, time, size):
        return time < 0.005 or 1 / 0
"""


@pytest.fixture
def path(tmp_path):
    return write_probe(tmp_path)


@pytest.mark.parametrize(
    ("fault", "version", "flavour"),
    [*((fault, 2, "native") for fault in CAUSES), ("end_in_error", 3, "native"), ("crash", 3, "python")],
)
def test_fault_fails_its_variant_by_name_and_time_and_keeps_the_rows(tmp_path, fault, version, flavour):
    path = write_probe(tmp_path, version)
    path.write_text(SCENARIO + BETWEEN_OTHERS.replace("FAULT", fault))
    limit = {"time_limit": 1, "select": "bad"} if fault == "hang" else {}
    result = run(path, limit, flavour=flavour)
    bad = result.variants["bad"]
    assert (result.passed, bad.verdict.word) == (False, "failed")
    assert str(bad.verdict) == f"the run stopped after 0.09 s: {CAUSES[fault]}"
    assert bad.trace["a.x"] == pytest.approx(np.arange(10) * 0.01)
    assert np.isnan(bad.metrics["x"])
    assert limit or result.variants["good"].verdict.word == "converged"


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_nan_is_laid_to_the_fmu_that_made_it_and_not_to_the_one_that_gets_it(tmp_path, flavour):
    path = write_probe(tmp_path, real='unit="N.m"')
    wired = {"a.fault": "nan", "rear.model": "OpenDifferential", "connections.rear.drive_torque": "a.y"}
    assert str(run_probe(path, wired, flavour=flavour).verdict) == "the run stopped after 0.09 s: a.y is nan"
    assert str(run_probe(path, wired | {"a.when": 0}, flavour=flavour).verdict).endswith("0 s: a.y is nan")


def test_nan_in_an_output_that_feeds_nothing_fails_too(path):
    assert str(run_probe(path, {"a.fault": "nan"}).verdict) == "the run stopped after 0.1 s: a.y is nan"


def test_exception_in_an_fmu_made_with_pythonfmu_is_named(tmp_path):
    (tmp_path / "divider.py").write_text(DIVIDER)
    built = FmuBuilder.build_FMU(tmp_path / "divider.py", tmp_path)
    (tmp_path / "case.toml").write_text(f'format = 1\nstop_time = 0.01\na.fmu = "{built.name}"')
    assert "division by zero" in str(run_probe(tmp_path / "case.toml").verdict)


def test_baseline_reads_no_unit_into_the_name_of_an_output(tmp_path):
    path = write_probe(tmp_path, real='unit="rpm"')
    settings = {"a.u": "600 rpm", "a.ports.n_rpm": "y", "verify": False}
    checks = [check([path], tmp_path / "baselines", settings, update=update) for update in (True, False)]
    assert [checked.failures() for (checked,) in checks] == [[], []]


def test_crash_at_the_start_or_at_the_very_end_fails_too(path):
    early = run_probe(path, {"a.fault": "crash", "a.when": 0})
    assert early.trace.time.tolist() == [0]
    assert "after 0 s: a crashed" in str(early.verdict)
    assert "after 0.2 s: a crashed" in str(run_probe(path, {"a.fault": "when_freed"}).verdict)


def test_fmu_that_ends_the_run_at_once_does_not_pass(path):
    verdict = run_probe(path, {"a.fault": "end", "a.when": 1e-6}).verdict
    assert (verdict.word, str(verdict)[-33:]) == ("failed", "a ended the run in its first step")


def test_fmu_that_refuses_to_start_is_bad_input(path):
    with pytest.raises(InputError, match="a: gave up at 0 s"):
        run(path, {"a.fault": "error", "a.when": 0})


def test_globals_reach_neither_the_next_variant_nor_another_component(path):
    variants = 'b = { fmu = "probe.fmu", u = 1, gain = 3 }\nvariants = { first.a.gain = 10, second = {} }'
    path.write_text(SCENARIO + variants)
    traces = [variant.trace for variant in run(path).variants.values()]
    assert [(t["a.y"][-1], t["b.y"][-1], t["a.steps"][-1]) for t in traces] == [(10, 3, 20), (1, 3, 20)]


def test_libraries_that_the_command_has_used_work_in_the_fork_and_do_not_hide_an_exit(path):
    ours = {"rear.model": "OpenDifferential", "rear.drive_torque": 1, "verify": False}
    alone = run_probe(path, ours | {"a.model": "HypoidDrive", "metrics.x": False}, flavour="python")
    beside = run_probe(path, ours | {"a.fault": "exit"}, flavour="python")
    assert str(beside.verdict).endswith(CAUSES["exit"])
    assert beside.trace["rear.case_speed"].tolist() == alone.trace["rear.case_speed"][:10].tolist()


def test_where_there_is_no_fork_a_new_python_does_the_same(path, monkeypatch):
    monkeypatch.setattr(process, "FORKS", False)
    assert run_probe(path, {"verify": False}).metrics["x"] == pytest.approx(0.2)
    crashed = run_probe(path, {"a.fault": "crash"})
    assert (len(crashed.trace.time), str(crashed.verdict)[-30:]) == (10, CAUSES["crash"])


def test_command_outlives_a_crash_at_the_start_and_writes_every_file(path):
    path.write_text(SCENARIO + 'variants = { bad.a = { fault = "exit", when = 0 }, good = {} }')
    done = command(path.parent, "run", "probe.toml", "--out", "out")
    assert done.returncode == 1
    assert "bad: the run stopped after 0 s: a ended its process" in done.stderr
    assert "Traceback" not in done.stderr
    variants = json.loads((path.parent / "out/summary.json").read_text())["variants"]
    assert [variants[name]["trusted"] for name in ("bad", "good")] == [False, True]
    assert (path.parent / "out/report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        (["run"], signal.SIGINT),
        (["run"], signal.SIGTERM),
        (["run"], signal.SIGKILL),
        (["sweep", "--vary", "a.gain=1,2", "--workers", "1"], signal.SIGINT),
    ],
)
def test_command_that_is_ended_during_a_hang_leaves_no_process_behind(path, arguments, ending):
    psutil = pytest.importorskip("psutil")
    pytest.importorskip("distributed")
    ids = path.parent / "ids"
    settings = ["probe.toml", "--set", "a.fault=hang", "--set", f"a.text={ids}"]
    with subprocess.Popen(
        [*AXLEFMU, *arguments, *settings],
        cwd=path.parent,
        env=os.environ | {"TMPDIR": str(path.parent)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as running:
        try:
            deadline = time.monotonic() + 120
            while not ids.exists() or ids.read_text().count("\n") < 2:
                assert running.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.02)
            hanging = [psutil.Process(int(each)) for each in ids.read_text().split()]
        finally:
            running.send_signal(ending)
        printed = running.communicate(timeout=60)[1]  # the pipe closes with the last process that has it
    assert running.returncode not in (0, None)
    assert b"Traceback" not in printed
    _, alive = psutil.wait_procs(hanging, timeout=0.2)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    if arguments == ["run"] and ending != signal.SIGKILL:
        assert not [*path.parent.glob("axlefmu-*"), *path.parent.rglob(".axlefmu.lock")]


def test_full_disk_under_the_output_gives_a_message():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*AXLEFMU, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: [Errno 28] No space left on device\n")


def test_run_of_our_own_fmus_keeps_the_time_limit_too():
    settings = {"select": "open", "stop_time": 4e4, "output_interval": 1, "time_limit": 0.1}
    variant = run("split-mu", settings).variants["open"]
    assert variant.verdict.word == "failed"
    assert "the time_limit of 0.1 s" in str(variant.verdict)
