"""The film and the asperities solved together, against their limits."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad, trapezoid
from scipy.interpolate import CubicSpline
from scipy.optimize import fsolve
from scipy.stats import norm

from axlefmu.analysis.contact import tooth_contact
from axlefmu.analysis.hypoid import OperatingPoint, final_drive
from axlefmu.analysis.mixed import friction_curves, mixed_contact
from axlefmu.analysis.rough_film import Numbers, solve_rough_film
from axlefmu.analysis.validation._solver import agreement
from axlefmu.files.errors import InputError

RPM = math.pi / 30


def test_as_roughness_vanishes_the_film_is_the_smooth_one():
    point = OperatingPoint(200, 1500 * RPM)
    smooth = tooth_contact(final_drive(), point, 200).with_slip
    found = [mixed_contact(final_drive({"roughness": r}), point, 200) for r in (0.4e-6, 0.2e-6, 0.1e-6, 1e-8)]
    assert all(rougher.asperity_share > finer.asperity_share for rougher, finer in pairwise(found))
    assert found[-1].asperity_share < 1e-9
    assert found[-1].central_thickness == pytest.approx(smooth.central_thickness, rel=0.003)
    pressure = np.interp(smooth.position, found[-1].position, found[-1].film_pressure)
    assert trapezoid(np.abs(pressure - smooth.pressure), smooth.position) < 0.005 * found[-1].load


def test_as_speed_vanishes_the_pressure_is_that_of_a_dry_rough_contact():
    """The dry contact by another method: even cells of constant pressure, and the summits by quadrature."""
    roughness, summits = 0.15, 0.8
    heights = np.linspace(-5, 8, 60)
    moments = [quad(lambda z, d=d: (z - d) ** 1.5 * norm._pdf(z), d, d + 14)[0] for d in heights]
    spline = CubicSpline(heights, np.log(moments))
    x, half = np.linspace(-2, 2, 81), 0.025
    lower, upper = (x[:, None] - x + side for side in (-half, half))
    yielding = -(upper * np.log(abs(upper)) - lower * np.log(abs(lower)) - 2 * half) / math.pi

    def pressure(separation):
        return summits * np.exp(spline(np.clip(separation / roughness - 0.92, -5, 8)))

    def equations(unknowns):
        p = pressure(unknowns[:-1])
        return [*(unknowns[:-1] - unknowns[-1] - x * x / 2 - yielding @ p), 2 * half * p.sum() - math.pi / 2]

    dry = pressure(fsolve(equations, [*np.maximum(x * x - 1, 0) / 2, -0.6])[:-1])
    film = solve_rough_film(Numbers(1e-10, 15.0, roughness, summits), 200)
    assert film.pressure.max() < 1e-4
    assert np.interp(x, film.position, film.asperity_pressure) == pytest.approx(dry, abs=0.003)


def test_at_rest_fine_flanks_have_hertzs_pressure_and_boundary_friction():
    gears = final_drive({"roughness": 2e-8, "boundary_friction": 0.12})
    found = mixed_contact(gears, OperatingPoint(200, 1e-6), 200)
    hertz = tooth_contact(gears, OperatingPoint(200, 100), 100).hertz
    inside = np.abs(hertz.position) < 0.9 * hertz.half_width
    pressure = np.interp(hertz.position, found.position, found.asperity_pressure)
    assert pressure[inside] == pytest.approx(hertz.pressure[inside], abs=0.02 * hertz.peak_pressure)
    assert found.friction_coefficient == pytest.approx(0.12, rel=1e-3)


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(s, marks=pytest.mark.long) for s in range(5, 200))]
)
def test_any_contact_carries_its_load_and_never_pulls(seed):
    random = np.random.default_rng(seed)
    torque, rpm, roughness = np.exp(random.uniform(np.log([2, 5, 5e-8]), np.log([2000, 8000, 2e-6])))
    gears = final_drive({"roughness": roughness, "wall_slip": random.uniform(0, 0.2)})
    found = mixed_contact(gears, OperatingPoint(torque, rpm * RPM, random.uniform(270, 410)), 100)
    # The tooth's normal force for each metre of face, of which Z_ε² falls on one pair.
    pressure_angle, radius = math.radians(20), 0.077 * (1 - 0.033 / 0.23) / 2
    load = torque / radius / math.cos(pressure_angle) / 0.033 * (4 - 1.7) / 3
    assert trapezoid(found.film_pressure + found.asperity_pressure, found.position) == pytest.approx(
        load, rel=1e-3
    )
    assert found.film_pressure.min() > -1e-4 * found.film_pressure.max()
    assert found.thickness.min() > 0
    assert found.asperity_pressure[[0, -1]].max() < 1e-6 * found.load / np.ptp(found.position)
    assert 0 < found.friction_coefficient <= 0.1


@pytest.mark.parametrize(("torque", "rpm"), [(200, 1500), (1000, 300)])
def test_the_solution_converges_with_its_grid(torque, rpm):
    found = [
        mixed_contact(final_drive(), OperatingPoint(torque, rpm * RPM), cells) for cells in (100, 200, 400)
    ]
    for name in ("central_thickness", "asperity_share", "friction_coefficient"):
        coarse, middle, fine = (getattr(each, name) for each in found)
        assert abs(fine - middle) < abs(middle - coarse) / 3, name
        assert middle == pytest.approx(fine, rel=0.005), name


def test_friction_falls_with_speed_and_wall_slip_delays_the_fall():
    (curve,) = friction_curves(final_drive(), OperatingPoint(), [200], [10 * RPM, 500 * RPM, 3000 * RPM])
    assert curve.with_slip[0] == pytest.approx(0.1, rel=0.01)
    assert (np.diff(curve.with_slip) < 0).all()
    assert (curve.with_slip > curve.without_slip).all()
    alone = mixed_contact(final_drive(), OperatingPoint(200, 500 * RPM), 100)
    assert curve.with_slip[1] == pytest.approx(alone.friction_coefficient, rel=1e-3)


def test_a_contact_at_rest_is_refused():
    with pytest.raises(InputError, match="other than 0"):
        mixed_contact(final_drive(), OperatingPoint(speed=0))


@pytest.mark.parametrize(
    ("seed", "count"),
    [(0, 12), (1, 12), *(pytest.param(s, 30, marks=pytest.mark.long) for s in range(2, 26))],
)
def test_the_fmus_mesh_follows_the_solver_on_any_oil_roughness_and_gears(seed, count):
    """Seed 0 is the default axle. The law was fitted to none of the others."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high))).tolist()

    size, thickness, spiral = between([0.75, 0.35, 0.7], [2.0, 1.7, 0.9])
    other = {
        "roughness": between(0.15e-6, 1e-6),
        "custom_oil.viscosity_40": 185e-6 * thickness,
        "custom_oil.viscosity_100": 19e-6 * thickness**0.6,
        "custom_oil.pressure_viscosity": between(13e-9, 24e-9),
        "additive_fraction": random.choice([0, 0.007]),
        "ratio": between(2.8, 5.5),
        "face_width": 0.033 * size,
        "pinion_diameter": 0.077 * size * between(0.85, 1.15),
        "cone_distance": 0.115 * size,
        "pinion_spiral_angle": spiral,
        "ring_spiral_angle": spiral - between(0.1, 0.4),
    }
    points = [OperatingPoint(*between([20, 100 * RPM, 293], [1000, 6000 * RPM, 393])) for _ in range(count)]
    found = agreement(other if seed else {}, points)
    assert found.rms < 0.5
    assert found.worst < 1
