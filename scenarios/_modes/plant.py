"""Wired models at one moment, stepped as a master steps their FMUs, on floats or on dual numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...fmu.trees import number_paths, reader, with_numbers
from ...models.contract import AnyModel, Step
from ...models.variables import values_of, variables_of, with_values
from .duals import Dual
from .state_space import LinearStep

TINY_STEP = 1e-6
"""In seconds. The delay between FMUs then adds about 0.0001 to the damping ratio of a mode at 30 Hz."""
_SETTLING_STEPS = 12
_NUDGES = {"rad/s": 1e-5, "N.m": 1e-4}


@dataclass(frozen=True)
class Member:
    """One model as it stands."""

    model: AnyModel
    constants: Any
    state: Any
    inputs: dict[str, Any]
    outputs: dict[str, Any]

    @classmethod
    def started(cls, model: AnyModel, values: Mapping[str, float]) -> "Member":
        """With these parameters and inputs, and the defaults of the rest."""
        parameters, inputs = (
            {v.name: values.get(v.name, v.spec.default) for v in variables_of(record)}
            for record in (model.parameters, model.inputs)
        )
        constants = model.derive(with_values(model.parameters, parameters))
        state, outputs = model.start(constants, with_values(model.inputs, inputs), 0.0)
        return cls(model, constants, state, inputs, _named(model, outputs))

    def stepped(self, inputs: Mapping[str, Any], step: Step) -> "Member":
        record = with_values(self.model.inputs, inputs)
        state, outputs = self.model.advance(self.constants, self.state, record, step)
        return replace(self, state=state, outputs=_named(self.model, outputs))

    def numbers(self) -> dict[str, Any]:
        """Its outputs by name, and then its state by path."""
        paths = list(number_paths(self.state))
        return self.outputs | {f"state{p}": x for p, x in zip(paths, reader(paths)(self.state), strict=True)}

    def holding(self, numbers: list[Any]) -> "Member":
        """With other numbers, in the order of `numbers`."""
        outputs = dict(zip(self.outputs, numbers, strict=False))
        return replace(self, outputs=outputs, state=with_numbers(self.state, numbers[len(outputs) :]))


def _named(model: AnyModel, outputs: Any) -> dict[str, Any]:
    return {v.name: x for v, x in zip(variables_of(model.outputs), values_of(outputs), strict=True)}


@dataclass(frozen=True)
class Plant:
    members: dict[str, Member]
    """By the prefix of their variables' names, such as "rear."."""
    feeds: dict[str, str]
    """The output that each connected input follows. The other inputs are held."""
    time: float = 0.0
    added: Mapping[str, Any] = field(default_factory=dict)
    """What goes on top of some inputs."""
    frictionless: frozenset[str] = frozenset()
    """Parts that call themselves stuck whenever they rest, though nothing holds them."""
    commands: Mapping[str, list[str]] = field(default_factory=dict)
    """The inputs that each output of the driver or a controller goes to. One pedal may drive two motors."""

    def numbers(self) -> dict[str, Any]:
        return {prefix + n: x for prefix, each in self.members.items() for n, x in each.numbers().items()}

    def stepped(self, size: float) -> "Plant":
        outputs = {prefix + n: x for prefix, each in self.members.items() for n, x in each.outputs.items()}

        def inputs(prefix: str, member: Member) -> Iterator[tuple[str, Any]]:
            for name, held in member.inputs.items():
                value = outputs[self.feeds[prefix + name]] if prefix + name in self.feeds else held
                yield name, value + self.added[prefix + name] if prefix + name in self.added else value

        step = Step(self.time, size, size, True)
        members = {p: each.stepped(dict(inputs(p, each)), step) for p, each in self.members.items()}
        return replace(self, members=members, time=self.time + size)

    def nudged(self) -> "Plant":
        """Unevenly, at each port. Between sides exactly alike, even an open differential seems stuck."""
        at_ports = [
            (prefix + variable.name, variable.spec.unit)
            for prefix, member in self.members.items()
            for variable in variables_of(member.model.inputs)
            if any(variable.name in (port.torque, port.speed) for port in member.model.ports)
        ]
        return replace(
            self, added={name: _NUDGES[unit] * (1 + i / 7) for i, (name, unit) in enumerate(at_ports)}
        )

    def slowed(self, step: float) -> "Plant":
        """After steps that shrink from this size to the tiny one. At once, that would jolt every rate."""
        plant = self
        while (step := step / 2) > TINY_STEP:
            plant = plant.stepped(step)
        for _ in range(_SETTLING_STEPS):
            plant = plant.stepped(TINY_STEP)
        return plant

    def linear_step(self, inputs: list[str]) -> LinearStep:
        """Over `numbers`, of which the truth values stay as they are."""
        count = len(self.numbers())
        seeds = iter(np.eye(count + len(inputs)))

        def seeded(number: Any) -> Any:
            seed = next(seeds)
            return number if isinstance(number, bool) else Dual(float(number), seed)

        members = {p: m.holding(list(map(seeded, m.numbers().values()))) for p, m in self.members.items()}
        added = {**self.added, **{name: seeded(self.added.get(name, 0.0)) for name in inputs}}
        after = replace(self, members=members, added=added).stepped(TINY_STEP).numbers().values()
        rows = np.array([getattr(number, "gradient", np.zeros(count + len(inputs))) for number in after])
        return LinearStep(rows[:, :count], rows[:, count:], TINY_STEP)
