"""A pytest plugin. The clone's root is the package, but its folder may have a name that no import can."""

import pytest


def pytest_collect_directory(path, parent):
    return pytest.Dir.from_parent(parent, path=path) if path == parent.config.rootpath else None
