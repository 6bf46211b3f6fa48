"""Our drivelines in the example cars of the VehicleInterfaces library."""

import os
from pathlib import Path

import numpy as np
import pytest
from modelica.omc import VEHICLE_INTERFACES

pytestmark = pytest.mark.long

RADIUS, RATIO, GEAR, ENGINE_SPEED, TORQUE = 0.34, 3, 4, 104.7197551196598, 50 - 2
"""Of those cars. The torque is the engine's less the accessories'."""
AXLE_INERTIA, CENTRE_INERTIA = 0.07 + 0.005 * RATIO**2, 0.07 * RATIO**2
"""Ours, seen from the wheels."""
AXLES = {"FrontWheelDrive": ["front"], "RearWheelDrive": ["rear"], "AllWheelDrive": ["front", "rear"]}


@pytest.fixture(scope="module")
def car(openmodelica_with_library, package):
    if not (folder := os.environ.get(VEHICLE_INTERFACES)):
        pytest.skip(f"needs that library's folder in {VEHICLE_INTERFACES}")

    def run(example, modifiers="", declarations=""):
        rig = f"model Rig extends VehicleInterfaces.Examples.{example}({modifiers}); {declarations} end Rig;"
        files = [Path(folder), package.parents[1] / "AxleFmuDrivelines"]
        return openmodelica_with_library(rig, 9.0, 0.01, tolerance=1e-8, files=files)

    return run


@pytest.fixture(scope="module")
def ideal(car):
    return car("ConventionalAutomaticVehicle")


def ours(name, *modifiers):
    design = f"hypoid(ratio={RATIO}), differential=AxleFmu.Types.Differential.torsen"
    modifiers += tuple(f"{axle}({design})" for axle in AXLES[name])
    return f"redeclare AxleFmuDrivelines.{name} driveline({', '.join(modifiers)})"


@pytest.mark.parametrize("name", AXLES)
def test_car_starts_at_its_own_speed_and_falls_behind_by_what_the_gears_lose(car, ideal, name):
    """The car is one mass with a linear drag, so the lost force's effect is an integral."""
    run, axles = car("ConventionalAutomaticVehicle", ours(name)), AXLES[name]
    inertia = len(axles) * AXLE_INERTIA + (len(axles) - 1) * CENTRE_INERTIA
    lossless, speed = ideal.again({"driveline.halfshaftInertia": inertia / 2}), run["chassis.body.v"]
    assert run["engine.flywheel.w"][0] == pytest.approx(ENGINE_SPEED)
    assert speed[0] == pytest.approx(ENGINE_SPEED / GEAR / RATIO * RADIUS)
    assert np.diff(run["engine.flywheel.w"]).min() >= 0

    mass = (TORQUE * GEAR * RATIO / RADIUS - lossless["chassis.body.v"][0]) / lossless["chassis.body.a"][0]
    force = sum(run[f"driveline.{axle}.lossPower"] for axle in axles) / speed
    explained = np.trapezoid(force / mass * np.exp((run.time - run.time[-1]) / mass), run.time)
    behind = lossless["chassis.body.v"][-1] - speed[-1]
    print(
        f"from {speed[0]:.3f} to {speed[-1]:.3f} m/s; {behind:.4f} behind, of which {explained:.4f} is loss"
    )
    assert behind == pytest.approx(explained, rel=2e-3)
    assert 0.02 < behind / (speed[-1] - speed[0]) < 0.15


def test_mount_takes_the_torques_of_the_propeller_shaft_and_of_the_wheels(car):
    modifiers = f"world(driveTrainMechanics3D=true), {ours('RearWheelDrive', 'usingMultiBodyChassis=true')}"
    run = car("RearWheelDriveAutomaticVehicle", modifiers)
    on_chassis = [-run[f"driveline.drivelineMount.t[{axis}]"][-1] for axis in (1, 2)]
    wheels = run["driveline.rear.left_torque"][-1] + run["driveline.rear.right_torque"][-1]
    assert wheels > 100
    assert on_chassis == pytest.approx([run["driveline.rear.propeller.tau"][-1], -wheels], rel=2e-3)
