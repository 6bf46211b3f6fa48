"""The step of a driveline file from C, over that of `Axle`, by its number of axles. Needs Linux and gcc."""

import os
import resource
import sys
import tempfile
from pathlib import Path

from fmpy import extract, read_model_description
from fmu_c_host import AXLE, host_and_idle_run, library_of, ratio_in_turns

from axlefmu import build
from axlefmu.fmu.platforms import this_platform

MOST_AXLES, MOST_BUILD_SECONDS = 5.0, 30.0
"""For a 6×6."""
MOST_GROWTH = 1.3
"""Of the cost of a part, from two axles to eight."""


def parts_of(axles):
    """A chain of differentials, one fewer than the axles, with a dog across every differential."""
    yield "engine", "drive", ["in0"]
    for i in range(axles):
        out = f"in{i}" if i == axles - 1 else f"out{i}"
        if i < axles - 1:
            yield f"centre{i}", "differential", [f"in{i}", out, f"in{i + 1}"]
            yield f"centre_lock{i}", "dog", [out, f"in{i + 1}"]
        yield f"propeller{i}", "shaft", [out, f"pinion{i}"]
        yield f"hypoid{i}", "final_drive", [f"pinion{i}", f"case{i}"]
        yield f"cross{i}", "differential", [f"case{i}", f"a{i}", f"b{i}"]
        yield f"lock{i}", "dog", [f"a{i}", f"b{i}"]
        yield f"left{i}", "wheel", [f"a{i}"]
        yield f"right{i}", "wheel", [f"b{i}"]


def processor_seconds():
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def built(axles, folder):
    """What `measure` takes, and the processor time of a build with nothing of it in the cache."""
    name, file = f"Axles{axles}", folder / f"axles{axles}.toml"
    lines = [f'{key} = {{ part = "{kind}", shafts = {shafts} }}' for key, kind, shafts in parts_of(axles)]
    file.write_text("\n".join(["format = 1", *lines]))
    began = processor_seconds()
    (archive,) = build([str(file)], folder, ["native"], [this_platform()], name=name)
    seconds, unpacked = processor_seconds() - began, Path(extract(archive, folder / name))
    wheels = [f"{side}{i}" for i in range(axles) for side in ("left", "right")]
    # Every pair of axles is shaken as hard as the first, but sticks and slips at other times.
    inputs = {f"{wheel}.speed": (30, 1, 2 + i % 4, i // 4) for i, wheel in enumerate(wheels)}
    inputs["engine.torque"] = (20, 60, 1, 0)
    ports = inputs, [f"{wheel}.torque" for wheel in wheels]
    guid = read_model_description(unpacked, validate=False).guid
    return (unpacked / this_platform().binary_path(name), guid, ports, 3000), seconds


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        host, _ = host_and_idle_run(folder)
        axle = (*library_of("Axle", (), folder), AXLE, 10_000)
        os.environ["AXLEFMU_CACHE"] = str(folder / "cache")
        costs, seconds = {}, {}
        for axles in (2, 3, 4, 8):
            run, seconds[axles] = built(axles, folder)
            costs[axles], count = ratio_in_turns(host, run, axle), len(list(parts_of(axles)))
            print(f"{axles} axles, {count} parts: {costs[axles]:.2f} Axles, built in {seconds[axles]:.0f} s")
    growth = costs[8] / len(list(parts_of(8))) / (costs[2] / len(list(parts_of(2))))
    print(f"A 6×6 may cost {MOST_AXLES:g} Axles and take {MOST_BUILD_SECONDS:g} s to build.")
    print(f"A part costs {growth:.2f} times as much among eight axles as among two (at most {MOST_GROWTH})")
    return costs[3] > MOST_AXLES or seconds[3] > MOST_BUILD_SECONDS or growth > MOST_GROWTH


if __name__ == "__main__":
    sys.exit(int(main()))
