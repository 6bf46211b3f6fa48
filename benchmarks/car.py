"""`Vehicle`'s step against an FMU that does nothing. Needs Linux and gcc."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from fmu_c_host import host_and_idle_run, library_of, measure

STEP_TARGET = 110
ROUNDS = 40

# Each input's mean and amplitude: the car gathers speed on a winding course.
VEHICLE = (
    {
        "rear_left.drive_torque": (150, 100),
        "rear_right.drive_torque": (150, 100),
        "steering_angle": (0, 0.05),
    },
    ("rear_left.speed", "rear_right.speed", "speed"),
)


def step_ratio(folder):
    host, idle_run = host_and_idle_run(folder)
    runs = idle_run, (*library_of("Vehicle", (), folder), VEHICLE, 20_000)
    nothing, vehicle = np.min([[measure(host, *run)[0] for run in runs] for _ in range(ROUNDS)], axis=0)
    ratio = vehicle / nothing
    print(f"Vehicle: {vehicle:.0f} ns a step, {ratio:.0f} times the idle FMU's (at most {STEP_TARGET})")
    return ratio


def main():
    with tempfile.TemporaryDirectory() as folder:
        return step_ratio(Path(folder)) > STEP_TARGET


if __name__ == "__main__":
    sys.exit(int(main()))
