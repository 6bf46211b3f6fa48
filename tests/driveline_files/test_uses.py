"""A driveline file works wherever a model does."""

import base64
import pickle
import random
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import fmpy
import numpy as np
import pytest
from typer.testing import CliRunner

import axlefmu
from axlefmu import InputError
from axlefmu.cli.main import app
from axlefmu.fmu._diagram import arranged, diagram_svg
from axlefmu.fmu.platforms import this_platform
from axlefmu.scenarios._report.planes import bias_charts
from axlefmu.scenarios.judging.guard import softened

HERE = [this_platform()]
EXAMPLES = Path(__file__).parents[2] / "examples" / "drivelines"
CAR = """format = 1
layout = "driveline"
stop_time = 1
verify = false
driveline.model = "axle.toml"
driver.pedal_schedule = { time = [0.0, 0.3], value = [0.0, 0.6] }
vehicle.road.patch1 = { surface = "ice", x_end = 1000.0, y_right = 0.0 }
metrics.speed = { signal = "vehicle.speed" }
"""


@pytest.fixture
def car(folder):
    (path := folder / "car.toml").write_text(CAR)
    return path


def only(result):
    (variant,) = result.variants.values()
    return variant


def test_file_of_an_axle_drives_a_car_as_the_axle_does(car, monkeypatch):
    keys = {"differential": "torsen", "torsen.helix_angle": "40 deg", "hypoid.ratio": 4.1}
    (released := car.with_name("released.toml")).write_text(
        CAR.replace('"driveline"', '"rear-axle"').replace('driveline.model = "axle.toml"', "")
    )
    monkeypatch.chdir(car.parent.parent)
    ours = only(axlefmu.run(car))
    theirs = only(axlefmu.run(released, {f"rear.{key}": value for key, value in keys.items()}))
    assert ours.trace["driveline.rear_right.torque"] == pytest.approx(
        theirs.trace["rear.right_torque"], abs=1e-3
    )
    assert ours.energy.error < 0.01
    assert not ours.warnings


def test_scenario_overrides_the_file_and_a_connection_its_constant(car):
    axle = car.with_name("axle.toml")
    axle.write_text(
        axle.read_text().replace('["propeller"]', '["propeller"], torque = 50') + "clutch_torque = 7"
    )
    (system,) = axlefmu.load_scenario(car, {"driveline.hypoid.ratio": 3}).variants.values()
    values = system.components["driveline"].values
    assert (values["hypoid.ratio"], values["rear.clutch_torque"]) == (3, 7)
    assert "engine.torque" not in values
    assert "driveline.engine.torque" in {str(each.target) for each in system.connections}


def test_wheel_that_the_layout_does_not_know_is_named(car):
    axle = car.with_name("axle.toml")
    axle.write_text(axle.read_text().replace("rear_left", "left"))
    (system,) = axlefmu.load_scenario(car).variants.values()
    assert any("driveline.left.speed is not connected" in text for text in system.warnings)


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_fmu_needs_no_file_and_says_how_to_make_it_again(folder, monkeypatch, flavour):
    axle = folder / "axle.toml"
    axle.write_text('description = "Van <b>\\"7\\" */ 100%"\n' + axle.read_text())
    settings = {"hypoid.loss_model": "constant", "hypoid.constant_efficiency": 1, "engine.torque": 100}
    (fmu,) = axlefmu.build(axle, "out", [flavour], HERE, name="Van", settings=settings)
    axle.unlink()
    end = fmpy.simulate_fmu(fmu, stop_time=1, output_interval=1e-3, validate=False)[-1]
    assert end["rear_left.torque"] + end["rear_right.torque"] == pytest.approx(410, rel=0.01)
    with zipfile.ZipFile(fmu) as archive:
        archive.extractall("unpacked")
    monkeypatch.chdir("unpacked")
    page = Path("documentation/index.html").read_text()
    assert "<svg" in page
    assert "<b>" not in page
    command = re.search("axlefmu (build .*)", Path("documentation/rebuilding.txt").read_text())[1]
    again = CliRunner().invoke(app, [*shlex.split(command), "--platform", HERE[0]], catch_exceptions=False)
    with zipfile.ZipFile(again.stdout.strip().splitlines()[-1]) as archive:
        assert archive.read("modelDescription.xml") == Path("modelDescription.xml").read_bytes()
    assert fmpy.read_model_description(folder / fmu).description.startswith("Van <b>")


def test_both_flavours_run_it_alike(car):
    native, python = (only(axlefmu.run(car, {"stop_time": 0.2}, flavour=f)) for f in ("native", "python"))
    assert native.trace.rows == pytest.approx(python.trace.rows, rel=1e-6, abs=1e-6)


def test_container_of_two_drivelines_gives_the_runners_numbers(folder):
    Path("rig.toml").write_text(
        'format = 1\nstop_time = 0.2\nverify = false\nchain.model = "chain.toml"\n'
        'axle = { model = "axle.toml", engine.torque = 100 }'
    )
    (fmu,) = axlefmu.export("rig.toml", out="rig.fmu", platforms=HERE).paths
    torque = fmpy.simulate_fmu(fmu, output_interval=0.01, validate=False)["axle.rear_left.torque"]
    assert torque == pytest.approx(only(axlefmu.run("rig.toml")).trace["axle.rear_left.torque"])
    assert torque[-1] > 100


def test_part_of_an_ssp_starts_with_the_files_values(folder):
    Path("rig.toml").write_text('format = 1\nstop_time = 0.2\nchain.model = "chain.toml"')
    (ssp,) = axlefmu.export("rig.toml", out="rig.ssp", platforms=HERE).paths
    with zipfile.ZipFile(ssp) as archive:
        fmu = archive.extract(next(name for name in archive.namelist() if name.endswith(".fmu")))
    starts = {v.name: v.start for v in fmpy.read_model_description(fmu, validate=False).modelVariables}
    assert float(starts["soft.stiffness"]) == 800


def test_job_runs_where_the_file_is_not(car):
    from axlefmu.scenarios.sweep.jobs import job_for, run_batch, software

    loaded = axlefmu.load_scenario(car)
    job, expected = job_for(loaded.header, only(loaded), "native"), only(axlefmu.run(loaded)).metrics["speed"]
    car.with_name("axle.toml").unlink()
    task = pickle.dumps((run_batch, (software("native"), "native", [job.payload], job.attachments)))
    code = "import pickle, sys; f, a = pickle.load(sys.stdin.buffer); print(f(*a)[0][0].figures['speed'])"
    worker = subprocess.run([sys.executable, "-c", code], input=task, capture_output=True, check=True)
    assert float(worker.stdout) == expected


def test_fit_writes_a_values_file_that_works_anywhere(folder):
    Path("swing.toml").write_text(
        'format = 1\nengine = { part = "drive", shafts = "a", torque = 10, inertia = 1 }\n'
        'spring = { part = "shaft", shafts = "a", stiffness = 90, damping = 0 }'
    )
    Path("rig.toml").write_text('format = 1\nstop_time = 0.5\nstep = 1e-4\nrig.model = "swing.toml"')
    rows = "".join(f"{t},{np.sin(10 * t)}\n" for t in np.linspace(0, 0.5, 51))
    Path("log.csv").write_text(f"time [s],speed [rad/s]\n{rows}")
    found = axlefmu.fit(
        "scenario", "rig.toml", free=["rig.spring.stiffness"], match={"rig.engine.speed": "log.csv:speed"}
    )
    found.write("fitted/spring.toml")
    shutil.move("fitted/spring.toml", "moved.toml")
    system = only(axlefmu.load_scenario("rig.toml", {"rig.values_file": "moved.toml"}))
    assert system.components["rig"].values["spring.stiffness"] == pytest.approx(100, rel=0.005)
    assert list(axlefmu.read_values("moved.toml").values) == ["spring.stiffness"]
    with pytest.raises(InputError, match=r"driveline swing\.toml, which do not fit Axle"):
        axlefmu.build("Axle", name="Van", values="moved.toml")
    with pytest.raises(InputError, match=r"unknown key 'spring\.stiffness'"):
        axlefmu.build("axle.toml", name="Van", values="moved.toml")


def test_values_file_of_a_catalogue_model_goes_to_the_part_that_it_fits(car):
    Path("gears.toml").write_text('format = 1\nmodel = "HypoidDrive"\n[values]\nratio = 3.2')
    system = only(axlefmu.load_scenario(car, {"driveline.values_file": "gears.toml"}))
    assert system.components["driveline"].values["hypoid.ratio"] == 3.2


def test_report_draws_every_part_and_shaft(car):
    page = axlefmu.run(car, {"stop_time": 0.1}).write_report().read_text()
    drawing = ElementTree.fromstring(base64.b64decode(re.search(r'svg\+xml;base64,([^"]*)', page)[1]))
    assert {"engine", "final_drive", "propeller", "rear_left", "b"} <= set(drawing.itertext())
    assert ">driveline.rear<" in page
    assert ">driveline.hypoid<" not in page


def test_run_whose_wheel_rang_is_not_trusted(car):
    variant = only(axlefmu.run(car, {"step": 0.02, "output_interval": 0.02}))
    assert softened(only(axlefmu.load_scenario(car)), variant.trace) == ("driveline",)
    assert not variant.verdict.trusted


@pytest.mark.parametrize("seed", range(20))
def test_no_boxes_overlap_and_no_line_skips_a_column(seed):
    chance, shafts = random.Random(seed), [f"<{i}>" for i in range(10)]
    parts = [(f"p{i}", "gear", chance.sample(shafts, chance.randint(1, 3))) for i in range(14)]
    places = arranged(parts)
    assert all(
        a[0] != b[0] or abs(a[1] - b[1]) >= 1 - 1e-9 for a, b in combinations(places.parts.values(), 2)
    )
    assert {abs(places.parts[name][0] - places.shafts[s][0]) for name, _, own in parts for s in own} == {0.5}
    assert set(places.shafts) <= set(ElementTree.fromstring(diagram_svg(parts)).itertext())


@pytest.mark.parametrize(
    "path",
    [path for path in EXAMPLES.glob("*.toml") if "stop_time" in path.read_text()],
    ids=lambda p: p.stem,
)
def test_example_meets_its_expectations(path):
    result = axlefmu.run(path)
    assert result.passed
    assert result.outcomes
    assert not [text for variant in result.variants.values() for text in variant.warnings]


@pytest.mark.parametrize("shafts", [["a", "b"], ["b", "case"]])
def test_chart_of_a_differentials_torques_counts_the_dog_across_it(car, shafts):
    axle = Path("axle.toml")
    axle.write_text(f'{axle.read_text()}\n[lock]\npart = "dog"\nshafts = {shafts}\nengage = true\n')
    ice = {"surface": "ice", "x_end": 500, "y_right": 0}
    result = axlefmu.run(car, {"stop_time": 1, "verify": False, "vehicle.road.patch1": ice})
    (chart,) = bias_charts(result)
    wheels = [only(result).trace[f"driveline.rear_{side}.torque"][-1] for side in ("right", "left")]
    assert [chart.lines[-1].x[-1], chart.lines[-1].y[-1]] == pytest.approx(wheels, abs=2)
    assert wheels[0] > 3 * wheels[1]
