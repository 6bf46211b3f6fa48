"""The files of a native FMU."""

from ...models.contract import AnyModel
from ..description import model_description
from ..flavours import Flavour
from ..platforms import Platform
from ..reference import html_page
from ..sources import SOURCES, guid_of
from .compiler import MAIN_SOURCE, binaries
from .generate import c_string, model_sources

_RUNTIME = "fmu/native/runtime/"
_IDENTITY = """\
#define MODEL_GUID {guid}

/* CMake, and so FMPy's compiler, defines the last of these when it builds a shared library. */
#if !defined(FMI2_FUNCTION_PREFIX) && !defined(FMI2_OVERRIDE_FUNCTION_PREFIX) && !defined({name}_EXPORTS)
#define FMI2_FUNCTION_PREFIX {name}_
#endif
"""


def fmu_files(model: AnyModel, platforms: list[Platform]) -> dict[str, str | bytes]:
    sources: dict[str, str | bytes] = {
        **{path.removeprefix(_RUNTIME): text for path, text in SOURCES.items() if path.startswith(_RUNTIME)},
        **model_sources(model),
    }
    guid = guid_of(sources)
    sources["identity.h"] = _IDENTITY.format(name=model.name, guid=c_string(guid))
    return {
        "modelDescription.xml": model_description(model, Flavour.native, guid, [MAIN_SOURCE]),
        "documentation/index.html": html_page(model),
        **{f"sources/{name}": text for name, text in sources.items()},
        **binaries(sources, model.name, platforms),
    }
