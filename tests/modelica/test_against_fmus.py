"""Each Modelica component in rumoca, against its FMU in a host that solves the same rig in closed form."""

from dataclasses import dataclass, field, replace
from math import cos, exp, sin
from pathlib import Path

import numpy as np
import pytest
from support import Fmu

from axlefmu._settings.keys import model_values
from axlefmu.fmu.modelica.components import COMPONENTS
from axlefmu.fmu.modelica.variants import modification
from axlefmu.models.differentials.kinds import KINDS

STEP, STOP, PULSATANCE = 1e-3, 0.4, 20.0
BY_NAME = {component.name: component for component in COMPONENTS}
LOSS_MAP = Path(__file__).parents[2] / "examples" / "hypoid" / "loss_map.csv"
MAPPED = {"hypoid.loss_model": "map", "hypoid.loss_map_file": str(LOSS_MAP), "hypoid.ratio": 4.1}
TABLES = {
    "limited_slip.torque_table": {"input_torque": [-200, 0, 300], "locking_torque": [10, 5, 30]},
    "limited_slip.slip_table": {"slip_speed": [0, 2, 10], "locking_torque": [3, 12, 15]},
}
NO_FINAL_DRIVE = {
    "hypoid.ratio": 1,
    "hypoid.pinion_inertia": 1e-14,
    "hypoid.loss_model": 2,
    "hypoid.constant_efficiency": 1,
}
END = f"""
model End "An inertia with a drag and a swinging torque"
  parameter Real J, drag, mean, swing, speed;
  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange;
  Modelica.Mechanics.Rotational.Components.Inertia inertia(
    J=J, phi(start=0, fixed=true), w(start=speed, fixed=true));
  Load load(drag=drag, mean=mean, swing=swing);
equation
  connect(flange, inertia.flange_a); connect(inertia.flange_b, load.flange);
end End;
model Load
  parameter Real drag, mean, swing;
  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange;
equation
  flange.tau = drag*der(flange.phi) - mean - swing*sin({PULSATANCE}*time);
end Load;
"""


@dataclass(frozen=True)
class End:
    J: float
    drag: float
    mean: float
    swing: float
    speed: float

    def after(self, speed, torque, time):
        def settled(t):
            turn, lag = PULSATANCE * t, self.J * PULSATANCE
            swinging = self.swing * (self.drag * sin(turn) - lag * cos(turn)) / (self.drag**2 + lag**2)
            return (torque + self.mean) / self.drag + swinging

        return settled(time + STEP) + (speed - settled(time)) * exp(-self.drag * STEP / self.J)


@dataclass
class Case:
    """A rolling start, after which the wheels' loads swing against each other. Signals rise from 0."""

    component: str
    settings: dict
    signals: dict = field(default_factory=dict)
    support: bool = False
    switches: tuple = ()

    def __post_init__(self):
        self.values = model_values(BY_NAME[self.component].model.name, self.settings).values
        ratio = 1 if self.component == "Differential" else self.values.get("hypoid.ratio", 3.7)
        first = BY_NAME[self.component].input_flange
        wheels = [name for name in BY_NAME[self.component].flanges if name != first]
        drive = 300 * len(wheels) / ratio
        self.ends = {first: End(4 / ratio**2, 0.1, drive, drive / 4, 5 * ratio)}
        for name, swing in zip(wheels, (260, -260, 700, 240), strict=False):
            self.ends[name] = End(1.2, 4, -250, swing, 5)
        if self.support:
            self.ends["support"] = End(3, 400, 0, 50, 0)

    def in_modelica(self):
        signals = {name.replace(".", "_"): rate for name, rate in self.signals.items()}
        switches = [f"use_{name}=true" for name in signals] + ["useSupport=true"] * self.support
        switches += self.switches
        modifiers = ", ".join([modification(self.component, self.values), *switches])
        lines = [f"AxleFmu.{self.component} part({modifiers});"]
        for name, end in self.ends.items():
            lines.append(f"End {name}({', '.join(f'{key}={x}' for key, x in vars(end).items())});")
        lines += ["equation", *(f"part.{name} = {rate}*time;" for name, rate in signals.items())]
        lines += [f"connect(part.{name}, {name}.flange);" for name in self.ends]
        return "\n".join(["model Rig", *lines, "end Rig;"])

    def in_fmu(self):
        """The outputs after each step."""
        component, speeds = BY_NAME[self.component], {name: end.speed for name, end in self.ends.items()}
        values = {"input_stiffness": 5000, "input_damping": 15} | dict(self.values)
        rows = []
        with Fmu(component.model.name, values | (NO_FINAL_DRIVE if component.held else {})) as fmu:
            for i in range(round(STOP / STEP)):
                fmu.set({name: rate * i * STEP for name, rate in self.signals.items()})
                for name, port in component.flanges.items():
                    fmu.set({port.speed: speeds[name] - (0 if port.inward else speeds.get("support", 0))})
                fmu.step(STEP)
                row = {entry.variable.name: fmu[entry.variable.name] for entry in component.outputs}
                torques = {n: row[p.torque] * (-1 if p.inward else 1) for n, p in component.flanges.items()}
                torques["support"] = sum(row[key] for key in row if key.endswith("housing_torque"))
                speeds = {n: end.after(speeds[n], torques[n], i * STEP) for n, end in self.ends.items()}
                rows.append(row)
        return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def compare(simulate, case):
    """Every output, as a share of its largest value. Returns the FMU's outputs."""
    result = simulate(END + case.in_modelica(), STOP, 2.5 * STEP)
    between = np.abs(result.time / STEP % 1 - 0.5) < 0.1
    steps = (result.time[between] / STEP).astype(int)
    assert len(steps) >= STOP / STEP / 5
    outputs, worst = case.in_fmu(), {}
    for name, values in outputs.items():
        found = result[f"part.{name.replace('.', '_')}"][between]
        least = (
            1e-3 if name.endswith(("_loss", "_energy", "heat_stored", "heat_shed")) else 1e-12
        )  # no heat, but rounded
        worst[name] = np.max(np.abs(found - values[steps])) / max(np.max(np.abs(values)), least)
    print(f"the largest difference is {max(worst.values()):.1e}")
    assert {name: share for name, share in worst.items() if not share < 1e-5} == {}
    return outputs


def sticks_and_slips(stuck):
    return {-1, 1} <= set(np.diff(stuck))


QUICK = {("Differential", "open"), ("Differential", "limited_slip")}
"""With these, the quick tests have each kind once."""


@pytest.mark.parametrize(
    ("component", "kind"),
    [
        pytest.param(name, kind.key, marks=() if (name, kind.key) in QUICK else pytest.mark.long)
        for name in BY_NAME
        for kind in KINDS
    ],
)
def test_every_kind_meets_its_fmu(simulate, component, kind):
    prefixes = ["centre.", "front.", "rear."] if component == "AllWheelDrive" else [""]
    chosen = {"differential": kind} | (TABLES if kind == "limited_slip" else {})
    outputs = compare(simulate, Case(component, {p + key: x for p in prefixes for key, x in chosen.items()}))
    for stuck in (outputs[f"{prefix}stuck"] for prefix in prefixes):
        assert {"open": not stuck.any(), "locked": stuck.all()}.get(kind, sticks_and_slips(stuck))


def test_axle_with_a_loss_map_lash_fading_plates_and_a_moving_support_meets_its_fmu(simulate):
    plates = {"differential": "clutch_pack", "plate_heat_capacity": 5, "plate_fade": 0.002}
    lash = {"lash": 0.02, "lash_from_wear": True, "left_shaft_stiffness": 6000}
    signals = {"clutch_torque": 100, "drive_torque": -20, "drive_inertia": 0.05, "vectoring_torque": 200}
    outputs = compare(simulate, Case("Axle", MAPPED | plates | lash, signals, support=True))
    assert sticks_and_slips(outputs["stuck"])
    assert outputs["total_lash"][0] > 0.02
    assert np.ptp(outputs["left_lash_position"]) > 0.005
    assert np.ptp(outputs["plate_temperature"]) > 10
    assert outputs["vectoring_energy"][-1] > 0


def test_on_demand_drive_with_unlike_axles_meets_its_fmu(simulate):
    front = {"front.differential": "quaife", "front.hypoid.oil": "75W-90"}
    rear = {"rear.differential": "torsen", "rear.hypoid.loss_model": "constant"}
    settings, signals = {"primary_axle": "front"} | front | rear, {"coupling_torque": 800}
    outputs = compare(simulate, Case("AllWheelDrive", settings, signals, support=True))
    assert all(sticks_and_slips(outputs[f"{part}.stuck"]) for part in ("centre", "front", "rear"))


def test_wheels_too_light_for_the_sample_period_are_relieved_as_in_the_fmu(simulate):
    case = Case("Differential", {"differential": "locked"}, switches=("stopOnRinging=false",))
    case.ends |= {name: replace(case.ends[name], J=0.01) for name in ("left", "right")}
    outputs = compare(simulate, case)
    assert outputs["ringing_port"][-1] in (1, 2)
    assert 0 < outputs["safe_step"][-1] < STEP
