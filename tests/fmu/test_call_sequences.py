"""The calls of hosts that cannot run here, in their order, against the standard's plain sequence.

Each host is a function that yields the outputs after every step. Their sources:

- Simulink's FMU block: the C that Simulink Coder generates for it, and the helper library which that calls.
- FMI Kit for Simulink: `src/sfun_fmurun.c` of 3.0 and 3.1.
- Modelica-FMI 0.0.8: the template `FMU2_CS.mo`, and the function `FMI2GetInitialReal`.
"""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, partial

import pytest
from support import Fmu

from axlefmu.fmu.dependencies import initial_dependencies
from axlefmu.fmu.interface import interface_of
from axlefmu.models.catalogue import MODELS

START, STEP, STEPS = 0.3, 1e-3, 12
STOP = START + STEPS * STEP
"""Sums and products of these round differently."""


@dataclass
class Diagram:
    """What the user has put around the FMU."""

    name: str
    parameters: dict
    signals: list
    """The connected inputs, for each step."""

    def defaults(self, group):
        return {
            e.variable.name: e.variable.spec.default for e in getattr(interface_of(MODELS[self.name]), group)
        }

    def ports(self, step):
        """Simulink gives an open input 0."""
        return dict.fromkeys(self.defaults("inputs"), 0) | self.signals[step]


@cache
def diagram_of(name, experiment):
    """The first random one in which something moves: an engine may just idle."""
    for seed in range(10):
        diagram = random_diagram(name, experiment(name, seed))
        with Fmu(name, initialise=False) as fmu:
            first, *later = plain(fmu, diagram)
        if any(row != first for row in later):
            return diagram
    pytest.fail(f"nothing moves in {name}")


def random_diagram(name, case):
    inputs = interface_of(MODELS[name]).inputs
    names = [entry.variable.name for entry in inputs]
    left_open = {entry.variable.name for entry in inputs[2::3] if not entry.is_speed_input}
    signals, latest = [], {name: case.start[name] for name in names}
    for _, changes in case.steps[:STEPS]:
        latest = latest | changes
        signals.append({name: value for name, value in latest.items() if name not in left_open})
    return Diagram(name, {name: value for name, value in case.start.items() if name not in names}, signals)


def plain(fmu, diagram):
    fmu.initialise(diagram.parameters | diagram.signals[0], START)
    for signals in diagram.signals:
        fmu.set(signals)
        fmu.step(STEP)
        yield fmu.outputs()


def simulink(fmu, diagram):
    fmu.set(diagram.defaults("parameters") | diagram.parameters)
    fmu.call("setupExperiment", startTime=START)
    fmu.call("enterInitializationMode")
    # The block has no feed-through, so it may run before some of its sources, whose signals are still 0.
    late = [name for name in diagram.signals[0] if fmu.entries[name].is_speed_input][::2]
    fmu.set(diagram.ports(0) | dict.fromkeys(late, 0))
    fmu.call("exitInitializationMode")
    fmu.outputs()
    time = START
    for step in range(STEPS):
        fmu.set(diagram.ports(step))
        fmu.call("doStep", time, STEP)
        time += STEP
        yield fmu.outputs()
    fmu.call("terminate")


def fmi_kit(fmu, diagram, version):
    fmu.set(diagram.parameters)
    fmu.call("setupExperiment", tolerance=1e-4, startTime=START, stopTime=STOP)
    fmu.call("enterInitializationMode")
    if version == "3.0":
        fmu.call("exitInitializationMode")
    fmu.outputs()
    time, sent = START, {}
    for step in range(STEPS):
        fmu.set(dict(diagram.ports(step).items() - sent.items()))
        sent = diagram.ports(step)
        if version == "3.1" and step == 0:
            fmu.call("exitInitializationMode")
        if step == STEPS // 2:  # the user presses Apply in the block's dialog
            fmu.set({n: x for n, x in diagram.parameters.items() if not fmu.entries[n].variable.spec.fixed})
        span = START + (step + 1) * STEP - time
        fmu.call("doStep", time, span)
        time += span
        yield fmu.outputs()
    fmu.call("terminate")


def fmi_kit_enabled_again(fmu, diagram):
    """In an enabled subsystem, or at its reset port, the block resets the FMU, initialised or not."""
    fmu.set(diagram.parameters)
    fmu.call("enterInitializationMode")
    fmu.outputs()
    fmu.call("reset")
    next(fmi_kit(fmu, diagram, "3.1"))
    fmu.call("reset")
    yield from fmi_kit(fmu, diagram, "3.1")


def modelica_fmi(fmu, diagram):
    starts, model = diagram.defaults("inputs"), MODELS[diagram.name]
    fmu.set(diagram.defaults("parameters") | diagram.parameters)
    fmu.call("setupExperiment", startTime=START)
    fmu.call("enterInitializationMode")
    fmu.set(starts)
    connected = starts | diagram.signals[0]
    for output, known in zip(interface_of(model).outputs, dependencies_of(model), strict=True):
        fmu.set({e.variable.name: connected[e.variable.name] for e in known if e.causality == "input"})
        fmu[output.variable.name]
    fmu.set(starts)  # `pre` of each input, at `initial()`
    fmu.set(connected)
    fmu.call("exitInitializationMode")
    fmu.outputs()
    for step, signals in enumerate(diagram.signals, 1):
        fmu.set(starts | signals)
        fmu.call("doStep", START + step * STEP - STEP, STEP)
        yield fmu.outputs()
    # It frees the instance with no fmi2Terminate.


dependencies_of = cache(initial_dependencies)
HOSTS = {
    "Simulink": simulink,
    "FMI Kit 3.0": partial(fmi_kit, version="3.0"),
    "FMI Kit 3.1": partial(fmi_kit, version="3.1"),
    "FMI Kit, enabled again": fmi_kit_enabled_again,
    "Modelica-FMI": modelica_fmi,
}


@cache
def rows(host, name, flavour, experiment):
    with Fmu(name, flavour=flavour, initialise=False) as fmu:
        return list(host(fmu, diagram_of(name, experiment)))


@pytest.mark.parametrize("host", HOSTS)
def test_host_gets_the_numbers_of_the_plain_sequence(host, name, flavour, experiment):
    expected = rows(plain, name, "native", experiment)
    for ours, theirs in zip(expected, rows(HOSTS[host], name, flavour, experiment), strict=True):
        assert theirs == pytest.approx(ours, rel=1e-9, abs=1e-9)


def test_names_stay_apart_when_modelica_fmi_turns_their_dots_into_underscores(name):
    interface = interface_of(MODELS[name])
    names = [e.variable.name for e in interface.entries] + [
        f"{e.variable.name}_start" for e in interface.inputs
    ]
    taken = ["time", "tolerance", "visible", "instance", "initialized", "initial", "final", "input", "output"]
    counts = Counter([re.sub("[^0-9a-zA-Z]+", "_", each) for each in names] + taken)
    assert [each for each, count in counts.items() if count > 1] == []
