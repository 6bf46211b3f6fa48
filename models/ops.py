"""The arithmetic of model code. Every operation takes floats or symbols.

A symbol overloads `+ - * /`, `abs` and the comparisons, raises `TypeError` when it is used as a float or a
truth value, and has a static method `apply(name, *arguments)` for the operations below. So each operation
tries the plain way first, which costs floats nothing, and an `if` on a value fails loudly when traced.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

Real: TypeAlias = float
Bool: TypeAlias = bool
T = TypeVar("T")

TINY = 1e-12
"""Keeps a denominator off zero. Far below any physical quantity in SI units."""


def traced(name: str, *arguments: Any) -> Any:
    """Hand an operation to the first symbol among its arguments."""
    for argument in arguments:
        if hasattr(argument, "apply"):
            return argument.apply(name, *arguments)
    raise TypeError(f"{name} takes numbers or symbols, not {arguments!r}")


def select(condition: Bool, if_true: T, if_false: T) -> T:
    """Choose between two numbers, or two records of one shape. Both must be safe to evaluate."""
    try:
        return if_true if condition else if_false
    except TypeError:
        chosen: T = traced("select", condition, if_true, if_false)
        return chosen


def only_if(condition: Bool, work: Callable[[], T], otherwise: T) -> T:
    """`select`, for an arm that is costly and seldom wanted: on floats it is evaluated only if chosen."""
    try:
        wanted = bool(condition)
    except TypeError:
        return select(condition, work(), otherwise)
    return work() if wanted else otherwise


def both(a: Bool, b: Bool) -> Bool:
    return select(a, b, False)


def either(a: Bool, b: Bool) -> Bool:
    return select(a, True, b)


def negate(a: Bool) -> Bool:
    return select(a, False, True)


def minimum(a: Real, b: Real) -> Real:
    try:
        return a if a < b else b
    except TypeError:
        return select(a < b, a, b)


def maximum(a: Real, b: Real) -> Real:
    try:
        return a if a > b else b
    except TypeError:
        return select(a > b, a, b)


def clamp(x: Real, low: Real, high: Real) -> Real:
    try:
        return low if x < low else high if x > high else x
    except TypeError:
        return select(x < low, low, select(x > high, high, x))


def direction(x: Real) -> Real:
    """-1 for a negative number, otherwise +1."""
    return select(x < 0.0, -1.0, 1.0)


def _unary(function: Callable[[float], float]) -> Callable[[Real], Real]:
    def operation(x: Real) -> Real:
        try:
            return function(x)
        except TypeError:
            result: Real = traced(function.__name__, x)
            return result

    return operation


sqrt = _unary(math.sqrt)
exp = _unary(math.exp)
log = _unary(math.log)
sin = _unary(math.sin)
cos = _unary(math.cos)
tan = _unary(math.tan)
atan = _unary(math.atan)


def hypot(x: Real, y: Real) -> Real:
    return sqrt(x * x + y * y)


def power(base: Real, exponent: Real) -> Real:
    """`base` to any power. The base must be positive."""
    return exp(exponent * log(base))


def lag(value: Real, target: Real, time_constant: Real, h: Real) -> Real:
    """One implicit step of a first-order lag: stable for any step, and instant at a time constant of 0."""
    return value + (target - value) * h / (time_constant + h)
