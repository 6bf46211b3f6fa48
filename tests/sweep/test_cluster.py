"""Sweeps on real workers: local ones, and those of a scheduler that the tests start on loopback."""

import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from own_fmus.probe import write_probe
from sweep import rigs
from sweep.rigs import BRAKED, SPIN, VARIANTS, command, write_brake, write_scenario

from axlefmu.files.claim import claim
from axlefmu.files.errors import InputError
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.controller import Controller
from axlefmu.scenarios.sweep import jobs, study
from axlefmu.scenarios.sweep.cases import cases_of
from axlefmu.scenarios.sweep.loading import Loader
from axlefmu.scenarios.sweep.study import sweep

distributed = pytest.importorskip("distributed", reason=study.HOW_TO_GET_SWEEPS)
psutil = pytest.importorskip("psutil")

GRID = {"rear.drive_torque": "30:90:3", "rear.torsen.helix_angle": "30,40,85 deg"}
LONG = {"rear.drive_torque": "1:60:60"}
SLOW = {"stop_time": 30.0, "output_interval": 1.0}
"""Some tens of milliseconds a case, so that there is time to interrupt."""


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def separate_cluster(folder):
    """A scheduler and a worker of two threads, as programs of their own in an empty folder."""
    with ExitStack() as stack:
        file, processes = folder / "scheduler.json", []
        common = ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"]
        for program, *options in (
            ["dask_scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0"],
            ["dask_worker", "--nthreads", "2", "--no-nanny", "--dashboard-address", "127.0.0.1:0"],
        ):
            arguments = [sys.executable, "-m", f"distributed.cli.{program}", *common, *options]
            processes.append(
                stack.enter_context(subprocess.Popen(arguments, cwd=folder, stderr=subprocess.DEVNULL))
            )
            stack.callback(processes[-1].kill)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], processes[0]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with separate_cluster(tmp_path_factory.mktemp("cluster")) as (address, _):
        yield address


def speeds(result):
    return [row.answer.figures.get("speed") for row in result.rows]


def test_table_is_the_same_on_one_worker_on_two_and_through_a_scheduler(tmp_path, address):
    path = write_scenario(tmp_path, SPIN, VARIANTS)
    one, two = sweep(path, GRID, workers=1), sweep(path, GRID, workers=2)
    assert one.table() == two.table() == sweep(path, GRID, scheduler=address).table()
    assert [(row.case, row.variant) for row in one.rows] == [
        (n, v) for n in range(1, 10) for v in ("open", "torsen")
    ]
    for row in one.rows:
        if row.variant == "torsen" and row.case % 3 == 0:
            assert row.status == "failed"
            assert "helix_angle" in row.answer.error
        else:
            expected = row.values["rear.drive_torque"] * rigs.STOP_TIME / rigs.INERTIA
            assert (row.status, row.answer.figures["speed"]) == ("ok", pytest.approx(expected))


def test_users_fmu_and_recording_reach_a_worker_in_another_folder_once(tmp_path, address, monkeypatch):
    write_brake(tmp_path, more={"resources/ballast": os.urandom(300_000)})
    (tmp_path / "torque.csv").write_text(f"time,torque\n0,{rigs.TORQUE}\n1,{rigs.TORQUE}\n")
    write_scenario(tmp_path, SPIN, BRAKED)
    monkeypatch.chdir(tmp_path)
    sizes, submit = [], distributed.Client.submit

    def measured(client, function, *arguments, **options):
        sizes.append(len(distributed.protocol.pickle.dumps(arguments)))
        return submit(client, function, *arguments, **options)

    monkeypatch.setattr(distributed.Client, "submit", measured)
    recorded = {"rear.drive_torque": {"file": "torque.csv", "column": "torque"}}
    result = sweep("rig.toml", {"brake.damping": "1:8:8"}, recorded, scheduler=address)
    assert speeds(result) == pytest.approx([rigs.braked_speed(c) for c in range(1, 9)], rel=5e-3)
    assert 300_000 < sum(sizes) < 2 * 300_000


def test_fmu_that_exits_or_hangs_fails_its_own_rows_and_no_worker(tmp_path, address):
    faults = ["none", "exit", "crash", "hang", "nan", "none"]
    result = sweep(write_probe(tmp_path), {"a.fault": faults}, {"time_limit": 1}, scheduler=address)
    assert result.rows["status"] == ["ok", *["failed"] * 4, "ok"]
    causes = ["a ended its process", "a crashed", "a was still running", "a.y is nan"]
    assert all(cause in error for cause, error in zip(causes, result.rows["error"][1:], strict=False))


def test_case_that_kills_its_worker_fails_and_those_sent_with_it_live(tmp_path):
    def push(torque):
        if torque == 7:
            os.kill(os.getppid(), signal.SIGKILL)  # the worker, as the system does when memory runs out
        return torque

    settings = {"c": Controller(push, [], ["rear.drive_torque"], torque=0)}
    result = sweep(write_scenario(tmp_path, SPIN), {"c.torque": "1:12:12"}, settings, workers=2)
    found = speeds(result)
    assert found.pop(6) is None
    assert "worker died" in result.rows[6].answer.error
    assert found == pytest.approx([n * rigs.STOP_TIME / rigs.INERTIA for n in range(1, 13) if n != 7])


def test_order_of_the_cases_changes_no_digit():
    """Each worker keeps its FMUs' libraries, and what it has worked out about the wiring."""
    vary = {"vehicle.mass": "1.2,1.9 t", "rear.differential": "open,torsen", "driver.x": "0,1"}
    cases = cases_of(vary)
    loader = Loader("traction-control", {"stop_time": 0.5, "select": "open"}, cases)
    payloads = [jobs.job_for(*loader.load(case, "open"), Flavour.native).payload for case in cases]
    forward, backward = (
        jobs.run_batch(jobs.software(Flavour.native), Flavour.native, order, {})[0]
        for order in (payloads, payloads[::-1])
    )
    assert forward == backward[::-1]
    assert len({answer.figures["final_speed"] for answer in forward}) >= 4


def test_sweep_reads_an_unchanged_fmu_and_recording_once(tmp_path, address, monkeypatch):
    write_brake(tmp_path)
    (tmp_path / "torque.csv").write_text("time,torque\n0,60\n1,60\n")
    recorded = {"rear.drive_torque": {"file": str(tmp_path / "torque.csv"), "column": "torque"}}
    time.sleep(0.1)  # a file that may still be changing is not kept
    opened, path_open = Counter(), Path.open
    monkeypatch.setattr(Path, "open", lambda p, *a, **k: opened.update([p.name]) or path_open(p, *a, **k))
    sweep(write_scenario(tmp_path, SPIN, BRAKED), {"brake.damping": "1:4:4"}, recorded, scheduler=address)
    assert (opened["brake.fmu"], opened["torque.csv"]) == (1, 1)


def test_refused_sweep_leaves_no_old_verdict_and_a_busy_folder_is_left_alone(tmp_path):
    (old := tmp_path / "out/sweep.json").parent.mkdir()
    old.write_text('{"passed": true}')
    arguments = ["sweep", "split-mu", "--vary", "vehicle.mas=1,2", "--out", "out"]
    with claim(old.parent):
        assert "another command" in command(tmp_path, *arguments).stderr
    assert old.exists()
    assert command(tmp_path, *arguments).returncode == 2
    assert not old.exists()


def test_killed_worker_loses_no_case_and_the_cluster_listens_on_loopback_alone(tmp_path):
    me = psutil.Process()
    before, hosts = set(me.children()), set()

    def kill_a_worker(label, done):
        if done > 0.2 and not hosts:
            new = set(me.children()) - before
            listening = {
                p: [c.laddr.ip for c in p.net_connections() if c.status == "LISTEN"] for p in (me, *new)
            }
            hosts.update(ip for ips in listening.values() for ip in ips)
            next(process for process in new if listening[process]).kill()

    result = sweep(write_scenario(tmp_path, SPIN), LONG, SLOW, workers=2, progress=kill_a_worker)
    assert hosts == {"127.0.0.1"}
    assert speeds(result) == pytest.approx([torque * 30 / rigs.INERTIA for torque in range(1, 61)])


def test_command_killed_midway_resumes_with_no_case_lost_or_doubled(tmp_path, address):
    write_scenario(tmp_path, SPIN)
    arguments = ["sweep", "rig.toml", "--vary", "rear.drive_torque=1:60:60", "--scheduler", address]
    arguments += [f"--set={key}={value}" for key, value in SLOW.items()]
    journal = tmp_path / "sweeps/rig/sweep.journal"
    with subprocess.Popen([*rigs.AXLEFMU, *arguments], cwd=tmp_path, stderr=subprocess.DEVNULL) as first:
        try:
            until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 3)
        finally:
            first.kill()
    kept = journal.read_bytes().count(b"\n") - 1
    assert kept < 60
    second = command(tmp_path, *arguments)
    assert second.returncode == 0, second.stderr
    assert f"{kept} of 60 rows were taken from the journal" in second.stdout
    assert journal.read_bytes().count(b"\n") - 1 == 60
    rows = list(csv.DictReader((journal.parent / "sweep.csv").read_text().splitlines()))
    assert [int(row["case"]) for row in rows] == list(range(1, 61))
    assert [float(row["speed"]) for row in rows] == pytest.approx(
        [n * 30 / rigs.INERTIA for n in range(1, 61)]
    )


def test_ctrl_c_ends_the_command_and_its_workers_without_a_traceback(tmp_path):
    write_scenario(tmp_path, SPIN)
    arguments = ["sweep", "rig.toml", "--vary", "rear.drive_torque=1:60:5000", "--workers", "1"]
    journal = tmp_path / "sweeps/rig/sweep.journal"
    with psutil.Popen(
        [*rigs.AXLEFMU, *arguments],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        try:
            until(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 3)
        finally:
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        printed = process.communicate(timeout=120)[1]  # the pipe closes with the last worker
    assert "the same command goes on from here" in printed
    assert "Traceback" not in printed


def test_journal_serves_no_other_sweep(tmp_path, address):
    def sampled(seed, *texts):
        path, vary = write_scenario(tmp_path, *texts), {"rear.drive_torque": "10:90"}
        return sweep(path, vary, samples=3, seed=seed, scheduler=address, journal=tmp_path / "journal")

    first, again, reseeded = sampled(1, SPIN), sampled(1, SPIN), sampled(2, SPIN)
    edited = sampled(1, SPIN.replace("case_inertia = 1.0", "case_inertia = 4.0"))
    assert [each.resumed for each in (first, again, reseeded, edited)] == [0, 3, 0, 0]
    assert again.table() == first.table()
    assert speeds(edited) == pytest.approx([speed / 2 for speed in speeds(first)])


def test_file_that_changes_during_a_sweep_is_noticed(tmp_path, address):
    write_brake(tmp_path)

    def edit(label, done):
        write_brake(tmp_path, more={"resources/data": "new"})

    with pytest.raises(InputError, match="changed during the sweep"):
        sweep(
            write_scenario(tmp_path, SPIN, BRAKED), {"brake.damping": "1,2"}, scheduler=address, progress=edit
        )


def test_worker_with_other_sources_is_refused(tmp_path, address, monkeypatch):
    ours = jobs.software(Flavour.native)
    with pytest.raises(InputError, match="other numbers"):  # one that joins later is caught by its first task
        jobs.run_batch(ours | {"fmpy": "0.1"}, Flavour.native, [], {})
    monkeypatch.setitem(ours, "axlefmu's sources", "edited")
    with pytest.raises(InputError, match=r"other numbers .* axlefmu's sources \w+, not edited"):
        sweep(write_scenario(tmp_path, SPIN), LONG, scheduler=address)


def test_lost_scheduler_ends_the_sweep_and_keeps_the_journal(tmp_path):
    path, journal = write_scenario(tmp_path, SPIN), tmp_path / "journal"
    with (
        separate_cluster(tmp_path) as (address, scheduler),
        pytest.raises(InputError, match="scheduler was lost"),
    ):
        sweep(
            path,
            LONG,
            SLOW,
            scheduler=address,
            journal=journal,
            progress=lambda _, done: done and scheduler.kill(),
        )
    assert journal.read_bytes().count(b"\n") > 1


def test_scheduler_that_does_not_answer_is_bad_input(tmp_path):
    import dask

    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach"):
            sweep(write_scenario(tmp_path, SPIN), LONG, scheduler=f"127.0.0.1:{closed.getsockname()[1]}")


def test_users_text_stays_text_and_a_failed_case_exits_with_one(tmp_path, address):
    name = "=<script>$\\\\x$"
    write_scenario(tmp_path, SPIN, f'status = {{ signal = "rear.case_speed" }}\n[variants."{name}"]\n')
    vary = "rear.differential=open,=<b>$\\y$"
    done = command(tmp_path, "sweep", "rig.toml", "--vary", vary, "--scheduler", address, "--out", "out")
    assert done.returncode == 1, done.stderr
    header, *rows = csv.reader((tmp_path / "out/sweep.csv").read_text().splitlines())
    assert header[:5] == ["case", "variant", "rear.differential", "speed", "metrics.status"]
    assert [row[-2] for row in rows] == ["ok", "failed"]
    assert not any(cell.startswith("=") for row in rows for cell in row)
    page = (tmp_path / "out/report.html").read_text()
    assert "&lt;script&gt;" in page
    assert "=<script>" not in page
    assert "=<b>" not in page
    assert (tmp_path / "out/plot.png").read_bytes().startswith(b"\x89PNG")


def test_mistyped_key_exits_with_two_and_writes_nothing(tmp_path):
    done = command(tmp_path, "sweep", "split-mu", "--vary", "vehicle.mas=1:2:1000 t")
    assert done.returncode == 2
    assert "did you mean 'vehicle.mass'" in done.stderr
    assert not list(tmp_path.iterdir())


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install 'axlefmu\[sweep\]'"):
        sweep("split-mu", {"vehicle.mass": "1,2 t"})
