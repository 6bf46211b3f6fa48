"""The folder in which built things are kept. It may be deleted whenever no command is running."""

import atexit
import hashlib
import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from ..files.atomic import write_atomically
from ..files.errors import InputError

_DAY = 86400.0
LONGEST_UNUSED = 30 * _DAY
"""In seconds. What no command has used for so long is dropped."""
_SHELVES = ("binaries", "fmus", "index", "loops")
_OURS = re.compile(r"(?:^\.?|-)[0-9a-f]{32}(?:[-.]|$)")
"""Each entry's name holds a fingerprint. Nothing else is dropped, whichever folder a user has named."""
_ADVICE = "AXLEFMU_CACHE can name another folder"


def cache_folder() -> Path:
    return Path(os.environ.get("AXLEFMU_CACHE") or user_cache_path("axlefmu")).expanduser().absolute()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other commands from making `path` meanwhile. The lock ends with its process, however that ends."""
    from filelock import FileLock  # slow to import, and a warm cache needs no lock

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{path}.lock"):
            yield
    except OSError as error:
        raise InputError(f"cannot build into {path.parent}: {error.strerror or error}; {_ADVICE}") from error


def kept(name: str, make: Callable[[], bytes]) -> bytes:
    """What `make` returned when this name was first asked for. If that is damaged, it is made anew."""
    path = cache_folder() / name
    checksum = Path(f"{path}.sha256")
    note_use(path, checksum)
    if (content := _intact(path, checksum)) is not None:
        return content
    with locked(path):
        if (content := _intact(path, checksum)) is None:
            content = make()
            write_atomically(path, content)
            write_atomically(checksum, hashlib.sha256(content).hexdigest())
        return content


def _intact(path: Path, checksum: Path) -> bytes | None:
    with suppress(OSError):
        content = path.read_bytes()
        if checksum.read_bytes() == hashlib.sha256(content).hexdigest().encode():
            return content
    return None


def note_use(*paths: Path) -> None:
    """Keep these from being dropped. A cache that is read-only still serves."""
    _tidy_at_exit(cache_folder())
    for path in paths:
        with suppress(OSError):
            if _age(path) > _DAY:
                os.utime(path)


def _age(path: Path) -> float:
    return time.time() - path.lstat().st_mtime


@cache
def _tidy_at_exit(folder: Path) -> None:
    """Not sooner, or a command after a long pause would drop what it is about to use."""
    atexit.register(drop_unused, folder)


def drop_unused(folder: Path) -> None:
    """At most once a day. What cannot be dropped now is tried again then."""
    stamp = folder / "index" / "tidied"
    with suppress(OSError):
        if stamp.exists() and _age(stamp) < _DAY:
            return
        with suppress(FileNotFoundError):
            stamp.touch()
    for entry in (entry for shelf in _SHELVES for entry in folder.glob(f"{shelf}/*")):
        with suppress(OSError):
            is_folder = entry.is_dir() and not entry.is_symlink()
            used = [*entry.glob("*.fmu")] if is_folder else []
            if _OURS.search(entry.name) and min(map(_age, used or [entry])) > LONGEST_UNUSED:
                (shutil.rmtree if is_folder else os.unlink)(entry)
