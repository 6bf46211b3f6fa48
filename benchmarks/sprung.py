"""`SprungVehicle`'s step against `Vehicle`'s, and the whole 6x4 against real time. Needs Linux and gcc."""

import sys
import tempfile
import time
from pathlib import Path

from car import VEHICLE
from fmu_c_host import host_and_idle_run, library_of, ratio_in_turns

from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.running.simulation import simulate

MOST_COST, LEAST_PACE = 2.5, 150
ROUNDS, STOP_TIME = 5, 30.0


def cost_over_planar(folder):
    host, _ = host_and_idle_run(folder)
    sprung, planar = (
        (*library_of(name, (), folder), VEHICLE, 20_000) for name in ("SprungVehicle", "Vehicle")
    )
    return ratio_in_turns(host, sprung, planar)


def pace(header, system):
    """Simulated time over CPU time, of the driver, the engine, the driveline and the vehicle together."""
    started = time.process_time()
    trace = simulate(system, STOP_TIME, header.step, STOP_TIME / 300, Flavour.native)
    assert not trace.failure, trace.failure
    return STOP_TIME / (time.process_time() - started)


def main():
    with tempfile.TemporaryDirectory() as folder:
        cost = cost_over_planar(Path(folder))
    print(f"SprungVehicle: {cost:.2f} times Vehicle's step (at most {MOST_COST})")
    scenario, missed = load_scenario("tandem"), cost > MOST_COST
    print(
        f"The 6x4 of `tandem`, at {1e3 * scenario.header.step:g} ms: times real time (at least {LEAST_PACE})"
    )
    for name, system in scenario.variants.items():
        best = max(pace(scenario.header, system) for _ in range(ROUNDS))
        print(f"  {name:18}{best:8.0f}")
        missed |= best < LEAST_PACE
    return missed


if __name__ == "__main__":
    sys.exit(int(main()))
