"""Forces from tyre files, against the formula as its manuals write it, with a parser of its own."""

import re
from collections import defaultdict
from math import atan, copysign, cos, exp, sin
from pathlib import Path

import numpy as np
import pytest
from support import Fmu, shared

from axlefmu._settings.tyre import read_tyre
from axlefmu.models.car.road import Surface
from axlefmu.models.car.tyre import Tyre, forces, grip
from axlefmu.models.variables import with_values

ROOT = Path(__file__).parents[2]
PUBLISHED = ["335_65R22_5_G275MSA_70psi", "CityBus_Pac02Tire", "audi_Pac02Tire", "mf_185_80R14"]
FILES = [
    ROOT / "examples/tyres/winter.tir",
    *(f"tyres/{name}.tir" for name in PUBLISHED),
]
SPEED = 20.0


@pytest.fixture(params=FILES, ids=lambda path: Path(path).stem)
def path(request):
    return request.param if request.param == FILES[0] else shared(request.param)


def coefficients(path):
    """Every file here is in SI, is a left tyre and gives all its scale factors."""
    pairs = re.findall(r"^(\w+)\s*=\s*([-+.\deE]+)", path.read_text(), re.MULTILINE)
    return defaultdict(float, {key: float(value) for key, value in pairs})


def magic(stiffness, shape, peak, curvature, x):
    b, e = stiffness / (shape * peak), min(curvature, 1)
    return peak * sin(shape * atan(b * x - e * (b * x - atan(b * x))))


def pure_fx(c, fz, kappa):
    dfz = (fz - c["FNOMIN"] * c["LFZO"]) / (c["FNOMIN"] * c["LFZO"])
    x = kappa + (c["PHX1"] + c["PHX2"] * dfz) * c["LHX"]
    d = (c["PDX1"] + c["PDX2"] * dfz) * c["LMUX"] * fz
    e = (c["PEX1"] + c["PEX2"] * dfz + c["PEX3"] * dfz**2) * (1 - c["PEX4"] * copysign(1, x)) * c["LEX"]
    k = fz * (c["PKX1"] + c["PKX2"] * dfz) * exp(c["PKX3"] * dfz) * c["LKX"]
    return magic(k, c["PCX1"] * c["LCX"], d, e, x) + fz * (c["PVX1"] + c["PVX2"] * dfz) * c["LVX"] * c["LMUX"]


def pure_fy(c, fz, alpha):
    fz0 = c["FNOMIN"] * c["LFZO"]
    dfz = (fz - fz0) / fz0
    x = alpha + (c["PHY1"] + c["PHY2"] * dfz) * c["LHY"]
    d = (c["PDY1"] + c["PDY2"] * dfz) * c["LMUY"] * fz
    e = (c["PEY1"] + c["PEY2"] * dfz) * (1 - c["PEY3"] * copysign(1, x)) * c["LEY"]
    k = c["PKY1"] * fz0 * sin(2 * atan(fz / (c["PKY2"] * fz0))) * c["LKY"]
    return magic(k, c["PCY1"] * c["LCY"], d, e, x) + fz * (c["PVY1"] + c["PVY2"] * dfz) * c["LVY"] * c["LMUY"]


def test_pure_slip_forces_are_the_formula_s_over_the_file_s_loads(path):
    file, c = read_tyre(path), coefficients(path)
    tyre = with_values(Tyre, file.parameters)
    for load in np.linspace(*file.load_range, 7):
        contact = grip(tyre, load, Surface())
        for slip in np.linspace(-1, 1, 81):
            ours = (
                forces(tyre, contact, slip, 0.0, SPEED, True)[0],
                forces(tyre, contact, 0.0, slip, SPEED, True)[1],
                forces(tyre, contact, 0.0, slip, SPEED, False)[1],
            )
            expected = pure_fx(c, load, slip), pure_fy(c, load, slip), -pure_fy(c, load, -slip)
            assert ours == pytest.approx(expected, abs=1e-9 * load)


def weight(b, shape, curvature, shift, slip):
    def bell(x):
        return cos(shape * atan(b * x - curvature * (b * x - atan(b * x))))

    return bell(slip + shift) / bell(shift)


@pytest.mark.parametrize(("kappa", "alpha"), [(0.08, 0.05), (-0.2, 0.1), (0.03, -0.15)])
def test_combined_slip_forces_are_the_formula_s(kappa, alpha):
    c, tyre = coefficients(FILES[0]), with_values(Tyre, read_tyre(FILES[0]).parameters)
    fz = c["FNOMIN"] * c["LFZO"]
    bx, by = c["RBX1"] * cos(atan(c["RBX2"] * kappa)), c["RBY1"] * cos(atan(c["RBY2"] * (alpha - c["RBY3"])))
    induced = c["PDY1"] * c["LMUY"] * fz * c["RVY1"] * cos(atan(c["RVY4"] * alpha))
    fx = pure_fx(c, fz, kappa) * weight(bx, c["RCX1"], c["REX1"], c["RHX1"], alpha)
    fy = pure_fy(c, fz, alpha) * weight(by, c["RCY1"], c["REY1"], c["RHY1"], kappa)
    fy += induced * sin(c["RVY5"] * atan(c["RVY6"] * kappa))
    assert forces(tyre, grip(tyre, fz, Surface()), kappa, alpha, SPEED, True) == pytest.approx((fx, fy))


def car(path, **values):
    """At the tyre's nominal load, and unable to yaw, so that opposed axles settle at a steady slip."""
    tyre = {f"tyre.{key}": value for key, value in read_tyre(path).parameters.items()}
    rig = {
        "mass": 0.4 * tyre["tyre.FNOMIN"],
        "yaw_inertia": 1e15,
        "wheel_inertia": 30,
        "initial_speed": SPEED,
    }
    return Fmu("Vehicle", tyre | rig | {"rear_wheels": 2} | values)


@pytest.mark.parametrize("spread", [0.02, 0.4])
def test_the_fmu_pulls_with_the_formula_s_force_when_one_axle_drives_and_one_brakes(path, spread):
    c = coefficients(path)
    treads = {"front": SPEED * (1 + spread), "rear": SPEED * (1 - spread)}
    with car(path, front_wheels=2) as fmu:
        for axle, tread in treads.items():
            fmu.set(
                {f"{axle}_{side}.given_speed": tread / c["UNLOADED_RADIUS"] for side in ("left", "right")}
            )
        fmu.step(60.0)
        for axle, tread in treads.items():
            expected = pure_fx(c, fmu[f"{axle}_left.normal_load"], tread / fmu["speed"] - 1)
            fmu.step(1e-3)
            assert fmu[f"{axle}_left.force"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("steering", [0.05, -0.15])
def test_the_fmu_corners_with_the_formula_s_force_on_both_sides(path, steering):
    c = coefficients(path)
    with car(path, steering_angle=steering, drag_area=0) as fmu:
        for _ in range(3000):
            rolling = fmu["speed"] / c["UNLOADED_RADIUS"]
            fmu.set({"rear_left.given_speed": rolling, "rear_right.given_speed": rolling})
            fmu.step(1e-3)
        for wheel, mirror in (("rear_left", 1), ("rear_right", -1)):
            angle = mirror * fmu["lateral_speed"] / fmu["speed"]
            expected = mirror * pure_fy(c, fmu[f"{wheel}.normal_load"], angle)
            assert fmu[f"{wheel}.lateral_force"] == pytest.approx(expected, rel=1e-3)
