"""`axlefmu fit hypoid` beside `axlefmu run split-mu`, and how its time grows with the points."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from axlefmu.analysis.hypoid import OperatingPoint, final_drive, torque_lost_at
from axlefmu.files.sheets import csv_text

FEW, MANY = 500, 5000
TRUE = {"seal_torque": 0.9, "bearing_torque": 0.3, "boundary_friction": 0.12, "roughness": 0.55e-6}
ROUNDS = 2


def write_table(path, count):
    random, gears = np.random.default_rng(0), final_drive(TRUE)
    points = random.uniform([20, 30, 293], [800, 520, 383], (count, 3))
    points[: count // 5, 0] = 0
    losses = [torque_lost_at(gears, OperatingPoint(*point)) for point in points.tolist()]
    header = ("torque [N.m]", "speed [rad/s]", "temperature [K]", "loss [N.m]")
    path.write_text(csv_text(header, np.column_stack([points, losses * random.normal(1, 0.02, count)])))
    return path


def seconds_for(folder, *arguments):
    """CPU time, the best of some rounds. The first also builds any FMU that is missing."""

    def once():
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        command = [Path(sys.executable).with_name("axlefmu"), *arguments]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    return min(once() for _ in range(ROUNDS))


def main():
    with tempfile.TemporaryDirectory() as folder:
        run = seconds_for(folder, "run", "split-mu")
        few, many = (
            seconds_for(folder, "fit", "hypoid", write_table(Path(folder, f"{n}.csv"), n))
            for n in (FEW, MANY)
        )
    print(f"{'axlefmu run split-mu':40}{run:6.2f} s")
    figures = [
        (f"fitting {FEW} points, over that", few / run, 5),
        (f"{MANY} points, over {FEW}", many / few, 12),
    ]
    for name, figure, target in figures:
        print(f"{name:40}{figure:6.2f} (at most {target})")
    return any(figure > target for _, figure, target in figures)


if __name__ == "__main__":
    sys.exit(main())
