"""A friction clutch, or against the housing a brake."""

from dataclasses import dataclass

from ...declare import boolean, mean, output, part, real, total
from ...differentials.faces import AirCooledFaces, FaceOutputs
from ...differentials.mechanism import Lock
from ...ops import TINY, Bool, Real
from ..elements import Element, Friction, Limit, between
from ..part import Done, Part, PartKind, Situation


@dataclass(slots=True)
class Inputs:
    capacity: Real = real(0, "N.m", "Most torque that the clutch can pass", at_least=0)


@dataclass(slots=True)
class State:
    plate_excess: Real = 0.0
    """How much hotter the friction faces are than the air."""


@dataclass(slots=True)
class Outputs:
    slip_speed: Real = output("rad/s", "Speed of the first shaft less that of the second")
    stuck: Bool = boolean(False, "Whether friction holds both shafts at one speed")
    torque: Real = mean("N.m", "Torque with which the first shaft drives the second")
    friction_energy: Real = total("J", "Heat made by friction", energy="loss")
    faces: FaceOutputs = part(FaceOutputs, inline=True)


@dataclass
class Clutch(Part):
    faces: AirCooledFaces = part(AirCooledFaces, inline=True)

    def first_state(self, inputs: Inputs, at: Situation) -> State:
        return State()

    def is_closed(self, inputs: Inputs) -> Bool:
        return inputs.capacity > 0.0

    def laws(self, state: State, inputs: Inputs, at: Situation) -> list[Element]:
        faded = self.faces.faded(Lock(preload=inputs.capacity), at.air_temperature + state.plate_excess)
        limit = Limit(faded.preload)
        return [Friction(between(at.shafts), limit, limit, takes_shocks=True)]

    def advance(self, state: State, inputs: Inputs, done: Done) -> tuple[State, Outputs]:
        (plates,) = done.outcomes
        excess = self.faces.warmed(state.plate_excess, plates.heat / (done.h + TINY), done.h)
        faces = self.faces.observed(done.at.air_temperature + excess, done.h)
        return State(excess), Outputs(plates.rate, plates.stuck, plates.torque, plates.heat, faces)


CLUTCH = PartKind(
    "clutch", "A friction clutch, or a brake", ("first", "second"), Clutch, Outputs, Inputs, may_name_one=True
)
