"""A clone works wherever it lies. `.ci/installs` tries the wheel."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_tests_run_in_a_folder_that_is_no_python_name(tmp_path):
    clone = tmp_path / "axlefmu-main 2"
    (clone / "tests").mkdir(parents=True)
    for name in ("__init__.py", "pyproject.toml", "tests/plain_root.py"):
        shutil.copy(ROOT / name, clone / name)
    (clone / "tests/test_one.py").write_text("def test_one(tmp_path):\n    assert tmp_path.exists()\n")
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=clone, capture_output=True, text=True)
    assert "1 passed" in done.stdout, done.stdout
