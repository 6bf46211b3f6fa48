"""What a master does in one step, as a list of operations on one array of values.

Each has `run`, in Python, and `native`, which describes it to `loop.c`. The two give the same numbers.
"""

import ctypes
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..loading.system import Series, Signal

_PLAY, _SET, _STEP, _GET, _HOLD, _METER, _LATCH = range(7)
NOT_FINITE, ENDED = -1, -2
"""What the native loop gives in place of an FMU's status."""
_STORED_AS: dict[str, Any] = {
    "Float64": ctypes.c_double,
    "Float32": ctypes.c_float,
    "Int8": ctypes.c_int8,
    "UInt8": ctypes.c_uint8,
    "Int16": ctypes.c_int16,
    "UInt16": ctypes.c_uint16,
    "Int32": ctypes.c_int32,
    "UInt32": ctypes.c_uint32,
    "Int64": ctypes.c_int64,
    "UInt64": ctypes.c_uint64,
    "Boolean": ctypes.c_bool,
}
"""FMI 3's types, in the order of loop.c."""
_FMI2_TYPES = {"Real": "Float64", "Integer": "Int32", "Boolean": "Int32"}
_TYPE_NUMBERS = {name: number for number, name in enumerate(_STORED_AS)}
_DTYPES = {name: np.dtype(c_type) for name, c_type in _STORED_AS.items()}
_SAME_TIME = 1e-9


class FmuError(Exception):
    """An FMU refused a call. The message is what it logged."""


class NotFinite(FmuError):
    """A user's FMU gave such a value. Ours fail before they do."""


class Ended(Exception):
    """An FMU has asked for the run to end."""


class _Fmu(Protocol):
    """What the operations ask of an `Instance`."""

    name: str
    handle: int
    fmi_version: int
    returned_warning: bool

    def function(self, name: str) -> Any: ...
    def check(self, status: int) -> None: ...
    def step(self, time: float, size: float) -> None: ...
    def check_step(self, status: int, end: float) -> None: ...
    def end(self, time: float) -> None: ...


def _address(function: Any) -> int | None:
    return ctypes.c_void_p.from_buffer(function).value


class Operation:
    """It is done in each step whose number leaves `phase` when divided by `every`."""

    every, phase = 1, 0
    instance: _Fmu | None = None

    def run(self, step: int = 0) -> None:
        raise NotImplementedError

    def native(self) -> dict[str, Any]:
        """Its fields of loop.c's `Operation`. They point into arrays that it keeps."""
        raise NotImplementedError

    def stopped(self, status: int, time: float) -> None:
        """Raise what `run` would have, where the native loop has stopped at it."""
        raise NotImplementedError


class Batch:
    """Variables of one type and one FMU, with their slots. It holds no values, so runs can share it."""

    def __init__(self, type_name: str, pairs: Sequence[tuple[Signal, int]], fmi_version: int) -> None:
        self.type_name, self.signals = type_name, [signal for signal, _ in pairs]
        self.slots = np.array([slot for _, slot in pairs], dtype=np.int64)
        scale = [(signal.factor, signal.offset) for signal in self.signals]
        self.scale = np.array(scale) if scale.count((1.0, 0.0)) < len(scale) else None
        references, self.places, self.size = _layout(self.signals, fmi_version)
        self.references = (ctypes.c_uint * len(references))(*references)
        self.stored_as = type_name if fmi_version == 3 else _FMI2_TYPES[type_name]

    def __reduce__(self) -> tuple[Any, ...]:
        """For a new process, in which the addresses differ."""
        pairs = list(zip(self.signals, self.slots.tolist(), strict=True))
        return Batch, (self.type_name, pairs, 2 if self.places is None else 3)

    @cached_property
    def native(self) -> dict[str, Any]:
        return {
            "type": _TYPE_NUMBERS[self.stored_as],
            "references": ctypes.addressof(self.references),
            "reference_count": len(self.references),
            "buffer_size": self.size,
            "count": len(self.slots),
            "slots": self.slots.ctypes.data,
            "places": None if self.places is None else self.places.ctypes.data,
            "numbers": None if self.scale is None else self.scale.ctypes.data,
        }


def batches_of(signals: Sequence[Signal], slots: Sequence[int], fmi_version: int) -> list[Batch]:
    by_type: dict[str, list[tuple[Signal, int]]] = {}
    for signal, slot in zip(signals, slots, strict=True):
        by_type.setdefault(signal.storage or signal.type, []).append((signal, slot))
    return [Batch(name, pairs, fmi_version) for name, pairs in by_type.items()]


def _layout(signals: Sequence[Signal], fmi_version: int) -> tuple[list[int], NDArray[np.int64] | None, int]:
    """The value references; each signal's place among their values, if not in order; and their count."""
    if fmi_version == 2:
        return [signal.reference for signal in signals], None, len(signals)
    starts: dict[int, int] = {}
    size = 0
    for signal in signals:
        if signal.reference not in starts:
            starts[signal.reference], size = size, size + signal.elements
    return list(starts), np.array([starts[s.reference] + s.element for s in signals], dtype=np.int64), size


class Transfer(Operation):
    """Sets or gets a batch, from or to its slots, with its units and signs."""

    instance: _Fmu

    def __init__(
        self,
        instance: _Fmu,
        sets: bool,
        batch: Batch,
        values: NDArray[np.float64],
        finite: bool = False,
    ) -> None:
        self.instance, self._sets, self._batch, self._values = instance, sets, batch, values
        self._must_be_finite, self._is_latched = finite, False
        self._function = instance.function(("Set" if sets else "Get") + batch.type_name)
        self._memory = (_STORED_AS[batch.stored_as] * batch.size)()
        self._buffer = np.frombuffer(self._memory, _DTYPES[batch.stored_as])
        self._arguments = [instance.handle, batch.references, len(batch.references), self._memory]
        if instance.fmi_version == 3:
            self._arguments.append(batch.size)
        if sets and batch.size > len(batch.slots):  # an array is set whole, so the rest keeps what it has
            instance.check(instance.function("Get" + batch.type_name)(*self._arguments))

    def latch(self, every: int) -> Operation:
        """An operation that takes the values once in so many steps. This one then sets what that took."""
        self._is_latched = True
        return _Latch(self, every)

    def fill(self) -> None:
        batch = self._batch
        given, scale = self._values.take(batch.slots), batch.scale
        places = ... if batch.places is None else batch.places
        self._buffer[places] = given if scale is None else (given - scale[:, 1]) / scale[:, 0]

    def run(self, step: int = 0) -> None:
        batch = self._batch
        if self._sets and not self._is_latched:
            self.fill()
        if status := self._function(*self._arguments):
            self.instance.check(status)
        if not self._sets:
            found, scale = self._buffer[... if batch.places is None else batch.places], batch.scale
            self._values[batch.slots] = found if scale is None else found * scale[:, 0] + scale[:, 1]
            if self._must_be_finite and not np.isfinite(self._values[batch.slots]).all():
                self.stopped(NOT_FINITE, 0.0)

    def stopped(self, status: int, time: float) -> None:
        if status == NOT_FINITE:
            for signal, value in zip(self._batch.signals, self._values[self._batch.slots], strict=True):
                if not np.isfinite(value):
                    raise NotFinite(f"{self.instance.name}.{signal.name} is {value}")
        self.instance.check(status)

    def native(self) -> dict[str, Any]:
        return self._batch.native | {
            "kind": _SET if self._sets else _GET,
            "option": self._is_latched if self._sets else self._must_be_finite,
            "function": _address(self._function),
            "buffer": ctypes.addressof(self._memory),
        }


class _Latch(Operation):
    def __init__(self, transfer: Transfer, every: int) -> None:
        self._transfer, self.every = transfer, every

    def run(self, step: int = 0) -> None:
        self._transfer.fill()

    def native(self) -> dict[str, Any]:
        return self._transfer.native() | {"kind": _LATCH}


class Step(Operation):
    """Moves an FMU on by `parts` steps of `size`."""

    instance: _Fmu

    def __init__(self, instance: _Fmu, size: float, parts: int) -> None:
        self.instance, self._size, self._parts = instance, size, parts

    def run(self, step: int = 0) -> None:
        first = step // self.every * self._parts
        for part in range(first, first + self._parts):
            self.instance.step(part * self._size, self._size)

    def stopped(self, status: int, time: float) -> None:
        if status == ENDED:
            self.instance.end(time)
        self.instance.check_step(status, time)

    def native(self) -> dict[str, Any]:
        function = _address(self.instance.function("DoStep"))
        return {"kind": _STEP, "function": function, "size": self._size, "count": self._parts}


class Play(Operation):
    """Puts a schedule's or a recording's value in its slot. A whole number or a truth value is held."""

    def __init__(
        self, series: Series, holds: bool, slot: int, values: NDArray[np.float64], size: float
    ) -> None:
        self._holds, self._values, self._size = holds, values, size
        self._slots = np.array([slot], dtype=np.int64)
        # A step that starts a rounding error before a change of gear still gets the new one.
        self._times = np.array(series.time, dtype=float) - (_SAME_TIME if holds else 0.0)
        self._points = np.array(series.values, dtype=float)

    def run(self, step: int = 0) -> None:
        time = step * self._size
        if self._holds:
            passed = int(np.searchsorted(self._times, time, "right"))
            self._values[self._slots] = self._points[max(passed - 1, 0)]
        else:
            self._values[self._slots] = np.interp(time, self._times, self._points)

    def native(self) -> dict[str, Any]:
        return {
            "kind": _PLAY,
            "option": self._holds,
            "size": self._size,
            "slots": self._slots.ctypes.data,
            "count": len(self._times),
            "numbers": self._times.ctypes.data,
            "buffer": self._points.ctypes.data,
        }


class Hold(Operation):
    """Keeps a shaft's torque, speed and inertia as they were when the step began."""

    def __init__(self, slots: Sequence[int], values: NDArray[np.float64]) -> None:
        self.slots, self.values, self.held = np.array(slots, dtype=np.int64), values, np.zeros(3)

    def run(self, step: int = 0) -> None:
        self.held[:] = self.values[self.slots]

    def native(self) -> dict[str, Any]:
        return {"kind": _HOLD, "slots": self.slots.ctypes.data, "buffer": self.held.ctypes.data}


class AddWork(Operation):
    """One step's work as a user's FMU saw it: its inputs were held, and its outputs are new."""

    def __init__(self, hold: Hold, slot: int, sends_speed: bool, size: float) -> None:
        self._hold, self._sends_speed, self._size = hold, sends_speed, size
        self._slots = np.append(hold.slots, slot)

    def run(self, step: int = 0) -> None:
        before, after = self._hold.held.tolist(), self._hold.values[self._hold.slots].tolist()
        torque, _, inertia = before if self._sends_speed else after
        gained = after[1] - before[1]
        speed = before[1] + (gained / 2 if self._sends_speed else 0.0)
        self._hold.values[self._slots[3]] += (self._size * torque - inertia * gained) * speed

    def native(self) -> dict[str, Any]:
        return {
            "kind": _METER,
            "option": self._sends_speed,
            "size": self._size,
            "slots": self._slots.ctypes.data,
            "buffer": self._hold.held.ctypes.data,
        }
