"""Results as mappings and as pandas tables."""

import pickle
import sys
from collections.abc import Mapping

import numpy as np
import pytest
from sweep.rigs import INERTIA, SPIN, STOP_TIME, TORQUE, VARIANTS, write_scenario

from axlefmu.scenarios.runner import run

SPEED = TORQUE * STOP_TIME / INERTIA


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run(write_scenario(tmp_path_factory.mktemp("spin"), SPIN, VARIANTS))


def test_trace_is_a_mapping_of_its_columns(result):
    trace = result.variants["open"].trace
    assert isinstance(trace, Mapping)
    assert list(trace) == list(trace.units)
    assert dict(trace)["rear.case_speed"] == pytest.approx(trace["time"] * TORQUE / INERTIA)
    assert trace.get("nothing") is None
    with pytest.raises(KeyError, match=r"did you mean 'rear\.case_speed'"):
        trace["rear.case_sped"]


def test_metrics_are_a_mapping_of_their_columns(result):
    assert result.metrics == {"speed": pytest.approx({"open": SPEED, "torsen": SPEED})}
    assert pickle.loads(pickle.dumps(result)).metrics == result.metrics


def test_trace_and_metrics_become_pandas_tables_with_their_units(result):
    pytest.importorskip("pandas")
    variant = result.variants["torsen"]
    frame = variant.trace.to_pandas()
    np.testing.assert_allclose(frame["rear.case_speed"], frame["time"] * TORQUE / INERTIA)
    assert frame.attrs["units"]["rear.case_speed"] == "rad/s"
    frame.iloc[-1, 0] = 0.0
    assert variant.trace.time[-1] == STOP_TIME
    metrics = result.metrics.to_pandas()
    assert metrics.loc["torsen", "speed"] == variant.metrics.to_pandas()["speed"] == pytest.approx(SPEED)
    assert metrics.attrs["units"] == {"speed": "rad/s"}


def test_without_pandas_the_message_says_how_to_get_it(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.metrics.to_pandas()
