"""The loop over a master's operations: in Python, or in `loop.c`, which is compiled when first needed."""

import ctypes
from collections.abc import Mapping, Sequence
from contextlib import suppress
from ctypes import c_double, c_int32, c_int64, c_size_t, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import fmpy
import numpy as np
from numpy.typing import NDArray

from ...files.atomic import write_atomically
from ...files.errors import InputError
from ...fmu.platforms import this_platform
from ...fmu.sources import fingerprint
from ...fmu.store import cache_folder, locked
from .board import ACTIVE, NOBODY, ROWS_DONE, STEPS_DONE, Board
from .operations import Ended, Operation

SOURCE = Path(__file__).with_name("loop.c").read_bytes().replace(b"\r\n", b"\n")


class Loop:
    """`of_step` is done in each step, and `of_row` before each row. `numbers` are the components' by name."""

    def __init__(
        self,
        of_step: Sequence[Operation],
        of_row: Sequence[Operation],
        values: NDArray[np.float64],
        board: Board,
        numbers: Mapping[str, int],
    ) -> None:
        def numbered(operations: Sequence[Operation]) -> list[tuple[Operation, int]]:
            return [(o, numbers[o.instance.name] if o.instance else NOBODY) for o in operations]

        self._of_step, self._of_row = numbered(of_step), numbered(of_row)
        self._values, self._board = values, board
        self.ended = False
        """Whether an FMU has asked for the run to end. The step in which it did so is completed."""

    def write_on(self, board: Board) -> None:
        self._board = board

    def rest(self) -> None:
        """Lets go of the rows. It must not advance until it has another board."""
        del self._board

    def advance(self, until: int) -> None:
        """Until so many steps are done."""
        progress, marks = self._board.progress, self._board.marks
        while progress[STEPS_DONE] < until and not self.ended:
            self._complete_step(self._of_step)
            if (row := progress[ROWS_DONE]) < len(marks) and marks[row] == progress[STEPS_DONE]:
                self.take_row()

    def _complete_step(self, operations: Sequence[tuple[Operation, int]]) -> None:
        progress = self._board.progress
        step = progress[STEPS_DONE]
        for operation, component in operations:
            if step % operation.every == operation.phase:
                progress[ACTIVE] = component
                try:
                    operation.run(step)
                except Ended:
                    self.ended = True
        progress[STEPS_DONE] = step + 1

    def read_outputs(self) -> None:
        for operation, component in self._of_row:
            self._board.progress[ACTIVE] = component
            operation.run()

    def take_row(self) -> None:
        self.read_outputs()
        self._board.add_row(self._values)

    def close(self) -> None:
        pass


class _Operation(ctypes.Structure):
    _fields_ = (
        *((name, c_int32) for name in ("kind", "type", "option", "fmi_version", "component", "warned")),
        *((name, c_int64) for name in ("every", "phase")),
        *((name, c_void_p) for name in ("function", "instance", "references")),
        ("reference_count", c_size_t),
        ("buffer", c_void_p),
        ("buffer_size", c_size_t),
        ("count", c_int64),
        *((name, c_void_p) for name in ("slots", "places", "numbers")),
        ("size", c_double),
        ("cursor", c_int64),
    )


class _Loop(ctypes.Structure):
    _fields_ = (
        ("operations", c_void_p),
        *((name, c_int64) for name in ("step_count", "total_count")),
        *((name, c_void_p) for name in ("values", "progress", "marks")),
        *((name, c_int64) for name in ("row_count", "width")),
        ("rows", c_void_p),
        ("stopped_at", c_int64),
        ("time", c_double),
    )


class NativeLoop(Loop):
    def __init__(
        self,
        of_step: Sequence[Operation],
        of_row: Sequence[Operation],
        values: NDArray[np.float64],
        board: Board,
        numbers: Mapping[str, int],
    ) -> None:
        super().__init__(of_step, of_row, values, board, numbers)
        self._all = [*self._of_step, *self._of_row]
        self._operations = (_Operation * len(self._all))(*(_described(*each) for each in self._all))
        self._loop = _Loop(
            ctypes.addressof(self._operations), len(of_step), len(self._all), values.ctypes.data
        )
        self._advance, self._address = native_advance(), ctypes.addressof(self._loop)
        self.write_on(board)

    def write_on(self, board: Board) -> None:
        super().write_on(board)
        loop = self._loop
        loop.progress, loop.marks = np.asarray(board.progress).ctypes.data, board.marks.ctypes.data
        (loop.row_count, loop.width), loop.rows = board.rows.shape, board.rows.ctypes.data

    def advance(self, until: int) -> None:
        if not self.ended and (status := self._advance(self._address, until)):
            place = self._loop.stopped_at
            try:
                self._all[place][0].stopped(status, self._loop.time)
            except Ended:
                self.ended = True
                self._complete_step(self._of_step[place + 1 :])

    def close(self) -> None:
        for (operation, _), described in zip(self._all, self._operations, strict=True):
            if described.warned and operation.instance:
                operation.instance.returned_warning = True


def _described(operation: Operation, component: int) -> _Operation:
    fields = operation.native()
    if instance := operation.instance:
        fields |= {"instance": instance.handle, "fmi_version": instance.fmi_version}
    return _Operation(every=operation.every, phase=operation.phase, component=component, **fields)


@cache
def native_advance() -> Any:
    """loop.c's function. The library's name holds a digest of its content, so a damaged one is not loaded."""
    platform = this_platform()
    folder = cache_folder() / "loops" / fingerprint({"loop.c": SOURCE, "platform": fmpy.platform_tuple})

    def whole() -> Path | None:
        with suppress(OSError):
            return next((p for p in folder.iterdir() if p.stem == fingerprint({"": p.read_bytes()})), None)
        return None

    if not (path := whole()):
        from ...fmu.native.compiler import MAIN_SOURCE, binaries

        with locked(folder):
            if not (path := whole()):
                (content,) = binaries({MAIN_SOURCE: SOURCE}, "loop", [platform], ours=True).values()
                write_atomically(path := folder / (fingerprint({"": content}) + platform.suffix), content)
    try:
        advance = ctypes.CDLL(str(path)).advance
    except OSError as error:
        raise InputError(f"cannot load {path}: {error}; AXLEFMU_CACHE can name another folder") from None
    advance.argtypes, advance.restype = (c_void_p, c_int64), ctypes.c_int
    return advance
