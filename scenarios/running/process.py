"""A process apart for each run with a user's code, which can then neither end nor outlast the command.

On Linux it is a fork, which costs milliseconds. Elsewhere that is unsafe or missing, and Python starts anew.
"""

import atexit
import ctypes
import errno
import gc
import mmap
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from ...files.errors import InputError
from . import _serving
from ._footprint import users_modules
from ._serving import LOOK_SECONDS, STREAMS, Answer, Bell, Job, Setup, UsersPython
from .board import ACTIVE, Board, Marks, SharedBoard, _Stage

LEAST_TIME_LIMIT = 600.0
"""In seconds: time enough to wait for a licence."""
FORKS = sys.platform == "linux"
_GRACE = 2.0
"""In seconds past the time limit, for a controller to say at which line it is."""
_KEPT_BYTES = 1 << 25
"""The board of a process that serves again. Only what is used of it takes memory."""


@dataclass(frozen=True)
class Ending:
    board: Board
    answer: Any = None
    fault: str = ""
    """How the process ended, if it gave no answer."""
    files: tuple[str, ...] = ()
    """The user's own, which the controllers read or imported."""

    def blame(self, components: Sequence[str]) -> str:
        active = self.board.progress[ACTIVE]
        return f"{components[active] if 0 <= active < len(components) else 'the master'} {self.fault}"


def overdue(time_limit: float) -> str:
    return f"was still running when the time_limit of {time_limit:g} s had passed"


def in_fresh_process(
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    marks: Marks,
    width: int,
    time_limit: float,
    watch: Callable[[Board], None] = lambda board: None,
    python: UsersPython | None = None,
) -> Ending:
    """Calls `function(board, *arguments)`, and raises what that raises. `watch` is called meanwhile.

    The process is new, or has been put back as it was: see `_footprint.py`.
    """
    deadline = time.monotonic() + time_limit
    job = Job(function, arguments, marks, width, _serving.state_of_chance())
    relayed = [
        n for n, name in STREAMS.items() if getattr(sys, name) not in (None, getattr(sys, f"__{name}__"))
    ]
    setup = Setup(os.getpid(), python, relayed)
    key = python and python.key and (python.key, _surroundings(setup))
    child = _recalled(key, job) or _Child(job, setup, key)
    try:
        if not (in_time := child.finishes(deadline, watch)) and child.interrupt(python):
            child.finishes(time.monotonic() + _GRACE, watch)
        if child.board.stage != _Stage.ANSWERED:
            child.close()
        board = child.board.copy()
    except BaseException:
        child.close()
        raise
    notes = list(board.notes())
    answer = next((note for note in notes if isinstance(note, Answer)), None)
    if answer and answer.serves_again and in_time and len(child.memory) == _KEPT_BYTES:
        _idle.append(child)
    else:
        child.close()
    for number, text in (note for note in notes if isinstance(note, tuple)):
        getattr(sys, STREAMS[number]).write(text)
    if answer is None:
        return Ending(board, fault=_how_it_ended(child.process.wait()) if in_time else overdue(time_limit))
    if answer.error:
        raise answer.error
    return Ending(board, answer.value, files=answer.files)


def _how_it_ended(status: int) -> str:
    if status < 0:
        return f"crashed ({signal.strsignal(-status) or f'signal {-status}'})"
    if status > 0xFF:  # Windows gives an exception's code
        return f"crashed (code {status:#x})"
    return f"ended its process (exit status {status})"


def _surroundings(setup: Setup) -> Hashable:
    """What a new process would get from this one, and an older one may lack."""
    try:
        files = tuple((each.st_dev, each.st_ino) for each in (Path().stat(), *map(os.fstat, STREAMS)))
    except OSError:
        return object()
    return FORKS, *setup.relayed, files, tuple(os.environ.items()), tuple(sys.path), len(sys.modules)


class _Fork:
    """The part of `subprocess.Popen` that is needed here."""

    def __init__(self, work: Callable[[], NoReturn]) -> None:
        self.returncode: int | None = None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of other threads, whose locks it avoids
            self.pid = os.fork()
        if not self.pid:
            try:
                os.setsid()
                gc.freeze()  # or else it would clear up the parent's garbage, temporary files too
                with suppress(AttributeError):  # an FMU's exit() is not to run the parent's handlers
                    c_library = ctypes.CDLL(None)
                    c_library.on_exit(c_library._exit, None)
                work()
            finally:
                os._exit(1)

    def poll(self, options: int | None = None) -> int | None:
        if self.returncode is None:
            try:
                pid, status = os.waitpid(self.pid, os.WNOHANG if options is None else options)
            except ChildProcessError:  # the host ignores SIGCHLD, so the status is lost
                pid, status = self.pid, 0
            self.returncode = os.waitstatus_to_exitcode(status) if pid else None
        return self.returncode

    def wait(self) -> int:
        return self.poll(0) or 0

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


Process = _Fork | subprocess.Popen[bytes]


class _Child:
    """A process that has begun a job, and the memory that it shares."""

    def __init__(self, job: Job, setup: Setup, key: Hashable) -> None:
        self.key, self.parent, self._stack = key, setup.parent, ExitStack()
        size = max(SharedBoard.size(len(job.marks), job.width), _KEPT_BYTES if key else 0)
        try:
            with ExitStack() as stack:
                ours, theirs = socket.socketpair() if sys.platform != "win32" else (None, None)
                self._bell = Bell(ours and stack.enter_context(ours))
                with theirs or ExitStack():
                    start = self._fork if FORKS else self._spawn
                    self.process: Process = start(job, setup, size, theirs, stack)
                stack.callback(_kill, self.process)
                self._stack = stack.pop_all()
        except OSError as error:
            if error.errno == errno.ENOMEM:
                raise MemoryError from None
            raise InputError(f"cannot start a process for the run: {error}") from None

    def _share(self, job: Job, memory: mmap.mmap) -> None:
        self.memory, self.board = memory, SharedBoard(job.marks, job.width, memory)
        self.board.begin(_Stage.RUNNING)

    def _fork(
        self, job: Job, setup: Setup, size: int, end: socket.socket | None, stack: ExitStack
    ) -> Process:
        self._share(job, mmap.mmap(-1, size))
        inherited = users_modules(list(sys.modules)) if setup.python else {}
        return _Fork(lambda: _serving.serve(job, setup, self.memory, Bell(end), inherited))

    def _spawn(
        self, job: Job, setup: Setup, size: int, end: socket.socket | None, stack: ExitStack
    ) -> Process:
        import cloudpickle  # a controller's arguments may be any objects

        folder = Path(stack.enter_context(tempfile.TemporaryDirectory("", "axlefmu-", None, True)))
        self._share(job, _serving.board_in(folder, size))
        try:
            content = cloudpickle.dumps((job, setup, size, end and end.fileno()))
        except Exception as error:  # whatever those objects raise
            raise InputError(f"a controller's arguments cannot be copied to its process: {error}") from None
        (folder / "job").write_bytes(content)
        program = (
            f"import sys; _, job, *sys.path = sys.argv; import {_serving.__name__} as s; s.serve_from(job)"
        )
        command = [sys.executable, "-c", program, str(folder), *map(str, sys.path)]
        shared = [end.fileno()] if end else []
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, pass_fds=shared)

    def takes(self, job: Job) -> bool:
        """Whether it has begun this further job. It may have stopped waiting for one."""
        if SharedBoard.size(len(job.marks), job.width) > len(self.memory):
            return False
        self._share(job, self.memory)
        if not self.board.offer(job):
            return False
        self.board.stage = _Stage.ORDERED
        self._bell.ring()
        deadline = time.monotonic() + _GRACE
        while (
            self.board.stage == _Stage.ORDERED and self.process.poll() is None and time.monotonic() < deadline
        ):
            self._bell.wait(LOOK_SECONDS)
        return self.board.stage != _Stage.ORDERED

    def finishes(self, deadline: float, watch: Callable[[Board], None]) -> bool:
        """Whether it answers or ends in time."""
        while self.board.stage != _Stage.ANSWERED and self.process.poll() is None:
            if (left := deadline - time.monotonic()) <= 0:
                return False
            self._bell.wait(min(LOOK_SECONDS, left))
            watch(self.board)
        return True

    def interrupt(self, python: UsersPython | None) -> bool:
        """Raises `Overdue` in the controller that is running, if one is."""
        if sys.platform == "win32" or not python or self.board.progress[ACTIVE] not in python.components:
            return False
        os.kill(self.process.pid, signal.SIGALRM)
        return True

    def close(self) -> None:
        self._stack.close()


def _kill(process: Process) -> None:
    """With the programs that the user's code started."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    elif process.returncode is None:
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    process.kill()
    process.wait()


_idle: list[_Child] = []
"""Those that wait for another job."""


def _recalled(key: Hashable, job: Job) -> _Child | None:
    """An idle process that has taken the job. Those that were passed over are ended."""
    for child in _each_idle():
        with ExitStack() as stack:
            stack.callback(child.close)
            if key and child.key == key and child.takes(job):
                stack.pop_all()
                return child
    return None


def _each_idle() -> Iterator[_Child]:
    with suppress(IndexError):
        while child := _idle.pop():
            if child.parent == os.getpid():  # a fork of this process has the list too
                yield child


@atexit.register
def _end_the_idle() -> None:
    for child in _each_idle():
        child.close()
