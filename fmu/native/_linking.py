"""The compiler's commands for one library.

On first use the compiler builds its own runtime libraries from source: seconds for each target, and minutes
for Windows. Our C needs no more than the platform's C library, so it can be linked without them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..sources import SOURCES

_UCRT = {
    "heap": "calloc free malloc",
    "math": "atan ceil cos exp fabs floor log sin sqrt tan",
    "private": "memcmp memcpy memmove strstr",
    "stdio": "__stdio_common_vsprintf",
    "string": "memset strcmp strlen",
}
"""The functions of the Universal C Runtime that we call, under the part that MinGW takes each from."""


@dataclass(frozen=True)
class Recipe:
    commands: list[list[str]]
    """Each is the arguments of one call of zig, in a folder with the sources."""
    files: dict[str, str | bytes] = field(default_factory=dict)
    """What they need there beside the sources."""


def _linking(name: str, target: str) -> list[str]:
    return ["-shared", "-s", "-o", name, *[f"-Wl,-install_name,@rpath/{name}"] * ("macos" in target)]


def with_runtime(source: str, flags: Sequence[str], name: str, target: str) -> Recipe:
    return Recipe([["cc", "-target", target, *flags, *_linking(name, target), source]])


def without_runtime(source: str, flags: Sequence[str], name: str, target: str) -> Recipe:
    """It fails if the library would lack a function."""
    if "windows" not in target:
        strict = ["-Wl,-z,defs"] * ("linux" in target)
        return with_runtime(source, [*flags, "-rtlib=none", *strict], name, target)
    lists: dict[str, str | bytes] = {
        f"{part}.def": "\n".join([f"LIBRARY api-ms-win-crt-{part}-l1-1-0.dll", "EXPORTS", *names.split(), ""])
        for part, names in _UCRT.items()
    }
    compiler = ["cc", "-target", target]
    inputs = ["_windows.c", "model.obj", *(f"{part}.lib" for part in _UCRT)]
    return Recipe(
        [
            [*compiler, *flags, "-g0", "-c", "-o", "model.obj", source],
            *(["dlltool", "-m", "i386:x86-64", "-d", f"{part}.def", "-l", f"{part}.lib"] for part in _UCRT),
            [*compiler, "-O2", "-fno-builtin", "-nostdlib", "-rtlib=none", *_linking(name, target), *inputs],
        ],
        lists | {"_windows.c": SOURCES["fmu/native/_windows.c"]},
    )
