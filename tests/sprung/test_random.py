"""Seeded runs over bumps, through snow and with a trailer, some of which end in an upset."""

import numpy as np
import pytest
from driving import drive, schedule

MASSES = {
    ("pickup",): 2300,
    ("pickup", "all-wheel"): 2300,
    ("city-bus",): 11000,
    ("truck-6x4",): 26000,
    ("rear-axle", "sprung"): 1500,
    ("front-axle", "sprung"): 1500,
    ("formula-student", "sprung"): 280,
    ("electric-car", "sprung"): 1950,
    ("truck", "sprung"): 18000,
}


def random_keys(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(random.uniform(low, high))

    def one_of(*items):
        return items[random.integers(len(items))]

    layout, start = one_of(*MASSES), between(-2, 10)
    road = {"surface": one_of("asphalt", "packed_snow", "ice", "loose_snow"), "grade": between(-0.1, 0.1)}
    bump = {"height": between(-0.25, 0.25), "ramp": between(0.6, 2), "y_right": between(-2, 0.5)}
    road |= one_of({}, {"bump1": bump | {"x_start": start, "x_end": start + between(0, 3)}})
    road |= one_of({}, {"snow_depth": between(0, 0.2)})
    vehicle = {"road": road, "initial_speed": one_of(0, between(0, 12))}
    share = one_of(between(0.02, 0.1), between(0.1, 1.5))
    vehicle |= one_of({}, {"trailer": {"mass": share * MASSES[layout], "tongue_share": between(0, 0.25)}})
    if "truck-6x4" in layout:
        vehicle["model"] = one_of("SprungVehicle3", "SprungVehicle4")
    return {
        "layout": list(layout),
        "vehicle": vehicle,
        "vehicle.steering_angle": schedule((0, 0), (2, between(-0.3, 0.3)), (4, between(-0.3, 0.3))),
        "driver.pedal_schedule": schedule((0, 0), (1, between(0, 1)), (4, between(0, 1)), (4.2, 0)),
        "driver.brake_schedule": schedule((0, one_of(0, 0.5)), (0.5, 0), (4.2, 0), (4.6, between(0, 1))),
    }


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(s, marks=pytest.mark.long) for s in range(6, 120))]
)
def test_energy_balances_no_tyre_pulls_and_an_upset_is_never_trusted(seed):
    variant = drive(7, random_keys(seed))
    trace, energy = variant.trace, variant.energy
    own = energy.share(sum(energy.flows.values()) - sum(energy.made.values()))
    assert own < 1e-3
    assert energy.error < 0.01
    assert min(trace[name].min() for name in trace.units if name.endswith("normal_load")) >= 0
    assert not (trace["vehicle.upset"].any() and variant.verdict.trusted)
