"""What the readers of Excel, MAT and MDF files share: others' libraries, and their limit."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..text import quoted

MOST_UNPACKED_BYTES = 200_000_000


def check_unpacked_size(path: Path, size: int) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MOST_UNPACKED_BYTES // 10**6} MB")


@contextmanager
def library_errors(path: Path, kind: str) -> Iterator[None]:
    """A library meets a damaged file with any exception at all."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f'to read {path}, which needs {error.name}: pip install "axlefmu[formats]"'
        ) from None
    except Exception as error:
        cause = f"{type(error).__name__} {quoted(str(error))}"
        raise InputError(f"{path} is damaged, or is no {kind} file that we can read: {cause}") from error
