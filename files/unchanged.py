"""A file that has not changed is read once, however many variants or cases of a sweep name it."""

import copy
import time
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

_Reader = TypeVar("_Reader", bound=Callable[..., Any])

_MOST_FILES = 64
_MOST_BYTES = 100_000_000
"""Of the files whose contents are kept, beside the newest."""
_FINE_TICK, _COARSE_TICK = 0.02, 2.0
"""In seconds. A file that was written within a tick of its system's clock may change again unseen."""

_kept: dict[tuple[Any, ...], tuple[int, Any]] = {}


def read_once(reader: _Reader) -> _Reader:
    """For a function whose first argument is `path`. Each caller gets its own copy of the result."""

    @wraps(reader)
    def read(path: Path | str, *arguments: Any, **keywords: Any) -> Any:
        try:
            status = Path(path).stat()
        except (OSError, ValueError):
            return reader(path, *arguments, **keywords)
        changed = max(status.st_mtime, status.st_ctime)
        if time.time() - changed < (_FINE_TICK if changed % 1 else _COARSE_TICK):
            return reader(path, *arguments, **keywords)
        stamp = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        key = reader, str(path), stamp, arguments, tuple(keywords.items())
        entry = _kept.pop(key, None) or (status.st_size, reader(path, *arguments, **keywords))
        while len(_kept) >= _MOST_FILES or sum(size for size, _ in list(_kept.values())) > _MOST_BYTES:
            _kept.pop(next(iter(_kept)), None)
        _kept[key] = entry
        return copy.deepcopy(entry[1])

    return cast(_Reader, read)
