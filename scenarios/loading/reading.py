"""Files that many loads name, as in a sweep, are read once."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

_MOST_KEPT = 64
_kept: ContextVar[dict[Hashable, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Within this, `read_once` keeps what it has read."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def read_once(reader: Callable[..., T], path: Path, *arguments: Hashable) -> T:
    """`reader(path, *arguments)`, or what that gave before the file last changed. Do not alter it."""
    if (kept := _kept.get()) is None:
        return reader(path, *arguments)
    try:
        status = path.stat()
    except (OSError, ValueError):
        return reader(path, *arguments)  # which says what is wrong
    key = (reader, path, arguments, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    found: T = kept.pop(key) if key in kept else reader(path, *arguments)
    kept[key] = found
    if len(kept) > _MOST_KEPT:
        del kept[next(iter(kept))]
    return found
