"""One running FMU. FMPy loads its library, and declares its functions."""

import ctypes
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np
from fmpy import fmi2, fmi3
from numpy.typing import NDArray

from ...files.errors import InputError
from ...fmu.store import cache_folder
from ..loading.system import Signal
from .log import FMI3_LOGGER, Log
from .operations import Ended, FmuError, Transfer, batches_of
from .unpacking import pythonfmu_script


@cache
def load_library(folder: Path, model_identifier: str, fmi_version: int = 2, path: Path | None = None) -> Any:
    """It stays loaded: the next run wants it again, and not every one survives being unloaded."""
    working_folder = Path.cwd()
    loader = fmi2.FMU2Slave if fmi_version == 2 else fmi3.FMU3Slave
    try:
        return loader(
            guid="",
            unzipDirectory=str(folder),
            modelIdentifier=model_identifier,
            libraryPath=path and str(path),
        ).dll
    finally:
        os.chdir(working_folder)  # FMPy leaves it in the FMU when the library fails to load


@cache
def _resources_of(folder: Path) -> tuple[bytes, bool]:
    """Their URI, and whether pythonfmu made them."""
    resources = folder.absolute() / "resources"
    if pythonfmu_script(folder) is None:
        return resources.as_uri().encode(), False
    # Its binary decodes %20 alone, wants UTF-8, and crashes if it then finds no folder.
    uri = unquote_to_bytes(resources.as_uri())
    is_legible = uri.isascii() or (sys.platform != "win32" and str(resources) in uri.decode(errors="ignore"))
    if b"%20" in uri or not is_legible:
        variable = "AXLEFMU_CACHE" if cache_folder() in folder.parents else "TMPDIR"
        raise FmuError(f"pythonfmu cannot read the path {folder}; {variable} can name another folder.")
    return uri, True


def _experiment(tolerance: float | None, stop_time: float | None) -> tuple[bool, float, float, bool, float]:
    return tolerance is not None, tolerance or 0.0, 0.0, stop_time is not None, stop_time or 0.0


class Instance:
    """Of an FMI 2.0 FMU. `warn` is told of each warning that it logs."""

    fmi_version = 2
    _logs_all = False

    def __init__(
        self,
        name: str,
        folder: Path,
        guid: str,
        model_identifier: str,
        library: Path | None = None,
        warn: Callable[[str], None] = lambda warning: None,
    ) -> None:
        self.name, self._log = name, Log(name, warn, folder)
        self._running = self._fatal = self.returned_warning = False
        self.ended_at: float | None = None
        """The time at which it asked for the run to end."""
        try:
            self._dll = load_library(folder, model_identifier, self.fmi_version, library)
            if not (handle := self._instantiate(folder, guid)):
                raise FmuError("it gave no instance.")
        except Exception as error:  # FMPy raises the base class
            cause = self._log.cause()
            self._log.close()
            raise InputError(f"{name} cannot be loaded: {error} {cause}".rstrip()) from None
        self.handle: int = handle
        self._do_step = self.function("DoStep")

    def _instantiate(self, folder: Path, guid: str) -> Any:
        self._callbacks = self._log.fmi2_callbacks()
        resources, self._logs_all = _resources_of(folder)
        return self.function("Instantiate")(
            self.name.encode(),
            fmi2.fmi2CoSimulation,
            guid.encode(),
            resources,
            ctypes.byref(self._callbacks),
            False,
            # pythonfmu keeps even errors to itself unless logging is on. Others would slow down with it.
            self._logs_all,
        )

    def function(self, name: str) -> Any:
        return getattr(self._dll, f"fmi{self.fmi_version}{name}")

    def check(self, status: int) -> None:
        if status == fmi2.fmi2Warning:
            self.returned_warning = True
        elif status:
            self._running, self._fatal = False, status == fmi2.fmi2Fatal
            silent = f"it returned the status {status}, and logged nothing"
            raise FmuError(f"{self.name}: {self._log.cause() or silent}")

    def _call(self, function: str, *arguments: object) -> None:
        self.check(self.function(function)(self.handle, *arguments))

    def listen_to(self, categories: Sequence[str]) -> None:
        """Some FMUs log a warning only when its category is on. One that refuses this still runs."""
        if self._logs_all:  # pythonfmu would drop its exceptions, which have no category
            return
        names = (ctypes.c_char_p * len(categories))(*(category.encode() for category in categories))
        if self.function("SetDebugLogging")(self.handle, True, len(names), names):
            self._log.cause()

    def enter_initialisation(self, tolerance: float | None = None, stop_time: float | None = None) -> None:
        self._call("SetupExperiment", *_experiment(tolerance, stop_time))
        self._call("EnterInitializationMode")

    def exit_initialisation(self) -> None:
        self._call("ExitInitializationMode")
        self._running = True

    def step(self, time: float, size: float) -> None:
        if status := self._do_step(self.handle, time, size, True):
            self.check_step(status, time + size)

    def check_step(self, status: int, end: float) -> None:
        """Raises `Ended` if the FMU has asked for the run to end (FMI 2.0, 4.2.3)."""
        if status == fmi2.fmi2Discard:
            asks, reached = ctypes.c_int(), ctypes.c_double(end)
            answered = self.function("GetBooleanStatus")(self.handle, fmi2.fmi2Terminated, ctypes.byref(asks))
            if answered <= fmi2.fmi2Warning and asks.value:
                self.function("GetRealStatus")(
                    self.handle, fmi2.fmi2LastSuccessfulTime, ctypes.byref(reached)
                )
                self.end(reached.value)
        self.check(status)

    def end(self, time: float) -> None:
        """An FMU that logs an error and then ends the run has failed: pythonfmu has no other way to."""
        if self._log.has_error:
            self.check(fmi2.fmi2Error)
        self.ended_at = time
        raise Ended

    def _transfer(
        self, sets: bool, signals: Sequence[Signal], values: NDArray[np.float64], slots: Sequence[int]
    ) -> Callable[[], None]:
        transfers = [
            Transfer(self, sets, each, values) for each in batches_of(signals, slots, self.fmi_version)
        ]

        def run() -> None:
            for transfer in transfers:
                transfer.run()

        return run

    def reader(
        self, signals: Sequence[Signal], into: NDArray[np.float64], slots: Sequence[int]
    ) -> Callable[[], None]:
        """A quick function that gets these signals into these slots of an array."""
        return self._transfer(False, signals, into, slots)

    def writer(
        self, signals: Sequence[Signal], source: NDArray[np.float64], slots: Sequence[int]
    ) -> Callable[[], None]:
        """A quick function that sets these signals from these slots of an array."""
        return self._transfer(True, signals, source, slots)

    def set(self, signals: Sequence[Signal], values: Sequence[float]) -> None:
        self.writer(signals, np.array(values, dtype=float), range(len(signals)))()

    def set_texts(self, texts: Mapping[int, str]) -> None:
        """By value reference."""
        references = (ctypes.c_uint * len(texts))(*texts)
        # Kept, since some FMUs hold the pointer and make no copy.
        self._texts = (ctypes.c_char_p * len(texts))(*(text.encode() for text in texts.values()))
        self._call("SetString", references, len(texts), self._texts, *[len(texts)] * (self.fmi_version == 3))

    def saved_state(self) -> bytes:
        """Of an FMI 2.0 FMU that can serialise its state."""
        state, size = fmi2.fmi2FMUstate(), ctypes.c_size_t()
        self._call("GetFMUstate", ctypes.byref(state))
        self._call("SerializedFMUstateSize", state, ctypes.byref(size))
        self._call("SerializeFMUstate", state, content := ctypes.create_string_buffer(size.value), size)
        self._call("FreeFMUstate", ctypes.byref(state))
        return content.raw

    def rest(self) -> None:
        """Ends the run, and keeps the instance for `reset`."""
        self._log.flush(self.returned_warning)
        self._log.begin(lambda warning: None)
        self._running = self.returned_warning = False

    def reset(self, warn: Callable[[str], None]) -> None:
        self._log.begin(warn)
        self._call("Reset")

    def close(self) -> None:
        if self._running:
            self.function("Terminate")(self.handle)
        if not self._fatal:  # after which no call is allowed
            self.function("FreeInstance")(self.handle)
        self._log.close(self.returned_warning)


class Fmi3Instance(Instance):
    """Of an FMI 3.0 FMU, which handles its events itself and always completes its step."""

    fmi_version = 3

    def _instantiate(self, folder: Path, guid: str) -> Any:
        resources = f"{folder.absolute() / 'resources'}{os.sep}"
        visible = logging = event_mode = early_return = False
        return self.function("InstantiateCoSimulation")(
            *(text.encode() for text in (self.name, guid, resources)),
            *(visible, logging, event_mode, early_return, None, 0),
            *(self._log.environment, FMI3_LOGGER, fmi3.fmi3IntermediateUpdateCallback()),
        )

    def enter_initialisation(self, tolerance: float | None = None, stop_time: float | None = None) -> None:
        self._call("EnterInitializationMode", *_experiment(tolerance, stop_time))

    def step(self, time: float, size: float) -> None:
        event, ends, early = ctypes.c_bool(), ctypes.c_bool(), ctypes.c_bool()
        reached = ctypes.c_double(time + size)
        status = self._do_step(self.handle, time, size, True, event, ends, early, reached)
        if ends.value and status <= fmi3.fmi3Discard:
            self.end(reached.value)
        self.check(status)

    def check_step(self, status: int, end: float) -> None:
        self.check(status)
