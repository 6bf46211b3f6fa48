"""Scenario files and `--set`: what they can say, and what is refused."""

from math import radians

import numpy as np
import pytest

from axlefmu.files.errors import InputError
from axlefmu.scenarios.loading.layers import BUILT_IN
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.runner import run

HEAD = 'format = 1\nextends = "split-mu"\n'


@pytest.fixture
def write(tmp_path):
    def write(text, name="mine.toml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


def values(scenario, variant, component):
    return scenario.variants[variant].components[component].values


def test_copy_of_a_built_in_is_the_built_in(write):
    text = (BUILT_IN / "split-mu.toml").read_text().replace("\n", "\r\n")
    assert load_scenario(write(text, encoding="utf-16")).variants == load_scenario("split-mu").variants


def test_later_layers_win(write):
    path = write(HEAD + '[vehicle]\nmass = "1.8 t"\n[variants.torsen]\nvehicle.mass = 1700\n')
    assert [values(load_scenario(path), v, "vehicle")["mass"] for v in ("open", "torsen")] == [1800, 1700]
    assert values(load_scenario(path, {"vehicle.mass": 1600}), "torsen", "vehicle")["mass"] == 1600
    assert values(load_scenario(path, {"variants.open.vehicle.mass": 900}), "open", "vehicle")["mass"] == 900


def test_shared_key_reaches_the_variants_that_have_it():
    def helix_angles(key):
        scenario = load_scenario("split-mu", {key: "40 deg"})
        return {v: a for v in scenario.variants if (a := values(scenario, v, "rear").get("helix_angle"))}

    assert helix_angles("rear.helix_angle") == pytest.approx({"torsen": radians(40), "quaife": radians(40)})
    assert helix_angles("rear.torsen.helix_angle") == pytest.approx({"torsen": radians(40)})


def test_selecting_variants_leaves_the_others_keys_and_plots_valid():
    settings = {"select": "open", "control.brake_gain": 50, "plots.Easing": "control.pedal"}
    (system,) = load_scenario("traction-control", settings).variants.values()
    assert system.warnings == ["control.brake_gain changes nothing in the variants that are run"]


def test_layouts_may_be_listed_in_any_order():
    one, other = (
        load_scenario("split-mu", {"layout": ["rear-axle", "traction-control"][::way]}) for way in (1, -1)
    )
    assert one.variants == other.variants


def test_letter_case_does_not_matter(write):
    loud = write(
        'FORMAT = 1\nExtends = "Split-Mu"\nStop_Time = "2 s"\n'
        '[Vehicle]\nMass = 1800\nRoad.Surface = "Wet asphalt"'
    )
    quiet = load_scenario(
        "split-mu", {"stop_time": 2, "vehicle.mass": 1800, "vehicle.road.surface": "wet_asphalt"}
    )
    assert (load_scenario(loud).header, load_scenario(loud).variants) == (quiet.header, quiet.variants)


def test_key_beside_a_surface_refines_it(write):
    scenario = load_scenario(write(HEAD + '[vehicle.road]\nfriction = 0.05\nsurface = "ice"\n'))
    assert values(scenario, "open", "vehicle")["road.friction"] == 0.05
    assert values(scenario, "open", "vehicle")["road.fall"] == 0


def test_rolling_start_turns_the_whole_driveline():
    trace = (
        run("split-mu", {"select": "open", "vehicle.initial_speed": 8, "stop_time": 0.1})
        .variants["open"]
        .trace
    )
    assert trace["rear.left_speed"][0] == 25
    assert trace["powertrain.engine_speed"][0] == pytest.approx(25 * 3.7 * 3.4)
    assert np.abs(trace["vehicle.rear_right.slip_speed"]).max() < 0.1


def test_recorded_pedal_drives_the_car_as_the_same_schedule_does(write):
    write("Logger 7\n\nTime [ms];Pedal [%]\n0;0\n300;60,0\n4000;60\n", "lap.csv")
    path = write(HEAD + 'select = "torsen"\n[powertrain]\npedal = { file = "lap.csv", column = "pedal" }\n')
    recorded, scheduled = run(path), run("split-mu", {"select": "torsen"})
    np.testing.assert_allclose(
        recorded.variants["torsen"].trace.rows, scheduled.variants["torsen"].trace.rows, rtol=1e-6, atol=1e-6
    )


def test_parts_can_be_wired_with_no_layout(write):
    text = """format = 1
        stop_time = 2
        [gears]
        model = "HypoidDrive"
        drive_torque = 10
        loss_model = "constant"
        constant_efficiency = 0.9
        ratio = 4
        pinion_inertia = 0.1
        [diff]
        model = "Torsen"
        [connections]
        diff.drive_torque = "gears.ring_torque"
        diff.drive_inertia = "gears.ring_inertia"
        gears.ring_speed = "diff.case_speed"
        gears.ring_acceleration = "diff.case_acceleration"
        [metrics]
        speed = { signal = "diff.case_speed" }"""
    result = run(write(text))
    assert result.passed
    assert result.variants["default"].metrics["speed"] == pytest.approx(
        2 * 36 / (0.9 * 16 * 0.1 + 2.45), rel=1e-3
    )


def test_metrics_take_what_they_say(write):
    metrics = {
        "top": 'signal = "driver.pedal", take = "max"',
        "ramp": 'signal = "driver.pedal", take = "mean", end = "300 ms"',
        "early": 'signal = "driver.pedal", end = 0.105',
        "least": 'signal = ["driver.pedal", "driver.brake_pedal"], take = "min", start = 0.5',
        "half": 'signal = "driver.pedal", over = ["driver.pedal", "driver.pedal"]',
    }
    text = "[metrics]\n" + "".join(f"{name} = {{ {keys} }}\n" for name, keys in metrics.items())
    found = run(write(HEAD + text), {"select": "open", "stop_time": 1}).variants["open"].metrics
    assert [found[name] for name in metrics] == pytest.approx([0.6, 0.3, 0.21, 0, 0.5])


@pytest.mark.parametrize(
    ("signal", "over", "unit"),
    [
        ("speed", "yaw_rate", "m"),
        ("yaw_rate", "speed", "1/m"),
        ("brake_energy", "distance", "N"),
        ("yaw", "rear_left.force", "s2/(kg.m)"),
        ("x", "y", "1"),
    ],
)
def test_quotient_has_its_unit(write, signal, over, unit):
    text = f'[metrics]\nq = {{ signal = "vehicle.{signal}", over = "vehicle.{over}" }}\n'
    assert run(write(HEAD + text), {"select": "open", "stop_time": 0.1}).metrics.units["q"] == unit


def test_expectation_fails_on_a_metric_that_the_run_is_too_short_for():
    result = run("turn", {"stop_time": 2})
    assert result.outcomes
    assert not any(outcome.met for outcome in result.outcomes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[vehicle]\nmas = 1", "unknown key 'vehicle.mas'; did you mean 'vehicle.mass'"),
        ("[vehicel]\nmass = 1", "did you mean 'vehicle'"),
        ("stoptime = 3", "did you mean 'stop_time'"),
        ("[variants.open]\nrear.helix_angle = 0.5", "variant open: unknown key 'rear.helix_angle'"),
        ("[variants.open]\nstep = 0.1", "belongs at the top"),
        ("[rear]\nhelix_angle = 35", 'rear.helix_angle = 35 is not allowed.*did you mean "35 deg"'),
        ('[rear]\nhelix_angle = "35 mm"', "rear.helix_angle.*mm"),
        ('[rear.torsen]\nhelix_angle = "80 deg"', "variant torsen: rear: .*self-lock"),
        ('[rear]\nmodel = "Torson"', "did you mean 'Torsen'"),
        ("[vehicle]\nmass = nan", "vehicle.mass"),
        ('[vehicle.road]\nsurface = "snow"', "unknown surface 'snow'"),
        ('[vehicle]\ntyre_file = "none.tir"', "vehicle.tyre_file.*none.tir"),
        ("[vehicle]\ntyre_file = 3", "is not a path"),
        ('layout = ["rear-axle", "front-axle"]', "output_torque cannot drive both"),
        ("[variants.Torsen]", "differs from 'torsen' in letter case"),
        ('layout = "rear"', "unknown layout 'rear'"),
        ('select = "torsn"', "did you mean 'torsen'"),
        ("step = -0.001", "step: it must be greater than 0"),
        ("step = true", "step: it must be a valid number"),
        ("step = 10", "at most stop_time"),
        ("step = 1e-9", "limit of 50000000 steps"),
        ("stop_time = 5000", "limit of 100000 rows"),
        ("stop_time = inf", "stop_time: it must be a finite number"),
        ("variants = 3", "variants must be a table"),
        ("[variants]\n" + "".join(f"v{i} = {{}}\n" for i in range(70)), "limit of 64"),
        ('[metrics]\nm = { signal = "vehicle.sped" }', "metrics.m: .*did you mean 'vehicle.speed'"),
        ('[metrics]\nm = { signal = "vehicle.speed", tak = "max" }', "metrics.m: .*did you mean 'take'"),
        ('[metrics]\nm = { signal = "vehicle.speed", floor = "1 kg" }', "metrics.m.floor"),
        ('[metrics]\ntrusted = { signal = "vehicle.speed" }', "choose another name"),
        ('[expect]\ne = { metric = "speed", at_least = 1 }', "expect.e: .*did you mean 'final_speed'"),
        ('[expect]\ne = { metric = "distance" }', "needs at_least or at_most"),
        ('[connections]\npowertrain.pedal = "vehicle.speed"', "unit mismatch"),
        ('[connections]\nvehicle.speed = "driver.pedal"', "is an output"),
        ('[connections]\npowertrain.pedal = "driver.pedl"', "did you mean 'driver.pedal'"),
        ("[connections]\nrear.left_load_torque = false", "rear.left_load_torque is not connected"),
        ('["../x"]\nmodel = "Torsen"', "needs a name of letters"),
        ("[driver]\nbrake_schedule = { time = [0], value = [0.5] }", "drive it through an Axle"),
    ],
)
def test_mistake_is_refused_with_its_place_and_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        run(write(HEAD + text))


def test_python_flavour_says_why_it_failed():
    braking = {"driver.brake_schedule.time": [0], "driver.brake_schedule.value": [0.5]}
    with pytest.raises(InputError, match=r"vehicle: .*drive it through an Axle"):
        run("split-mu", braking, flavour="python")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "split-mu"', "format is missing"),
        ("format = 2", "reads format 1"),
        ('format = 1\nextends = "mine.toml"', "circle"),
        ("format = 1\nstop_time = 1", "no components"),
        ('format = 1\nlayout = "rear-axle"', "stop_time: is missing"),
    ],
)
def test_file_that_is_no_scenario_is_refused(write, text, message):
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        load_scenario(write(text))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0\n1,0.5\n", "covers 0 to 1 s, but the run needs 0 to 4 s"),
        ("0,0\n4,60\n", "at 4 s: powertrain.pedal = 60"),
    ],
)
def test_recording_that_does_not_fit_is_refused(write, rows, message):
    write("time,pedal\n" + rows, "lap.csv")
    with pytest.raises(InputError, match=message):
        load_scenario(write(HEAD + 'powertrain.pedal = { file = "lap.csv", column = "pedal" }'))
