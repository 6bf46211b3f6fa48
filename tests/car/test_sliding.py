"""A tyre that slides is plain friction, whatever its fit says beyond the slips that were measured."""

from pathlib import Path

import numpy as np
import pytest
from driving import drive, schedule
from support import shared

from axlefmu import read_tyre
from axlefmu.models.car.surfaces import SURFACES
from axlefmu.models.car.tyre import Tyre, forces, grip
from axlefmu.models.variables import with_values

EXAMPLES = sorted(Path(__file__).parents[2].glob("examples/tyres/*.tir"))
PUBLISHED = ["335_65R22_5_G275MSA_70psi", "CityBus_Pac02Tire", "audi_Pac02Tire", "MagicFormula62_Parameters"]


@pytest.fixture(params=[Tyre(), Tyre(RBX1=0), *EXAMPLES, *PUBLISHED])
def tyre(request):
    if isinstance(given := request.param, Tyre):
        return given
    return with_values(
        Tyre, read_tyre(shared(f"tyres/{given}.tir") if given in PUBLISHED else given).parameters
    )


def test_force_of_a_locked_or_spinning_tyre_opposes_its_sliding(tyre):
    rng = np.random.default_rng(0)
    for surface in SURFACES.values():
        for ratio in (-1, 1, -3, 20):
            held = grip(tyre, rng.uniform(0.5, 1.5) * tyre.FNOMIN, surface)
            angle, left = rng.normal() * rng.choice([0.1, 3]), rng.random() < 0.5
            force = np.array(forces(tyre, held, ratio, angle, 20.0, left))
            assert force / np.hypot(*force) == pytest.approx([ratio, -angle] / np.hypot(ratio, angle))


@pytest.mark.parametrize("surface", ["asphalt", "ice"])
def test_force_has_no_jump_on_the_way_into_a_slide(tyre, surface):
    held = grip(tyre, tyre.FNOMIN, SURFACES[surface])
    path = np.array([forces(tyre, held, -s, 0.4 * s, 20.0, True) for s in np.geomspace(0.01, 1, 300)])
    assert abs(np.diff(path, axis=0)).max() < 0.02 * abs(path).max()


@pytest.mark.parametrize("surface", ["wet_asphalt", "groomed_snow", "loose_snow"])
def test_locked_wheels_do_not_steer(surface):
    keys = {"vehicle.initial_speed": 25, "vehicle.brake_pedal": 1, "vehicle.rear_brake_torque": 2400}
    keys |= {
        "driver.steering_control": "schedule",
        "driver.steering_schedule": schedule((0.3, 0), (0.5, 0.1)),
    }
    keys |= {"layout": ["rear-axle", "gearbox"], "powertrain.gear_control": "input"}
    trace = drive(3, keys | {"vehicle.road.surface": surface}).trace
    assert abs(np.degrees(trace["vehicle.yaw"])).max() < 0.5
