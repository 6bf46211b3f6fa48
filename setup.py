"""The root is the package `axlefmu`, and pyproject.toml has no way to find the code below such a root."""

from pathlib import Path

from setuptools import find_packages, setup

setup(
    # The other files at the root are scripts.
    py_modules=[f"axlefmu.{path.stem}" for path in sorted(Path().glob("_*.py"))],
    packages=[f"axlefmu.{name}" for name in find_packages()],
)
