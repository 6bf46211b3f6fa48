"""One writer at a time in a folder of results, and no old verdict beside a new run."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .errors import InputError

_LOCK = ".axlefmu.lock"
_held: set[tuple[int, Path]] = set()
"""Each claimed folder, after the thread that has it."""


def withdraw(verdict: Path) -> None:
    """Delete what an earlier run found, so that a run that never ends leaves no pass behind."""
    try:
        if verdict.is_file():
            verdict.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot replace {verdict}: {error.strerror}") from error


@contextmanager
def claim(folder: Path, verdicts: Iterable[str] = ()) -> Iterator[None]:
    """Keep other commands from writing to a folder meanwhile, and first delete these files from it.

    The claim ends with its process, however that ends. A folder that was made for nothing goes again.
    """
    with ExitStack() as stack:
        if (key := (threading.get_ident(), folder.resolve())) not in _held:
            stack.enter_context(_locked(folder))
            _held.add(key)
            stack.callback(_held.discard, key)
        for name in verdicts:
            withdraw(folder / name)
        yield


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout  # slow to import

    # In the folder itself, where commands of other users and containers see it too.
    path = folder.absolute() / _LOCK
    lock = FileLock(path, timeout=0)
    try:
        made = [parent for parent in path.parents if not parent.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"another command is writing to {folder}; wait for it, or give --out") from None
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from error
    try:
        yield
    finally:
        with suppress(OSError):  # Windows deletes no open file, and there the release does it
            path.unlink()
        lock.release()
        with suppress(OSError):
            for parent in made:
                parent.rmdir()
