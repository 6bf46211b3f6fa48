"""The answers so far, on disk, so that an interrupted sweep goes on where it stopped.

After a heading, each line holds a checksum, a job's key and its answer. The key covers all that decides the
numbers, so an answer can serve no other run than its own.
"""

import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path

from filelock import FileLock, Timeout

from ...files.atomic import write_atomically
from ...files.errors import InputError
from .jobs import Answer

FORMAT = 1
_HEADING = f"axlefmu sweep journal, format {FORMAT}\n".encode()

Record = Callable[[str, Answer], None]


def _line(text: bytes) -> bytes:
    return b"%08x %s\n" % (zlib.crc32(text), text)


@contextmanager
def open_journal(path: Path | None) -> Iterator[tuple[dict[str, Answer], Record]]:
    """The answers that it holds by their jobs' keys, and a function that adds one to the file."""
    if path is None:
        yield {}, lambda key, answer: None
        return
    with ExitStack() as stack:
        with _as_input_error(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_name(f".{path.name}.lock"), timeout=0))
            if not path.exists() or not path.stat().st_size:
                write_atomically(path, _HEADING)
            answers, torn = _read(path)
            file = stack.enter_context(path.open("ab", buffering=0))
            file.write(b"\n" * torn)

        def record(key: str, answer: Answer) -> None:
            with _as_input_error(path):
                file.write(_line(json.dumps([key, asdict(answer)]).encode()))

        yield answers, record


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except Timeout:
        raise InputError(f"another sweep is writing to {path.parent}") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def _read(path: Path) -> tuple[dict[str, Answer], bool]:
    """The whole lines' answers, and whether the last line lacks its end."""
    answers = {}
    with path.open("rb") as file:
        if (line := file.readline(len(_HEADING))) != _HEADING:
            raise InputError(f"{path} is no sweep journal of format {FORMAT}: delete it, or write elsewhere")
        for line in file:
            text = line.partition(b" ")[2].removesuffix(b"\n")
            if text and line == _line(text):
                key, answer = json.loads(text)
                answers[key] = Answer(**answer)
    return answers, not line.endswith(b"\n")
