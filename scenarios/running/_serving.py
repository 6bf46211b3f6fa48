"""Inside the process that runs a user's code: taking a job, and answering it."""

import ctypes
import faulthandler
import io
import itertools
import mmap
import os
import pickle
import random
import signal
import socket
import sys
import threading
import time
import traceback
from collections.abc import Callable, Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, TextIO

import numpy as np

from ...files.errors import InputError
from ._footprint import Footprint
from .board import Marks, SharedBoard, _Stage
from .interruptions import Overdue
from .operations import FmuError

LOOK_SECONDS = 0.1
IDLE_SECONDS = 2.0
"""How long a process waits for another job. It holds its parent's files and pipes open, so not for long."""
_MOST_JOBS = 200
"""Of one process, so that what controllers leave in a library does not pile up."""
STREAMS = {1: "stdout", 2: "stderr"}


@dataclass(frozen=True)
class UsersPython:
    """Of a job that has controllers."""

    components: Collection[int]
    """Their numbers on the board."""
    our_folders: Sequence[Path]
    key: Hashable | None
    """Jobs with one key may follow each other in one process. None wants a process of its own."""


@dataclass(frozen=True)
class Job:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    marks: Marks
    width: int
    chance: tuple[Any, Any]
    """As `state_of_chance` gives it."""


@dataclass(frozen=True)
class Setup:
    """What holds for all of a process's jobs."""

    parent: int
    python: UsersPython | None
    relayed: Collection[int]
    """The streams that the parent has replaced, as a notebook does. Their text goes by the board."""


@dataclass(frozen=True)
class Answer:
    value: Any = None
    error: Exception | None = None
    files: tuple[str, ...] = ()
    serves_again: bool = False


def state_of_chance() -> tuple[Any, Any]:
    """Of Python's and NumPy's shared generators, so that a seed which the caller has set acts in each run."""
    return random.getstate(), np.random.get_state() if "numpy.random" in sys.modules else None


class Bell:
    """Wakes the other process, which then looks at the board. With no socket, that one looks all the time."""

    def __init__(self, end: socket.socket | None) -> None:
        self.end = end

    def ring(self) -> None:
        with suppress(OSError):
            if self.end:
                self.end.send(b"!")

    def wait(self, seconds: float) -> None:
        with suppress(OSError):
            if self.end:
                self.end.settimeout(seconds)
                if self.end.recv(64):
                    return
        time.sleep(1e-3)


class _Relay(io.TextIOBase):
    def __init__(self, number: int, board: SharedBoard, plain: TextIO) -> None:
        self._number, self._board, self._plain = number, board, plain

    def write(self, text: str) -> int:
        return len(text) if self._board.offer((self._number, text)) else self._plain.write(text)

    def fileno(self) -> int:
        return self._number


def board_in(folder: Path, size: int) -> mmap.mmap:
    """The memory that a process shares with one that is no fork of it."""
    if sys.platform == "win32":  # which could not delete a file that is mapped
        return mmap.mmap(-1, size, folder.name)
    with (folder / "board").open("a+b") as file:
        file.truncate(size)
        return mmap.mmap(file.fileno(), size)


def serve_from(folder: str) -> NoReturn:
    job, setup, size, end = pickle.loads(Path(folder, "job").read_bytes())
    serve(job, setup, board_in(Path(folder), size), Bell(end and socket.socket(fileno=end)), {})


def serve(job: Job, setup: Setup, memory: mmap.mmap, bell: Bell, inherited: dict[str, str]) -> NoReturn:
    faulthandler.disable()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, name, signal.SIGINT), signal.SIG_DFL)
    threading.Thread(target=_end_with, args=(setup.parent,), daemon=True).start()
    python = setup.python
    footprint = python and Footprint(inherited, python.our_folders, python.key is not None)
    parents = sys.stdout, sys.stderr  # noqa: F841 (kept, so that their buffers stay unwritten)
    encoding = getattr(sys.__stdout__, "encoding", None)
    plain = {n: os.fdopen(n, "w", 1, encoding, "backslashreplace", closefd=False) for n in STREAMS}
    for number_of_job in itertools.count(1):
        board = SharedBoard(job.marks, job.width, memory)
        board.begin(_Stage.RUNNING)
        bell.ring()
        for number, name in STREAMS.items():
            relay = _Relay(number, board, plain[number])
            setattr(sys, name, relay if number in setup.relayed else plain[number])
        value, error = _attempt(job, board)
        files, serves_again = footprint.finish() if footprint else ((), False)
        serves_again &= number_of_job < _MOST_JOBS
        with suppress(Exception):
            for stream in plain.values():
                stream.flush()
            c_library = ctypes.cdll.ucrtbase if sys.platform == "win32" else ctypes.pythonapi
            c_library.fflush(None)  # what the FMUs printed or wrote
        board.post(Answer(value, error, files, serves_again))
        board.stage = _Stage.ANSWERED
        bell.ring()
        deadline = time.monotonic() + IDLE_SECONDS
        while serves_again and board.stage != _Stage.ORDERED and time.monotonic() < deadline:
            bell.wait(LOOK_SECONDS)
        if board.stage != _Stage.ORDERED:
            break
        (job,) = board.notes()
    os._exit(0)  # no library is unloaded, which many do not survive


def _attempt(job: Job, board: SharedBoard) -> tuple[Any, Exception | None]:
    def overdue(number: int, frame: object) -> None:
        raise Overdue

    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, overdue)
    random.setstate(job.chance[0])
    if job.chance[1]:
        np.random.set_state(job.chance[1])
    try:
        return job.function(board, *job.arguments), None
    except (InputError, FmuError) as error:
        return None, error
    except MemoryError:
        return None, MemoryError()
    except Exception:
        return None, RuntimeError(f"the run's process failed:\n{traceback.format_exc()}")
    except Overdue:
        os._exit(1)


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end this process, so it sees to that itself."""
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
        os._exit(1)
    while os.getppid() == parent:
        time.sleep(LOOK_SECONDS)
    os.killpg(0, signal.SIGKILL)
