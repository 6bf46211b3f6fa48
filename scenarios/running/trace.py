"""What a run records."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...files.errors import unknown_name


def pandas() -> Any:
    """The module, which nothing else needs."""
    try:
        return import_module("pandas")
    except ImportError:
        raise ImportError("to_pandas() needs pandas: pip install pandas") from None


@dataclass(frozen=True)
class Trace(Mapping[str, NDArray[np.float64]]):
    """A mapping from each column's name to its values, in SI."""

    units: dict[str, str]
    """Each column's unit, in their order: `time`, then `<component>.<variable>`."""
    rows: NDArray[np.float64]
    seconds: float = 0.0
    """The time that the loop took, start-up aside."""
    failure: str | None = None
    """Why the run stopped early, if it did."""
    warnings: tuple[str, ...] = ()
    """What the FMUs warned of, each after its component's name."""
    aborted: bool = False
    """Whether the failure was a crash, a hang or an exception, which no other step would mend."""
    end_states: Mapping[str, bytes] = field(default_factory=dict)
    """If they were asked for: our own FMUs' serialised states after the last step, by component."""
    files_read: tuple[str, ...] = ()
    """The user's own files that the controllers opened or imported."""

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.units)}

    def _column(self, number: int) -> NDArray[np.float64]:
        return self.rows[:, number]

    @property
    def time(self) -> NDArray[np.float64]:
        return self._column(0)

    def __contains__(self, column: object) -> bool:
        return column in self.units

    def __getitem__(self, column: str) -> NDArray[np.float64]:
        if column not in self._index:
            raise KeyError(str(unknown_name("column", str(column), self.units)))
        return self._column(self._index[column])

    def __iter__(self) -> Iterator[str]:
        return iter(self.units)

    def __len__(self) -> int:
        return len(self.units)

    def __repr__(self) -> str:
        failure = f": {self.failure}" if self.failure else ""
        return f"<Trace of {len(self)} columns and {len(self.time)} rows{failure}>"

    def to_pandas(self) -> Any:
        """A `DataFrame` of every column, `time` first. Their units are in its `attrs["units"]`."""
        frame = pandas().DataFrame(self.rows, columns=list(self.units), copy=True)
        frame.attrs["units"] = dict(self.units)
        return frame
