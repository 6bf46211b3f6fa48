"""Laws that hold in any manoeuvre, on seeded random ones."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from car_laws import (
    Run,
    check_accelerations,
    check_anti_lock,
    check_locked_tyres,
    check_traction_control,
    energy_made,
)
from driving import G, at_wheels, left_patch, load, result_of, schedule

from axlefmu.models.car.surfaces import SURFACES

KINDS = ("open", "torsen", "quaife", "limited_slip", "clutch_pack", "locked")
DIFFERENTIALS = {
    "rear-differential": ["rear"],
    "rear-axle": ["rear"],
    "front-axle": ["front"],
    "all-wheel": ["driveline.centre", "driveline.front", "driveline.rear"],
    "dual-motor": ["front", "rear"],
    "on-demand": ["driveline.front", "driveline.rear"],
}
READY = ("electric-car", "formula-student", "pickup", "city-bus", "truck", "truck-6x4")
VEHICLES = (None, "sprung", *READY, "four axles")
"""None is the default car."""
QUICK, BATCH = range(20), 100
BRAKES_IN_A_SPIN = 93
INTERVAL = 0.005


@dataclass(frozen=True)
class Manoeuvre:
    stop_time: float
    settings: dict
    surfaces: tuple[str, str]
    """Left and right."""
    steering: dict | None = None

    def run(self):
        left, right = self.surfaces
        keys = {"output_interval": INTERVAL, "vehicle.road.surface": right} | left_patch(left)
        if self.steering:
            keys |= {"driver.steering_control": "schedule", "driver.steering_schedule": self.steering}
        scenario = load(self.stop_time, keys | self.settings)
        result = result_of(scenario)
        return Run(scenario.variants["default"], result.trace, result.energy)

    def changed(self, settings):
        return replace(self, settings=self.settings | settings)

    def mirrored(self):
        steering = self.steering and self.steering | {"value": [-angle for angle in self.steering["value"]]}
        return replace(self, surfaces=self.surfaces[::-1], steering=steering)

    def friction(self):
        return min(SURFACES[name].friction for name in self.surfaces)

    def has(self, layout):
        return layout in self.settings["layout"]


def pick(rng, items):
    return list(items)[rng.integers(len(items))]


def random_car(rng, way, brakes=True):
    base = pick(rng, [name for name in DIFFERENTIALS if not brakes or name != "rear-differential"])
    layout, settings = [base], {f"{part}.differential": pick(rng, KINDS) for part in DIFFERENTIALS[base]}
    if base != "rear-differential":
        layout += [name for name in ("traction-control", "anti-lock") if rng.random() < 0.6]
        if base != "front-axle" and rng.random() < 0.3:
            layout.append("yaw-control")
        if rng.random() < 0.3:
            settings[f"{DIFFERENTIALS[base][-1]}.lash"] = rng.uniform(0, 0.1)
    if rng.random() < 0.2:
        settings |= {
            "vehicle.own_rear_tyre": True,
            "vehicle.rear_tyre.UNLOADED_RADIUS": rng.uniform(0.315, 0.325),
        }
    if base == "dual-motor":
        settings |= {"powertrain.gear_ratio": way * 2.5, "front_motor.gear_ratio": way * 2.5}
    elif (power := pick(rng, ("motor", "engine", "gearbox"))) == "gearbox":
        layout.append("gearbox")
        settings["powertrain.gear"] = min(way, 0)
    else:
        settings["powertrain.model"] = "ElectricMotor" if power == "motor" else "Powertrain"
        settings["powertrain.gear_ratio"] = way * rng.uniform(2.5, 3.4)
    return settings | {"layout": layout}


def random_surfaces(rng):
    left = pick(rng, SURFACES)
    return left, pick(rng, SURFACES) if rng.random() < 0.5 else left


def random_schedule(rng, low, high, idle):
    """Steps of 0.1 s between random levels, of which the share `idle` are 0."""
    times = np.cumsum(rng.uniform(0.3, 1.2, 4))
    levels = rng.uniform(low, high, 5) * (rng.random(5) > idle)
    ramps = [((time, levels[i]), (time + 0.1, levels[i + 1])) for i, time in enumerate(times)]
    return schedule(*(point for ramp in ramps for point in ramp))


def free_driving(seed):
    rng = np.random.default_rng([seed, 0])
    way = pick(rng, (1, 1, -1))
    settings = random_car(rng, way, brakes=False) | {
        "vehicle.initial_speed": way * pick(rng, (0.0, rng.uniform(0, 8), rng.uniform(0, 14))),
        "vehicle.road.grade": pick(rng, (0.0, rng.uniform(-0.2, 0.2))),
        "driver.pedal_schedule": random_schedule(rng, 0, 1, idle=0.4),
    }
    if "rear-differential" not in settings["layout"]:
        settings["driver.brake_schedule"] = random_schedule(rng, 0, 1, idle=0.5)
    reach = pick(rng, (0.03, 0.15, 0.5))
    steering = random_schedule(rng, -reach, reach, idle=0.3) if rng.random() < 0.7 else None
    return Manoeuvre(4.0, settings, random_surfaces(rng), steering)


def random_vehicle(rng, name, way):
    """With its own driveline or another, any differentials, any way to choose gears, and any controllers."""
    on_tandem = name in ("truck-6x4", "four axles")
    own = "tandem" if on_tandem else "dual-motor" if name == "electric-car" else "rear-axle"
    others = ("front-axle", "all-wheel", "on-demand", "dual-motor")
    base = (
        own
        if on_tandem or name in ("electric-car", "formula-student") or rng.random() < 0.6
        else pick(rng, others)
    )
    parts = ["driveline.leading", "driveline.trailing"] if on_tandem else DIFFERENTIALS[base]
    settings = {f"{part}.differential": pick(rng, KINDS) for part in parts}
    layout = [base, *filter(None, ["truck-6x4" if on_tandem else name])]
    layout += [each for each in ("traction-control", "anti-lock") if rng.random() < 0.6]
    layout += ["yaw-control"] * (base != "front-axle" and rng.random() < 0.2)
    layout += ["trailer"] * (name != "formula-student" and rng.random() < 0.15)
    if name == "four axles":
        settings["vehicle.model"] = "SprungVehicle4"
    if on_tandem:
        locks = ("inter_axle", "leading", "trailing")
        settings |= {f"driveline.{lock}_lock.engage": bool(rng.random() < 0.3) for lock in locks}
    if base == "dual-motor":
        settings |= {f"{motor}.gear_ratio": way * 2.5 for motor in ("powertrain", "front_motor")}
    else:
        layout += ["gearbox"] * (name not in READY and not on_tandem)
        settings["powertrain.gear"] = -1 if way < 0 else pick(rng, (0, 0, 0, 1, 2))
    return settings | {"layout": layout}


def any_driving(seed):
    """Each vehicle in turn."""
    rng, name = np.random.default_rng([seed, 3]), VEHICLES[seed % len(VEHICLES)]
    way = 1 if name == "formula-student" else pick(rng, (1, 1, 1, -1))
    settings = random_vehicle(rng, name, way)
    is_free = not settings.get("powertrain.gear") and way > 0
    settings |= {
        "output_interval": 1e-3,
        "vehicle.initial_speed": way * pick(rng, (0.0, 1.0, 1.0)) * rng.uniform(0, 20 if is_free else 3),
        "vehicle.road.grade": pick(rng, (0.0, rng.uniform(-0.2, 0.2))),
        "driver.pedal_schedule": random_schedule(rng, 0, 1, idle=0.3),
        "driver.brake_schedule": random_schedule(rng, 0, 1, idle=0.6),
    }
    if rng.random() < 0.1:
        settings["vehicle.road.snow_depth"] = rng.uniform(0.02, 0.15)
    # The propeller's torque makes a live axle's two sides differ, so that has no mirror image.
    is_sprung = name in ("pickup", "city-bus", "truck-6x4", "four axles") or "trailer" in settings["layout"]
    if is_sprung and rng.random() < 0.7:
        settings["vehicle.rear_suspension.live"] = False
    reach = pick(rng, (0.03, 0.15, 0.5))
    steering = random_schedule(rng, -reach, reach, idle=0.3) if rng.random() < 0.7 else None
    return Manoeuvre(4.0, settings, random_surfaces(rng), steering)


def parking(seed):
    rng = np.random.default_rng([seed, 1])
    steering = schedule((0, pick(rng, (0.0, rng.uniform(-0.3, 0.3)))))
    level = Manoeuvre(3.0, random_car(rng, pick(rng, (1, -1))), random_surfaces(rng), steering)
    grade = pick(rng, (1, -1)) * pick(rng, (0.849, rng.uniform(0, 0.85))) * level.friction()
    return replace(level, settings=level.settings | {"vehicle.road.grade": grade, "vehicle.brake_pedal": 1})


def following(seed):
    """Pull away, hold a speed, stop and stand, on a third of the grip at most."""
    rng = np.random.default_rng([seed, 2])
    way = pick(rng, (1, 1, -1))
    surface = pick(rng, ("asphalt", "wet_asphalt", "groomed_snow", "cold_ice"))
    reserve = min(SURFACES[surface].friction / 3 * 0.45, 0.15)
    grade, rate = rng.uniform(-0.6, 0.6) * reserve, rng.uniform(0.25, 0.4) * reserve * G
    settings = random_car(rng, way) | {
        "vehicle.road.grade": grade,
        "driver.pedal_control": "speed",
        "driver.speed_schedule": schedule((1, 0), (9, 8 * rate), (16, 8 * rate), (22, 0)),
        "driver.speed_preview_time": pick(rng, (0, 0.5)),
    }
    return Manoeuvre(27.0, settings, (surface, surface))


def check_friction(trace):
    loads, friction = at_wheels(trace, "normal_load"), at_wheels(trace, "friction")
    along, across = at_wheels(trace, "force"), at_wheels(trace, "lateral_force")
    change = loads / 4000 - 1
    most_along, most_across = (friction * loads * (1 - fall * change) + 1e-6 for fall in (0.08, 0.12))
    assert (abs(along) <= most_along).all()
    assert (abs(across) <= most_across).all()
    # The Magic Formula's weights for combined slip give a shape a little squarer than the ellipse.
    assert np.hypot(along / most_along, across / most_across).max() <= 1.1


def check_controllers(manoeuvre, run):
    if manoeuvre.has("traction-control"):
        check_traction_control(run)
    if manoeuvre.has("anti-lock"):
        check_anti_lock(run)


def check_laws(manoeuvre):
    run = manoeuvre.run()
    check_friction(run.trace)
    check_controllers(manoeuvre, run)
    # A clutch that closes on a spinning wheel makes an error of the step's order, for which a run is doubted.
    if run.energy.error > 0.01:
        assert manoeuvre.changed({"step": 2.5e-4}).run().energy.error <= 0.01
    return run.trace


def check_mirror(manoeuvre, one):
    other = manoeuvre.mirrored().run().trace
    for column, sign in (("x", 1), ("speed", 1), ("y", -1), ("yaw", -1)):
        assert abs(one[f"vehicle.{column}"] - sign * other[f"vehicle.{column}"]).max() <= 1e-3, column


def check_free_driving(seed):
    manoeuvre = free_driving(seed)
    check_mirror(manoeuvre, check_laws(manoeuvre))


def check_any_driving(seed):
    manoeuvre = any_driving(seed)
    run = manoeuvre.run()
    if "vehicle.upset" in run.trace.units and run.trace["vehicle.upset"].any():
        assert any("stopped dead" in warning for warning in run.trace.warnings)
        return
    check_locked_tyres(run)
    check_accelerations(run)
    check_controllers(manoeuvre, run)
    if "vehicle.roll" not in run.trace.units or not run.value("vehicle.rear_suspension.live"):
        check_mirror(manoeuvre, run.trace)
    if run.energy.error > 0.01 or energy_made(run)[0] > 0.002:
        run = manoeuvre.changed({"step": 2.5e-4, "output_interval": 2.5e-4}).run()
    made, returned = energy_made(run)
    assert run.energy.error <= 0.01
    assert made <= 0.002
    assert returned <= 1e-5


def check_parking(seed):
    assert check_laws(parking(seed))["vehicle.path_length"][-1] < 0.05


def check_following(seed):
    trace = check_laws(following(seed))
    error, time, way = trace["driver.speed_error"], trace.time, trace["powertrain.direction"][0]
    onward = way * trace["vehicle.distance"]
    assert abs(error).max() < 1.5
    assert abs(trace["driver.path_error"]).max() < 0.1
    assert abs(error[(time > 14) & (time < 15.5)]).max() < 0.3
    assert (np.maximum.accumulate(onward) - onward).max() < 0.05
    assert abs(trace["vehicle.speed"][time > 26]).max() < 0.01


@pytest.mark.parametrize("seed", [*QUICK, BRAKES_IN_A_SPIN])
def test_free_driving_keeps_the_laws_and_mirrors(seed):
    check_free_driving(seed)


def test_shift_that_ends_just_below_the_clutch_s_bite_makes_no_energy():
    assert free_driving(1565).run().energy.error < 0.01


@pytest.mark.parametrize("seed", QUICK[:12])
def test_braked_car_stays_on_a_grade_under_85_percent_of_its_friction(seed):
    check_parking(seed)


@pytest.mark.parametrize("seed", QUICK[:8])
def test_driver_pulls_away_follows_and_stops_on_any_grade_in_either_direction(seed):
    check_following(seed)


@pytest.mark.parametrize("seed", range(2 * len(VEHICLES)))
def test_any_vehicle_keeps_the_laws_of_motion_and_energy_and_mirrors(seed):
    check_any_driving(seed)


def test_traction_control_holds_no_wheel_behind_a_truck_that_gets_going():
    check_any_driving(943)


class Doctored(dict):
    """A trace with some columns replaced."""

    def __init__(self, trace, columns):
        super().__init__({name: trace[name] for name in trace.units} | columns)
        self.time, self.units = trace.time, trace.units


def test_the_laws_catch_the_faults_that_they_are_there_for():
    keys = {
        "layout": ["rear-axle"],
        "output_interval": 1e-3,
        "vehicle.initial_speed": 15,
        "vehicle.brake_pedal": 1,
    }
    run = Manoeuvre(1.0, keys, ("wet_asphalt",) * 2, schedule((0, 0.3))).run()
    step = 1.0 * (run.trace.time > 0.5)

    def with_fault(column, factor=1, jump=0):
        return replace(run, trace=Doctored(run.trace, {column: factor * run.trace[column] + jump * step}))

    for check, column, fault in (
        (check_locked_tyres, "vehicle.front_left.lateral_force", {"factor": 2}),
        (check_accelerations, "powertrain.engine_speed", {"jump": 21}),
        (check_accelerations, "vehicle.rear_left.speed", {"jump": 5}),
        (check_accelerations, "vehicle.speed", {"jump": 0.03}),
    ):
        check(run)
        with pytest.raises(AssertionError):
            check(with_fault(column, **fault))
    assert energy_made(run)[0] < 0.002 < energy_made(with_fault("powertrain.stored_energy", jump=400))[0]
    assert energy_made(run)[1] < 1e-5 < energy_made(with_fault("rear.hypoid_energy", jump=-20))[1]


SEARCHES = {check_free_driving: 1000, check_parking: 400, check_following: 200, check_any_driving: 8400}


@pytest.mark.long
@pytest.mark.parametrize(
    ("check", "first"),
    [(check, first) for check, count in SEARCHES.items() for first in range(0, count, BATCH)],
)
def test_laws_hold_in_ten_thousand_manoeuvres(check, first):
    failures = {}
    for seed in range(first, first + BATCH):
        try:
            check(seed)
        except AssertionError as error:
            failures[seed] = str(error)[:200]
    assert not failures
