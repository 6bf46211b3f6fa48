"""A 30-minute drive with the continuous parts, against the standard library's lossy gear and clutch.

Needs OpenModelica's omc in AXLEFMU_OMC, and the standard library's folder in AXLEFMU_MODELICA_LIBRARY.
"""

import os
import resource
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from modelica.omc import LIBRARY, OMC, OpenModelica, library_in

from axlefmu import write_modelica

TARGETS = {"a constant efficiency": (2, 1.0), "the full hypoid": (1, 2.0)}
"""Each one's loss_model, and the most that it may cost over the standard library's parts."""
ROUNDS = 3

CAR = """
partial model Car "Stops and goes up to 130 km/h on a winding road, with a Torsen that sticks and slips"
  import R = Modelica.Mechanics.Rotational;
  Real wanted = (10 + time/70)*max(0.35 + 0.5*sin(time/31) + 0.15*sin(time/4.3), 0);
  R.Sources.Torque engine(tau=300*(wanted - body.v)), bend(tau=60*sin(time/5)*tanh(body.v));
  R.Components.Inertia gearbox(J=0.3), left(J=1.2), right(J=1.2);
  R.Components.SpringDamper left_shaft(c=8000, d=50), right_shaft(c=8000, d=50);
  AxleFmu.Examples.Utilities.Tyre left_tyre, right_tyre;
  Modelica.Mechanics.Translational.Components.Mass body(m=1400);
  Modelica.Mechanics.Translational.Sources.Force drag(f=-0.4*body.v*abs(body.v) - 150*tanh(10*body.v));
equation
  connect(engine.flange, gearbox.flange_a); connect(bend.flange, left.flange_a);
  connect(left_shaft.flange_b, left.flange_a); connect(left.flange_b, left_tyre.wheel);
  connect(right_shaft.flange_b, right.flange_a); connect(right.flange_b, right_tyre.wheel);
  connect(left_tyre.hub, body.flange_a); connect(right_tyre.hub, body.flange_a);
  connect(drag.flange, body.flange_b);
end Car;
"""
OURS = """
model Rig
  extends Car;
  AxleFmu.Parts.Axle axle(differential=AxleFmu.Types.Differential.torsen, torsen(preload_torque=1));
equation
  connect(gearbox.flange_b, axle.propeller);
  connect(axle.left, left_shaft.flange_a); connect(axle.right, right_shaft.flange_a);
end Rig;
"""
THEIRS = """
model Rig "The clutch is pressed by the shafts' torques, which spares it the loop that ours solves"
  extends Car;
  import R = Modelica.Mechanics.Rotational;
  R.Components.Inertia pinion(J=0.005), case(J=0.05), first(J=0.01), second(J=0.01);
  R.Components.LossyGear gear(ratio=3.7, lossTable=[0, 0.96, 0.96, 0, 0]);
  R.Components.IdealPlanetary planets(ratio=1);
  R.Components.Clutch clutch(fn_max=1, mu_pos=[0, 0.5],
    f_normalized=1 + 0.4571*abs(left_shaft.tau + right_shaft.tau),
    phi_rel(stateSelect=StateSelect.default), w_rel(stateSelect=StateSelect.default));
equation
  connect(gearbox.flange_b, pinion.flange_a); connect(pinion.flange_b, gear.flange_a);
  connect(gear.flange_b, case.flange_a); connect(case.flange_b, planets.carrier);
  connect(planets.sun, first.flange_a); connect(planets.ring, second.flange_a);
  connect(clutch.flange_a, planets.sun); connect(clutch.flange_b, planets.ring);
  connect(first.flange_b, left_shaft.flange_a); connect(second.flange_b, right_shaft.flange_a);
end Rig;
"""


def seconds(rig, overrides):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = rig.again(overrides, "-variableFilter=body.s|body.v")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, run["body.s"][-1]


def main():
    if not (os.environ.get(OMC) and os.environ.get(LIBRARY)):
        print(f"Not run: it needs {OMC} and {LIBRARY}.")
        return False
    with tempfile.TemporaryDirectory() as folder:
        tool = OpenModelica(
            [*library_in(os.environ[LIBRARY]), write_modelica(folder)], folder, optimised=True
        )
        ours, theirs = (tool(CAR + rig, 1800, 1, tolerance=1e-6) for rig in (OURS, THEIRS))
        cases = [(theirs, {}), *((ours, {"axle.hypoid.loss_model": x}) for x, _ in TARGETS.values())]
        rounds = [[seconds(*case) for case in cases] for _ in range(ROUNDS)]
    (baseline, distance), *costs = map(min, zip(*rounds, strict=True))
    print(f"LossyGear and Clutch: {baseline:.2f} s of CPU for {distance / 1000:.2f} km")
    missed = False
    for (name, (_, target)), (cost, distance) in zip(TARGETS.items(), costs, strict=True):
        ratio = cost / baseline
        print(f"With {name}: {cost:.2f} s for {distance / 1000:.2f} km, {ratio:.2f} times (at most {target})")
        missed |= ratio > target
    return missed


if __name__ == "__main__":
    sys.exit(int(main()))
