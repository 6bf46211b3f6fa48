"""A wheel holds every package, though an editable install would not miss one."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_package_is_listed():
    tops = [marker.parent for marker in ROOT.glob("*/__init__.py")]
    found = {marker.parent.relative_to(ROOT) for top in tops for marker in top.rglob("__init__.py")}
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert sorted(".".join(("axlefmu", *folder.parts)) for folder in found) == listed
