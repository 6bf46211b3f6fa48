"""Numbers that carry their exact derivatives through model code. Each choice goes as its value decides."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...fmu.symbols import Symbol

Array = NDArray[np.float64]

_CORNER = 1e-9
"""A size below this, such as a parked car's speed, is at its corner. There the two ways' slopes cancel."""
_SLOPES: dict[str, Callable[..., tuple[float, ...]]] = {
    "add": lambda y, a, b: (1.0, 1.0),
    "sub": lambda y, a, b: (1.0, -1.0),
    "mul": lambda y, a, b: (b, a),
    "truediv": lambda y, a, b: (1.0 / b, -y / b),
    "neg": lambda y, a: (-1.0,),
    "fabs": lambda y, a: (math.copysign(1.0, a) if abs(a) > _CORNER else 0.0,),
    "sqrt": lambda y, a: (0.5 / y if y > _CORNER else 0.0,),
    "exp": lambda y, a: (y,),
    "log": lambda y, a: (1.0 / a,),
    "sin": lambda y, a: (math.cos(a),),
    "cos": lambda y, a: (-math.sin(a),),
    "tan": lambda y, a: (1.0 + y * y,),
    "atan": lambda y, a: (1.0 / (1.0 + a * a),),
}
"""By operation: the slope along each operand, from the result and the operands."""


class Dual(Symbol):
    __slots__ = ("gradient", "value")

    def __init__(self, value: float, gradient: Array) -> None:
        self.value, self.gradient = value, gradient

    def operate(self, name: str, *operands: Any) -> Any:
        values = [getattr(operand, "value", operand) for operand in operands]
        if name == "select":
            return operands[1] if values[0] else operands[2]
        result = (getattr(operator, name, None) or getattr(math, name))(*values)
        if isinstance(result, bool):
            return result
        slopes = zip(_SLOPES[name](result, *values), operands, strict=True)
        first, *others = (slope * each.gradient for slope, each in slopes if isinstance(each, Dual))
        return Dual(result, sum(others, first))
