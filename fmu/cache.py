"""FMUs for this platform, built when first needed and kept unpacked."""

import io
import shutil
import zipfile
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from xml.etree.ElementTree import fromstring

from ..files.atomic import write_atomically
from ..models.contract import AnyModel
from .build import fmu_bytes, model_named, require
from .flavours import Flavour
from .platforms import this_platform
from .sources import SOURCES, VERSION, fingerprint
from .store import cache_folder, locked

_TOOLS = {Flavour.native: ("casadi", "ziglang", "fmpy"), Flavour.python: ("pythonfmu",)}


@dataclass(frozen=True)
class CachedFmu:
    archive: Path
    folder: Path
    """The archive, unpacked. Its model identifier is the model's name."""
    guid: str


def cached(model: AnyModel | str, flavour: Flavour | str) -> CachedFmu:
    """A model of the catalogue, or its name, as an FMU. Safe to call from several processes at once."""
    name, flavour = model if isinstance(model, str) else model.name, Flavour(flavour)
    if model_named(name) is not model and not isinstance(model, str):
        raise ValueError(f"this {name} is not the catalogue's, so the cache cannot tell when it changes")
    pointer = cache_folder() / "index" / f"{name}-{flavour}-{_sources_key(flavour)}"
    if found := _follow(pointer, name):
        return found
    with locked(pointer):
        if not _follow(pointer, name):
            write_atomically(pointer, " ".join(_unpack(name, flavour)))
    found = _follow(pointer, name)
    assert found, "the cache was deleted during the build"
    return found


@cache
def _sources_key(flavour: Flavour) -> str:
    require(flavour)
    tools = {tool: version(tool) for tool in _TOOLS[flavour]}
    return fingerprint({**SOURCES, **tools, "axlefmu": VERSION, "platform": this_platform()})


def _is_whole(home: Path, name: str) -> bool:
    parts = (f"{name}.fmu", f"{name}/modelDescription.xml", f"{name}/{this_platform().binary_path(name)}")
    return all((home / part).is_file() for part in parts)


def _follow(pointer: Path, name: str) -> CachedFmu | None:
    try:
        key, guid = pointer.read_text(encoding="ascii").split()
    except (OSError, ValueError):
        return None
    home = cache_folder() / "fmus" / key
    return CachedFmu(home / f"{name}.fmu", home / name, guid) if _is_whole(home, name) else None


def _unpack(name: str, flavour: Flavour) -> tuple[str, str]:
    """The FMU's folder and GUID. The folder is named by its content, which most edits leave as it is."""
    content = fmu_bytes(model_named(name), flavour, [this_platform()])
    home = cache_folder() / "fmus" / fingerprint({name: content})
    with locked(home), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not _is_whole(home, name):
            shutil.rmtree(home, ignore_errors=True)
            archive.extractall(home / name)
            # Last, because it marks the folder as whole.
            write_atomically(home / f"{name}.fmu", content)
        return home.name, fromstring(archive.read("modelDescription.xml")).attrib["guid"]
