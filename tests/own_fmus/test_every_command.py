"""Each way for a controller or an FMU to fail, under every command: status 1, no hang, and no old pass."""

import json
import shutil
from xml.etree.ElementTree import parse

import pytest
from own_fmus.probe import SCENARIO, write_probe
from sweep.rigs import command

IN_AN_FMU = ("exit", "leave", "crash", "abort", "hang", "nan", "error")
IN_A_CONTROLLER = {
    "exit": "ctypes.CDLL(None).exit(0)",
    "quit": "sys.exit(0)",
    "leave": "os.chdir('..'); os._exit(0)",
    "become": "os.execv(sys.executable, [sys.executable, '-Sc', ''])",
    "crash": "ctypes.string_at(0)",
    "terminate": "os.killpg(0, signal.SIGTERM)",
    "block": "queue.Queue().get()",
    "deaf": "signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals()); queue.Queue().get()",
    "nan": "return float('nan')",
    "error": "raise KeyboardInterrupt",
}
CONTROLLER = "import ctypes, os, queue, signal, sys\ndef control(time, fault):\n{}    return 1\n".format(
    "".join(
        f"    if time > 0.1 and fault == {way!r}:\n        {line}\n" for way, line in IN_A_CONTROLLER.items()
    )
)
WAYS = [*(("a", way) for way in IN_AN_FMU), *(("c", way) for way in IN_A_CONTROLLER)]
CASES = {
    "a": SCENARIO,
    "c": """format = 1
stop_time = 0.2
a.model = "OpenDifferential"
c = { python = "c.py:control", reads = "time", writes = "a.drive_torque", fault = "none" }
metrics.x = { signal = "a.case_speed" }
""",
}


def arguments(name, owner):
    key, signal = ("a.gain", "a.y") if owner == "a" else ("a.case_inertia", "a.case_speed")
    return {
        "run": ["run", "case.toml"],
        "check": ["check", "case.toml", "--junit", "junit.xml", "--update"],
        "sweep": ["sweep", "case.toml", "--vary", f"{key}=1", "--workers", "1"],
        "fit": ["fit", "scenario", "case.toml", "--free", f"{key}=0.01..3", "--match", f"{signal}=log.csv:y"],
    }[name]


def shows_a_pass(folder, name):
    if name == "check":
        return (folder / "junit.xml").exists() and parse(folder / "junit.xml").find(".//failure") is None
    if name == "run":
        return any(json.loads(path.read_text())["passed"] for path in folder.glob("results/*/summary.json"))
    if name == "sweep":
        return any(",ok," in path.read_text() for path in folder.glob("sweeps/*/sweep.csv"))
    return any(folder.glob("results/*-fit.html"))


@pytest.fixture(scope="module")
def passed_before(tmp_path_factory):
    folders = {}

    def folder_of(name, owner):
        if not (folder := folders.get((name, owner))):
            write_probe(folder := folders.setdefault((name, owner), tmp_path_factory.mktemp(name)))
            (folder / "c.py").write_text(CONTROLLER)
            (folder / "case.toml").write_text(CASES[owner])
            rows = (f"{i / 50},{2 if owner == 'a' else i / 50 / 3.4}\n" for i in range(1, 11))
            (folder / "log.csv").write_text("time,y\n0,0\n" + "".join(rows))
            done = command(folder, *arguments(name, owner))
            assert (done.returncode, shows_a_pass(folder, name)) == (0, True), done.stderr
        return folder

    return folder_of


@pytest.mark.parametrize(
    ("name", "owner", "way"),
    [
        pytest.param(name, *way, marks=[pytest.mark.long] * ((name, *way) != ("check", "c", "leave")))
        for name in ("run", "check", "sweep", "fit")
        for way in WAYS
    ],
)
def test_failure_is_never_a_pass(passed_before, tmp_path, name, owner, way):
    if name == "sweep":
        pytest.importorskip("distributed")
    folder = shutil.copytree(passed_before(name, owner), tmp_path / "work")
    limit = 1 if way in ("hang", "block", "deaf") else 60
    done = command(
        folder, *arguments(name, owner), "--set", f'{owner}.fault="{way}"', "--set", f"time_limit={limit}"
    )
    assert (done.returncode, shows_a_pass(folder, name)) == (1, False), done.stderr
    assert f"s: {owner}" in done.stderr
    assert "Traceback" not in done.stderr
