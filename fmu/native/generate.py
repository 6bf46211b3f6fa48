"""The C that is particular to one model: its equations, and the tables of its variables."""

import math
import sys

from jinja2 import Environment, StrictUndefined

from ...models.contract import STEP_SLACK, AnyModel
from ...models.declare import Spec
from ..interface import (
    LOG_CATEGORIES,
    SINGLE_TIME_SLACK,
    STEP_SHARE_SLACK,
    TIME_SLACK,
    Interface,
    by_array,
    interface_of,
)
from ..sources import SOURCES
from ..tracing import trace_model
from .equations import equations_in_c

_SLOTS_PER_VARIABLE = 1.5
_SLOTS_PER_PORT = 8
"""The hash table is so roomy that inputs and outputs are nearly always found at the first try."""


def c_string(text: str) -> str:
    """A C literal. Octal escapes keep quotes, trigraphs and other alphabets from meaning anything."""
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in text.encode())
    return f'"{"".join(plain)}"'


def _closed_range(spec: Spec) -> tuple[float, float]:
    """Finite and inclusive limits, so that two comparisons also refuse infinity and NaN."""
    low = math.nextafter(spec.low, math.inf) if spec.low_is_open else spec.low
    high = math.nextafter(spec.high, -math.inf) if spec.high_is_open else spec.high
    return _finite(low), _finite(high)


def _finite(limit: float) -> float:
    return float(min(max(limit, -sys.float_info.max), sys.float_info.max))


def _slots(interface: Interface) -> tuple[int, dict[int, tuple[int, int, int]]]:
    """An open-addressed hash table: its size, and each used slot's reference, index and declaration."""
    ports = len(interface.inputs) + len(interface.outputs)
    size = 1 << int(max(_SLOTS_PER_VARIABLE * len(interface.entries), _SLOTS_PER_PORT * ports)).bit_length()
    declarations = {
        entry.index: number for number, (_, group) in enumerate(by_array(interface.stored)) for entry in group
    }
    slots: dict[int, tuple[int, int, int]] = {}
    for entry in interface.entries:
        slot = entry.reference % size
        while slot in slots:
            slot = (slot + 1) % size
        slots[slot] = (entry.reference, entry.index, declarations[entry.index])
    return size, dict(sorted(slots.items()))


def model_sources(model: AnyModel) -> dict[str, str]:
    """`equations.c` and `model.c`."""
    trace, interface = trace_model(model), interface_of(model)
    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    environment.filters |= {"c_string": c_string, "closed_range": _closed_range, "finite": _finite}
    slot_count, slots = _slots(interface)
    tables = environment.from_string(SOURCES["fmu/native/model.c.jinja"].decode()).render(
        model=model,
        interface=interface,
        trace=trace,
        declarations=by_array(interface.stored),
        slot_count=slot_count,
        slots=slots,
        log_categories=LOG_CATEGORIES,
        slacks={
            "STEP_SLACK": STEP_SLACK,
            "TIME_SLACK": TIME_SLACK,
            "STEP_SHARE_SLACK": STEP_SHARE_SLACK,
            "SINGLE_TIME_SLACK": SINGLE_TIME_SLACK,
        },
    )
    return {"equations.c": equations_in_c(model.name, trace), "model.c": tables}
