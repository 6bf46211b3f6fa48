"""The cost of set, step and get from a C host, against an FMU that does nothing. Needs Linux and gcc."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from fmpy import extract, read_model_description

from axlefmu import build
from axlefmu.fmu.cache import cached
from axlefmu.fmu.native.compiler import fmi_headers
from axlefmu.fmu.platforms import this_platform
from axlefmu.fmu.references import value_reference
from axlefmu.models.differentials.kinds import KINDS

HERE = Path(__file__).parent
FULL_AXLE_TARGET = 2000
STEP_NANOSECONDS = 1e6
ROUNDS = 15

# Each input's mean and amplitude, and perhaps its cycles and phase.
# The loads make a differential stick and slip by turns.
DIFFERENTIAL = (
    {"drive_torque": (200, 300), "left_load_torque": (100, 150), "right_load_torque": (100, 150)},
    ("case_speed", "left_speed", "right_speed"),
)
AXLE = (
    {"drive_torque": (20, 60), "left_wheel_speed": (30, 1), "right_wheel_speed": (30, 1)},
    ("pinion_speed", "left_torque", "right_torque"),
)
# Last, the parameters that turn every effect on.
FULL_AXLE = (
    AXLE[0] | {"vectoring_torque": (0, 800), "clutch_torque": (30, 30), "input_speed": (111, 1)},
    AXLE[1],
    {
        "lash": 0.02,
        "plate_fade": 0.001,
        "right_shaft_stiffness": 10000,
        "input_stiffness": 3000,
        "input_damping": 5,
    },
)
CORNERS = ("front.left", "front.right", "rear.left", "rear.right")
ALL_WHEEL_DRIVE = (
    {"drive_torque": (20, 60)} | {f"{corner}_wheel_speed": (30, 1) for corner in CORNERS},
    tuple(f"{corner}_torque" for corner in CORNERS),
)
CASES = {kind.name: (DIFFERENTIAL, 200_000) for kind in KINDS} | {
    "Axle": (AXLE, 20_000),
    "Axle with everything on": (FULL_AXLE, 20_000),
    "AllWheelDrive": (ALL_WHEEL_DRIVE, 5_000),
}


def measure(host, library, guid, ports, steps):
    """Nanoseconds per step, and allocations."""
    inputs, outputs, *_ = ports
    arguments = [library, guid, steps, len(inputs)]
    for cycles, (name, wave) in enumerate(inputs.items(), 1):
        arguments += [value_reference(name), *wave, cycles, 0][:5]
    arguments += map(value_reference, outputs)
    cost, allocations = subprocess.check_output([host, *map(str, arguments)]).split()
    return float(cost), int(allocations)


def ratio_in_turns(host, run, baseline, rounds=41):
    """The median of the one's cost over the other's. Taking turns spreads the machine's noise evenly."""
    return median(measure(host, *run)[0] / measure(host, *baseline)[0] for _ in range(rounds))


def host_and_idle_run(folder):
    """The compiled host, and what `measure` takes for an FMU that does nothing."""
    host, idle = Path(folder, "host"), Path(folder, "idle.so")
    includes = [f"-I{fmi_headers()}", f"-I{HERE.parent / 'tests' / 'fmu'}"]
    subprocess.check_call(["gcc", "-O2", *includes, HERE / "fmu_c_host.c", "-o", host, "-ldl", "-lm"])
    subprocess.check_call(["gcc", "-O2", "-shared", "-fPIC", HERE / "fmu_idle.c", "-o", idle])
    return host, (idle, "", DIFFERENTIAL, 1_000_000)


def library_of(model, values, folder):
    """Its path and GUID. With values, it is built with those."""
    if not values:
        built = cached(model, "native")
        return built.folder / this_platform().binary_path(model), built.guid
    settings = values[0] | {"differential": "torsen", "lash_from_wear": True}
    (archive,) = build([model], folder, ["native"], [this_platform()], name="Full", settings=settings)
    unpacked = Path(extract(archive, folder / "full"))
    return unpacked / this_platform().binary_path("Full"), read_model_description(unpacked).guid


def main():
    with tempfile.TemporaryDirectory() as folder:
        host, idle_run = host_and_idle_run(folder)
        runs = {"nothing": idle_run}
        for name, (ports, steps) in CASES.items():
            runs[name] = (*library_of(name.split()[0], ports[2:], Path(folder)), ports, steps)
        # Taking turns and keeping each one's best spreads the machine's noise evenly.
        rounds = [{name: measure(host, *run) for name, run in runs.items()} for _ in range(ROUNDS)]
    baseline, missed = min(each["nothing"][0] for each in rounds), False
    print(f"{'an FMU that does nothing':26}{baseline:8.1f} ns")
    for name, (ports, _) in CASES.items():
        cost, allocations = min(each[name][0] for each in rounds), max(each[name][1] for each in rounds)
        line = f"{name:26}{cost:8.1f} ns {cost / baseline:7.1f} times, {allocations} allocations (0)"
        missed |= allocations > 0
        if ports is FULL_AXLE:
            line += f", {STEP_NANOSECONDS / cost:.0f} times real time (at least {FULL_AXLE_TARGET})"
            missed |= STEP_NANOSECONDS / cost < FULL_AXLE_TARGET
        print(line)
    return missed


if __name__ == "__main__":
    sys.exit(main())
