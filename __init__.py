"""Differentials and a hypoid final drive as FMUs, with a car to test them in."""

import sys

from ._moved import OldPaths

sys.meta_path.insert(0, OldPaths())
