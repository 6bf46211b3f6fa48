"""A linear model, and its modes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import eig

from ...files.errors import unknown_name
from ...models._network.equations import LEAST_INERTIA
from ...models.car._axles import wheels_of
from ...models.variables import Variable, variables_of
from .duals import Array
from .plant import Plant
from .state_space import LinearStep, StateSpace, continuous

_SLOWEST = 0.01
"""In Hz. What is slower is the whole turning as one body, and the rounding of that."""
_CRITICAL = 0.9999
"""Rounding can make two equal real poles into a pair with a damping ratio above this."""
_LEAST_PART = 0.05
_HOLDING = re.compile(r"(.+)[._](stuck|engaged|locked|closed)")
"""An output that tells whether a friction holds."""


@dataclass(frozen=True, repr=False)
class LinearModel:
    """`dx/dt = A·x + B·u` and `y = C·x + D·u`, for small changes in SI, and the modes that swing."""

    frequencies: Array
    """Undamped, in Hz, rising: the size of each pair of complex poles."""
    damping_ratios: Array
    shapes: Array
    """A row for each mode, and a column for each of `shape_names`. The largest of a row is 1."""
    shape_names: list[str]
    driveline_shares: Array
    """Of each mode: the part that the engine and the driveline take in it, beside the vehicle's, 0 to 1."""
    leading_states: list[list[str]]
    """For each mode, the two states that take the greatest part in it."""
    stuck: list[str]
    """The frictions that were taken as stuck. All others slip."""
    A: Array
    B: Array
    C: Array
    D: Array
    states: list[str]
    inputs: list[str]
    """What is added to each. An input that is connected stays so. The driver's pedal reaches every engine."""
    outputs: list[str]
    units: dict[str, str]
    """Of the inputs and the outputs."""
    warnings: list[str] = field(default_factory=list)

    def between(self, input: str, output: str) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D from one input to one output, as `scipy.signal.StateSpace` takes them."""
        column, row = [_place("input", input, self.inputs)], [_place("output", output, self.outputs)]
        return self.A, self.B[:, column], self.C[row], self.D[np.ix_(row, column)]

    def response(self, input: str, output: str, frequencies: ArrayLike) -> NDArray[np.complex128]:
        """The complex gain at these frequencies, in Hz."""
        a, b, c, d = self.between(input, output)
        s = 2j * np.pi * np.asarray(frequencies, dtype=float)[..., None, None]
        return np.asarray((c @ np.linalg.solve(s * np.eye(len(a)) - a, b + 0 * s) + d)[..., 0, 0])

    def __repr__(self) -> str:
        return f"<LinearModel of {len(self.states)} states and {len(self.frequencies)} modes>"


def _place(what: str, name: str, names: Sequence[str]) -> int:
    if name.strip().lower() not in names:
        raise unknown_name(what, name, names)
    return names.index(name.strip().lower())


def linear_model(plant: Plant, warnings: Sequence[str] = ()) -> LinearModel:
    inputs, outputs = dict(_inputs(plant)), dict(_outputs(plant))
    places = {name: place for place, name in enumerate(plant.numbers())}
    rows, step = [places[name] for name in outputs], plant.linear_step(list(inputs))
    system = continuous(step, rows)
    inputs, spread = _with_commands(plant, inputs)
    states = [_name_of(place, step, places, list(outputs)) for place in system.states]

    solved: Any = eig(system.A, left=True) if states else (np.zeros(0), system.A, system.A)
    poles, left, right = solved
    sizes = np.abs(poles)
    swings = (poles.imag > 0) & (sizes > 2 * np.pi * _SLOWEST) & (np.abs(poles.real) < _CRITICAL * sizes)
    vehicles = tuple(prefix for prefix, member in plant.members.items() if wheels_of(member.model))
    in_driveline = [not name.startswith(vehicles) for name in states]
    parts = np.abs(left * right).T
    # A body can yaw or roll with no torque in any shaft, and yet has an inertia.
    mostly_driveline = 2 * parts[:, in_driveline].sum(axis=1) > parts.sum(axis=1)
    swings &= ~(mostly_driveline & _of_no_inertia(outputs, states, system, right, sizes))
    modes = [mode for mode in np.argsort(sizes) if swings[mode]]
    parts = parts[modes] / parts[modes].sum(axis=1, keepdims=True)
    speeds = _speeds(outputs, states, system, parts)
    shapes = np.array([[row @ right[:, mode] for row in speeds.values()] for mode in modes])
    return LinearModel(
        frequencies=sizes[modes] / (2 * np.pi),
        damping_ratios=-poles.real[modes] / sizes[modes],
        shapes=np.array([_real(shape) for shape in shapes]).reshape(len(modes), len(speeds)),
        shape_names=list(speeds),
        driveline_shares=parts[:, in_driveline].sum(axis=1),
        leading_states=[[states[i] for i in np.argsort(-each)[:2]] for each in parts],
        stuck=[name for name in _stuck(plant, step, places) if name not in plant.frictionless],
        A=system.A,
        B=system.B @ spread,
        C=system.C,
        D=system.D @ spread,
        states=states,
        inputs=list(inputs),
        outputs=list(outputs),
        units=inputs | outputs,
        warnings=[*warnings, *_open_gaps(states)],
    )


def _reals(record: type) -> Iterator[Variable]:
    return (variable for variable in variables_of(record) if variable.spec.type == "Real")


def _inputs(plant: Plant) -> Iterator[tuple[str, str]]:
    """Nothing can be added to the speed of a shaft that joins two models."""
    for prefix, member in plant.members.items():
        joined = {port.speed for port in member.model.ports if prefix + port.speed in plant.feeds}
        yield from (
            (prefix + v.name, v.spec.unit) for v in _reals(member.model.inputs) if v.name not in joined
        )


def _with_commands(plant: Plant, own: dict[str, str]) -> tuple[dict[str, str], Array]:
    """The commands before the models' own inputs, and the matrix that spreads all those over the latter."""
    reach = {name: to for name, to in plant.commands.items() if set(to) <= set(own)}
    reach |= {name: [name] for name in own}
    spread = np.array([[name in to for to in reach.values()] for name in own], dtype=float)
    return {name: own[to[0]] for name, to in reach.items()}, spread.reshape(len(own), len(reach))


def _outputs(plant: Plant) -> Iterator[tuple[str, str]]:
    for prefix, member in plant.members.items():
        for variable in _reals(member.model.outputs):
            if variable.spec.over_step != "total" and not variable.spec.energy:
                yield prefix + variable.name, variable.spec.unit


def _name_of(place: int, step: LinearStep, places: dict[str, int], outputs: list[str]) -> str:
    """A state that an output shows has that output's name, and any other its path in the model's state."""

    def is_same(other: int) -> bool:
        return all(np.array_equal(matrix[place], matrix[other]) for matrix in (step.transition, step.drive))

    path = re.sub(r"\['(.*?)'\]", r".\1", list(places)[place])
    path = re.sub(r"\bstate\.(model\.)?(parts\.)?", "", path, count=1)
    return next((name for name in outputs if is_same(places[name])), path)


def _of_no_inertia(
    outputs: dict[str, str], states: list[str], system: StateSpace, vectors: Array, sizes: Array
) -> NDArray[np.bool_]:
    """The solver gives a bare shaft a least inertia, which can swing between two springs."""
    torques = np.abs(system.C[[unit == "N.m" for unit in outputs.values()]] @ vectors)
    speeds = np.abs(vectors[[outputs.get(name) == "rad/s" or "speeds." in name for name in states]])
    return np.asarray(
        torques.max(axis=0, initial=0.0) < 2 * LEAST_INERTIA * sizes * speeds.max(axis=0, initial=0.0)
    )


def _speeds(outputs: dict[str, str], states: list[str], system: StateSpace, parts: Array) -> dict[str, Array]:
    """Each from the states: the outputs that are speeds, and the rates of those that are places and swing."""
    named = zip(outputs.items(), system.C, strict=True)
    found = {name: row for (name, unit), row in named if unit in ("rad/s", "m/s") and "slip" not in name}
    for name, rate, shares in zip(states, system.A, parts.T, strict=True):
        if outputs.get(name) in ("rad", "m") and (shares > _LEAST_PART).any():
            found[f"{name} rate"] = rate
    return found


def _real(shape: NDArray[np.complex128]) -> Array:
    """At the moment when its largest entry peaks."""
    return (shape / shape[np.abs(shape).argmax()]).real if shape.any() else shape.real


def _open_gaps(states: list[str]) -> Iterator[str]:
    """The place in a gap is a state only while it is free."""
    if gaps := [name for name in states if name.endswith("lash_position")]:
        yield (
            f"the backlash is open at {', '.join(gaps)}, so the modes through those shafts are missing: "
            "choose a moment at which they carry torque"
        )


def _stuck(plant: Plant, step: LinearStep, places: dict[str, int]) -> Iterator[str]:
    def ties_its_sides(differential: str) -> bool:
        """One that senses torque, and has none, does not call itself stuck. Any load would make it so."""
        sides = [f"{differential}.{side}_speed" for side in ("first", "second", "left", "right")]
        rows = [step.transition[places[side]] for side in sides if side in places]
        return len(rows) == 2 and np.allclose(rows[0], rows[1], atol=1e-3)

    for prefix, member in plant.members.items():
        for variable in (each for each in variables_of(member.model.outputs) if each.spec.type == "Boolean"):
            friction = _HOLDING.fullmatch(prefix + variable.name)
            if friction and (member.outputs[variable.name] or ties_its_sides(friction[1])):
                yield friction[1]
        for port in member.model.ports if wheels_of(member.model) else ():
            if member.outputs.get(port.speed) == 0 and not step.transition[places[prefix + port.speed]].any():
                yield f"{prefix}{port.name}.brake"
