"""An automatic locker: a dog between the case and each side, of which one at a time can overrun.

The slower side is tied to the case, in drive and in coast. A side lets go when the road turns it faster
than the case while the other side drives, and falls in again when it has slowed to the case's speed.
"""

from dataclasses import dataclass

from ...declare import boolean, mean, output, total
from ...ops import Bool, Real, both, select
from ..elements import FREE, RIGID, Element, Friction, between
from ..modes import REST
from ..part import Done, Part, PartKind, Situation
from .differential import Carrier

_TIE = 1e-3
"""In N·m. Sides whose torques differ by less are loaded alike, and neither lets go."""


@dataclass(slots=True)
class State:
    torques: tuple[Real, Real] = (0.0, 0.0)


@dataclass(slots=True)
class Outputs:
    case_speed: Real = output("rad/s", "Speed of the case")
    first_speed: Real = output("rad/s", "Speed of the first side")
    second_speed: Real = output("rad/s", "Speed of the second side")
    stuck: Bool = boolean(False, "Whether both sides turn with the case")
    stored_energy: Real = output("J", "Kinetic energy", energy="stored")
    first_torque: Real = mean("N.m", "Torque that the case puts on the first side")
    second_torque: Real = mean("N.m", "Torque that the case puts on the second side")
    shock_energy: Real = total("J", "Heat made as a side falls in", energy="loss")


@dataclass
class AutomaticLocker(Carrier, Part):
    def first_state(self, inputs: object, at: Situation) -> State:
        return State()

    def laws(self, state: State, inputs: object, at: Situation) -> list[Element]:
        case, speeds, torques = at.speeds[0], at.speeds[1:], state.torques
        # A case at rest is taken as about to turn the way that it pushes.
        way = select(select(abs(case) > REST, case, torques[0] + torques[1]) < 0.0, -1.0, 1.0)
        laws = self.inertias(at.shafts)
        for own, other in ((0, 1), (1, 0)):
            lead, pull = way * (speeds[own] - speeds[other]), way * torques[other]
            is_relieved = both(pull > -_TIE, way * torques[own] < pull - _TIE)
            overrun = select(select(abs(lead) > REST, lead > 0.0, is_relieved), FREE, RIGID)
            forward, backward = select(way > 0.0, (RIGID, overrun), (overrun, RIGID))
            laws.append(
                Friction(between((at.shafts[0], at.shafts[1 + own])), forward, backward, takes_shocks=True)
            )
        return laws

    def advance(self, state: State, inputs: object, done: Done) -> tuple[State, Outputs]:
        case, first, second, to_first, to_second = done.outcomes
        return State((to_first.torque, to_second.torque)), Outputs(
            case_speed=case.rate,
            first_speed=first.rate,
            second_speed=second.rate,
            stuck=both(to_first.stuck, to_second.stuck),
            stored_energy=case.energy + first.energy + second.energy,
            first_torque=to_first.torque,
            second_torque=to_second.torque,
            shock_energy=to_first.heat + to_second.heat,
        )


AUTOMATIC_LOCKER = PartKind(
    "automatic_locker",
    "Drives the slower side, and lets the faster overrun",
    ("case", "first", "second"),
    AutomaticLocker,
    Outputs,
)
