"""A command's peak memory with 60 long variants, over that with 6. Needs Linux, and 6 GB of disk.

An argument gives another number of rows. The limit of 100 000 takes five times the disk and the time.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROWS = 20_000
MOST_GROWTH = 2.0
COMMAND = [sys.executable, "-c", "from axlefmu.cli.main import main; main()"]
SCENARIO = """format = 1
layout = "rear-differential"
stop_time = {stop_time}
output_interval = 0.001
verify = false
driver.pedal_schedule = {{ time = [0, 1], value = [0, 0.3] }}
metrics.speed.signal = "vehicle.speed"
plots.wheels = ["vehicle.rear_left.speed", "vehicle.rear_right.speed"]
plots.torques = ["rear.left_torque", "rear.right_torque"]
[variants]
"""


def peak(folder, status, *arguments):
    """In MB."""
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([*COMMAND, *arguments, "case.toml"], cwd=folder, stdout=log, stderr=log)
        _, ending, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(ending)
        log.seek(0)
        if "Traceback" in (output := log.read()) or process.returncode != status:
            sys.exit(output)
    return usage.ru_maxrss / 1e3


def peaks(variants, rows):
    with tempfile.TemporaryDirectory() as folder:
        masses = "".join(f"v{i}.vehicle.mass = {1400 + i}\n" for i in range(variants))
        Path(folder, "case.toml").write_text(SCENARIO.format(stop_time=rows / 1000) + masses)
        peak(folder, 0, "check", "--update", "--set", "output_interval=0.1")
        return {
            "run": peak(folder, 0, "run"),
            "check, where most signals have moved": peak(folder, 1, "check", "--set", "hypoid.ratio=3"),
        }


def main(rows):
    few, many = peaks(6, rows), peaks(60, rows)
    for name in few:
        ratio = many[name] / few[name]
        print(
            f"{name:40}{few[name]:6.0f} and {many[name]:4.0f} MB: {ratio:.2f} times (at most {MOST_GROWTH:g})"
        )
    return any(many[name] > MOST_GROWTH * few[name] for name in few)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else ROWS))
