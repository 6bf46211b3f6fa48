"""The intervals, against the closed form for a mean."""

import numpy as np
import pytest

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
