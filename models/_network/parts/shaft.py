"""An elastic shaft, which may have backlash."""

from dataclasses import dataclass

from ...declare import mean, output, real, total
from ...driveline.lash import LashedShaft
from ...driveline.shaft import Shaft
from ...ops import Real
from ..elements import Element, Spring, between
from ..part import Done, Part, PartKind, Situation


@dataclass(slots=True)
class Twist:
    twist: Real = 0.0
    position: Real = 0.0
    """In the gap, from its middle."""


@dataclass(slots=True)
class Outputs:
    torque: Real = mean("N.m", "Torque with which the first shaft drives the second")
    lash_position: Real = output("rad", "Place in the gap, from its middle")
    stored_energy: Real = output("J", "Elastic energy", energy="stored")
    damping_energy: Real = total("J", "Heat made by the damping", energy="loss")


def lash() -> Real:
    declared: Real = real(
        0, "rad", "Backlash: the whole free turn from flank to flank", at_least=0, at_most=1
    )
    return declared


@dataclass
class ElasticShaft(Part):
    stiffness: Real = real(15000, "N.m/rad", "Torsional stiffness", at_least=0)
    damping: Real = real(10, "N.m.s/rad", "Torsional damping", at_least=0)
    lash: Real = lash()

    def first_state(self, inputs: object, at: Situation) -> Twist:
        return Twist()

    def laws(self, state: Twist, inputs: object, at: Situation) -> list[Element]:
        shaft = Shaft(self.stiffness, self.damping)
        lashed = LashedShaft(shaft, state.twist, self.lash > 0.0, self.lash / 2.0, state.position)
        return [Spring(between(at.shafts), lashed)]

    def advance(self, state: Twist, inputs: object, done: Done) -> tuple[Twist, Outputs]:
        (spring,) = done.outcomes
        return Twist(spring.twist, spring.position), Outputs(
            spring.torque, spring.position, spring.energy, spring.heat
        )


SHAFT = PartKind(
    "shaft", "An elastic shaft with backlash", ("first", "second"), ElasticShaft, Outputs, may_name_one=True
)
