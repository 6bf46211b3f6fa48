"""Keeps pythonfmu from crashing the host. This module runs inside the FMU.

On an exception pythonfmu 0.7 releases the slave, its class and its log queue, and it releases them again when
the instance is freed. No `try` can keep every exception in, since Ctrl-C may strike before it. So those
objects get spare references and never die, and a slave that pythonfmu has let go is emptied instead.

If its Linux library is still loaded when the process ends, it frees its state twice. So that goes earlier.
"""

import atexit
import ctypes
import os
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_SPARE_REFERENCES = 16
"""Each exception uses one up, and FMI allows no call after the first."""


def _pinned(thing: Any) -> Any:
    for _ in range(_SPARE_REFERENCES):
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(thing))
    return thing


_slaves = [_pinned(object())]
"""The first is a yardstick: it has as many references as a slave that nothing else holds."""
_lock = threading.Lock()


def protect(slave: Any) -> None:
    with _lock:
        counts = list(map(sys.getrefcount, _slaves))
        for i in reversed(range(1, len(_slaves))):
            if counts[i] <= counts[0]:
                vars(_slaves.pop(i)).clear()
        _pinned(type(slave))
        _pinned(slave.log_queue)
        _slaves.append(_pinned(slave))


@cache
def release_before_exit(resources: str) -> None:
    for library in Path(resources).parent.glob("binaries/linux64/*.so") if sys.platform == "linux" else ():
        atexit.register(_release, str(library))


def _release(library: str) -> None:
    with suppress(OSError, AttributeError):  # the host has unloaded it
        ctypes.CDLL(library, os.RTLD_NOLOAD | os.RTLD_LAZY).finalizePythonInterpreter()
