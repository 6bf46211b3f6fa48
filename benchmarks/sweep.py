"""How a sweep scales with its workers and its cases. Needs two quiet processors, and a few minutes.

Each time is that of the whole command. An argument gives another number of cases, for a quick trial.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from statistics import median

import psutil

from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.running.simulation import simulate

CASES = 1000
MOST_CASE_RATIO = 2.5
LEAST_SPEED_UP = 1.6
MOST_TIME_RATIO = 12.0
MOST_MEMORY_RATIO = 1.1
SHORT_RUNS = ("--set", "stop_time=0.2", "--set", "verify=false")
"""With these, Dask's and our own costs outweigh the simulation's, so any growth in them shows."""
LONG_RUNS = ("--step", "0.0001")
"""With this, the simulation outweighs the command's start and the client, which needs a processor too."""
COMMAND = [sys.executable, "-c", "from axlefmu.cli.main import main; main()", "sweep", "split-mu"]


def measure(cases, workers, *options):
    """Seconds, and the most memory that a worker held, in MB."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        arguments = ["--variant", "torsen", "--vary", f"rear.torsen.helix_angle=20:45:{cases} deg"]
        arguments += ["--workers", str(workers), "--out", folder, *options]
        started, memory = time.perf_counter(), 0
        process = psutil.Popen([*COMMAND, *arguments], stdout=log, stderr=log)
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                memory = max([memory, *(child.memory_info().rss for child in process.children())])
            with contextlib.suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.5)
        seconds = time.perf_counter() - started
        log.seek(0)
        if ", 0 failed." not in (output := log.read()):
            sys.exit(output)
    print(
        f"{cases:6} cases on {workers} workers {seconds:7.1f} s {memory / 1e6:6.0f} MB  {' '.join(options)}"
    )
    return seconds, memory


def main(cases):
    measure(2, 1)  # fills the cache
    alone, half = measure(cases, 1)[0], measure(cases // 2, 1)[0]
    plain_speed_up = alone / measure(cases, 2)[0]
    speed_up = measure(cases, 1, *LONG_RUNS)[0] / measure(cases, 2, *LONG_RUNS)[0]
    system = load_scenario("split-mu").variants["torsen"]
    loop = median(simulate(system, 4.0, 1e-3, 0.01, Flavour.native).seconds for _ in range(25))
    case_ratio = (alone - half) / (cases - cases // 2) / loop
    few, many = measure(cases, 2, *SHORT_RUNS), measure(10 * cases, 2, *SHORT_RUNS)
    time_ratio, memory_ratio = many[0] / few[0], many[1] / few[1]
    print(f"one more case, over its loop:    {case_ratio:5.2f} times (at most {MOST_CASE_RATIO:g})")
    print(f"two workers against one:         {plain_speed_up:5.2f} times as fast")
    print(f"the same, for long runs:         {speed_up:5.2f} times as fast (at least {LEAST_SPEED_UP:g})")
    print(f"ten times the cases, in time:    {time_ratio:5.2f} times (at most {MOST_TIME_RATIO:g})")
    print(f"ten times the cases, in memory:  {memory_ratio:5.2f} times (at most {MOST_MEMORY_RATIO:g})")
    slow = speed_up < LEAST_SPEED_UP or case_ratio > MOST_CASE_RATIO
    return slow or time_ratio > MOST_TIME_RATIO or memory_ratio > MOST_MEMORY_RATIO


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else CASES))
