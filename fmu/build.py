"""Models into `.fmu` files."""

from collections.abc import Callable, Iterable
from pathlib import Path

from ..files.atomic import write_atomically
from ..files.errors import InputError, unknown_name
from ..models.catalogue import MODELS
from ..models.contract import AnyModel
from .archive import zip_bytes
from .flavours import HOW_TO_GET_NATIVE, Flavour, native_is_installed
from .platforms import Platform


def model_named(name: str) -> AnyModel:
    if name not in MODELS:
        raise unknown_name("model", name, MODELS)
    return MODELS[name]


def require(flavour: Flavour) -> None:
    if flavour == Flavour.native and not native_is_installed():
        raise InputError(HOW_TO_GET_NATIVE)


def fmu_bytes(
    model: AnyModel, flavour: Flavour | str, platforms: Iterable[Platform | str] | None = None
) -> bytes:
    """One FMU, with binaries for these platforms or else for all that the flavour has."""
    chosen = [Platform(platform) for platform in platforms or Platform]
    require(Flavour(flavour))
    if flavour == Flavour.native:
        from .native.package import fmu_files
    else:
        from .python.package import fmu_files
    return zip_bytes(fmu_files(model, chosen))


def build(
    names: Iterable[str] = (),
    out: Path = Path("dist"),
    flavours: Iterable[Flavour | str] | None = None,
    platforms: Iterable[Platform | str] | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> list[Path]:
    """Write `out/<flavour>/<Name>.fmu`: by default every model, in each flavour that can be built here.

    `progress` is told what is being built, and the share of the work that is done.
    """
    models = [model_named(name) for name in dict.fromkeys(names)] or list(MODELS.values())
    chosen = [Platform(platform) for platform in platforms or Platform]
    wanted = [Flavour(flavour) for flavour in dict.fromkeys(flavours or _possible_flavours(chosen))]
    for flavour in wanted:
        require(flavour)
    jobs = [(model, flavour) for flavour in wanted for model in models]
    paths = []
    for done, (model, flavour) in enumerate(jobs):
        if progress:
            progress(f"Building {model.name} ({flavour})", done / len(jobs))
        paths.append(out / flavour / f"{model.name}.fmu")
        write_atomically(paths[-1], fmu_bytes(model, flavour, chosen))
    return paths


def _possible_flavours(platforms: list[Platform]) -> list[Flavour]:
    from .python.package import wrappers

    if not native_is_installed():
        return [Flavour.python]
    return list(Flavour) if wrappers(platforms) else [Flavour.native]
