"""Masters that have finished a run, and wait for the next of the same wiring and step.

Resetting our own native FMUs takes a fraction of the time that starting them does, which a sweep notices.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from ..loading.system import System
from .board import Board
from .master import Master

_MOST = 16
_waiting: dict[Hashable, tuple[Master, ExitStack]] = {}


@contextmanager
def lent(key: Hashable, system: System, board: Board, new: Callable[[ExitStack], Master]) -> Iterator[Master]:
    """One that waits under this key, or else a `new` one. One that meets any error is freed."""
    with ExitStack() as stack:
        if spare := _waiting.pop(key, None):
            master = spare[0]
            stack.push(spare[1])
            master.restart(system, board)
        else:
            master = new(stack)
        yield master
        master.rest()
        if _waiting.setdefault(key, (master, own := stack.pop_all()))[0] is not master:
            own.close()  # another thread's came back first
    with suppress(KeyError):
        for oldest in list(_waiting)[::-1][_MOST:]:
            _waiting.pop(oldest)[1].close()
