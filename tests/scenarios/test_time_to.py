"""The time in which a signal reaches a value."""

import math

import pytest
from driving import G, drive

from axlefmu import InputError

# With no losses and no wheels to speak of, a car rolls down the hill at a constant rate.
ROLLING = {"vehicle.road.grade": -0.2, "vehicle.drag_area": 0, "vehicle.rolling_resistance": 0}
ROLLING |= {"layout": [], "vehicle.model": "Vehicle", "vehicle.bearing_drag": 0, "output_interval": 0.1}
RATE = G * math.sin(math.atan(0.2)) / (1 + 4 * 1.2 / 0.32**2 / 1500)


def timed(signal, reach, **keys):
    return drive(4, ROLLING | {"metrics.time": {"signal": signal, "take": "time_to", "reach": reach} | keys})


@pytest.mark.parametrize(
    ("signal", "reach", "keys", "time"),
    [
        ("vehicle.speed", "18 km/h", {}, 5 / RATE),
        ("vehicle.distance", 10, {}, math.sqrt(20 / RATE)),
        ("vehicle.speed", 5, {"start": 1}, 5 / RATE - 1),
        ("vehicle.speed", 0, {}, 0),
    ],
)
def test_time_lies_between_the_rows(signal, reach, keys, time):
    assert timed(signal, reach, **keys).metrics["time"] == pytest.approx(time, abs=2e-3)


def test_value_that_is_never_reached_gives_no_number_and_a_warning():
    variant = timed("vehicle.speed", "100 km/h")
    assert math.isnan(variant.metrics["time"])
    assert "does not reach 100 km/h" in variant.warnings[0]


def test_value_in_the_wrong_unit_is_refused():
    with pytest.raises(InputError, match=r"metrics\.time\.reach"):
        timed("vehicle.speed", "75 m")
