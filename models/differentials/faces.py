"""The friction faces' own temperature. They run hotter than what cools them, so that their heat gets away."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._acting import acts_if
from ..checks import Check
from ..declare import output, real, total
from ..ops import Real, clamp, only_if, select
from .mechanism import Lock

_LEAST_FRICTION = 0.1
"""The share that is left however hot the faces are."""


def _temperature(default: float, description: str) -> Real:
    declared: Real = real(default, "K", description, at_least=250, at_most=1500)
    return declared


@dataclass
class Faces:
    """The defaults are assumptions: a kilogram of steel, cooled by the axle's oil."""

    plate_heat_capacity: Real = real(500, "J/K", "Of the friction faces and the steel behind them", above=0)
    plate_cooling: Real = real(25, "W/K", "Heat that they shed for each kelvin above the oil", at_least=0)
    plate_fade: Real = real(
        0,
        "1/K",
        "Share of their friction lost for each kelvin above plate_fade_temperature",
        at_least=0,
        below=1,
    )
    plate_fade_temperature: Real = acts_if(
        _temperature(373.15, "Where their friction starts to fade"), plate_fade=True
    )
    plate_temperature_limit: Real = _temperature(473.15, "Above this they count as overheated")

    def faded(self, lock: Lock, temperature: Real) -> Lock:
        def weaker() -> Lock:
            lost = self.plate_fade * (temperature - self.plate_fade_temperature)
            return lock.scaled(clamp(1.0 - lost, _LEAST_FRICTION, 1.0))

        return only_if(self.plate_fade > 0.0, weaker, lock)

    def warmed(self, excess: Real, power: Real, h: Real) -> Real:
        """The excess temperature after one implicit step."""
        return (self.plate_heat_capacity * excess + h * power) / (
            self.plate_heat_capacity + h * self.plate_cooling
        )

    def observed(self, temperature: Real, h: Real) -> "FaceOutputs":
        return FaceOutputs(temperature, select(temperature > self.plate_temperature_limit, h, 0.0))


@dataclass
class AirCooledFaces(Faces):
    """In a housing of their own, which is lumped with them."""

    plate_heat_capacity: Real = real(
        3000, "J/K", "Of the friction faces, their oil and their housing", above=0
    )
    plate_cooling: Real = real(20, "W/K", "Heat that they shed for each kelvin above the air", at_least=0)


@dataclass(slots=True)
class FaceOutputs:
    plate_temperature: Real = output("K", "Temperature of the friction faces")
    time_overheated: Real = total("s", "Time that they have been above plate_temperature_limit")

    def warnings(self) -> Iterator[Check]:
        yield Check(
            self.time_overheated == 0.0,
            "the friction faces overheat: plate_temperature has reached {} K, past plate_temperature_limit",
            self.plate_temperature,
        )
