"""A rotating mass."""

from dataclasses import dataclass

from ...declare import output, real
from ...ops import Real
from ..elements import Element, Inertia
from ..part import Done, Part, PartKind, Situation


@dataclass(slots=True)
class Outputs:
    speed: Real = output("rad/s", "Speed of the shaft")
    stored_energy: Real = output("J", "Kinetic energy", energy="stored")


@dataclass
class Flywheel(Part):
    inertia: Real = real(0.1, "kg.m2", "Moment of inertia", above=0)

    def laws(self, state: object, inputs: object, at: Situation) -> list[Element]:
        return [Inertia(at.shafts[0], self.inertia)]

    def advance(self, state: object, inputs: object, done: Done) -> tuple[object, Outputs]:
        (mass,) = done.outcomes
        return state, Outputs(mass.rate, mass.energy)


INERTIA = PartKind("inertia", "A rotating mass", ("shaft",), Flywheel, Outputs)
