"""Any differential: a Willis gear, and a friction between its sides that the gear's torque loads."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..._acting import acts_if
from ...declare import boolean, mean, output, part, real, total
from ...differentials.faces import AirCooledFaces, FaceOutputs, Faces
from ...differentials.mechanism import Lock, bias_ratio
from ...differentials.selectable import AnyDifferential, _rubbed
from ...differentials.standalone import clutch_torque
from ...ops import Bool, Real, only_if, select
from ..elements import Element, Friction, Gear, Inertia, Limit, Outcome
from ..part import Done, Part, PartKind, Situation
from .vectoring import Vectoring, vectored, vectoring_laws


@dataclass
class Carrier:
    case_inertia: Real = real(0.05, "kg.m2", "Inertia of the case, with a ring gear on it", above=0)
    first_inertia: Real = real(0.01, "kg.m2", "Inertia of the first side gear", above=0)
    second_inertia: Real = real(0.01, "kg.m2", "Inertia of the second side gear", above=0)

    def inertias(self, shafts: Sequence[str]) -> list[Element]:
        return list(map(Inertia, shafts, (self.case_inertia, self.first_inertia, self.second_inertia)))


@dataclass
class Parameters(Carrier):
    share: Real = real(
        0.5, "1", "Nominal share of the torque for the first side", above=0, below=1, fixed=True
    )
    kinds: AnyDifferential = part(AnyDifferential, inline=True)
    faces: Faces = _rubbed(part(Faces, inline=True))
    vectoring: Vectoring | None = acts_if(part(Vectoring, inline=True), vectoring_torque=True)


@dataclass
class AirCooled(Parameters):
    faces: Faces = _rubbed(part(AirCooledFaces, inline=True))


@dataclass(slots=True)
class Inputs:
    clutch_torque: Real = clutch_torque()
    vectoring_torque: Real = real(
        0, "N.m", "Second side's torque less the first's, as far as the device can give it"
    )


@dataclass(slots=True)
class State:
    through_torque: Real = 0.0
    plate_excess: Real = 0.0
    """How much hotter the friction faces are than what cools them."""


@dataclass(slots=True)
class Outputs:
    case_speed: Real = output("rad/s", "Speed of the case")
    first_speed: Real = output("rad/s", "Speed of the first side")
    second_speed: Real = output("rad/s", "Speed of the second side")
    lock_coefficient: Real = output("1", "Friction torque per through torque at even shares, by design")
    bias_ratio: Real = output("1", "Slow side's torque over the fast side's, each over its nominal share")
    stuck: Bool = boolean(False, "Whether friction holds both sides at one speed")
    stored_energy: Real = output("J", "Kinetic energy", energy="stored")
    case_torque: Real = mean("N.m", "Torque that drives the case, without what vectoring takes")
    through_torque: Real = mean("N.m", "Torque that the case passes to both sides")
    friction_torque: Real = mean(
        "N.m", "Twice the torque that friction moves from the first side to the second"
    )
    vectored_torque: Real = mean("N.m", "What the device gives of vectoring_torque")
    case_acceleration: Real = mean("rad/s2", "Acceleration of the case")
    power_loss: Real = mean("W", "Heat made by friction and vectoring")
    friction_energy: Real = total("J", "Heat made by friction", energy="loss")
    vectoring_energy: Real = total("J", "Heat made by the vectoring clutches", energy="loss")
    heat_stored: Real = total("J", "Heat that warmed the friction faces above what cools them")
    faces: FaceOutputs = part(FaceOutputs, inline=True)


def limits(lock: Lock, share: Real) -> tuple[Limit, Limit]:
    """Of the torque that moves from the first side to the second, forward and backward.

    The bias ratio bounds each side against its nominal share, so at an uneven one they differ.
    """

    def slope(coefficient: Real, skew: Real) -> Real:
        def uneven() -> Real:
            return (
                2.0 * share * (1.0 - share) * coefficient / (1.0 + skew * coefficient * (1.0 - 2.0 * share))
            )

        return only_if(share != 0.5, uneven, coefficient / 2.0)

    forward, backward = (
        Limit(lock.preload / 2.0, slope(lock.drive_coefficient, way), slope(lock.coast_coefficient, -way))
        for way in (1.0, -1.0)
    )
    return forward, backward


@dataclass
class Differential(Part):
    design: Parameters
    lock: Lock

    def first_state(self, inputs: Inputs, at: Situation) -> State:
        return State()

    def laws(self, state: State, inputs: Inputs, at: Situation) -> list[Element]:
        p, (case, first, second) = self.design, at.shafts
        lock = p.kinds.lock_in_step(self.lock, state.through_torque, at.speeds[1] - at.speeds[2])
        lock = p.faces.faded(
            lock.tightened(inputs.clutch_torque), at.housing.temperature + state.plate_excess
        )
        willis = Gear({case: 1.0, first: -p.share, second: p.share - 1.0})
        friction = Friction(
            {first: 1.0, second: -1.0},
            *limits(lock, p.share),
            load=willis,
            last_load=state.through_torque,
            viscous=lock.viscous / 2.0,
            breakaway=limits(lock.scaled(lock.breakaway_ratio), p.share),
            joins=(case,),
        )
        clutches = vectoring_laws(p.vectoring, inputs.vectoring_torque, at) if p.vectoring else []
        return [*p.inertias(at.shafts), willis, friction, *clutches]

    def _excess(self, state: State, outcomes: Sequence[Outcome], h: Real) -> Real:
        friction, *clutches = outcomes[4:]
        return self.design.faces.warmed(state.plate_excess, friction.power + vectored(clutches).power, h)

    def heat_shed(self, state: State, outcomes: Sequence[Outcome], h: Real) -> Real:
        return self.design.faces.plate_cooling * self._excess(state, outcomes, h)

    def advance(self, state: State, inputs: Inputs, done: Done) -> tuple[State, Outputs]:
        case, first, second, willis, friction, *clutches = done.outcomes
        faces, excess, device = (
            self.design.faces,
            self._excess(state, done.outcomes, done.h),
            vectored(clutches),
        )
        lock = self.lock
        return State(willis.torque, excess), Outputs(
            case_speed=case.rate,
            first_speed=first.rate,
            second_speed=second.rate,
            lock_coefficient=lock.coefficient(willis.torque),
            bias_ratio=select(
                willis.torque < 0.0, bias_ratio(lock.coast_coefficient), bias_ratio(lock.drive_coefficient)
            ),
            stuck=friction.stuck,
            stored_energy=case.energy + first.energy + second.energy,
            case_torque=willis.torque + self.design.case_inertia * done.accelerations[0],
            through_torque=willis.torque,
            friction_torque=2.0 * friction.torque,
            vectored_torque=device.torque,
            case_acceleration=done.accelerations[0],
            power_loss=friction.power + device.power,
            friction_energy=friction.heat,
            vectoring_energy=done.h * device.power,
            heat_stored=faces.plate_heat_capacity * (excess - state.plate_excess),
            faces=faces.observed(done.at.housing.temperature + excess, done.h),
        )


DIFFERENTIAL = PartKind(
    "differential",
    "A differential of any kind, with plate heat and torque vectoring",
    ("case", "first", "second"),
    Parameters,
    Outputs,
    Inputs,
    derive=lambda design: Differential(design, design.kinds.lock()),
    parameters_in_air=AirCooled,
)
