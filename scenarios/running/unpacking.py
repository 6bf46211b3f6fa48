"""Users' FMUs on disk and in this process."""

import ctypes
import hashlib
import io
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from ...files.errors import InputError
from ..loading.system import ForeignFmu


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    """Each FMU is unpacked once in a process, as its library stays loaded."""
    return tempfile.TemporaryDirectory(prefix="axlefmu-", ignore_cleanup_errors=True)


def unpacked(fmu: ForeignFmu) -> Path:
    folder = Path(_scratch().name) / hashlib.sha256(fmu.archive).hexdigest()[:20]
    if not folder.exists():
        partial = tempfile.mkdtemp(dir=_scratch().name)
        try:
            with zipfile.ZipFile(io.BytesIO(fmu.archive)) as archive:
                archive.extractall(partial)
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
    # It imports its script by name, and would be given the script of another FMU, or of its own last build.
    for other, module in list(sys.modules.items()):
        source = str(getattr(module, "__dict__", {}).get("__file__"))
        if source.startswith(_scratch().name) and not source.startswith(str(folder)):
            del sys.modules[other]
    try:
        yield
    finally:
        sys.path[:] = dict.fromkeys(sys.path)  # it adds its folder for every instance
        if name in sys.modules:
            # Version 0.7 releases a reference to the script's globals that it never took.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(vars(sys.modules[name])))
