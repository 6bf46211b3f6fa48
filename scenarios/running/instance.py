"""One running FMU, through FMPy."""

import ctypes
import itertools
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from fmpy import calloc, fmi2, free
from fmpy.fmi1 import printLogMessage
from fmpy.logging import addLoggerProxy
from numpy.typing import NDArray

from ...files.errors import InputError
from ..loading.system import Signal
from .unpacking import pythonfmu_script

_C_TYPES: dict[str, Any] = {"Real": ctypes.c_double, "Integer": ctypes.c_int, "Boolean": ctypes.c_int}
_KEPT_MESSAGES = 3
_complaints: dict[int, list[str]] = {}
_environments = itertools.count(1)


class FmuError(Exception):
    """An FMU refused a call. The message is what it logged."""


def _log(environment: int | None, name: bytes, status: int, category: bytes, message: bytes) -> None:
    # FMPy's proxy, which fills in a message's format, has one target a process, so this serves all.
    if environment not in _complaints:
        printLogMessage(environment, name, status, category, message)
    elif status > fmi2.fmi2OK:
        _complaints[environment].append((message or b"").decode(errors="replace"))
        del _complaints[environment][:-_KEPT_MESSAGES]


_LOGGER = fmi2.fmi2CallbackLoggerTYPE(_log)
_ALLOCATE, _FREE = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc), fmi2.fmi2CallbackFreeMemoryTYPE(free)


class Instance:
    def __init__(
        self, name: str, folder: Path, guid: str, model_identifier: str, library: Path | None = None
    ) -> None:
        self.name = name
        self._environment = next(_environments)
        self._running = False
        callbacks = fmi2.fmi2CallbackFunctions(
            _LOGGER, _ALLOCATE, _FREE, componentEnvironment=self._environment
        )
        addLoggerProxy(ctypes.byref(callbacks))
        messages = _complaints[self._environment] = []
        working_folder = Path.cwd()
        try:
            self._fmu = fmi2.FMU2Slave(
                guid=guid,
                unzipDirectory=str(folder),
                modelIdentifier=model_identifier,
                instanceName=name,
                libraryPath=library and str(library),
            )
            # pythonfmu keeps even errors to itself unless logging is on. Others would slow down with it.
            self._fmu.instantiate(callbacks=callbacks, loggingOn=pythonfmu_script(folder) is not None)
        except Exception as error:  # FMPy raises the base class
            del _complaints[self._environment]
            os.chdir(working_folder)  # FMPy leaves it in the FMU when the library fails to load
            raise InputError(" ".join([f"{name} cannot be loaded: {error}", *messages])) from None
        self._component = self._fmu.component
        self._do_step = self._fmu.dll.fmi2DoStep

    def _check(self, status: int) -> None:
        if status > fmi2.fmi2Warning:
            self._running = False
            logged = "; ".join(dict.fromkeys(_complaints[self._environment]))
            raise FmuError(f"{self.name}: {logged or f'it returned the status {status}, and logged nothing'}")

    def _call(self, function: str, *arguments: object) -> None:
        self._check(getattr(self._fmu.dll, function)(self._component, *arguments))

    def enter_initialisation(self) -> None:
        self._call("fmi2SetupExperiment", False, 0.0, 0.0, False, 0.0)
        self._call("fmi2EnterInitializationMode")

    def exit_initialisation(self) -> None:
        self._call("fmi2ExitInitializationMode")
        self._running = True

    def step(self, time: float, size: float) -> None:
        if status := self._do_step(self._component, time, size, True):
            self._check(status)

    def _batches(
        self, verb: str, signals: Sequence[Signal], slots: Sequence[int]
    ) -> Iterable[tuple[Any, Any, Any, Any]]:
        """For each type: the bound call, its buffer, its signals' slots, and their conversion if any."""
        for type_name, c_type in _C_TYPES.items():
            if places := [i for i, signal in enumerate(signals) if signal.type == type_name]:
                references = (ctypes.c_uint * len(places))(*(signals[i].reference for i in places))
                buffer = (c_type * len(places))()
                function = getattr(self._fmu.dll, f"fmi2{verb}{type_name}")
                scale = np.array([(signals[i].factor, signals[i].offset) for i in places]).T
                converts = bool((scale[0] != 1.0).any() or scale[1].any())
                call = partial(function, self._component, references, len(places), buffer)
                yield (
                    call,
                    np.ctypeslib.as_array(buffer),
                    np.array(slots)[places],
                    scale if converts else None,
                )

    def reader(
        self, signals: Sequence[Signal], into: NDArray[np.float64], slots: Sequence[int]
    ) -> Callable[[], None]:
        """A quick function that gets these signals into these slots of an array."""
        batches = list(self._batches("Get", signals, slots))

        def read() -> None:
            for call, buffer, where, scale in batches:
                if status := call():
                    self._check(status)
                into[where] = buffer if scale is None else buffer * scale[0] + scale[1]

        return read

    def writer(
        self, signals: Sequence[Signal], source: NDArray[np.float64], slots: Sequence[int]
    ) -> Callable[[], None]:
        """A quick function that sets these signals from these slots of an array."""
        batches = list(self._batches("Set", signals, slots))

        def write() -> None:
            for call, buffer, where, scale in batches:
                buffer[:] = source[where] if scale is None else (source[where] - scale[1]) / scale[0]
                if status := call():
                    self._check(status)

        return write

    def set(self, signals: Sequence[Signal], values: Sequence[float]) -> None:
        self.writer(signals, np.array(values, dtype=float), range(len(signals)))()

    def close(self) -> None:
        if self._running:
            self._fmu.dll.fmi2Terminate(self._component)
        # The library stays loaded: the next run wants it again, and not every one survives being unloaded.
        self._fmu.dll.fmi2FreeInstance(self._component)
        del _complaints[self._environment]
