"""The methods that pythonfmu's binary calls. This module runs inside the FMU.

None of them raises: pythonfmu answers an exception with `fmi2Fatal`, from which no reset recovers. So a
fault is logged and remembered, and every step then returns False, which the host sees as `fmi2Discard`.
"""

import json
import math
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partialmethod
from typing import Any, ClassVar

from ...models.contract import AnyModel
from ..interface import Entry, interface_of
from .lifetime import protect, release_before_exit
from .simulation import Fault, Simulation

_OK, _WARNING, _ERROR = 0, 1, 3
"""Values of `fmi2Status`."""
# Each mode is named by the words that refuse a call in it.
INSTANTIATED = "before fmi2EnterInitializationMode"
INITIALISING = "in initialisation mode"
STEPPING = "after fmi2ExitInitializationMode"
TERMINATED = "after fmi2Terminate"
FAILED = "after a failure"
_NO_VALUE = {"Real": math.nan, "Integer": 0, "Boolean": False, "String": ""}


@dataclass(frozen=True)
class Message:
    """An item of pythonfmu's log queue."""

    status: int
    category: str
    msg: str


@cache
def _entries_by_type(model: AnyModel) -> dict[str, dict[int, Entry]]:
    entries = interface_of(model).entries
    return {kind: {e.reference: e for e in entries if e.variable.spec.type == kind} for kind in _NO_VALUE}


class Slave:
    """The entry script joins this to pythonfmu's `Fmi2Slave`, and names the model."""

    model: ClassVar[AnyModel]
    build_guid: ClassVar[str]

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        # pythonfmu puts the resources on the host's path for every instance, but all is imported by now.
        with suppress(ValueError):
            sys.path.remove(arguments["resources"])
        self.log_queue: list[Message] = []
        self.simulation = Simulation(self.model)
        self.entries = _entries_by_type(self.model)
        self.mode = INSTANTIATED
        self.start_is_fresh = False
        protect(self)
        release_before_exit(arguments["resources"])

    def setup_experiment(
        self, start: float, stop: float | None = None, tolerance: float | None = None
    ) -> None:
        if self._is_in("fmi2SetupExperiment", INSTANTIATED):
            self._attempt(self.simulation.set_times, start, stop)

    def enter_initialization_mode(self) -> None:
        if self._is_in("fmi2EnterInitializationMode", INSTANTIATED):
            self.mode = INITIALISING

    def exit_initialization_mode(self) -> None:
        if self._is_in("fmi2ExitInitializationMode", INITIALISING) and self._attempt(self.simulation.start):
            self.mode = STEPPING
            self._log(_OK, "logEvents", "initialised")

    def do_step(self, time: float, span: float) -> bool:
        simulation = self.simulation
        was_fresh = simulation.constants_are_fresh
        done = self._is_in("fmi2DoStep", STEPPING) and self._attempt(simulation.step, time, span)
        if done and simulation.constants_are_fresh and not was_fresh:
            self._log(_OK, "logEvents", "parameters applied")
        for message in simulation.new_warnings() if done and simulation.last_span else ():
            self._log(_WARNING, "logStatusWarning", message)
        return done

    def terminate(self) -> None:
        if self._is_in("fmi2Terminate", STEPPING):
            self.mode = TERMINATED

    def _get(self, kind: str, references: list[int]) -> list[Any]:
        entries, values = self.entries[kind], self.simulation.values
        try:
            if self.mode in (INSTANTIATED, INITIALISING):
                self._prepare_outputs([entries[reference] for reference in references])
            return [values[entries[reference].index] for reference in references]
        except KeyError as error:
            self._refuse_reference(kind, error.args[0])
        except Fault as fault:
            self._fail(str(fault))
        return [_NO_VALUE[kind]] * len(references)

    def get_real(self, references: list[int]) -> list[float]:
        return self._get("Real", references)

    def get_integer(self, references: list[int]) -> list[int]:
        return [int(value) for value in self._get("Integer", references)]

    get_boolean, get_string = partialmethod(_get, "Boolean"), partialmethod(_get, "String")

    def _set(self, kind: str, references: list[int], values: list[Any]) -> None:
        if self.mode in (TERMINATED, FAILED):
            self._is_in(f"fmi2Set{kind}")
            return
        self.start_is_fresh = False
        entries, stored = self.entries[kind], self.simulation.values
        for reference, value in zip(references, values, strict=False):
            entry = entries.get(reference)
            if entry is None:
                self._refuse_reference(kind, reference)
                return
            if entry.causality == "input" and entry.variable.spec.allows(value):
                stored[entry.index] = value
            elif not self._attempt(self._set_with_care, entry, value):
                return

    def set_real(self, references: list[int], values: list[float]) -> None:
        self._set("Real", references, values)

    set_integer, set_boolean = partialmethod(_set, "Integer"), partialmethod(_set, "Boolean")
    set_string = partialmethod(_set, "String")

    def _set_with_care(self, entry: Entry, value: float) -> None:
        variable, held = entry.variable, self.simulation.values[entry.index]
        if entry.causality == "output":
            raise Fault(f"{variable.name} is an output and cannot be set")
        if not variable.spec.allows(value):
            if value == 0 and entry.causality == "input":  # the host has left it open
                return
            lowest, highest = entry.tolerated
            if not lowest < value < highest:
                raise Fault(variable.refusal(value))
            value = float(min(max(value, variable.spec.low), variable.spec.high))
        if value == held:  # some hosts set every parameter again before every step
            return
        if variable.spec.fixed and entry.causality == "parameter" and self.mode == STEPPING:
            raise Fault(
                f"{variable.name} = {value:g} is not allowed: it is fixed at {held:g} after initialisation"
            )
        self.simulation.values[entry.index] = value
        self.simulation.constants_are_fresh &= entry.causality == "input"

    def _prepare_outputs(self, entries: list[Entry]) -> None:
        output = next((entry.variable.name for entry in entries if entry.causality == "output"), None)
        if output and self.mode == INSTANTIATED:
            raise Fault(f"{output} is an output and has no value {INSTANTIATED}")
        if output and not self.start_is_fresh:
            # The host may be half-way through its parameters, so a fault counts only at the end.
            with suppress(Exception):
                self.simulation.start()
                self.start_is_fresh = True

    def _get_fmu_state(self) -> list[Any]:
        return [self.build_guid, self.mode, self.simulation.save()]

    def _set_fmu_state(self, state: list[Any]) -> None:
        if state[:1] != [self.build_guid]:
            self._fail(
                f"the serialised state is damaged, or was not saved by this build of {self.model.name}"
            )
        elif self._attempt(self.simulation.restore, state[-1]):
            self.mode, self.start_is_fresh = state[1], False

    @staticmethod
    def _fmu_state_to_bytes(state: list[Any]) -> bytes:
        text = json.dumps(state).encode()
        return b"%08x%s" % (zlib.crc32(text), text)

    @staticmethod
    def _fmu_state_from_bytes(serialised: bytes) -> list[Any]:
        """Damaged bytes give an empty state, which is refused when it is set: there is no log here."""
        checksum, text = serialised[:8], serialised[8:]
        with suppress(ValueError, RecursionError):
            if checksum == b"%08x" % zlib.crc32(text) and isinstance(state := json.loads(text), list):
                return state
        return []

    def _is_in(self, function: str, mode: str | None = None) -> bool:
        if self.mode == mode:
            return True
        if self.mode != FAILED:  # the first fault has been logged, and more lines would only bury it
            self._fail(f"{function} is not allowed {self.mode}")
        return False

    def _attempt(self, action: Callable[..., None], *arguments: Any) -> bool:
        try:
            action(*arguments)
        except Fault as fault:
            self._fail(str(fault))
        except BaseException as error:  # a bug in the model, or Ctrl-C
            self._fail(f"{self.model.name} was stopped by {error!r}")
        else:
            return True
        return False

    def _refuse_reference(self, kind: str, reference: int) -> None:
        self._fail(f"no {kind} variable has the value reference {reference % 2**32}")

    def _fail(self, message: str) -> None:
        self.mode = FAILED
        self._log(_ERROR, "logStatusError", message)

    def _log(self, status: int, category: str, message: str) -> None:
        # The logger takes % as a format and # as a reference, unless they are doubled.
        self.log_queue.append(Message(status, category, message.replace("%", "%%").replace("#", "##")))
