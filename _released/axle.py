"""`Axle`: hypoid, differential and two elastic half-shafts. Wheel speeds in, wheel torques out."""

from dataclasses import dataclass, field, replace

from ..models.contract import Step
from ..models.declare import real
from ..models.differentials.mechanism import Lock, Motion, Speeds, bias_ratio, speeds_of
from ..models.driveline._axle import AXLE, wheel_ports
from ..models.driveline.axle_variables import (
    Assembly,
    Inputs,
    Observed,
    Outputs,
    Parameters,
    ShaftAlarm,
    WheelSide,
)
from ..models.driveline.lash import LashedShaft
from ..models.driveline.relief import Coupled, Host, Ports, first_alarm, ports_from, watched
from ..models.driveline.shaft import Shaft, Winding
from ..models.hypoid import gear_set
from ..models.hypoid.gear_set import Condition, Diagnostics, Duty, GearSet, Loss
from ..models.ops import Real, both, cos, either, select
from .axle_gears import EVEN, Gears, Last, WheelEnd, solve_gears
from .final_drive import Drive
from .helpers import held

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


@dataclass(slots=True)
class Constants:
    assembly: Assembly
    gears: GearSet
    lock: Lock
    half_shaft: Shaft
    """The left one, and the right one unless that is given."""
    input_shaft: Shaft
    right_shaft: Shaft | None = None
    lash_per_backlash: Real = 0.0
    host_input_inertia: Real = 0.0

    @property
    def half_shafts(self) -> tuple[Shaft, Shaft]:
        return self.half_shaft, self.right_shaft or self.half_shaft


@dataclass(slots=True)
class State:
    speeds: Speeds
    condition: Condition
    left_twist: Real = real(0, "rad", "Wind-up of the left half-shaft")
    right_twist: Real = real(0, "rad", "Wind-up of the right half-shaft")
    input_twist: Real = real(0, "rad", "Wind-up of the input shaft")
    mesh_torque: Real = real(0, "N.m", "Torque through the mesh in the last step")
    through_torque: Real = real(0, "N.m", "Torque through the case in the last step")
    friction_torque: Real = real(0, "N.m", "What friction and vectoring moved to the right in the last step")
    mesh_friction: Real = real(0, "N.m", "The hypoid's friction in the last step, at the ring")
    left_position: Real = real(0, "rad", "The left side's place in its gap")
    right_position: Real = real(0, "rad", "The right side's place in its gap")
    plate_excess: Real = real(0, "K", "How much hotter the friction faces are than the oil")
    wheel_ports: Ports = field(default_factory=lambda: ports_from((0.0, 0.0), 0.0))
    input_port: Ports = field(default_factory=lambda: ports_from((0.0,), 0.0))
    alarm: tuple[int, Real] = (0, 0.0)


@dataclass(slots=True)
class _Couplings:
    """The ports to the host, and their shafts as they act in this step."""

    wheel_ports: Ports
    input_port: Ports
    alarm: tuple[int, Real]
    left: Coupled
    right: Coupled
    input: Coupled


@dataclass(slots=True)
class _Shafts:
    left: Winding
    right: Winding
    input: Winding


@dataclass(slots=True)
class _Heat:
    condition: Condition
    diagnostics: Diagnostics
    plate_excess: Real = 0.0


def derive(p: Parameters) -> Constants:
    a, teeth = p.assembly, p.assembly.hypoid.geometry

    def half_shaft(stiffness: Real, damping: Real) -> Shaft:
        return Shaft(
            select(stiffness > 0.0, stiffness, a.shaft_stiffness),
            select(damping > 0.0, damping, a.shaft_damping),
        )

    # Backlash is measured at the ring's outer pitch circle. The offset makes the pinion the larger.
    offset = cos(teeth.pinion_spiral_angle) / cos(teeth.ring_spiral_angle)
    ring_radius = teeth.pinion_diameter / 2.0 * a.hypoid.ratio * offset
    return Constants(
        assembly=a,
        gears=gear_set.derive(a.hypoid),
        lock=a.kinds.lock(),
        half_shaft=half_shaft(a.left_shaft_stiffness, a.left_shaft_damping),
        input_shaft=Shaft(p.input_stiffness, p.input_damping),
        right_shaft=half_shaft(a.right_shaft_stiffness, a.right_shaft_damping),
        lash_per_backlash=select(a.lash_from_wear, 1.0 / ring_radius, 0.0),
        host_input_inertia=p.host_input_inertia,
    )


def start(c: Constants, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    wheels = inputs.wheels.left_wheel_speed, inputs.wheels.right_wheel_speed
    speeds = speeds_of(*wheels, EVEN)
    stuck = both(speeds.slip == 0.0, c.lock.preload > 0.0)
    gears = Gears(speeds, Motion(0.0, 0.0, 0.0, speeds.slip, stuck), mesh_stuck=speeds.case == 0.0)
    shafts, heat = _Shafts(Winding(), Winding(), Winding()), _Heat(*gear_set.start(c.gears))
    state = State(
        speeds=speeds,
        condition=heat.condition,
        wheel_ports=ports_from(wheels, time),
        input_port=ports_from((inputs.input_speed,), time),
    )
    return state, _outputs(c, Inputs(), state, gears, shafts, heat, 0.0)


def advance(c: Constants, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    h = step.size
    ports = _watch_ports(c, state, inputs, step)
    end = _wheel_end(c, state, inputs.wheels, ports.left, ports.right)
    loss = gear_set.loss(c.gears, state.condition, state.mesh_torque, state.speeds.case)
    drive = _drive(c, state, inputs, ports.input, h)
    gears = solve_gears(drive, loss, end, Last(state.mesh_friction, state.friction_torque), h)
    shafts = _wind_shafts(c, end, ports.input, gears.speeds, h)
    heat = _heat_and_wear(c, state, inputs, loss, gears, h)
    after = _state(ports, gears, shafts, heat)
    return after, _outputs(c, inputs, after, gears, shafts, heat, h)


def pinion_response(c: Constants, state: State, wheels: WheelSide, h: Real) -> tuple[Real, Real]:
    """The load and the inertia that the pinion will show next, if no friction or flank changes."""
    left, right = map(state.wheel_ports.relief.applied_to, c.half_shafts)
    end = _wheel_end(
        c, state, wheels, Coupled(0.0, left, state.left_twist), Coupled(0.0, right, state.right_twist)
    )
    load, hypoid = end.load(end.flanks(state.speeds, h), h), c.assembly.hypoid
    steady = held(load.sides, load.left_torque, load.right_torque, 0.0)
    at_ring = steady.through_torque + steady.coupling * state.friction_torque + state.mesh_friction
    ring_inertia = load.case_inertia + 1.0 / load.sides.through
    return at_ring / hypoid.ratio, hypoid.pinion_inertia + ring_inertia / (hypoid.ratio * hypoid.ratio)


def _watch_ports(c: Constants, state: State, inputs: Inputs, step: Step) -> _Couplings:
    left = Coupled(inputs.wheels.left_wheel_speed, c.half_shafts[0], state.left_twist)
    right = Coupled(inputs.wheels.right_wheel_speed, c.half_shafts[1], state.right_twist)
    drive = Coupled(inputs.input_speed, c.input_shaft, state.input_twist)
    has_rung = state.alarm[0] > 0
    wheel_host, input_host = (
        Host(c.assembly.host_wheel_inertia, has_rung),
        Host(c.host_input_inertia, has_rung),
    )
    wheel_ports, (left, right) = watched(state.wheel_ports, (left, right), wheel_host, step)
    input_port, (drive,) = watched(state.input_port, (drive,), input_host, step)
    return _Couplings(
        wheel_ports, input_port, first_alarm(state.alarm, wheel_ports, input_port), left, right, drive
    )


def _lash(c: Constants, condition: Condition) -> Real:
    backlash = c.assembly.hypoid.wear.new_backlash + condition.wear
    return select(
        c.assembly.lash_from_wear, c.assembly.lash + c.lash_per_backlash * backlash, c.assembly.lash
    )


def _wheel_end(c: Constants, state: State, wheels: WheelSide, left: Coupled, right: Coupled) -> WheelEnd:
    a = c.assembly
    has_gap, half_gap = either(a.lash > 0.0, a.lash_from_wear), _lash(c, state.condition) / 2.0
    lock = a.kinds.lock_in_step(c.lock, state.through_torque, state.speeds.slip).tightened(
        wheels.clutch_torque
    )
    return WheelEnd(
        assembly=a,
        wheels=wheels,
        speeds=state.speeds,
        lock=a.faces.faded(lock, state.condition.oil_temperature + state.plate_excess),
        left=LashedShaft(left.shaft, left.twist, has_gap, half_gap, state.left_position),
        right=LashedShaft(right.shaft, right.twist, has_gap, half_gap, state.right_position),
    )


def _drive(c: Constants, state: State, inputs: Inputs, port: Coupled, h: Real) -> Drive:
    hypoid, shaft = c.assembly.hypoid, port.shaft
    input_torque = shaft.torque(port.twist, port.speed - hypoid.ratio * state.speeds.case, h)
    inertia = inputs.drive_inertia + hypoid.pinion_inertia + h * shaft.impedance(h)
    return Drive(hypoid.ratio * (inputs.drive_torque + input_torque), hypoid.ratio * hypoid.ratio * inertia)


def _wind_shafts(c: Constants, end: WheelEnd, port: Coupled, speeds: Speeds, h: Real) -> _Shafts:
    left_rate, right_rate = end.rates(speeds)
    return _Shafts(
        left=end.left.wind(left_rate, h),
        right=end.right.wind(right_rate, h),
        input=port.shaft.wind(port.twist, port.speed - c.assembly.hypoid.ratio * speeds.case, h),
    )


def _heat_and_wear(c: Constants, state: State, inputs: Inputs, loss: Loss, gears: Gears, h: Real) -> _Heat:
    """The mesh heats the oil. The differential and vectoring heat their faces, and those the oil."""
    faces = c.assembly.faces
    excess = faces.warmed(state.plate_excess, gears.friction_loss + gears.vectoring_loss, h)
    into_oil = gears.hypoid_loss + faces.plate_cooling * excess
    duty = Duty(gears.mesh_torque, gears.speeds.case, into_oil, inputs.ambient_temperature)
    condition, diagnostics = gear_set.advance(c.gears, state.condition, loss, duty, h)
    stored = diagnostics.heat_stored + faces.plate_heat_capacity * (excess - state.plate_excess)
    return _Heat(condition, replace(diagnostics, heat_stored=stored), excess)


def _state(ports: _Couplings, gears: Gears, shafts: _Shafts, heat: _Heat) -> State:
    return State(
        speeds=gears.speeds,
        condition=heat.condition,
        left_twist=shafts.left.twist,
        right_twist=shafts.right.twist,
        input_twist=shafts.input.twist,
        mesh_torque=gears.mesh_torque,
        through_torque=gears.motion.through_torque,
        friction_torque=gears.moved_torque,
        mesh_friction=gears.mesh_friction,
        left_position=shafts.left.position,
        right_position=shafts.right.position,
        plate_excess=heat.plate_excess,
        wheel_ports=ports.wheel_ports,
        input_port=ports.input_port,
        alarm=ports.alarm,
    )


def _outputs(
    c: Constants, inputs: Inputs, state: State, gears: Gears, shafts: _Shafts, heat: _Heat, h: Real
) -> Outputs:
    ratio = c.assembly.hypoid.ratio
    net_drive = inputs.drive_torque - inputs.drive_inertia * ratio * gears.motion.case_acceleration
    return Outputs(
        axle=_observed(c, inputs.wheels, gears, shafts, heat, h),
        input_torque=shafts.input.torque,
        drive_work=h * net_drive * (ratio * gears.speeds.case),
        input_work=h * shafts.input.torque * inputs.input_speed,
        alarm=ShaftAlarm(*state.alarm),
    )


def _observed(
    c: Constants, wheels: WheelSide, gears: Gears, shafts: _Shafts, heat: _Heat, h: Real
) -> Observed:
    a, motion = c.assembly, gears.motion
    case, left, right = gears.speeds.case, gears.speeds.left(EVEN), gears.speeds.right(EVEN)
    pinion = a.hypoid.ratio * case
    kinetic = a.hypoid.pinion_inertia * pinion * pinion + a.case_inertia * case * case
    kinetic += a.left_inertia * left * left + a.right_inertia * right * right
    coefficient = c.lock.coefficient(motion.through_torque)
    return Observed(
        pinion_speed=pinion,
        case_speed=case,
        left_speed=left,
        right_speed=right,
        lock_coefficient=coefficient,
        bias_ratio=bias_ratio(coefficient),
        stored_energy=kinetic / 2 + (shafts.left.energy + shafts.right.energy) + shafts.input.energy,
        diagnostics=heat.diagnostics,
        stuck=motion.stuck,
        mesh_stuck=gears.mesh_stuck,
        left_torque=shafts.left.torque,
        right_torque=shafts.right.torque,
        housing_torque=0.0 - gears.ring_torque,
        mesh_torque=gears.mesh_torque,
        friction_torque=motion.friction_torque,
        case_acceleration=motion.case_acceleration,
        power_loss=gears.hypoid_loss + gears.friction_loss + gears.vectoring_loss,
        left_work=h * shafts.left.torque * wheels.left_wheel_speed,
        right_work=h * shafts.right.torque * wheels.right_wheel_speed,
        hypoid_energy=h * gears.hypoid_loss,
        friction_energy=h * gears.friction_loss,
        damping_energy=shafts.left.heat + shafts.right.heat + shafts.input.heat,
        faces=a.faces.observed(heat.condition.oil_temperature + heat.plate_excess, h),
        total_lash=_lash(c, heat.condition),
        left_lash_position=shafts.left.position,
        right_lash_position=shafts.right.position,
        vectored_torque=gears.vectored_torque,
        vectoring_energy=h * gears.vectoring_loss,
    )


SOLVED_BY_HAND = replace(AXLE, derive=derive, start=start, advance=advance)
"""The same variables with this solver, against which the tests judge the network."""
