"""The master: it exchanges all values, then steps all FMUs, as most hosts do."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...fmu.build import model_named
from ...fmu.cache import cached
from ...fmu.flavours import Flavour
from ...models.contract import AnyModel
from ..loading.controller import PythonController
from ..loading.system import Component, End, System
from .board import ACTIVE, STEPS_DONE, Board
from .controller import RunningController
from .instance import Fmi3Instance, Instance, load_library
from .loop import Loop, NativeLoop
from .operations import AddWork, FmuError, Hold, Operation, Play, Step, Transfer, batches_of
from .pacing import pace_of
from .plan import ZERO, Batches, Plan, plan_of
from .process import LEAST_TIME_LIMIT, in_fresh_process
from .unpacking import pythonfmu_precautions, unpacked

_ROOM_FOR_ROUNDING = 1e-9
"""An FMU that adds up its steps must not find the last one past the stop time that it was told."""
_NO_BOARD = Board()


@dataclass(frozen=True)
class Home:
    """Where an FMU lies unpacked."""

    folder: Path
    guid: str
    model_identifier: str


@cache
def _loaded(model: AnyModel) -> Home:
    """One of our native FMUs. Once loaded it needs nothing more of the cache, and a fork has it too."""
    built = cached(model, Flavour.native)
    load_library(built.folder, model.name, 2, None)
    return Home(built.folder, built.guid, model.name)


def own_home(model: AnyModel | str, flavour: Flavour) -> Home:
    model = model_named(model) if isinstance(model, str) else model
    if flavour == Flavour.native:
        return _loaded(model)
    built = cached(model, flavour)
    return Home(built.folder, built.guid, model.name)


def homes_of(system: System, flavour: Flavour) -> dict[str, Home]:
    """Builds and unpacks what is missing, and runs nothing of a user's."""
    homes: dict[str, Home] = {}
    for name, component in system.components.items():
        if not (fmu := component.foreign):
            homes[name] = own_home(component.definition, flavour)
        elif not isinstance(fmu, PythonController):
            # Many FMUs keep their values in globals, and not all of them say so.
            copy = sum(home.model_identifier == fmu.model_identifier for home in homes.values())
            homes[name] = Home(unpacked(fmu, copy), fmu.guid, fmu.model_identifier)
    return homes


def has_users_fmu(system: System) -> bool:
    return any(c.foreign and not isinstance(c.foreign, PythonController) for c in system.components.values())


class Master:
    """Runs any system. `stack` frees its FMUs, and `board` gets its rows and warnings.

    `usual_step` is the scenario's own, if this run repeats it at another.
    """

    def __init__(
        self,
        system: System,
        flavour: Flavour,
        step: float,
        stack: ExitStack,
        *,
        native_loop: bool = False,
        board: Board | None = None,
        homes: Mapping[str, Home] | None = None,
        plan: Plan | None = None,
        usual_step: float | None = None,
    ) -> None:
        self._system, self._step, self._board = system, step, board or Board()
        self._numbers = {name: number for number, name in enumerate(system.components)}
        self._instances: dict[str, Instance] = {}
        self._setters: dict[str, tuple[tuple[str, ...], NDArray[np.float64], list[Transfer]]] = {}
        """For each FMU: the names of the values that it was last given, their array, and what sets them."""
        for name, home in (homes or homes_of(system, flavour)).items():
            self._start(system.components[name], home, stack)

        self._plan = plan or plan_of(system)
        self._values = np.zeros(len(self._plan.slots))
        plays = [self._play(end) for end in self._plan.played]
        self._read = self._transfers(False, self._plan.first_gets, checked=False)
        self._write = self._transfers(True, self._plan.first_sets)
        self._initialise(plays)
        if step:
            self._prepare_loop(plays, usual_step or step, NativeLoop if native_loop else Loop)
            stack.callback(self._loop.close)

    def rest(self) -> None:
        """Ends the run, and keeps the FMUs but not the rows."""
        for instance in self._instances.values():
            instance.rest()
        self._board = _NO_BOARD
        self._loop.rest()

    def restart(self, system: System, board: Board) -> None:
        """After `rest`, with other values. Only for our own FMUs, with no played input."""
        self._system, self._board = system, board
        self._loop.write_on(board)
        for name, instance in self._instances.items():
            instance.reset(board.warn)
            self._set_values(system.components[name])
        self._values.fill(0.0)
        self._initialise([])
        self._do(self._gets)

    def _at(self, name: str) -> Instance:
        """An instance that is about to be called, and so is to blame if the process then ends."""
        self._board.progress[ACTIVE] = self._numbers[name]
        return self._instances[name]

    def _start(self, component: Component, home: Home, stack: ExitStack) -> None:
        name, fmu = component.name, component.foreign
        self._board.progress[ACTIVE] = self._numbers[name]
        kind = Fmi3Instance if fmu and fmu.fmi_version == 3 else Instance
        with pythonfmu_precautions(home.folder) if fmu else ExitStack():
            instance = kind(name, home.folder, home.guid, home.model_identifier, warn=self._board.warn)
        self._instances[name] = instance
        stack.callback(lambda: self._close(name))
        if fmu and fmu.log_categories:
            instance.listen_to(fmu.log_categories)
        if fmu and component.texts:
            instance.set_texts({fmu.strings[key]: text for key, text in component.texts.items()})
        self._set_values(component)

    def _set_values(self, component: Component) -> None:
        name, names = component.name, tuple(component.values)
        if name not in self._setters or self._setters[name][0] != names:
            instance, signals, array = self._instances[name], component.signals, np.zeros(len(names))
            batches = batches_of([signals[each] for each in names], range(len(names)), instance.fmi_version)
            self._setters[name] = names, array, [Transfer(instance, True, each, array) for each in batches]
        _, array, transfers = self._setters[name]
        array[:] = list(component.values.values())
        self._do(transfers)

    def _close(self, name: str) -> None:
        self._at(name).close()

    def _play(self, end: End) -> Play:
        series = self._system.components[end.component].recorded[end.signal.name]
        return Play(series, end.signal.type != "Real", self._plan.slots[str(end)], self._values, self._step)

    def _transfers(self, sets: bool, batches: Batches, checked: bool = True) -> list[Transfer]:
        components = self._system.components
        return [
            Transfer(self._at(name), sets, batch, self._values, checked and bool(components[name].foreign))
            for name, batch in batches
        ]

    def _do(self, transfers: Iterable[Transfer]) -> None:
        for transfer in transfers:
            self._at(transfer.instance.name)
            transfer.run()

    def _initialise(self, plays: list[Play]) -> None:
        """Pass values round until they settle, so that a car that starts rolling has its engine turning."""
        steps = int(self._board.marks[-1]) if len(self._board.marks) else 0
        stop_time = steps * self._step * (1 + _ROOM_FOR_ROUNDING) or None
        for name in self._instances:
            fmu = self._system.components[name].foreign
            self._at(name).enter_initialisation(fmu.tolerance if fmu else None, stop_time)
        for play in plays:
            play.run()
        for passes in range(2 * len(self._instances) + 2):
            before = self._values.copy()
            self._do(self._read)
            # An output may divide by an input that has not arrived yet.
            undefined = ~np.isfinite(self._values)
            np.copyto(self._values, before, where=undefined)
            self._do(self._write)
            if passes and (before == self._values).all():
                break
        if undefined.any():
            self._do(self._transfers(False, self._plan.first_gets))
        self._settled = self._values.copy()
        for name in self._instances:
            self._at(name).exit_initialisation()

    @property
    def start_values(self) -> dict[End, float]:
        """What the connections brought."""
        return {end: float(self._settled[self._plan.slots[source]]) for end, source in self._plan.first_feeds}

    def _prepare_loop(self, plays: list[Play], usual_step: float, loop: type[Loop]) -> None:
        plan, components = self._plan, self._system.components
        paces = {name: pace_of(part, self._step, usual_step) for name, part in components.items()}
        sets, gets = self._transfers(True, plan.sets), self._transfers(False, plan.gets)
        steps = [Step(each, paces[name].size, paces[name].parts) for name, each in self._instances.items()]
        # An FMU with a longer step takes it at its end, with the inputs of its beginning. They are set only
        # then, as rows are read meanwhile, and FMI allows no Get between a Set and its step.
        latches = [each.latch(every) for each in sets if (every := paces[each.instance.name].every) > 1]
        for late in [*sets, *steps, *gets]:
            assert late.instance
            late.every = paces[late.instance.name].every
            late.phase = late.every - 1
        holds, works = self._meters()
        of_step: list[Operation] = [*plays, *latches, *sets, *holds, *steps, *gets, *works]
        self._loop = loop(of_step, self._transfers(False, plan.row), self._values, self._board, self._numbers)
        self._gets = gets
        self._do(gets)

        self._controllers: list[RunningController] = []
        for name, component in components.items():
            if isinstance(code := component.foreign, PythonController):
                self._board.progress[ACTIVE] = self._numbers[name]
                reads = [plan.sources.get(f"{name}.{signal}") for signal in code.reads]
                writes = [plan.slots[f"{name}.{signal}"] for signal in code.writes]
                wiring = (self._values, reads, writes, self._step, paces[name].every)
                self._controllers.append(RunningController(name, code, *wiring, self._board.warn))
        self._next_sample = self._sample_controllers(0)

    def _meters(self) -> tuple[list[Hold], list[AddWork]]:
        holds, works = [], []
        for meter in self._system.meters:
            ends = (meter.torque, meter.speed, meter.inertia or ZERO)
            holds.append(Hold([self._plan.slots[str(end)] for end in ends], self._values))
            works.append(AddWork(holds[-1], self._plan.slots[meter.column], meter.sends_speed, self._step))
        return holds, works

    def _sample_controllers(self, done: int) -> float:
        """Calls those that are due. Gives the step at which the next one is."""
        soonest = np.inf
        for controller in self._controllers:
            if controller.due == done:
                self._board.progress[ACTIVE] = self._numbers[controller.name]
                controller.sample()
            if controller.due < soonest:
                soonest = controller.due
        return soonest

    def advance(self, steps: int) -> None:
        """It stops early if an FMU asks for the run to end."""
        loop, done = self._loop, self._board.progress[STEPS_DONE]
        end = done + steps
        while done < end and not loop.ended:
            if done == self._next_sample:
                self._next_sample = self._sample_controllers(done)
            done = end if end < self._next_sample else int(self._next_sample)
            loop.advance(done)

    def row(self) -> NDArray[np.float64]:
        self._loop.read_outputs()
        return self._values[: len(self._plan.units) - 1]

    def saved_states(self) -> dict[str, bytes]:
        """Those of our own FMUs, serialised."""
        ours = (name for name, component in self._system.components.items() if not component.foreign)
        return {name: self._at(name).saved_state() for name in ours}

    def endings(self) -> dict[str, float]:
        """The FMUs that have asked for the run to end, each with its time."""
        return {name: each.ended_at for name, each in self._instances.items() if each.ended_at is not None}


def _settled(board: Board, system: System, flavour: Flavour, homes: Mapping[str, Home]) -> dict[End, float]:
    with ExitStack() as stack:
        return Master(system, flavour, 0.0, stack, board=board, homes=homes).start_values


def start_values(system: System, flavour: Flavour) -> dict[End, float]:
    """What a master must set before it starts: the scenario's values, and those that connections bring."""
    arguments = (system, flavour, homes_of(system, flavour))
    if has_users_fmu(system):
        ending = in_fresh_process(_settled, arguments, [], 1, LEAST_TIME_LIMIT)
        if ending.fault:
            raise FmuError(ending.blame(list(system.components)))
        settled: dict[End, float] = ending.answer
    else:
        settled = _settled(Board(), *arguments)
    given = {
        End(name, component.signals[key]): value
        for name, component in system.components.items()
        for key, value in component.values.items()
    }
    return given | settled
