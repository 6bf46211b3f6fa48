"""The Modelica package and the Simulink script, as far as they can be checked without those tools."""

import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import pytest
from fmpy import read_model_description
from support import Fmu, require_host

from axlefmu.fmu.cache import cached

EXAMPLES = Path(__file__).parents[2] / "examples"
PACKAGE = (EXAMPLES / "modelica" / "AxleFmu.mo").read_text(encoding="utf-8")

# The standard library's connectors, and two components with its sign convention.
LIBRARY = """
package Modelica
  package Blocks package Interfaces
    connector RealInput = input Real;
    connector RealOutput = output Real;
  end Interfaces; end Blocks;
  package Mechanics package Rotational package Interfaces
    connector Flange_a Real phi; flow Real tau; end Flange_a;
    connector Flange_b Real phi; flow Real tau; end Flange_b;
  end Interfaces; end Rotational; end Mechanics;
end Modelica;
model Inertia
  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange;
  Real phi(start=0, fixed=true), w(start=0, fixed=true);
equation
  flange.phi = phi; der(phi) = w; 2 * der(w) = flange.tau;
end Inertia;
model Spring
  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange;
equation
  flange.tau = 7 * flange.phi;
end Spring;
model Rig
  AxleFmu.AxleAdapter axle; AxleFmu.WheelAdapter wheel; AxleFmu.SideAdapter side;
  Inertia engine, left, right, single; Spring spring;
equation
  connect(engine.flange, axle.propeller); connect(axle.left, left.flange); connect(axle.right, right.flange);
  connect(wheel.wheel, single.flange); connect(side.side, spring.flange);
  axle.input_torque = 4; axle.left_torque = 6; axle.right_torque = 10; wheel.torque = 8; side.speed = 3;
end Rig;
"""


def test_modelica_adapters_drive_the_wheels_forward_and_load_the_engine():
    require_host(find_spec("rumoca"), "needs a Modelica compiler: pip install rumoca")
    import rumoca

    result = rumoca.Session().loads(LIBRARY + PACKAGE, model="Rig").simulate((0.0, 1.0), dt=0.1)
    expected = {
        "axle.input_speed": -4 / 2,
        "axle.left_wheel_speed": 6 / 2,
        "axle.right_wheel_speed": 10 / 2,
        "wheel.wheel_speed": 8 / 2,
        "side.load_torque": 7 * 3,
    }
    assert {name: result[name][-1] for name in expected} == pytest.approx(expected, rel=1e-5)


def axle_ports(causality):
    variables = read_model_description(cached("Axle", "native").archive).modelVariables
    return {variable.name: variable.unit for variable in variables if variable.causality == causality}


@pytest.mark.parametrize(("connector", "causality"), [("RealOutput", "input"), ("RealInput", "output")])
def test_modelica_signals_have_the_names_and_units_of_the_fmu(connector, causality):
    signals = re.findall(rf'{connector} (\w+)\(unit="(.*?)"', PACKAGE.partition("end AxleAdapter")[0])
    assert len(signals) == 3
    assert set(signals) <= axle_ports(causality).items()


def diagram_built_by_the_script(folder):
    """Run the script in Octave, with Simulink's functions replaced by ones that print their arguments."""
    octave = require_host(
        shutil.which("unzip") and shutil.which("octave"), "needs: apt-get install octave unzip"
    )
    (folder / "+Simulink" / "+BlockDiagram").mkdir(parents=True)
    functions = ("load_system", "new_system", "open_system", "add_block", "add_line", "set_param")
    for path in (*functions, "+Simulink/+BlockDiagram/arrangeSystem"):
        name = Path(path).name
        body = f"printf('%s\\n', strjoin([{{'{name}'}}, varargin], '|'));"
        (folder / f"{path}.m").write_text(f"function {name}(varargin)\n{body}\nend\n")
    shutil.copy(cached("Axle", "native").archive, folder)
    shutil.copy(EXAMPLES / "simulink" / "build_axle_model.m", folder)
    code = "confirm_recursive_rmdir(false); build_axle_model('Axle.fmu');"
    printed = subprocess.check_output([octave, "--no-gui", "--norc", "--eval", code], cwd=folder, text=True)
    blocks, sources = {}, {}
    for function, *arguments in (
        line.replace("axle_example/", "").split("|") for line in printed.splitlines()
    ):
        if function == "add_line":
            assert sources.setdefault(arguments[2], arguments[1]) == arguments[1]
        elif function in ("add_block", "set_param"):
            name, *settings = arguments[function == "add_block" :]
            blocks.setdefault(name, {}).update(zip(settings[::2], settings[1::2], strict=True))
    return blocks, sources


def test_simulink_diagram_settles_at_the_torsens_bias_ratio(tmp_path):
    blocks, sources = diagram_built_by_the_script(tmp_path)
    inputs, outputs = list(axle_ports("input")), list(axle_ports("output"))
    speeds = {name: float(block["InitialCondition"]) for name, block in blocks.items() if "gainval" in block}
    step = float(blocks["Axle"]["FMUSampleTime"])

    def arriving(port):
        if port not in sources:
            return 0.0
        name, number = sources[port].split("/")
        block = blocks[name]
        if name == "Axle":
            return fmu[outputs[int(number) - 1]]
        if "Gain" in block:
            return float(block["Gain"]) * arriving(f"{name}/1")
        if "Inputs" in block:
            return sum(int(f"{sign}1") * arriving(f"{name}/{i}") for i, sign in enumerate(block["Inputs"], 1))
        return speeds[name] if name in speeds else float(block["Value"])

    with Fmu("Axle", {"differential": 2}) as fmu:
        for _ in range(round(float(blocks["axle_example"]["StopTime"]) / step)):
            fmu.set({name: arriving(f"Axle/{i}") for i, name in enumerate(inputs, 1)})
            speeds = {
                n: w + step * float(blocks[n]["gainval"]) * arriving(f"{n}/1") for n, w in speeds.items()
            }
            fmu.step(step)
        # The published example's lock coefficient is 0.457.
        assert arriving("right_net_torque/2") / arriving("left_net_torque/2") == pytest.approx(
            1.457 / 0.543, rel=5e-3
        )
        assert arriving("left_speed/1") > arriving("right_speed/1") > 0
        assert (sources["safe_step/1"], fmu["safe_step"]) == (f"Axle/{outputs.index('safe_step') + 1}", 0)
