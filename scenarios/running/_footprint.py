"""What a user's Python reads and leaves behind in its process, and the clearing up after it.

A new process costs as much as three short runs, and its imports may cost a hundred. So one process serves
run after run, as long as it can be put back as it was. The user's own modules are forgotten, so that each
run imports them anew. Installed libraries stay.
"""

import gc
import io
import os
import sys
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from ..loading.controller import _MODULE

_MOST_FILES = 1000
_PACKAGE = __name__.partition(".")[0]
_LIBRARIES = ("site-packages", "dist-packages")
_STANDARD_LIBRARY = Path(threading.__file__).parent
_SYSTEM = (f"{_STANDARD_LIBRARY}{os.sep}", f"{_STANDARD_LIBRARY.parent / 'DLLs'}", "/proc/", "/sys/", "/dev/")
_STARTS_A_PROGRAM = {"os.fork", "os.forkpty", "os.posix_spawn", "os.spawn", "os.system", "subprocess.Popen"}
_EVENTS = {"open", "ctypes.dlopen", "os.putenv", "os.unsetenv", *_STARTS_A_PROGRAM}


def _is_installed(path: str) -> bool:
    return path.startswith(_SYSTEM) or any(folder in path for folder in _LIBRARIES)


def users_modules(names: Iterable[str]) -> dict[str, str]:
    """Those of these loaded modules that are neither installed nor ours, each with its file or folder."""
    found = {}
    for name in names:
        if not name.startswith((_PACKAGE, "__main__", "__mp_main__")):
            with suppress(AttributeError, LookupError, TypeError):  # it is built in, or is no module
                # Not getattr, which would wake a module that loads lazily.
                known = object.__getattribute__(sys.modules[name], "__dict__")
                if not _is_installed(path := known.get("__file__") or known["__path__"][0]):
                    found[name] = path
    return found


class Footprint:
    """`inherited` are the user's modules that came with the fork. Files in `our_folders` are not the user's.

    Only a process that `may_serve_again` is cleared up.
    """

    def __init__(self, inherited: dict[str, str], our_folders: Sequence[Path], may_serve_again: bool) -> None:
        self._ours = tuple(f"{folder}{os.sep}" for folder in our_folders)
        self._inherited, self._is_clean = list(inherited.values()), may_serve_again
        # These hold the state that the user gave them, which no import restores. Hiding them shows their use.
        self._hidden = {name: sys.modules.pop(name) for name in inherited if may_serve_again}
        self._read = dict.fromkeys(() if may_serve_again else self._inherited)
        self._wrote = self._changed_environment = False
        self._modules, self._threads = set(sys.modules), threading.active_count()
        self._folder, self._path, self._environment = Path.cwd(), list(sys.path), dict(os.environ)
        sys.meta_path.insert(0, self)
        sys.addaudithook(self._note)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in self._hidden:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """An import gives whatever this leaves in `sys.modules`."""
        sys.modules.update(self._hidden)
        self._read |= dict.fromkeys(self._inherited)
        self._is_clean = False

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS:
            return
        if event in _STARTS_A_PROGRAM:
            self._is_clean = False
        elif event in ("os.putenv", "os.unsetenv"):
            self._changed_environment = True
        elif event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self._wrote = True
        elif isinstance(arguments[0], str | bytes | os.PathLike):
            with suppress(OSError):  # the working folder is gone
                path = str(Path(os.fsdecode(arguments[0])).absolute())
                if not (_is_installed(path) or path.startswith(self._ours) or path.endswith(".pyc")):
                    self._read[path] = None
                    self._is_clean &= event == "open"  # a library in C keeps its statics

    def finish(self) -> tuple[tuple[str, ...], bool]:
        """After a run: the user's files that it read, and whether the process is again as it was."""
        for each in gc.get_objects() if self._wrote else ():
            with suppress(Exception):
                if issubclass(type(each), io.IOBase):
                    each.flush()  # a log that was never closed
        sys.modules.pop(_MODULE, None)
        added = sys.modules.keys() - self._modules
        own = {name: path for name, path in users_modules(added).items() if not path.startswith(self._ours)}
        files = tuple(self._read | dict.fromkeys(own.values()))[:_MOST_FILES]
        self._is_clean &= all(path.endswith(".py") or Path(path).is_dir() for path in own.values())
        self._is_clean &= threading.active_count() == self._threads
        if self._is_clean:
            self._modules |= added - own.keys()
            self._restore(own)
        gc.collect()
        gc.freeze()  # so that the next collection need not search the libraries again
        return files, self._is_clean

    def _restore(self, own_modules: Iterable[str]) -> None:
        for name in own_modules:
            del sys.modules[name]
        if self._changed_environment:
            os.environ.clear()
            os.environ.update(self._environment)
        try:
            os.chdir(self._folder)
        except OSError:
            self._is_clean = False
        sys.path[:] = self._path
        self._read, self._wrote, self._changed_environment = {}, False, False
