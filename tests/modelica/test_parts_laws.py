"""Laws that the continuous parts must keep in any use: no creep, no chatter, and a balance of energy."""

from itertools import product

import numpy as np
import pytest

SHAKEN = """
model Rig "Each friction carries a load that shakes up to 95 % of its limit"
  import R = Modelica.Mechanics.Rotational;
  parameter Real J = 1, limit = 100, frequency = 10;
  Real load = limit*min(10*time, 1)*(0.5 + 0.45*sin(6.283185307179586*frequency*time));
  AxleFmu.Parts.Differential cross(differential=AxleFmu.Types.Differential.torsen,
    torsen(preload_torque=limit));
  R.Components.Inertia left(J=J), right(J=J), car(J=J);
  R.Sources.Torque push(tau=load/2), pull(tau=-load/2), slope(tau=load);
  AxleFmu.Parts.FinalDrive gear(seal_torque=limit/3.7, boundary_friction=0, bearing_efficiency=1);
initial equation
  {left.phi, right.phi, car.phi, left.w, right.w, car.w} = {0, 0, 0, 50, 50, 0};
equation
  connect(cross.left, left.flange_a); connect(push.flange, left.flange_b);
  connect(cross.right, right.flange_a); connect(pull.flange, right.flange_b);
  connect(gear.ring, car.flange_a); connect(slope.flange, car.flange_b);
end Rig;
"""


def test_nothing_creeps_under_a_shaking_load_from_a_formula_students_wheel_to_a_truck(openmodelica):
    rig = openmodelica(SHAKEN, 1.0, 0.5, tolerance=1e-6)
    for (inertia, limit), frequency in product([(0.1, 20), (1.2, 100), (25, 3000)], (2, 30, 100)):
        run = rig.again({"J": inertia, "limit": limit, "frequency": frequency})
        crept = [np.diff(angle)[-1] for angle in (run["left.phi"] - run["right.phi"], run["car.phi"])]
        assert run["cross.stuck"].all()
        assert run["gear.stuck"].all()
        assert run.events == 0
        assert np.abs(crept).max() < 1e-8


WHEELS = [f"{axle}_{side}" for axle in ("front", "rear") for side in ("left", "right")]
KINETIC = "0.025*{0}.case_speed^2 + 0.005*({0}.left_speed^2 + {0}.right_speed^2)"
ALL_WHEEL = f"""
model Corner "A half-shaft, a wheel with a brake, and a tyre"
  import R = Modelica.Mechanics.Rotational;
  parameter Real size, speed, friction = 1, turn = 0;
  input Real braking;
  R.Interfaces.Flange_a flange;
  Modelica.Mechanics.Translational.Interfaces.Flange_b hub;
  R.Components.SpringDamper shaft(c=8000*size, d=50*size, phi_rel(start=0, fixed=true));
  R.Components.Inertia wheel(J=1.2*size, w(start=speed/0.31, fixed=true));
  R.Sources.Torque brake(tau=-braking*tanh(wheel.w));
  AxleFmu.Examples.Utilities.Tyre tyre(load=3500*size, slope=5000*size, friction=friction, path_change=turn);
  Real given = -wheel.flange_a.tau*wheel.w - shaft.lossPower, stored = shaft.c*shaft.phi_rel^2/2;
initial equation
  shaft.w_rel = 0; wheel.phi = 0;
equation
  connect(flange, shaft.flange_a); connect(shaft.flange_b, wheel.flange_a);
  connect(wheel.flange_b, tyre.wheel); connect(brake.flange, wheel.flange_b); connect(tyre.hub, hub);
end Corner;

model Rig "A centre differential straight on two axles"
  import R = Modelica.Mechanics.Rotational;
  parameter Real size = 1, speed = 0, mean = 200, swing = 0, pulsatance = 1, brake = 0, brake_time = 1;
  R.Sources.Torque engine(tau=size*(mean + swing*sin(pulsatance*time)));
  R.Components.Inertia gearbox(J=0.5*size);
  AxleFmu.Parts.Differential centre;
  AxleFmu.Parts.Axle front, rear;
  Real braking = size*brake*min(max(5*(time - brake_time), 0), 1);
  {" ".join(f"Corner {w}(size=size, speed=speed, braking=braking);" for w in WHEELS)}
  Modelica.Mechanics.Translational.Components.Mass body(m=1400*size,
    s(start=0, fixed=true), v(start=speed, fixed=true));
  Real unspent(start=0, fixed=true), passed(start=0, fixed=true), stored;
  Real least_loss = min({{centre.lossPower, front.gear.lossPower, front.cross.lossPower,
    rear.gear.lossPower, rear.cross.lossPower}});
equation
  connect(engine.flange, gearbox.flange_a); connect(gearbox.flange_b, centre.drive);
  connect(centre.left, front.propeller); connect(centre.right, rear.propeller);
  {" ".join(f"connect({w.replace('_', '.')}, {w}.flange); connect({w}.hub, body.flange_a);" for w in WHEELS)}
  der(passed) = abs(engine.tau*gearbox.w) + {" + ".join(f"abs({w}.given)" for w in WHEELS)};
  der(unspent) = engine.tau*gearbox.w - centre.lossPower - front.lossPower - rear.lossPower
    + {" + ".join(f"{w}.given" for w in WHEELS)};
  stored = (gearbox.J*gearbox.w^2 + 0.005*(front.gear.pinion_speed^2 + rear.gear.pinion_speed^2))/2
    + {" + ".join(f"{w}.stored" for w in WHEELS)}
    + {" + ".join(map(KINETIC.format, ("centre", "front.cross", "rear.cross")))};
end Rig;
"""


@pytest.fixture(scope="module")
def all_wheel(openmodelica):
    return openmodelica(ALL_WHEEL, 4.0, 0.02, tolerance=1e-6)


def manoeuvre(seed):
    random = np.random.default_rng(seed)
    turn = random.choice([0, random.uniform(-0.1, 0.1)])
    values = {
        "size": random.choice([0.2, 1, 15]),
        "speed": random.choice([0, random.uniform(-5, 30)]),
        "mean": random.uniform(-200, 600),
        "swing": random.uniform(0, 500),
        "pulsatance": random.uniform(1, 30),
        "brake": random.choice([0, random.uniform(0, 1500)]),
        "brake_time": random.uniform(0, 3),
        "centre.share": random.choice([0.5, random.uniform(0.3, 0.7)]),
    }
    for wheel in WHEELS:
        values[f"{wheel}.friction"] = random.choice([0.1, 0.3, 1])
        values[f"{wheel}.turn"] = turn * (1 if "left" in wheel else -1) + turn**2 * ("front" in wheel)
    for part in ("centre", "front", "rear"):
        values[f"{part}.differential"] = random.integers(1, 7)
        for kind in ("torsen", "quaife", "limited_slip", "clutch_pack"):
            values[f"{part}.{kind}.preload_torque"] = random.choice([0, random.uniform(0, 100)])
            values[f"{part}.{kind}.breakaway_ratio"] = random.choice([1, random.uniform(1, 1.3)])
    return values | {f"{axle}.hypoid.loss_model": random.integers(1, 3) for axle in ("front", "rear")}


@pytest.mark.parametrize("seeds", [range(10), pytest.param(range(10, 300), marks=pytest.mark.long)], ids=str)
def test_random_all_wheel_manoeuvres_balance_their_energy_and_do_not_chatter(all_wheel, seeds):
    imbalances, events = {}, {}
    for seed in seeds:
        run = all_wheel.again(manoeuvre(seed))
        assert run.time[-1] == 4
        assert "chattering" not in run.log.lower()
        assert run["least_loss"].min() > -1e-6
        gap = run["unspent"] - (run["stored"] - run["stored"][0])
        imbalances[seed], events[seed] = np.abs(gap).max() / run["passed"][-1], run.events
    print(
        f"at most {max(imbalances.values()):.1e} of the energy is missing, with {max(events.values())} events"
    )
    assert {seed: share for seed, share in imbalances.items() if not share < 1e-4} == {}
    assert {seed: count for seed, count in events.items() if count > 500} == {}
