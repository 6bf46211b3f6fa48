"""Exported FMUs, driven through FMPy, for the tests of every package."""

import os
from pathlib import Path

import pytest
from fmpy import calloc, fmi2, free
from fmpy.fmi1 import FMICallException

from axlefmu.fmu.cache import cached
from axlefmu.fmu.interface import interface_of
from axlefmu.models.catalogue import MODELS


class FmuError(Exception):
    """The FMU failed. The text is what it logged."""


class Fmu:
    """An instance of an exported FMU, initialised with the given parameters and inputs.

    with Fmu("Torsen", {"drive_torque": 100}) as fmu:
        fmu.step(1e-3)
        fmu["left_speed"]

    `log` holds its errors, beside `warnings` and `events`. `slave` is FMPy's object, for any other call.
    """

    def __init__(self, model_name, values=None, flavour="native", *, start_time=0.0, initialise=True):
        model, built = self.find(model_name, flavour)
        self.entries = {entry.variable.name: entry for entry in interface_of(model).entries}
        self.time, self.log, self.warnings, self.events = start_time, [], [], []
        self.slave = fmi2.FMU2Slave(
            guid=built.guid, modelIdentifier=model_name, unzipDirectory=str(built.folder), instanceName="test"
        )
        self._callbacks = fmi2.fmi2CallbackFunctions()
        self._callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(self._record)
        self._callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        self._callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        self.slave.instantiate(callbacks=self._callbacks, loggingOn=True)
        try:
            if initialise:
                self.initialise(values, start_time)
        except BaseException:
            self.close()
            raise

    @staticmethod
    def find(model_name, flavour):
        return MODELS[model_name], cached(model_name, flavour)

    def _record(self, environment, instance, status, category, message):
        text = message.decode().replace("%%", "%").replace("##", "#")
        {0: self.events, 1: self.warnings}.get(status, self.log).append(text)

    def call(self, function, *arguments, **keywords):
        """Call a method of `slave`. The Python flavour can report most faults only in its log."""
        logged = len(self.log)
        try:
            result = getattr(self.slave, function)(*arguments, **keywords)
        except FMICallException as error:
            raise FmuError(self.log[-1] if self.log else str(error)) from error
        if len(self.log) > logged:
            raise FmuError(self.log[-1])
        return result

    def initialise(self, values=None, start_time=0.0):
        self.time = start_time
        self.call("setupExperiment", startTime=start_time)
        self.set(values or {})
        self.call("enterInitializationMode")
        self.call("exitInitializationMode")

    def set(self, values):
        for name, value in values.items():
            entry = self.entries[name]
            kind = entry.variable.spec.type
            self.call(f"set{kind}", [entry.reference], [float(value) if kind == "Real" else int(value)])

    def step(self, h):
        self.call("doStep", self.time, h)
        self.time += h

    def __getitem__(self, name):
        entry = self.entries[name]
        kind = entry.variable.spec.type
        (value,) = self.call(f"get{kind}", [entry.reference])
        return bool(value) if kind == "Boolean" else value

    def outputs(self):
        return {name: self[name] for name, entry in self.entries.items() if entry.causality == "output"}

    def close(self):
        if self.slave:
            self.slave.freeInstance()
            self.slave = None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


def require_host(found, reason):
    """Skip a test whose host is missing, or fail it where AXLEFMU_REQUIRE_HOSTS=1 says that all are there."""
    if not found:
        (pytest.fail if os.environ.get("AXLEFMU_REQUIRE_HOSTS") == "1" else pytest.skip)(reason)
    return found


def shared(name):
    """A file outside the repository, in the folder that AXLEFMU_SHARED names. Skips if that is not set."""
    if not (folder := os.environ.get("AXLEFMU_SHARED")):
        pytest.skip(f"{name} is not part of the repository: set AXLEFMU_SHARED to the folder that has it")
    return Path(folder) / name
