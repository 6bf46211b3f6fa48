"""No step may give a wrong answer that the convergence check lets through."""

import numpy as np
import pytest
from sweep.rigs import SPIN, write_scenario

from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.judging import guard
from axlefmu.scenarios.loading.scenario import built_in_scenarios, load_scenario
from axlefmu.scenarios.loading.system import Series
from axlefmu.scenarios.runner import run
from axlefmu.scenarios.running.board import Board
from axlefmu.scenarios.running.loop import Loop, NativeLoop
from axlefmu.scenarios.running.operations import Play
from axlefmu.scenarios.running.simulation import simulate

STEPS = [0.2, 0.5, 1, 2, 3, 4, 5, 6.5, 8, 10, 13, 17, 25]  # ms


@pytest.mark.parametrize(
    ("steps", "finest"),
    [
        pytest.param([1, 3, 5, 8, 13, 25], 2e-4, id="some"),
        pytest.param(STEPS, 5e-5, id="all", marks=pytest.mark.long),
    ],
)
@pytest.mark.parametrize("name", built_in_scenarios())
def test_every_step_is_right_or_flagged(name, steps, finest, monkeypatch):
    monkeypatch.setattr(guard, "MOST_HALVINGS", 0)  # the search for a better step is tested below
    # At these steps, a part of the warm-up or of the trip is enough.
    stop_time = {"cold-start": 60, "drive-cycle": 35, "spare-wheel": 4}.get(name)
    shortened = {"stop_time": stop_time} if stop_time else {}
    fine = run(name, shortened | {"step": finest, "verify": False})
    for step in steps:
        for key, variant in run(name, shortened | {"step": step / 1000}).variants.items():
            assert variant.verdict.trusted or step > {"split-mu": 2, "tip-in": 0.5}.get(name, 1)
            for metric, expected in fine.variants[key].metrics.items() if variant.verdict.trusted else ():
                floor = fine.scenario.header.metrics[metric].floor
                assert floor > 0
                assert variant.metrics[metric] == pytest.approx(expected, rel=0.02, abs=floor), (key, step)


def test_long_step_makes_a_torsen_s_speed_wrong_and_the_advice_puts_it_right():
    def torsen(step):
        return run("split-mu", {"select": "torsen", "step": step}).variants["torsen"]

    right, wrong = torsen(1e-3), torsen(1e-2)
    assert wrong.metrics["final_speed"] != pytest.approx(right.metrics["final_speed"], rel=0.1)
    assert not wrong.verdict.trusted
    assert "rear.right -> vehicle.rear_right" in str(wrong.verdict)
    advised = torsen(wrong.verdict.safe_step)
    assert advised.verdict.trusted
    assert advised.metrics["final_speed"] == pytest.approx(right.metrics["final_speed"], rel=0.02)


def test_peak_that_falls_between_rows_is_flagged():
    verdict = run("ice-patch", {"select": "torsen", "output_interval": 0.05}).variants["torsen"].verdict
    assert "peak_shaft_torque moves" in str(verdict)
    assert "shorter output_interval" in str(verdict)


@pytest.mark.parametrize("step", [1e-3, 2e-3])
def test_sharp_peak_that_the_fmus_inner_step_blunts_is_flagged(step):
    def worn(step):
        return run("tip-in", {"select": "worn", "step": step}).variants["worn"]

    blunt, right = worn(step), worn(5e-5).metrics["peak_shaft_torque"]
    assert blunt.metrics["peak_shaft_torque"] < 0.98 * right
    assert blunt.verdict.word == "not converged"
    assert worn(blunt.verdict.safe_step).metrics["peak_shaft_torque"] == pytest.approx(right, rel=0.02)


def test_extrapolation_lengthens_the_usable_step():
    settings = {"select": "torsen", "step": 4e-3}
    assert run("split-mu", settings).passed
    assert not run("split-mu", settings | {"vehicle.extrapolation": 0}).passed


@pytest.mark.parametrize("name", ["split-mu", "turn", "traction-control", "awd-launch"])
def test_native_loop_and_python_loop_give_the_same_numbers(name):
    system = list(load_scenario(name).variants.values())[1]
    native, ours = (simulate(system, 1.0, 1e-3, 0.01, Flavour.native, use_container=c) for c in (True, False))
    assert np.abs(native["vehicle.speed"]).max() > 0.5
    np.testing.assert_array_equal(native.rows, ours.rows)


def test_both_flavours_give_the_same_run():
    settings = {"select": "torsen", "stop_time": 1.0, "verify": False}
    native, python = (
        run("split-mu", settings, flavour=f).variants["torsen"].trace for f in ("native", "python")
    )
    np.testing.assert_allclose(native.rows, python.rows, rtol=1e-9, atol=1e-9)


def test_step_that_does_not_divide_the_run_still_ends_at_the_stop_time():
    odd, even = (
        run("split-mu", {"select": "open", "step": step}).variants["open"] for step in (0.7e-3, 1e-3)
    )
    assert odd.trace.time[-1] == 4.0
    assert (np.diff(odd.trace.time) > 0).all()
    assert odd.metrics["distance"] == pytest.approx(even.metrics["distance"], rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "word"),
    [
        ({}, "converged"),
        ({"verify": False}, "not checked"),
        ({"metrics.speed": False}, "not checked"),
        ({"metrics.speed.end": 9}, "not checked"),
    ],
)
def test_verdict_claims_convergence_only_where_a_metric_was_compared(tmp_path, settings, word):
    verdict = run(write_scenario(tmp_path, SPIN), settings).variants["default"].verdict
    assert (verdict.word, verdict.trusted) == (word, True)


@pytest.mark.parametrize("layout", ["rear-axle", "all-wheel"])
@pytest.mark.parametrize(("grade", "speed"), [(0.0875, 0), (-0.3, 0), (0.01, 0), (0, 0.02), (0.1, 0.1)])
def test_car_that_hardly_moves_is_not_doubted(tmp_path, layout, grade, speed):
    path = write_scenario(tmp_path, f'format = 1\nlayout = "{layout}"\nstop_time = 2\n')
    settings = {"vehicle.brake_pedal": 1, "vehicle.road.grade": grade, "vehicle.initial_speed": speed}
    assert run(path, settings).passed


def test_doubt_about_a_metric_blames_no_connection_that_made_nothing():
    settings = {"select": "torsen", "output_interval": 0.05}
    variant = run("ice-patch", settings).variants["torsen"]
    assert max(map(variant.energy.share, variant.energy.worst_made.values())) < 1e-3
    assert (variant.verdict.word, variant.verdict.connection) == ("not converged", None)


def test_whole_number_is_held_between_the_points_of_its_schedule():
    series = Series(np.array([0.1, 0.3, 0.9]), np.array([1.0, 4.0, 2.0]), "gears")
    for loop in (Loop, NativeLoop):
        values, board = np.zeros(1), Board(range(1, 6), 2)
        running = loop([Play(series, True, 0, values, 0.3)], [], values, board, {})
        running.advance(5)  # 3 times 0.3 is a rounding error short of 0.9
        assert board.rows[:, 1].tolist() == [1, 4, 4, 2, 2]


def test_run_whose_shafts_were_softened_has_not_converged_even_with_nothing_to_compare():
    settings = {"select": "torsen", "verify": False, "stop_time": 60, "output_interval": 0.1, "step": 0.02}
    settings |= {"vehicle.initial_speed": 15, "rear.host_wheel_inertia": 1.2, "vehicle.road.patch1.x_end": 0}
    variant = run("split-mu", settings | {"layout": "rear-axle"}).variants["torsen"]
    assert variant.verdict.doubts == ("a port of rear rang, so its shaft was softened",)
