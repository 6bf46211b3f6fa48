"""A time limit for Python code in this process."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..scenarios.running.interruptions import Overdue


@contextmanager
def interrupted_after(seconds: float) -> Iterator[None]:
    """Raises `Overdue` in the Python code that is then running, such as a controller's endless loop."""
    thread, lock, inside = ctypes.c_ulong(threading.get_ident()), threading.Lock(), True

    def interrupt() -> None:
        with lock:
            if inside:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Overdue))

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), interrupt)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        with lock:
            inside = False
        timer.cancel()
