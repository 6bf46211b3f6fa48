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


def load(stop_time, settings):
    return axlefmu.load_scenario(
        Path(_empty_scenario().name, "car.toml"), {"stop_time": stop_time} | settings
    )


def drive(stop_time, settings):
    """The only variant's result."""
    return result_of(load(stop_time, settings))


def result_of(scenario):
    (variant,) = axlefmu.run(scenario).variants.values()
    assert variant.trace.failure is None
    return variant


def schedule(*points):
    return {"time": [float(time) for time, _ in points], "value": [float(value) for _, value in points]}


def wheels_in(trace):
    """From the front to the back."""
    wheels = (
        f"{axle}_{side}" for axle in ("front", "second", "middle", "rear") for side in ("left", "right")
    )
    return [wheel for wheel in wheels if f"vehicle.{wheel}.speed" in trace.units]


def at_wheels(trace, leaf):
    return np.array([trace[f"vehicle.{wheel}.{leaf}"] for wheel in wheels_in(trace)])


def treads(trace):
    return at_wheels(trace, "speed") * at_wheels(trace, "rolling_radius")


def commands(trace, component, leaf):
    return np.array([trace[f"{component}.{wheel.replace('_', '.')}_{leaf}"] for wheel in wheels_in(trace)])


def left_patch(surface):
    return {"vehicle.road.patch1": {"surface": surface, "x_end": 1e4, "y_right": 0}}
