"""`Vehicle`'s step against an FMU that does nothing, and a whole drive cycle. Needs Linux and gcc."""

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from fmu_c_host import DIFFERENTIAL, HERE, measure

import axlefmu
from axlefmu.fmu.cache import cached
from axlefmu.fmu.native.compiler import fmi_headers
from axlefmu.fmu.platforms import this_platform

STEP_TARGET = 110
REAL_TIME_TARGET = 200
MEMORY_TARGET = 1.1
ROUNDS = 15
WLTC = HERE.parents[1] / "shared/cycles/wltc_3b.csv"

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


def cycle(folder):
    """The WLTC where it is at hand, or else a made-up trace as long, of as many points."""
    trace = WLTC
    if not WLTC.is_file():
        trace, seconds = folder / "trace.csv", np.arange(1801)
        speeds = np.maximum(20 * np.sin(seconds / 40) + 3 * np.sin(seconds / 7), 0)
        np.savetxt(trace, np.c_[seconds, speeds], delimiter=",", header="cycSecs,cycMps", comments="")
    (folder / "cycle.toml").write_text('format = 1\nlayout = "rear-axle"\nverify = false\n')
    keys = {
        "powertrain.model": "ElectricMotor",
        "driver.speed_schedule": {"file": str(trace), "column": "cycMps"},
    }
    return lambda **more: axlefmu.run(folder / "cycle.toml", keys | more)


def main():
    with tempfile.TemporaryDirectory() as name:
        missed = step_ratio(Path(name)) > STEP_TARGET
        run = cycle(Path(name))
        run(stop_time=1)
        started = time.process_time()
        run(stop_time=1800, output_interval=1)
        speed = 1800 / (time.process_time() - started)
        which = "The WLTC" if WLTC.is_file() else "A made-up cycle"
        print(f"{which}: {speed:.0f} times real time (at least {REAL_TIME_TARGET})")
        peaks = []
        for stop_time in (60, 600):
            tracemalloc.start()
            run(stop_time=stop_time, output_interval=stop_time / 100)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    growth = peaks[1] / peaks[0]
    print(f"Ten times the steps in as many rows: {growth:.2f} times the memory (at most {MEMORY_TARGET})")
    return missed or speed < REAL_TIME_TARGET or growth > MEMORY_TARGET


if __name__ == "__main__":
    sys.exit(int(main()))
