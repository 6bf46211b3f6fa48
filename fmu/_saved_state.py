"""Reading the state that one of our FMUs has serialised."""

import json
import struct

from ..models.contract import AnyModel
from .flavours import Flavour
from .interface import interface_of
from .python.simulation import layout_of

_BEFORE_THE_VALUES = 80
"""The bytes of `Saved` in native/runtime/saved_state.c that come before `values`."""
_CHECKSUM_DIGITS = 8
_TYPES = {"Real": float, "Integer": int, "Boolean": bool}


def saved_numbers(model: AnyModel, flavour: Flavour, saved: bytes) -> tuple[dict[str, float], list[float]]:
    """Every variable by name, and the numbers of the state in the order of `number_paths`."""
    stored, layout = interface_of(model).stored, layout_of(model)
    if flavour == Flavour.native:
        count = len(stored) + len(layout.read_state(layout.default_state))
        numbers = list(struct.unpack_from(f"={count}d", saved, _BEFORE_THE_VALUES))
        values, state = numbers[: len(stored)], numbers[len(stored) :]
    else:
        values, state = json.loads(saved[_CHECKSUM_DIGITS:])[-1][3:5]
    named = zip((entry.variable for entry in stored), values, strict=True)
    return {variable.name: _TYPES[variable.spec.type](value) for variable, value in named}, state
