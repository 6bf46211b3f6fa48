"""Physics alone: no FMI, no files, and no imports beyond the standard library.

The names here are the kit for writing a model, or a kind of differential.
"""

from ._acting import Scope, acts_if
from .checks import Check
from .contract import Model, Port, Step
from .declare import Axis, added, boolean, choice, integer, mean, output, part, real, table, total
from .differentials.kind import Design, Kind
from .differentials.mechanism import Lock
from .ops import (
    Bool,
    Real,
    atan,
    both,
    clamp,
    cos,
    direction,
    either,
    exp,
    hypot,
    lag,
    log,
    maximum,
    minimum,
    negate,
    only_if,
    power,
    select,
    sin,
    sqrt,
    tan,
)
from .tables import Table, interpolate

__all__ = [  # noqa: RUF022
    "Model", "Port", "Step", "Check", "acts_if", "Scope",
    "real", "integer", "boolean", "choice", "table", "Axis", "part", "output", "mean", "total", "added",
    "Real", "Bool", "Table", "interpolate", "select", "only_if", "both", "either", "negate", "lag",
    "minimum", "maximum", "clamp", "direction", "sqrt", "hypot", "power", "exp", "log",
    "sin", "cos", "tan", "atan",
    "Kind", "Design", "Lock",
]  # fmt: skip
