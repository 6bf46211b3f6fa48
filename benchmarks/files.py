"""Reading a long recording, against NumPy's bare reader; and how often a sweep reads its files."""

import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from axlefmu import sweep
from axlefmu.files.recording import read_signal
from axlefmu.files.sheets import csv_text
from axlefmu.fmu.cache import cached
from axlefmu.models.catalogue import MODELS
from axlefmu.models.variables import variables_of

ROWS = 200_000
FIRST_TARGET, AGAIN_TARGET = 4.0, 0.02
ROUNDS, CASES = 5, 12
EXAMPLES = Path(__file__).parents[1] / "examples"
FILES = {
    "case.toml": """format = 1
        extends = "split-mu"
        select = ["open", "torsen"]
        stop_time = 0.1
        vehicle.tyre_file = "winter.tir"
        hypoid.loss_map_file = "loss_map.csv"
        hypoid.values_file = "hypoid.toml"
        powertrain.pedal = { file = "pedal.csv", column = "pedal" }
        driver.path = { file = "path.csv" }
        own = { fmu = "Torsen.fmu", INPUTS }""",
    "hypoid.toml": 'format = 1\nmodel = "HypoidDrive"\nvalues.ratio = 4.1',
    "pedal.csv": "time,pedal\n0,0\n1,0.5\n",
    "path.csv": "x,y\n0,0\n50,0\n",
}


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


def readings_in_a_sweep(folder):
    """How often each file is opened. The workers open none: they are sent what was read."""
    own = cached("Torsen", "native").archive
    for source in (EXAMPLES / "tyres/winter.tir", EXAMPLES / "hypoid/loss_map.csv", own):
        shutil.copy(source, folder)
    inputs = ", ".join(f'"{variable.name}" = 0' for variable in variables_of(MODELS["Torsen"].inputs))
    for name, text in FILES.items():
        (folder / name).write_text(text.replace("INPUTS", inputs))
    time.sleep(0.1)
    files, opened = list(folder.iterdir()), Counter()
    sys.addaudithook(lambda event, given: event == "open" and opened.update([str(given[0])]))
    rows = sweep(folder / "case.toml", {"vehicle.mass": f"1.4 t:1.6 t:{CASES}"}, workers=1).rows
    assert all(row.answer.figures for row in rows)
    return {file.name: opened[str(file)] for file in files}


def main():
    with tempfile.TemporaryDirectory() as folder:
        bare, first, again = np.min([measure(Path(folder, f"{i}.csv")) for i in range(ROUNDS)], axis=0)
    print(f"{ROWS} rows by numpy.loadtxt {bare:8.3f} s")
    print(f"the first reading {first / bare:19.3f} times that (at most {FIRST_TARGET:g})")
    print(f"a later one {again / first:25.3f} times the first (at most {AGAIN_TARGET:g})")
    with tempfile.TemporaryDirectory() as folder:
        readings = readings_in_a_sweep(Path(folder))
    print(f"a sweep of {CASES} cases reads each of its files once: {readings}")
    return first > FIRST_TARGET * bare or again > AGAIN_TARGET * first or set(readings.values()) != {1}


if __name__ == "__main__":
    sys.exit(bool(main()))
