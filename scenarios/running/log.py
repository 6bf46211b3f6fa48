"""What an FMU logs: the cause of its failure, and its warnings."""

import ctypes
import itertools
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from fmpy import calloc, fmi2, fmi3, free, read_model_description
from fmpy.logging import addLoggerProxy

_KEPT_ERRORS = 3
_LONGEST_MESSAGE = 1000
_MOST_KINDS = 40
_MOST_OF_A_KIND = 4
"""Warnings that differ in their numbers alone are of one kind. An FMU may give one at every step."""
_NUMBER = re.compile(r"[-+]?[\d.]*\d([eE][-+]?\d+)?")
_REFERENCE = re.compile(r"#([ribs]?\d+)?#")
"""To a variable: `#r12#` in FMI 2, and `#12#` in FMI 3. `##` is the sign itself."""

_open: dict[int, "Log"] = {}
_environments = itertools.count(1)


@cache
def _names_in(folder: Path) -> dict[str, str]:
    """Each variable's name, by its reference in a message. Of aliases, the first."""
    description = read_model_description(folder, validate=False)
    letters = {"Real": "r", "Integer": "i", "Enumeration": "i", "Boolean": "b", "String": "s"}
    is_typed = description.fmiVersion.startswith("2.")
    return {
        f"{letters[each.type] if is_typed else ''}{each.valueReference}": each.name
        for each in reversed(description.modelVariables)
        if not each.alias
    }


class Log:
    """One instance's messages. `warn` gets each new warning at once, as a crash may follow.

    `folder` holds the unpacked FMU, whose variables a message may refer to.
    """

    def __init__(self, name: str, warn: Callable[[str], None], folder: Path | None = None) -> None:
        self.name, self._folder = name, folder
        self.environment = next(_environments)
        self.begin(warn)
        _open[self.environment] = self

    def begin(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._errors: list[str] = []
        self._last_warning = ""
        self.has_error = False
        self._kinds: dict[str, list[str]] = {}
        self._left_out: dict[str, int] = {}

    def fmi2_callbacks(self) -> Any:
        callbacks = fmi2.fmi2CallbackFunctions(
            _FMI2_LOGGER, _ALLOCATE, _FREE, componentEnvironment=self.environment
        )
        addLoggerProxy(ctypes.byref(callbacks))  # which fills in a message's format
        return callbacks

    def _spelled_out(self, reference: re.Match[str]) -> str:
        if not reference[1]:
            return "#"
        return _names_in(self._folder).get(reference[1], reference[0]) if self._folder else reference[0]

    def add(self, status: int, message: bytes | None) -> None:
        text = " ".join((message or b"")[:_LONGEST_MESSAGE].decode(errors="replace").split())
        text = _REFERENCE.sub(self._spelled_out, text)
        if status > fmi2.fmi2Warning:
            self.has_error |= status > fmi2.fmi2Discard
            self._errors = [*self._errors, text][-_KEPT_ERRORS:]
        elif status == fmi2.fmi2Warning:
            self._last_warning = text
            kind = _NUMBER.sub("0", text)
            kept = (
                self._kinds.setdefault(kind, []) if len(self._kinds) < _MOST_KINDS else self._kinds.get(kind)
            )
            if kept is None or (len(kept) == _MOST_OF_A_KIND and text not in kept):
                like = kept[0] if kept else ""
                self._left_out[like] = self._left_out.get(like, 0) + 1
            elif text not in kept:
                kept.append(text)
                self._warn(f"{self.name}: {text}")

    def cause(self) -> str:
        """Of a failure. Errors that are taken here are not reported again."""
        errors, self._errors, self.has_error = self._errors, [], False
        return "; ".join(dict.fromkeys(errors)) or self._last_warning

    def close(self, returned_warning: bool = False) -> None:
        del _open[self.environment]
        self.flush(returned_warning)

    def flush(self, returned_warning: bool = False) -> None:
        for first, count in self._left_out.items():
            self._warn(f"{self.name}: {count} more warnings" + (f' like "{first}"' if first else ""))
        for error in dict.fromkeys(self._errors):
            self._warn(f"{self.name}: {error}")
        if returned_warning and not self._kinds and not self._errors:
            self._warn(f"{self.name}: a call returned a warning, and the FMU logged no cause")


def _fmi2_log(environment: int | None, name: bytes, status: int, category: bytes, message: bytes) -> None:
    # FMPy's proxy has one target a process, so this serves all. Some FMUs hand back no environment.
    log = _open.get(environment or 0) or next((o for o in _open.values() if o.name.encode() == name), None)
    if log:
        log.add(status, message)
    else:
        fmi2.printLogMessage(environment, name, status, category, message)


def _fmi3_log(environment: int | None, status: int, category: bytes, message: bytes) -> None:
    if log := _open.get(environment or 0):
        log.add(status, message)


_FMI2_LOGGER = fmi2.fmi2CallbackLoggerTYPE(_fmi2_log)
_ALLOCATE, _FREE = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc), fmi2.fmi2CallbackFreeMemoryTYPE(free)
FMI3_LOGGER = fmi3.fmi3LogMessageCallback(_fmi3_log)
