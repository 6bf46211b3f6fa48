"""`import axlefmu` reaches what the manual uses, with its types, and costs nothing until then."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import axlefmu

ROOT = Path(__file__).parents[1]


def python(code, folder=None):
    return subprocess.run(
        [sys.executable, "-c", code], cwd=folder, capture_output=True, text=True, check=True
    )


def test_type_checkers_see_the_very_objects_that_a_program_gets():
    (block,) = (
        node for node in ast.parse(Path(axlefmu.__file__).read_bytes()).body if isinstance(node, ast.If)
    )
    typed = {
        name.asname: getattr(import_module(f"axlefmu.{node.module}"), name.name)
        for node in block.body
        for name in node.names
    }
    assert typed == {name: getattr(axlefmu, name) for name in axlefmu.__all__}
    assert {"run", "load_scenario", "check", "sweep", "export", "build"} <= typed.keys() <= set(dir(axlefmu))


def test_the_page_names_all_of_it():
    named = re.findall(r"`(\w+)`", (ROOT / "docs/python.md").read_text())
    assert set(axlefmu.__all__) <= set(named)


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'ran'"):
        _ = axlefmu.ran


@pytest.mark.parametrize("module", ["axlefmu", "axlefmu.models.catalogue", "axlefmu.cli.main"])
def test_nothing_slow_is_imported_unasked(module):
    loaded = python(f"import sys, {module}; print(*sys.modules)").stdout.split()
    assert not {"numpy", "fmpy", "pydantic", "matplotlib", "pandas"} & set(loaded)


def test_build_is_the_function_though_a_clone_has_a_script_of_that_name(tmp_path):
    code = """
import contextlib
with contextlib.suppress(ImportError):
    import axlefmu.build
import axlefmu
from axlefmu import build
print(build.__module__, axlefmu.build is build)
"""
    assert python(code, tmp_path).stdout.split() == ["axlefmu.fmu.build", "True"]
