"""Whole cars in closed loop, from dotted keys alone."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np

import axlefmu

WHEELS = ("front_left", "front_right", "rear_left", "rear_right")
G = 9.81


@cache
def _empty_scenario():
    folder = tempfile.TemporaryDirectory(prefix="axlefmu-")
    Path(folder.name, "car.toml").write_text('format = 1\nlayout = "rear-axle"\nverify = false\n')
    return folder


def drive(stop_time, settings):
    """The only variant's result."""
    path = Path(_empty_scenario().name, "car.toml")
    (variant,) = axlefmu.run(path, {"stop_time": stop_time} | settings).variants.values()
    assert variant.trace.failure is None
    return variant


def schedule(*points):
    return {"time": [float(time) for time, _ in points], "value": [float(value) for _, value in points]}


def at_wheels(trace, leaf):
    return np.array([trace[f"vehicle.{wheel}.{leaf}"] for wheel in WHEELS])


def treads(trace):
    return at_wheels(trace, "speed") * at_wheels(trace, "rolling_radius")


def commands(trace, component, leaf):
    return np.array([trace[f"{component}.{wheel.replace('_', '.')}_{leaf}"] for wheel in WHEELS])


def left_patch(surface):
    return {"vehicle.road.patch1": {"surface": surface, "x_end": 1e4, "y_right": 0}}
