"""Users' FMUs on disk and in this process."""

import ctypes
import hashlib
import io
import stat
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path

from ...files.errors import InputError
from ..loading.system import ForeignFmu


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    """Each FMU is unpacked once for all the runs of a command."""
    return tempfile.TemporaryDirectory(prefix="axlefmu-", ignore_cleanup_errors=True)


@lru_cache(maxsize=8)
def _digest(archive: bytes) -> str:
    return hashlib.sha256(archive).hexdigest()[:20]


def unpacked(fmu: ForeignFmu, copy: int = 0) -> Path:
    """Each `copy` has a library of its own, and so its own globals."""
    if copy and pythonfmu_script(first := unpacked(fmu)):
        return first  # Python would import the same script for each copy anyway
    folder = Path(_scratch().name) / f"{_digest(fmu.archive)}-{copy}"
    if not folder.exists():
        try:
            partial = tempfile.mkdtemp(dir=_scratch().name)
            with zipfile.ZipFile(io.BytesIO(fmu.archive)) as archive:
                for member in archive.infolist():
                    path = Path(archive.extract(member, partial))
                    if member.external_attr >> 16 & stat.S_IXUSR:  # a program that the FMU starts
                        path.chmod(path.stat().st_mode | stat.S_IXUSR)
        except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{fmu.file_name} cannot be unpacked: {error}") from None
        Path(partial).rename(folder)
    return folder


def pythonfmu_script(folder: Path) -> str | None:
    """The name of the module that an FMU runs, if it was made with pythonfmu."""
    marker = folder / "resources" / "slavemodule.txt"
    return marker.read_text(errors="replace").strip() if marker.is_file() else None


@contextmanager
def pythonfmu_precautions(folder: Path) -> Iterator[None]:
    """Around an instantiation: undo what an FMU made with pythonfmu does to the process that hosts it."""
    if (name := pythonfmu_script(folder)) is None:
        yield
        return
    # It imports its script by name, and would be given that of another FMU, or one that the host imported.
    for other, module in list(sys.modules.items()):
        source = str(getattr(module, "__dict__", {}).get("__file__"))
        if (other == name or source.startswith(str(folder.parent))) and not source.startswith(str(folder)):
            del sys.modules[other]
    try:
        yield
    finally:
        sys.path[:] = dict.fromkeys(sys.path)  # it adds its folder for every instance
        if name in sys.modules:
            # Version 0.7 releases a reference to the script's globals that it never took.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(vars(sys.modules[name])))
