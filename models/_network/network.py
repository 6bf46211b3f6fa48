"""Parts on their shafts, stepped together. The models `Axle`, `AllWheelDrive` and a file's are all this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

from ..ops import Bool, Real
from .elements import Element, Friction, Inertia
from .part import Done, Housing, Part, PartKind, Situation
from .solver import Solution, solve, unloaded
from .starting import Tie, starting_speeds

Parts: TypeAlias = dict[str, Part]
Records: TypeAlias = Mapping[str, Any]
"""One for each part, by its name."""


@dataclass(frozen=True)
class Member:
    kind: PartKind
    shafts: tuple[str, ...]


@dataclass(slots=True)
class State:
    speeds: dict[str, Real]
    parts: dict[str, Any]


@dataclass(slots=True)
class Report:
    outputs: dict[str, Any]
    solution: Solution
    h: Real

    @property
    def settled(self) -> Bool:
        return self.solution.settled

    @property
    def stepping_energy(self) -> Real:
        """An implicit step takes half of inertia times the square of each speed's change. This is what of
        that no part has booked as a shock."""
        lost = 0.0
        for outcome in self.solution.outcomes:
            if isinstance(element := outcome.element, Inertia):
                change = self.h * self.solution.accelerations[element.shaft]
                lost += element.inertia / 2.0 * change * change
            elif isinstance(element, Friction) and element.takes_shocks:
                lost += self.h * outcome.power - outcome.heat
        return lost


def _housings(members: Mapping[str, Member]) -> dict[str, str]:
    """For each part behind a final drive, that drive. Its housing reaches through differentials alone."""
    found: dict[str, str] = {}
    reached = [(each.shafts[-1], name) for name, each in members.items() if each.kind.has_housing]
    for shaft, owner in reached:
        for name, each in members.items():
            if each.shafts[0] == shaft and name not in found and not each.kind.has_housing:
                found[name] = owner
                reached += [(side, owner) for side in each.shafts[1:] if len(each.shafts) > 2]
    return found


class Network:
    def __init__(self, members: Mapping[str, Member]) -> None:
        self.members = dict(members)
        self.shafts = tuple(dict.fromkeys(shaft for each in members.values() for shaft in each.shafts))
        self.housings = _housings(members)

    def derive(self, parameters: Records) -> Parts:
        return {name: each.kind.derive(parameters[name]) for name, each in self.members.items()}

    def _at(self, name: str, parts: Parts, state: State, air: Real) -> Situation:
        shafts, owner = self.members[name].shafts, self.housings.get(name)
        housing = parts[owner].housing(state.parts[owner]) if owner else None
        return Situation(shafts, tuple([state.speeds[each] for each in shafts]), air, housing or Housing(air))

    def _first_state(self, parts: Parts, inputs: Records, speeds: dict[str, Real], air: Real) -> State:
        state = State(speeds, {})
        for name in sorted(parts, key=self.housings.__contains__):
            state.parts[name] = parts[name].first_state(inputs[name], self._at(name, parts, state, air))
        return State(speeds, {name: state.parts[name] for name in parts})

    def laws(self, parts: Parts, state: State, inputs: Records, air: Real) -> dict[str, Sequence[Element]]:
        return {
            name: part.laws(state.parts[name], inputs[name], self._at(name, parts, state, air))
            for name, part in parts.items()
        }

    def idle_inputs(self) -> Records:
        return {name: each.kind.inputs() for name, each in self.members.items()}

    def laws_at_rest(self, parts: Parts, air: Real = 293.15) -> dict[str, Sequence[Element]]:
        inputs = self.idle_inputs()
        return self.laws(
            parts, self._first_state(parts, inputs, dict.fromkeys(self.shafts, 0.0), air), inputs, air
        )

    def start(self, parts: Parts, inputs: Records, air: Real) -> tuple[State, Report]:
        """Unwound, and at the speeds that the wheels give. No output but a speed depends on a torque."""
        given = [
            (self.members[name].shafts[0], part.host_speed(inputs[name])) for name, part in parts.items()
        ]
        ties = [Tie(self.members[name].shafts, part.is_closed(inputs[name])) for name, part in parts.items()]
        elements = [each for laws in self.laws_at_rest(parts).values() for each in laws]
        speeds = starting_speeds(self.shafts, elements, [(s, w) for s, w in given if w is not None], ties)
        state, outputs = self._first_state(parts, inputs, speeds, air), {}
        for name, laws in self.laws(parts, state, inputs, air).items():
            at = self._at(name, parts, state, air)
            done = Done(at, [unloaded(each, speeds) for each in laws], 0.0, (0.0,) * len(at.shafts))
            outputs[name] = parts[name].first_outputs(
                state.parts[name], self.members[name].kind.inputs(), done
            )
        return state, Report(outputs, Solution(speeds, dict.fromkeys(speeds, 0.0), []), 0.0)

    def advance(
        self, parts: Parts, state: State, inputs: Records, air: Real, h: Real
    ) -> tuple[State, Report]:
        laws = self.laws(parts, state, inputs, air)
        solution = solve([each for own in laws.values() for each in own], state.speeds, h)
        stream = iter(solution.outcomes)
        outcomes = {name: list(islice(stream, len(own))) for name, own in laws.items()}
        heat = dict.fromkeys(parts, 0.0)
        for name, owner in self.housings.items():
            heat[owner] += parts[name].heat_shed(state.parts[name], outcomes[name], h)
        # Housings go first, so that the parts in them find the oil as the step leaves it.
        after, outputs = State(solution.speeds, dict(state.parts)), {}
        for name in sorted(parts, key=self.housings.__contains__):
            at = self._at(name, parts, after, air)
            done = Done(
                at, outcomes[name], h, tuple([solution.accelerations[s] for s in at.shafts]), heat[name]
            )
            after.parts[name], outputs[name] = parts[name].advance(state.parts[name], inputs[name], done)
        return after, Report(outputs, solution, h)
