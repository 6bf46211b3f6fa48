"""The files of a Python FMU: pythonfmu's binary and base class, around the models' own source.

pythonfmu's builder is not used. It stamps each build with the time, writes a description that does not
validate, and packs modules under names that would clash between FMUs in one host.
"""

from importlib.metadata import distribution
from pathlib import Path

import pythonfmu
from jinja2 import Template

from ...files.errors import InputError
from ...models.contract import AnyModel
from ..description import model_description
from ..flavours import Flavour
from ..own import origin_of
from ..platforms import Platform
from ..reference import html_page
from ..sources import SOURCES, fingerprint, guid_of

_PYTHONFMU = Path(pythonfmu.__file__).parent
_BASE_CLASS = ("_version", "default_experiment", "enums", "fmi2slave", "logmsg", "variables")
_RUNTIME = (
    "__init__",
    "interface",
    "own",
    "references",
    "trees",
    "python/__init__",
    "python/lifetime",
    "python/simulation",
    "python/slave",
)


def wrappers(platforms: list[Platform]) -> dict[Platform, Path]:
    """pythonfmu's binary, for those of these platforms that it has one for."""
    folder = _PYTHONFMU / "resources" / "binaries"
    return {p: path for p in platforms for path in (folder / p).glob(f"*{p.suffix}")}


def _modules() -> dict[str, bytes]:
    return {
        "__init__.py": b"",
        "pythonfmu/__init__.py": b"",
        **{f"pythonfmu/{name}.py": (_PYTHONFMU / f"{name}.py").read_bytes() for name in _BASE_CLASS},
        **{f"fmu/{name}.py": SOURCES[f"fmu/{name}.py"] for name in _RUNTIME},
        **{path: text for path, text in SOURCES.items() if path.startswith("models/")},
    }


def fmu_files(model: AnyModel, platforms: list[Platform]) -> dict[str, str | bytes]:
    if (origin := origin_of(model)) is None:
        raise ValueError(
            f"{model.name} must come from the catalogue or a driveline file, or its Python FMU cannot make it"
        )
    if not (binaries := wrappers(platforms)):
        raise InputError(f"pythonfmu has no binary for {' or '.join(platforms)}: use the native flavour")
    modules, entry = _modules(), SOURCES["fmu/python/entry.py.jinja"].decode()
    # FMUs of different builds in one host must not get each other's modules.
    package = f"axlefmu_{fingerprint({**modules, 'entry': entry})[:12]}"
    values = tuple(model.start_values.items())
    script = f"{package}_{model.name}" + (
        f"_{fingerprint({origin.name: repr(values)})[:12]}" * (model is not origin)
    )
    guid = guid_of({"script": script})
    names = {
        "origin": origin.name,
        "source": repr(origin.structure or origin.name),
        "name": model.name,
        "values": repr(values),
    }
    licences = [file for file in distribution("pythonfmu").files or () if file.name.startswith("LICENSE")]
    return {
        "modelDescription.xml": model_description(model, Flavour.python, guid),
        "documentation/index.html": html_page(model),
        **{f"documentation/licenses/pythonfmu-{file.name}": file.read_binary() for file in licences},
        "resources/slavemodule.txt": script,
        f"resources/{script}.py": Template(entry).render(package=package, guid=guid, **names) + "\n",
        **{f"resources/{package}/{path}": text for path, text in modules.items()},
        **{platform.binary_path(model.name): path.read_bytes() for platform, path in binaries.items()},
    }
