"""A run's rows, progress and notes. In shared memory, they outlive the process that runs."""

import mmap
import pickle
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

STEPS_DONE, ROWS_DONE, ACTIVE, _NOTES_END = range(4)
"""The places in `progress`. ACTIVE is the number of the component that was called last."""
NOBODY = -1
_PROGRESS_BYTES = 64
_NOTES_BYTES = 1 << 21
_ROOM_FOR_THE_LAST_NOTE = 1 << 19

Marks = Sequence[int] | NDArray[np.int64]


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
    """In `memory`, of the length that `size` gives. Its notes may be any objects."""

    def __init__(self, marks: Marks, width: int, memory: mmap.mmap) -> None:
        self.marks, whole = np.array(marks, dtype=np.int64), memoryview(memory)
        self.progress = whole[:_PROGRESS_BYTES].cast("q")
        self._notes = whole[_PROGRESS_BYTES : _PROGRESS_BYTES + _NOTES_BYTES]
        self.rows = np.frombuffer(whole[_PROGRESS_BYTES + _NOTES_BYTES :]).reshape(len(marks), width)
        self.progress[ACTIVE] = NOBODY

    @staticmethod
    def size(rows: int, width: int) -> int:
        return _PROGRESS_BYTES + _NOTES_BYTES + 8 * rows * width

    def taken_rows(self) -> NDArray[np.float64]:
        return super().taken_rows().copy()

    def post(self, note: object) -> None:
        content, start = pickle.dumps(note), self.progress[_NOTES_END]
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
        if self.progress[_NOTES_END] < _NOTES_BYTES - _ROOM_FOR_THE_LAST_NOTE:
            self.post(warning)

    def warnings(self) -> tuple[str, ...]:
        return tuple(note for note in self.notes() if isinstance(note, str))
