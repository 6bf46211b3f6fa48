"""Each released native FMU's step from C, over its cost in the last release. Needs Linux, gcc and git."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from car import VEHICLE
from fmpy import extract, read_model_description
from fmu_c_host import CASES, HERE, host_and_idle_run, library_of, ratio_in_turns

from axlefmu.fmu.platforms import this_platform

RELEASE = "68f4f61"
TARGET, TARGETS = 1.1, {"AllWheelDrive": 1.2}
KNOWN = {name: ports for name, (ports, _) in CASES.items()} | {"Vehicle": VEHICLE}
WAVES = {"rad/s": (30, 3), "m/s": (9, 1), "N.m": (60, 40)}
"""By its unit, the mean and amplitude of an input of any other model."""


def released_source(folder):
    """Unpacks it into `folder`/axlefmu."""
    source = subprocess.check_output(["git", "archive", "--prefix=axlefmu/", RELEASE], cwd=HERE.parent)
    with tarfile.open(fileobj=io.BytesIO(source)) as files:
        files.extractall(folder, filter="data")


def released_fmus(folder):
    released_source(folder)
    program = (
        f"import axlefmu; axlefmu.build(out='dist', flavours=['native'], platforms=['{this_platform()}'])"
    )
    subprocess.check_call(
        [sys.executable, "-c", program], cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}
    )
    return sorted(folder.glob("dist/native/*.fmu"))


def ports_of(description):
    reals = [each for each in description.modelVariables if each.type == "Real"]
    waves = {
        v.name: (0.4, 0.3) if "pedal" in v.name else WAVES.get(v.unit)
        for v in reals
        if v.causality == "input" and not v.name.endswith("_trace")
    }
    outputs = [v.name for v in reals if v.causality == "output"]
    return {name: wave for name, wave in waves.items() if wave}, outputs[:3]


def main():
    missed = False
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        host, _ = host_and_idle_run(folder)
        for archive in released_fmus(folder):
            model, unpacked = archive.stem, Path(extract(archive, folder / archive.stem))
            description = read_model_description(unpacked, validate=False)
            ports, target = KNOWN.get(model) or ports_of(description), TARGETS.get(model, TARGET)
            before = (unpacked / this_platform().binary_path(model), description.guid, ports, 10_000)
            ratio = ratio_in_turns(host, (*library_of(model, (), folder), ports, 10_000), before)
            print(f"{model:20}{ratio:5.2f} times its cost at {RELEASE} (at most {target})")
            missed |= ratio > target
    return missed


if __name__ == "__main__":
    sys.exit(int(main()))
