"""A wired system of FMUs, ready to run. It refers to no file, so it can be sent to another machine."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ..._settings.keys import Covered
from ...fmu.references import value_reference
from ...models._origins import model_of
from ...models._structure import Structure
from ...models.contract import AnyModel, Port
from ...models.declare import Energy
from ...models.variables import Variable, variables_of

Causality = Literal["parameter", "input", "output"]


@dataclass(frozen=True, slots=True)
class Signal:
    """A variable of a component, under the scenario's name for it."""

    name: str
    fmu_name: str
    reference: int
    type: str
    causality: Causality
    unit: str | None
    """SI. None if a user's FMU states none."""
    description: str = ""
    factor: float = 1.0
    offset: float = 0.0
    """The scenario's value is the FMU's times `factor`, plus this."""
    energy: Energy | None = None
    storage: str = ""
    """Its type in an FMI 3 FMU, such as Float32."""
    element: int = 0
    elements: int = 1
    """Its place in an FMI 3 array, and that array's size."""
    added: bool = False
    """Whether a later release of ours brought it. Older scenarios know nothing of it, so it may stay open."""


@cache
def declared_variables(model_name: AnyModel | str) -> dict[str, Variable]:
    """A model's parameters, inputs and outputs, by name."""
    model = model_of(model_name)
    records = model.parameters, model.inputs, model.outputs
    return {v.name: v for record in records for v in variables_of(record)}


@cache
def signals_of(model_name: AnyModel | str) -> dict[str, Signal]:
    model = model_of(model_name)
    records: tuple[tuple[Causality, type], ...] = (
        ("parameter", model.parameters),
        ("input", model.inputs),
        ("output", model.outputs),
    )
    return {
        v.name: Signal(
            v.name,
            v.name,
            value_reference(v.name),
            v.spec.type,
            causality,
            v.spec.unit or "1",
            v.spec.description,
            energy=v.spec.energy,
            added=v.spec.release > 1,
        )
        for causality, record in records
        for v in variables_of(record)
    }


@cache
def _signals_by_causality(model_name: AnyModel | str, causality: Causality) -> tuple[Signal, ...]:
    return tuple(signal for signal in signals_of(model_name).values() if signal.causality == causality)


@dataclass(frozen=True)
class ForeignFmu:
    """A user's own FMU."""

    file_name: str
    archive: bytes = field(repr=False)
    guid: str
    model_identifier: str
    signals: Mapping[str, Signal] = field(repr=False)
    fmi_version: int = 2
    strings: Mapping[str, int] = field(default_factory=dict)
    """The value reference of each text that can be set."""
    fixed_step: bool = False
    own_step: float | None = None
    """Whether it takes steps of one size only, and that size if it states one."""
    log_categories: tuple[str, ...] = ()
    """Those that hold its warnings and errors."""
    tolerance: float | None = field(default=None, kw_only=True)
    """For its own solver, as it declares."""


@dataclass(frozen=True)
class Series:
    """An input over time, recorded or scheduled. It is read linearly between its points."""

    time: NDArray[np.float64]
    values: NDArray[np.float64]
    source: str
    description: str = ""
    """Of a recording: its column, and the unit that this was taken in."""
    holds_ends: bool = False
    """Whether its first and last values serve outside it, as a schedule's do."""
    notes: tuple[str, ...] = ()
    """Warnings about its file."""


@dataclass
class Component:
    name: str
    model: str
    """One of the catalogue by name, or the name of a driveline file or of the user's FMU."""
    foreign: ForeignFmu | None = None
    values: dict[str, float] = field(default_factory=dict)
    """Parameters and constant inputs that the scenario sets."""
    recorded: dict[str, Series] = field(default_factory=dict)
    load_range: tuple[float, float] | None = None
    """The loads that its tyre file is valid for."""
    covered: list[Covered] = field(default_factory=list)
    """The ranges of inputs and outputs that its values files were made for."""
    texts: dict[str, str] = field(default_factory=dict)
    """The String variables of a user's FMU that the scenario sets."""
    load_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """As `load_range`, for each of `tyre`, `front_tyre` and `rear_tyre` that has a file."""
    preset: frozenset[str] = frozenset()
    """The keys, in lower case, that the layout alone sets."""
    structure: Structure = ()
    """Of a driveline file."""
    from_file: frozenset[str] = frozenset()
    """The values that its driveline file alone gives. They yield to a connection."""

    @property
    def definition(self) -> AnyModel:
        """The model itself, of a component that is not foreign."""
        return model_of(self.structure or self.model)

    @property
    def signals(self) -> Mapping[str, Signal]:
        return self.foreign.signals if self.foreign else signals_of(self.definition)

    def having(self, causality: Causality) -> tuple[Signal, ...]:
        if self.foreign:
            return tuple(signal for signal in self.signals.values() if signal.causality == causality)
        return _signals_by_causality(self.definition, causality)

    @property
    def ports(self) -> tuple[Port, ...]:
        return () if self.foreign else self.definition.ports


@dataclass(frozen=True)
class End:
    component: str
    signal: Signal

    def __eq__(self, other: object) -> bool:
        """The names settle nearly every comparison, far sooner than all of a signal's fields would."""
        if not isinstance(other, End):
            return NotImplemented
        mine, theirs = self.signal, other.signal
        return (
            mine.name == theirs.name
            and self.component == other.component
            and (mine is theirs or mine == theirs)
        )

    def __hash__(self) -> int:
        return hash((self.component, self.signal.name))

    def __str__(self) -> str:
        return f"{self.component}.{self.signal.name}"


@dataclass(frozen=True)
class Connection:
    source: End
    target: End

    @property
    def at_start_only(self) -> bool:
        return self.target.signal.causality == "parameter"


@dataclass(frozen=True)
class Shaft:
    """A torque and a speed that pass between two components in opposite ways."""

    name: str
    giving_work: str
    """The column of the work that leaves one component."""
    taking_work: str
    """The column of the work that enters the other. What it exceeds the first by, the coupling made."""


@dataclass(frozen=True)
class Meter:
    """Work that the master integrates, at a port of a user's FMU that reports none."""

    column: str
    torque: End
    speed: End
    inertia: End | None
    """Each of the three is an output, of that FMU or of the component across the shaft."""
    sends_speed: bool


@dataclass
class System:
    components: dict[str, Component]
    connections: list[Connection] = field(default_factory=list)
    shafts: list[Shaft] = field(default_factory=list)
    meters: list[Meter] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def outputs(self) -> list[End]:
        return [
            End(name, signal) for name, part in self.components.items() for signal in part.having("output")
        ]

    def units(self) -> dict[str, str]:
        """The columns of a run after `time`, in their order, each with its unit."""
        outputs = {str(end): end.signal.unit or "" for end in self.outputs()}
        return outputs | {meter.column: "J" for meter in self.meters}
