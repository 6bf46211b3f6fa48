"""A differential as an FMU of its own: torques in, speeds out, with the wheels in its side inertias."""

from dataclasses import dataclass, make_dataclass

from .._watching import Reporting, watched
from ..contract import AnyModel, Model, Port, Step
from ..declare import added, boolean, mean, output, part, real, total
from ..ops import Bool, Real, both, select
from .kind import Design, Kind
from .mechanism import Lock, Sides, Speeds, bias_ratio, driven, sides_of, solve, speeds_of
from .port_watch import PortAlarm


@dataclass
class Parameters:
    design: Design
    case_inertia: Real = real(0.05, "kg.m2", "Inertia of the case and the ring gear", above=0)
    left_inertia: Real = real(1.2, "kg.m2", "Inertia of the left side, with its wheel", above=0)
    right_inertia: Real = real(1.2, "kg.m2", "Inertia of the right side, with its wheel", above=0)
    left_share: Real = real(
        0.5, "1", "Nominal share of the torque that goes left", above=0, below=1, fixed=True
    )
    initial_left_speed: Real = real(0, "rad/s", "Left speed at the start", fixed=True)
    initial_right_speed: Real = real(0, "rad/s", "Right speed at the start", fixed=True)


@dataclass(slots=True)
class Inputs:
    drive_torque: Real = real(0, "N.m", "Torque that drives the case and drive_inertia")
    drive_inertia: Real = real(0, "kg.m2", "Inertia rigidly upstream, reflected to the case", at_least=0)
    left_load_torque: Real = real(0, "N.m", "Load on the left side, positive when it resists forward turning")
    right_load_torque: Real = real(
        0, "N.m", "Load on the right side, positive when it resists forward turning"
    )


def clutch_torque() -> Real:
    declared: Real = real(0, "N.m", "Friction capacity added by an actuator", at_least=0)
    return declared


@dataclass(slots=True)
class ActiveInputs(Inputs):
    clutch_torque: Real = clutch_torque()


@dataclass(slots=True)
class Outputs:
    case_speed: Real = output("rad/s", "Speed of the case")
    left_speed: Real = output("rad/s", "Speed of the left side")
    right_speed: Real = output("rad/s", "Speed of the right side")
    lock_coefficient: Real = output("1", "Friction torque per through torque, by design; preload aside")
    bias_ratio: Real = output("1", "Slow side's torque over the fast side's, by design; preload aside")
    stuck: Bool = boolean(False, "Whether friction holds both sides at one speed")
    stored_energy: Real = output("J", "Kinetic energy, without drive_inertia's", energy="stored")
    left_torque: Real = mean("N.m", "Torque that the gears put on the left side")
    right_torque: Real = mean("N.m", "Torque that the gears put on the right side")
    friction_torque: Real = mean(
        "N.m", "Torque moved from left to right, doubled: right less left at even shares"
    )
    case_acceleration: Real = mean("rad/s2", "Acceleration of the case")
    power_loss: Real = mean("W", "Heat made by friction")
    drive_work: Real = total("J", "Work into the case, after what drive_inertia took")
    left_work: Real = total("J", "Work done on the left load")
    right_work: Real = total("J", "Work done on the right load")
    friction_energy: Real = total("J", "Heat made by friction", energy="loss")
    alarm: PortAlarm = added(part(PortAlarm, inline=True))


@dataclass(slots=True)
class Constants:
    parameters: Parameters
    lock: Lock
    sides: Sides


@dataclass(slots=True)
class _State:
    speeds: Speeds = part(Speeds)
    friction_torque: Real = real(0, "N.m", "Friction torque of the last step")


def _torques(inputs: Inputs) -> tuple[Real, ...]:
    return inputs.left_load_torque, inputs.right_load_torque, inputs.drive_torque


def _inertias(c: Constants, inputs: Inputs) -> tuple[Real, ...]:
    p = c.parameters
    return (
        p.left_inertia,
        p.right_inertia,
        p.case_inertia + inputs.drive_inertia + p.left_inertia + p.right_inertia,
    )


_WATCH = Reporting(_torques, _inertias)


def derive(p: Parameters) -> Constants:
    return Constants(p, p.design.lock(), sides_of(p.left_inertia, p.right_inertia, p.left_share))


def _kinetic_energy(p: Parameters, case: Real, left: Real, right: Real) -> Real:
    return (p.case_inertia * case * case + p.left_inertia * left * left + p.right_inertia * right * right) / 2


def _observe(c: Constants, speeds: Speeds, through_torque: Real, stuck: Bool) -> Outputs:
    p = c.parameters
    left, right = speeds.left(p.left_share), speeds.right(p.left_share)
    coefficient = c.lock.coefficient(through_torque)
    energy = _kinetic_energy(p, speeds.case, left, right)
    return Outputs(speeds.case, left, right, coefficient, bias_ratio(coefficient), stuck, energy)


def _start(c: Constants, inputs: Inputs, time: Real) -> tuple[_State, Outputs]:
    p = c.parameters
    speeds = speeds_of(p.initial_left_speed, p.initial_right_speed, p.left_share)
    return _State(speeds), _observe(c, speeds, 0.0, both(speeds.slip == 0.0, c.lock.preload > 0.0))


def _advance(c: Constants, state: _State, inputs: Inputs, step: Step) -> tuple[_State, Outputs]:
    p, h, before, share = c.parameters, step.size, state.speeds, c.sides.share
    inertia = p.case_inertia + inputs.drive_inertia
    balance = driven(c.sides, inputs.left_load_torque, inputs.right_load_torque, inputs.drive_torque, inertia)
    likely_torque = balance.through_torque + balance.coupling * state.friction_torque
    lock = p.design.lock_in_step(c.lock, likely_torque, before.slip)
    if isinstance(inputs, ActiveInputs):
        lock = lock.tightened(inputs.clutch_torque)
    motion = solve(balance, lock, before.slip, h)
    change = Speeds(h * motion.case_acceleration, motion.slip - before.slip)
    after = Speeds(before.case + change.case, motion.slip)

    # Work goes by the mean speeds. But where the slip turns round within the step, the friction belongs to
    # its end alone: then the end speeds count, and the energy of the jump to them is friction's too.
    turned = motion.friction_torque * (before.slip + after.slip) < 0.0
    back = select(turned, 0.0, 0.5)
    working = Speeds(after.case - back * change.case, after.slip - back * change.slip)
    jump = _kinetic_energy(p, change.case, change.left(share), change.right(share))
    heat = h * motion.friction_torque * working.slip / 2 + select(turned, jump, 0.0)

    out = _observe(c, after, motion.through_torque, motion.stuck)
    out.left_torque = motion.left_torque(share)
    out.right_torque = motion.right_torque(share)
    out.friction_torque = motion.friction_torque
    out.case_acceleration = motion.case_acceleration
    out.power_loss = heat / h
    out.drive_work = (
        h * (inputs.drive_torque - inputs.drive_inertia * motion.case_acceleration) * working.case
    )
    out.left_work = h * inputs.left_load_torque * working.left(share)
    out.right_work = h * inputs.right_load_torque * working.right(share)
    out.friction_energy = heat
    return _State(after, motion.friction_torque), out


def differential_model(kind: Kind) -> AnyModel:
    design = ("design", kind.design, part(kind.design, inline=True))
    model: AnyModel = Model(
        name=kind.name,
        description=kind.description,
        parameters=make_dataclass(f"{kind.name}Parameters", [design], bases=(Parameters,)),
        inputs=ActiveInputs if kind.active else Inputs,
        outputs=Outputs,
        derive=derive,
        start=_start,
        advance=_advance,
        ports=(
            Port("drive", "drive_torque", "case_speed", "drive_work", inward=True, inertia="drive_inertia"),
            Port("left", "left_load_torque", "left_speed", "left_work", inward=False),
            Port("right", "right_load_torque", "right_speed", "right_work", inward=False),
        ),
    )
    return watched(model, _WATCH)
