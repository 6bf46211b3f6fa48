"""Laws that hold for any driveline, on seeded random ones."""

import numpy as np
import pytest
from random_drivelines import RandomDriveline, mirrored
from stepping import imbalance, stepped

from axlefmu.models._network.equations import LEAST_INERTIA

STEPS = 120
QUICK, ALL = (*range(10), 137, 428), 1000
"""In the last two, a case turns round while its vectoring clutch is stuck."""


@pytest.mark.parametrize(
    "seed", [pytest.param(s, marks=[pytest.mark.long] * (s not in QUICK)) for s in range(ALL)]
)
def test_any_network_keeps_the_laws(seed):
    case = RandomDriveline(seed, STEPS)
    out = stepped(case.model, case.values, case.inputs, STEPS)
    assert not out["time_unsettled"].any()
    assert not out["ringing_port"].any()
    error, scale = imbalance(case.model, out)
    fastest = max(np.abs(column).max() for name, column in out.items() if name.endswith("speed"))
    assert error <= 1e-4 * scale + 1e-5 + LEAST_INERTIA * fastest**2  # lent to a shaft that has none

    for name, text in case.parts.items():
        kind = text.split()[0]
        if kind == "differential":
            slip, torque = (
                out[f"{name}.first_speed"] - out[f"{name}.second_speed"],
                out[f"{name}.friction_torque"],
            )
        elif kind == "final_drive":
            slip, torque = (
                out[f"{name}.ring_speed"],
                3.7 * out[f"{name}.mesh_torque"] + out[f"{name}.housing_torque"],
            )
        elif kind in ("clutch", "viscous", "dog"):
            slip, torque = out[f"{name}.slip_speed"], out[f"{name}.torque"]
        else:
            continue
        assert (torque * slip >= -1e-8 * np.abs(torque) - 1e-9).all(), f"{name} gives power"
        stuck = out[f"{name}.{'engaged' if kind == 'dog' else 'stuck'}"] > 0
        assert np.abs(slip[stuck]).max(initial=0) <= 1e-9 + 1e-12 * np.abs(torque).max(), f"{name} creeps"
        if kind == "clutch":
            assert (np.abs(torque[1:]) <= case.inputs[f"{name}.capacity"] + 1e-6).all()

    mirror = stepped(case.model, case.values, case.mirrored_inputs(), STEPS)
    assert not mirror["time_unsettled"].any()
    peak = max(np.abs(out[port.torque]).max() for port in case.model.ports if not port.inward)
    for port in case.model.ports:
        name, tolerance = (port.speed, 1e-4) if port.inward else (port.torque, 1e-6 * peak + 1e-6)
        assert np.abs(out[name] - mirror[mirrored(name)]).max() <= tolerance, name
