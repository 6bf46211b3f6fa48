"""A user's FMU file: its limits, and what its model description says."""

import io
import itertools
import math
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import fromstring

import fmpy

from ...files.errors import InputError

LIMIT_BYTES = 500_000_000
LIMIT_UNPACKED_BYTES = 2_000_000_000
LIMIT_DESCRIPTION_BYTES = 50_000_000
_LARGEST_ARRAY = 10_000
"""A larger one keeps its start values, and is not recorded."""
_DESCRIPTION = "modelDescription.xml"
_TROUBLE = ("logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal")


@dataclass(frozen=True)
class Scalar:
    """A variable, or an element of an FMI 3 array."""

    name: str
    variable: Any
    """FMPy's."""
    element: int = 0
    elements: int = 1
    is_difference: bool = False
    """Whether its unit's offset does not count."""

    @property
    def type(self) -> str:
        """As FMI 2 would have it."""
        if self.variable.type in ("Boolean", "String"):
            return str(self.variable.type)
        return "Real" if self.variable.type in ("Real", "Float32", "Float64") else "Integer"

    @property
    def unit(self) -> str | None:
        return self.variable.unit or getattr(self.variable.declaredType, "unit", None) or None

    @property
    def choices(self) -> dict[str, int]:
        return {item.name: int(item.value) for item in getattr(self.variable.declaredType, "items", ())}

    @property
    def can_be_set(self) -> bool:
        """Before the initialisation."""
        variable = self.variable
        has_start = variable.initial in ("exact", "approx") and variable.variability != "constant"
        is_given = variable.causality in ("parameter", "input")
        return is_given or (has_start and variable.causality != "structuralParameter")


@dataclass(frozen=True)
class FmuFile:
    archive: bytes
    description: Any
    """FMPy's."""
    scalars: dict[str, Scalar]

    @property
    def fmi_version(self) -> int:
        return int(self.description.fmiVersion[0])

    @property
    def fixed_step(self) -> bool:
        return not self.description.coSimulation.canHandleVariableCommunicationStepSize

    @property
    def own_step(self) -> float | None:
        stated = self.description.coSimulation.fixedInternalStepSize
        size = _positive(stated or getattr(self.description.defaultExperiment, "stepSize", None))
        return size if self.fixed_step else None

    @property
    def tolerance(self) -> float | None:
        return _positive(getattr(self.description.defaultExperiment, "tolerance", None))

    @property
    def log_categories(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.description.logCategories if each.name in _TROUBLE)

    def base_unit(self, name: str) -> Any:
        return next((unit.baseUnit for unit in self.description.unitDefinitions if unit.name == name), None)


def _positive(stated: str | float | None) -> float | None:
    try:
        number = float(stated or 0.0)
    except ValueError:
        return None
    return number if 0.0 < number < math.inf else None


def read_fmu(path: Path) -> FmuFile:
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
        if path.stat().st_size > LIMIT_BYTES:
            raise InputError(f"{path} is above the limit of {LIMIT_BYTES} bytes")
        archive = path.read_bytes()
        with zipfile.ZipFile(io.BytesIO(archive)) as contents:
            names = _standard_names(contents)
            unpacked = sum(member.file_size for member in contents.infolist())
            described = max(contents.getinfo(old).file_size for old in names if names[old] == _DESCRIPTION)
            if unpacked > LIMIT_UNPACKED_BYTES or described > LIMIT_DESCRIPTION_BYTES:
                raise InputError(
                    f"{path} unpacks to more than the limit of {LIMIT_UNPACKED_BYTES} bytes in all, "
                    f"or {LIMIT_DESCRIPTION_BYTES} of model description"
                )
            if any(old != new for old, new in names.items()):
                archive = _repacked(contents, names)
    except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} cannot be read as an FMU: {error}") from None
    try:
        description = fmpy.read_model_description(io.BytesIO(archive), validate=False)
        differences = _differences(archive)
    except Exception as error:  # FMPy raises whatever its parser meets
        raise InputError(f"{path}: its modelDescription.xml cannot be read: {error}") from None
    is_known = description.fmiVersion.startswith(("2.", "3."))
    if not is_known or description.coSimulation is None:
        other = "model exchange" if description.modelExchange else "scheduled execution"
        found = f"for {other} only" if is_known else f"FMI {description.fmiVersion}"
        raise InputError(f"{path} is {found}; it must be an FMI 2.0 or 3.0 co-simulation FMU")
    platform = fmpy.platform if description.fmiVersion.startswith("2.") else fmpy.platform_tuple
    library = f"binaries/{platform}/{description.coSimulation.modelIdentifier}{fmpy.sharedLibraryExtension}"
    if library not in names.values() or ".." in library:
        offered = ", ".join(fmpy.supported_platforms(io.BytesIO(archive))) or "none"
        raise InputError(f"{path} has no binary for this platform, {platform} ({library}); it has: {offered}")
    return FmuFile(archive, description, {each.name: each for each in _scalars(description, differences)})


def _standard_names(contents: zipfile.ZipFile) -> dict[str, str]:
    """Each file's path as FMI wants it. Packers write `\\` or `./`, and people zip the folder around it."""
    paths = {name: PurePosixPath(name.replace("\\", "/").lstrip("/")) for name in contents.namelist()}
    homes = [path.parent for path in paths.values() if path.name == _DESCRIPTION]
    if not homes:
        raise zipfile.BadZipFile(f"it holds no {_DESCRIPTION}")
    home = min(homes, key=lambda folder: len(folder.parts))
    return {
        name: str(path.relative_to(home)) + "/" * name.endswith(("/", "\\"))
        for name, path in paths.items()
        if home in path.parents
    }


def _repacked(contents: zipfile.ZipFile, names: dict[str, str]) -> bytes:
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for new, old in {new: old for old, new in names.items()}.items():
            member = zipfile.ZipInfo(new)
            member.external_attr = contents.getinfo(old).external_attr
            archive.writestr(member, contents.read(old), zipfile.ZIP_DEFLATED, compresslevel=1)
    return packed.getvalue()


def _differences(archive: bytes) -> dict[str, bool]:
    """The variables that state `relativeQuantity` themselves. FMPy reads it of types alone."""
    with zipfile.ZipFile(io.BytesIO(archive)) as contents:
        text = contents.read(_DESCRIPTION)
    if b"relativeQuantity" not in text:
        return {}
    return {
        variable.attrib["name"]: element.attrib["relativeQuantity"] in ("true", "1")
        for variable in fromstring(text).iterfind("ModelVariables/*")
        for element in variable.iter()
        if "relativeQuantity" in element.attrib
    }


def _scalars(description: Any, differences: dict[str, bool]) -> Iterator[Scalar]:
    for variable in description.modelVariables:
        shape = variable.shape or ()
        count = math.prod(shape)
        if variable.type in ("Binary", "Clock") or variable.clocks or count > _LARGEST_ARRAY:
            continue
        if variable.type == "String" and shape:
            continue
        by_type = bool(getattr(variable.declaredType, "relativeQuantity", False))
        is_difference = differences.get(variable.name, by_type)
        for element, index in enumerate(itertools.product(*(range(1, size + 1) for size in shape))):
            name = f"{variable.name}[{','.join(map(str, index))}]" if shape else variable.name
            yield Scalar(name, variable, element, count, is_difference)
