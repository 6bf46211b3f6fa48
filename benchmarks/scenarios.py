"""Closed-loop speed against real time and between the flavours, and memory over a long run. Needs Linux."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.scenario import built_in_scenarios, load_scenario
from axlefmu.scenarios.runner import run_variant
from axlefmu.scenarios.running.simulation import simulate

ROUNDS = 5
MOST_GROWTH = 1.02


def loop_seconds(header, system, flavour, rounds):
    runs = (
        simulate(system, header.stop_time, header.step, header.output_interval, flavour)
        for _ in range(rounds)
    )
    return min(trace.seconds for trace in runs)


def guarded_seconds(header, system):
    """With the FMUs' start-up, the metrics and the guard's second run."""
    best = float("inf")
    for _ in range(ROUNDS):
        started = time.perf_counter()
        run_variant(header, system, Flavour.native)
        best = min(best, time.perf_counter() - started)
    return best


def peak_memory(flavour, stop_time):
    """Of a fresh process, in kilobytes."""
    return int(subprocess.check_output([sys.executable, __file__, flavour, str(stop_time)]))


def record_the_same_rows(flavour, stop_time):
    simulate(load_scenario("split-mu").variants["torsen"], stop_time, 1e-3, stop_time / 100, Flavour(flavour))
    print(highest_memory())


def highest_memory():
    # Not getrusage, whose peak is at least that of the parent process.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def drive_cycle(stop_time=1800.0):
    """An electric car on the WLTC, if AXLEFMU_WLTC names its file, or else on a made-up trace as long."""
    seconds = np.arange(1801.0)
    speeds = {"time": seconds, "value": 12 * (1 - np.cos(seconds / 20))}
    if file := os.environ.get("AXLEFMU_WLTC"):
        speeds = {"file": file, "column": "cycMps"}
    settings = {"select": "electric_cold", "driver.speed_schedule": speeds, "stop_time": stop_time}
    scenario = load_scenario("drive-cycle", settings | {"output_interval": stop_time / 1800})
    header, (system,) = scenario.header, scenario.variants.values()
    started = time.process_time()
    trace = simulate(system, stop_time, header.step, header.output_interval, Flavour.native)
    assert not trace.failure, trace.failure
    return stop_time / (time.process_time() - started), highest_memory()


def main():
    # First, while the peak of memory is still theirs.
    (_, tenth), (pace, whole) = [drive_cycle(180.0) for _ in range(2)][-1], drive_cycle()
    print(f"A drive cycle of 1800 s: {pace:.0f} times real time (at least 200)")
    print(f"  its peak memory over that of its first tenth: {whole / tenth:.3f} (at most {MOST_GROWTH})")
    missed = pace < 200 or whole > MOST_GROWTH * tenth

    print("Native, times real time, slowest variant: the loop (at least 200), and with start-up and check")
    for name in built_in_scenarios():
        scenario = load_scenario(name)
        header, systems = scenario.header, scenario.variants.values()
        loop = header.stop_time / max(
            loop_seconds(header, system, Flavour.native, ROUNDS) for system in systems
        )
        guarded = header.stop_time / max(guarded_seconds(header, system) for system in systems)
        print(f"  {name:18}{loop:8.0f}{guarded:8.0f}")
        missed |= loop < 200

    print("split-mu: Python flavour, times real time (above 1), and native over Python (at least 30)")
    scenario = load_scenario("split-mu")
    for name, system in scenario.variants.items():
        python = loop_seconds(scenario.header, system, Flavour.python, 2)
        native = loop_seconds(scenario.header, system, Flavour.native, ROUNDS)
        print(f"  {name:18}{scenario.header.stop_time / python:8.1f}{python / native:8.0f}")
        missed |= python > scenario.header.stop_time or python < 30 * native

    print(f"Peak memory of a 40 s run over that of a 4 s run (at most {MOST_GROWTH})")
    for flavour in Flavour:
        growth = peak_memory(flavour, 40) / peak_memory(flavour, 4)
        print(f"  {flavour:18}{growth:8.3f}")
        missed |= growth > MOST_GROWTH
    return missed


if __name__ == "__main__":
    sys.exit(record_the_same_rows(sys.argv[1], float(sys.argv[2])) if sys.argv[1:] else main())
