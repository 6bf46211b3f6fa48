"""The continuous parts in OpenModelica. Each rig is compiled once, and its cases only change parameters."""

import re
from math import cos, sin
from pathlib import Path

import numpy as np
import pytest
from support import Fmu

from axlefmu._settings.keys import model_values
from axlefmu.fmu.modelica.variants import modification
from axlefmu.models.differentials.kinds import KINDS

LOSS_MAP = Path(__file__).parents[2] / "examples" / "hypoid" / "loss_map.csv"
NUMBERS = {kind.key: number for number, kind in enumerate(KINDS, 1)}
TORSEN = 1.457 / 0.543
"""The bias ratio of the published example."""
R = "import R = Modelica.Mechanics.Rotational;"

TABLES = {
    "limited_slip.torque_table": {"input_torque": [-200, 0, 300], "locking_torque": [10, 5, 30]},
    "limited_slip.slip_table": {"slip_speed": [0, 2, 10], "locking_torque": [3, 12, 15]},
    "hypoid.loss_map_file": str(LOSS_MAP),
    "hypoid.heat_capacity": 30,
    "hypoid.wear_intensity": 1e-4,
    "plate_heat_capacity": 1,
}
BENCH = """
model Rig "The wheels swing against each other, and slow down through rest into reverse" {R}
  parameter Real clutch = 0, vectoring = 0;
  AxleFmu.Parts.Axle axle({modifiers}, use_clutch_torque=true, use_vectoring_torque=true,
    clutch_torque=clutch*time, vectoring_torque=vectoring*sin(5*time));
  R.Sources.Torque engine(tau=150*sin(7*time));
  R.Components.Inertia gearbox(J=0.3, w(start=3.7*20, fixed=true));
  R.Components.SpringDamper left(c=8000, d=50, phi_rel(start=0, fixed=true), w_rel(start=0, fixed=true));
  R.Components.SpringDamper right(c=8000, d=50, phi_rel(start=0, fixed=true));
  Wheel left_wheel(way=1), right_wheel(way=-1);
equation
  connect(engine.flange, gearbox.flange_a); connect(gearbox.flange_b, axle.propeller);
  connect(axle.left, left.flange_a); connect(left.flange_b, left_wheel.flange);
  connect(axle.right, right.flange_a); connect(right.flange_b, right_wheel.flange);
end Rig;

model Wheel
  parameter Real way;
  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange;
equation
  flange.phi = 20*sin(2.5*time)/2.5 + way*0.1*(1 - cos(12*time));
end Wheel;
"""
COMPARED = {
    "left_torque": "left_torque",
    "right_torque": "right_torque",
    "left_speed": "cross.left_speed",
    "right_speed": "cross.right_speed",
    "plate_temperature": "cross.plate_temperature",
    "oil_temperature": "oil_temperature",
    "backlash": "gear.backlash",
}
STEP, INTERVAL = 2e-5, 0.01


@pytest.fixture(scope="module")
def bench(openmodelica):
    modifiers = modification("Axle", model_values("Axle", TABLES).values)
    return openmodelica(BENCH.format(R=R, modifiers=modifiers), 1.0, INTERVAL, tolerance=1e-7)


def in_fmu(values, clutch, vectoring):
    """The same bench. A step far below the FMU's own leaves its equations with next to no error."""
    rows = []
    with Fmu(
        "Axle", {**values, "left_wheel_speed": 20, "right_wheel_speed": 20, "drive_inertia": 0.3}
    ) as fmu:
        names = ("left_wheel_speed", "right_wheel_speed", "drive_torque", "clutch_torque", "vectoring_torque")
        references = [fmu.entries[name].reference for name in names]
        for i in range(1, round(1 / STEP) + 1):
            t = i * STEP
            mean, swing = 20 * cos(2.5 * t), 1.2 * sin(12 * t)
            inputs = [mean + swing, mean - swing, 150 * sin(7 * t), clutch * t, vectoring * sin(5 * t)]
            fmu.slave.setReal(references, inputs)
            fmu.slave.doStep(t - STEP, STEP)
            if i % round(INTERVAL / STEP) == 0:
                rows.append([fmu[name] for name in (*COMPARED, "stuck")])
    return dict(zip((*COMPARED, "stuck"), np.array(rows).T, strict=True))


@pytest.mark.parametrize(
    ("kind", "values", "signals"),
    [
        *((kind, {}, (0, 0)) for kind in NUMBERS),
        (
            "torsen",
            {"torsen.breakaway_ratio": 1.3, "torsen.preload_torque": 40, "hypoid.loss_model": 2},
            (0, 0),
        ),
        (
            "clutch_pack",
            {"plate_fade": 0.005, "plate_fade_temperature": 300, "hypoid.loss_model": 3},
            (100, 0),
        ),
        ("open", {"hypoid.oil": 2, "hypoid.initial_oil_temperature": 250}, (0, 200)),
    ],
    ids=[*NUMBERS, "breakaway", "fade-and-map", "vectoring"],
)
def test_axle_meets_its_fmu_through_sticking_and_slipping(bench, kind, values, signals):
    values = values | {"differential": NUMBERS[kind]}
    overrides = {f"axle.{name}": x for name, x in values.items()}
    run = bench.again(overrides | dict(zip(("clutch", "vectoring"), signals, strict=True)))
    expected = in_fmu(model_values("Axle", TABLES).values | values, *signals)
    times = INTERVAL * np.arange(1, 101)
    errors = {}
    for name, ours in COMPARED.items():
        scale = np.abs(expected[name]).max() if name.endswith(("torque", "speed")) else np.ptp(expected[name])
        errors[name] = np.abs(np.interp(times, run.time, run[f"axle.{ours}"]) - expected[name]).max() / scale
    print({name: f"{error:.3%}" for name, error in errors.items()})
    assert {name: error for name, error in errors.items() if not error < 0.002} == {}
    stuck = np.interp(times, run.time, run["axle.stuck"]).round()
    assert np.mean(stuck == expected["stuck"]) >= 0.97
    assert set(stuck) == {"open": {0}, "locked": {1}}.get(kind, {0, 1})


def test_bad_value_is_refused_in_the_words_of_the_fmu(bench):
    for overrides, words in [
        ({"torsen.helix_angle": 1.4, "differential": 2}, "the differential would self-lock"),
        ({"hypoid.constant_efficiency": 96}, "constant_efficiency = 96 is not allowed"),
        ({"share": 40}, "share = 40 is not allowed"),
        ({"hypoid.ratio": -4}, "ratio = -4 is not allowed"),
        ({"torsen.planet_radius": 0}, "torsen.planet_radius"),
    ]:
        with pytest.raises(RuntimeError, match=re.escape(words)):
            bench.again({f"axle.{name}": x for name, x in overrides.items()})
