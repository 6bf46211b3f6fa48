"""A viscous coupling: a torque that grows with the slip."""

from dataclasses import dataclass

from ...declare import Axis, boolean, mean, output, real, table, total
from ...differentials.limited_slip import POINTS, SMALLEST_SLIP
from ...ops import Bool, Real, maximum, minimum
from ...tables import Table, interpolate
from ..elements import Element, Friction, Limit, between
from ..part import Done, Part, PartKind, Situation

_FOLLOWING = 0.25
"""The table is read at a slip that follows the true one by this share a step, so that a steep one is calm."""


@dataclass(slots=True)
class State:
    slip: Real


@dataclass(slots=True)
class Outputs:
    slip_speed: Real = output("rad/s", "Speed of the first shaft less that of the second")
    stuck: Bool = boolean(False, "Whether the table's torque at no slip holds both shafts at one speed")
    torque: Real = mean("N.m", "Torque with which the first shaft drives the second")
    friction_energy: Real = total("J", "Heat made in the fluid", energy="loss")


@dataclass
class Viscous(Part):
    damping: Real = real(0, "N.m.s/rad", "Torque per unit of slip speed", at_least=0)
    slip_table: Table = table(
        Axis("slip_speed", "rad/s", "Size of the slip", POINTS, at_least=0),
        values=Axis("torque", "N.m", "Measured torque, added to the damping's", POINTS, at_least=0),
    )

    def first_state(self, inputs: object, at: Situation) -> State:
        return State(abs(at.slip))

    def is_closed(self, inputs: object) -> Bool:
        return False

    def laws(self, state: State, inputs: object, at: Situation) -> list[Element]:
        speed = maximum(state.slip, SMALLEST_SLIP)
        at_speed = interpolate(self.slip_table, speed)
        dry = minimum(interpolate(self.slip_table, 0.0), at_speed)
        viscous = self.damping + (at_speed - dry) / speed
        return [Friction(between(at.shafts), Limit(dry), Limit(dry), viscous=viscous)]

    def advance(self, state: State, inputs: object, done: Done) -> tuple[State, Outputs]:
        (fluid,) = done.outcomes
        slip = state.slip + _FOLLOWING * (abs(fluid.rate) - state.slip)
        return State(slip), Outputs(fluid.rate, fluid.stuck, fluid.torque, fluid.heat)


VISCOUS = PartKind("viscous", "A viscous coupling", ("first", "second"), Viscous, Outputs, may_name_one=True)
