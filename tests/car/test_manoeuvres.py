"""Laws that hold in any manoeuvre, on seeded random ones."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from driving import G, at_wheels, commands, drive, left_patch, schedule, treads
from numpy.lib.stride_tricks import sliding_window_view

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
QUICK, LONG = range(20), range(20, 1020)
BRAKES_IN_A_SPIN = 93
INTERVAL = 0.005
WALKING_PACE = 1.5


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
        return drive(self.stop_time, self.settings | keys)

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


def throughout(condition, rows):
    """Where a condition holds in a row and in so many before it."""
    padded = np.concatenate([np.zeros((*condition.shape[:-1], rows), bool), condition], axis=-1)
    return sliding_window_view(padded, rows + 1, axis=-1).all(axis=-1)


def check_friction(trace):
    loads, friction = at_wheels(trace, "normal_load"), at_wheels(trace, "friction")
    along, across = at_wheels(trace, "force"), at_wheels(trace, "lateral_force")
    change = loads / 4000 - 1
    most_along, most_across = (friction * loads * (1 - fall * change) + 1e-6 for fall in (0.08, 0.12))
    assert (abs(along) <= most_along).all()
    assert (abs(across) <= most_across).all()
    # The Magic Formula's weights for combined slip give a shape a little squarer than the ellipse.
    assert np.hypot(along / most_along, across / most_across).max() <= 1.1


def check_traction_control(trace):
    speed, tread = trace["vehicle.speed"], treads(trace)
    behind = (abs(tread) < abs(speed) - 0.01) & (tread * speed >= 0)
    assert not commands(trace, "control", "brake_torque")[throughout(behind, 1)].any()
    idle = throughout(behind.all(axis=0), 24)[1:]
    least = np.minimum(trace["driver.pedal"][1:], trace["driver.pedal"][:-1])
    # The pedal that is passed on is one step old, and may have had its lowest between two rows.
    assert (trace["control.pedal"][1:][idle] >= least[idle] - 1e-6).all()


def check_anti_lock(trace):
    speed, tread, pedal = trace["vehicle.speed"], treads(trace), trace["vehicle.brake_demand"]
    ground = tread - at_wheels(trace, "slip_speed")
    rolling = (abs(speed) > WALKING_PACE) & (abs(ground) > WALKING_PACE) & (ground * speed > 0)
    # A wheel that the driveline turns the other way passes through rest unbraked.
    pressures = commands(trace, "anti_lock", "pressure")
    assert not throughout(rolling & (tread == 0) & (pressures > 0), 1).any()
    assert not throughout(rolling & (tread == 0) & (speed * trace["powertrain.direction"] > 0), 20).any()
    # The pressure follows the pedal of one step ago, which may have peaked between two rows.
    assert (pressures[:, 1:] <= np.maximum(pedal[1:], pedal[:-1]) + 0.002).all()


def check_laws(manoeuvre):
    variant = manoeuvre.run()
    check_friction(variant.trace)
    if manoeuvre.has("traction-control"):
        check_traction_control(variant.trace)
    if manoeuvre.has("anti-lock"):
        check_anti_lock(variant.trace)
    # A clutch that closes on a spinning wheel makes an error of the step's order, for which a run is doubted.
    if variant.energy.error > 0.01:
        finer = replace(manoeuvre, settings=manoeuvre.settings | {"step": 2.5e-4})
        assert finer.run().energy.error <= 0.01
    return variant.trace


def check_free_driving(seed):
    manoeuvre = free_driving(seed)
    one, other = check_laws(manoeuvre), manoeuvre.mirrored().run().trace
    for column, sign in (("x", 1), ("speed", 1), ("y", -1), ("yaw", -1)):
        assert one[f"vehicle.{column}"] == pytest.approx(sign * other[f"vehicle.{column}"], abs=1e-3)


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


@pytest.mark.long
@pytest.mark.parametrize(
    ("check", "count"), [(check_free_driving, 1000), (check_parking, 400), (check_following, 200)]
)
def test_laws_hold_by_the_thousand(check, count):
    failures = {}
    for seed in LONG[:count]:
        try:
            check(seed)
        except AssertionError as error:
            failures[seed] = str(error)[:200]
    assert not failures
