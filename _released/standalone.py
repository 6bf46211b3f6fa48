"""A plain differential's step with the watch on its ports inside its state."""

from dataclasses import dataclass, field

from ..models.contract import Step
from ..models.differentials.port_watch import PortAlarm, Watch, watch_from
from ..models.differentials.standalone import _WATCH, Constants, Inputs, Outputs, _advance, _start, _State
from ..models.ops import Real


@dataclass(slots=True)
class State(_State):
    watch: Watch = field(default_factory=lambda: watch_from((0.0, 0.0, 0.0), 0.0))


def start(c: Constants, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    state, outputs = _start(c, inputs, time)
    return State(state.speeds, state.friction_torque, _WATCH.start(c, state, inputs, time)), outputs


def advance(c: Constants, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    *_, watch = _WATCH.before_step(c, state, state.watch, inputs, step)
    after, outputs = _advance(c, state, inputs, step)
    outputs.alarm = PortAlarm(*watch.alarm)
    return State(after.speeds, after.friction_torque, watch), outputs
