"""Models into `.fmu` files."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._settings.driveline import is_driveline, read_driveline
from .._settings.keys import Given, model_values
from .._settings.oversights import doubts, switched
from .._settings.settings import path_from
from ..files.atomic import write_atomically
from ..files.errors import InputError, unknown_name
from ..files.names import file_name
from ..files.text import quoted
from ..models.catalogue import MODELS
from ..models.contract import AnyModel, Model
from ..models.variables import variables_of, with_values
from .archive import zip_bytes
from .flavours import HOW_TO_GET_NATIVE, Flavour, native_is_installed
from .own import own_model
from .platforms import Platform

_NAME = re.compile(r"(?=.{1,64}$)[A-Za-z](_?[A-Za-z0-9])*", re.DOTALL)
"""It becomes a file's name, and a part of names in C and in Python."""


def model_named(name: str) -> AnyModel:
    if name not in MODELS:
        raise unknown_name("model", name, MODELS)
    return MODELS[name]


def require(flavour: Flavour) -> None:
    if flavour == Flavour.native and not native_is_installed():
        raise InputError(HOW_TO_GET_NATIVE)


def fmu_bytes(
    model: AnyModel,
    flavour: Flavour | str,
    platforms: Iterable[Platform | str] | None = None,
    given: Given | None = None,
) -> bytes:
    """One FMU, with binaries for these platforms or else for all that the flavour has.

    `given` tells its reference page where the model's start values come from.
    """
    from .paperwork import fmu_paperwork
    from .reference import html_page

    chosen = [Platform(platform) for platform in platforms or Platform]
    require(Flavour(flavour))
    if flavour == Flavour.native:
        from .native.package import fmu_files
    else:
        from .python.package import fmu_files
    page = {"documentation/index.html": html_page(model, given)} if given else {}
    return zip_bytes({**fmu_files(model, chosen), **page, **fmu_paperwork(model, Flavour(flavour))})


def build(
    names: Iterable[str | Path | AnyModel] | Path | AnyModel = (),
    out: Path | str = Path("dist"),
    flavours: Iterable[Flavour | str] | None = None,
    platforms: Iterable[Platform | str] | None = None,
    progress: Callable[[str, float], None] | None = None,
    *,
    name: str | None = None,
    settings: Mapping[str, Any] | None = None,
    values: Path | str | Iterable[Path | str] = (),
    warn: Callable[[str], None] = warnings.warn,
) -> list[Path]:
    """Write `out/<flavour>/<Name>.fmu`: by default every model, in each flavour that can be built here.

    A `Model` of your own may stand in place of a name, and gives a native FMU.
    With `name`, one model or driveline file is built under that name. Its start values come from that file,
    from the values files in `values`, and then from `settings`, whose keys are a component's in a scenario.
    `progress` is told what is being built, and the share of the work that is done.
    """
    sources = list(dict.fromkeys(_listed(names)))
    models = [_model(each) for each in sources if not is_driveline(each)]
    if any(isinstance(each, Model) for each in sources):
        flavours = flavours or [Flavour.native]  # a Python FMU finds its model in the catalogue
    given = None
    if name is not None or settings or values or len(models) < len(sources):
        own, given = _own(sources, name, settings, _listed(values or ()))
        models = [own]
        for warning in given.notes:
            warn(warning)
    chosen = [Platform(platform) for platform in _listed(platforms or Platform)]
    wanted = [Flavour(each) for each in dict.fromkeys(_listed(flavours or _possible_flavours(chosen)))]
    for flavour in wanted:
        require(flavour)
    jobs = [(model, flavour) for flavour in wanted for model in models or MODELS.values()]
    files = {Path(out, flavour, f"{model.name}.fmu"): b"" for model, flavour in jobs}
    with ExitStack() as stack:
        if len(native := [model for model, flavour in jobs if flavour == Flavour.native]) > 1:
            from .native.package import _compiling_ahead

            if progress:
                progress("Writing the models in C", 0.0)
            stack.enter_context(_compiling_ahead(native, chosen))
        jobs.sort(key=lambda job: job[1] == Flavour.native)  # the others need not wait for the compiler
        for done, (model, flavour) in enumerate(jobs):
            if progress:
                progress(f"Building {model.name} ({flavour})", done / len(jobs))
            files[Path(out, flavour, f"{model.name}.fmu")] = fmu_bytes(model, flavour, chosen, given)
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)


def _model(source: object) -> AnyModel:
    return source if isinstance(source, Model) else model_named(str(source))


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | Path | Model) else list(given)


def _own(
    sources: list[Any], name: str | None, settings: Mapping[str, Any] | None, files: list[Path | str]
) -> tuple[AnyModel, Given]:
    if len(sources) != 1:
        raise InputError(
            "a name and values are for one model or driveline file: name it, as in "
            "axlefmu build Axle --name MyAxle"
        )
    (source,) = sources
    file = read_driveline(path_from(source, Path())) if is_driveline(source) else None
    model = file.model if file else _model(source)
    name = _checked_name(name, "MyDriveline" if file else f"My{model.name}")
    given = model_values(model, settings, files, file.given if file else None)
    _check_inputs(model, given.values)
    marked = switched(model, given.values, tyre_files=given.load_ranges)
    given.notes += dict.fromkeys(needs for needs, acts in marked if not acts)
    given.notes += doubts(model, given.values)
    own = own_model(model, name, tuple(sorted(given.values.items())))
    return replace(own, description=file.description) if file and file.description else own, given


def _checked_name(name: str | None, example: str) -> str:
    if name is None:
        raise InputError(f"an FMU with your own values needs a name of its own: add --name {example}")
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{quoted(name)} cannot name an FMU: start with a letter, and use up to 64 letters A to Z and "
            "digits, with single underscores between them"
        )
    if name.lower() in (each.lower() for each in MODELS):
        raise InputError(f"{name} is one of axlefmu's own FMUs: choose another name, such as {example}")
    if file_name(name.lower()) != name.lower():
        raise InputError(f"{name} cannot name an FMU: Windows keeps that name for a device")
    return name


def _check_inputs(model: AnyModel, values: Mapping[str, float]) -> None:
    """An FMU that would refuse its own start values is not built."""
    parameters, inputs = (
        with_values(record, {v.name: values[v.name] for v in variables_of(record) if v.name in values})
        for record in (model.parameters, model.inputs)
    )
    for check in model.input_checks(model.derive(parameters), inputs):
        if not check.holds:
            raise InputError(str(check))


def _possible_flavours(platforms: list[Platform]) -> list[Flavour]:
    from .python.package import wrappers

    if not native_is_installed():
        return [Flavour.python]
    return list(Flavour) if wrappers(platforms) else [Flavour.native]
