"""A dog clutch. It waits for a small slip, engages with a shock, and stays in while it is loaded."""

from dataclasses import dataclass

from ..._acting import acts_if
from ...declare import boolean, mean, output, real, total
from ...ops import Bool, Real, select
from ..elements import FREE, RIGID, Element, Friction, between
from ..modes import REST
from ..part import Done, Part, PartKind, Situation


@dataclass(slots=True)
class Inputs:
    engage: Bool = boolean(False, "Whether the actuator pushes the dog in")


@dataclass(slots=True)
class State:
    torque: Real = 0.0


@dataclass(slots=True)
class Outputs:
    slip_speed: Real = output("rad/s", "Speed of the first shaft less that of the second")
    engaged: Bool = boolean(False, "Whether the dog is in")
    torque: Real = mean("N.m", "Torque with which the first shaft drives the second")
    shock_energy: Real = total("J", "Heat made by the shocks of engaging", energy="loss")


@dataclass
class Dog(Part):
    engagement_speed: Real = acts_if(
        real(5, "rad/s", "Greatest slip at which the teeth can catch", at_least=0), engage=True
    )
    release_torque: Real = acts_if(
        real(10, "N.m", "Greatest torque against which the return spring can pull the dog out", at_least=0),
        engage=True,
    )

    def first_state(self, inputs: Inputs, at: Situation) -> State:
        return State()

    def is_closed(self, inputs: Inputs) -> Bool:
        return inputs.engage

    def laws(self, state: State, inputs: Inputs, at: Situation) -> list[Element]:
        ratios, slip, window = between(at.shafts), at.slip, self.engagement_speed + REST
        # Pushed in, it lets no slip pass through 0. Let go, it holds only the way that it is loaded.
        forward = select(inputs.engage, slip <= window, state.torque > self.release_torque)
        backward = select(inputs.engage, slip >= -window, state.torque < -self.release_torque)
        return [
            Friction(ratios, select(forward, RIGID, FREE), select(backward, RIGID, FREE), takes_shocks=True)
        ]

    def advance(self, state: State, inputs: Inputs, done: Done) -> tuple[State, Outputs]:
        (teeth,) = done.outcomes
        return State(teeth.torque), Outputs(teeth.rate, teeth.stuck, teeth.torque, teeth.heat)


DOG = PartKind("dog", "A dog clutch", ("first", "second"), Dog, Outputs, Inputs, may_name_one=True)
