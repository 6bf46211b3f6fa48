"""The SSP against its schemas, and in two masters that we did not write."""

import subprocess
import sys
from importlib.util import find_spec

import pytest
from fmpy.ssp.ssd import read_ssd
from support import require_host
from sweep import rigs
from sweep.rigs import BRAKED, SPIN, write_brake, write_scenario

from axlefmu.fmu.platforms import this_platform
from axlefmu.scenarios.export.exporter import export
from axlefmu.scenarios.loading.scenario import built_in_scenarios, load_scenario
from axlefmu.scenarios.runner import run

# Each prints a variable's value after some steps of a millisecond. libcosim takes the step from the archive.
MASTERS = {
    "ecospy": """
from ecospy import EcosSimulation
with EcosSimulation(ssp_path=path, step_size=1e-3) as simulation:
    simulation.init(parameter_set="initialValues")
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

    def simulate(path, stop_time, column):
        script = f"import sys; path, steps, component, variable = sys.argv[1:]\n{MASTERS[request.param]}"
        arguments = [sys.executable, "-c", script, path, str(round(stop_time * 1e3)), *column.split(".", 1)]
        done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        return float(next(line for line in done.stdout.splitlines() if line.startswith("value ")).split()[1])

    return simulate


def archive(folder, scenario, settings=None):
    return export(scenario, settings, out=folder / "one.ssp", platforms=[this_platform()]).paths[0]


@pytest.mark.parametrize("scenario", ["split-mu", "turn", "awd-launch", "traction-control"])
def test_other_master_reaches_the_runners_final_speed(tmp_path, final_value, scenario):
    variant = list(load_scenario(scenario).variants)[-1]
    settings = {"select": [variant], "step": 1e-3, "stop_time": 2.0, "verify": False, "vehicle.mass": "1.9 t"}
    expected = run(scenario, settings).variants[variant].trace["vehicle.speed"][-1]
    assert expected > 0.5
    speed = final_value(archive(tmp_path, scenario, settings), 2.0, "vehicle.speed")
    assert speed == pytest.approx(expected, rel=1e-9)


def test_other_master_converts_the_units_and_signs_of_a_users_fmu(tmp_path, final_value):
    write_brake(tmp_path)
    path = archive(tmp_path, write_scenario(tmp_path, SPIN, BRAKED))
    read_ssd(path, validate=True)
    assert final_value(path, rigs.STOP_TIME, "rear.case_speed") == pytest.approx(
        rigs.braked_speed(2), rel=5e-3
    )


@pytest.mark.parametrize("scenario", built_in_scenarios())
def test_archive_fits_the_schemas_and_holds_the_scenarios_values(tmp_path, scenario):
    variant, system = list(load_scenario(scenario).variants.items())[-1]
    description = read_ssd(archive(tmp_path, scenario, {"select": [variant]}), validate=True)
    assert [element.name for element in description.system.elements] == list(system.components)
    for element in description.system.elements:
        sets = [each for binding in element.parameterBindings for each in binding.parameterValues]
        words = {"true": 1, "false": 0}
        found = {p.name: float(words.get(p.value, p.value)) for each in sets for p in each.parameters}
        assert system.components[element.name].values.items() <= found.items()


def test_users_text_stays_text(tmp_path):
    path = write_scenario(tmp_path, 'description = "<a b=\\"&\\">\\u0001"\n', SPIN, '[variants."</ssd>"]\n')
    description = read_ssd(archive(tmp_path, path), validate=True)
    assert (description.name, description.system.description) == ("rig </ssd>", '<a b="&">\ufffd')
