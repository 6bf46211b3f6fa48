import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from axlefmu.scenarios.regression.check import check

EXAMPLES = Path(__file__).parents[2] / "examples"
SENSOR = """
from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real

class Sensor(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.reading, self.breaks_at = 100.0, 9.0
        self.register_variable(Real("reading", causality=Fmi2Causality.output))
        self.register_variable(
            Real("breaks_at", causality=Fmi2Causality.parameter, variability=Fmi2Variability.tunable)
        )

    def do_step(self, time, step):
        self.reading = float("nan") if time + step > self.breaks_at else 100.0
        return True
"""


def cases(path="junit.xml"):
    """Each case's failure or error, by name."""
    root = ElementTree.parse(path).getroot()
    found = {case.get("name"): "".join(each.text for each in case) for case in root.iter("testcase")}
    assert int(root.get("tests")) == len(found)
    assert int(root.get("failures")) + int(root.get("errors")) == sum(map(bool, found.values()))
    return found


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_either_flavour_passes_unchanged_and_fails_on_two_degrees_of_helix(rig, command, flavour):
    arguments = ["--flavour", flavour, "--junit", "junit.xml"]
    assert command(*arguments).returncode == 0
    assert cases() == {"light": "", "heavy": ""}
    moved = command(*arguments, "--set", "variants.heavy.rear.helix_angle=47 deg")
    assert moved.returncode == 1
    assert not cases()["light"]
    for text in (moved.stderr, cases()["heavy"], Path("results/check/report.html").read_text("utf-8")):
        assert "rear.bias_ratio leaves its tolerance band at 0 s" in text


def test_bad_input_in_one_scenario_ends_with_2_after_the_others(rig, command):
    Path("bad.toml").write_text("format = 1\nstop_time = -1")
    done = command("bad.toml", "rig.toml", "--junit", "junit.xml")
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    assert "stop_time" in cases()["scenario"]
    assert cases()["light"] == ""


@pytest.mark.parametrize(("feeds_ours", "time"), [(False, "0.5 s"), (True, "0.499 s")])
def test_nan_in_a_result_fails_by_name_and_time_and_is_never_stored(rig, command, files, feeds_ours, time):
    Path("sensor.py").write_text(SENSOR)
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", "sensor.py"], check=True)
    text = (
        rig.read_text() + '[sensor]\nfmu = "Sensor.fmu"\nports.reading = { name = "reading", unit = "N.m" }\n'
    )
    if feeds_ours:
        text = (
            text.replace("drive_torque = 100.0", "") + '[connections]\n"rear.drive_torque" = "sensor.reading"'
        )
    rig.write_text(text)
    stored = command("--update")
    assert stored.returncode == 0, stored.stderr
    before = files("baselines/rig")
    for mode in ([], ["--update"]):
        done = command(*mode, "--set", "sensor.breaks_at=0.4995")
        assert done.returncode == 1
        assert f"stopped after {time}: sensor.reading is nan" in done.stderr, done.stderr
    assert files("baselines/rig") == before


def test_hostile_names_stay_text_and_inside_the_folder(rig, command, tmp_path):
    names = ["../../up", "=1+1", "<b>\"x\" & 'y'</b>", "$\\frac$ [red]", "CON", "con", "bell\x07", "manifest"]
    variants = "\n".join(f"{json.dumps(name)}.rear.left_inertia = 1.0" for name in names)
    (scenario := Path("=<i>&'.toml" if sys.platform != "win32" else "=&'.toml")).write_text(
        rig.read_text().replace("[variants]", f"[variants]\n{variants}")
    )
    before = set(tmp_path.rglob("*"))
    (checked,) = check([scenario], "a/b", update=True)
    made = {path for path in set(tmp_path.rglob("*")) - before if path.is_file()}
    assert {path.parent for path in made} == {tmp_path / checked.folder}
    assert len({path.name.lower() for path in made}) == len(names) + 3
    done = command("--baseline", "a/b", "--junit", "junit.xml", "--set", "tolerances.*.time=0")
    assert done.returncode == 0, done.stderr
    assert cases().keys() == {"light", "heavy", *(name.replace("\x07", "\ufffd") for name in names)}


def test_the_example_fails_without_baselines_and_passes_with_them(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES / "ci", tmp_path / "ci"))
    pytest_command = [sys.executable, "-m", "pytest", "-q"]
    assert "there is no baseline" in subprocess.run(pytest_command, capture_output=True, text=True).stdout
    check(["launch.toml"], update=True)
    assert "1 passed" in subprocess.run(pytest_command, capture_output=True, text=True).stdout
