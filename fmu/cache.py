"""FMUs for this platform, built when first needed and kept unpacked."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from xml.etree.ElementTree import iterparse

from ..files.atomic import write_atomically
from ..models.contract import AnyModel
from .build import fmu_bytes, model_named, require
from .flavours import Flavour
from .own import origin_of
from .platforms import this_platform
from .sources import SOURCES, VERSION, fingerprint
from .store import cache_folder, locked, note_use

_DESCRIPTION = "modelDescription.xml"
_TOOLS = {Flavour.native: ("ziglang", "fmpy"), Flavour.python: ("pythonfmu",)}


@dataclass(frozen=True)
class CachedFmu:
    archive: Path
    folder: Path
    """The archive, unpacked. Its model identifier is the model's name."""
    guid: str


_checked: dict[Path, tuple[CachedFmu, object]] = {}
"""What this process has read whole. It is not read again while its `_stamp` stays."""


def cached(model: AnyModel | str, flavour: Flavour | str) -> CachedFmu:
    """A model of the catalogue, or its name, or a driveline's, as an FMU. Safe in several processes at once.

    The name of a driveline's model is a digest of its structure, so all files of one structure share an FMU.
    """
    model = model_named(model) if isinstance(model, str) else model
    name, flavour = model.name, Flavour(flavour)
    if origin_of(model) is not model:
        raise ValueError(f"this {name} is not the catalogue's, so the cache cannot tell when it changes")
    pointer = cache_folder() / "index" / f"{name}-{flavour}-{_sources_key(flavour)}"
    found, stamp = _checked.get(pointer, (None, None))
    if found and stamp == _stamp(found):
        return found
    if not (found := _follow(pointer, name)):
        with locked(pointer):
            found = _follow(pointer, name) or _build(pointer, model, flavour)
    _checked[pointer] = found, _stamp(found)
    return found


@cache
def _sources_key(flavour: Flavour) -> str:
    require(flavour)
    tools = {tool: version(tool) for tool in _TOOLS[flavour]}
    return fingerprint({**SOURCES, **tools, "axlefmu": VERSION, "platform": this_platform()})


def _stamp(fmu: CachedFmu) -> object:
    """The sizes and times of the files that a host opens first."""
    binary = fmu.folder / this_platform().binary_path(fmu.folder.name)
    try:
        found = [path.stat() for path in (fmu.archive, fmu.folder / _DESCRIPTION, binary)]
    except OSError:
        return object()
    return [(each.st_size, each.st_mtime_ns) for each in found]


def _damaged(archive: zipfile.ZipFile, folder: Path) -> Iterator[str]:
    """The members that are not in the folder as they are in the archive."""
    for member in archive.infolist():
        try:
            is_whole = zlib.crc32((folder / member.filename).read_bytes()) == member.CRC
        except OSError:
            is_whole = False
        if not is_whole:
            yield member.filename


def _found(home: Path, name: str) -> CachedFmu:
    with (home / name / _DESCRIPTION).open("rb") as description:
        _, root = next(iterparse(description, ["start"]))
    return CachedFmu(home / f"{name}.fmu", home / name, root.attrib["guid"])


def _follow(pointer: Path, name: str) -> CachedFmu | None:
    """The FMU that the pointer names, if every byte of it is as it was built."""
    try:
        home = cache_folder() / "fmus" / pointer.read_text(encoding="ascii").split()[0]
        note_use(pointer, home / f"{name}.fmu")
        content = (home / f"{name}.fmu").read_bytes()
        if fingerprint({name: content}) != home.name:
            return None
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return None if any(_damaged(archive, home / name)) else _found(home, name)
    except (OSError, ValueError, IndexError):
        return None


def _build(pointer: Path, model: AnyModel, flavour: Flavour) -> CachedFmu:
    """Its folder is named by its content, which most edits leave as it is.

    Only damaged files are replaced, each at once, since another command may be running the rest.
    """
    name, content = model.name, fmu_bytes(model, flavour, [this_platform()])
    home = cache_folder() / "fmus" / fingerprint({name: content})
    with locked(home), zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in _damaged(archive, home / name):
            write_atomically(home / name / member, archive.read(member))
        write_atomically(home / f"{name}.fmu", content)
        write_atomically(pointer, home.name)
        return _found(home, name)
