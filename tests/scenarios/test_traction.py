"""`traction` against the closed forms of a car with one friction, and against driving."""

import math

import pytest
from driving import G, drive, left_patch, schedule

import axlefmu

WEIGHT = 1500 * G
FRONT, REAR, TRANSFER = 0.52 * WEIGHT, 0.48 * WEIGHT, 0.55 / 2.7
ROLL = 0.32 / (3.7 * 1.55) * 0.55
"""The load that a live axle's propeller moves across it, for each newton of pull."""
TORSEN = 2.684
IDEAL = {"vehicle": {"rolling_resistance": 0, "bearing_drag": 0, "tyre": {"PDX2": 0}}}
LIVE = {"layout": ["rear-axle", "sprung"], "vehicle.rear_suspension.live": True}


def rear_limit(friction, further=0.0):
    return friction * REAR / (1 - friction * TRANSFER + further)


@pytest.fixture
def car(tmp_path):
    """It has no stop_time, as it describes no manoeuvre."""
    (path := tmp_path / "car.toml").write_text('format = 1\nlayout = "rear-axle"\n')
    return path


@pytest.fixture
def limit(car):
    def of(settings, left=0.1, right=1):
        road = {"friction": right, "stiffness": right, "patch1": {"friction": left, "stiffness": left}}
        road["patch1"] |= {"x_end": 1e4, "y_right": 0}
        result = axlefmu.traction(car, IDEAL | {"vehicle.road": road} | settings)
        assert result.trusted
        return result.variants["default"]

    return of


@pytest.mark.parametrize(
    ("settings", "left", "right", "pull", "cause"),
    [
        ({}, 1, 1, rear_limit(1), "the grip of rear_left, rear_right"),
        ({}, 0.1, 1, rear_limit(0.1), "the grip of rear_left; slip in rear"),
        ({"layout": "front-axle"}, 1, 1, FRONT / (1 + TRANSFER), "the grip of front_left, front_right"),
        ({"rear.differential": "locked"}, 0.1, 1, rear_limit(0.55), "the grip of rear_left, rear_right"),
        (
            {"layout": "rear-differential", "rear.differential": "torsen"},
            *(1, 0.1, rear_limit(0.1 * (1 + TORSEN) / 2), "the grip of rear_right; slip in rear"),
        ),
        ({"layout": "dual-motor"}, 0.3, 0.3, 0.3 * WEIGHT, "front_left, front_right, rear_left, rear_right"),
        ({"vehicle.centre_height": 1.6}, 1, 1, FRONT * 2.7 / 1.6, "the front wheels lift"),
    ],
)
def test_the_planar_car_meets_its_closed_forms(limit, settings, left, right, pull, cause):
    found = limit(settings, left, right)
    assert (found.pull, found.grade) == pytest.approx((pull, pull / WEIGHT), rel=0.01)
    assert found.limit.endswith(cause)


@pytest.mark.parametrize(
    ("differential", "left", "right", "pull"),
    [
        ("open", 1, 1, rear_limit(1, 2 * ROLL)),
        ("locked", 0.1, 1, rear_limit(0.55, 0.9 * ROLL)),
        ("locked", 1, 0.1, rear_limit(0.55, -0.9 * ROLL)),
    ],
)
def test_a_live_axle_meets_its_closed_forms(limit, differential, left, right, pull):
    assert limit(LIVE | {"rear.differential": differential}, left, right).pull == pytest.approx(
        pull, rel=0.03
    )


@pytest.mark.parametrize(
    "gear", [{"powertrain.gear_ratio": -3.4}, {"layout": ["rear-axle", "gearbox"], "powertrain.gear": -1}]
)
def test_in_reverse_the_pull_unloads_the_rear_wheels(limit, gear):
    found, pull = limit(gear, 0.5, 0.5), 0.5 * REAR / (1 + 0.5 * TRANSFER)
    assert (found.pull, found.engine_pull, found.grade * WEIGHT) == pytest.approx([pull] * 3, rel=0.01)
    assert found.wheels == ("rear_left", "rear_right")
    assert ["in reverse" in each for each in found.warnings] == [True]


def test_a_gearbox_in_neutral_is_named(limit):
    found = limit({"layout": ["rear-axle", "gearbox"], "powertrain.gear_control": "input"})
    assert "in neutral" in found.warnings[0]


def test_a_drive_shaft_may_turn_against_the_wheels(limit, tmp_path):
    (path := tmp_path / "idler.toml").write_text("""format = 1
engine = { part = "drive", shafts = ["input"] }
idler = { part = "gear", shafts = ["input", "case"], ratio = -4 }
rear = { part = "differential", shafts = ["case", "a", "b"] }
rear_left = { part = "wheel", shafts = ["a"] }
rear_right = { part = "wheel", shafts = ["b"] }
""")
    motor = {"model": "ElectricMotor", "peak_torque": 100, "gear_ratio": -2}
    found = limit({"layout": "driveline", "driveline.model": str(path), "powertrain": motor}, 1, 1)
    assert (found.pull, found.engine_pull) == pytest.approx((rear_limit(1), 100 * 8 / 0.32), rel=0.01)
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("ice", "pulls"),
    [
        ({"x_start": -1.5, "x_end": 0, "y_right": 0}, (19.2, 97.2, 143.9)),
        ({"x_start": -1.5, "x_end": 0}, (19.2, 97.2, 97.2)),
        ({"x_end": 100, "y_right": 0}, (19.2, 19.2, 97.2)),
    ],
    ids=["one wheel", "the leading axle", "the left side"],
)
def test_a_tandem_on_walking_beams_meets_its_closed_forms(car, ice, pulls):
    """In kN, with 0, 1 and 3 locks. A wheel carries W/4 + F·h/4L, on a friction of 0.1 or 0.8."""
    keys = IDEAL | {"layout": "truck-6x4", "vehicle.rear_tyre.PDX2": 0, "vehicle.rear_suspension.live": False}
    keys["vehicle.road.patch1"] = {"friction": 0.125, "stiffness": 0.125, **ice}
    dogs = [f"driveline.{name}_lock" for name in ("inter_axle", "leading", "trailing")]
    for count, pull in zip((0, 1, 3), pulls, strict=True):
        engaged = {f"{dog}.engage": True for dog in dogs[:count]}
        found = axlefmu.traction(car, keys | engaged).variants["default"]
        assert found.pull == pytest.approx(1000 * pull, rel=0.015)
        assert (f"not engaged: {dogs[0]}" in found.limit) == (count == 0)


def test_an_engine_that_just_meets_the_grip_on_the_level_does_not_lower_the_grade(car):
    """Uphill the tyres have less load, and the engine has the same torque."""
    found = axlefmu.traction(car, {"layout": ["truck", "trailer"]}).variants["default"]
    assert found.trusted
    assert found.engine_grade == pytest.approx(found.grade, rel=0.02)


def test_each_motor_finds_its_own_best_slip(car):
    """The rear wheels peak at a tenth of the front wheels' slip, and then lose a third of their grip."""
    patch = {"friction": 0.5, "stiffness": 5, "x_start": -10, "x_end": 0}
    settings = {"layout": "dual-motor", "vehicle.road": {"friction": 0.5, "stiffness": 0.5, "patch1": patch}}
    assert axlefmu.traction(car, IDEAL | settings).variants["default"].pull == pytest.approx(
        WEIGHT / 2, rel=0.01
    )


def test_a_weak_motor_gives_its_torque_and_no_more(limit):
    motor = {"model": "ElectricMotor", "peak_torque": 100, "gear_ratio": 2}
    gears = {"loss_model": "constant", "constant_efficiency": 0.9}
    found, pull = limit({"powertrain": motor, "rear.hypoid": gears}, 1, 1), 100 * 2 * 3.7 * 0.9 / 0.32
    assert (found.pull, found.engine_pull) == pytest.approx((rear_limit(1), pull), rel=0.01)
    assert found.engine_grade == pytest.approx(math.tan(math.asin(pull / WEIGHT)), rel=0.01)


@pytest.mark.parametrize("more", [{}, {"layout": ["rear-axle", "sprung", "trailer"]}])
def test_a_car_climbs_just_below_its_grade_and_not_just_above(car, more):
    settings = left_patch("ice") | {"rear.differential": "torsen"} | more
    grade = axlefmu.traction(car, settings).variants["default"].grade
    gains = []
    for share in (0.95, 1.05):
        hill = {"vehicle.road.grade": share * grade, "vehicle.initial_speed": 2}
        speed = drive(8, settings | hill | {"driver.pedal_schedule": schedule((0, 0.5))}).trace[
            "vehicle.speed"
        ]
        gains.append(speed[-1] - speed[len(speed) * 3 // 4])
    assert gains[0] > 0 > gains[1]


def test_the_manoeuvre_changes_nothing_and_a_schedule_is_named(car):
    manoeuvre = {
        "vehicle": {
            "initial_speed": 20,
            "road": {"grade": 0.3},
            "rear_left": {"lift": schedule((0, 0), (1, 1))},
        },
        "driver.brake_schedule": schedule((0, 1)),
    }
    plain, busy = (axlefmu.traction(car, left_patch("ice") | each) for each in ({}, manoeuvre))
    assert busy.variants["default"].pull == plain.variants["default"].pull
    assert busy.warnings == ["vehicle.rear_left.lift changes over time, and is taken as it is at the start"]


def test_the_grips_that_are_asked_for_lie_over_the_road(car):
    settings = IDEAL | left_patch("wet_ice") | {"rear.differential": "locked"}
    result = axlefmu.traction(car, settings, left="0.2:0.4:2", right=[0.6])
    assert [(x.left, x.right, x.pull) for x in result.curves["default"]] == [
        (0.2, 0.6, pytest.approx(rear_limit(0.4), rel=0.01)),
        (0.4, 0.6, pytest.approx(rear_limit(0.5), rel=0.01)),
    ]
    pulls, grades = (axes.lines[0].get_xydata() for axes in result.plot().axes)
    assert (pulls[1], grades[1]) == (
        pytest.approx([0.4, rear_limit(0.5)], rel=0.01),
        pytest.approx([0.4, 100 * rear_limit(0.5) / WEIGHT], rel=0.01),
    )
    assert result.to_csv().splitlines()[-1].startswith("default,0.4,0.6,39")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"left": "icy"}, "left: unknown surface 'icy'; did you mean 'ice'"),
        ({"right": -1}, "right: friction = -1"),
        ({"left": "0.1:1"}, "needs a count"),
        ({"left": "0:1:30", "right": "0:1:30"}, "limit of 400"),
        ({"spin": "3 kg"}, "spin: the unit"),
        ({"spin": 0}, "must be from"),
        ({"settings": {"layout": "car"}}, "nothing drives the vehicle"),
    ],
)
def test_what_has_no_answer_is_refused(car, keys, message):
    with pytest.raises(axlefmu.InputError, match=message):
        axlefmu.traction(car, **keys)
