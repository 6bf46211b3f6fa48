"""Files that a user's code reads by itself. A job's key cannot cover them, so its answer lists them."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...files.unchanged import shared
from ..loading._arguments import texts_in
from ..loading.controller import PythonController
from ..loading.system import System

_MOST_IN_A_FOLDER = 1000


def named_files(system: System) -> Iterator[str]:
    """Those that an FMU's texts or a controller's arguments name. Code in C opens them unseen."""
    for component in system.components.values():
        texts, folders = list(component.texts.values()), [Path()]
        if isinstance(code := component.foreign, PythonController):
            texts += texts_in(dict(code.arguments))
            folders.append(Path(code.path).parent)
        for path in (folder / text for text in filter(None, texts) for folder in folders):
            with suppress(OSError, ValueError):  # it is no path
                if path.exists():
                    yield str(path)


def digests(files: Iterable[str]) -> dict[str, str]:
    """Of a folder, the sizes and times of its files. Of what cannot be read, nothing."""
    found = dict.fromkeys(files, "")
    for name in found:
        with suppress(OSError):
            if (path := Path(name)).is_file():
                found[name] = shared(_digest, path.absolute())
            elif path.is_dir():
                inside = ((each.name, each.stat()) for each in islice(path.iterdir(), _MOST_IN_A_FOLDER))
                stamps = sorted((file, status.st_size, status.st_mtime_ns) for file, status in inside)
                found[name] = hashlib.sha256(ascii(stamps).encode()).hexdigest()
    return found


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
