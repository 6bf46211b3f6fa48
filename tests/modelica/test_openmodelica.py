"""What takes OpenModelica or the whole standard library. The other tests here run in it too."""

import re
from pathlib import Path

import numpy as np
import pytest

from axlefmu import write_modelica_variant

EXAMPLES = Path(__file__).parents[2] / "examples"
IMPORTS = """
  import R = Modelica.Mechanics.Rotational;
  import T = Modelica.Mechanics.Translational;
  import B = Modelica.Blocks;
"""

# The same open differential twice: ours, and one from the standard library's continuous parts.
TWINS = f"""
model Bench {IMPORTS}
  parameter Real wheel_inertia, engine_inertia;
  R.Sources.Torque source;
  R.Components.Inertia engine(J=engine_inertia), left(J=wheel_inertia), right(J=wheel_inertia);
  R.Components.Damper left_load(d=2), right_load(d=8);
  R.Components.Fixed ground;
  R.Interfaces.Flange_a a, b, c;
initial equation
  {{engine.phi, left.phi, right.phi, engine.w, left.w, right.w}} = zeros(6);
equation
  source.tau = 200*min(time/0.05, 1);
  connect(source.flange, engine.flange_a);
  connect(a, engine.flange_b); connect(b, left.flange_a); connect(c, right.flange_a);
  connect(left.flange_b, left_load.flange_a); connect(left_load.flange_b, ground.flange);
  connect(right.flange_b, right_load.flange_a); connect(right_load.flange_b, ground.flange);
end Bench;

model Rig {IMPORTS}
  parameter Real wheel_inertia = 1.2, engine_inertia = 2;
  Bench ours(wheel_inertia=wheel_inertia, engine_inertia=engine_inertia);
  Bench theirs(wheel_inertia=wheel_inertia, engine_inertia=engine_inertia);
  AxleFmu.Differential part;
  R.Components.SpringDamper shaft(c=5000, d=15), left(c=8000, d=50), right(c=8000, d=50);
  R.Components.Inertia case(J=0.05), left_gear(J=0.01), right_gear(J=0.01);
  R.Components.IdealPlanetary gears(ratio=1);
initial equation
  {{left.phi_rel, right.phi_rel, left.w_rel, right.w_rel}} = zeros(4);
equation
  connect(ours.a, part.drive);
  connect(part.left, ours.b); connect(part.right, ours.c);
  connect(theirs.a, shaft.flange_a); connect(shaft.flange_b, case.flange_a);
  connect(case.flange_b, gears.carrier);
  connect(gears.sun, left_gear.flange_a); connect(gears.ring, right_gear.flange_a);
  connect(left_gear.flange_b, left.flange_a); connect(left.flange_b, theirs.b);
  connect(right_gear.flange_b, right.flange_a); connect(right.flange_b, theirs.c);
end Rig;
"""

CAR = f"""
model Rig "Pulls away through a clutch with its right wheel on ice, lifts off and brakes" {IMPORTS}
  MyAxle axle(useSupport=true, use_clutch_torque=true);
  B.Sources.Trapezoid pedal(amplitude=150, offset=-10, startTime=0.2, rising=0.1, width=1.5, falling=0.1,
    period=10);
  B.Sources.Ramp foot(duration=0.5);
  B.Sources.Ramp brake(startTime=2.2, duration=0.2);
  R.Sources.Torque engine;
  R.Components.Inertia flywheel(J=0.2, w(start=200, fixed=true)), shaft(J=0.05, w(start=0, fixed=true));
  R.Components.Inertia left(J=1.2), right(J=1.2), housing(J=1);
  R.Components.Clutch clutch(fn_max=600);
  R.Components.IdealGear gear(ratio=2);
  R.Components.SpringDamper mount(c=1e5, d=200);
  R.Components.Fixed ground;
  R.Components.Brake left_brake(fn_max=4000), right_brake(fn_max=4000);
  R.Components.IdealRollingWheel grip(radius=0.3);
  AxleFmu.Examples.Utilities.Tyre ice(radius=0.3, friction=0.1);
  T.Components.Mass body(m=1400);
  Real given(start=0, fixed=true) "Work through the flanges, as the host sees it";
equation
  connect(pedal.y, engine.tau); connect(engine.flange, flywheel.flange_a);
  connect(flywheel.flange_b, clutch.flange_a); connect(foot.y, clutch.f_normalized);
  connect(clutch.flange_b, gear.flange_a); connect(gear.flange_b, shaft.flange_a);
  connect(shaft.flange_b, axle.propeller);
  connect(axle.left, left.flange_a); connect(left.flange_b, left_brake.flange_a);
  connect(axle.right, right.flange_a); connect(right.flange_b, right_brake.flange_a);
  connect(brake.y, left_brake.f_normalized); connect(brake.y, right_brake.f_normalized);
  connect(left_brake.flange_b, grip.flangeR); connect(grip.flangeT, body.flange_a);
  connect(right_brake.flange_b, ice.wheel); connect(ice.hub, body.flange_a);
  connect(axle.support, housing.flange_a); connect(housing.flange_b, mount.flange_a);
  connect(mount.flange_b, ground.flange);
  axle.clutch_torque = 50*abs(axle.left_speed - axle.right_speed);
  der(given) = -shaft.flange_b.tau*shaft.w - left.flange_a.tau*left.w - right.flange_a.tau*right.w
    - housing.flange_a.tau*housing.w;
end Rig;
"""

DYNAMOMETER = f"""
model Rig "Speed sources, and no inertia" {IMPORTS}
  AxleFmu.Axle axle(differential = AxleFmu.Types.Differential.torsen, hypoid(ratio = 4.1), input_stiffness=0);
  R.Sources.ConstantSpeed motor(w_fixed=4.1*20 + 10);
  R.Sources.Speed left(exact=true), right;
equation
  connect(motor.flange, axle.propeller); connect(axle.left, left.flange); connect(axle.right, right.flange);
  left.w_ref = 22; right.w_ref = 18;
end Rig;
"""


@pytest.mark.parametrize("released", [False, True], ids=["package", "released-adapters"])
def test_every_model_checks_without_a_warning(openmodelica, released):
    """getModelInstance is what OMEdit draws the icons and dialogs from."""
    commands = """
        for name in getClassNames(AxleFmu, recursive=true, qualified=true) loop
          if isModel(name) and not isPartial(name) then
            print(checkModel(name) + "\\n"); instance := getModelInstance(name); print(getErrorString());
            if regexBool(instance, "[$]error") then print("an annotation is in error"); end if;
          end if;
        end for;
    """
    printed = openmodelica.script(commands, *[EXAMPLES / "modelica" / "AxleFmu.mo"] * released)
    printed = re.sub(r"Notification: .* states that it is fully compatible .*\n", "", printed)
    balanced = r"Check of AxleFmu\.(\S+) completed successfully\.\n.* has (\d+) eq.* and \2 var.*\n.*\n"
    checked = {name for name, _ in re.findall(balanced, printed)}
    assert re.sub(balanced, "", printed).strip() == ""
    assert checked >= {"AxleAdapter", "WheelAdapter", "SideAdapter"}
    assert released or checked >= {"Axle", "AllWheelDrive", "Differential", "Examples.Turn", "Parts.Axle"}


def test_released_adapters_drive_a_wheel_forward(openmodelica):
    rig = """
    model Rig
      AxleFmu.WheelAdapter adapter;
      Modelica.Mechanics.Rotational.Components.Inertia wheel(J=2);
    equation
      connect(adapter.wheel, wheel.flange_a); adapter.torque = 8;
    end Rig;
    """
    run = openmodelica((EXAMPLES / "modelica" / "AxleFmu.mo").read_text() + rig, 1.0, 0.1)
    assert run["adapter.wheel_speed"][-1] == pytest.approx(8 / 2)


@pytest.fixture(scope="module")
def twins(openmodelica_with_library):
    return openmodelica_with_library(TWINS, 1.0, 0.0025, tolerance=1e-6)


def speed_error(run):
    names = ("engine", "left", "right")
    errors = (np.abs(run[f"ours.{name}.w"] - run[f"theirs.{name}.w"]).max() for name in names)
    return max(errors) / run["theirs.left.w"].max()


def test_sampling_error_is_small_and_falls_with_the_period(twins):
    finer = twins.again({"part.samplePeriod": 1e-4})
    print(f"the speeds differ by {speed_error(twins):.2%}, and by {speed_error(finer):.3%} at 0.1 ms")
    assert speed_error(twins) < 0.001
    assert speed_error(finer) < speed_error(twins) / 5


@pytest.mark.parametrize("flange", ["wheel", "engine"])
def test_any_inertia_gives_the_right_speeds_or_stops_with_advice_that_works(twins, flange):
    stopped = set()
    for inertia in np.geomspace(2e-3, 0.5, 9):
        overrides = {f"{flange}_inertia": inertia}
        while True:
            try:
                run = twins.again(overrides)
                break
            except RuntimeError as error:
                advice = re.search(r"the flange \w+ rings: .* set samplePeriod to (\S+) s", str(error))
                overrides["part.samplePeriod"] = advice[1]
        assert speed_error(run) < 0.005, overrides
        stopped.add("part.samplePeriod" in overrides)
    assert stopped == {True, False}


def test_ringing_that_is_let_pass_still_warns(twins):
    run = twins.again({"wheel_inertia": 0.005, "part.stopOnRinging": "false"})
    assert run.log.count("rings: the inertia on it is too small") == 1
    assert "the results are rough" in run.log


def test_parameters_changed_after_compiling_take_effect_and_are_checked(twins):
    run = twins.again({"part.differential": 2})
    assert "assert" not in run.log.lower()
    assert run["part.right_torque"][-1] / run["part.left_torque"][-1] == pytest.approx(
        1.457 / 0.543, rel=5e-3
    )
    with pytest.raises(RuntimeError, match="the differential would self-lock"):
        twins.again({"part.torsen.helix_angle": 1.4})


def test_own_values_in_a_car_with_a_clutch_brakes_and_a_sprung_housing(openmodelica_with_library, tmp_path):
    settings = {"differential": "clutch_pack", "lash": "2 deg", "hypoid.loss_model": "map"}
    settings["hypoid.loss_map_file"] = str(EXAMPLES / "hypoid" / "loss_map.csv")
    variant = write_modelica_variant("Axle", "MyAxle", tmp_path, settings=settings)
    run = openmodelica_with_library(variant.read_text() + CAR, 4.0, 0.01, tolerance=1e-6)
    kept = ("hypoid_energy", "friction_energy", "damping_energy", "stored_energy")
    imbalance = run["given"] - sum(run[f"axle.{name}"] for name in kept)
    print(f"the imbalance is {np.abs(imbalance).max() / run['axle.input_work'].max():.2%}")
    assert np.abs(imbalance).max() < 0.01 * run["axle.input_work"].max()
    assert run["body.v"].max() > 3 > 1e-6 > abs(run["body.v"][-1])
    assert "assert" not in run.log.lower()


def test_speed_sources_need_no_inertia_and_a_start_out_of_step_warns(openmodelica_with_library):
    run = openmodelica_with_library(DYNAMOMETER, 1.0, 0.01, tolerance=1e-6)
    assert run["axle.input_torque"][-1] == pytest.approx(15 * 10, rel=1e-4)
    assert run["axle.right_torque"][-1] / run["axle.left_torque"][-1] == pytest.approx(
        1.457 / 0.543, rel=1e-3
    )
    assert re.search(r"the flange propeller starts \S+ rad/s off the speed", run.log)


def test_sampled_component_that_starts_rolling_under_load_says_what_to_take(openmodelica):
    run = openmodelica("model Rig extends AxleFmu.Examples.Turn; end Rig;", 0.1, 0.01, tolerance=1e-6)
    warned = {"differential.warnUnderLoad": "true"}
    assert "take AxleFmu.Parts" in run.again(warned).log
    assert "take AxleFmu.Parts" not in run.again(warned | {"initial_speed": 0}).log
    assert "assert" not in run.log.lower()
