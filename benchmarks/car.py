"""`Vehicle`'s step against an FMU that does nothing. Needs Linux and gcc."""

import tempfile
from pathlib import Path

import numpy as np
from fmu_c_host import host_and_idle_run, library_of, measure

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


def main(folder):
    host, idle_run = host_and_idle_run(folder)
    runs = idle_run, (*library_of("Vehicle", (), folder), VEHICLE, 20_000)
    nothing, vehicle = np.min([[measure(host, *run)[0] for run in runs] for _ in range(ROUNDS)], axis=0)
    ratio = vehicle / nothing
    print(f"Vehicle: {vehicle:.0f} ns a step, {ratio:.0f} times the idle FMU's")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
