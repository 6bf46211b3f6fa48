"""The intervals, against the closed form for a mean, and a search on a model with a known jitter."""

import numpy as np
import pytest

from axlefmu.fitting._jitter import Simulation
from axlefmu.fitting.solver import Problem, Unknown, estimates, solve


def test_each_value_gets_the_scatter_of_the_signal_that_it_rests_on():
    signals = 1 + np.random.default_rng(0).normal(0, [[0.1], [0.01]], (2, 200))
    problem = Problem(
        [Unknown(name, "1", 0.5, 0.0, 5.0, 1.0) for name in "ab"],
        lambda values: np.repeat([values["a"], values["b"]], 200),
        signals.ravel(),
        np.ones(400),
        series=[np.arange(200), np.arange(200, 400)],
    )
    every = np.ones(400, bool)
    found = estimates(problem, solve(problem, every, problem.start), every)
    assert [each.high - each.value for each in found.values()] == pytest.approx(
        1.966 * signals.std(axis=1, ddof=1) / np.sqrt(200), rel=1e-3
    )


TIME = np.linspace(0, 1, 200)
EVERY = np.ones(200, bool)


def found_by_simulation(model, truth, start=1.0):
    unknowns = [Unknown("a", "1", start, 0.01, 100.0, start)]
    problem = Simulation(unknowns, lambda x: model(x["a"]), model(truth), np.ones(200), 1e-3, widest=0.05)
    return estimates(problem, problem.best(EVERY, problem.start), EVERY)["a"]


@pytest.mark.parametrize("truth", [0.6, 1.3, 2.1])
def test_a_staircase_is_fitted_though_its_slope_is_nil_and_the_interval_holds_a_stair(truth):
    found = found_by_simulation(lambda a: np.round(a / 0.004) * 0.004 * TIME, truth)
    assert (found.doubt, found.value) == ("", pytest.approx(truth, abs=0.004))
    assert found.high - found.low > 0.004


def test_an_effect_below_the_jitter_is_not_found():
    found = found_by_simulation(lambda a: 0.02 * a * TIME + 0.01 * np.sin(1e5 * a * (1 + TIME)), 1.3)
    assert "jitter" in found.doubt


def test_a_search_does_not_stay_in_a_shallow_minimum_beside_the_true_one():
    def model(a):
        return (0.2 + (a - 1) ** 2) * -np.expm1(-(((a - 1.4) / 0.1) ** 2)) * TIME

    assert found_by_simulation(model, 1.4, 0.95).value == pytest.approx(1.4, abs=0.02)
