"""The one loop that model code may have. Its passes are counted, so that every step ends."""

from collections.abc import Callable
from typing import TypeVar

from .ops import Bool, traced

T = TypeVar("T")


def repeat(work: Callable[[T], T], value: T, again: Callable[[T], Bool], most: int) -> T:
    """Apply `work` to a record of numbers while `again` holds of it, at most so many times."""
    for done in range(most):
        wanted = again(value)
        try:
            if not wanted:
                break
        except TypeError:
            looped: T = traced("repeat", wanted, work, value, again, most - done)
            return looped
        value = work(value)
    return value
