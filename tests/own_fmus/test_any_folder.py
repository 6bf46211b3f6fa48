"""Any folder's name, and any terminal."""

import os
import shutil
import subprocess
import sys

import pytest
from sweep.rigs import AXLEFMU, SPIN, write_scenario

from axlefmu.files.errors import InputError
from axlefmu.fmu.cache import cached
from axlefmu.scenarios.running.instance import Instance
from axlefmu.scenarios.running.process import in_fresh_process


def instantiate(board, folder, guid):
    return bool(Instance("a", folder, guid, "Torsen").handle)


def in_folder(folder):
    built = cached("Torsen", "python")
    return in_fresh_process(
        instantiate, (shutil.copytree(built.folder, folder), built.guid), [], 1, 60
    ).answer


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere not every such name can be had")
def test_fmu_made_with_pythonfmu_starts_in_any_folder_or_says_why_not(tmp_path):
    assert in_folder(tmp_path / "Zoë O'Brien, 雪 #1 100%")
    for name in ("a%20b", os.fsdecode(b"Zo\xeb")):
        with pytest.raises(InputError, match="pythonfmu cannot read the path"):
            in_folder(tmp_path / name)


def test_names_that_the_terminal_lacks_are_escaped(tmp_path):
    (tmp_path / "c.py").write_text("print('雪')\ndef control(): return 1", encoding="utf-8")
    variant = '[variants."\\u015bnieg"]\nc = { python = "c.py:control", writes = "rear.drive_torque" }'
    command = [*AXLEFMU, "run", write_scenario(tmp_path, SPIN, variant), "--out", tmp_path / "łódź"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0, done.stderr
    assert all(text in done.stdout for text in (rb"\u015bnieg", rb"\u0142\xf3d\u017a", rb"\u96ea"))
