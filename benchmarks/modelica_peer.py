"""A step of the FMU `Axle`, against an axle from the standard library's parts that OpenModelica exports.

Needs Linux, gcc, omc in AXLEFMU_OMC, and the standard library's folder in AXLEFMU_MODELICA_LIBRARY.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from fmpy import extract, read_model_description
from fmpy.fmi2 import FMU2Slave
from fmu_c_host import host_and_idle_run

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from modelica.omc import LIBRARY, OMC, OpenModelica, library_in

from axlefmu import build
from axlefmu.fmu.platforms import this_platform

TARGET = 60.0
AGREEMENT = 0.02
"""The root mean square of the difference in each output, over that of its swing.

It is taken at a tenth of the step. At the whole step, explicit and implicit Euler err to opposite sides.
"""
STEP, ROWS, ROUNDS = 1e-3, 512, 21
"""The C host's inputs repeat after ROWS steps."""

INPUTS = {"drive_torque": (100, 60), "left_wheel_speed": (30, 1), "right_wheel_speed": (30, 1)}
"""Each one's mean and amplitude. They make the differential stick and slip by turns."""
OUTPUTS = ("pinion_speed", "left_torque", "right_torque")
SETTINGS = {"differential": "torsen", "torsen.preload_torque": 1, "hypoid.pinion_inertia": 0.05}
SETTINGS |= {"left_inertia": 0.1, "right_inertia": 0.1}
"""The peer steps by explicit Euler, OpenModelica's default, which is unstable with lighter gears."""

PEER = """
model Peer "The clutch is pressed by the shafts' torques, which spares it the loop that ours solves"
  import R = Modelica.Mechanics.Rotational;
  input Real drive_torque, left_wheel_speed(start=30), right_wheel_speed(start=30);
  output Real pinion_speed = pinion.w, left_torque = -left.tau, right_torque = -right.tau;
  R.Sources.Torque engine(tau=drive_torque);
  R.Components.Inertia pinion(J=0.05), case(J=0.05);
  R.Components.Inertia first(J=0.1, w(start=30, fixed=true)), second(J=0.1, w(start=30, fixed=true));
  R.Components.LossyGear gear(ratio=3.7, lossTable=[0, {efficiency}, {efficiency}, 0, 0]);
  R.Components.IdealPlanetary planets(ratio=1);
  R.Components.Clutch clutch(fn_max=1, mu_pos=[0, 0.5],
    f_normalized=1 + 0.457*noEvent(abs(left.tau + right.tau)),
    phi_rel(stateSelect=StateSelect.default), w_rel(stateSelect=StateSelect.default));
  R.Components.SpringDamper left(c=8000, d=50, phi_rel(fixed=true), w_rel(stateSelect=StateSelect.default));
  R.Components.SpringDamper right(c=8000, d=50, phi_rel(fixed=true), w_rel(stateSelect=StateSelect.default));
equation
  connect(engine.flange, pinion.flange_a); connect(pinion.flange_b, gear.flange_a);
  connect(gear.flange_b, case.flange_a); connect(case.flange_b, planets.carrier);
  connect(planets.sun, first.flange_a); connect(planets.ring, second.flange_a);
  connect(clutch.flange_a, planets.sun); connect(clutch.flange_b, planets.ring);
  connect(first.flange_b, left.flange_a); connect(second.flange_b, right.flange_a);
  connect(left.flange_b, left_wheel.flange); connect(right.flange_b, right_wheel.flange);
protected
  R.Sources.Speed left_wheel(exact=true, w_ref=left_wheel_speed);
  R.Sources.Speed right_wheel(exact=true, w_ref=right_wheel_speed);
end Peer;
"""


class Unpacked:
    def __init__(self, archive):
        self.folder = Path(extract(archive, archive.with_suffix("")))
        description = read_model_description(self.folder, validate=False)
        self.guid, self.name = description.guid, description.coSimulation.modelIdentifier
        self.references = {each.name: each.valueReference for each in description.modelVariables}

    def answer(self, parts=10):
        """The outputs over one period of the C host's inputs, after the start has died away."""
        slave = FMU2Slave(guid=self.guid, modelIdentifier=self.name, unzipDirectory=str(self.folder))
        slave.instantiate()
        slave.setupExperiment(startTime=0)
        slave.enterInitializationMode()
        slave.exitInitializationMode()
        (means, amplitudes), rows = np.array([*INPUTS.values()]).T, []
        for step in range(2 * ROWS):
            inputs = means + amplitudes * np.sin(2 * np.pi * np.arange(1, 4) * step / ROWS)
            slave.setReal([self.references[name] for name in INPUTS], inputs)
            for part in range(parts):
                slave.doStep((step + part / parts) * STEP, STEP / parts)
            rows.append(slave.getReal([self.references[name] for name in OUTPUTS]))
        slave.freeInstance()
        return np.array(rows[ROWS:])

    def nanoseconds(self, host, steps):
        arguments = [self.folder / this_platform().binary_path(self.name), self.guid, steps, len(INPUTS)]
        for cycles, (name, wave) in enumerate(INPUTS.items(), 1):
            arguments += [self.references[name], *wave, cycles, 0]
        arguments += [self.references[name] for name in OUTPUTS]
        environment = os.environ | {"FMU_RESOURCES": (self.folder / "resources").as_uri()}
        return float(subprocess.check_output([host, *map(str, arguments)], env=environment).split()[-2])


def exported_peer(folder, efficiency):
    tool = OpenModelica(library_in(os.environ[LIBRARY]), folder, optimised=True)
    source = folder / "Peer.mo"
    source.write_text(PEER.format(efficiency=efficiency))
    printed = tool.script('buildModelFMU(Peer, "2.0", "cs", "Peer"); print(getErrorString());', source)
    if not (tool.folder / "Peer.fmu").exists():
        raise RuntimeError(printed)
    return Unpacked(tool.folder / "Peer.fmu")


def main():
    if not (os.environ.get(OMC) and os.environ.get(LIBRARY)):
        print(f"Not run: it needs {OMC} and {LIBRARY}.")
        return False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours = Unpacked(
            *build(["Axle"], folder, ["native"], [this_platform()], name="Ours", settings=SETTINGS)
        )
        answer = ours.answer()
        # The peer cannot predict the loss, so it is given the mean of ours.
        peer = exported_peer(folder, answer[:, 1:].sum(axis=1).mean() / (3.7 * INPUTS["drive_torque"][0]))
        gap = (np.sqrt(((peer.answer() - answer) ** 2).mean(axis=0)) / answer.std(axis=0)).max()
        host, _ = host_and_idle_run(folder)
        rounds = [
            (peer.nanoseconds(host, 4 * ROWS), ours.nanoseconds(host, 200 * ROWS)) for _ in range(ROUNDS)
        ]
    ratio, (theirs, own) = median(a / b for a, b in rounds), np.median(rounds, axis=0)
    print(f"The two axles' outputs differ by {gap:.1%} of their swing (at most {AGREEMENT:.0%})")
    print(f"A step: Axle {own:.0f} ns, the peer {theirs:.0f} ns, {ratio:.0f} times (at least {TARGET:g})")
    return ratio < TARGET or gap > AGREEMENT


if __name__ == "__main__":
    sys.exit(int(main()))
