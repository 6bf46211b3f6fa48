"""A wheel holds every package, though an editable install would not miss one."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_package_is_listed():
    tops = [marker.parent for marker in ROOT.glob("*/__init__.py")]
    found = {marker.parent.relative_to(ROOT) for top in tops for marker in top.rglob("__init__.py")}
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert sorted(".".join(("axlefmu", *folder.parts)) for folder in found) == listed


def test_the_tests_run_in_a_folder_that_is_no_python_name(tmp_path):
    clone = tmp_path / "axlefmu-main 2"
    (clone / "tests").mkdir(parents=True)
    for name in ("__init__.py", "pyproject.toml", "tests/plain_root.py"):
        shutil.copy(ROOT / name, clone / name)
    (clone / "tests/test_one.py").write_text("def test_one(tmp_path):\n    assert tmp_path.exists()\n")
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=clone, capture_output=True, text=True)
    assert "1 passed" in done.stdout, done.stdout
