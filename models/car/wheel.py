"""One wheel: its tyre, its brake and, unless a differential holds that, its speed."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..contract import Step
from ..declare import added, mean, output, real, total
from ..extrapolation import Forecast, steps_ahead
from ..ops import TINY, Bool, Real, both, clamp, either, maximum, minimum, negate, select, sqrt
from .carcass import LARGEST_SLIP, Deflection, relax
from .chassis import GRAVITY
from .road import Surface
from .tyre import Curve, Grip, Tyre, forces, grip

RESISTANCE_FADE_SPEED = 0.3
"""In rad/s. A wheel whose speed is given cannot be held still, so its resistance fades out below this."""
STANDING_DAMPING = 0.8
"""The damping ratio of a car that rocks on held wheels. It stands in for the suspension's dampers."""
STANDING_SPEED = 1.0
"""In m/s. A held wheel that is faster is skidding, and not standing."""
SWAYING_SPEED = 0.005
"""In m/s. An unbraked car is damped only sideways and above this, which leaves its launch alone."""


@dataclass
class Wheels:
    """What the four wheels share."""

    wheel_inertia: Real = real(1.2, "kg.m2", "Inertia of each wheel that the vehicle integrates", above=0)
    rolling_resistance: Real = real(0.012, "1", "Rolling resistance over load", at_least=0, at_most=1)
    bearing_drag: Real = real(1, "N.m", "Friction torque of each wheel's bearing and seals", at_least=0)
    tyre_damping_time: Real = real(
        0.004, "s", "Damping of the tyre's carcass over its stiffness", at_least=0, at_most=0.1
    )
    extrapolation: Real = steps_ahead("the wheels' drive_torque or given_speed")


@dataclass(slots=True)
class WheelInputs:
    drive_torque: Real = real(0, "N.m", "Torque on a wheel that the vehicle integrates")
    given_speed: Real = real(0, "rad/s", "Speed of a wheel that the vehicle does not integrate")
    brake_torque: Real = real(0, "N.m", "Brake capacity, on top of the pedal's", at_least=0)
    lift: Real = real(0, "1", "Share of the wheel's load that is lifted off it", at_least=0, at_most=1)
    brake_release: Real = added(
        real(0, "1", "This brake gets at most 1 less this of brake_pedal", at_least=0, at_most=1)
    )
    drive_inertia: Real = added(real(0, "kg.m2", "Inertia that goes with drive_torque", at_least=0))


@dataclass(slots=True)
class WheelOutputs:
    speed: Real = output("rad/s", "Speed of the wheel")
    normal_load: Real = output("N", "Load on the tyre")
    slip_speed: Real = output("m/s", "Speed of the tread over the road, positive in drive")
    slip_ratio: Real = output("1", "Slip ratio that the tyre's force follows")
    slip_angle: Real = output("rad", "Slip angle that the tyre's force follows, as its tangent")
    friction: Real = output("1", "The surface's peak friction over the tyre's own")
    force: Real = mean("N", "Force of the road on the tyre, forward")
    lateral_force: Real = mean("N", "Force of the road on the tyre, to the left")
    load_torque: Real = mean("N.m", "Torque of tyre, rolling resistance and brake against forward turning")
    work: Real = total("J", "Work that the driveline has put into the wheel")
    rolling_radius: Real = added(output("m", "Radius on which the wheel rolls", display="mm"))


@dataclass(slots=True)
class WheelState:
    speed: Real
    along: Deflection
    across: Deflection
    driveline: Forecast
    """Of the speed if that is given, otherwise of the drive torque."""


@dataclass(slots=True)
class Contact:
    """Where a wheel finds itself. Speeds are its centre's, in its own axes."""

    forward_speed: Real
    lateral_speed: Real
    load: Real
    surface: Surface
    brake_torque: Real
    speed_is_given: Bool
    left: bool


@dataclass(slots=True)
class Heat:
    tyre: Real
    rolling: Real
    brake: Real


@dataclass(slots=True)
class _Slip:
    along: Deflection
    across: Deflection
    speed: Real
    ratio: Real
    angle: Real


@dataclass(slots=True)
class _Tread:
    """What the tyre does in a step."""

    slip: _Slip
    force: Real
    lateral_force: Real


@dataclass(slots=True)
class _Spin:
    """What the wheel does in a step."""

    end_speed: Real
    angle: Real
    resistance: Real
    """Of brake, bearing and rolling together."""
    brake_share: Real
    load_torque: Real
    work: Real


def start_wheel(inputs: WheelInputs, speed: Real, speed_is_given: Bool) -> WheelState:
    given = select(speed_is_given, inputs.given_speed, inputs.drive_torque)
    return WheelState(speed, Deflection(), Deflection(), Forecast(given, given))


def holding_torque(p: Wheels, tyre: Tyre, contact: Contact) -> Real:
    """The capacity of brake, bearing and rolling resistance together."""
    return p.rolling_resistance * contact.load * tyre.UNLOADED_RADIUS + p.bearing_drag + contact.brake_torque


def advance_wheels(
    p: Wheels,
    tyres: Sequence[Tyre],
    states: Sequence[WheelState],
    inputs: Sequence[WheelInputs],
    contacts: Sequence[Contact],
    step: Step,
) -> tuple[tuple[WheelState, ...], tuple[WheelOutputs, ...], tuple[Heat, ...]]:
    """Stage by stage, as a processor can then work on one wheel while it waits for another's result."""
    grips = [grip(tyre, c.load, c.surface) for tyre, c in zip(tyres, contacts, strict=True)]
    driven = [_driven(p, *wheel, step) for wheel in zip(states, inputs, contacts, strict=True)]
    slips = [_slip(p, *wheel, step.size) for wheel in zip(tyres, grips, driven, contacts, strict=True)]
    treads = [_pull(*wheel) for wheel in zip(tyres, grips, slips, contacts, strict=True)]
    each = zip(tyres, driven, inputs, contacts, treads, strict=True)
    after, seen, heats = zip(*(_roll(p, *wheel, step.size) for wheel in each), strict=True)
    return after, seen, heats


def _driven(p: Wheels, state: WheelState, inputs: WheelInputs, contact: Contact, step: Step) -> WheelState:
    """The state at the step's start, with the driveline's news."""
    given = select(contact.speed_is_given, inputs.given_speed, inputs.drive_torque)
    driveline = state.driveline.updated(given, p.extrapolation, step)
    speed = select(contact.speed_is_given, driveline.value, state.speed)
    return WheelState(speed, state.along, state.across, driveline)


def _roll(
    p: Wheels, tyre: Tyre, state: WheelState, inputs: WheelInputs, contact: Contact, tread: _Tread, h: Real
) -> tuple[WheelState, WheelOutputs, Heat]:
    spin = _turn(p, tyre, state.driveline, inputs.drive_inertia, contact, state.speed, tread.force, h)
    after = WheelState(spin.end_speed, tread.slip.along, tread.slip.across, state.driveline)
    return after, _outputs(tyre, contact, tread, spin), _heat(tyre, contact, tread, spin, h)


def _damping_times(p: Wheels, curve: Curve, contact: Contact, speed: Real) -> tuple[Real, Real]:
    """Along and across. A wheel that stands cannot ring, so its tyre can damp the whole car."""
    stands = both(
        negate(contact.speed_is_given), both(speed == 0.0, abs(contact.forward_speed) < STANDING_SPEED)
    )
    standing = maximum(
        2 * STANDING_DAMPING * sqrt(curve.relaxation_length / (GRAVITY * curve.stiffness)),
        p.tyre_damping_time,
    )
    braked = contact.brake_torque > 0.0
    along = select(braked, standing, p.tyre_damping_time)
    across = select(either(braked, abs(contact.lateral_speed) > SWAYING_SPEED), standing, p.tyre_damping_time)
    return select(stands, (along, across), (p.tyre_damping_time, p.tyre_damping_time))


def _slip(p: Wheels, tyre: Tyre, held: Grip, state: WheelState, contact: Contact, h: Real) -> _Slip:
    slip_speed = state.speed * tyre.UNLOADED_RADIUS - contact.forward_speed
    sliding = slip_speed * slip_speed + contact.lateral_speed * contact.lateral_speed
    on_the_spot = sliding > LARGEST_SLIP * LARGEST_SLIP * contact.forward_speed * contact.forward_speed
    rolling = select(on_the_spot, sqrt(sliding) / LARGEST_SLIP, abs(contact.forward_speed))
    damping_along, damping_across = _damping_times(p, held.along, contact, state.speed)
    along, ratio = relax(state.along, held.along, slip_speed, rolling, damping_along, h)
    across, angle = relax(state.across, held.across, contact.lateral_speed, rolling, damping_across, h)
    return _Slip(along=along, across=across, speed=slip_speed, ratio=ratio, angle=angle)


def _pull(tyre: Tyre, held: Grip, slip: _Slip, contact: Contact) -> _Tread:
    return _Tread(slip, *forces(tyre, held, slip.ratio, slip.angle, contact.forward_speed, contact.left))


def _turn(
    p: Wheels,
    tyre: Tyre,
    driveline: Forecast,
    drive_inertia: Real,
    contact: Contact,
    speed: Real,
    force: Real,
    h: Real,
) -> _Spin:
    """Brake and rolling resistance are one dry friction, which gives what it takes to stop, if it can."""
    is_given, radius, inertia = contact.speed_is_given, tyre.UNLOADED_RADIUS, p.wheel_inertia + drive_inertia
    capacity = holding_torque(p, tyre, contact)
    stopping = inertia * speed * (1.0 / h) + driveline.value - force * radius
    resistance = select(
        is_given,
        capacity * clamp(speed / RESISTANCE_FADE_SPEED, -1.0, 1.0),
        maximum(-capacity, minimum(capacity, stopping)),
    )
    load_torque = force * radius + resistance
    end_speed = select(is_given, driveline.given, (stopping - resistance) * h / inertia)
    angle = h * select(is_given, speed, (speed + end_speed) / 2)
    return _Spin(
        end_speed=end_speed,
        angle=angle,
        resistance=resistance,
        brake_share=contact.brake_torque / (capacity + TINY),
        load_torque=load_torque,
        work=select(is_given, load_torque, driveline.value - drive_inertia * (end_speed - speed) * (1.0 / h))
        * angle,
    )


def _heat(tyre: Tyre, contact: Contact, tread: _Tread, spin: _Spin, h: Real) -> Heat:
    slid = spin.angle * tyre.UNLOADED_RADIUS - h * contact.forward_speed
    return Heat(
        tyre=tread.force * slid - tread.lateral_force * h * contact.lateral_speed,
        rolling=(1.0 - spin.brake_share) * spin.resistance * spin.angle,
        brake=spin.brake_share * spin.resistance * spin.angle,
    )


def _outputs(tyre: Tyre, contact: Contact, tread: _Tread, spin: _Spin) -> WheelOutputs:
    return WheelOutputs(
        speed=spin.end_speed,
        normal_load=contact.load,
        slip_speed=tread.slip.speed,
        slip_ratio=tread.slip.ratio,
        slip_angle=tread.slip.angle,
        friction=contact.surface.friction,
        force=tread.force,
        lateral_force=tread.lateral_force,
        load_torque=spin.load_torque,
        work=spin.work,
        rolling_radius=tyre.UNLOADED_RADIUS,
    )
