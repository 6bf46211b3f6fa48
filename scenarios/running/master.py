"""The master: it exchanges all values, then steps all FMUs, as most hosts do."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from ...fmu.cache import cached
from ...fmu.flavours import Flavour
from ...models.catalogue import MODELS
from ..loading.system import Component, End, Meter, System
from .instance import Instance
from .unpacking import pythonfmu_precautions, unpacked


def _instantiate(component: Component, flavour: Flavour) -> Instance:
    if fmu := component.foreign:
        folder = unpacked(fmu)
        with pythonfmu_precautions(folder):
            return Instance(component.name, folder, fmu.guid, fmu.model_identifier)
    built = cached(MODELS[component.model], flavour)
    return Instance(component.name, built.folder, built.guid, component.model)


class _WorkMeter:
    def __init__(self, meter: Meter, slots: Mapping[str, int]) -> None:
        self._work, self._torque, self._speed = (
            slots[str(each)] for each in (meter.column, meter.torque, meter.speed)
        )
        self._inertia = slots[str(meter.inertia)] if meter.inertia else None
        self._sends_speed = meter.sends_speed

    def add(self, before: NDArray[np.float64], after: NDArray[np.float64], step: float) -> None:
        """One step's work as the user's FMU saw it: its inputs were held, and its outputs are new."""
        loads = before if self._sends_speed else after
        gained = after[self._speed] - before[self._speed]
        speed = before[self._speed] + (gained / 2 if self._sends_speed else 0.0)
        inertia = 0.0 if self._inertia is None else loads[self._inertia]
        after[self._work] += (step * loads[self._torque] - inertia * gained) * speed


class Master:
    """Runs any system, from Python. `stack` frees its FMUs."""

    def __init__(self, system: System, flavour: Flavour, step: float, stack: ExitStack) -> None:
        self._step, self._steps_done = step, 0
        self._instances: dict[str, Instance] = {}
        for name, component in system.components.items():
            self._instances[name] = instance = _instantiate(component, flavour)
            stack.callback(instance.close)
            instance.set(
                [component.signals[key] for key in component.values], list(component.values.values())
            )

        # One array holds a row's columns, then the parameters that feed others, then the recorded inputs.
        outputs = system.outputs()
        parameters = [c.source for c in system.connections if c.source.signal.causality == "parameter"]
        recorded = {
            End(name, component.signals[key]): series
            for name, component in system.components.items()
            for key, series in component.recorded.items()
        }
        names = [*system.units(), *dict.fromkeys(map(str, parameters)), *map(str, recorded)]
        self._slots = {name: slot for slot, name in enumerate(names)}
        self._values = np.zeros(len(names))
        self._row = self._values[: len(system.units())]
        self._recorded = [(self._slots[str(end)], series) for end, series in recorded.items()]
        self._meters = [_WorkMeter(meter, self._slots) for meter in system.meters]

        feeds = {c.target: c.source for c in system.connections} | {end: end for end in recorded}
        inputs = {target: source for target, source in feeds.items() if target.signal.causality == "input"}
        self._write_inputs = self._transfers(Instance.writer, inputs)
        self._read_sources = self._transfers(
            Instance.reader, {e: e for e in inputs.values() if e not in recorded}
        )
        self._read_outputs = self._transfers(Instance.reader, {end: end for end in outputs})
        self._initialise(feeds, {end: end for end in feeds.values() if end not in recorded})

    def _transfers(
        self, make: Callable[..., Callable[[], None]], slots_of: dict[End, End]
    ) -> list[Callable[[], None]]:
        """For each FMU, a function that moves these variables to or from the slots of their counterparts."""
        transfers = []
        for name, instance in self._instances.items():
            if ends := [end for end in slots_of if end.component == name]:
                slots = [self._slots[str(slots_of[end])] for end in ends]
                transfers.append(make(instance, [end.signal for end in ends], self._values, slots))
        return transfers

    def _initialise(self, feeds: dict[End, End], sources: dict[End, End]) -> None:
        """Pass values round until they settle, so that a car that starts rolling has its engine turning."""
        read, write = self._transfers(Instance.reader, sources), self._transfers(Instance.writer, feeds)
        for instance in self._instances.values():
            instance.enter_initialisation()
        self._sample_recordings(0.0)
        for passes in range(2 * len(self._instances) + 2):
            before = self._values.copy()
            for transfer in (*read, *write):
                transfer()
            if passes and np.array_equal(before, self._values):
                break
        self.start_values = {
            target: float(self._values[self._slots[str(source)]]) for target, source in feeds.items()
        }
        for instance in self._instances.values():
            instance.exit_initialisation()
        for transfer in self._read_sources:
            transfer()

    def _sample_recordings(self, time: float) -> None:
        for slot, series in self._recorded:
            self._values[slot] = np.interp(time, series.time, series.values)

    def advance(self, steps: int) -> None:
        values, step = self._values, self._step
        for _ in range(steps):
            time = self._steps_done * step
            self._sample_recordings(time)
            for write in self._write_inputs:
                write()
            held = values.copy() if self._meters else values
            for instance in self._instances.values():
                instance.step(time, step)
            for read in self._read_sources:
                read()
            for meter in self._meters:
                meter.add(held, values, step)
            self._steps_done += 1

    def row(self) -> NDArray[np.float64]:
        for read in self._read_outputs:
            read()
        return self._row


def start_values(system: System, flavour: Flavour) -> dict[End, float]:
    """What a master must set before it starts: the scenario's values, and those that connections bring."""
    with ExitStack() as stack:
        settled = Master(system, flavour, 0.0, stack).start_values
    given = {
        End(name, component.signals[key]): value
        for name, component in system.components.items()
        for key, value in component.values.items()
    }
    return given | settled
