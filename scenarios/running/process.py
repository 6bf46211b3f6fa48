"""A fresh process for each run with a user's FMU, which can then neither end nor outlast the command.

On Linux it is a fork, which costs milliseconds. Elsewhere that is unsafe or missing, and Python starts anew.
"""

import ctypes
import faulthandler
import gc
import mmap
import os
import pickle
import select
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from ...files.errors import InputError
from .board import ACTIVE, Board, Marks, SharedBoard
from .operations import FmuError

LEAST_TIME_LIMIT = 600.0
"""In seconds: time enough to wait for a licence."""
FORKS = sys.platform == "linux"
_LOOK_SECONDS = 0.1


@dataclass(frozen=True)
class _Answer:
    value: Any = None
    error: Exception | None = None


@dataclass(frozen=True)
class Ending:
    board: Board
    answer: Any = None
    fault: str = ""
    """How the process ended, if it gave no answer."""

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
) -> Ending:
    """Calls `function(board, *arguments)`, and raises what that raises. `watch` is called meanwhile."""
    deadline = time.monotonic() + time_limit
    with ExitStack() as stack:
        try:
            start = _forked if FORKS else _spawned
            board, process = stack.enter_context(start(function, arguments, marks, width))
        except OSError as error:
            raise InputError(f"cannot start a process for the run: {error}") from None
        try:
            while (status := _wait(process, deadline)) is None and time.monotonic() < deadline:
                watch(board)
        finally:
            _kill(process)
    if answer := next((note for note in board.notes() if isinstance(note, _Answer)), None):
        if answer.error:
            raise answer.error
        return Ending(board, answer.value)
    return Ending(board, fault=overdue(time_limit) if status is None else _how_it_ended(status))


def _how_it_ended(status: int) -> str:
    if status < 0:
        return f"crashed ({signal.strsignal(-status) or f'signal {-status}'})"
    if status > 0xFF:  # Windows gives an exception's code
        return f"crashed (code {status:#x})"
    return f"ended its process (exit status {status})"


class _Fork:
    """The part of `subprocess.Popen` that is needed here."""

    def __init__(self, work: Callable[[], NoReturn]) -> None:
        self.returncode: int | None = None
        self._closes_at_exit, childs_end = os.pipe()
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
                inherited = sys.stdout, sys.stderr  # noqa: F841 (kept, so that their buffers stay unwritten)
                sys.stdout, sys.stderr = (os.fdopen(n, "w", buffering=1, closefd=False) for n in (1, 2))
                work()
            finally:
                os._exit(1)
        os.close(childs_end)

    def wait(self, timeout: float | None = None) -> int:
        if self.returncode is None:
            if timeout is not None:
                pipe = select.poll()
                pipe.register(self._closes_at_exit)
                if pipe.poll(1000 * timeout):
                    time.sleep(1e-4)  # its files close just before it ends
            try:
                pid, status = os.waitpid(self.pid, 0 if timeout is None else os.WNOHANG)
            except ChildProcessError:  # the host ignores SIGCHLD, so the status is lost
                pid, status = self.pid, 0
            if not pid:
                raise subprocess.TimeoutExpired("fork", timeout or 0.0)
            self.returncode = os.waitstatus_to_exitcode(status)
            os.close(self._closes_at_exit)
        return self.returncode

    def kill(self) -> None:
        if self.returncode is None:
            os.kill(self.pid, signal.SIGKILL)


Process = _Fork | subprocess.Popen[bytes]


def _wait(process: Process, deadline: float) -> int | None:
    try:
        return process.wait(max(min(_LOOK_SECONDS, deadline - time.monotonic()), 0.0))
    except subprocess.TimeoutExpired:
        return None


def _kill(process: Process) -> None:
    """With the programs that its FMUs started."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    elif process.returncode is None:
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    process.kill()
    process.wait()


@contextmanager
def _forked(
    function: Callable[..., Any], arguments: tuple[Any, ...], marks: Marks, width: int
) -> Iterator[tuple[SharedBoard, Process]]:
    board, parent = SharedBoard(marks, width, mmap.mmap(-1, SharedBoard.size(len(marks), width))), os.getpid()
    yield board, _Fork(lambda: _serve(function, arguments, board, parent))


@contextmanager
def _spawned(
    function: Callable[..., Any], arguments: tuple[Any, ...], marks: Marks, width: int
) -> Iterator[tuple[SharedBoard, Process]]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory("", "axlefmu-", None, True)))
        (folder / "job").write_bytes(pickle.dumps((function, arguments, marks, width, os.getpid())))
        if sys.platform != "win32":
            (folder / "board").write_bytes(bytes(SharedBoard.size(len(marks), width)))
        board = _board_in(folder, marks, width)
        program = (
            f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as p; p._serve_from(sys.argv[1])"
        )
        command = [sys.executable, "-c", program, str(folder), *map(str, sys.path)]
        yield board, subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)


def _board_in(folder: Path, marks: Marks, width: int) -> SharedBoard:
    if sys.platform == "win32":  # which could not delete a file that is mapped
        return SharedBoard(marks, width, mmap.mmap(-1, SharedBoard.size(len(marks), width), folder.name))
    with (folder / "board").open("r+b") as file:
        return SharedBoard(marks, width, mmap.mmap(file.fileno(), 0))


def _serve_from(folder: str) -> NoReturn:
    function, arguments, marks, width, parent = pickle.loads(Path(folder, "job").read_bytes())
    _serve(function, arguments, _board_in(Path(folder), marks, width), parent)


def _serve(
    function: Callable[..., Any], arguments: tuple[Any, ...], board: SharedBoard, parent: int
) -> NoReturn:
    faulthandler.disable()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        signal.signal(getattr(signal, name, signal.SIGINT), signal.SIG_DFL)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    try:
        board.post(_Answer(function(board, *arguments)))
    except (InputError, FmuError) as error:
        board.post(_Answer(error=error))
    except Exception:
        board.post(_Answer(error=RuntimeError(f"the run's process failed:\n{traceback.format_exc()}")))
    with suppress(Exception):
        sys.stdout.flush()
        sys.stderr.flush()
        c_library = ctypes.cdll.ucrtbase if sys.platform == "win32" else ctypes.CDLL(None)
        c_library.fflush(None)  # what the FMUs printed or wrote
    os._exit(0)  # no library is unloaded, which many do not survive


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end this process, so it sees to that itself."""
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
        os._exit(1)
    while os.getppid() == parent:
        time.sleep(_LOOK_SECONDS)
    os.killpg(0, signal.SIGKILL)
