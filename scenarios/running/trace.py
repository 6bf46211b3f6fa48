"""What a run records."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Trace:
    units: dict[str, str]
    """Each column's unit, in their order: `time`, then `<component>.<variable>`."""
    rows: NDArray[np.float64]
    seconds: float = 0.0
    """The time that the loop took, start-up aside."""
    failure: str | None = None
    """Why the run stopped early, if it did."""

    @cached_property
    def _index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.units)}

    @property
    def time(self) -> NDArray[np.float64]:
        return self.rows[:, 0]

    def __contains__(self, column: str) -> bool:
        return column in self.units

    def __getitem__(self, column: str) -> NDArray[np.float64]:
        return self.rows[:, self._index[column]]
