"""What every archive holds beside its model: the licence, and how to make the archive again."""

from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from .._settings.driveline import driveline_text
from .._settings.values import ValuesFile, values_text
from ..models.contract import AnyModel
from .flavours import Flavour
from .own import origin_of
from .sources import VERSION

LICENCE_PATH = "documentation/licenses/license.txt"
"""Where FMI 2.0 has it."""
REBUILDING_PATH = "documentation/rebuilding.txt"
_VALUES_PATH = "documentation/values.toml"
_DRIVELINE_PATH = "documentation/driveline.toml"
_FROM_SOURCES = """
From its own sources, for any platform with a C99 compiler: unpack this archive, and run in its folder

    cc -std=c99 -O2 -ffp-contract=off -shared -fPIC -DFMI2_OVERRIDE_FUNCTION_PREFIX -I HEADERS \
sources/all.c -o {name}.so -lm

HEADERS is a folder with the three headers of FMI 2.0, from fmi-standard.org or FMPy's folder c-code.
Put the library into binaries/<platform>/, with that platform's suffix, and zip the folder's content again.
"""


@cache
def _licence() -> str:
    """A clone has it at its root, and an installed wheel in its metadata."""
    beside = Path(__file__).parents[1] / "LICENSE"
    if beside.is_file():
        return beside.read_text(encoding="utf-8")
    text = distribution("axlefmu").read_text("licenses/LICENSE")
    if text is None:
        raise RuntimeError("this installation of axlefmu lacks its LICENSE: install it again")
    return text


def paperwork(command: str, needs_native: bool = True, more: str = "") -> dict[str, str]:
    """The files for an archive that this command of ours makes."""
    extra = ', with its extra "compiler"' if needs_native else ""
    text = f"To make this archive again, install axlefmu {VERSION}{extra}, and run\n\n    {command}\n{more}"
    return {LICENCE_PATH: _licence(), REBUILDING_PATH: text}


def fmu_paperwork(model: AnyModel, flavour: Flavour) -> dict[str, str]:
    origin = origin_of(model) or model
    source = _DRIVELINE_PATH if model.structure else origin.name
    command = f"axlefmu build {source} --flavour {flavour}"
    files = {_DRIVELINE_PATH: driveline_text(model)} if model.structure else {}
    if model.name != source:
        command += f" --name {model.name}"
    if model.start_values:
        command += f" --values {_VALUES_PATH}"
        files[_VALUES_PATH] = values_text(
            ValuesFile(Path(source).name, model.start_values, structure=model.structure)
        )
    is_native = flavour == Flavour.native
    return files | paperwork(command, is_native, _FROM_SOURCES.format(name=model.name) * is_native)
