"""The source files that FMUs are made from, and fingerprints of them."""

import hashlib
import uuid
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

VERSION = version("axlefmu")


def _read(package: str, folder: Path) -> dict[str, bytes]:
    # A Windows checkout may have other line ends, and must still build the same FMUs.
    return {
        f"{package}/{path.relative_to(folder).as_posix()}": path.read_bytes().replace(b"\r\n", b"\n")
        for path in folder.rglob("[!.]*")
        if path.suffix in (".py", ".c", ".h", ".jinja") and folder / "modelica" not in path.parents
    }


SOURCES = _read("models", Path(__file__).parents[1] / "models") | _read("fmu", Path(__file__).parent)
"""Read on import, so that they match the code that runs even if the files are edited later."""


def fingerprint(files: Mapping[str, str | bytes]) -> str:
    """32 hexadecimal digits that change with any name or content."""
    digest = hashlib.sha256()
    for name, content in sorted(files.items()):
        data = content.encode() if isinstance(content, str) else content
        digest.update(f"{name}\0{len(data)}\0".encode() + data)
    return digest.hexdigest()[:32]


def guid_of(files: Mapping[str, str | bytes]) -> str:
    return f"{{{uuid.UUID(fingerprint(files))}}}"
