"""A controller in Python, while it runs."""

import inspect
import math
import numbers
import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...files.errors import InputError
from ..loading._arguments import doubts
from ..loading.controller import PythonController
from .interruptions import Overdue
from .operations import FmuError


class ControllerError(FmuError):
    """A controller raised an exception, or gave what no input can take."""


class RunningController:
    """`reads` and `writes` are slots of `values`; None reads the time. It is due once in `every` steps."""

    def __init__(
        self,
        name: str,
        code: PythonController,
        values: NDArray[np.float64],
        reads: Sequence[int | None],
        writes: Sequence[int],
        step: float,
        every: int,
        warn: Callable[[str], None] = lambda warning: None,
    ) -> None:
        self.name, self.due, self._warn = name, 0, warn
        self._code, self._step, self._every = code, step, every
        self._values: Any = values.data  # a view that gives plain floats, and quickly
        self._reads, self._writes = reads, writes
        self._reads_time = None in reads
        self._whole = [code.signals[each].type != "Real" for each in code.writes]
        self._function = self._guarded(self._fresh_function)

    def _fresh_function(self) -> Callable[..., Any]:
        found, settings = self._code.fresh_copy(), self._code.arguments
        if inspect.isclass(found):
            found, settings = found(**self._fitted(found, (), settings)), {}
        if not callable(found):
            raise InputError(f"{self.name}.python must be a function, or a class with the method __call__")
        settings = self._fitted(found, self._code.sources, settings)
        return partial(found, **settings) if settings else found

    def _fitted(self, callee: Any, reads: Sequence[str], settings: Mapping[str, Any]) -> Mapping[str, Any]:
        """The settings, checked against its signature. A parameter that is annotated `str` gets its text."""
        try:
            signature = inspect.signature(callee)
        except ValueError:  # it is built in
            return settings
        try:
            signature.bind(*reads, **settings)
        except TypeError as error:
            given = ", ".join([*reads, *(f"{key}=…" for key in settings)])
            takes = f"{getattr(callee, '__name__', type(callee).__name__)}{signature}"
            raise InputError(f"{self.name}: {takes} cannot be called with ({given}): {error}") from None
        fitted = dict(settings)
        for key, written in self._code.written.items() if settings else ():
            annotation = str(getattr(signature.parameters.get(key), "annotation", ""))
            if re.search(r"\bstr\b", annotation) and not re.search(r"\b(float|int)\b", annotation):
                fitted[key] = written
            else:
                for doubt in doubts(f"{self.name}.{key}", written):
                    self._warn(doubt)
        return fitted

    def _guarded(self, work: Callable[[], Any]) -> Any:
        try:
            return work()
        except InputError:
            raise
        except BaseException as error:  # sys.exit() too
            raise self._failure(error) from None

    def _failure(self, error: BaseException) -> ControllerError:
        ours = Path(__file__).parents[1]
        frames = [
            f for f in traceback.extract_tb(error.__traceback__) if ours not in Path(f.filename).parents
        ]
        # The deepest line of the controller's own file, and not that of a library which it called.
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        where = f" in {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
        if isinstance(error, Overdue):
            return ControllerError(f"{self.name} was still running{where} when the time_limit had passed")
        what = f"{type(error).__name__}{where}: {str(error)[:1000]}".removesuffix(": ")
        return ControllerError(f"{self.name} raised {what}")

    def sample(self) -> None:
        values = self._values
        time = round(self.due * self._step, 12) if self._reads_time else 0.0
        try:
            given = self._function(*[time if slot is None else values[slot] for slot in self._reads])
        except BaseException as error:
            raise self._failure(error) from None
        self.due += self._every
        if type(given) is not tuple or len(given) != len(self._writes):
            given = self._listed(given)
        for i, value in enumerate(given):
            if type(value) is not float or value - value or self._whole[i]:  # anything but a finite Real
                value = self._number(i, value)
            values[self._writes[i]] = value

    def _listed(self, given: Any) -> Sequence[Any]:
        if given is None and not self._writes:
            return ()
        several = isinstance(given, tuple | list) or (isinstance(given, np.ndarray) and given.ndim)
        listed = list(given) if several else [given]
        if len(listed) != len(self._writes):
            wanted = f"one value for each of the {len(self._writes)} signals that it writes"
            raise ControllerError(f"{self.name} returned {str(given)[:200]}, and not {wanted}")
        return listed

    def _number(self, place: int, value: Any) -> float:
        if isinstance(value, np.ndarray | np.generic) and value.size == 1:
            value = value.item()
        is_number = isinstance(value, int | float | numbers.Real) and abs(float(value)) < math.inf
        if is_number and (not self._whole[place] or (float(value).is_integer() and abs(value) < 2**31)):
            return float(value)
        wanted = "a whole number" if self._whole[place] else "a finite number"
        target = self._code.writes[place]
        raise ControllerError(f"{self.name} returned {repr(value)[:200]} for {target}, which takes {wanted}")
