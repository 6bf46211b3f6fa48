"""A freewheel. The first shaft drives the second forward, and the second may overrun it."""

from dataclasses import dataclass

from ...declare import boolean, mean, total
from ...ops import Bool, Real
from ..elements import FREE, RIGID, Element, Friction, between
from ..part import Done, Part, PartKind, Situation


@dataclass(slots=True)
class Outputs:
    stuck: Bool = boolean(False, "Whether both shafts turn at one speed")
    torque: Real = mean("N.m", "Torque with which the first shaft drives the second")
    shock_energy: Real = total("J", "Heat made as it catches", energy="loss")


@dataclass
class Freewheel(Part):
    def laws(self, state: object, inputs: object, at: Situation) -> list[Element]:
        return [Friction(between(at.shafts), forward=RIGID, backward=FREE, takes_shocks=True)]

    def advance(self, state: object, inputs: object, done: Done) -> tuple[object, Outputs]:
        (rollers,) = done.outcomes
        return state, Outputs(rollers.stuck, rollers.torque, rollers.heat)


FREEWHEEL = PartKind(
    "freewheel", "A one-way clutch", ("first", "second"), Freewheel, Outputs, may_name_one=True
)
