"""The oil and the teeth, against data sheets and closed forms."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from axlefmu.analysis.hypoid import OperatingPoint, final_drive, loss_at
from axlefmu.models.hypoid import friction
from axlefmu.models.hypoid._sharing import SHEARED_GAP
from axlefmu.models.hypoid.oil import DataSheet, blend, fluid_at
from axlefmu.models.hypoid.stress import shared_stress
from axlefmu.models.hypoid.teeth import Geometry, coast_efficiency, drive_efficiency, teeth_of

CUSTOM = 3


@pytest.mark.parametrize(("celsius", "centistokes"), [(40, 68.0), (100, 8.7)])
def test_the_viscosity_meets_the_data_sheet(celsius, centistokes):
    fluid = fluid_at(blend(CUSTOM, DataSheet(68e-6, 8.7e-6, 880.0), 0.0), celsius + 273.15)
    density = 880 * (1 - 7e-4 * (celsius - 15))
    assert fluid.viscosity == pytest.approx(centistokes * 1e-6 * density)


def test_thinning_is_the_slope_of_the_logarithm_of_viscosity():
    oil = blend(1, DataSheet(), 0.0)
    slope = math.log(fluid_at(oil, 299.5).viscosity / fluid_at(oil, 300.5).viscosity)
    assert fluid_at(oil, 300.0).thinning == pytest.approx(slope, rel=0.02)  # expansion is left out


def test_figures_for_a_custom_oil_select_it():
    assert final_drive({"custom_oil.viscosity_40": "100 cSt"}).parameters.oil == CUSTOM


def test_lengthwise_sliding_alone_gives_the_crossed_gears_efficiency():
    teeth = teeth_of(Geometry(pinion_teeth=10**9), 3.7)
    f = 0.1 / math.cos(math.radians(20))
    pinion, ring = math.tan(math.radians(48)), math.tan(math.radians(28))
    assert drive_efficiency(teeth, 0.1) == pytest.approx((1 + f * ring) / (1 + f * pinion))
    assert coast_efficiency(teeth, 0.1) == pytest.approx((1 - f * pinion) / (1 - f * ring))


def test_without_offset_or_spiral_the_loss_is_that_of_spur_gears():
    spur = Geometry(
        pinion_pitch_angle=0, pinion_spiral_angle=0, ring_spiral_angle=0, pinion_teeth=20, contact_ratio=1.6
    )
    loss_factor = math.pi * (1 / 20 + 1 / 60) * (1 - 1.6 + 0.8**2 + 0.8**2)
    assert 1 - drive_efficiency(teeth_of(spur, 3.0), 1e-4) == pytest.approx(1e-4 * loss_factor, rel=1e-3)


def test_the_mesh_loses_friction_times_tooth_force_times_sliding_speed():
    teeth = teeth_of(Geometry(), 3.7)
    force_per_torque = 1 / (teeth.mean_radius * math.cos(math.radians(48)) * math.cos(math.radians(20)))
    assert 1 - drive_efficiency(teeth, 1e-4) == pytest.approx(
        1e-4 * force_per_torque * teeth.sliding, rel=1e-3
    )


@pytest.mark.parametrize(("torque", "speed"), [(200, 150), (800, 150), (800, 500)])
def test_the_linearised_heating_of_the_film_is_near_the_implicit_solution(torque, speed):
    gears = final_drive({"roughness": 0})
    found, contact = loss_at(gears, OperatingPoint(torque, speed, 333.15)).friction, gears.contact
    fluid, stress = fluid_at(gears.oil, 333.15), shared_stress(gears.flanks, torque, 0.0)
    pressure, sliding, film = (
        math.pi / 4 * stress,
        contact.sliding * speed,
        SHEARED_GAP * found.film_thickness,
    )
    transit = 8 * contact.radius * stress / contact.modulus / (contact.entrainment * speed)
    resistance = film / (8 * 0.25) + 2 / 3 * math.sqrt(transit / math.pi) / 12_500

    def excess(shear):
        rise = shear * sliding * resistance
        exponent = (
            fluid.pressure_viscosity * pressure
            - (fluid.thinning + fluid.thinning_per_pressure * pressure) * rise
        )
        newtonian = fluid.viscosity * math.exp(exponent) * sliding / (1.16 * film)
        return shear - friction.EYRING_STRESS * np.arcsinh(newtonian / friction.EYRING_STRESS)

    assert found.coefficient == pytest.approx(brentq(excess, 0, pressure) / pressure, rel=0.01)
