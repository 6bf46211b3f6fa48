"""`AllWheelDrive`: a centre differential that drives two axles through elastic propeller shafts.

A step solves the centre first, implicitly in both shafts and in how each pinion will answer. The two torques
that it finds then drive the axles' own steps, so no impulse is lost between them. In the centre's mechanism,
left is front and right is rear. On-demand drive is that same mechanism with all of the share on one side.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..models.checks import Check
from ..models.contract import Step
from ..models.declare import real
from ..models.differentials.mechanism import (
    Lock,
    Motion,
    Speeds,
    bias_ratio,
    driven,
    sides_of,
    solve,
    speeds_of,
)
from ..models.driveline._all_wheel_drive import ALL_WHEEL_DRIVE
from ..models.driveline.all_wheel_drive_variables import (
    FRONT_PRIMARY,
    NO_PRIMARY,
    Centre,
    CentreInputs,
    CentreOutputs,
    Inputs,
    Outputs,
    Parameters,
    ShaftAlarm,
)
from ..models.driveline.relief import Coupled, Host, Ports, first_alarm, ports_from, watched
from ..models.driveline.shaft import Shaft, Winding
from ..models.ops import Bool, Real, both, either, select
from . import axle

__all__ = [
    "ALL_WHEEL_DRIVE",
    "Branch",
    "Centre",
    "CentreInputs",
    "CentreOutputs",
    "Constants",
    "Inputs",
    "Outputs",
    "Parameters",
    "State",
    "advance",
    "derive",
    "start",
]


@dataclass(slots=True)
class Constants:
    centre: Centre
    share: Real
    lock: Lock
    shaft: Shaft
    front: axle.Constants
    rear: axle.Constants
    input_shaft: Shaft = field(default_factory=lambda: Shaft(0.0, 0.0))
    host_input_inertia: Real = 0.0
    on_demand: Bool = False


@dataclass(slots=True)
class Branch:
    """A propeller shaft and its axle."""

    axle: axle.State
    twist: Real = real(0, "rad", "Wind-up of the propeller shaft")


@dataclass(slots=True)
class State:
    speeds: Speeds
    front: Branch
    rear: Branch
    through_torque: Real = real(0, "N.m", "Torque through the centre in the last step")
    input_twist: Real = real(0, "rad", "Wind-up of the input shaft")
    plate_excess: Real = real(0, "K", "How much hotter the centre's friction faces are than the air")
    input_port: Ports = field(default_factory=lambda: ports_from((0.0,), 0.0))
    alarm: tuple[int, Real] = (0, 0.0)


def derive(p: Parameters) -> Constants:
    front, rear = (axle.derive(axle.Parameters(assembly=assembly)) for assembly in (p.front, p.rear))
    on_demand = p.primary_axle != NO_PRIMARY
    return Constants(
        centre=p.centre,
        share=select(on_demand, select(p.primary_axle == FRONT_PRIMARY, 1.0, 0.0), p.front_share),
        lock=p.centre.kinds.lock(),
        shaft=Shaft(p.propeller_stiffness, p.propeller_damping),
        front=front,
        rear=rear,
        input_shaft=Shaft(p.input_stiffness, p.input_damping),
        host_input_inertia=p.host_input_inertia,
        on_demand=on_demand,
    )


@dataclass(slots=True)
class _Centre:
    """What the centre did in a step."""

    speeds: Speeds
    motion: Motion
    front_torque: Real = 0.0
    rear_torque: Real = 0.0
    input_shaft: Winding = field(default_factory=Winding)

    @property
    def power_loss(self) -> Real:
        return self.motion.friction_torque * self.motion.slip / 2


@dataclass(slots=True)
class _Side:
    """What a propeller shaft and its axle did."""

    state: axle.State
    outputs: axle.Outputs
    shaft: Winding = field(default_factory=Winding)


def start(c: Constants, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    front = _Side(*axle.start(c.front, _axle_inputs(inputs, inputs.front, 0.0), time))
    rear = _Side(*axle.start(c.rear, _axle_inputs(inputs, inputs.rear, 0.0), time))
    speeds = speeds_of(front.outputs.axle.pinion_speed, rear.outputs.axle.pinion_speed, c.share)
    stuck = both(speeds.slip == 0.0, c.lock.preload > 0.0)
    centre = _Centre(speeds, Motion(0.0, 0.0, 0.0, speeds.slip, stuck))
    port = ports_from((inputs.input_speed,), time)
    state = State(speeds, Branch(front.state), Branch(rear.state), input_port=port)
    idle = Inputs(ambient_temperature=inputs.ambient_temperature)
    return state, _outputs(c, idle, state, centre, front, rear, 0.0)


def advance(c: Constants, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    drive = Coupled(inputs.input_speed, c.input_shaft, state.input_twist)
    port, (drive,) = watched(state.input_port, (drive,), Host(c.host_input_inertia, state.alarm[0] > 0), step)
    centre = _solve_centre(c, state, inputs, drive, step.size)
    to_front = _axle_inputs(inputs, inputs.front, centre.front_torque)
    to_rear = _axle_inputs(inputs, inputs.rear, centre.rear_torque)
    front = _drive_axle(c.shaft, c.front, state.front, to_front, step)
    rear = _drive_axle(c.shaft, c.rear, state.rear, to_rear, step)
    after = _state(c, state, port, centre, front, rear, step.size)
    return after, _outputs(c, inputs, after, centre, front, rear, step.size)


def _input_checks(c: Constants, inputs: Inputs) -> Iterator[Check]:
    yield Check(
        either(c.on_demand, inputs.coupling_torque == 0.0),
        "coupling_torque = {} N.m has no coupling to act on: set primary_axle to 2 (front) or 3 (rear)",
        inputs.coupling_torque,
    )


def _axle_inputs(inputs: Inputs, wheels: axle.WheelSide, torque: Real) -> axle.Inputs:
    return axle.Inputs(drive_torque=torque, wheels=wheels, ambient_temperature=inputs.ambient_temperature)


def _propeller(
    shaft: Shaft, c: axle.Constants, branch: Branch, wheels: axle.WheelSide, speed: Real, h: Real
) -> tuple[Real, Real]:
    """A propeller shaft as its output gear feels it: the torque at an unchanged speed, and an inertia."""
    load, inertia = axle.pinion_response(c, branch.axle, wheels, h)
    yielding = h / inertia  # pinion speed gained per unit of torque
    coasting = c.assembly.hypoid.ratio * branch.axle.speeds.case - yielding * load
    give = 1.0 / (1.0 + shaft.impedance(h) * yielding)
    return give * shaft.torque(branch.twist, speed - coasting, h), give * h * shaft.impedance(h)


def _lock(c: Constants, state: State, inputs: Inputs) -> Lock:
    lock = c.centre.kinds.lock_in_step(c.lock, state.through_torque, state.speeds.slip)
    # The mechanism's friction is twice what it moves from one side to the other.
    lock = lock.tightened(inputs.centre.clutch_torque + 2.0 * inputs.coupling_torque)
    return c.centre.faces.faded(lock, inputs.ambient_temperature + state.plate_excess)


def _solve_centre(c: Constants, state: State, inputs: Inputs, drive: Coupled, h: Real) -> _Centre:
    share, before, gear, shaft = c.share, state.speeds, c.centre.output_inertia, drive.shaft
    front_load, front_inertia = _propeller(c.shaft, c.front, state.front, inputs.front, before.left(share), h)
    rear_load, rear_inertia = _propeller(c.shaft, c.rear, state.rear, inputs.rear, before.right(share), h)
    torque = inputs.drive_torque + shaft.torque(drive.twist, drive.speed - before.case, h)
    inertia = inputs.drive_inertia + c.centre.case_inertia + h * shaft.impedance(h)
    sides = sides_of(gear + front_inertia, gear + rear_inertia, share)
    motion = solve(
        driven(sides, front_load, rear_load, torque, inertia), _lock(c, state, inputs), before.slip, h
    )
    speeds = Speeds(before.case + h * motion.case_acceleration, motion.slip)
    return _Centre(
        speeds=speeds,
        motion=motion,
        front_torque=front_load + front_inertia * (speeds.left(share) - before.left(share)) / h,
        rear_torque=rear_load + rear_inertia * (speeds.right(share) - before.right(share)) / h,
        input_shaft=shaft.wind(drive.twist, drive.speed - speeds.case, h),
    )


def _drive_axle(shaft: Shaft, c: axle.Constants, branch: Branch, inputs: axle.Inputs, step: Step) -> _Side:
    # The twist follows the torque, not the speed that the pinion then reached. The two differ only while a
    # friction changes, and a stiff shaft would turn that difference into ringing.
    rate = shaft.rate(branch.twist, inputs.drive_torque, step.size)
    return _Side(*axle.advance(c, branch.axle, inputs, step), shaft.wind(branch.twist, rate, step.size))


def _state(
    c: Constants, before: State, port: Ports, centre: _Centre, front: _Side, rear: _Side, h: Real
) -> State:
    alarm = first_alarm(before.alarm, front.state.wheel_ports, rear.state.wheel_ports, port)
    return State(
        speeds=centre.speeds,
        front=Branch(replace(front.state, alarm=alarm), front.shaft.twist),
        rear=Branch(replace(rear.state, alarm=alarm), rear.shaft.twist),
        through_torque=centre.motion.through_torque,
        input_twist=centre.input_shaft.twist,
        plate_excess=c.centre.faces.warmed(before.plate_excess, centre.power_loss, h),
        input_port=port,
        alarm=alarm,
    )


def _outputs(
    c: Constants, inputs: Inputs, state: State, centre: _Centre, front: _Side, rear: _Side, h: Real
) -> Outputs:
    motion, shafts = centre.motion, (front.shaft, rear.shaft, centre.input_shaft)
    case, ahead, behind = centre.speeds.case, centre.speeds.left(c.share), centre.speeds.right(c.share)
    kinetic = c.centre.case_inertia * case * case + c.centre.output_inertia * (
        ahead * ahead + behind * behind
    )
    coefficient = c.lock.coefficient(motion.through_torque)
    observed = CentreOutputs(
        case_speed=case,
        front_speed=ahead,
        rear_speed=behind,
        lock_coefficient=coefficient,
        bias_ratio=bias_ratio(coefficient),
        stored_energy=sum((shaft.energy for shaft in shafts), kinetic / 2),
        stuck=motion.stuck,
        front_torque=centre.front_torque,
        rear_torque=centre.rear_torque,
        friction_torque=motion.friction_torque,
        power_loss=centre.power_loss,
        friction_energy=h * centre.power_loss,
        damping_energy=sum(shaft.heat for shaft in shafts),
        faces=c.centre.faces.observed(inputs.ambient_temperature + state.plate_excess, h),
    )
    return Outputs(
        centre=observed,
        front=front.outputs.axle,
        rear=rear.outputs.axle,
        drive_work=h * (inputs.drive_torque - inputs.drive_inertia * motion.case_acceleration) * case,
        input_torque=centre.input_shaft.torque,
        input_work=h * centre.input_shaft.torque * inputs.input_speed,
        alarm=ShaftAlarm(*state.alarm),
    )


SOLVED_BY_HAND = replace(
    ALL_WHEEL_DRIVE, derive=derive, start=start, advance=advance, input_checks=_input_checks
)
"""The same variables with this solver, against which the tests judge the network."""
