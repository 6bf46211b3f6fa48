"""The continuous parts among other people's components, and in other people's tools."""

import numpy as np
import pytest
from fmpy import simulate_fmu

BIAS = 1.457 / 0.543
"""Of the published Torsen."""
TORSEN = "differential=AxleFmu.Types.Differential.torsen"
CONSTANT = "loss_model=AxleFmu.Types.LossModel.'constant'"

ARRANGEMENTS = f"""
model Rig "Five benches that have nothing to do with each other"
  import R = Modelica.Mechanics.Rotational;
  import H = Modelica.Thermal.HeatTransfer;

  R.Sources.ConstantTorque source(tau_constant=10) "Straight on two gears in a row";
  AxleFmu.Parts.FinalDrive first(ratio=2, {CONSTANT}), second(ratio=3, {CONSTANT});
  R.Components.Inertia load(J=5, w(start=10, fixed=true));

  R.Components.Inertia flywheel(J=1, w(start=100, fixed=true)) "Dropped onto an axle at rest";
  R.Components.Clutch clutch(fn_max=200, f_normalized=1);
  AxleFmu.Parts.Axle launched({TORSEN}, hypoid(ratio=2, {CONSTANT}, constant_efficiency=1));
  R.Components.Inertia left(J=2, w(start=0, fixed=true)), right(J=2, w(start=0, fixed=true));

  R.Sources.ConstantSpeed motor(w_fixed=20) "Against two brakes, of which the stronger comes to hold";
  AxleFmu.Parts.Differential braked({TORSEN}, left_speed(start=20, fixed=true));
  R.Components.Brake weak(fn_max=100, f_normalized=1), strong(fn_max=400, f_normalized=1);

  R.Sources.ConstantTorque push(tau_constant=100) "In a sprung housing, whose oil is the user's";
  AxleFmu.Parts.Axle housed({TORSEN}, useSupport=true, useHeatPort=true);
  R.Components.Damper ice(d=2), asphalt(d=20);
  R.Components.Inertia housing(J=0.5);
  R.Components.SpringDamper mount(c=1e4, d=100);
  R.Components.Fixed ground;
  H.Components.HeatCapacitor oil(C=50, T(start=320, fixed=true));
  Real lost(start=0, fixed=true);

  R.Sources.ConstantTorque both(tau_constant=100) "Into sides that are tied together";
  AxleFmu.Parts.Axle tied({TORSEN}, useFixedOil=true, hypoid(initial_oil_temperature=350));
  R.Components.Inertia beam(J=10);
equation
  connect(source.flange, first.pinion); connect(first.ring, second.pinion);
  connect(second.ring, load.flange_a);
  connect(flywheel.flange_b, clutch.flange_a); connect(clutch.flange_b, launched.propeller);
  connect(launched.left, left.flange_a); connect(launched.right, right.flange_a);
  connect(motor.flange, braked.drive);
  connect(braked.left, weak.flange_a); connect(braked.right, strong.flange_a);
  connect(push.flange, housed.propeller); connect(housed.heatPort, oil.port);
  connect(housed.left, ice.flange_a); connect(housed.right, asphalt.flange_a);
  connect(housed.support, housing.flange_a); connect(housing.flange_b, mount.flange_a);
  connect(ground.flange, ice.flange_b); connect(ground.flange, asphalt.flange_b);
  connect(ground.flange, mount.flange_b);
  der(lost) = housed.lossPower;
  connect(both.flange, tied.propeller); connect(tied.left, beam.flange_a); connect(tied.right, beam.flange_a);
end Rig;
"""


def test_any_arrangement_builds_and_meets_its_closed_form(openmodelica_with_library):
    run = openmodelica_with_library(ARRANGEMENTS, 2.0, 0.02, tolerance=1e-7)
    end = {name: values[-1] for name, values in run.items()}
    inertia = 5 + 0.005 * 9 * 0.96 + 0.005 * 36 * 0.96**2
    assert end["load.w"] == pytest.approx(10 + 2 * 10 * 6 * 0.96**2 / inertia, rel=1e-5)
    assert end["flywheel.w"] == pytest.approx(100 / (1.005 + 4.07 / 4), rel=1e-5)
    assert (end["braked.left_speed"], end["braked.right_speed"]) == pytest.approx((40, 0), abs=1e-5)
    assert end["braked.right_torque"] == pytest.approx(50 * BIAS, rel=1e-3)
    assert end["housed.right_torque"] / end["housed.left_torque"] == pytest.approx(BIAS, rel=1e-3)
    assert end["mount.tau"] == pytest.approx(end["housed.left_torque"] + end["housed.right_torque"], rel=1e-3)
    assert end["housed.oil_temperature"] == pytest.approx(320 + end["lost"] / 50, rel=1e-5)
    assert 0.9 < end["beam.w"] / (2 * 370 / (10.07 + 0.005 * 3.7**2)) < 0.97


def example(openmodelica, name, stop):
    return openmodelica(f"model Rig extends AxleFmu.Parts.Examples.{name}; end Rig;", stop, 0.01, 1e-6)


def test_split_ice_example_biases_the_torque_as_it_says(openmodelica):
    run = example(openmodelica, "SplitIce", 2.0)
    assert run["axle.right_torque"][-1] / run["axle.left_torque"][-1] == pytest.approx(BIAS, rel=0.01)
    assert run.again({"axle.differential": 1})["body.v"][-1] < 0.6 * run["body.v"][-1]


def test_cruise_and_shuffle_examples_do_as_they_say(openmodelica):
    run = example(openmodelica, "Shuffle", 1.0)
    assert run.modes({})[0][0] == pytest.approx(3.9, abs=0.05)
    cruise = run.again({"speed": 100 / 3.6, "gearbox.J": 0.3})
    assert np.ptp(cruise["body.v"]) < 1e-6
    trim = 500 * 0.31 / 3.7 / cruise["axle.gear.efficiency"][0]
    assert cruise["axle.gear.mesh_torque"][0] == pytest.approx(trim, rel=1e-6)


def test_tandem_example_locks_only_at_a_small_slip(openmodelica):
    run = example(openmodelica, "Tandem", 2.0)
    late = run.again({"lever.startTime": 1.5})
    assert "assert" not in run.log.lower()
    assert (run["lock.engaged"][-1], late["lock.engaged"][-1]) == (1, 0)
    assert run["body.v"][-1] > 1.8 * late["body.v"][-1]


def test_model_with_our_parts_runs_as_a_model_exchange_fmu(openmodelica):
    build = 'buildModelFMU(AxleFmu.Parts.Examples.SplitIce, "2.0", "me", "Launch", {"static"});'
    printed = openmodelica.script(f"{build} print(getErrorString());")
    assert (openmodelica.folder / "Launch.fmu").exists(), printed
    result = simulate_fmu(
        openmodelica.folder / "Launch.fmu", fmi_type="ModelExchange", output=["body.v", "left_wheel.w"]
    )
    run = example(openmodelica, "SplitIce", 2.0)
    for name in ("body.v", "left_wheel.w"):
        assert result[name][-1] == pytest.approx(run[name][-1], rel=1e-4)
