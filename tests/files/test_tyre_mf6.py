"""MF 6.1 and 6.2 against the published equations, written out apart from the model and its reader.

The numbers are those of Pacejka, Tire and Vehicle Dynamics, 3rd edition, as MFeval.jl quotes them.
The camber is zero.
"""

import re
from collections import defaultdict
from itertools import product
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
FILES = [
    ROOT / "examples/tyres/winter_mf61.tir",
    *(f"tyres/MagicFormula{version}_Parameters.tir" for version in (61, 62)),
]
SLIPS = [0, *np.geomspace(0.003, 0.9, 7), *-np.geomspace(0.003, 0.9, 7)]


@pytest.fixture(params=FILES, ids=lambda path: Path(path).stem)
def text(request):
    return (request.param if request.param == FILES[0] else shared(request.param)).read_text()


def coefficients(text):
    """Every file here is in SI. A scale factor that it lacks is 1."""
    pairs = re.findall(r"^(\w+)\s*=\s*([-+.\deE]+)", text, re.MULTILINE)
    return defaultdict(float, {"LXAL": 1, "LYKA": 1, "LVYKA": 1} | {key: float(x) for key, x in pairs})


def published(c, fz, p, kappa, alpha):
    """Fx, Fy and both relaxation lengths of the measured tyre. `alpha` is the slip angle's tangent."""

    def arc(b, shape, e, x):
        return shape * atan(b * x - min(e, 1) * (b * x - atan(b * x)))

    fz0 = c["LFZO"] * c["FNOMIN"]  # 4.E1
    dfz, dpi = (fz - fz0) / fz0, (p - c["NOMPRES"]) / c["NOMPRES"]  # 4.E2

    kx = kappa + (c["PHX1"] + c["PHX2"] * dfz) * c["LHX"]  # 4.E10, 4.E17
    cx = c["PCX1"] * c["LCX"]
    dx = (c["PDX1"] + c["PDX2"] * dfz) * (1 + c["PPX3"] * dpi + c["PPX4"] * dpi**2) * c["LMUX"] * fz
    ex = (c["PEX1"] + c["PEX2"] * dfz + c["PEX3"] * dfz**2) * (1 - c["PEX4"] * copysign(1, kx)) * c["LEX"]
    kxk = fz * (c["PKX1"] + c["PKX2"] * dfz) * exp(c["PKX3"] * dfz) * c["LKX"]
    kxk *= 1 + c["PPX1"] * dpi + c["PPX2"] * dpi**2  # 4.E15
    svx = fz * (c["PVX1"] + c["PVX2"] * dfz) * c["LVX"] * c["LMUX"]
    fx0 = dx * sin(arc(kxk / (cx * dx), cx, ex, kx)) + svx  # 4.E9

    ay = alpha + (c["PHY1"] + c["PHY2"] * dfz) * c["LHY"]  # 4.E20, 4.E27
    cy = c["PCY1"] * c["LCY"]
    dy = (c["PDY1"] + c["PDY2"] * dfz) * (1 + c["PPY3"] * dpi + c["PPY4"] * dpi**2) * c["LMUY"] * fz
    ey = (c["PEY1"] + c["PEY2"] * dfz) * (1 - c["PEY3"] * copysign(1, ay)) * c["LEY"]
    kya = c["PKY1"] * fz0 * (1 + c["PPY1"] * dpi) * c["LKY"]
    kya *= sin(c["PKY4"] * atan(fz / fz0 / (c["PKY2"] * (1 + c["PPY2"] * dpi))))  # 4.E25
    svy = fz * (c["PVY1"] + c["PVY2"] * dfz) * c["LVY"] * c["LMUY"]
    fy0 = dy * sin(arc(kya / (cy * dy), cy, ey, ay)) + svy  # 4.E19

    across = c["RBX1"] * cos(atan(c["RBX2"] * kappa)) * c["LXAL"], c["RCX1"], c["REX1"] + c["REX2"] * dfz
    gxa = cos(arc(*across, alpha + c["RHX1"])) / cos(arc(*across, c["RHX1"]))  # 4.E51
    byk = c["RBY1"] * cos(atan(c["RBY2"] * (alpha - c["RBY3"]))) * c["LYKA"]
    along, shyk = (byk, c["RCY1"], c["REY1"] + c["REY2"] * dfz), c["RHY1"] + c["RHY2"] * dfz
    gyk = cos(arc(*along, kappa + shyk)) / cos(arc(*along, shyk))  # 4.E59
    svyk = dy * (c["RVY1"] + c["RVY2"] * dfz) * cos(atan(c["RVY4"] * alpha))
    svyk *= sin(c["RVY5"] * atan(c["RVY6"] * kappa)) * c["LVYKA"]  # 4.E66

    carcass_x = c["LONGITUDINAL_STIFFNESS"] * (1 + c["PCFX1"] * dfz + c["PCFX2"] * dfz**2)
    carcass_y = c["LATERAL_STIFFNESS"] * (1 + c["PCFY1"] * dfz + c["PCFY2"] * dfz**2)
    lengths = kxk / carcass_x / (1 + c["PCFX3"] * dpi), -kya / carcass_y / (1 + c["PCFY3"] * dpi)
    # The model's one departure: a weight that a fit turns negative, far beyond its data, stops at 0.
    return max(gxa, 0) * fx0, max(gyk, 0) * fy0 + svyk, *lengths


@pytest.mark.parametrize("pressure_share", [0.8, 1.2])
@pytest.mark.parametrize("load_share", [0.7, 1.5])
def test_pure_and_combined_forces_are_the_published_ones(tmp_path, text, load_share, pressure_share):
    c = coefficients(text)
    load, pressure = load_share * c["FNOMIN"], pressure_share * c["NOMPRES"]
    (tmp_path / "a.tir").write_text(re.sub(r"INFLPRES\s*=\s*\d+", f"INFLPRES = {pressure}", text))
    file = read_tyre(tmp_path / "a.tir")
    tyre = with_values(Tyre, file.parameters)
    held = grip(tyre, load, Surface())
    assert file.notes == ()
    for kappa, alpha in product(SLIPS, SLIPS):
        *expected, length_x, length_y = published(c, load, pressure, kappa, alpha)
        ours = forces(tyre, held, kappa, alpha, 20.0, left="'LEFT'" in text)
        # A tyre that slides leaves the formula, but for its force in pure slip.
        for way, other_slip in enumerate((alpha, kappa)):
            if np.hypot(kappa, alpha) <= 0.25 or other_slip == 0:
                assert ours[way] == pytest.approx(expected[way], abs=1e-9 * load)
    lengths = held.along.relaxation_length, held.across.relaxation_length
    assert lengths == pytest.approx((max(length_x, 0.2), max(length_y, 0.2)))


def test_the_fmu_has_the_published_forces_at_a_pressure_that_is_set(tmp_path, text):
    (tmp_path / "a.tir").write_text(text)
    c = coefficients(text)
    values = {f"tyre.{key}": value for key, value in read_tyre(tmp_path / "a.tir").parameters.items()}
    values["tyre.INFLPRES"] = pressure = 0.8 * c["NOMPRES"]
    rig = {"mass": 0.4 * c["FNOMIN"], "wheel_inertia": 30, "initial_speed": 20, "steering_angle": 0.03}
    with Fmu("Vehicle", values | rig) as fmu:
        fmu.set({"rear_left.drive_torque": 300, "rear_right.drive_torque": 300})
        fmu.step(1.0)
        fmu.step(1e-3)
        wheel = "rear_left" if "'LEFT'" in text else "rear_right"
        load, kappa, alpha = (fmu[f"{wheel}.{name}"] for name in ("normal_load", "slip_ratio", "slip_angle"))
        ours = fmu[f"{wheel}.force"], fmu[f"{wheel}.lateral_force"]
    assert min(map(abs, ours)) > 200
    assert ours == pytest.approx(published(c, load, pressure, kappa, alpha)[:2], rel=1e-9)
