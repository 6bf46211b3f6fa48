"""`Axle`: hypoid, differential and two elastic half-shafts. Wheel speeds in, wheel torques out."""

from dataclasses import dataclass

from ..contract import Model, Port, Step
from ..declare import real
from ..differentials.mechanism import Lock, Motion, Speeds, bias_ratio, held, sides_of, speeds_of
from ..hypoid import gear_set
from ..hypoid.gear_set import Condition, Diagnostics, Duty, GearSet, Loss
from ..ops import Bool, Real, both, select
from .axle_variables import Assembly, Inputs, Observed, Outputs, Parameters, WheelSide
from .final_drive import Drive, Load, solve_both
from .shaft import Shaft, Winding

__all__ = [
    "AXLE",
    "EVEN",
    "Assembly",
    "Constants",
    "Inputs",
    "Observed",
    "Outputs",
    "Parameters",
    "State",
    "WheelSide",
    "advance",
    "derive",
    "pinion_response",
    "start",
    "wheel_ports",
]

EVEN = 0.5


@dataclass(slots=True)
class Constants:
    assembly: Assembly
    gears: GearSet
    lock: Lock
    half_shaft: Shaft
    input_shaft: Shaft


@dataclass(slots=True)
class State:
    speeds: Speeds
    condition: Condition
    left_twist: Real = real(0, "rad", "Wind-up of the left half-shaft")
    right_twist: Real = real(0, "rad", "Wind-up of the right half-shaft")
    input_twist: Real = real(0, "rad", "Wind-up of the input shaft")
    mesh_torque: Real = real(0, "N.m", "Torque through the mesh in the last step")
    through_torque: Real = real(0, "N.m", "Torque through the case in the last step")
    friction_torque: Real = real(0, "N.m", "The differential's friction in the last step")
    mesh_friction: Real = real(0, "N.m", "The hypoid's friction in the last step, at the ring")


def derive(p: Parameters) -> Constants:
    a = p.assembly
    shafts = Shaft(a.shaft_stiffness, a.shaft_damping), Shaft(p.input_stiffness, p.input_damping)
    return Constants(a, gear_set.derive(a.hypoid), a.kinds.lock(), *shafts)


@dataclass(slots=True)
class _Gears:
    """What the gears did in a step."""

    speeds: Speeds
    motion: Motion
    mesh_stuck: Bool
    mesh_torque: Real = 0.0
    ring_torque: Real = 0.0
    mesh_friction: Real = 0.0
    """At the ring."""

    @property
    def hypoid_loss(self) -> Real:
        return abs(self.mesh_friction * self.speeds.case)  # abs: a loss of nothing may round below 0

    @property
    def friction_loss(self) -> Real:
        return self.motion.friction_torque * self.motion.slip / 2


@dataclass(slots=True)
class _Shafts:
    left: Winding
    right: Winding
    input: Winding


def start(c: Constants, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    speeds = speeds_of(inputs.wheels.left_wheel_speed, inputs.wheels.right_wheel_speed, EVEN)
    stuck = both(speeds.slip == 0.0, c.lock.preload > 0.0)
    gears = _Gears(speeds, Motion(0.0, 0.0, 0.0, speeds.slip, stuck), mesh_stuck=speeds.case == 0.0)
    condition, diagnostics = gear_set.start(c.gears)
    unwound = _Shafts(Winding(), Winding(), Winding())
    return State(speeds, condition), _outputs(c, Inputs(), gears, unwound, diagnostics, 0.0)


def advance(c: Constants, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    h = step.size
    loss = gear_set.loss(c.gears, state.condition, state.mesh_torque, state.speeds.case)
    gears = _solve_gears(c, state, inputs, loss, h)
    shafts = _wind_shafts(c, state, inputs, gears.speeds, h)
    condition, diagnostics = _heat_and_wear(c, state, inputs, loss, gears, h)
    return _state(gears, shafts, condition), _outputs(c, inputs, gears, shafts, diagnostics, h)


def _load(c: Constants, state: State, wheels: WheelSide, h: Real) -> Load:
    """An implicit shaft is the torque that it would carry if no gear changed speed, and an inertia."""
    a, shaft, speeds = c.assembly, c.half_shaft, state.speeds
    shaft_inertia = h * shaft.impedance(h)
    return Load(
        a.case_inertia,
        sides_of(a.left_inertia + shaft_inertia, a.right_inertia + shaft_inertia, EVEN),
        shaft.torque(state.left_twist, speeds.left(EVEN) - wheels.left_wheel_speed, h),
        shaft.torque(state.right_twist, speeds.right(EVEN) - wheels.right_wheel_speed, h),
        a.kinds.lock_in_step(c.lock, state.through_torque, speeds.slip).tightened(wheels.clutch_torque),
    )


def pinion_response(c: Constants, state: State, wheels: WheelSide, h: Real) -> tuple[Real, Real]:
    """The load and the inertia that the pinion will show in the next step, if neither friction changes."""
    load, hypoid = _load(c, state, wheels, h), c.assembly.hypoid
    steady = held(load.sides, load.left_torque, load.right_torque, 0.0)
    at_ring = steady.through_torque + steady.coupling * state.friction_torque + state.mesh_friction
    ring_inertia = load.case_inertia + 1.0 / load.sides.through
    return at_ring / hypoid.ratio, hypoid.pinion_inertia + ring_inertia / (hypoid.ratio * hypoid.ratio)


def _drive(c: Constants, state: State, inputs: Inputs, h: Real) -> Drive:
    hypoid, shaft = c.assembly.hypoid, c.input_shaft
    input_torque = shaft.torque(state.input_twist, inputs.input_speed - hypoid.ratio * state.speeds.case, h)
    inertia = inputs.drive_inertia + hypoid.pinion_inertia + h * shaft.impedance(h)
    return Drive(hypoid.ratio * (inputs.drive_torque + input_torque), hypoid.ratio * hypoid.ratio * inertia)


def _solve_gears(c: Constants, state: State, inputs: Inputs, loss: Loss, h: Real) -> _Gears:
    drive = _drive(c, state, inputs, h)
    motion, mesh_stuck = solve_both(drive, loss, _load(c, state, inputs.wheels, h), state.speeds, h)
    offered = drive.through_mesh(motion.case_acceleration)
    ring_torque = motion.through_torque + c.assembly.case_inertia * motion.case_acceleration
    return _Gears(
        speeds=Speeds(select(mesh_stuck, 0.0, state.speeds.case + h * motion.case_acceleration), motion.slip),
        motion=motion,
        mesh_stuck=mesh_stuck,
        mesh_torque=offered / c.assembly.hypoid.ratio,
        ring_torque=ring_torque,
        mesh_friction=offered - ring_torque,
    )


def _wind_shafts(c: Constants, state: State, inputs: Inputs, speeds: Speeds, h: Real) -> _Shafts:
    wheels, pinion_speed = inputs.wheels, c.assembly.hypoid.ratio * speeds.case
    return _Shafts(
        left=c.half_shaft.wind(state.left_twist, speeds.left(EVEN) - wheels.left_wheel_speed, h),
        right=c.half_shaft.wind(state.right_twist, speeds.right(EVEN) - wheels.right_wheel_speed, h),
        input=c.input_shaft.wind(state.input_twist, inputs.input_speed - pinion_speed, h),
    )


def _heat_and_wear(
    c: Constants, state: State, inputs: Inputs, loss: Loss, gears: _Gears, h: Real
) -> tuple[Condition, Diagnostics]:
    duty = Duty(gears.mesh_torque, gears.speeds.case, gears.hypoid_loss, inputs.ambient_temperature)
    return gear_set.advance(c.gears, state.condition, loss, duty, h)


def _state(gears: _Gears, shafts: _Shafts, condition: Condition) -> State:
    return State(
        speeds=gears.speeds,
        condition=condition,
        left_twist=shafts.left.twist,
        right_twist=shafts.right.twist,
        input_twist=shafts.input.twist,
        mesh_torque=gears.mesh_torque,
        through_torque=gears.motion.through_torque,
        friction_torque=gears.motion.friction_torque,
        mesh_friction=gears.mesh_friction,
    )


def _outputs(
    c: Constants, inputs: Inputs, gears: _Gears, shafts: _Shafts, diagnostics: Diagnostics, h: Real
) -> Outputs:
    a, motion, wheels = c.assembly, gears.motion, inputs.wheels
    case, left, right = gears.speeds.case, gears.speeds.left(EVEN), gears.speeds.right(EVEN)
    pinion = a.hypoid.ratio * case
    kinetic = a.hypoid.pinion_inertia * pinion * pinion + a.case_inertia * case * case
    kinetic += a.left_inertia * left * left + a.right_inertia * right * right
    coefficient = c.lock.coefficient(motion.through_torque)
    observed = Observed(
        pinion_speed=pinion,
        case_speed=case,
        left_speed=left,
        right_speed=right,
        lock_coefficient=coefficient,
        bias_ratio=bias_ratio(coefficient),
        stored_energy=kinetic / 2 + (shafts.left.energy + shafts.right.energy) + shafts.input.energy,
        diagnostics=diagnostics,
        stuck=motion.stuck,
        mesh_stuck=gears.mesh_stuck,
        left_torque=shafts.left.torque,
        right_torque=shafts.right.torque,
        housing_torque=0.0 - gears.ring_torque,
        mesh_torque=gears.mesh_torque,
        friction_torque=motion.friction_torque,
        case_acceleration=motion.case_acceleration,
        power_loss=gears.hypoid_loss + gears.friction_loss,
        left_work=h * shafts.left.torque * wheels.left_wheel_speed,
        right_work=h * shafts.right.torque * wheels.right_wheel_speed,
        hypoid_energy=h * gears.hypoid_loss,
        friction_energy=h * gears.friction_loss,
        damping_energy=shafts.left.heat + shafts.right.heat + shafts.input.heat,
    )
    net_drive = inputs.drive_torque - inputs.drive_inertia * a.hypoid.ratio * motion.case_acceleration
    return Outputs(
        axle=observed,
        input_torque=shafts.input.torque,
        drive_work=h * net_drive * pinion,
        input_work=h * shafts.input.torque * inputs.input_speed,
    )


def wheel_ports(prefix: str = "") -> tuple[Port, ...]:
    return tuple(
        Port(side, f"{side}_torque", f"{side}_wheel_speed", f"{side}_work", inward=False)
        for side in (f"{prefix}left", f"{prefix}right")
    )


AXLE = Model(
    name="Axle",
    description="Hypoid, any differential and elastic half-shafts: wheel speeds in, wheel torques out",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=derive,
    start=start,
    advance=advance,
    ports=(
        Port("drive", "drive_torque", "pinion_speed", "drive_work", inward=True, inertia="drive_inertia"),
        Port("input", "input_torque", "input_speed", "input_work", inward=True),
        *wheel_ports(),
    ),
)
