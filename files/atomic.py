"""Writing that leaves the old file or the new one, never a part."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from .errors import InputError


def write_atomically(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Write a whole file, making its folder if need be. Text is UTF-8, with its line ends as given."""
    partial = path.parent / f".{uuid.uuid4().hex}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                for part in [content] if isinstance(content, str | bytes) else content:
                    file.write(part.encode() if isinstance(part, str) else part)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
