"""The models still trace into CasADi, for programs that use its expressions."""

import casadi
import pytest
from support import Fmu

from axlefmu._released.casadi_tracing import exact_arithmetic, trace_model
from axlefmu.fmu.interface import interface_of
from axlefmu.models.catalogue import MODELS


@pytest.mark.parametrize("name", ["Torsen", "Axle"])
def test_expressions_give_the_fmus_first_outputs(name):
    with exact_arithmetic():
        trace = trace_model(MODELS[name])
    interface = interface_of(MODELS[name])
    given = [*interface.parameters, *interface.inputs]
    numbers = {array: [0.0] * len(symbols) for array, symbols in trace.arrays.items()}

    def evaluate(stage):
        symbols = [casadi.vertcat(*symbols) for symbols in trace.arrays.values()]
        function = casadi.Function("f", symbols, [casadi.vertcat(*trace.stages[stage].results)])
        return function(*numbers.values()).elements()

    with Fmu(name) as fmu:
        numbers["values"][: len(given)] = [float(fmu[each.variable.name]) for each in given]
        numbers["constants"] = evaluate("derive")
        outputs = [
            float(fmu[each.variable.name]) for each in sorted(interface.outputs, key=lambda each: each.index)
        ]
    assert any(outputs)
    assert evaluate("start")[: len(outputs)] == pytest.approx(outputs)
