"""Which parameters and inputs each output depends on at the start. Without this, tools see false loops."""

from collections.abc import Sequence
from typing import Any

from ..models.contract import AnyModel
from ..models.tables import Table
from ..models.variables import assemble, values_of
from .interface import Entry, interface_of
from .symbols import Symbol, table_numbers


class _Dependent(Symbol):
    __slots__ = ("bits",)

    def __init__(self, bits: int) -> None:
        self.bits = bits
        """One for each stored value that this one depends on."""

    def operate(self, name: str, *operands: Any) -> Symbol:
        bits = 0
        for operand in operands:
            bits |= getattr(operand, "bits", 0)
        return _Dependent(bits)

    def look_up(self, table: Table, coordinates: Sequence[Any]) -> Symbol:
        return self.operate("interpolate", *table_numbers(table), *coordinates)


def initial_dependencies(model: AnyModel) -> list[list[Entry]]:
    """For each output, the inputs and parameters that it is computed from."""
    interface = interface_of(model)
    parameters = assemble(model.parameters, [_Dependent(1 << entry.index) for entry in interface.parameters])
    inputs = assemble(model.inputs, [_Dependent(1 << entry.index) for entry in interface.inputs])
    time: Any = _Dependent(0)
    _, outputs = model.start(model.derive(parameters), inputs, time)
    known = interface.inputs + interface.parameters
    return [
        [entry for entry in known if bits >> entry.index & 1]
        for bits in (getattr(output, "bits", 0) for output in values_of(outputs))
    ]
