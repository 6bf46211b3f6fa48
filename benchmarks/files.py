"""Reading a long recording, against NumPy's bare reader; and again, as each case of a sweep does."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from axlefmu.files.recording import read_signal
from axlefmu.files.sheets import csv_text

ROWS = 200_000
FIRST_TARGET, AGAIN_TARGET = 4.0, 0.02
ROUNDS = 5


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(path):
    path.write_text(
        csv_text(["time_s", "speed_rpm", "torque [Nm]"], np.arange(3.0 * ROWS).reshape(-1, 3) / 7)
    )
    time.sleep(0.1)  # a file that may still be changing is not kept
    bare = seconds(lambda: np.loadtxt(path, delimiter=",", skiprows=1))
    return bare, *(seconds(lambda: read_signal(path, "speed", "rad/s")) for _ in range(2))


def main():
    with tempfile.TemporaryDirectory() as folder:
        bare, first, again = np.min([measure(Path(folder, f"{i}.csv")) for i in range(ROUNDS)], axis=0)
    print(f"{ROWS} rows by numpy.loadtxt {bare:8.3f} s")
    print(f"the first reading {first / bare:19.3f} times that (at most {FIRST_TARGET:g})")
    print(f"a later one {again / first:25.3f} times the first (at most {AGAIN_TARGET:g})")
    return first > FIRST_TARGET * bare or again > AGAIN_TARGET * first


if __name__ == "__main__":
    sys.exit(bool(main()))
