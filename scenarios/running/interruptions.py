"""What ends a run from outside: Ctrl-C, and the time limit."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Overdue(BaseException):
    """The time limit has passed. A controller's `except Exception` lets it through."""


@contextmanager
def heeding_ctrl_c() -> Iterator[Callable[[], None]]:
    """Ctrl-C may strike in Python code that an FMU has called, which loses it or makes a failure of it.

    It is raised again on leaving, and by the function that is given.
    """
    pressed = False

    def note(number: int, frame: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def raise_again() -> None:
        if pressed:
            raise KeyboardInterrupt

    is_ours = threading.current_thread() is threading.main_thread()
    if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield raise_again
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield raise_again
    except Exception:
        raise_again()
        raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    raise_again()
