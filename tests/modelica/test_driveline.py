"""Driveline files as Modelica models, against the same files' FMUs and modes."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from support import Fmu

import axlefmu
from axlefmu._settings.driveline import read_driveline
from axlefmu.cli.modelica import modelica
from axlefmu.files.errors import InputError
from axlefmu.fmu.cache import cached
from axlefmu.models._network.parts.catalogue import PARTS

SHIPPED = Path(axlefmu.__file__).resolve().parent / "scenarios" / "drivelines"
EVERY_PART = """
format = 1
description = 'Each part at least once, with "quotes" and \\ in its description'
engine = { part = "drive", shafts = ["crank"], inertia = 0.2 }
launch = { part = "clutch", shafts = ["crank", "primary"], plate_heat_capacity = 20, plate_fade = 0.002 }
primary = { part = "inertia", shafts = ["primary"], inertia = 0.05 }
gearbox = { part = "gear", shafts = ["primary", "secondary"], ratio = 1.5 }
input = { part = "shaft", shafts = ["secondary", "transfer"] }
motor = { part = "drive", shafts = ["rotor"], inertia = 0.05 }
sprag = { part = "freewheel", shafts = ["rotor", "transfer"] }
front_drive = { part = "final_drive", shafts = ["to_front", "front_case"] }
front = { part = "automatic_locker", shafts = ["front_case", "a", "b"] }
rear_drive = { part = "final_drive", shafts = ["to_rear", "rear_case"], oil = "75W-90" }
rear = { part = "differential", shafts = ["rear_case", "c", "d"], differential = "quaife" }
rear_lock = { part = "dog", shafts = ["rear_case", "d"] }
brake = { part = "clutch", shafts = ["to_rear"] }
front_left = { part = "wheel", shafts = ["a"] }
front_right = { part = "wheel", shafts = ["b"] }
rear_left = { part = "wheel", shafts = ["c"], stiffness = 6000 }
rear_right = { part = "wheel", shafts = ["d"] }

[centre]
part = "differential"
shafts = ["transfer", "to_front", "to_rear"]
differential = "torsen"
share = 0.4
torsen = { helix_angle = "30 deg", breakaway_ratio = 1.2 }

[fluid]
part = "viscous"
shafts = ["to_front", "to_rear"]
slip_table = { slip_speed = [0, 2, 10], torque = [3, 12, 15] }
"""
WHEELS = {
    "front_left": "10 + 0.6*sin(9*time)",
    "front_right": "10 - 0.6*sin(9*time)",
    "rear_left": "10 + 0.4*sin(13*time) + 0.5*sin(6*time)",
    "rear_right": "10 - 0.4*sin(13*time) + 0.5*sin(6*time)",
}
DRIVES = {"engine": ("60 + 150*sin(4*time)", 10 * 3.7 * 1.5), "motor": ("30*sin(11*time)", 10 * 3.7)}
SIGNALS = {
    "launch.capacity": "120 - 60*sin(5*time)",
    "brake.capacity": "20*time",
    "rear_lock.engage": "time > 0.62 and time < 0.9",
}
STEP, STOP, INTERVAL = 2e-5, 1.5, 0.01
TURNED = """
model Turned
  input Real speed;
  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange(phi(start=0, fixed=true));
equation
  der(flange.phi) = speed;
end Turned;
"""


class FileFmu(Fmu):
    def __init__(self, file, values):
        self.find = lambda name, flavour: (file.model, cached(file.model, flavour))
        super().__init__(file.model.name, {**file.given.values, **values})


def written(folder, text, name="Line"):
    (folder / "line.toml").write_text(text)
    return axlefmu.write_modelica_variant(folder / "line.toml", name, folder).read_text()


def in_fmu(file, outputs):
    inputs = {f"{name}.speed": text for name, text in WHEELS.items()} | SIGNALS
    inputs |= {f"{name}.torque": text for name, (text, _) in DRIVES.items()}
    at, rows = eval(f"lambda time: ({', '.join(inputs.values())})", vars(math).copy()), []
    with FileFmu(file, dict(zip(inputs, at(0), strict=True))) as fmu:
        engage = list(inputs).index("rear_lock.engage")
        references = [fmu.entries[name].reference for name in inputs]
        switch = references.pop(engage)
        for i in range(1, round(STOP / STEP) + 1):
            values = list(at(i * STEP))
            fmu.slave.setBoolean([switch], [values.pop(engage)])
            fmu.slave.setReal(references, values)
            fmu.slave.doStep((i - 1) * STEP, STEP)
            if i % round(INTERVAL / STEP) == 0:
                rows.append([fmu[name] for name in outputs])
    return dict(zip(outputs, np.array(rows, float).T, strict=True))


def test_file_with_every_part_meets_its_fmu(openmodelica, tmp_path):
    model, file = written(tmp_path, EVERY_PART), read_driveline(tmp_path / "line.toml")
    assert {kind for _, kind, _ in file.model.structure} == set(PARTS)
    rig = [
        "model Rig Line line;",
        *(f"Turned {name}(speed={speed});" for name, speed in WHEELS.items()),
        *(f"Modelica.Mechanics.Rotational.Sources.Torque {n}(tau={x});" for n, (x, _) in DRIVES.items()),
        "equation",
        *(f"connect(line.{name}, {name}.flange);" for name in (*WHEELS, *DRIVES)),
        *(f"line.{name.replace('.', '_')} = {text};" for name, text in SIGNALS.items()),
        "end Rig;",
    ]
    run = openmodelica(model + TURNED + "\n".join(rig), STOP, INTERVAL, tolerance=1e-7)
    pairs = {f"{name}.torque": (f"{name}_shaft.tau", -1) for name in WHEELS}
    pairs |= {f"{name}.speed": (f"{name}_inertia.w", 1) for name in DRIVES}
    pairs |= {"launch.plate_temperature": ("launch.plate_temperature", 1)}
    modes = ("launch.stuck", "sprag.stuck", "centre.stuck", "rear.stuck", "rear_lock.engaged")
    expected, times = (
        in_fmu(file, [*pairs, *modes, "front.stuck"]),
        INTERVAL * np.arange(1, STOP / INTERVAL + 1),
    )
    errors = {
        name: np.abs(sign * np.interp(times, run.time, run[f"line.{ours}"]) - expected[name]).max()
        / np.abs(expected[name]).max()
        for name, (ours, sign) in pairs.items()
    }
    print({name: f"{error:.3%}" for name, error in errors.items()}, run.events)
    assert {name: error for name, error in errors.items() if not error < 0.002} == {}
    assert all(set(expected[name]) == {0, 1} for name in (*modes, "front.stuck"))
    for name in modes:
        agrees = np.interp(times, run.time, run[f"line.{name}"]).round() == expected[name]
        # While the dog is in, nothing settles how it shares the load with the friction beside it.
        is_settled = expected["rear_lock.engaged"] == 0 if name == "rear.stuck" else times > 0
        assert agrees[is_settled].mean() > 0.97, name


def test_tandem_starts_steady_and_has_the_modes_of_its_file(openmodelica, tmp_path):
    """With no loss, so that a cruise has the modes that the file has at rest."""
    settings = {"engine.inertia": 3}
    for axle in ("leading", "trailing"):
        settings |= {f"{axle}_hypoid.loss_model": "constant", f"{axle}_hypoid.constant_efficiency": 1}
    model = axlefmu.write_modelica_variant(SHIPPED / "tandem.toml", "Tandem", tmp_path, settings=settings)
    wheels = [f"{axle}_{side}" for axle in ("leading", "trailing") for side in ("left", "right")]
    rig = [
        "model Rig parameter Boolean lock = false; parameter Real turn = 0;",
        "Tandem line(steadyStart=true, engine_inertia(a(start=0, fixed=true)),",
        "inter_axle_lock_engage=false, leading_lock_engage=lock, trailing_lock_engage=false);",
        "Modelica.Mechanics.Rotational.Sources.Torque engine(tau=400);",
        *(f"Turned {w}(speed=20{' + turn' * (w == 'trailing_left')});" for w in wheels),
        "equation",
        *(f"connect(line.{name}, {name}.flange);" for name in ("engine", *wheels)),
        "end Rig;",
    ]
    run = openmodelica(model.read_text() + TURNED + "\n".join(rig), 1.0, 0.1, tolerance=1e-6)
    turning = run.again({"turn": 2})
    for wheel in wheels:
        assert -turning[f"line.{wheel}_shaft.tau"] == pytest.approx(400 * 3.7 / 4, rel=1e-5)
    ours, theirs = run.modes({}), axlefmu.modes(SHIPPED / "tandem.toml", settings)
    print(f"{ours[0][0]:.5f} Hz, against {theirs.frequencies[0]:.5f}")
    assert ours[0][0] == pytest.approx(theirs.frequencies[0], rel=1e-3)
    assert ours[1][0] == pytest.approx(theirs.damping_ratios[0], rel=1e-3)


@pytest.mark.parametrize("file", [*sorted(SHIPPED.glob("*.toml")), None], ids=lambda file: file and file.stem)
def test_no_two_components_overlap_and_every_line_has_right_angles(tmp_path, file):
    text = written(tmp_path, file.read_text() if file else EVERY_PART)
    centres = np.array(re.findall(r"\btransformation\(origin=\{(\S+),(\S+)\}", text), float)
    apart = np.abs(centres[:, None] - centres).max(axis=2) + 100 * np.eye(len(centres))
    assert apart.min() >= 16
    lines = re.findall(r"Line\(points=\{(.*?\})\}", text)
    assert len(lines) == text.count("connect(") > 0
    for line in lines:
        points = np.array(re.findall(r"\{(.*?),(.*?)\}", line), float)
        assert (np.diff(points, axis=0) == 0).any(axis=1).all()


def test_what_modelica_takes_from_elsewhere_is_said_to_be_left_out(tmp_path, capsys):
    assignments = [
        "engine.torque=100",
        "leading_lock.engage=true",
        "leading_left.lash=2 deg",
        "leading.clutch_torque=0",
    ]
    modelica(str(SHIPPED / "tandem.toml"), tmp_path, "Tandem", assignments=assignments)
    text, said = re.sub(r"\s+", "", (tmp_path / "Tandem.mo").read_text()), capsys.readouterr().err
    assert "ElastoBacklashleading_left_shaft(c=8000.0,d=50.0,b=0.0349" in text
    assert "connect(leading_clutch_torque,leading.clutch_torque)" in text
    assert "engine.torque is left out" in said
    assert "it comes from the connector leading_lock_engage" in said


def test_bad_file_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="leads to no other part"):
        written(tmp_path, EVERY_PART.replace('["rotor"]', '["roter"]'))
    assert [path.name for path in tmp_path.iterdir()] == ["line.toml"]
