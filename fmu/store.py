"""The folder in which built things are kept. It may be deleted whenever no command is running."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_cache_path

from ..files.atomic import write_atomically
from ..files.errors import InputError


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
        cause = f"{error.strerror or error}; AXLEFMU_CACHE can name another folder"
        raise InputError(f"cannot build into {path.parent}: {cause}") from error


def kept(name: str, make: Callable[[], bytes]) -> bytes:
    """What `make` returned the first time that this name was asked for."""
    path = cache_folder() / name
    with locked(path):
        if not path.is_file():
            write_atomically(path, make())
        return path.read_bytes()
