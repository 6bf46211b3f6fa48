"""A run's rows, progress and notes. In shared memory, they outlive the process that runs."""

import copy
import mmap
import pickle
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

STEPS_DONE, ROWS_DONE, ACTIVE, _NOTES_END, _STAGE = range(5)
"""The places in `progress`. ACTIVE is the number of the component that was called last."""
NOBODY = -1
_PROGRESS_BYTES = 64
_NOTES_BYTES = 1 << 21
_ROOM_FOR_THE_LAST_NOTE = 1 << 19

Marks = Sequence[int] | NDArray[np.int64]


class _Stage(IntEnum):
    """Of a job that another process does."""

    RUNNING = 0
    ANSWERED = 1
    ORDERED = 2


class Board:
    """A row of `width` cells, time first, is taken after each step in `marks`."""

    def __init__(self, marks: Marks = (), width: int = 1) -> None:
        self.marks = np.array(marks, dtype=np.int64)
        self.progress = memoryview(bytearray(_PROGRESS_BYTES)).cast("q")
        self.rows = np.empty((len(marks), width))
        self._warnings: list[str] = []

    def add_row(self, values: NDArray[np.float64]) -> None:
        self.rows[self.progress[ROWS_DONE], 1:] = values[: self.rows.shape[1] - 1]
        self.progress[ROWS_DONE] += 1

    def taken_rows(self) -> NDArray[np.float64]:
        return self.rows[: self.progress[ROWS_DONE]]

    def warn(self, warning: str) -> None:
        self._warnings.append(warning)

    def warnings(self) -> tuple[str, ...]:
        return tuple(self._warnings)


class SharedBoard(Board):
    """In `memory`, of at least the length that `size` gives. Its notes may be any objects."""

    def __init__(self, marks: Marks, width: int, memory: mmap.mmap) -> None:
        self.marks, whole = np.array(marks, dtype=np.int64), memoryview(memory)
        self.progress = whole[:_PROGRESS_BYTES].cast("q")
        self._notes = whole[_PROGRESS_BYTES : _PROGRESS_BYTES + _NOTES_BYTES]
        cells = whole[_PROGRESS_BYTES + _NOTES_BYTES : self.size(len(marks), width)]
        self.rows = np.frombuffer(cells).reshape(len(marks), width)

    @staticmethod
    def size(rows: int, width: int) -> int:
        return _PROGRESS_BYTES + _NOTES_BYTES + 8 * rows * width

    @property
    def stage(self) -> int:
        return self.progress[_STAGE]

    @stage.setter
    def stage(self, stage: int) -> None:
        self.progress[_STAGE] = stage

    def begin(self, stage: _Stage) -> None:
        """With no rows and no notes."""
        self.progress[STEPS_DONE] = self.progress[ROWS_DONE] = self.progress[_NOTES_END] = 0
        self.progress[ACTIVE], self.stage = NOBODY, stage

    def copy(self) -> "SharedBoard":
        """What has been written so far, in this process's own memory."""
        own = copy.copy(self)
        own.progress = memoryview(bytearray(self.progress)).cast("q")
        own._notes = memoryview(bytes(self._notes[: own.progress[_NOTES_END]]))
        own.rows = self.rows[: own.progress[ROWS_DONE]].copy()
        return own

    def offer(self, note: object) -> bool:
        """Posts it, if that leaves room for the last note. Warnings may take more of the room than others."""
        room = _NOTES_BYTES - _ROOM_FOR_THE_LAST_NOTE * (1 if isinstance(note, str) else 2)
        if fits := self.progress[_NOTES_END] + len(content := pickle.dumps(note)) < room:
            self._append(content)
        return fits

    def post(self, note: object) -> None:
        self._append(pickle.dumps(note))

    def _append(self, content: bytes) -> None:
        start = self.progress[_NOTES_END]
        end = start + 8 + len(content)
        self._notes[start:end] = len(content).to_bytes(8) + content
        self.progress[_NOTES_END] = end

    def notes(self) -> Iterator[Any]:
        start = 0
        while start < self.progress[_NOTES_END]:
            end = start + 8 + int.from_bytes(self._notes[start : start + 8])
            yield pickle.loads(self._notes[start + 8 : end])
            start = end

    def warn(self, warning: str) -> None:
        self.offer(warning)

    def warnings(self) -> tuple[str, ...]:
        return tuple(note for note in self.notes() if isinstance(note, str))
