"""`AllWheelDrive`: a centre differential, elastic propeller shafts and two axles, as one network.

On-demand drive is the same centre with all of the share on one side.
"""

from collections.abc import Iterator

from .._network.network import Member, Network, Parts, Records, Report, State
from .._network.parts import differential
from .._network.parts.shaft import SHAFT, ElasticShaft
from .._network.ports import settling
from .._watching import Softening, watched
from ..checks import Check
from ..contract import Model, Port, Step
from ..ops import Real, either, select
from . import _axle
from .all_wheel_drive_variables import FRONT_PRIMARY, NO_PRIMARY, CentreOutputs, Inputs, Outputs, Parameters

_FRONT, _REAR = _axle.AxleParts("front_"), _axle.AxleParts("rear_")
_NETWORK = Network(
    _axle.input_members("case")
    | {
        "centre": Member(differential.DIFFERENTIAL, ("case", "front", "rear")),
        "front_propeller": Member(SHAFT, ("front", "front_pinion")),
        "rear_propeller": Member(SHAFT, ("rear", "rear_pinion")),
    }
    | _FRONT.members()
    | _REAR.members()
)


def _derive(p: Parameters) -> Parts:
    share = select(
        p.primary_axle == NO_PRIMARY, p.front_share, select(p.primary_axle == FRONT_PRIMARY, 1.0, 0.0)
    )
    c, propeller = p.centre, ElasticShaft(p.propeller_stiffness, p.propeller_damping)
    centre = differential.Parameters(
        c.case_inertia, c.output_inertia, c.output_inertia, share, c.kinds, c.faces, vectoring=None
    )
    return _NETWORK.derive(
        _axle.input_parameters(p.input_stiffness, p.input_damping, p.host_input_inertia)
        | {"centre": centre, "front_propeller": propeller, "rear_propeller": propeller}
        | _FRONT.parameters(p.front)
        | _REAR.parameters(p.rear)
    )


def _input_checks(parts: Parts, inputs: Inputs) -> Iterator[Check]:
    centre = parts["centre"]
    assert isinstance(centre, differential.Differential)
    on_demand = either(centre.design.share == 0.0, centre.design.share == 1.0)
    yield Check(
        either(on_demand, inputs.coupling_torque == 0.0),
        "coupling_torque = {} N.m has no coupling to act on: set primary_axle to 2 (front) or 3 (rear)",
        inputs.coupling_torque,
    )


def _records(inputs: Inputs) -> Records:
    # A differential's friction is twice what it moves from one side to the other.
    centre = differential.Inputs(inputs.centre.clutch_torque + 2.0 * inputs.coupling_torque)
    return (
        _axle.input_records(inputs.drive_torque, inputs.drive_inertia, inputs.input_speed)
        | {"centre": centre, "front_propeller": None, "rear_propeller": None}
        | _FRONT.inputs(inputs.front)
        | _REAR.inputs(inputs.rear)
    )


def _outputs(inputs: Inputs, report: Report) -> Outputs:
    centre = report.outputs["centre"]
    front, rear, shaft = shafts = [
        report.outputs[name] for name in ("front_propeller", "rear_propeller", "input")
    ]
    return Outputs(
        centre=CentreOutputs(
            case_speed=centre.case_speed,
            front_speed=centre.first_speed,
            rear_speed=centre.second_speed,
            lock_coefficient=centre.lock_coefficient,
            bias_ratio=centre.bias_ratio,
            stored_energy=sum((each.stored_energy for each in shafts), centre.stored_energy),
            stuck=centre.stuck,
            front_torque=front.torque,
            rear_torque=rear.torque,
            friction_torque=centre.friction_torque,
            power_loss=centre.power_loss,
            friction_energy=centre.friction_energy,
            damping_energy=sum(each.damping_energy for each in shafts),
            faces=centre.faces,
        ),
        front=_FRONT.observed(report.outputs),
        rear=_REAR.observed(report.outputs),
        drive_work=_axle.drive_work(
            inputs.drive_torque, inputs.drive_inertia, centre.case_acceleration, centre.case_speed, report.h
        ),
        input_torque=0.0 - shaft.torque,
        input_work=0.0 - shaft.work,
        settling=settling(report),
    )


def _start(parts: Parts, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    state, report = _NETWORK.start(parts, _records(inputs), inputs.ambient_temperature)
    return state, _outputs(Inputs(), report)


def _advance(parts: Parts, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    state, report = _NETWORK.advance(parts, state, _records(inputs), inputs.ambient_temperature, step.size)
    return state, _outputs(inputs, report)


ALL_WHEEL_DRIVE = watched(
    Model(
        name="AllWheelDrive",
        description=(
            "Any centre differential, propeller shafts and two axles: wheel speeds in, wheel torques out"
        ),
        parameters=Parameters,
        inputs=Inputs,
        outputs=Outputs,
        derive=_derive,
        start=_start,
        advance=_advance,
        input_checks=_input_checks,
        ports=(
            Port(
                "drive",
                "drive_torque",
                "centre.case_speed",
                "drive_work",
                inward=True,
                inertia="drive_inertia",
            ),
            *_axle.wheel_ports("front."),
            *_axle.wheel_ports("rear."),
            _axle.INPUT_PORT,
        ),
    ),
    Softening([_FRONT.shaft_ports("front"), _REAR.shaft_ports("rear"), _axle.INPUT_WATCH]),
)
