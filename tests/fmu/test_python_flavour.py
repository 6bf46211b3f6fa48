"""pythonfmu's traps. Each test has a process of its own, which must also end without a crash."""

import ast
import shutil
import subprocess
import sys

import pytest
from support import require_host

from axlefmu.fmu.cache import cached

FAULTS = """
from support import Fmu, FmuError
path = list(sys.path)
for i in range(300):
    with Fmu(("Torsen", "Quaife")[i % 2], {"drive_torque": 49}, "python") as fmu:
        for call in [("doStep", 0.0, -1.0), ("getReal", [7]), ("setInteger", [7], [1]), ("doStep", 0.0, 1.0)]:
            try:
                fmu.call(*call)
            except FmuError:
                pass
        fmu.call("reset")
        fmu.initialise({"drive_torque": 49})
        fmu.step(0.01)
        assert abs(fmu["case_speed"] - 0.2) < 1e-12
assert sys.path == path
never_freed = Fmu("Torsen", None, "python")
print("alive")
"""

INTERRUPTS = """
import gc, signal
from support import Fmu

def interrupt(number, frame):
    if frame.f_code.co_filename.endswith("slave.py"):
        signal.setitimer(signal.ITIMER_REAL, 0)
        raise KeyboardInterrupt

signal.signal(signal.SIGALRM, interrupt)
for _ in range(200):
    with Fmu("Torsen", None, "python") as fmu:
        signal.setitimer(signal.ITIMER_REAL, 1e-4, 1e-4)
        try:
            while True:
                fmu.set({"drive_torque": fmu["case_speed"]})
                fmu.step(1e-3)
        except Exception as error:
            assert "KeyboardInterrupt" in str(error), error
gc.collect()
print(sum(type(thing).__name__ == "Simulation" for thing in gc.get_objects()))
"""

ALONE = """
from fmpy import simulate_fmu
speeds = [simulate_fmu(path, start_values={"drive_torque": 49})["case_speed"][-1] for path in sys.argv[1:]]
assert not {"axlefmu", "pythonfmu"} & sys.modules.keys()
print([round(float(speed), 9) for speed in speeds])
"""

BUILD = "from axlefmu.fmu.build import *; build(['Torsen'], Path(sys.argv[1]), ['python'])"


def test_host_survives_hundreds_of_instances_and_faults_with_its_path_unchanged(run_python):
    assert run_python(FAULTS) == "alive\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
def test_ctrl_c_inside_the_fmu_is_an_error_and_freed_instances_let_their_values_go(run_python):
    assert int(run_python(INTERRUPTS)) <= 1


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_fmus_of_two_builds_keep_their_own_modules_in_one_host(run_python, copied_package, tmp_path):
    run_python(BUILD, tmp_path / "old")
    edit(
        copied_package / "fmu" / "python" / "slave.py",
        "stored[entry.index] = value",
        "stored[entry.index] = 2 * value",
    )
    run_python(BUILD, tmp_path / "new", cwd=copied_package.parent)
    old, new = (tmp_path / build / "python" / "Torsen.fmu" for build in ("old", "new"))
    assert ast.literal_eval(run_python(ALONE, old, new, old)) == [20, 40, 20]


def test_bug_in_a_model_fails_the_step_and_spares_the_host(run_python, copied_package):
    bug = "if not step.first:\n        raise LookupError('100%s #')\n    "
    signature = "step: Step) -> tuple[_State, Outputs]:\n    "
    edit(copied_package / "models" / "differentials" / "standalone.py", signature, signature + bug)
    code = """
from support import *
with Fmu("Torsen", None, "python") as fmu, pytest.raises(FmuError) as caught:
    fmu.step(0.01)
print(caught.value)
"""
    assert run_python(code, cwd=copied_package.parent) == "Torsen was stopped by LookupError('100%s #')\n"


LEFT_LOADED = """
import ctypes, sys
library, guid, resources = sys.argv[1:]
ignore = ctypes.CFUNCTYPE(None)(lambda: None)
callbacks = (ctypes.c_void_p * 5)(ctypes.cast(ignore, ctypes.c_void_p))
assert ctypes.CDLL(library).fmi2Instantiate(b"rear", 1, guid.encode(), resources.encode(), callbacks, 0, 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the fault is in the Linux library")
def test_library_that_stays_loaded_touches_no_freed_memory_when_the_process_ends():
    valgrind = require_host(shutil.which("valgrind"), "needs valgrind")
    built = cached("Torsen", "python")
    arguments = built.folder / "binaries/linux64/Torsen.so", built.guid, (built.folder / "resources").as_uri()
    command = [valgrind, "-q", "--undef-value-errors=no", sys.executable, "-S", "-c", LEFT_LOADED, *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "finalizePythonInterpreter" not in done.stderr
