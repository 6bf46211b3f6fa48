"""What a Modelica user does before simulating: trim, start steady and linearise."""

from itertools import product
from math import pi, sqrt

import numpy as np
import pytest

OPEN, TORSEN, LIMITED_SLIP, LOCKED, CONSTANT = 1, 2, 4, 6, 2
BIAS = 1.457 / 0.543
"""Of the published Torsen."""

CRUISE = """
model Rig "A car whose engine torque is trimmed for its speed. The body is an inertia at the wheels"
  import R = Modelica.Mechanics.Rotational;
  parameter Real speed = 60, load = 200, turn = 0, grip = 200;
  parameter Real trim(start=0, fixed=false);
  AxleFmu.Parts.Axle axle(steadyStart=true);
  R.Sources.Torque engine(tau=trim), road(tau=-left_tyre.tau - right_tyre.tau - load);
  R.Sources.Torque left_tyre(tau=grip*(body.w*(1 - turn) - left.w));
  R.Sources.Torque right_tyre(tau=grip*(body.w*(1 + turn) - right.w));
  R.Components.SpringDamper left_shaft(c=8000, d=5), right_shaft(c=8000, d=5);
  R.Components.Inertia gearbox(J=0.3), left(J=1.2), right(J=1.2), body(J=130, w(start=speed, fixed=true));
initial equation
  {gearbox.phi, left.phi, body.phi, left_shaft.w_rel, right_shaft.w_rel} = zeros(5);
  {gearbox.a, left.a, right.a, body.a, der(axle.cross.slip)} = zeros(5);
equation
  connect(engine.flange, gearbox.flange_a); connect(gearbox.flange_b, axle.propeller);
  connect(axle.left, left_shaft.flange_a); connect(left_shaft.flange_b, left.flange_a);
  connect(axle.right, right_shaft.flange_a); connect(right_shaft.flange_b, right.flange_a);
  connect(left_tyre.flange, left.flange_b); connect(right_tyre.flange, right.flange_b);
  connect(road.flange, body.flange_a);
end Rig;
"""


@pytest.fixture(scope="module")
def cruise(openmodelica):
    return openmodelica(CRUISE, 2.0, 0.1, tolerance=1e-6)


@pytest.mark.parametrize(("speed", "load"), [(60, 200), (60, -150), (-5, -200), (-5, 150)])
@pytest.mark.parametrize("turn", [0, 0.001, 0.1])
def test_start_is_steady_forward_and_in_reverse_driving_and_coasting(cruise, speed, load, turn):
    for kind, losses in product((OPEN, TORSEN, LIMITED_SLIP, LOCKED), (1, CONSTANT)):
        chosen = {"axle.differential": kind, "axle.hypoid.loss_model": losses}
        run = cruise.again({"speed": speed, "load": load, "turn": turn} | chosen)
        assert (
            max(np.ptp(run[name]) for name in ("left.w", "right.w", "body.w", "axle.oil_temperature")) < 1e-4
        )
        if losses == CONSTANT:
            gain = 1 / 0.96 if speed * load > 0 else 0.96
            assert run["axle.gear.mesh_torque"][0] == pytest.approx(load / 3.7 * gain, rel=1e-6)
        if kind == TORSEN:
            inner, outer = run["axle.left_torque"][0], run["axle.right_torque"][0]
            assert run["axle.stuck"][-1] == (turn < 0.1)
            assert turn < 0.1 or max(inner / outer, outer / inner) == pytest.approx(BIAS, rel=1e-3)


def test_trimmed_oil_sheds_what_the_gears_lose(cruise):
    run = cruise.again({"axle.differential": TORSEN, "turn": 0.02})
    cooling = 8 + 22 * sqrt(run["axle.cross.case_speed"][0] / 100)
    lost = run["axle.gear.mesh_torque"][0] * run["gearbox.w"][0] - sum(
        run[f"axle.{side}_torque"][0] * run[f"{side}.w"][0] for side in ("left", "right")
    )
    assert run["axle.lossPower"][0] == pytest.approx(lost, rel=1e-6)
    assert cooling * (run["axle.oil_temperature"][0] - 293.15) == pytest.approx(lost, rel=1e-6)


@pytest.mark.parametrize("kind", [OPEN, TORSEN, LOCKED])
def test_linearised_shuffle_meets_the_closed_form(cruise, kind):
    """Tyres that hardly slip tie the wheels to the body. The mesh passes 96 % of the engine's inertia."""
    engine, car = 0.96 * 0.305 * 3.7**2 + 0.07, 130 + 2.4
    expected = sqrt(16000 * (1 / engine + 1 / car)) / (2 * pi)
    frequencies, _ = cruise.modes(
        {"axle.differential": kind, "axle.hypoid.loss_model": CONSTANT, "grip": 1e6}
    )
    print(f"{frequencies[0]:.4f} Hz, against {expected:.4f}")
    assert frequencies[0] == pytest.approx(expected, rel=1e-3)
