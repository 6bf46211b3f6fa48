"""`build.py`, the cache, and the reference pages."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zipfile import ZipFile

import pytest

from axlefmu.files.errors import InputError
from axlefmu.fmu.build import build
from axlefmu.fmu.cache import cached
from axlefmu.fmu.reference import reference_pages

ROOT = Path(__file__).parents[2]
CACHE_TORSEN = "from axlefmu.fmu.cache import cached; print(cached('Torsen', 'native').folder)"


def build_py(*arguments, **options):
    command = [sys.executable, ROOT / "build.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=900, **options)


def test_builds_from_nothing_are_the_same_byte_for_byte(tmp_path):
    for run, zone in (("1", "UTC"), ("2", "Asia/Tokyo")):
        (tmp_path / run).mkdir()
        fresh = {"AXLEFMU_CACHE": str(tmp_path / f"cache {run}"), "PYTHONHASHSEED": run, "TZ": zone}
        done = build_py("LimitedSlip", cwd=tmp_path / run, env=os.environ | fresh)
        assert done.returncode == 0, done.stderr
    for flavour, platforms in (
        ("native", {"linux64", "win64", "darwin64"}),
        ("python", {"linux64", "win64"}),
    ):
        first, second = (tmp_path / run / "dist" / flavour / "LimitedSlip.fmu" for run in "12")
        assert first.read_bytes() == second.read_bytes()
        binaries = [path.split("/")[1] for path in ZipFile(first).namelist() if path.startswith("binaries/")]
        assert sorted(binaries) == sorted(platforms)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Torson"], "unknown model 'Torson'; did you mean 'Torsen'?"),
        (["Torsen", "--flavour", "rust"], "rust"),
        (["Torsen", "--flavour", "python", "--platform", "darwin64"], "pythonfmu has no binary for darwin64"),
        (["Torsen", "--flavour", "python", "--out", __file__], "cannot write"),
    ],
)
def test_bad_request_exits_with_2_and_no_traceback(arguments, message, tmp_path):
    done = build_py(*arguments, cwd=tmp_path)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_platform_that_one_flavour_lacks_gets_the_other(tmp_path):
    assert build(["Torsen"], tmp_path, platforms=["darwin64"]) == [tmp_path / "native" / "Torsen.fmu"]


def test_without_the_extra_the_python_flavour_is_built_and_the_user_is_told(run_python, tmp_path):
    code = """
sys.modules["ziglang"] = None
sys.stderr = sys.stdout
from axlefmu.cli.main import app
app(["build", "Torsen"])
"""
    assert "pip install 'axlefmu[compiler]'" in run_python(code, cwd=tmp_path)
    assert list(tmp_path.rglob("*.fmu")) == [tmp_path / "dist" / "python" / "Torsen.fmu"]


def test_warm_cache_imports_nothing_slow(run_python, copied_package):
    run_python(CACHE_TORSEN, cwd=copied_package.parent)
    code = CACHE_TORSEN + "; assert not {'numpy', 'jinja2', 'filelock'} & sys.modules.keys()"
    run_python(code, cwd=copied_package.parent)


def test_commands_at_once_share_one_build_and_a_broken_one_is_repaired(run_python, tmp_path):
    environment = os.environ | {"AXLEFMU_CACHE": str(tmp_path)}
    with ThreadPoolExecutor() as pool:
        (folder,) = set(pool.map(lambda _: run_python(CACHE_TORSEN, env=environment), range(3)))
    binaries = Path(folder.strip(), "binaries")
    shutil.rmtree(binaries)
    assert run_python(CACHE_TORSEN, env=environment) == folder
    assert binaries.is_dir()


def test_editing_a_model_rebuilds_it_and_no_other(run_python, copied_package):
    original = run_python(CACHE_TORSEN, cwd=copied_package.parent)
    for edited, is_rebuilt in (("quaife.py", False), ("torsen.py", True)):
        path = copied_package / "models" / "differentials" / edited
        path.write_bytes(path.read_bytes().replace(b"coefficient = ", b"coefficient = 0.99 * "))
        assert (run_python(CACHE_TORSEN, cwd=copied_package.parent) != original) == is_rebuilt


def test_cache_that_cannot_be_written_is_an_input_error(monkeypatch):
    monkeypatch.setenv("AXLEFMU_CACHE", __file__)
    with pytest.raises(InputError, match="AXLEFMU_CACHE"):
        cached("Torsen", "python")


def test_new_kind_of_differential_is_the_manuals_short_file_and_one_line(run_python, copied_package):
    manual = (ROOT / "docs" / "own-code.md").read_text(encoding="utf-8")
    (source,) = re.findall(r'```text\n("""A viscous.*?)```', manual, re.DOTALL)
    folder = copied_package / "models" / "differentials"
    (folder / "viscous.py").write_text(source, encoding="utf-8")
    kinds = (folder / "kinds.py").read_text(encoding="utf-8").replace("\n)\n", "\n    VISCOUS,\n)\n")
    (folder / "kinds.py").write_text("from .viscous import VISCOUS\n" + kinds, encoding="utf-8")
    code = """
from support import *
from axlefmu.fmu.reference import reference_pages
for flavour in ("native", "python"):
    with Fmu("ViscousDifferential", {"damping": 20, "right_load_torque": 50}, flavour) as fmu:
        fmu.step(2.0)
        assert fmu["left_speed"] - fmu["right_speed"] == pytest.approx(50 / 20)
assert "viscous.damping" in reference_pages()["Axle.md"]
"""
    run_python(code, cwd=copied_package.parent)


def test_reference_pages_are_fresh():
    written = {
        path.name: path.read_text(encoding="utf-8") for path in (ROOT / "docs" / "reference").iterdir()
    }
    assert written == reference_pages(), "run: axlefmu reference --out docs/reference"
