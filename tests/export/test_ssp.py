"""The SSP against its schemas, and in masters that we did not write."""

import io
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from zipfile import ZipFile

import fmpy
import numpy as np
import pytest
from fmpy.ssp.ssd import read_ssd
from support import require_host
from sweep import rigs
from sweep.rigs import BRAKED, SPIN, write_brake, write_scenario

from axlefmu.fmu.archive import zip_bytes
from axlefmu.fmu.description import model_description
from axlefmu.fmu.platforms import this_platform
from axlefmu.scenarios.export import exporter
from axlefmu.scenarios.export.exporter import export
from axlefmu.scenarios.loading.scenario import built_in_scenarios, load_scenario
from axlefmu.scenarios.runner import run

# Each prints a variable's value after some steps of a millisecond. libcosim takes the step from the archive.
MASTERS = {
    "ecospy": """
from ecospy import EcosSimulation
with EcosSimulation(ssp_path=path, step_size=1e-3) as simulation:
    simulation.init(parameter_set=parameter_set or None)
    simulation.step(int(steps))
    print("value", repr(simulation.get_real(f"{component}::{variable}")))
""",
    "libcosimpy": """
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver
execution, observer = CosimExecution.from_ssp_file(path), CosimObserver.create_last_value()
assert execution.add_observer(observer) and execution.step(int(steps))
index = execution.slave_index_from_instance_name(component)
reference = next(v.reference for v in execution.slave_variables(index) if v.name.decode() == variable)
print("value", repr(observer.last_real_values(index, [reference])[0]))
""",
}


@pytest.fixture(params=MASTERS)
def final_value(request, tmp_path):
    require_host(find_spec(request.param), f"needs another master: pip install {request.param}")

    def simulate(path, stop_time, column, parameter_set=""):
        script = "import sys; path, parameter_set, steps, component, variable = sys.argv[1:]"
        script += MASTERS[request.param]
        steps = str(round(stop_time * 1e3))
        arguments = [sys.executable, "-c", script, path, parameter_set, steps, *column.split(".", 1)]
        done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        return float(next(line for line in done.stdout.splitlines() if line.startswith("value ")).split()[1])

    return simulate


def archive(folder, scenario, settings=None):
    return export(scenario, settings, out=folder / "one.ssp", platforms=[this_platform()]).paths[0]


CHANGES = {
    "turn": {"powertrain.pedal": {"time": [0, 0.7, 1.5], "value": [0.1, 0.4, 0.2]}},
    "awd-launch": {"vehicle.mass": "1.9 t"},
}
"""A rolling start with a schedule, and all-wheel drive with a value of one's own."""


def archive_and_trace(folder, scenario, changes):
    """Of the scenario's last variant. The trace is the runner's."""
    variant = list(load_scenario(scenario).variants)[-1]
    settings = {"select": [variant], "verify": False} | changes
    return archive(folder, scenario, settings), run(scenario, settings).variants[variant].trace


@pytest.fixture(scope="module", params=CHANGES)
def exported(request, tmp_path_factory):
    changes = {"step": 1e-3, "stop_time": 2.0} | CHANGES[request.param]
    return archive_and_trace(tmp_path_factory.mktemp("ssp"), request.param, changes)


def test_other_master_reaches_the_runners_final_speed_also_if_it_ignores_parameter_sets(
    final_value, exported
):
    path, trace = exported
    assert trace["vehicle.speed"][-1] > 0.5
    assert final_value(path, 2.0, "vehicle.speed") == pytest.approx(trace["vehicle.speed"][-1], rel=1e-9)


@pytest.fixture
def omsimulator(tmp_path):
    if not (program := os.environ.get("AXLEFMU_OMSIMULATOR")):
        pytest.skip("needs OMSimulator: name its program in AXLEFMU_OMSIMULATOR")

    def simulate(path, stop_time):
        arguments = [program, f"--stopTime={stop_time}", "--resultFile=result.csv", path]
        return subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=600)

    return simulate


@pytest.mark.parametrize("scenario", built_in_scenarios())
def test_omsimulator_gives_the_runners_trace(tmp_path, omsimulator, scenario):
    header = load_scenario(scenario).header
    stop_time = min(header.stop_time, 20_000 * header.step)
    changes = {"stop_time": stop_time, "output_interval": header.step}
    path, trace = archive_and_trace(tmp_path, scenario, changes)
    done = omsimulator(path, stop_time)
    assert (done.returncode, re.findall(".*(?:error|warning):.*", done.stdout + done.stderr)) == (0, [])
    names, *lines = (tmp_path / "result.csv").read_text().splitlines()
    rows = np.loadtxt(lines, delimiter=",")
    # It writes a row twice, and may end with a step as short as its clock's rounding.
    steps, firsts = np.unique(np.rint(rows[:, 0] / header.step).astype(int), return_index=True)
    columns = dict(
        zip((name.strip(' "').split(".", 2)[-1] for name in names.split(",")), rows[firsts].T, strict=True)
    )
    assert (len(steps) > 100, steps[-1]) == (True, round(stop_time / header.step))
    for name in trace.units:
        scale = 1 + np.abs(trace[name]).max()
        np.testing.assert_allclose(columns[name], trace[name][steps], rtol=0, atol=1e-8 * scale, err_msg=name)


def test_omsimulator_refuses_what_it_would_get_wrong(tmp_path, omsimulator):
    write_brake(tmp_path)
    result = export(write_scenario(tmp_path, SPIN, BRAKED), out=tmp_path / "one.ssp")
    assert any("OMSimulator will refuse" in warning for warning in result.warnings)
    assert b"FixedStepMaster" not in ZipFile(result.paths[0]).read("SystemStructure.ssd")
    assert omsimulator(result.paths[0], 2).returncode != 0


def test_other_master_converts_the_units_and_signs_of_a_users_fmu(tmp_path, final_value):
    write_brake(tmp_path)
    path = archive(tmp_path, write_scenario(tmp_path, SPIN, BRAKED))
    read_ssd(path, validate=True)
    assert final_value(path, rigs.STOP_TIME, "rear.case_speed", "initialValues") == pytest.approx(
        rigs.braked_speed(2), rel=5e-3
    )


def described_alone(model, flavour, platforms):
    """In place of an FMU that is not run, and so need not be compiled."""
    return zip_bytes({"modelDescription.xml": model_description(model, flavour, "guid")})


@pytest.mark.parametrize("scenario", built_in_scenarios())
def test_archive_fits_the_schemas_and_its_sets_and_parts_hold_the_values(tmp_path, monkeypatch, scenario):
    variant, system = list(load_scenario(scenario).variants.items())[-1]
    monkeypatch.setattr(exporter, "fmu_bytes", described_alone)
    path = archive(tmp_path, scenario, {"select": [variant]})
    description, words = read_ssd(path, validate=True), {"true": 1, "false": 0}
    elements = description.system.elements
    assert [element.name for element in elements][: len(system.components)] == list(system.components)
    for each in (description, description.system, *elements):
        assert re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", each.name)
    for element, component in zip(elements, system.components.values(), strict=False):
        sets = [each for binding in element.parameterBindings for each in binding.parameterValues]
        part = fmpy.read_model_description(io.BytesIO(ZipFile(path).read(element.source)), validate=False)
        in_sets = {p.name: p.value for each in sets for p in each.parameters}
        in_part = {v.name: v.start for v in part.modelVariables if v.start}
        for found in (in_sets, in_part):
            assert component.values.items() <= {k: float(words.get(x, x)) for k, x in found.items()}.items()


def test_users_text_stays_text(tmp_path):
    path = write_scenario(tmp_path, 'description = "<a b=\\"&\\">\\u0001"\n', SPIN, '[variants."</ssd>"]\n')
    description = read_ssd(archive(tmp_path, path), validate=True)
    assert (description.name, description.system.description) == ("rig_ssd", '<a b="&">\ufffd')
