"""C sources into a shared library for any platform, with the compiler in the `ziglang` package."""

import platform as host
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from ...files.errors import InputError
from ..platforms import Platform
from ..sources import fingerprint
from ..store import kept
from ._linking import Recipe, with_runtime, without_runtime

MAIN_SOURCE = "all.c"
FLAGS = (
    "-std=c99",
    "-O2",
    "-ffp-contract=off",  # a fused multiply-add would round differently from Python
    "-fno-math-errno",
    "-fno-signed-zeros",  # lets the compiler drop an addition of 0
    "-fno-slp-vectorize",  # packing scalars into pairs costs a sixth of a differential's step
    "-fvisibility=hidden",
    "-fPIC",
    "-DFMI2_OVERRIDE_FUNCTION_PREFIX",
    "-DALSO_FOR_AVX2",
)
# FMI 2 has one name for both Linux processors, so an ARM machine builds for itself.
_LINUX_PROCESSOR = "aarch64" if (sys.platform, host.machine()) == ("linux", "aarch64") else "x86_64"
_TARGETS = {
    Platform.linux64: (f"{_LINUX_PROCESSOR}-linux-gnu.2.17",),
    Platform.win64: ("x86_64-windows-gnu",),
    Platform.darwin64: ("x86_64-macos.11.0", "aarch64-macos.11.0"),
}
_FAT_MAGIC = 0xCAFEBABE
_PAGE_BITS = 14
"""Each part of a universal binary starts on one of Apple silicon's 16 KiB pages."""
_FULL_DISK = re.compile(r"no ?space ?left|disk ?quota", re.IGNORECASE)
_LEAST_ROOM = 1 << 20
"""In bytes. The linker maps its output into memory, and so dies without a word where that finds no room."""


def _package_folder(name: str) -> Path:
    spec = find_spec(name)
    assert spec is not None
    return Path(str(spec.origin)).parent


def fmi_headers() -> Path:
    """The folder of the standard's headers, which FMPy ships."""
    return _package_folder("fmpy") / "c-code"


def compile_library(
    sources: Mapping[str, str | bytes], name: str, target: str, *, ours: bool = False
) -> bytes:
    """`name` is the library's file name, which some formats record.

    `ours` says that the sources need no runtime of the compiler's, which spares building that.
    """
    whole = with_runtime(MAIN_SOURCE, FLAGS, name, target)
    recipe = without_runtime(MAIN_SOURCE, FLAGS, name, target) if ours else whole

    def run() -> bytes:
        with suppress(RuntimeError):  # another version of the compiler may call other functions
            if ours:
                return _made(recipe, sources, name, target)
        return _made(whole, sources, name, target)

    key = fingerprint({**sources, "recipe": repr(recipe), "compiler": version("ziglang")})
    return kept(f"binaries/{key}-{name}", run)


def _made(recipe: Recipe, sources: Mapping[str, str | bytes], name: str, target: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="axlefmu-") as folder:
        for file, content in {**sources, **recipe.files}.items():
            Path(folder, file).write_bytes(content.encode() if isinstance(content, str) else content)
        for tool, *arguments in recipe.commands:
            headers = [f"-I{fmi_headers()}"] * (tool == "cc")
            command = [sys.executable, "-m", "ziglang", tool, *headers, *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
            if done.returncode:
                if _FULL_DISK.search(done.stderr) or shutil.disk_usage(folder).free < _LEAST_ROOM:
                    raise InputError(
                        "the compiler found the disk full: free some space. It writes to "
                        f"{Path(folder).parent}, and to its own cache, which ZIG_GLOBAL_CACHE_DIR can move"
                    )
                raise RuntimeError(f"{name} did not compile for {target}:\n{done.stderr[-4000:]}")
        return Path(folder, name).read_bytes()


def _started(
    pool: Executor, sources: Mapping[str, str | bytes], model_name: str, platforms: list[Platform], ours: bool
) -> dict[str, list[Future[bytes]]]:
    return {
        platform.binary_path(model_name): [
            pool.submit(compile_library, sources, model_name + platform.suffix, target, ours=ours)
            for target in _TARGETS[platform]
        ]
        for platform in platforms
    }


def binaries(
    sources: Mapping[str, str | bytes], model_name: str, platforms: list[Platform], *, ours: bool = False
) -> dict[str, bytes]:
    """Each platform's library, by its path in the FMU."""
    with ThreadPoolExecutor() as pool:
        jobs = _started(pool, sources, model_name, platforms, ours)
    built = {path: [job.result() for job in parts] for path, parts in jobs.items()}
    return {path: parts[0] if len(parts) == 1 else universal_library(parts) for path, parts in built.items()}


def universal_library(libraries: list[bytes]) -> bytes:
    """Several Mach-O libraries in one file, from which macOS takes its processor's."""
    page = 1 << _PAGE_BITS
    header, body = struct.pack(">II", _FAT_MAGIC, len(libraries)), b""
    for library in libraries:
        body += bytes(-len(body) % page)
        processor, variant = struct.unpack_from("<II", library, 4)
        header += struct.pack(">5I", processor, variant, page + len(body), len(library), _PAGE_BITS)
        body += library
    return header.ljust(page, b"\0") + body
