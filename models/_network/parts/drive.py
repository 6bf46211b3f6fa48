"""A port at which the host drives a shaft with a torque, and gets its speed."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...checks import Check
from ...declare import output, real, total
from ...ops import Real
from ..elements import Element, Inertia
from ..part import Done, Part, PartKind, Situation

_RUNAWAY = 1e5
"""In rad/s, about a million rpm."""


@dataclass(slots=True)
class Inputs:
    torque: Real = real(0, "N.m", "Torque that drives the shaft and the host's inertia")
    inertia: Real = real(0, "kg.m2", "The host's inertia that turns rigidly with the shaft", at_least=0)


@dataclass(slots=True)
class Outputs:
    speed: Real = output("rad/s", "Speed of the shaft")
    work: Real = total("J", "Work into the shaft, after what the host's inertia took")

    def warnings(self) -> Iterator[Check]:
        message = "the shaft has run away to {} rad/s, as nothing holds it: give it its inertia"
        yield Check(abs(self.speed) < _RUNAWAY, message, self.speed)


@dataclass
class Drive(Part):
    def laws(self, state: object, inputs: Inputs, at: Situation) -> list[Element]:
        return [Inertia(at.shafts[0], inputs.inertia, inputs.torque)]

    def advance(self, state: object, inputs: Inputs, done: Done) -> tuple[object, Outputs]:
        speed, gained = done.at.speeds[0], done.h * done.accelerations[0]
        kinetic = inputs.inertia * gained * (speed - gained / 2.0)
        return state, Outputs(speed, done.h * inputs.torque * speed - kinetic)


DRIVE = PartKind("drive", "A port that takes a torque and gives a speed", ("shaft",), Drive, Outputs, Inputs)
