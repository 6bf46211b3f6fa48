"""What a master does in one step, as a list of operations on one array of values.

Each has `run`, in Python, and `native`, which describes it to `loop.c`. The two give the same numbers.
"""

import ctypes
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..loading.system import Series, Signal

if TYPE_CHECKING:
    from .instance import Instance

_PLAY, _SET, _STEP, _GET, _HOLD, _METER = range(6)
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
_SAME_TIME = 1e-9


class FmuError(Exception):
    """An FMU refused a call. The message is what it logged."""


class NotFinite(FmuError):
    """A user's FMU gave such a value. Ours fail before they do."""


class Ended(Exception):
    """An FMU has asked for the run to end."""


def _address(function: Any) -> int | None:
    return ctypes.cast(function, ctypes.c_void_p).value


class Operation:
    """It is done in each step whose number leaves `phase` when divided by `every`."""

    every, phase = 1, 0
    instance: "Instance | None" = None

    def run(self, step: int = 0) -> None:
        raise NotImplementedError

    def native(self) -> dict[str, Any]:
        """Its fields of loop.c's `Operation`. They point into arrays that it keeps."""
        raise NotImplementedError

    def stopped(self, status: int, step: int, time: float) -> None:
        """Raise what `run` would have, where the native loop has stopped at it."""
        raise NotImplementedError


class Transfer(Operation):
    """Sets or gets an FMU's variables of one type, from or to their slots, with their units and signs."""

    instance: "Instance"

    def __init__(
        self,
        instance: "Instance",
        sets: bool,
        type_name: str,
        pairs: Sequence[tuple[Signal, int]],
        values: NDArray[np.float64],
        must_be_finite: bool = False,
    ) -> None:
        self.instance, self._sets, self._values, self._must_be_finite = instance, sets, values, must_be_finite
        self._signals, slots = zip(*pairs, strict=True)
        self._slots = np.array(slots, dtype=np.int64)
        self._type = type_name if instance.fmi_version == 3 else _FMI2_TYPES[type_name]
        self._function = instance.function(("Set" if sets else "Get") + type_name)
        scale = [(signal.factor, signal.offset) for signal in self._signals]
        self._scale = np.array(scale) if scale.count((1.0, 0.0)) < len(scale) else None

        references, self._places, size = _layout(self._signals, instance.fmi_version)
        self._references = (ctypes.c_uint * len(references))(*references)
        self._memory = (_STORED_AS[self._type] * size)()
        self._buffer = np.frombuffer(self._memory, _STORED_AS[self._type])
        self._arguments = [instance.handle, self._references, len(references), self._memory]
        self._arguments += [size] * (instance.fmi_version == 3)
        if sets and size > len(pairs):  # an array is set whole, so its other elements keep what they have
            instance.check(instance.function("Get" + type_name)(*self._arguments))

    def run(self, step: int = 0) -> None:
        scale, places = self._scale, ... if self._places is None else self._places
        if self._sets:
            given = self._values[self._slots]
            self._buffer[places] = given if scale is None else (given - scale[:, 1]) / scale[:, 0]
        if status := self._function(*self._arguments):
            self.instance.check(status)
        if not self._sets:
            found = self._buffer[places]
            self._values[self._slots] = found if scale is None else found * scale[:, 0] + scale[:, 1]
            if self._must_be_finite and not np.isfinite(self._values[self._slots]).all():
                self.stopped(NOT_FINITE, step, 0.0)

    def stopped(self, status: int, step: int, time: float) -> None:
        if status == NOT_FINITE:
            for signal, value in zip(self._signals, self._values[self._slots], strict=True):
                if not np.isfinite(value):
                    raise NotFinite(f"{self.instance.name}.{signal.name} is {value}")
        self.instance.check(status)

    def native(self) -> dict[str, Any]:
        return {
            "kind": _SET if self._sets else _GET,
            "type": _TYPE_NUMBERS[self._type],
            "option": self._must_be_finite,
            "function": _address(self._function),
            "references": ctypes.addressof(self._references),
            "reference_count": len(self._references),
            "buffer": ctypes.addressof(self._memory),
            "buffer_size": len(self._memory),
            "count": len(self._slots),
            "slots": self._slots.ctypes.data,
            "places": None if self._places is None else self._places.ctypes.data,
            "numbers": None if self._scale is None else self._scale.ctypes.data,
        }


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


class Step(Operation):
    """Moves an FMU on by `parts` steps of `size`."""

    instance: "Instance"

    def __init__(self, instance: "Instance", size: float, parts: int) -> None:
        self.instance, self._size, self._parts = instance, size, parts

    def run(self, step: int = 0) -> None:
        first = step // self.every * self._parts
        for part in range(first, first + self._parts):
            self.instance.step(part * self._size, self._size)

    def stopped(self, status: int, step: int, time: float) -> None:
        if status == ENDED:
            self.instance.ended_at = time
            raise Ended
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
