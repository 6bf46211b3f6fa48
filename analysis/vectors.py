"""Model code on many points at once. To `models.ops`, an array of this class is a symbol."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rows = NDArray[np.bool_]
"""Which of the points count."""


class _Vector(np.ndarray[Any, Any]):
    def __bool__(self) -> bool:
        raise TypeError("many values have no one truth value")

    def __float__(self) -> float:
        raise TypeError("many values are no one number")

    @staticmethod
    def apply(name: str, *arguments: Any) -> Any:
        if name == "select":
            return _selected(*arguments)
        return getattr(np, f"arc{name[1:]}" if name in ("atan", "asin", "acos", "atan2") else name)(
            *arguments
        )


def _selected(condition: Any, if_true: Any, if_false: Any) -> Any:
    if isinstance(if_true, tuple):
        return tuple(_selected(condition, *pair) for pair in zip(if_true, if_false, strict=True))
    if is_dataclass(if_true) and not isinstance(if_true, type):
        pairs = ((getattr(if_true, each.name), getattr(if_false, each.name)) for each in fields(if_true))
        return type(if_true)(*(_selected(condition, *pair) for pair in pairs))
    return np.where(condition, if_true, if_false).view(_Vector)


def vector(values: Array) -> Any:
    """Values that model code takes in place of one number. `np.asarray` makes its result plain again."""
    return values.view(_Vector)
