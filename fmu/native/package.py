"""The files of a native FMU."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from ...models.contract import AnyModel
from ..description import model_description
from ..flavours import Flavour
from ..platforms import Platform
from ..reference import html_page
from ..sources import SOURCES, guid_of
from .compiler import MAIN_SOURCE, _started, binaries
from .generate import c_string, model_sources

_RUNTIME = "fmu/native/runtime/"
_IDENTITY = """\
#define MODEL_GUID {guid}

/* CMake, and so FMPy's compiler, defines the last of these when it builds a shared library. */
#if !defined(FMI2_FUNCTION_PREFIX) && !defined(FMI2_OVERRIDE_FUNCTION_PREFIX) && !defined({name}_EXPORTS)
#define FMI2_FUNCTION_PREFIX {name}_
#endif
"""
_ahead: dict[AnyModel, tuple[dict[str, str | bytes], str]] = {}
"""The sources and the GUID of each model that is being compiled ahead."""


def _sources_and_guid(model: AnyModel) -> tuple[dict[str, str | bytes], str]:
    sources: dict[str, str | bytes] = {
        **{path.removeprefix(_RUNTIME): text for path, text in SOURCES.items() if path.startswith(_RUNTIME)},
        **model_sources(model),
    }
    guid = guid_of(sources)
    return sources | {"identity.h": _IDENTITY.format(name=model.name, guid=c_string(guid))}, guid


@contextmanager
def _compiling_ahead(models: Sequence[AnyModel], platforms: list[Platform]) -> Iterator[None]:
    """Keeps every processor busy. `fmu_files` then finds these in the cache, or meets their fault."""
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        for model in models:
            _ahead[model] = sources, _ = _sources_and_guid(model)
            _started(pool, sources, model.name, platforms, ours=True)
        yield
    finally:
        pool.shutdown(cancel_futures=True)
        _ahead.clear()


def fmu_files(model: AnyModel, platforms: list[Platform]) -> dict[str, str | bytes]:
    sources, guid = _ahead.get(model) or _sources_and_guid(model)
    return {
        "modelDescription.xml": model_description(model, Flavour.native, guid, [MAIN_SOURCE]),
        "documentation/index.html": html_page(model),
        **{f"sources/{name}": text for name, text in sources.items()},
        **binaries(sources, model.name, platforms, ours=True),
    }
