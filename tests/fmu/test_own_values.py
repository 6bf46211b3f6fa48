"""An FMU with a user's values, under the user's name."""

import re
import shlex
import subprocess
from pathlib import Path
from types import SimpleNamespace
from zipfile import ZipFile

import fmpy
import pytest
from support import Fmu
from typer.testing import CliRunner

from axlefmu._settings.keys import model_values
from axlefmu.cli.main import app
from axlefmu.files.errors import InputError
from axlefmu.fmu.build import build
from axlefmu.fmu.native.compiler import fmi_headers
from axlefmu.fmu.platforms import this_platform
from axlefmu.models.catalogue import MODELS

ROOT = Path(__file__).parents[2]
HERE = [this_platform()]
FITTED = """format = 1
model = "HypoidDrive"
values = { ratio = 4.1, loss_model = "constant", constant_efficiency = "80 %" }
source = { data = "<rig>.csv", range.oil_temperature = ["60 degC", "82 degC"] }
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("fitted.toml").write_text(FITTED)


def own(model, path, folder):
    """An instance of the FMU at `path`, reached by the names and references of `model`."""
    description = fmpy.read_model_description(path, validate=False)
    built = SimpleNamespace(guid=description.guid, folder=fmpy.extract(path, Path(folder).absolute()))

    class Own(Fmu):
        find = staticmethod(lambda name, flavour: (MODELS[model], built))

    return Own(description.coSimulation.modelIdentifier)


def test_values_are_the_start_values_also_after_a_reset_and_beside_a_namesake(flavour):
    def made(out, ratio):
        settings = {"ratio": ratio, "drive_torque": "0.1 kN.m", "ring_speed": 10}
        (path,) = build(
            "HypoidDrive", out, flavour, HERE, name="My_1", settings=settings, values="fitted.toml"
        )
        assert path == Path(out, flavour, "My_1.fmu")
        return own("HypoidDrive", path, f"{out}/unpacked")

    with made("a", 5) as one, made("b", 3) as other:
        state = one.call("getFMUstate")
        one.set({"ratio": 2})
        one.call("setFMUstate", state)
        one.call("freeFMUstate", state)
        other.set({"ratio": 2})
        other.call("reset")
        other.initialise()
        for fmu, ratio in ((one, 5), (other, 3)):
            fmu.step(1e-3)
            assert fmu["ring_torque"] == pytest.approx(0.8 * ratio * 100)


def test_command_takes_files_and_the_archive_says_how_to_make_it_again():
    loss_map = ROOT / "examples/hypoid/loss_map.csv"
    arguments = ["--values", "fitted.toml", "--set", f"hypoid.loss_map_file={loss_map}"]
    arguments += ["--set", "torsen.helix_angle=40 deg", "--name", "Mine", "--flavour", "python"]
    done = CliRunner().invoke(app, ["build", "Axle", *arguments])
    assert done.exit_code == 0, done.output
    assert "torsen changes nothing until differential is torsen" in done.output
    described = fmpy.read_model_description("dist/python/Mine.fmu", validate=False)
    starts = {v.name: float(v.start) for v in described.modelVariables if v.type != "Boolean" and v.start}
    expected = model_values("Axle", {"hypoid.loss_map_file": loss_map, "hypoid.ratio": 4.1}).values
    assert (described.modelName, expected.items() <= starts.items()) == ("Mine", True)

    ZipFile("dist/python/Mine.fmu").extractall()
    page = Path("documentation/index.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("It is Axle", "&lt;rig&gt;.csv", "355.15", "<td>4.1</td>"))
    assert Path("documentation/licenses/license.txt").read_text() == (ROOT / "LICENSE").read_text()
    (command,) = re.findall(r"^    axlefmu (.*)", Path("documentation/rebuilding.txt").read_text(), re.M)
    assert CliRunner().invoke(app, [*shlex.split(command), "--out", "again"]).exit_code == 0
    again = ZipFile("again/python/Mine.fmu").read("modelDescription.xml")
    assert again == Path("modelDescription.xml").read_bytes()


def test_sources_compile_as_the_archive_says(gcc):
    (path,) = build("OpenDifferential", "dist", "native", HERE, name="int", settings={"drive_torque": 4.9})
    ZipFile(path).extractall("unpacked")
    (command,) = re.findall(r"^    cc (.*)", Path("unpacked/documentation/rebuilding.txt").read_text(), re.M)
    arguments = [str(fmi_headers()) if word == "HEADERS" else word for word in command.split()]
    subprocess.run(["gcc", *arguments], cwd="unpacked", check=True)
    with ZipFile("again.fmu", "w") as again:
        again.write("unpacked/modelDescription.xml", "modelDescription.xml")
        again.write("unpacked/int.so", this_platform().binary_path("int"))
    with own("OpenDifferential", "again.fmu", "again") as fmu:
        fmu.step(1.0)
        assert fmu["case_speed"] == pytest.approx(4.9 / 2.45)


def test_tyre_file_gives_its_coefficients():
    tyre = ROOT / "examples/tyres/winter.tir"
    (path,) = build("Vehicle", "dist", "python", HERE, name="Car", settings={"tyre_file": str(tyre)})
    starts = {v.name: v.start for v in fmpy.read_model_description(path, validate=False).modelVariables}
    assert float(starts["tyre.PDX1"]) == float(re.search(r"PDX1\s*=\s*([\d.]+)", tyre.read_text())[1])


@pytest.mark.parametrize(
    "name", ["", "1st", "my axle", "../a", "Achse_ü", "a__b", "a_", "a\n", "a" * 65, "NUL", "axle"]
)
def test_bad_name_is_refused(name):
    with pytest.raises(InputError, match=r"cannot name an FMU|one of axlefmu's own"):
        build("Torsen", name=name)
    assert not Path("dist").exists()


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ("Torsen", {"settings": {"helix_angle": 35}}, 'did you mean "35 deg"'),
        ("Torsen", {"settings": {"helix_angle": "80 deg"}}, "self-lock"),
        ("Torsen", {"settings": {"helix_angel": 0.5}}, "did you mean 'helix_angle'"),
        ("Torsen", {"settings": {"left_speed": 1}}, "left_speed is an output"),
        ("Torsen", {"settings": {"drive_torque": {"file": "a.csv", "column": "b"}}}, "takes a constant"),
        ("Torsen", {"settings": {"helix_angle": 0.5}, "name": None}, "add --name MyTorsen"),
        ("Torsen", {"values": "fitted.toml"}, "values of HypoidDrive, which do not fit Torsen"),
        ("Torsen", {"values": "none.toml"}, "cannot read none.toml"),
        ("Vehicle", {"settings": {"rear_wheels": "given", "brake_pedal": 1}}, "through an Axle"),
        (["Torsen", "Axle"], {}, "for one model"),
        ([], {}, "for one model"),
    ],
)
def test_bad_value_is_refused_and_no_file_is_written(models, options, message):
    with pytest.raises(InputError, match=message):
        build(models, **{"name": "Mine"} | options)
    assert not Path("dist").exists()
