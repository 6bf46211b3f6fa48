"""Replacing the files of a folder all at once, however the process ends.

No portable call swaps two folders. So the new one is completed beside the old, and two renames follow.
Between them, and only then, both hidden folders exist and the real one does not: readers take the old one.
"""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ...files.atomic import write_atomically
from ...files.errors import InputError
from ...fmu.store import cache_folder, locked


def _beside(folder: Path) -> tuple[Path, Path]:
    return folder.with_name(f".{folder.name}.old"), folder.with_name(f".{folder.name}.new")


def _standing(folder: Path) -> Path:
    old, new = _beside(folder)
    return old if not folder.exists() and old.exists() and new.exists() else folder


def folders_in(parent: Path) -> list[Path]:
    """The folders that have contents to read, with any that is between its two renames."""
    try:
        names = {path.name for path in parent.iterdir()} if parent.is_dir() else set()
    except OSError as error:
        raise InputError(f"cannot read {parent}: {error.strerror}") from error
    names |= {name[1:-4] for name in names if name.startswith(".") and name.endswith(".old")}
    return [
        parent / name for name in sorted(names) if name[:1] not in "." and _standing(parent / name).is_dir()
    ]


@contextmanager
def held(folder: Path) -> Iterator[Path]:
    """Where a folder's contents are. No other command replaces them meanwhile."""
    real = os.path.realpath(folder)
    # The lock is kept out of the user's repository, which may also be read-only.
    with locked(cache_folder() / "baselines" / hashlib.sha256(os.fsencode(real)).hexdigest()[:32]):
        yield _standing(Path(real) if folder.is_symlink() else folder)


def replace_files(folder: Path, files: Mapping[str, str], obsolete: Iterable[str]) -> None:
    """Write `files` and drop `obsolete`, all or nothing. Whatever else the folder holds stays."""
    real = Path(os.path.realpath(folder))
    old, new = _beside(real)
    with held(real):
        try:
            if _standing(real) == old:
                old.rename(real)
            for leftover in (old, new):
                if leftover.exists():
                    shutil.rmtree(leftover)
            if real.exists():
                shutil.copytree(real, new, symlinks=True)
            for name in obsolete:
                (new / name).unlink(missing_ok=True)
            for name, text in files.items():
                write_atomically(new / name, text)
            if real.exists():
                real.rename(old)
            new.rename(real)
        except OSError as error:
            raise InputError(f"cannot write {folder}: {error.strerror or error}") from error
        finally:
            if _standing(real) == old:
                old.rename(real)
            for leftover in (old, new):
                shutil.rmtree(leftover, ignore_errors=True)
