"""The root is the package `axlefmu`, and pyproject.toml has no way to find the packages below such a root."""

from setuptools import find_packages, setup

setup(packages=[f"axlefmu.{name}" for name in find_packages()])
