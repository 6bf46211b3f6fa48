"""A vehicle FMU that shares no code with ours. pythonfmu's FMUs run in a process of their own here."""

import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from axlefmu.files.errors import InputError
from axlefmu.fmu.cache import cached
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.runner import run

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_fmu"


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("own") / "car")
    assert python(folder, "-m", "pythonfmu", "build", "-f", "small_car.py").returncode == 0
    return folder


def command(folder, *arguments):
    done = python(
        folder, "-c", "from axlefmu.cli.main import main; main()", "run", "small-car.toml", *arguments
    )
    return done, json.loads((folder / "results/small-car/summary.json").read_text())


def test_runs_split_mu_against_axle_with_other_names_units_and_signs(folder):
    done, summary = command(folder)
    assert done.returncode == 0, done.stderr
    assert "does not get road.patch1.surface" in done.stderr
    for variant, bias in (("open", 1), ("torsen", 2.684), ("quaife", 2.644)):
        table = np.genfromtxt(
            folder / f"results/small-car/{variant}.csv", delimiter=",", names=True, deletechars=""
        )
        assert table["vehicle.Fx_RL"][-1] + table["vehicle.Fx_RR"][-1] == pytest.approx(
            360 * (1 + bias), rel=0.05
        )
        assert table["vehicle.rear_left.speed"][-1] == pytest.approx(table["rear.left_speed"][-1], rel=1e-3)
        assert table["vehicle.work_with_rear_left"][-1] == pytest.approx(
            table["rear.left_work"][-1], rel=0.01
        )
        assert summary["variants"][variant]["trusted"]


def test_guard_sees_the_energy_made_at_a_port_that_reports_no_work(folder):
    done, summary = command(folder, "--step", "0.05", "--variant", "open", "--set", "verify=false")
    assert done.returncode == 1
    (doubt,) = summary["details"]["open"]["doubts"]
    assert doubt.startswith("the coupling made")
    assert "J at rear.left -> vehicle" in doubt
    assert "-> vehicle" in done.stderr


def test_many_runs_and_a_rebuilt_fmu_in_one_process(folder, tmp_path):
    heavy = shutil.copytree(folder, tmp_path / "heavy")
    script = heavy / "small_car.py"
    script.write_text(script.read_text().replace("1500.0, 3600.0", "3000.0, 3600.0"))
    assert python(heavy, "-m", "pythonfmu", "build", "-f", "small_car.py").returncode == 0
    program = f"""
import gc
from axlefmu.scenarios.runner import run
for folder in [{str(folder)!r}, {str(heavy)!r}] * 15:
    settings = {{"select": "open", "stop_time": 0.6, "verify": False}}
    print(run(folder + "/small-car.toml", settings).variants["open"].metrics["final_speed"])
    gc.collect()
"""
    done = python(tmp_path, "-c", program)
    assert done.returncode == 0, done.stderr
    speeds = [float(line) for line in done.stdout.split()]
    assert speeds == speeds[:2] * 15
    assert speeds[1] == pytest.approx(speeds[0] / 2, rel=0.05)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"rear_left.drive_torque" =', "# ", "the input vehicle.M_RL is not connected"),
        ('"rear_left.speed" =', "# ", "the input rear.left_wheel_speed is not connected"),
        ("yaw = 0", "", "the input driver.yaw is not connected"),
        ('"n_RL", unit = "rpm"', '"n_RL", unit = "km/h"', "unit mismatch: vehicle.rear_left.speed is in m/s"),
        ('"n_RL", unit = "rpm"', '"n_RL"', "vehicle.rear_left.speed has no unit"),
        ('name = "n_RL"', 'name = "nRL"', "did you mean 'n_RL'"),
        ("sign = -1", "sign = 2", "sign: it must be 1 or -1"),
        ("mu_RL =", "mu_FL =", "unknown key 'vehicle.mu_FL'"),
        ("SmallCar.fmu", "small_car.py", "cannot be read as an FMU"),
        ("SmallCar.fmu", "missing.fmu", "no such file"),
    ],
)
def test_wiring_mistake_is_named_before_the_run(folder, old, new, message):
    (folder / "wrong.toml").write_text((EXAMPLE / "small-car.toml").read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_scenario(folder / "wrong.toml")


def test_fmu_with_no_binary_for_this_platform_is_named(folder, tmp_path):
    with (
        zipfile.ZipFile(folder / "SmallCar.fmu") as source,
        zipfile.ZipFile(tmp_path / "SmallCar.fmu", "w") as copy,
    ):
        copy.writestr("modelDescription.xml", source.read("modelDescription.xml"))
        copy.writestr("binaries/win32/SmallCar.dll", b"")
    with pytest.raises(InputError, match=r"no binary for this platform.*it has: win32"):
        load_scenario(shutil.copy(EXAMPLE / "small-car.toml", tmp_path))


@pytest.mark.parametrize("reports_work", [True, False])
def test_fmu_with_our_names_needs_no_mapping(reports_work):
    settings = {"select": "torsen", "stop_time": 1.0}
    theirs = {"hypoid.fmu": cached("HypoidDrive", "native").archive, "hypoid.ambient_temperature": "20 degC"}
    if not reports_work:
        theirs |= {"hypoid.ports.a": "drive_work", "hypoid.ports.b": "ring_work"}
    replaced, usual = (run("split-mu", settings | extra).variants["torsen"] for extra in (theirs, {}))
    assert replaced.verdict.trusted
    np.testing.assert_allclose(replaced.trace["vehicle.speed"], usual.trace["vehicle.speed"], atol=1e-9)
    work = replaced.trace["hypoid.ring_work" if reports_work else "hypoid.work_with_rear_drive"]
    assert work[-1] == pytest.approx(usual.trace["hypoid.ring_work"][-1], rel=0.005)


def test_added_fmu_joins_the_loop_and_its_declared_unit_cannot_be_contradicted():
    added = {"select": "open", "stop_time": 1.0, "motor.fmu": cached("ElectricMotor", "native").archive}
    with pytest.raises(InputError, match=r"motor\.pedal is not connected.*holds for motor\.output_speed$"):
        load_scenario("split-mu", added)
    added |= {"motor.pedal": 0, "connections.motor.output_speed": "rear.case_speed"}
    trace = run("split-mu", added).variants["open"].trace
    assert trace["motor.motor_speed"][-1] == pytest.approx(2.5 * trace["rear.case_speed"][-1], rel=0.01)
    with pytest.raises(InputError, match="unit mismatch: the FMU gives motor_speed in rad/s, not rpm"):
        load_scenario("split-mu", added | {"motor.ports.n": {"name": "motor_speed", "unit": "rpm"}})
