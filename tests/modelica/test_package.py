"""The Modelica package as its users meet it: the examples, the messages, and the text."""

import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from support import Fmu, FmuError, require_host

from axlefmu.cli.modelica import modelica
from axlefmu.files.errors import InputError
from axlefmu.fmu.interface import interface_of
from axlefmu.fmu.modelica.components import COMPONENTS
from axlefmu.fmu.modelica.syntax import identifier, message
from axlefmu.fmu.modelica.variants import modification

ROOT = Path(__file__).parents[2]
TORSEN = 1.457 / 0.543
"""The bias ratio of the published example."""
long = pytest.mark.long


def example(simulate, name):
    return simulate(f"model Rig extends AxleFmu.Examples.{name}; end Rig;", 2.0, 0.01)


def test_split_mu_example_biases_the_torque_as_it_says(simulate):
    result = example(simulate, "SplitMuLaunch")
    assert result["axle.right_torque"][-1] / result["axle.left_torque"][-1] == pytest.approx(TORSEN, rel=5e-3)
    assert result["left_tyre.force"][-1] * 0.31 == pytest.approx(108.5)
    assert result["left_wheel.w"][-1] > 3 * result["right_wheel.w"][-1] > 0


def test_turn_example_sticks_and_then_breaks_away_at_the_bias_ratio(simulate):
    result = example(simulate, "Turn")
    assert result["differential.stuck"][(result.time > 0.1) & (result.time < 0.55)].all()
    assert not result["differential.stuck"][result.time > 1.5].any()
    left, right = (result[f"differential.{side}_torque"][-1] for side in ("left", "right"))
    assert left / right == pytest.approx(TORSEN, rel=5e-3)
    assert result["right_wheel.w"][-1] > result["left_wheel.w"][-1]


@long
def test_all_wheel_example_biases_the_torque_as_it_says(simulate):
    result = example(simulate, "AllWheelLaunch")

    def at_gear(axle):
        """The shaft's torque, and what speeds up the centre's output gear."""
        late = result.time > 1.9
        acceleration = 3.7 * np.polyfit(result.time[late], result[f"{axle}_left_wheel.w"][late], 1)[0]
        return result[f"drive.centre_{axle}_torque"][-1] + 0.005 * acceleration

    assert at_gear("rear") / at_gear("front") == pytest.approx(TORSEN, rel=2e-3)


def bench(declaration, equations="", speed=0, flanges=("drive", "left", "right")):
    inertia = "Modelica.Mechanics.Rotational.Components.Inertia"
    ends = (
        f"{inertia} {name}(J=1, phi(start=0, fixed=true), w(start={speed}, fixed=true));" for name in flanges
    )
    joints = (f"connect(part.{name}, {name}.flange_a);" for name in flanges)
    return "\n".join(["model Rig", declaration, *ends, "equation", *joints, equations, "end Rig;"])


@pytest.mark.parametrize(
    "values",
    [
        {"torsen.helix_angle": 1.4},
        pytest.param({"case_inertia": 0}, marks=long),
        pytest.param({"clutch_pack.friction_faces": 101}, marks=long),
        pytest.param({"limited_slip.slip_table.slip_speed_count": 2}, marks=long),
        pytest.param(
            {"limited_slip.slip_table.slip_speed_count": 2, "limited_slip.slip_table.slip_speed[2]": -1},
            marks=long,
        ),
    ],
    ids=lambda values: [*values][-1],
)
def test_bad_parameter_is_refused_in_the_words_of_the_fmu(simulate, values):
    with pytest.raises(FmuError) as refused:
        Fmu("Axle", values)
    with pytest.raises(Exception, match=re.escape(str(refused.value))):
        simulate(bench(f"AxleFmu.Differential part({modification('Differential', values)});"), 0.002, 0.001)


@long
@pytest.mark.parametrize(
    ("modifiers", "equations", "words"),
    [
        ("samplePeriod=0.002", "", "samplePeriod = 0.002 is not allowed"),
        ("startTime=1", "", "startTime = 1 is not allowed"),
        ("limited_slip(slip_table(slip_speed={0, 1}, locking_torque={1}))", "", "must have 2 values"),
        ("use_ambient_temperature=true", "part.ambient_temperature = 20;", "ambient_temperature = 20 is not"),
    ],
)
def test_what_only_modelica_can_get_wrong_is_refused(simulate, modifiers, equations, words):
    with pytest.raises(Exception, match=words):
        simulate(bench(f"AxleFmu.Differential part({modifiers});", equations), 0.002, 0.001)


SPRUNG = """
model Sprung "An inertia behind a spring"
  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange_a;
  Real phi(start=0, fixed=true), w(start=0, fixed=true);
equation
  flange_a.tau = 500*(flange_a.phi - phi); der(phi) = w; der(w) = flange_a.tau;
end Sprung;
"""


@pytest.mark.parametrize(
    ("left", "words"),
    [
        ("Modelica.Mechanics.Rotational.Components.Inertia left(J=0.003)", "the flange left rings"),
        # rumoca refuses this one by itself.
        pytest.param("Sprung left", "the flange left has no inertia|structurally singular", marks=long),
    ],
    ids=["light", "sprung"],
)
def test_flange_that_sampling_cannot_serve_stops_the_run(simulate, left, words):
    declaration = f"AxleFmu.Differential part(useInputShaft=false, use_drive_torque=true); {left};"
    rig = bench(declaration, "connect(part.left, left.flange_a); part.drive_torque = 200;", flanges=["right"])
    with pytest.raises(Exception, match=words):
        simulate(SPRUNG + rig, 0.1, 0.01)


def test_rolling_start_under_a_signal_that_reads_an_output(simulate):
    """With no input shaft, 10 N.m speed up 2.07 kg.m2. The signal is a rounding error below its limit."""
    declaration = (
        "AxleFmu.Differential part(useInputShaft=false, use_drive_torque=true, use_clutch_torque=true);"
    )
    equations = "part.drive_torque = 10; part.clutch_torque = -1e-12*part.left_torque;"
    result = simulate(bench(declaration, equations, 60, ("left", "right")), 0.2, 0.01)
    assert np.max(np.abs(result["part.left_torque"])) < 6
    assert result["left.w"][-1] == pytest.approx(60 + 0.2 * 10 / 2.07, abs=0.01)


def test_every_parameter_is_declared_with_its_unit_range_and_description(package):
    text = package.read_text()
    assert (
        'parameter Real helix_angle(unit="rad", displayUnit="deg", min=0, max=1.5707963267948966) = 0.785'
        in text
    )
    for component in COMPONENTS:
        for entry in interface_of(component.model).parameters:
            name, spec = entry.variable.name.rpartition(".")[2].partition("[")[0], entry.variable.spec
            if not name.endswith("_count") and not re.search(r"\[(?!1\])", entry.variable.name):
                unit = re.escape(f'unit="{spec.unit}"') if spec.unit else ""
                declared = rf'parameter \S+ {name}\b[^\n]*{unit}[^\n]*\n *"{re.escape(spec.description)}'
                assert re.search(declared, text), entry.variable.name


def test_dialog_greys_out_only_the_kinds_that_are_not_chosen(package):
    greyed = set(re.findall(r"Records\.\w+ (\w+)\n.*enable=(\w+) == [\w.]+\.(\w+)", package.read_text()))
    kinds = ("torsen", "quaife", "limited_slip", "clutch_pack")
    assert greyed == {(kind, "differential", kind) for kind in kinds}


def test_each_warning_of_the_fmus_is_an_assertion_that_stops_nothing(package):
    warnings = re.findall(r'assert\([^\n]*\n *"(.*)\n *AssertionLevel.warning\);', package.read_text())
    assert any(text.startswith("the flange front_left rings") for text in warnings)
    assert sum("contact stress has passed" in text for text in warnings) == 4, "three axles and a part"
    assert any(text.startswith("centre: ") and "plate" in text for text in warnings)


def test_text_keeps_to_the_portable_core(package):
    """What rumoca takes, but the specification does not, or not every tool does."""
    code = re.sub(r'"(?:\\.|[^"\\])*"|//.*', '""', package.read_bytes().decode("ascii"))
    code = re.sub(r"import (Modelica|AxleFmu)\.[\w.]+;", "", code)
    assert not re.search(r"\b(external|import|inner|outer|redeclare|Clock|previous|reinit|impure)\b", code)
    assert not re.search(r"[-+*/^] *[-+]", code), "a sign after an operator needs brackets"
    assert set(re.findall(r"\bModelica\.(\w+\.\w+)", code)) == {
        "Blocks.Interfaces",
        "Blocks.Sources",
        "Icons.Example",
        "Icons.ExamplesPackage",
        "Icons.InterfacesPackage",
        "Icons.Package",
        "Thermal.HeatTransfer",
        "Mechanics.Rotational",
        "Mechanics.Translational",
    }
    outside = re.sub(r"\bfunction (\w+).*?\bend \1;", "", code, flags=re.DOTALL)
    compared = set(re.findall(r"(\w+) (?:==|<>)", outside))
    assert compared == {"applied", "broken", "differential", "loss_model", "oil"}, (
        "Reals may be equal only in a function"
    )
    for name, body in re.findall(r"\bfunction (\w+)(.*?)\bend \1;", code, flags=re.DOTALL):
        assert not re.search(r"\b(time|pre|der|sample|initial|when)\b", body), name


def test_texts_and_names_stay_what_they_are():
    assert message('a "b" \\ {} c', "x") == '"a \\"b\\" \\\\ " + String(x) + " c"'
    assert list(map(identifier, ["torsen", "constant", "75W-90", "it's"])) == [
        "torsen",
        "'constant'",
        "'75W-90'",
        "'it\\'s'",
    ]


def test_released_adapters_are_in_the_package(package):
    released = (ROOT / "examples" / "modelica" / "AxleFmu.mo").read_text()
    adapters = re.findall(r"  model (\w+)(.*?end \1;)", released, flags=re.DOTALL)
    assert [name for name, body in adapters if body in package.read_text()] == [
        "AxleAdapter",
        "WheelAdapter",
        "SideAdapter",
    ]


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=long)], ids=["abridged", "whole"])
def test_second_parser_reads_the_package(package, whole):
    require_host(find_spec("pymoca"), "needs a second Modelica parser: pip install pymoca")
    from pymoca.parser import parse

    text = package.read_text()
    if not whole:  # it is slow, and these repeat the forms of the rest
        text = re.sub(
            r"\b(?:package|model) ((?:Axle|AllWheelDrive)(?:Equations)?) ?[\n\"].*?\bend \1;",
            "",
            text,
            flags=re.S,
        )
        text = re.sub(r"(\n *\w+(\[\d+\])? := .*;){20,}", "\nv1 := 0.0;", text)
        text = re.sub(r"(\n *(assert\(broken|if fault.* and not ).*){20,}", "", text)
    classes = parse(text, bypass_cache=True).classes["AxleFmu"].classes
    assert {"Differential", "Examples", "Generated", "Records", "Types", "UsersGuide"} <= set(classes)
    assert {"drive", "left", "right", "differential", "torsen"} <= set(classes["Differential"].symbols)


def test_own_values_become_a_model_that_extends_the_component(tmp_path, capsys):
    assignments = ["differential=torsen", "hypoid.ratio=4.1", "quaife.helix_angle=30 deg"]
    modelica("Axle", tmp_path, "MyAxle", assignments=assignments)
    text = re.sub(r"\s+", "", (tmp_path / "MyAxle.mo").read_text())
    assert "extendsAxleFmu.Axle(quaife(helix_angle=0.52359877" in text
    assert "differential=AxleFmu.Types.Differential.torsen,hypoid(ratio=4.1));" in text
    assert "quaife changes nothing until differential is quaife" in capsys.readouterr().err
    assert (tmp_path / "AxleFmu" / "package.mo").exists()


@pytest.mark.parametrize(
    ("component", "name", "assignment", "words"),
    [
        ("Axel", "Mine", "lash=0", "did you mean 'Axle'"),
        ("Axle", None, "lash=0", "need a component and a name"),
        ("Axle", "my axle", "lash=0", "cannot name a Modelica model"),
        ("Axle", "model", "lash=0", "cannot name a Modelica model"),
        ("Axle", "Mine", "lash=-1", "lash"),
        ("Differential", "Mine", "hypoid.ratio=4", "hypoid.ratio is no parameter of AxleFmu.Differential"),
    ],
)
def test_bad_value_or_name_writes_nothing(tmp_path, component, name, assignment, words):
    with pytest.raises(InputError, match=words):
        modelica(component, tmp_path, name, assignments=[assignment])
    assert not list(tmp_path.iterdir())


def test_build_py_writes_the_same_package(package, tmp_path):
    command = [sys.executable, ROOT / "build.py", "Axle", "--flavour", "python"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "dist" / "modelica" / "AxleFmu" / "package.mo").read_text() == package.read_text()
