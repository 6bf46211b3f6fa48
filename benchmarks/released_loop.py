"""The loop of split-mu, over its cost in the last release. Needs git.

Each version runs in a process of its own, and they take turns. A variant counts with its best time.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from released import HERE, RELEASE, released_source

TARGET, AIM = 1.0, 1 / 1.2
ROUNDS = 20
WORKER = """
import sys, time
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.running.simulation import simulate

time.perf_counter = time.thread_time  # the clock of trace.seconds
scenario = load_scenario("split-mu")
header = scenario.header
print(*scenario.variants, flush=True)
for line in sys.stdin:
    system = scenario.variants[line.strip()]
    trace = simulate(system, header.stop_time, header.step, header.output_interval, Flavour.native)
    assert not trace.failure, trace.failure
    print(trace.seconds, flush=True)
"""


def worker(folder, environment):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", WORKER], cwd=folder, env=os.environ | environment, **pipes)


def seconds(process, variant):
    print(variant, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        released_source(folder)
        old = stack.enter_context(worker(folder, {"PYTHONPATH": str(folder)}))
        new = stack.enter_context(worker(HERE, {}))
        variants, _ = old.stdout.readline().split(), new.stdout.readline()
        rounds = [{(p, v): seconds(p, v) for v in variants for p in (old, new)} for _ in range(ROUNDS)]
    best = {key: min(each[key] for each in rounds) for key in rounds[0]}
    for name in variants:
        print(f"{name:16}{best[new, name] * 1e3:6.2f} ms, and {best[old, name] * 1e3:.2f} at {RELEASE}")
    ratio = sum(best[new, name] for name in variants) / sum(best[old, name] for name in variants)
    print(
        f"The loop takes {ratio:.2f} times as long as at {RELEASE} (at most {TARGET:g}; the aim is {AIM:.2f})"
    )
    return ratio > TARGET


if __name__ == "__main__":
    sys.exit(int(main()))
