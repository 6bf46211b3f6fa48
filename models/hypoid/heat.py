"""Oil, gears and housing as one lump, cooled by the air."""

from dataclasses import dataclass

from ..declare import real
from ..ops import Real, sqrt

AIRFLOW_SPEED = 100.0
"""In rad/s at the ring: about 110 km/h in a car."""


@dataclass
class Housing:
    heat_capacity: Real = real(16_000, "J/K", "Of the oil, the gears and the housing together", above=0)
    still_air_cooling: Real = real(8, "W/K", "Heat shed at rest for each kelvin above ambient", at_least=0)
    airflow_cooling: Real = real(
        22, "W/K", "What driving adds to that at 100 rad/s of the ring; grows as its root", at_least=0
    )


def conductance(housing: Housing, ring_speed: Real) -> Real:
    """In W/K, at a ring speed of zero or more. The root is that of a laminar boundary layer."""
    return housing.still_air_cooling + housing.airflow_cooling * sqrt(ring_speed * (1.0 / AIRFLOW_SPEED))


def warming(housing: Housing, cooling: Real, excess: Real, power_loss: Real, h: Real) -> Real:
    """The rise in one implicit step from `excess` kelvin above ambient. It cannot overshoot."""
    return h * (power_loss - cooling * excess) / (housing.heat_capacity + h * cooling)
