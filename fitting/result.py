"""What a fit found, and what it did not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._settings.keys import write_values
from .._settings.values import ValuesFile
from ..analysis.vectors import Array
from ..files.errors import InputError
from ..files.toml import read_toml

NO_EFFECT = "the data do not depend on it"
POOR = 0.15
"""The root mean square of the errors past which the model does not describe the data."""


class RunFailedError(RuntimeError):
    """A user's FMU or controller failed, so there is no fit."""


@dataclass(frozen=True)
class Estimate:
    """One value, in SI."""

    unit: str
    start: float
    value: float
    low: float
    high: float
    """The ends of its 95 % interval, within the bounds of the plausible."""
    doubt: str = ""
    """Why it does not count as found."""

    @property
    def found(self) -> bool:
        return not self.doubt


@dataclass(frozen=True)
class Misfit:
    """The sizes of the relative errors at some points."""

    points: int
    median: float
    rms: float
    worst: float

    @classmethod
    def of(cls, errors: Array) -> Self:
        sizes = np.abs(errors)
        return cls(len(sizes), float(np.median(sizes)), float(np.sqrt(np.mean(sizes**2))), float(sizes.max()))


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    """SI."""
    values: Array
    display_unit: str | None = None


@dataclass(frozen=True)
class Comparison:
    """The data beside the model."""

    along: Quantity
    measured: Quantity
    before: Array
    after: Array
    is_curve: bool = False
    """Whether the points depend on `along` alone, so that a line may join them."""


@dataclass(frozen=True)
class Fit:
    kind: str
    data: Sequence[str]
    """The names of the files."""
    estimates: Mapping[str, Estimate]
    measure: str
    """What the errors are a share of."""
    before: Misfit
    after: Misfit
    held_out: Mapping[str, Misfit]
    """By region: the errors there, of a fit to the other points alone."""
    comparisons: Sequence[Comparison] = field(repr=False)
    files: Mapping[str, ValuesFile] = field(repr=False)
    """What `write` writes. A scenario's fit has one for each component, under its name."""
    notes: Sequence[str] = ()
    """How the data were read."""
    warnings: Sequence[str] = ()
    failures: Sequence[str] = ()
    """Why the fit cannot be relied on."""
    left_out: Sequence[str] = ()
    """The rows that lie so far from all others that they count in no value and no error."""

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def values(self) -> dict[str, Any]:
        """The fitted values, with those given for the fit. A scenario's are keys for `run`."""
        fitted = {name: each.value for name, each in self.estimates.items() if each.doubt != NO_EFFECT}
        fitted = fitted if self.kind == "scenario" else {}
        return fitted | {
            f"{owner}.{key}" if owner else key: value
            for owner, file in self.files.items()
            for key, value in file.values.items()
        }

    def paths(self, path: Path | str) -> dict[str, Path]:
        """Of several components, each gets a file, as `fit-rear.toml` for `fit.toml`."""
        path = Path(path)
        if len(self.files) == 1:
            return dict.fromkeys(self.files, path)
        return {owner: path.with_stem(f"{path.stem}-{owner}") for owner in self.files}

    def write(self, path: Path | str) -> list[Path]:
        """Write the values file, and return the files written."""
        paths = self.paths(path)
        for each in paths.values():
            check_name(each)
        for owner, file in self.files.items():
            write_values(replace(file, source={**self._source(), **file.source}), paths[owner])
        return list(paths.values())

    def _source(self) -> dict[str, Any]:
        def errors(misfit: Misfit) -> dict[str, float]:
            return {
                "points": misfit.points,
                "median": round(misfit.median, 4),
                "worst": round(misfit.worst, 4),
            }

        estimates = self.estimates.items()
        source = {
            "method": f"axlefmu fit {self.kind}",
            "data": ", ".join(self.data),
            "failures": list(self.failures),
            "left_out": [Path(place).name for place in self.left_out],
            "relative_error": errors(self.after),
            "held_out": {region: errors(misfit) for region, misfit in self.held_out.items()},
            "interval": {name: [float(f"{x:.6g}") for x in (e.low, e.high)] for name, e in estimates},
            "not_found": {name: e.doubt for name, e in estimates if e.doubt},
        }
        return {key: value for key, value in source.items() if value}


def check_name(path: Path) -> None:
    """Keeps a slip of the keyboard from writing over the data, or over a scenario."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"cannot write {path}: a values file's name must end in .toml")
    if path.is_file() and path.stat().st_size and "model" not in {key.lower() for key in read_toml(path)}:
        raise InputError(f"cannot write {path}: it exists, and is no values file")
