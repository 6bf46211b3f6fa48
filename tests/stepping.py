"""Models stepped on floats, with no FMU to build, and seeded random drivelines."""

import numpy as np

from axlefmu.models._network.layout import Placed
from axlefmu.models._network.model import driveline_model
from axlefmu.models.checks import checks_of
from axlefmu.models.contract import Step
from axlefmu.models.variables import values_of, variables_of, with_values


def stepped(model, values, inputs, steps, h=1e-3):
    """Every output as a column, from the start on. An input is a number, or one for each step."""
    parameters = with_values(model.parameters, values)
    assert all(check.holds for check in checks_of(parameters))
    constants = model.derive(parameters)
    columns = {name: np.broadcast_to(given, steps).tolist() for name, given in inputs.items()}
    records = [with_values(model.inputs, {k: v[i] for k, v in columns.items()}) for i in range(steps)]
    state, outputs = model.start(constants, records[0], 0.0)
    rows = [values_of(outputs)]
    for i, record in enumerate(records):
        state, outputs = model.advance(constants, state, record, Step(i * h, h, h, True))
        rows.append(values_of(outputs))
    declared = zip(variables_of(model.outputs), np.array(rows, dtype=float).T, strict=True)
    return {v.name: column.cumsum() if v.spec.over_step == "total" else column for v, column in declared}


def driveline(**parts):
    """`driveline(engine="drive a", lock="dog a b")`: each part's kind, then its shafts."""
    words = {name: text.split() for name, text in parts.items()}
    return driveline_model(
        tuple(Placed(name, kind, tuple(shafts)) for name, (kind, *shafts) in words.items())
    )


def wandering(rng, steps, mean, spread, stride=40):
    """A random signal that is straight between its corners."""
    corners = np.arange(0, steps + stride, stride)
    return mean + spread * np.interp(np.arange(steps), corners, rng.normal(size=len(corners)))


def imbalance(model, out):
    """At each step, the work put in less what came out, was lost or is stored; and the scale of those."""
    terms = [(1 if port.inward else -1) * out[port.work] for port in model.ports]
    terms += [out[v.name][0] - out[v.name] for v in variables_of(model.outputs) if v.spec.energy]
    return np.abs(sum(terms)).max(), np.abs(terms).max()
