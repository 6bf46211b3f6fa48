"""Traction limits in closed form, for a constant friction: the car's after Gillespie, and a 6x4's.

Each is met twice: by `traction`, and by driving with spinning wheels against a drawbar.
"""

import numpy as np
import pytest
from driving import G, at_wheels, drive, schedule

import axlefmu

MASS, SHARE, TRACK, RADIUS, RATIO, ROLL_STIFFNESS, FRONT_ROLL = 1500, 0.52, 1.55, 0.32, 3.7, 100e3, 0.55
REAR, FRONT, TRANSFER = (1 - SHARE) * MASS * G, SHARE * MASS * G, 0.55 / 2.7
TWIST = RADIUS / (RATIO * TRACK) * FRONT_ROLL
TORSEN = 2.684


def road(friction, patch=None, **edges):
    """Each curve rises to its friction and stays there. The patch is the left half, but for `edges`."""
    keys = {"friction": friction, "fall": 0, "stiffness": 3}
    if patch is not None:
        keys["patch1"] = keys | {"friction": patch, "x_end": 1e3, "y_right": 0} | edges
    return {"vehicle.road": keys}


def pull(friction, load=REAR, transfer=TRANSFER, further=0.0):
    return friction * load / (1 - friction * transfer + further)


IDEAL = {"vehicle.rolling_resistance": 0, "vehicle.bearing_drag": 0, "vehicle.drag_area": 0}
IDEAL |= {"vehicle.tyre": {"PDX1": 1, "PDX2": 0}, "vehicle.damping_ratio": 0.7}
CAR = IDEAL | {
    "layout": ["rear-axle", "sprung"],
    "vehicle.mass": MASS,
    "vehicle.roll_stiffness": ROLL_STIFFNESS,
    "vehicle.yaw_inertia": 1e6,  # keeps it straight on split ice
    "vehicle.pitch_inertia": 2100,
    "powertrain": {"model": "ElectricMotor", "peak_torque": 2000, "peak_power": 2e6, "speed_limit": 300},
}
LIVE, LOCKED = {"vehicle.rear_suspension.live": True}, {"rear.differential": "locked"}
FRONT_DRIVE = {"layout": ["front-axle", "sprung"]}
CAR_ROWS = {
    "rear on 1": (road(1), pull(1)),
    "rear on 0.1": (road(0.1), pull(0.1)),
    "live and locked on 1": (road(1) | LIVE | LOCKED, pull(1)),
    "live on 1": (road(1) | LIVE, pull(1, further=2 * TWIST)),
    "live on 0.1": (road(0.1) | LIVE, pull(0.1, further=0.2 * TWIST)),
    "front on 1": (road(1) | FRONT_DRIVE, pull(1, FRONT, -TRANSFER)),
    "front on 0.1": (road(0.1) | FRONT_DRIVE, pull(0.1, FRONT, -TRANSFER)),
    "split, locked": (road(1, 0.1) | LOCKED, pull(0.55)),
    "live, ice on the left": (road(1, 0.1) | LIVE | LOCKED, pull(0.55, further=0.9 * TWIST)),
    "live, ice on the right": (road(0.1, 1) | LIVE | LOCKED, pull(0.55, further=-0.9 * TWIST)),
    "split, Torsen": (road(1, 0.1) | {"rear.differential": "torsen"}, pull(0.1 * (1 + TORSEN) / 2)),
}

TRUCK = IDEAL | {
    "layout": "truck-6x4",
    "vehicle.mass": 26000,
    "vehicle.front_weight_share": 7 / 26,
    "vehicle.rear_tyre": {"PDX1": 1, "PDX2": 0},
    "vehicle.rear_suspension.live": False,
    "vehicle.yaw_inertia": 1e8,
    "vehicle.pitch_inertia": 1e5,
    "driveline": {f"{axle}_hypoid.face_width": 0.12 for axle in ("leading", "trailing")},  # to bear 197 kN
    "powertrain": {"model": "ElectricMotor", "peak_torque": 2e4, "peak_power": 2e7, "speed_limit": 120},
}
LEADING_AXLE = {"x_start": -1.24, "x_end": 0.1}
ROADS = {  # and the mean friction that the four wheels can use, with each of LOCKS
    "dry": (road(0.8), (0.8, 0.8, 0.8)),
    "snow": (road(0.2), (0.2, 0.2, 0.2)),
    "one wheel on ice": (road(0.8, 0.1, **LEADING_AXLE), (0.1, 0.45, 0.625)),
    "one axle on ice": (road(0.8, 0.1, **LEADING_AXLE, y_right=-10), (0.1, 0.45, 0.45)),
    "one side on ice": (road(0.8, 0.1), (0.1, 0.1, 0.45)),
}
LOCKS = {"open": (), "inter-axle": ("inter_axle",), "all locked": ("inter_axle", "leading", "trailing")}
ROWS = {name: (CAR | keys, limit) for name, (keys, limit) in CAR_ROWS.items()} | {
    f"6x4, {name}, {locks}": (
        TRUCK | keys | {f"driveline.{lock}_lock.engage": True for lock in LOCKS[locks]},
        pull(friction, 19000 * G, 1.4 / 4.6),
    )
    for name, (keys, frictions) in ROADS.items()
    for locks, friction in zip(LOCKS, frictions, strict=True)
}


@pytest.mark.parametrize("row", ROWS)
def test_spinning_wheels_pull_the_closed_form_against_a_drawbar(row):
    keys, limit = ROWS[row]
    held_back = {"vehicle.outside_force.forward": schedule((0, 0), (0.1, -limit))}
    if "6x4" in row:  # half as much again as it takes: a far stronger motor would hunt at its speed limit
        keys = keys | {"powertrain.peak_torque": 1.5 * limit * 0.5 / (2.5 * 3.731)}
    trace = drive(3, keys | held_back | {"driver.pedal_schedule": schedule((0, 1))}).trace
    surplus = keys["vehicle.mass"] * trace["vehicle.acceleration"][trace.time >= 2].mean()
    assert abs(surplus) < 0.03 * limit


SAMPLE = ("live on 0.1", "split, Torsen", "6x4, one wheel on ice, inter-axle")


@pytest.mark.parametrize(
    "row", [row if row in SAMPLE else pytest.param(row, marks=pytest.mark.long) for row in ROWS]
)
def test_traction_finds_the_closed_form(row, tmp_path):
    keys, limit = ROWS[row]
    (path := tmp_path / "vehicle.toml").write_text("format = 1\n")
    result = axlefmu.traction(path, keys)
    assert result.trusted
    assert result.warnings == []
    assert result.variants["default"].pull == pytest.approx(limit, rel=0.03)


def loads_with_a_raised_wheel(height, centre_height):
    keys = {"vehicle.front_left.road_height": height, "vehicle.centre_height": centre_height}
    trace = drive(0.2, CAR | keys).trace
    loads = at_wheels(trace, "normal_load")
    assert np.ptp(loads, axis=1).max() < 1, "it starts at rest"
    return loads[:, -1]


WARP_RATE = ROLL_STIFFNESS * FRONT_ROLL * (1 - FRONT_ROLL) / TRACK**2


def test_raised_wheel_moves_load_to_its_diagonal():
    """The closed form leaves out a high body's lean, which adds to one side what it takes from the other."""
    low, high = (
        (loads_with_a_raised_wheel(0.1, height) - np.repeat([FRONT, REAR], 2) / 2) * [1, -1, -1, 1]
        for height in (0, 0.55)
    )
    assert low == pytest.approx(0.1 * WARP_RATE, rel=0.001)
    assert high.mean() == pytest.approx(0.1 * WARP_RATE, rel=0.01)


@pytest.mark.parametrize(
    ("centre_height", "height"), [(0, REAR / 2 / WARP_RATE), (0.55, 0.32)], ids=["closed form", "multibody"]
)
def test_rear_wheel_lifts_at_its_height(centre_height, height):
    below, above = (loads_with_a_raised_wheel(share * height, centre_height) for share in (0.97, 1.03))
    assert below.min() > 0
    assert above[2] == 0
    assert above.sum() == pytest.approx(MASS * G)
