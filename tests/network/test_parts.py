"""Each part of a network against its closed form."""

from pathlib import Path

import numpy as np
import pytest
from stepping import driveline, imbalance, stepped

from axlefmu.models._network.layout import MOST_PARTS, LayoutError
from axlefmu.models.checks import checks_of
from axlefmu.models.variables import with_values

TORSEN, TORSEN_BIAS = 2, 2.684
TWO_MASSES = {"one": "drive a", "two": "drive b", "first": "inertia a", "second": "inertia b"}
MASSES = {"first.inertia": 2.0, "second.inertia": 0.5}
REDUCED = 2.0 * 0.5 / 2.5


def after(step, steps):
    return np.arange(steps) >= step


def test_torsens_in_series_multiply_their_bias_ratios():
    model = driveline(
        engine="drive p",
        centre="differential p f r",
        front="differential f a b",
        rear="differential r c d",
        **{f"wheel_{shaft}": f"wheel {shaft}" for shaft in "abcd"},
    )
    values = {f"{name}.differential": TORSEN for name in ("centre", "front", "rear")}
    speeds = {f"wheel_{shaft}.speed": speed for shaft, speed in zip("abcd", (30, 26, 24, 20), strict=True)}
    out = stepped(model, values, speeds | {"engine.torque": 800}, 200)
    assert out["wheel_d.torque"][-1] / out["wheel_a.torque"][-1] == pytest.approx(TORSEN_BIAS**2, rel=1e-3)


@pytest.mark.parametrize("host_inertia", [0.0, 3.0])
def test_dog_shock_loses_half_the_reduced_inertia_times_the_slip_squared(host_inertia):
    model, pushed = driveline(**TWO_MASSES, lock="dog a b"), after(10, 20)
    inputs = {"one.torque": 600 * ~pushed, "one.inertia": host_inertia, "lock.engage": pushed}
    out, heavy = stepped(model, MASSES, inputs, 20), 2.0 + host_inertia
    slip = 600 * 0.01 / heavy
    assert out["lock.shock_energy"][-1] == pytest.approx(heavy * 0.5 / (heavy + 0.5) * slip**2 / 2)
    assert out["second.speed"][-1] == out["first.speed"][-1] == pytest.approx(6 / (heavy + 0.5))
    assert imbalance(model, out)[0] < 1e-8


@pytest.mark.parametrize("way", [1, -1])
def test_dog_waits_for_a_small_slip(way):
    torque = way * np.where(after(40, 140), -1500, 4100)
    inputs = {"one.torque": torque, "lock.engage": after(40, 140)}
    out = stepped(
        driveline(**TWO_MASSES, lock="dog a b"), MASSES | {"lock.engagement_speed": 10}, inputs, 140
    )
    caught = 41 + np.argmax(out["lock.engaged"][41:])
    assert abs(out["lock.slip_speed"][40]) == pytest.approx(82)
    assert 10 - 0.75 <= abs(out["lock.slip_speed"][caught - 1]) <= 10 + 1e-6
    assert not out["lock.torque"][:caught].any()
    assert out["lock.engaged"][caught:].all()


def test_dog_catches_a_slip_that_would_pass_its_window_within_a_step():
    inputs = {"one.torque": [2e4, -6e4, 0], "lock.engage": [False, True, True]}
    out = stepped(driveline(**TWO_MASSES, lock="dog a b"), MASSES | {"lock.engagement_speed": 1}, inputs, 3)
    assert out["lock.engaged"].tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("last_torque", [0, -500])
def test_dog_stays_in_until_it_is_unloaded(last_torque):
    inputs = {"one.torque": np.where(after(20, 30), last_torque, 500), "lock.engage": ~after(5, 30)}
    out = stepped(driveline(**TWO_MASSES, lock="dog a b"), MASSES, inputs, 30)
    assert out["lock.engaged"][:21].all()
    assert out["lock.torque"][1:21] == pytest.approx(100)
    assert not out["lock.engaged"][22:].any()
    assert not out["lock.torque"][22:].any()


def test_dog_beside_a_preloaded_differential_drops_out_once_the_load_has_gone():
    model = driveline(
        engine="drive c", cross="differential c a b", lock="dog a b", one="drive a", two="drive b"
    )
    values = {"cross.differential": 4, "cross.limited_slip.preload_torque": 200}
    out = stepped(model, values, {"one.torque": 2000 * ~after(10, 20), "lock.engage": ~after(5, 20)}, 20)
    assert out["lock.engaged"][10]
    assert not out["lock.engaged"][-1]


def test_clutch_turns_the_slip_energy_into_heat_and_then_sticks():
    model, pressed = driveline(**TWO_MASSES, plates="clutch a b"), after(10, 100)
    out = stepped(model, MASSES, {"one.torque": 4000 * ~pressed, "plates.capacity": 130 * pressed}, 100)
    assert np.argmax(out["plates.stuck"]) - 10 == np.ceil(REDUCED * 20 / 130 / 1e-3)
    assert out["plates.friction_energy"][-1] == pytest.approx(REDUCED * 20**2 / 2)
    assert out["plates.plate_temperature"][-1] - 293.15 == pytest.approx(80 / 3000, rel=1e-3)


def test_brakes_that_could_each_hold_share_their_load_and_let_nothing_creep():
    model = driveline(one="drive a", mass="inertia a", left="clutch a", right="clutch a")
    out = stepped(model, {}, {"one.torque": 300, "left.capacity": 400, "right.capacity": 400}, 5)
    assert not out["mass.speed"].any()
    assert [out["left.torque"][-1], out["right.torque"][-1]] == pytest.approx([150, 150], rel=1e-3)


def test_shaft_with_no_inertia_between_two_clutches_passes_the_weaker_ones_torque():
    model = driveline(**TWO_MASSES, strong="clutch a between", weak="clutch between b")
    out = stepped(model, MASSES, {"one.torque": 1000, "strong.capacity": 90, "weak.capacity": 50}, 10)
    assert out["second.speed"][-1] == pytest.approx(50 * 0.01 / 0.5)
    assert out["strong.torque"][-1] == pytest.approx(50, rel=1e-4)
    assert not out["strong.slip_speed"].any()


def test_freewheel_drives_forward_and_is_overrun():
    torque = np.where(after(10, 20), -250, 250)
    out = stepped(driveline(**TWO_MASSES, sprag="freewheel a b"), MASSES, {"one.torque": torque}, 20)
    assert out["sprag.torque"][1:] == pytest.approx([50] * 10 + [0] * 10)
    assert [out["first.speed"][-1], out["second.speed"][-1]] == pytest.approx([-0.25, 1])


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("torque", "slip"), [(20, 1.0), (240, 3.0), (1240, 5.0)])
def test_viscous_coupling_follows_a_steep_table(torque, slip, way):
    points = {"slip_speed": (0, 2, 4, 6), "torque": (0, 40, 440, 2040)}
    values = {f"fluid.slip_table.{axis}[{i}]": x for axis, xs in points.items() for i, x in enumerate(xs, 1)}
    values |= {"fluid.slip_table.slip_speed_count": 4, "mass.inertia": 1e-3}
    out = stepped(
        driveline(one="drive a", mass="inertia a", fluid="viscous a"),
        values,
        {"one.torque": way * torque},
        60,
    )
    assert out["mass.speed"][-2:] == pytest.approx(way * slip, rel=1e-4)


LOCKER = {"engine": "drive c", "locker": "automatic_locker c a b", "left": "wheel a", "right": "wheel b"}


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("torque", [400, -150])
def test_automatic_locker_lets_the_outer_wheel_overrun_in_a_turn_and_locks_again(torque, way):
    turning = after(100, 500) & ~after(350, 500)
    inputs = {
        "engine.torque": way * torque,
        "left.speed": way * 20,
        "right.speed": way * (20 + 0.5 * turning),
    }
    inputs["left.speed"] = inputs["left.speed"] + way * 1.0 * after(350, 500)
    out = stepped(driveline(**LOCKER), {}, inputs, 500)
    assert [out["left.torque"][100], out["right.torque"][100]] == pytest.approx(
        [way * torque / 2] * 2, rel=1e-3
    )
    assert [out["left.torque"][350], out["right.torque"][350]] == pytest.approx([way * torque, 0], abs=0.1)
    assert out["locker.case_speed"][350] == pytest.approx(way * 20, rel=1e-4)
    assert [out["left.torque"][-1], out["right.torque"][-1]] == pytest.approx([0, way * torque], abs=0.1)


def test_automatic_locker_drives_both_sides_at_one_speed_whatever_their_loads():
    model = driveline(**LOCKER | {"left": "drive a", "right": "drive b"})
    out = stepped(model, {}, {"engine.torque": 500, "left.torque": -20, "right.torque": -450}, 50)
    assert out["locker.stuck"].all()
    assert out["left.speed"][-1] == out["right.speed"][-1] == pytest.approx(30 / 0.07 * 0.05)


@pytest.mark.parametrize(("engaged", "ratio"), [("high", 1.0), ("low", 2.7)])
def test_rolling_start_goes_through_the_dog_that_is_in(engaged, ratio):
    model = driveline(
        engine="drive crank",
        high="dog crank out",
        reduction="gear crank slow",
        low="dog slow out",
        propeller="shaft out pinion",
        hypoid="final_drive pinion ring",
        tyre="wheel ring",
    )
    out = stepped(model, {"reduction.ratio": 2.7}, {"tyre.speed": 10, f"{engaged}.engage": True}, 1)
    assert out["engine.speed"][0] == pytest.approx(37 * ratio)
    assert out[f"{engaged}.engaged"].all()


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            {"one": "drive crank", "mass": "inertia crank", "two": "wheel crnak"},
            "two: .*crnak.*did you mean crank",
        ),
        ({"one": "drive a", "two": "wheal a"}, "two: there is no part wheal; did you mean wheel"),
        ({"one": "drive a", "two": "gear a"}, r"two: a gear takes the shafts \[in, out\], but 1 are named"),
        ({"one": "drive a", "two": "clutch a a"}, "two: it names the shaft a twice"),
        ({"one": "wheel a", "two": "wheel a"}, "one: there is no inertia anywhere"),
        (TWO_MASSES | {"up": "gear a b", "down": "gear b a"}, "down: other gears already tie b to a"),
        ({"one": "drive a", "checks": "inertia a"}, "checks: this name is reserved"),
        ({f"mass{i}": "inertia a" for i in range(MOST_PARTS + 1)}, f"from 1 to {MOST_PARTS} parts"),
    ],
)
def test_layout_that_cannot_work_is_refused_by_its_part(parts, message):
    with pytest.raises(LayoutError, match=message):
        driveline(**parts)


@pytest.mark.parametrize(
    ("more", "values", "message"),
    [
        ({"tie": "gear a b"}, {"tie.ratio": 2}, None),
        (
            {"tie": "gear a b"},
            {"tie.ratio": -1},
            "tie: with these ratios its loop of gears jams, so that c cannot",
        ),
        ({"twin": "differential c a b"}, {}, "twin: other gears already tie its shafts in this way"),
        (
            {"tie": "gear a b", "other": "gear c a"},
            {"tie.ratio": 2},
            "other: with these ratios its loop of gears jams",
        ),
    ],
)
def test_loop_through_a_differential_is_judged_by_its_ratios(more, values, message):
    model = driveline(**LOCKER | {"locker": "differential c a b"} | more)
    broken = [str(check) for check in checks_of(with_values(model.parameters, values)) if not check.holds]
    assert broken[0].startswith(message) if message else not broken


def test_the_manual_shows_the_freewheel_as_it_is():
    root = Path(__file__).parents[2]
    source = (root / "models/_network/parts/freewheel.py").read_text()
    assert source in (root / "docs/drivelines.md").read_text()
