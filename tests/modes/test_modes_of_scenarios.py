"""The linear model of a running scenario, against what its FMUs do in time."""

import numpy as np
import pytest
from scipy import signal
from scipy.io import loadmat

import axlefmu
from axlefmu import InputError

TIGHT = {"select": ["tight"], "verify": False}


@pytest.fixture(scope="module")
def tip_in():
    return axlefmu.modes("tip-in", TIGHT, at=1.5).variants["tight"]


def test_shuffle_is_the_ringing_in_the_trace(tip_in):
    trace = axlefmu.run("tip-in", TIGHT).variants["tight"].trace
    torque = trace["rear.left_torque"]
    turns = np.flatnonzero(np.diff(np.sign(np.diff(torque)))) + 1
    turns = turns[trace.time[turns] > 1.25][:5]
    swings = np.abs(np.diff(torque[turns]))
    shuffle = tip_in.driveline_shares.argmax()
    frequency, ratio = tip_in.frequencies[shuffle], tip_in.damping_ratios[shuffle]
    assert frequency == pytest.approx(2 / np.ptp(trace.time[turns]), rel=0.05)
    assert ratio / np.sqrt(1 - ratio**2) == pytest.approx(
        np.log(swings[0] / swings[2]) / (2 * np.pi), rel=0.2
    )
    assert tip_in.stuck == ["powertrain.clutch"]


@pytest.mark.parametrize(
    ("keys", "output"),
    [
        ({"layout": "rear-axle", "rear.differential": "open"}, "vehicle.acceleration"),
        ({"layout": "rear-axle", "rear.differential": "open"}, "vehicle.rear_right.speed"),
        ({"layout": "rear-axle", "rear.differential": "torsen"}, "vehicle.rear_right.speed"),
        ({"layout": "all-wheel"}, "vehicle.acceleration"),
        ({"layout": ["rear-axle", "sprung"]}, "vehicle.pitch"),
    ],
)
def test_scipy_predicts_what_a_light_touch_of_one_brake_does(keys, output, tmp_path):
    path = tmp_path / "cruise.toml"
    path.write_text("format = 1\nstop_time = 1.4\nstep = 2e-4\noutput_interval = 2e-3\nverify = false\n")
    keys = keys | {"vehicle.initial_speed": 8, "driver.pedal_schedule": {"time": [0], "value": [0.3]}}
    brake, touch = "vehicle.rear_left.brake_torque", 2.0

    def course(added):
        played = {brake: {"time": [1.0, 1.0001], "value": [0.0, added]}}
        trace = axlefmu.run(path, keys | played).variants["default"].trace
        return trace[output][trace.time >= 1.0]

    change = course(touch) - course(0.0)
    model = axlefmu.modes(path, keys, at=1.2)
    _, predicted = signal.step(model.between(brake, output), T=2e-3 * np.arange(len(change)))
    assert np.abs(touch * predicted - change).max() < 0.06 * np.abs(change).max()


def test_both_flavours_give_one_model():
    native, python = (axlefmu.modes("tip-in", TIGHT, at=0.02, flavour=f) for f in ("native", "python"))
    assert native.states == python.states
    assert native.frequencies == pytest.approx(python.frequencies, rel=1e-6)


def test_a_parked_car_rocks_on_its_brakes_without_yawing():
    model = axlefmu.modes("hill-start", {"select": ["rwd_open"], "vehicle.road.patch1.y_right": 5}, at=0.3)
    shapes = dict(zip(model.shape_names, model.shapes.T, strict=True))
    rocking = np.abs(shapes["vehicle.speed"]).argmax()
    assert shapes["vehicle.speed"][rocking] == pytest.approx(1)
    assert abs(shapes["vehicle.yaw_rate"][rocking]) < 1e-3
    assert "vehicle.front_left.brake" in model.stuck


def test_open_backlash_is_named():
    gentle = {"select": ["worn_gentle"]}
    crossing, driving = (axlefmu.modes("tip-in", gentle, at=time).warnings for time in (0, 2))
    assert "backlash is open at rear.left_lash_position" in crossing[-1]
    assert not [text for text in driving if "backlash" in text]


def test_files_hold_the_matrices_and_their_names(tip_in, tmp_path):
    axlefmu.Modes("tip-in", 1.5, {"tight": tip_in}).write(tmp_path)
    stored = loadmat(tmp_path / "tight.mat", squeeze_me=True)
    assert np.array_equal(stored["B"], tip_in.B)
    assert list(stored["inputs"]) == tip_in.inputs
    assert (tmp_path / "modes.png").read_bytes().startswith(b"\x89PNG")


def test_several_variants_have_no_one_answer(tip_in):
    with pytest.raises(AttributeError, match="choose a variant"):
        _ = axlefmu.Modes("tip-in", 1.5, {"a": tip_in, "b": tip_in}).frequencies


def test_slips_are_named(tip_in):
    with pytest.raises(InputError, match=r"between 0 and stop_time = 2\.2 s"):
        axlefmu.modes("tip-in", at="3 s")
    with pytest.raises(InputError, match=r"did you mean 'powertrain\.pedal'"):
        tip_in.between("powertrain.pedl", "vehicle.speed")


def test_the_drivers_pedal_reaches_both_motors(tmp_path):
    (path := tmp_path / "car.toml").write_text('format = 1\nlayout = "electric-car"\nstop_time = 1.5\n')

    def pedal(value):
        return {"driver.pedal_schedule": {"time": [0], "value": [value]}, "verify": False}

    runs = [axlefmu.run(path, pedal(value)).variants["default"] for value in (0.3, 0.32)]
    low, high = (run.trace["vehicle.acceleration"][-1] for run in runs)
    gain = axlefmu.modes(path, pedal(0.3)).response("driver.pedal", "vehicle.acceleration", 0.2)
    assert abs(gain) == pytest.approx((high - low) / 0.02, rel=0.03)
