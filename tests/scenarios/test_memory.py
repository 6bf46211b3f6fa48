"""A run's memory does not grow with its variants, and running out of it loses nothing that was finished."""

import json
import pickle
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from sweep.rigs import INERTIA, SPIN, STOP_TIME, write_scenario
from typer.testing import CliRunner

import axlefmu
from axlefmu._drawing import chart
from axlefmu.cli import main
from axlefmu.scenarios import runner
from axlefmu.scenarios._report import signals
from axlefmu.scenarios.regression import check as regression
from axlefmu.scenarios.running import simulation


def rig(folder, count):
    return write_scenario(
        folder, SPIN, *(f"[variants.v{i}]\nrear.drive_torque = {i + 1}\n" for i in range(count))
    )


@pytest.fixture(autouse=True)
def all_on_disk(monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "_MOST_BYTES_IN_MEMORY", 0)
    monkeypatch.chdir(tmp_path)


def test_trace_on_disk_reads_as_one_in_memory(tmp_path):
    trace = axlefmu.run(rig(tmp_path, 2)).variants["v1"].trace
    alone = axlefmu.run(rig(tmp_path, 2), {"select": "v1"}).variants["v1"].trace
    assert type(trace) is not type(alone)
    assert trace["rear.case_speed"] == pytest.approx(2 * trace.time / INERTIA)
    for rows in (trace.rows, np.column_stack([*trace.values()]), pickle.loads(pickle.dumps(trace)).rows):
        np.testing.assert_array_equal(rows, alone.rows)


def test_with_no_room_on_disk_the_rows_stay_in_memory(tmp_path, monkeypatch):
    def full(**options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    assert axlefmu.run(rig(tmp_path, 2)).variants["v1"].trace.time[-1] == STOP_TIME


def test_failed_check_and_its_charts_hold_less_than_a_column_of_each_variant(tmp_path, monkeypatch):
    count, rows = 12, 20_000
    monkeypatch.setattr(chart, "MOST_POINTS", 1200)
    path = rig(tmp_path, count)
    axlefmu.check([path], update=True)
    settings = {
        "rear.case_inertia": 2,
        "step": STOP_TIME / rows,
        "output_interval": STOP_TIME / rows,
        "verify": False,
    }
    axlefmu.check([path], settings=settings | {"select": "v0"})  # with its imports
    tracemalloc.start()
    try:
        (checked,) = axlefmu.check([path], settings=settings)
        charts = [*signals.run_charts(checked.result), *signals.spare_charts(checked.result)]
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert len(checked.variants["v0"].comparison.departures) > 3
    assert charts[0].lines[-1].y[-1] == pytest.approx(count * STOP_TIME / (INERTIA + 1) * 30 / np.pi)
    assert held < count * rows * 8


def short_of_memory(monkeypatch, module, name, at_call):
    calls, function = iter(range(1, 100)), getattr(module, name)

    def failing(*arguments, **options):
        if next(calls) == at_call:
            raise MemoryError
        return function(*arguments, **options)

    monkeypatch.setattr(module, name, failing)


def test_variant_whose_rows_do_not_fit_fails_alone(tmp_path, monkeypatch):
    short_of_memory(monkeypatch, simulation, "Board", at_call=2)
    done = CliRunner().invoke(main.app, ["run", str(rig(tmp_path, 3)), "--set", "verify=false"])
    assert (done.exit_code, "v1: memory ran out" in done.stderr) == (1, True)
    variants = json.loads(Path("results/rig/summary.json").read_text())["variants"]
    assert [each["trusted"] for each in variants.values()] == [True, False, True]


def test_elsewhere_it_ends_the_command_with_a_message_and_the_finished_rows(tmp_path, monkeypatch, capsys):
    short_of_memory(monkeypatch, runner, "run_variant", at_call=3)
    monkeypatch.setattr("sys.argv", ["axlefmu", "run", str(rig(tmp_path, 3))])
    monkeypatch.setattr("signal.signal", lambda *arguments: None)
    with pytest.raises(SystemExit, match="1"):
        main.main()
    assert "memory ran out" in capsys.readouterr().err
    assert sorted(path.name for path in Path("results/rig").iterdir()) == ["v0.csv", "v1.csv"]


def test_check_goes_on_to_its_next_scenario(tmp_path, monkeypatch):
    other = Path("other.toml")
    other.write_text(SPIN)
    short_of_memory(monkeypatch, regression, "run", at_call=1)
    first, second = axlefmu.check([rig(tmp_path, 2), other], update=True)
    assert (first.passed, first.error[:14], second.updated) == (False, "memory ran out", True)
