"""A file that has not changed is read once, however many variants or cases of a sweep name it."""

import copy
import time
from collections.abc import Callable, Hashable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

T = TypeVar("T")
_Reader = TypeVar("_Reader", bound=Callable[..., Any])

_MOST_KEPT = 64
_MOST_BYTES = 500_000_000
"""Of the files whose contents are kept, beside the newest."""
_FINE_TICK, _COARSE_TICK = 0.02, 2.0
"""In seconds. A file that was written within a tick of its system's clock may change again unseen."""

_kept: dict[Hashable, tuple[tuple[int, ...], Any]] = {}
"""Each call's file, as its size and its stamps, and its result. The one that was used last comes last."""


def shared(reader: Callable[..., T], path: Path | str, *arguments: Hashable, **keywords: Hashable) -> T:
    """What `reader` gives, or what it gave since the file last changed. Do not alter it."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return reader(path, *arguments, **keywords)  # which says what is wrong
    changed = max(status.st_mtime, status.st_ctime)
    if abs(time.time() - changed) < (_FINE_TICK if changed % 1 else _COARSE_TICK):
        return reader(path, *arguments, **keywords)
    stamp = status.st_size, status.st_dev, status.st_ino, status.st_mtime_ns, status.st_ctime_ns
    key = reader, str(path), arguments, tuple(keywords.items())
    was, found = _kept.pop(key, ((), None))
    if was != stamp:
        found = reader(path, *arguments, **keywords)
        while len(_kept) >= _MOST_KEPT or _bytes_beside(stamp) > _MOST_BYTES:
            _kept.pop(next(iter(_kept)), None)
    _kept[key] = stamp, found
    return cast(T, found)


def _bytes_beside(newest: tuple[int, ...]) -> int:
    return sum(size for size, *_ in {stamp for stamp, _ in list(_kept.values())} - {newest})


def read_once(reader: _Reader) -> _Reader:
    """For a function whose first argument is `path`. Each caller gets its own copy of the result."""

    @wraps(reader)
    def read(path: Path | str, *arguments: Any, **keywords: Any) -> Any:
        return copy.deepcopy(shared(reader, path, *arguments, **keywords))

    return cast(_Reader, read)
