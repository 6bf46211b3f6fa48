"""What a sweep keeps from one case for the next must not show in that one."""

import gc
import random
import weakref

import numpy as np
import pytest

from axlefmu.files.errors import InputError
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.running import _spares
from axlefmu.scenarios.running.simulation import simulate
from axlefmu.scenarios.sweep.jobs import job_for
from axlefmu.scenarios.sweep.loading import Loader

CHOICES = {
    "rear.torsen.helix_angle": ["25 deg", "40 deg", "200 deg"],
    "rear.differential": ["torsen", "open"],
    "vehicle.mass": [1200, "1.9 t"],
    "vehicle.initial_speed": [0, 12],
    "vehicle.tyre.FNOMIN": [4000, 40_000],
    "powertrain.pedal": [0.2, 1, True],
    "connections.vehicle.steering_angle": [False, "driver.steering_angle"],
    "stop_time": [0.2, 0.3],
}


def random_cases(count):
    chance = random.Random(1)
    for _ in range(count):
        yield {key: chance.choice(values) for key, values in CHOICES.items() if chance.random() < 0.3}


def loaded(load):
    try:
        header, system = load()
    except InputError:
        return None
    return job_for(header, system, Flavour.native).key, system


def test_case_is_loaded_as_if_it_were_the_first():
    def new():
        return Loader("split-mu", {"select": "torsen"}, [{}])

    kept, fresh, keys = new(), new(), set()
    for case in random_cases(60):
        fresh._memories.clear()
        found, right = (loaded(lambda e=each, c=case: e.load(c, "torsen")) for each in (kept, fresh))
        assert found == right
        keys.add(found and found[0])
    assert len(keys) > 20


def test_fmus_that_have_run_before_give_the_rows_and_warnings_of_new_ones(monkeypatch):
    settings = [
        {"vehicle.initial_speed": 12},
        {},
        {"vehicle.tyre.FNOMIN": 40_000},
        {"vehicle.mass": 1900},
    ] * 2
    systems = [load_scenario("split-mu", {"select": "open"} | each).variants["open"] for each in settings]
    for system in systems[2::4]:
        # There is no snow, so the FMU warns of this.
        system.components["vehicle"].values["road.snow_density"] = 300.0

    def traces():
        return [simulate(system, 0.3, 1e-3, 0.01, Flavour.native, save_states=True) for system in systems]

    again = traces()
    monkeypatch.setattr(_spares, "_waiting", {})
    monkeypatch.setattr(_spares, "_MOST", 0)
    for old, new in zip(again, traces(), strict=True):
        np.testing.assert_array_equal(old.rows, new.rows)
        assert (old.warnings, old.end_states) == (new.warnings, new.end_states)
    assert not _spares._waiting
    assert ["snow_density" in str(each.warnings) for each in again] == [False, False, True, False] * 2


def test_waiting_fmus_hold_no_rows_and_outlast_a_refused_run():
    system = load_scenario("split-mu", {"select": "open"}).variants["open"]
    trace = simulate(system, 0.1, 1e-3, 0.01, Flavour.native)
    rows, speed = weakref.ref(trace.rows.base), trace["vehicle.speed"][-1]
    del trace
    gc.collect()
    assert rows() is None
    system.components["vehicle"].values["mass"] = -1.0
    with pytest.raises(InputError, match="mass = -1"):
        simulate(system, 0.1, 1e-3, 0.01, Flavour.native)
    system = load_scenario("split-mu", {"select": "open"}).variants["open"]
    assert simulate(system, 0.1, 1e-3, 0.01, Flavour.native)["vehicle.speed"][-1] == speed
