"""A trace whose rows lie in a file, so that a run's memory does not grow with its variants."""

import tempfile
import threading
import weakref
from contextlib import suppress
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fmu.store import cache_folder
from .trace import Trace

_COLUMNS_AT_ONCE = 16


class _Columns:
    """A file with no name, which goes with this object or its process."""

    def __init__(self, rows: NDArray[np.float64], folder: str | None) -> None:
        self._file, self._lock = tempfile.TemporaryFile(dir=folder), threading.Lock()  # noqa: SIM115
        weakref.finalize(self, self._close, self._file)
        self._length = len(rows)
        for first in range(0, rows.shape[1], _COLUMNS_AT_ONCE):
            self._file.write(np.ascontiguousarray(rows[:, first : first + _COLUMNS_AT_ONCE].T).data)
        self._file.flush()

    @staticmethod
    def _close(file: Any) -> None:
        with suppress(OSError):  # the disk is full
            file.close()

    def read(self, first: int, count: int) -> NDArray[np.float64]:
        """Not mapped: what is mapped counts against a limit on memory, as a cluster sets it."""
        columns = np.empty((count, self._length))
        with self._lock:
            self._file.seek(first * columns[0].nbytes)
            self._file.readinto(columns.data)
        return columns


class _StoredTrace(Trace):
    """Each column, and `rows`, is read when it is asked for."""

    _columns: _Columns

    @property
    def rows(self) -> NDArray[np.float64]:
        return self._columns.read(0, len(self.units)).T

    @rows.setter
    def rows(self, rows: NDArray[np.float64]) -> None:
        """For `__init__`. The cache comes first, as the folder for temporary files is often memory itself."""
        try:
            vars(self)["_columns"] = _Columns(rows, str(cache_folder()))
        except OSError:
            vars(self)["_columns"] = _Columns(rows, None)

    def _column(self, number: int) -> NDArray[np.float64]:
        return self._columns.read(number, 1).ravel()

    def __reduce__(self) -> tuple[Any, ...]:
        return Trace, _fields_of(self)


def _fields_of(trace: Trace) -> tuple[Any, ...]:
    return tuple(getattr(trace, field.name) for field in fields(Trace))


def stored(trace: Trace) -> Trace:
    """The same trace on disk. With no room there, it stays in memory."""
    try:
        return _StoredTrace(*_fields_of(trace))
    except OSError:
        return trace
