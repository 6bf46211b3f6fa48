import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from axlefmu.scenarios.regression.thinning import thinned
from axlefmu.scenarios.regression.tolerances import Allowance
from axlefmu.scenarios.regression.tubes import Curve, Tube, departure
from axlefmu.scenarios.running.trace import Trace

TIME = np.arange(101) / 100
USUAL = Allowance(1e-6, 0.01, 0.02)
BOOLEAN = Allowance(1e-10, 0.01, 0.02, boolean=True)
SEEDS = st.integers(0, 2**32)


def compared(baseline, result, allowance=USUAL):
    return departure("x", "m", Curve(TIME, 1.0 * baseline), Curve(TIME, 1.0 * result), allowance)


def signal(rng, rows):
    """Noise, a walk, a constant, stairs or a wave, of any size."""
    noise = rng.normal(size=rows)
    shapes = (noise, noise.cumsum(), 0 * noise, np.round(noise.cumsum() / 3), np.sin(np.arange(rows) / 5))
    return 10.0 ** rng.integers(-9, 9) * (shapes[rng.integers(len(shapes))] + rng.choice([0, 1, 300]))


@given(SEEDS, st.sampled_from([0.0, 0.003, 0.01, 0.02, 0.25, 5.0]), st.sampled_from([1e-3, 1.0, 1e5]))
@settings(max_examples=300)
def test_walls_are_the_extremes_within_the_time_tolerance_plus_the_height(seed, width, span):
    values, time, width = signal(np.random.default_rng(seed), len(TIME)), span * TIME, span * width
    height = Allowance(1e-15, 0.01, width).around(values)
    lower, upper = Tube(Curve(time, values), width, height).walls
    for moment in span * (np.arange(37) + 0.37) / 37:
        near = [
            *values[abs(time - moment) <= width],
            *np.interp([moment - width, moment + width], time, values),
        ]
        assert lower.at(moment) == pytest.approx(min(near) - height, abs=1e-3 * height)
        assert upper.at(moment) == pytest.approx(max(near) + height, abs=1e-3 * height)


@given(SEEDS, st.integers(2, 200), st.sampled_from([0.0, 0.5, 2.0, 10.0]))
def test_any_run_is_inside_the_tube_of_its_own_thinned_baseline(seed, rows, rows_of_tolerance):
    rng, time = np.random.default_rng(seed), np.arange(rows) / 100
    trace = Trace({"time": "s", "a": "1", "b": "1"}, np.c_[time, signal(rng, rows), signal(rng, rows)])
    allowance = Allowance(1e-10, 0.01, rows_of_tolerance / 100)
    _, text = thinned(trace, {"a": allowance, "b": allowance})
    kept_time, *columns = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T
    for name, column in zip("ab", columns, strict=True):
        assert not departure(name, "1", Curve(kept_time, column), Curve(time, trace[name]), allowance)


def test_a_departure_is_dated_from_its_first_row_and_sized_by_its_worst():
    found = compared(0 * TIME + 100, 100 + np.maximum(TIME - 0.5, 0), Allowance(0.105, 0, 0.02))
    assert (found.time, found.worst_time) == (0.61, 1.0)
    assert found.worst_excess == pytest.approx(0.5 - 0.105)


@pytest.mark.parametrize("allowance", [USUAL, BOOLEAN])
def test_a_jump_may_come_a_row_late_but_not_five(allowance):
    assert not compared(TIME > 0.5, TIME > 0.51, allowance)
    assert compared(TIME > 0.5, TIME > 0.55, allowance).time == 0.53


def test_a_peak_narrower_than_the_tube_may_neither_appear_nor_vanish():
    assert compared(0 * TIME, TIME == 0.4).time == 0.4
    assert compared(TIME == 0.4, 0 * TIME).time == 0.4


def test_a_boolean_may_flicker_for_one_row_but_not_for_two():
    assert not compared(0 * TIME, TIME == 0.4, BOOLEAN)
    assert not compared(TIME == 0.4, 0 * TIME, BOOLEAN)
    assert compared(0 * TIME, np.isin(TIME, [0.4, 0.41]), BOOLEAN)


def test_rounding_noise_about_zero_is_no_departure():
    assert not compared(*np.random.default_rng(0).normal(0, 1e-13, (2, len(TIME))))


def test_a_constant_is_held_to_a_thousandth():
    assert not compared(0 * TIME + 300, 0 * TIME + 300.29)
    assert compared(0 * TIME + 300, 0 * TIME + 300.31)
