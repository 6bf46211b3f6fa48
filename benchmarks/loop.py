"""What the master adds to its FMUs: the loop, played inputs, a user's FMU, a controller, a sweep's case.

Each figure is a ratio of two best times, taken in turns. Needs Linux and gcc.
"""

import ctypes
import io
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

from axlefmu.fmu.archive import zip_bytes
from axlefmu.fmu.cache import cached
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.running.master import Master
from axlefmu.scenarios.running.simulation import simulate
from axlefmu.scenarios.sweep.cases import cases_of
from axlefmu.scenarios.sweep.jobs import job_for, run_batch, software
from axlefmu.scenarios.sweep.loading import Loader

HERE = Path(__file__).parent
NATIVE = Flavour.native
ROUNDS = 25
STOP_TIME, STEP = 4.0, 1e-3


def best(*measures, rounds=ROUNDS):
    return [min(each) for each in zip(*([m() for m in measures] for _ in range(rounds)), strict=True)]


def timed(work, clock=time.process_time):
    def measure():
        started = clock()
        work()
        return clock() - started

    return measure


def torsen(settings=None):
    return load_scenario("split-mu", {"select": "torsen"} | (settings or {})).variants["torsen"]


def once(system, interval=0.01):
    trace = simulate(system, STOP_TIME, STEP, interval, NATIVE)
    assert not trace.failure, trace.failure
    return trace


def loop(system):
    return lambda: once(system).seconds


def loop_over_its_fmus(folder):
    """Each FMU alone is set, stepped and read from C, with the inputs that it had in the loop."""
    subprocess.check_call(["gcc", "-O2", "-shared", "-fPIC", HERE / "replay.c", "-o", folder / "replay.so"])
    replay, system = ctypes.CDLL(str(folder / "replay.so")).replay, torsen()
    trace, size = once(system, STEP), ctypes.c_size_t
    links = [c for c in system.connections if not c.at_start_only and c.source.signal.type == "Real"]

    def references(ends):
        return (ctypes.c_uint * len(ends))(*(end.signal.reference for end in ends)), size(len(ends))

    def alone(name):
        fed = [c for c in links if c.target.component == name]
        read = list(dict.fromkeys(c.source for c in links if c.source.component == name))
        rows, results = np.column_stack([trace[str(c.source)] for c in fed]), np.zeros(len(read))
        with ExitStack() as stack:
            instance = Master(system, NATIVE, STEP, stack)._instances[name]
            arguments = [
                *map(instance.function, ("SetReal", "DoStep", "GetReal")),
                ctypes.c_void_p(instance.handle),
            ]
            arguments += [
                *references([c.target for c in fed]),
                rows.ctypes,
                *references(read),
                results.ctypes,
            ]
            seconds = timed(lambda: replay(*arguments, size(len(rows) - 1), ctypes.c_double(STEP)))()
        assert results.tolist() == [trace[str(end)][-1] for end in read]
        return seconds

    whole, *parts = best(loop(system), *(lambda name=name: alone(name) for name in system.components))
    return whole / sum(parts)


def played_inputs(folder):
    """The pedal of split-mu, as a schedule and as a recording at 1 kHz, against the driver's own."""
    times = np.linspace(0, STOP_TIME, 4001)
    rows = np.column_stack([times, np.interp(times, [0, 0.3], [0, 0.6])])
    np.savetxt(folder / "pedal.csv", rows, delimiter=",", header="time,pedal", comments="")
    pedals = {"time": [0, 0.3], "value": [0, 0.6]}, {"file": str(folder / "pedal.csv"), "column": "pedal"}
    systems = [torsen(), *(torsen({"powertrain.pedal": pedal}) for pedal in pedals)]
    own, *played = best(*(timed(lambda system=system: once(system)) for system in systems))
    return max(played) / own


def users_vehicle(folder):
    """Our Vehicle as a user's FMU: with units that are a hair off SI, and with y to the right."""
    with zipfile.ZipFile(io.BytesIO(cached("Vehicle", NATIVE).archive.read_bytes())) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    text = files["modelDescription.xml"].decode()
    for unit, name, base in (("rad/s", "spin", 's="-1" rad="1"'), ("m/s", "pace", 'm="1" s="-1"')):
        defined = f'<UnitDefinitions><Unit name="{name}"><BaseUnit {base} factor="1.000001"/></Unit>'
        text = text.replace(f'unit="{unit}"', f'unit="{name}"').replace("<UnitDefinitions>", defined)
    (folder / "Car.fmu").write_bytes(zip_bytes(files | {"modelDescription.xml": text}))
    ours = torsen()
    car, fed = (
        ours.components["vehicle"],
        {c.target.signal.name for c in ours.connections if c.target.component == "vehicle"},
    )
    keys = {signal.name: 0 for signal in car.having("input") if signal.name not in fed} | car.values
    keys |= {f"ports.{name}": {"name": name, "sign": -1} for name in ("y", "yaw", "steering_angle")}
    theirs = torsen({f"vehicle.{key}": value for key, value in (keys | {"fmu": folder / "Car.fmu"}).items()})
    assert np.allclose(once(theirs)["vehicle.speed"], once(ours)["vehicle.speed"], atol=1e-3)
    return ours, theirs


def fresh_process(ours, theirs):
    """What a run takes beyond its loop, less what it takes with our FMU, over the import."""

    def beyond_the_loop(system):
        started = time.perf_counter()
        inside = once(system).seconds
        return time.perf_counter() - started - inside

    here, there = best(lambda: beyond_the_loop(ours), lambda: beyond_the_loop(theirs))
    command = [sys.executable, "-c", "import fmpy"]
    (importing,) = best(timed(lambda: subprocess.check_call(command), time.perf_counter), rounds=5)
    return (there - here) / importing


def childrens_time():
    """The processor's time of this process's children, those that still run too."""
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    running = (Path(f"/proc/{each.pid}/schedstat").read_text() for each in psutil.Process().children())
    return ended.ru_utime + ended.ru_stime + sum(int(text.split()[0]) for text in running) / 1e9


def controller():
    """In a process that serves again. The first run also starts that, as each run with a user's FMU does."""

    def run(system):
        before = childrens_time()
        return timed(lambda: once(system))() + childrens_time() - before

    scenario = load_scenario(HERE.parent / "examples/controller/split-ice.toml")
    without, controlled = best(*(lambda s=s: run(s) for s in scenario.variants.values()))
    return controlled / without


def case_of_a_sweep():
    """All that the client and a worker do for a case, with its convergence check. sweep.py adds Dask."""
    cases = cases_of({"rear.torsen.helix_angle": "25:40:8 deg"})
    loader = Loader("split-mu", {"select": "torsen"}, cases)

    def batch():
        jobs = [job_for(*loader.load(case, "torsen"), NATIVE) for case in cases]
        answers, _ = run_batch(software(NATIVE), NATIVE, [job.payload for job in jobs], {})
        assert not any(answer.error for answer in answers)

    systems = [loader.load(case, "torsen")[1] for case in cases]
    whole, loops = best(timed(batch), lambda: sum(once(system).seconds for system in systems))
    return whole / loops


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours, theirs = users_vehicle(folder)
        own_loop, users_loop = best(loop(ours), loop(theirs))
        print(
            f"The loop of split-mu takes {own_loop * 1e3:.2f} ms: {STOP_TIME / own_loop:.0f} times real time"
        )
        figures = [
            ("That loop, over the sum of its FMUs' steps", loop_over_its_fmus(folder), 1.4),
            ("A scheduled or recorded pedal, over the driver's own", played_inputs(folder), 1.3),
            ("The loop with a user's vehicle, over that with ours", users_loop / own_loop, 1.5),
            ("What its fresh process adds, over `import fmpy`", fresh_process(ours, theirs), 0.5),
            ("A Python controller at 10 ms, over the run without it", controller(), 2.0),
            ("A sweep's case, over its own loop", case_of_a_sweep(), 2.2),
        ]
    for label, ratio, target in figures:
        print(f"{label:56}{ratio:6.2f} (at most {target:g})")
    return any(ratio > target for _, ratio, target in figures)


if __name__ == "__main__":
    sys.exit(main())
