"""`Vehicle`'s step against an FMU that does nothing. Needs Linux and gcc."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from fmu_c_host import DIFFERENTIAL, HERE, measure

from axlefmu.fmu.cache import cached
from axlefmu.fmu.native.compiler import fmi_headers
from axlefmu.fmu.platforms import this_platform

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
    host, idle = folder / "host", folder / "idle.so"
    includes = [f"-I{fmi_headers()}", f"-I{HERE.parent / 'tests' / 'fmu'}"]
    subprocess.check_call(["gcc", "-O2", *includes, HERE / "fmu_c_host.c", "-o", host, "-ldl", "-lm"])
    subprocess.check_call(["gcc", "-O2", "-shared", "-fPIC", HERE / "fmu_idle.c", "-o", idle])
    built = cached("Vehicle", "native")
    library = built.folder / this_platform().binary_path("Vehicle")
    runs = (idle, "", DIFFERENTIAL, 1_000_000), (library, built.guid, VEHICLE, 20_000)
    nothing, vehicle = np.min([[measure(host, *run)[0] for run in runs] for _ in range(ROUNDS)], axis=0)
    ratio = vehicle / nothing
    print(f"Vehicle: {vehicle:.0f} ns a step, {ratio:.0f} times the idle FMU's (at most {STEP_TARGET})")
    return ratio


def main():
    with tempfile.TemporaryDirectory() as folder:
        return step_ratio(Path(folder)) > STEP_TARGET


if __name__ == "__main__":
    sys.exit(int(main()))
