"""A port at which the host gives a wheel's speed, and gets the torque of the half-shaft that leads there."""

from dataclasses import dataclass

from ...declare import boolean, mean, output, real, total
from ...driveline.lash import LashedShaft
from ...driveline.shaft import Shaft
from ...ops import Bool, Real, either, select
from ..elements import Element, Spring, between
from ..part import Done, Part, PartKind, Situation
from .shaft import Twist, lash


@dataclass(slots=True)
class Inputs:
    speed: Real = real(0, "rad/s", "Speed of the wheel")


@dataclass(slots=True)
class Outputs:
    torque: Real = mean("N.m", "Torque on the wheel")
    total_lash: Real = output("rad", "Whole free turn of the wheel, with what wear adds")
    lash_position: Real = output("rad", "Place in the gap, from its middle")
    stored_energy: Real = output("J", "Elastic energy of the half-shaft", energy="stored")
    work: Real = total("J", "Work done on the wheel")
    damping_energy: Real = total("J", "Heat made by the half-shaft's damping", energy="loss")


@dataclass
class Wheel(Part):
    stiffness: Real = real(8000, "N.m/rad", "Stiffness of the half-shaft", at_least=0)
    damping: Real = real(50, "N.m.s/rad", "Damping of the half-shaft", at_least=0)
    lash: Real = lash()
    lash_from_wear: Bool = boolean(False, "Whether the backlash of the final drive before it adds to lash")
    host_inertia: Real = real(
        0,
        "kg.m2",
        "The wheel's inertia, to forestall ringing at a long step; 0 if it is not known",
        at_least=0,
    )

    def _gap(self, at: Situation) -> Real:
        return select(self.lash_from_wear, self.lash + at.housing.backlash, self.lash)

    def first_state(self, inputs: Inputs, at: Situation) -> Twist:
        return Twist()

    def host_speed(self, inputs: Inputs) -> Real | None:
        return inputs.speed

    def laws(self, state: Twist, inputs: Inputs, at: Situation) -> list[Element]:
        shaft, has_gap = Shaft(self.stiffness, self.damping), either(self.lash > 0.0, self.lash_from_wear)
        lashed = LashedShaft(shaft, state.twist, has_gap, self._gap(at) / 2.0, state.position)
        return [Spring(between(at.shafts), lashed, inputs.speed)]

    def advance(self, state: Twist, inputs: Inputs, done: Done) -> tuple[Twist, Outputs]:
        (spring,) = done.outcomes
        work = done.h * spring.torque * inputs.speed
        outputs = Outputs(
            spring.torque, self._gap(done.at), spring.position, spring.energy, work, spring.heat
        )
        return Twist(spring.twist, spring.position), outputs


WHEEL = PartKind(
    "wheel",
    "A port that takes a speed and gives a torque, through a half-shaft",
    ("shaft",),
    Wheel,
    Outputs,
    Inputs,
)
