"""Controllers in Python, on a free differential: J dω/dt = T, with J = 3 kg·m²."""

import math
import os
import signal
import threading
from contextlib import suppress
from enum import Enum
from pathlib import Path

import numpy as np
import pytest
from own_fmus.probe import write_probe
from sweep.rigs import INERTIA, SPIN, STOP_TIME, write_scenario

from axlefmu.files.errors import InputError
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.controller import Controller
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.runner import run
from axlefmu.scenarios.sweep.jobs import job_for

ROOT = Path(__file__).parents[2]
SPEED, TORQUE = "rear.case_speed", "rear.drive_torque"
IN_A_FILE = f'[c]\npython = "c.py:control"\nreads = "time"\nwrites = "{TORQUE}"\n'
LOADS = ["rear.left_load_torque", "rear.right_load_torque"]
CALLS = [0]


@pytest.fixture
def path(tmp_path):
    return write_scenario(tmp_path, SPIN.replace("drive_torque = 60.0\n", ""))


def controlled(path, *arguments, settings=None, flavour=None, **keys):
    controller = {"c": Controller(*arguments, **keys)}
    return run(path, controller | (settings or {}), flavour=flavour).variants["default"]


def from_file(path, source, **settings):
    path.write_text(path.read_text().removesuffix(IN_A_FILE) + IN_A_FILE)
    (path.parent / "c.py").write_text(source)
    return run(path, settings).variants["default"]


def test_traction_controller_of_the_examples_is_short_and_beats_the_uncontrolled_car():
    source = (ROOT / "examples/controller/traction.py").read_text()
    assert len(source.splitlines()) <= 15
    result = run(ROOT / "examples/controller/split-ice.toml")
    assert result.passed
    assert result.metrics["final_speed"]["controlled"] > 2 * result.metrics["final_speed"]["open"]


@pytest.mark.parametrize("flavour", ["native", "python"])
@pytest.mark.parametrize("sample_time", [0.001, 0.01, 0.025])
def test_sampled_proportional_control_meets_its_difference_equation(path, sample_time, flavour):
    def control(speed, wanted, gain):
        return gain * (wanted - speed)

    keys = {"wanted": "300 rpm", "gain": 6}
    variant = controlled(path, control, [SPEED], [TORQUE], sample_time, flavour=flavour, **keys)
    samples = round(STOP_TIME / sample_time)
    assert variant.metrics["speed"] == pytest.approx(10 * math.pi * (1 - (1 - 2 * sample_time) ** samples))
    assert variant.verdict.word == "converged"
    assert (variant.trace[f"c.{TORQUE}"][0], variant.trace.units[f"c.{TORQUE}"]) == (
        pytest.approx(60 * math.pi),
        "N.m",
    )


def test_it_reads_the_time_parameters_and_other_controllers(path):
    second = {"d": Controller(lambda torque: (torque / 4, torque / 4), [f"c.{TORQUE}"], LOADS)}
    reads = ["time", "rear.case_inertia"]
    variant = controlled(path, lambda t, inertia: 60 * inertia * (t >= 0.3), reads, [TORQUE], settings=second)
    assert variant.metrics["speed"] == pytest.approx(30 * 0.2 / INERTIA)


class Counting:
    calls = 0

    def __call__(self):
        self.calls += 1
        return self.calls


def count_in_a_global():
    CALLS[0] += 1
    return CALLS[0]


def count_in_a_closure(calls=0):
    def count():
        nonlocal calls
        return (calls := calls + 1)

    return count


@pytest.mark.parametrize("counter", [Counting, Counting(), count_in_a_global, count_in_a_closure()])
def test_no_run_inherits_the_state_of_another(path, counter):
    for _ in range(2):
        variant = controlled(path, counter, [], [TORQUE])
        assert variant.metrics["speed"] == pytest.approx(sum(range(51)) * 0.01 / INERTIA)
        assert variant.verdict.word == "converged"


def test_files_globals_start_afresh_in_each_run(path):
    source = "n = 0\ndef control(time):\n    global n\n    n += 1\n    return n\n"
    assert from_file(path, source).verdict.word == "converged"


def test_class_sees_a_global_that_has_changed_since_the_last_run(path):
    notebook = {"__name__": "__main__"}
    exec("class Push:\n    def __call__(self):\n        return torque", notebook)
    for notebook["torque"] in (6, 12):
        speed = controlled(path, notebook["Push"], [], [TORQUE]).metrics["speed"]
        assert speed == pytest.approx(notebook["torque"] * STOP_TIME / INERTIA)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 / 0", "c raised ZeroDivisionError in c.py, line 4: division by zero"),
        ("statistics.mean([])", "c raised StatisticsError in c.py, line 4"),
        ("sys.exit(0)", "c raised SystemExit in c.py, line 4: 0"),
        ("return float('nan')", f"c returned nan for {TORQUE}, which takes a finite number"),
        ("return", f"c returned None for {TORQUE}"),
        ("return '5'", "c returned '5' for"),
        ("return 1, 2", "c returned (1, 2), and not one value for each"),
        ("while True: pass", "c was still running in c.py, line 4 when the time_limit had passed"),
        ("queue.Queue().get()", "c was still running in c.py, line 4 when the time_limit had passed"),
        ("raise KeyboardInterrupt", "c raised KeyboardInterrupt in c.py, line 4"),
        ("os._exit(0)", "c ended its process (exit status 0)"),
        ("os.abort()", "c crashed"),
    ],
)
def test_fault_names_its_line_and_the_time_and_keeps_the_rows(path, line, message):
    source = "import os, queue, statistics, sys\n"
    source += f"def control(time):\n    if time >= 0.2:\n        {line}\n    return 3\n"
    variant = from_file(path, source, time_limit=0.7 if "time_limit" in message else 60)
    assert variant.verdict.word == "failed"
    assert str(variant.verdict).startswith(f"the run stopped after 0.2 s: {message}")
    assert variant.trace[SPEED] == pytest.approx(np.arange(21) * 0.01)


def test_ctrl_c_ends_the_run_even_if_the_controller_would_swallow_it(path):
    def control(time):
        with suppress(KeyboardInterrupt):
            os.kill(os.getppid(), signal.SIGINT)
            threading.Event().wait()

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            controlled(path, control, ["time"], [TORQUE])
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reads": ["rear.case_sped"]}, r"c\.reads: unknown source .* did you mean 'rear\.case_speed'"),
        ({"writes": [SPEED]}, r"c\.writes: rear\.case_speed is an output"),
        ({"writes": ["rear.case_inertia"]}, "is a parameter"),
        ({"writes": [TORQUE, TORQUE]}, "already"),
        ({"sample_time": 0.0025}, r"c\.sample_time = 0\.0025 s must be a multiple of step"),
        ({"sampel_time": 0.1}, "unexpected keyword argument 'sampel_time'"),
        ({"reads": []}, "missing a required argument: 'speed'"),
        ({"python": "os:system"}, r'"file\.py:name"'),
        ({"python": "absent.py:control"}, "no such file"),
        ({"python": lambda speed, lock=threading.Lock(): 0}, "cannot be copied"),  # noqa: B008
    ],
)
def test_mistake_is_bad_input_and_is_named(path, keys, message):
    with pytest.raises(InputError, match=message):
        controlled(path, **({"python": lambda speed: 0, "reads": [SPEED], "writes": [TORQUE]} | keys))


def test_loading_checks_a_file_and_runs_none_of_it(path):
    with pytest.raises(InputError, match=r"not valid Python.*line 2"):
        from_file(path, "x = 1\ndef control(time)\n")
    with pytest.raises(InputError, match="did you mean 'controls'"):
        from_file(path, "def controls(time): return 0")
    (path.parent / "c.py").write_text("raise SystemExit\ndef control(time): return 0")
    assert "c" in load_scenario(path).variants["default"].components
    assert "c" not in load_scenario(path, {"c.python": False}).variants["default"].components


def test_it_replaces_a_constant_and_says_so(path):
    variant = controlled(path, lambda: 6, [], [TORQUE], settings={TORQUE: 60})
    assert variant.metrics["speed"] == pytest.approx(1)
    assert variant.warnings == [f"c writes {TORQUE}, so the value that is given for it is not used"]


def test_it_drives_a_users_fmu_in_that_fmus_process(tmp_path):
    variant = controlled(write_probe(tmp_path), lambda x: 1 + x, ["a.x"], ["a.u"], 0.02)
    assert variant.metrics["x"] == pytest.approx(1.02**10 - 1)


def test_sweeps_journal_tells_one_controller_from_another(path):
    def key(torque):
        scenario = load_scenario(path, {"c": Controller(lambda: torque, [], [TORQUE])})
        return job_for(scenario.header, scenario.variants["default"], Flavour.native).key

    assert key(1) == key(1) != key(2)


@pytest.mark.parametrize(
    ("given", "meant", "is_said"),
    [
        *((name, name, False) for name in ("4H", "4 H", "4L", "2WD", "6MT", "1st", "3rd", "75W-90", "4x4")),
        ("0.3 g", 0.3 * 9.80665, True),
        ("0.3G", 0.3 * 9.80665, True),
        ("250 g", 0.25, True),
        ("75W", 75, True),
        ("4h", 14400, True),
        ("3000 1/min", 100 * math.pi, True),
        ("5 Hz", 5, False),
        ("2 kHz", 2000, False),
        ("300rpm", 10 * math.pi, False),
        ("1.8 t", 1800, False),
        ("12 V", 12, False),
        ("2 kN.m/(deg/s2)", 2000 * 180 / math.pi, False),
        (["36 km/h", "2H", 3], [10, "2H", 3], False),
    ],
)
def test_argument_arrives_as_it_was_meant_and_a_doubt_is_said(path, given, meant, is_said):
    meant = meant if isinstance(meant, str | list) else pytest.approx(meant)
    variant = controlled(path, lambda key: float(key == meant), [], [TORQUE], key=given)
    assert variant.trace[f"c.{TORQUE}"][0] == 1
    assert [warning.startswith("c.key: ") for warning in variant.warnings] == [True] * is_said


def test_parameter_annotated_as_text_gets_its_text(path):
    def control(oil: str, other: "str | None"):
        return float((oil, other) == ("75W", "5 m"))

    variant = controlled(path, control, [], [TORQUE], oil="75W", other="5 m")
    assert (variant.trace[f"c.{TORQUE}"][0], variant.warnings) == (1, [])


def test_enumeration_that_it_is_given_is_the_one_that_it_knows(path):
    mode = Enum("Mode", "snow dry")
    variant = controlled(path, lambda key: float(key is mode.snow), [], [TORQUE], key=mode.snow)
    assert variant.trace[f"c.{TORQUE}"][0] == 1
