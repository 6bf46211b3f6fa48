import math
import os
import subprocess
import sys

import pytest
from sweep.rigs import BRAKED, SPIN, write_brake, write_scenario

from axlefmu.files.errors import InputError
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.scenario import load_scenario
from axlefmu.scenarios.sweep import jobs
from axlefmu.scenarios.sweep.jobs import Answer, job_for
from axlefmu.scenarios.sweep.journal import open_journal

ANSWERS = {f"key{i}": Answer({"speed": i / 3, "trusted": True}, "é\n", ["a warning"]) for i in range(3)}


def written(path, answers):
    with open_journal(path) as (_, record):
        for key, answer in answers.items():
            record(key, answer)
    return path.read_bytes()


def read(path):
    with open_journal(path) as (answers, _):
        return answers


def test_journal_cut_at_any_byte_keeps_its_whole_lines_and_takes_new_ones(tmp_path):
    path = tmp_path / "journal"
    whole = written(path, ANSWERS)
    for cut in range(whole.index(b"\n") + 1, len(whole) + 1):
        path.write_bytes(whole[:cut])
        kept = dict(list(ANSWERS.items())[: whole[:cut].count(b"\n") - 1])
        with open_journal(path) as (answers, record):
            assert answers == kept
            record("new", ANSWERS["key0"])
        assert (kept | {"new": ANSWERS["key0"]}).items() <= read(path).items()


def test_changed_digit_loses_its_line_alone(tmp_path):
    path = tmp_path / "journal"
    path.write_bytes(written(path, ANSWERS).replace(b"0.333", b"0.334"))
    assert list(read(path)) == ["key0", "key2"]


def test_undefined_metric_stays_undefined(tmp_path):
    written(tmp_path / "journal", {"key": Answer({"ratio": math.nan})})
    assert math.isnan(read(tmp_path / "journal")["key"].figures["ratio"])


@pytest.mark.parametrize("content", [b"axlefmu sweep journal, format 2\n", b"my notes"])
def test_other_file_is_refused_and_left_as_it_is(tmp_path, content):
    (tmp_path / "journal").write_bytes(content)
    with pytest.raises(InputError, match="no sweep journal of format 1"):
        read(tmp_path / "journal")
    assert (tmp_path / "journal").read_bytes() == content


def test_two_sweeps_cannot_share_a_journal(tmp_path):
    with open_journal(tmp_path / "journal"), pytest.raises(InputError, match="another sweep"):
        read(tmp_path / "journal")


def job(path, settings=None, flavour=Flavour.native):
    scenario = load_scenario(path, settings)
    return job_for(scenario.header, scenario.variants["default"], flavour)


def test_key_changes_with_all_that_decides_the_numbers(tmp_path, monkeypatch):
    write_brake(tmp_path)
    path = write_scenario(tmp_path, SPIN, BRAKED)
    changes = [{}, {"step": 0.002}, {"verify": False}, {"brake.damping": 3}, {"metrics.speed.take": "mean"}]
    keys = [job(path, settings).key for settings in changes] + [job(path, flavour=Flavour.python).key]
    assert job(path, {"description": "Reworded"}).key == keys[0]
    write_brake(tmp_path, more={"resources/data": "new"})
    keys.append(job(path).key)
    monkeypatch.setitem(jobs.software(Flavour.native), "axlefmu", "99")
    keys.append(job(path).key)
    assert len(set(keys)) == len(keys)


def test_key_is_the_same_in_another_process_and_folder(tmp_path):
    write_brake(tmp_path)
    path = write_scenario(tmp_path, SPIN, BRAKED)
    script = (
        "from axlefmu.scenarios.scenario import load_scenario; from axlefmu.scenarios.sweep.jobs import *;"
        "s = load_scenario('rig.toml'); print(job_for(s.header, s.variants['default'], Flavour.native).key)"
    )
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True
    )
    assert printed.strip() == job(path).key
