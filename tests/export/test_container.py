import io
import json
import random
import shlex
import zipfile
from pathlib import Path

import fmpy
import lark
import numpy as np
import pytest
from fmpy.validation import validate_fmu
from sweep import rigs
from sweep.rigs import BRAKED, SPIN, VARIANTS, command, write_brake, write_scenario
from typer.testing import CliRunner

from axlefmu.cli.main import app
from axlefmu.files.errors import InputError
from axlefmu.fmu.platforms import this_platform
from axlefmu.scenarios.export.exporter import export
from axlefmu.scenarios.loading.scenario import built_in_scenarios, load_scenario
from axlefmu.scenarios.runner import run

_parse, _parsed = lark.Lark.parse, set()
HERE = [this_platform()]
SHORT = {"stop_time": 0.5, "output_interval": 0.01, "step": 0.001, "verify": False}
SWITCHED_OFF = ("front_tyre", "rear_tyre", "gear_ratio")
"""In some scenarios. A model refuses a change that would do nothing."""


@pytest.fixture(autouse=True)
def each_word_parsed_once(monkeypatch):
    """FMPy takes 5 ms to check a name. A dotted one is valid if its words are, and most of them recur."""

    def parse_new_words(parser, name):
        for word in set(name.split(".")) - _parsed:
            _parse(parser, word)
            _parsed.add(word)

    monkeypatch.setattr(lark.Lark, "parse", parse_new_words)


def container(folder, scenario, settings=None):
    return str(export(scenario, settings, out=folder / "one.fmu", platforms=HERE).paths[0])


def assert_same_as_runner(fmu, scenario, settings, changes):
    (variant,) = run(scenario, settings | changes).variants.values()
    result = fmpy.simulate_fmu(fmu, output_interval=0.01, start_values=changes)
    assert set(result.dtype.names) == set(variant.trace.units)
    for column in variant.trace.units:
        np.testing.assert_allclose(
            result[column], variant.trace[column], rtol=1e-9, atol=1e-9, err_msg=column
        )


@pytest.mark.parametrize("scenario", built_in_scenarios())
def test_container_is_valid_and_gives_the_runners_numbers_also_with_other_parameters(tmp_path, scenario):
    settings = SHORT | {"select": list(load_scenario(scenario).variants)[-1:]}
    fmu = container(tmp_path, scenario, settings)
    assert validate_fmu(fmu) == []
    assert_same_as_runner(fmu, scenario, settings, {})
    draw = random.Random(0).uniform
    changes = {
        v.name: float(v.start) * draw(0.97, 0.99)
        for v in fmpy.read_model_description(fmu).modelVariables
        if (v.causality, v.type) == ("parameter", "Real")
        and any(word in v.name for word in ("initial", "inertia", "ratio", "mass", "wheelbase", "RADIUS"))
        and float(v.start) not in (0.0, 1.0)
        and not any(word in v.name for word in SWITCHED_OFF)
    }
    assert changes
    assert_same_as_runner(fmu, scenario, settings, changes)


def test_container_shows_free_inputs_and_scalar_parameters_with_units(tmp_path):
    fmu = container(tmp_path, "split-mu", {"select": ["torsen"], "vehicle.mass": "1.8 t"})
    variables = {v.name: v for v in fmpy.read_model_description(fmu).modelVariables}
    assert (variables["vehicle.mass"].unit, variables["vehicle.mass"].start) == ("kg", "1800.0")
    assert variables["rear.helix_angle"].displayUnit == "deg"
    assert variables["hypoid.ambient_temperature"].causality == "input"
    fed, frozen = (
        {"rear.drive_torque", "rear.left_inertia", "rear.initial_left_speed"},
        {"vehicle.initial_speed"},
    )
    assert not (fed | frozen) & variables.keys()
    assert not [name for name in variables if "[" in name or name.endswith("time_count")]


def test_host_drives_a_free_input(tmp_path):
    torque = np.array([(0.0, 90.0), (1.0, 90.0)], [("time", float), ("rear.drive_torque", float)])
    result = fmpy.simulate_fmu(container(tmp_path, write_scenario(tmp_path, SPIN)), input=torque)
    assert result["rear.case_speed"][-1] == pytest.approx(90 * rigs.STOP_TIME / rigs.INERTIA)


def test_recording_is_played_as_the_runner_plays_it(tmp_path):
    rows = "".join(f"{t / 7},{max(0, 90 * np.sin(t))}\n" for t in range(-3, 9))
    (tmp_path / "torque.csv").write_text("time [s],torque [N.m]\n" + rows)
    settings = SHORT | {"rear.drive_torque": {"file": str(tmp_path / "torque.csv"), "column": "torque"}}
    path = write_scenario(tmp_path, SPIN)
    assert_same_as_runner(container(tmp_path, path, settings), path, settings, {})


def test_schedule_of_whole_numbers_is_held_as_the_runner_holds_it(tmp_path):
    gears = {"time": [0, 0.07, 0.29, 0.4], "value": [1, 2, 2, 3]}
    text = 'format = 1\n[engine]\nmodel = "Powertrain"\ngears = { gear = [1, 2, 3], ratio = [3, 2, 1] }\n'
    settings = SHORT | {"engine.gear": gears, "engine.pedal": 0.5, "engine.shift_time": 0.02}
    path = write_scenario(tmp_path, text)
    assert_same_as_runner(container(tmp_path, path, settings), path, settings, {})


def test_python_controller_is_refused_by_name(tmp_path):
    scenario = Path(__file__).parents[2] / "examples/controller/split-ice.toml"
    with pytest.raises(InputError, match="traction is Python code"):
        export(scenario, {"select": "controlled"}, out=tmp_path)


def test_archives_hold_the_licence_and_a_command_that_makes_them_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = {"rear.drive_torque": {"time": [0, "1 min"], "value": (0, 5)}, "description": "it's #1"}
    for path in export(write_scenario(tmp_path, SPIN), settings, platforms=HERE).paths:
        archive = zipfile.ZipFile(path)
        assert archive.read("documentation/licenses/license.txt").startswith(b"MIT License")
        _, *arguments = shlex.split(archive.read("documentation/rebuilding.txt").decode().splitlines()[2])
        assert CliRunner().invoke(app, [*arguments, "--out", "again"]).exit_code == 0
        assert (tmp_path / "again" / path.name).read_bytes() == path.read_bytes()


def test_users_fmu_goes_in_if_it_needs_no_conversion(tmp_path):
    write_brake(tmp_path, speed_unit="rad/s")
    path = write_scenario(tmp_path, SPIN, BRAKED.replace("sign = -1", "sign = 1").replace("2.0", "-20.0"))
    (fmu,) = export(path, out=tmp_path / "one.fmu").paths
    assert validate_fmu(str(fmu)) == []
    assert fmpy.supported_platforms(fmu) == ["linux64"]
    speed = fmpy.simulate_fmu(str(fmu))["rear.case_speed"][-1]
    assert speed == pytest.approx(rigs.braked_speed(20 * np.pi / 30), rel=5e-3)


def test_what_a_format_cannot_express_is_named_and_nothing_is_written(tmp_path):
    write_brake(tmp_path)
    path, out = write_scenario(tmp_path, SPIN, BRAKED), tmp_path / "out"
    times = np.linspace(0, rigs.STOP_TIME, 5002)
    with pytest.raises(InputError, match=r"rear\.drive_torque has 5002 points"):
        export(path, {"rear.drive_torque": {"time": times, "value": times}}, out=out)
    with pytest.raises(InputError, match=r"brake\.speed needs another unit"):
        export(path, out=out, formats=["ssp", "fmu"])
    with pytest.raises(InputError, match=r"brake\.fmu has no binary for win64"):
        export(path, out=out, platforms=["win64"])
    with pytest.raises(InputError, match="one variant in one format"):
        export("split-mu", out=out / "all.ssp")
    assert not out.exists()
    result = export(path, out=out)
    assert result.paths == [out / "default.ssp"]
    assert any("brake.speed needs another unit" in warning for warning in result.warnings)


def test_command_writes_every_variant_in_both_formats_and_the_same_bytes_again(tmp_path):
    hostile = '"../<a b=\\"\\u0001\\">".rear.differential = "quaife"\n'
    path = write_scenario(tmp_path, 'description = "<&\\u0000>"\n', SPIN, VARIANTS, hostile)
    done = command(tmp_path, "export", "rig.toml", "--platform", this_platform())
    assert done.returncode == 0, done.stderr
    again = export(path, out=tmp_path / "again", platforms=HERE).paths
    assert len(again) == 6
    assert {p.name: p.read_bytes() for p in (tmp_path / "exports/rig").iterdir()} == {
        p.name: p.read_bytes() for p in again
    }
    assert [validate_fmu(str(p)) for p in again if p.suffix == ".fmu"] == [[], [], []]


def test_container_holds_all_that_each_platform_loads(tmp_path):
    (fmu,) = export(write_scenario(tmp_path, SPIN), out=tmp_path / "one.fmu").paths
    assert sorted(fmpy.supported_platforms(fmu)) == ["darwin64", "linux64", "win64"]
    archive = zipfile.ZipFile(io.BytesIO(fmu.read_bytes()))
    (part,) = json.loads(archive.read("resources/container.json"))["components"]
    for library in ("linux64/{}.so", "win64/{}.dll", "darwin64/{}.dylib"):
        assert (
            f"resources/{part['path']}/binaries/{library.format(part['modelIdentifier'])}"
            in archive.namelist()
        )
    assert b"Redistribution" in archive.read("documentation/licenses/FMPy.txt")
