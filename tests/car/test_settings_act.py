"""On every ready vehicle, changing a key changes the result or gives a word, and that word is true."""

import random
import re

import numpy as np
import pytest
from driving import G, drive, schedule

import axlefmu
from axlefmu import InputError
from axlefmu.models._acting import switched_in
from axlefmu.scenarios.loading.system import declared_variables

VEHICLES = ["rear-axle", "electric-car", "formula-student", "truck", "pickup", "city-bus", "truck-6x4"]
WITH_MORE = ["pickup all-wheel trailer", "rear-axle gearbox"]
TRIPS = {
    "by pedal, along a bend": {
        "driver.pedal_schedule": schedule((0, 1), (2.6, 1), (2.7, 0)),
        "driver.brake_schedule": schedule((3.2, 0), (3.3, 1)),
        "driver.path_curvature": 0.03,
    },
    "at a speed, steered": {
        "driver": {
            "pedal_control": "speed",
            "speed_schedule": schedule((0, 0), (1.5, 12), (2.6, 12), (3, 0)),
        },
        "driver.steering_control": "schedule",
        "driver.steering_schedule": schedule((0, 0), (1, 0.1)),
    },
}
ROAD = {"vehicle.road.patch1": {"surface": "ice", "x_start": 1, "x_end": 4, "y_right": 0, "y_left": 5}}
OCCASIONS = {
    "shift|in_gear|cut_time|closing_rate": {
        "stop_time": 40,
        "driver.pedal_schedule": schedule((0, 0.8), (10, 0.8), (18, 0.2)),
        "vehicle.added_grade": schedule((20, 0), (25, 0.5)),
    },
    "brake_release": {"vehicle.initial_speed": 5, "vehicle.brake_pedal": 1},
    "brake_ratio": {
        "vehicle.initial_speed": 8,
        "driver": {"pedal_control": "speed", "speed_schedule": schedule((0, 8), (4, 0))},
    },
    "eases_on_spin": {"vehicle.road.friction": 0.1, "driver.pedal_schedule": schedule((0, 1))},
    r"^rear\.plate_(fade|temperature)": TRIPS["by pedal, along a bend"]
    | {"rear": {"differential": "clutch_pack", "hypoid.initial_oil_temperature": "160 degC"}},
}
"""By the keys that need them: trips in which the gearbox shifts, the plates are hot, and so on."""
SAME_AS_BEFORE = re.compile(r"own_(front|rear)_tyre|sized_drag")
"""These switch to a tyre or a size that equals the present one until it is set."""


def other_values(spec, value):
    """Ever farther from it, since a limit acts only where it is met."""
    if spec.type == "Boolean":
        return [not value]
    if spec.choices:
        return [item for number, item in enumerate(spec.choices, 1) if number != value]
    if spec.type == "Integer":
        return [int(value) + 1, int(value) - 1]
    others = [value * factor for factor in (0.9, 1.1, 0.3, 3, 0.01, 100)] if value else []
    return [other for other in (*others, 0.1, 0.9, -1, 1000, 0.001) if spec.allows(other) and other != value]


def keys_of(system):
    """For each key, the changes to try. Two points stand for a table, and one key for a part that is off."""
    wired, changes = {str(connection.target) for connection in system.connections}, {}
    for part in system.components.values():
        variables = declared_variables(part.definition)
        values = {name: variable.spec.default for name, variable in variables.items()} | part.values
        off = (each for each in switched_in(part.definition) if not each.acts(values.get))
        skipped = {name for each in off for name in each.variables[1:]}
        for name, variable in variables.items():
            key, is_point = f"{part.name}.{name}", name.endswith(("[1]", "[2]")) and values[name]
            is_key = part.signals[name].causality != "output" and key not in wired and name not in skipped
            if is_key and (is_point or not name.endswith(("]", "_count"))):
                others = other_values(variable.spec, values[name])
                changes.setdefault(key.partition("[")[0], []).extend({key: other} for other in others)
    return list(changes.items())


def fault_of(key, changes, path, settings, plain):
    is_refused = True
    for change in changes:
        try:
            changed = axlefmu.run(path, settings | change).variants["default"]
        except InputError:
            continue
        is_refused, words = False, set(changed.warnings) - set(plain.warnings)
        acts = any(not np.array_equal(changed.trace[name], plain.trace[name]) for name in plain.trace)
        said = [word.split()[0] for word in words if " changes nothing" in word]
        if acts and any(re.match(rf"{re.escape(name)}\b", key) for name in said):
            return f"{key} acts, though it is said not to"
        if acts or words:
            return None
    return None if is_refused or SAME_AS_BEFORE.search(key) else f"{key} changes nothing, in silence"


def faults(folder, layout, trip, count=None):
    (path := folder / "car.toml").write_text(
        "format = 1\nverify = false\nstop_time = 4\noutput_interval = 0.1\n"
    )
    vehicle = {"layout": layout.split()} | ROAD
    keys = keys_of(axlefmu.load_scenario(path, vehicle | TRIPS[trip]).variants["default"])
    plain, found = {}, []
    for key, changes in random.Random(layout).sample(keys, count) if count else keys:
        name = next((pattern for pattern in OCCASIONS if re.search(pattern, key)), trip)
        settings = vehicle | (TRIPS | OCCASIONS)[name]
        if name not in plain:
            plain[name] = axlefmu.run(path, settings).variants["default"]
        found.append(fault_of(key, changes, path, settings, plain[name]))
    return [fault for fault in found if fault]


@pytest.mark.parametrize(("layout", "trip"), [*zip(VEHICLES, [*TRIPS] * len(VEHICLES), strict=False)])
def test_a_sample_of_keys_act_or_give_a_word(tmp_path, layout, trip):
    assert faults(tmp_path, layout, trip, 12) == []


@pytest.mark.long
@pytest.mark.parametrize("trip", TRIPS)
@pytest.mark.parametrize("layout", VEHICLES + WITH_MORE)
def test_every_key_acts_or_gives_a_word(tmp_path, layout, trip):
    assert faults(tmp_path, layout, trip) == []


def test_a_point_of_a_schedule_can_be_set_beside_its_list():
    keys = {"driver.pedal_schedule": schedule((0, 0.2), (1, 0.2)), "driver.pedal_schedule.value[1]": 0.7}
    assert drive(0.1, keys).trace["driver.pedal"][0] == 0.7


@pytest.mark.parametrize("layout", VEHICLES)
def test_cold_oil_loses_more_or_is_named(layout):
    cruise = {"layout": layout, "vehicle.initial_speed": 5}
    gears = "driveline.leading_hypoid" if layout == "truck-6x4" else "rear.hypoid"
    warm, cold = (
        drive(1, cruise | {f"{gears}.initial_oil_temperature": oil}) for oil in ("20 degC", "-30 degC")
    )
    losses = [sum(x[-1] for name, x in run.trace.items() if "hypoid_energy" in name) for run in (warm, cold)]
    assert (losses[1] > 1.2 * losses[0]) != any("changes no loss" in word for word in cold.warnings)


@pytest.mark.parametrize("layout", ["truck", "city-bus", "truck-6x4"])
def test_a_tyre_for_all_round_that_misses_an_axle_is_named(layout):
    keys = {"layout": layout, "vehicle.tyre.PDX1": 1.2}
    assert "tyre misses the rear wheels" in drive(0.1, keys).warnings[0]
    assert drive(0.1, keys | {"vehicle.rear_tyre.PDX1": 1.2}).warnings == []


@pytest.mark.parametrize("layout", VEHICLES)
def test_another_vehicle_leaves_each_variant_its_controller(layout):
    variants = axlefmu.load_scenario("traction-control", {"layout": layout}).variants
    assert ["control" in variants[name].components for name in ("open", "open_controlled")] == [False, True]


@pytest.mark.parametrize("layout", ["electric-car", "pickup"])
def test_a_logged_grade_stays_uphill_after_a_u_turn(layout):
    keys = {"layout": layout, "vehicle.initial_speed": 6, "driver.path_curvature": 0.05}
    keys |= {"driver.pedal_control": "speed", "driver.speed_schedule": schedule((0, 6))}
    level, uphill = (drive(11, keys | {"vehicle.added_grade": grade}).trace for grade in (0, 0.06))
    assert uphill["vehicle.yaw"][-1] > np.pi
    pulls = [sum(x[-1] for name, x in run.items() if name.endswith("t.force")) for run in (level, uphill)]
    mass = {"electric-car": 1950, "pickup": 2300}[layout]
    assert pulls[1] - pulls[0] == pytest.approx(mass * G * 0.06, rel=0.1)
