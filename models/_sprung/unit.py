"""One body on its wheels: the towing vehicle, or the trailer.

It moves in the road's plane as `Vehicle` does, and heaves, pitches and rolls by small angles. The wheels
slide along the body's vertical axis, so pitch and roll centres lie on the ground. The ride is stepped by
position Verlet: springs act at the middle of the step, and every force works over the mean velocity.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..car._snow import Hub, holding_force
from ..car._wheelspin import wheelspin
from ..car.body import Body, Direction, Push, Stance, moved, turned
from ..car.chassis import GRAVITY, Chassis
from ..car.tyre import Tyre
from ..car.wheel import Contact, Heat, WheelInputs, WheelOutputs, Wheels, WheelState, advance_wheels
from ..contract import Step
from ..ops import Bool, Real, hypot, maximum, only_if, select
from .bumps import Ground, RoughRoad
from .suspension import FIRST_WHEEL, PITCH, ROLL, Quarter, Spring

Vector = tuple[Real, Real, Real]
"""Forward, left and up, in the body's axes. A point is given from the centre of mass."""


class Six(NamedTuple):
    """A rigid body's velocity, or the force and moment on it."""

    forward: Real = 0.0
    lateral: Real = 0.0
    yaw: Real = 0.0
    heave: Real = 0.0
    pitch: Real = 0.0
    roll: Real = 0.0

    def plus(self, other: "Six") -> "Six":
        return Six(*(a + b for a, b in zip(self, other, strict=True)))

    def power(self, velocity: "Six") -> Real:
        return sum(a * b for a, b in zip(self, velocity, strict=True))

    def at(self, point: Vector) -> Vector:
        """The velocity of a point."""
        x, y, z = point
        return (
            self.forward - self.yaw * y + self.pitch * z,
            self.lateral + self.yaw * x - self.roll * z,
            self.heave - self.pitch * x + self.roll * y,
        )


def force_at(point: Vector, force: Vector) -> Six:
    (x, y, z), (forward, left, up) = point, force
    return Six(forward, left, x * left - y * forward, up, z * forward - x * up, y * up - z * left)


@dataclass
class Frame:
    """What a unit is made of. Each tuple but the last two has one item for a wheel."""

    chassis: Chassis
    wheels: Wheels
    tyres: tuple[Tyre, ...]
    widths: tuple[Real, ...]
    places: tuple[tuple[Real, Real], ...]
    quarters: tuple[Quarter, ...]
    twists: tuple[Real, ...]
    """Per torque on this wheel: the force that presses its axle's left wheel down, and lifts the right."""
    inertias: tuple[Real, ...]
    """Of each coordinate of the ride."""
    springs: tuple[Spring, ...]

    def hub_height(self) -> Real:
        """Above the centre of mass, so it is mostly negative."""
        return sum(tyre.UNLOADED_RADIUS for tyre in self.tyres) / len(self.tyres) - self.chassis.centre_height

    def lean(self, stance: Stance) -> Real:
        """The moment, per angle of pitch or roll, of a weight that has moved off its supports."""
        return self.chassis.mass * GRAVITY * self.chassis.centre_height * stance.slope_cosine

    def resting_loads(self, stance: Stance) -> list[Real]:
        return [quarter.mass * GRAVITY * stance.slope_cosine for quarter in self.quarters]


@dataclass(slots=True)
class Ride:
    places: tuple[Real, ...]
    rates: tuple[Real, ...]


@dataclass(slots=True)
class Unit:
    body: Body
    ride: Ride
    wheels: tuple[WheelState, ...]
    grounds: tuple[Ground, ...]
    """With their slopes in the body's axes."""
    heights: tuple[Real, ...]
    """What the host last added to them."""

    def velocity(self) -> Six:
        return Six(
            self.body.speed, self.body.lateral_speed, self.body.yaw_rate, *self.ride.rates[:FIRST_WHEEL]
        )

    def stopped(self) -> "Unit":
        body = replace(self.body, speed=0.0, lateral_speed=0.0, yaw_rate=0.0)
        return replace(self, body=body, ride=Ride(self.ride.places, (0.0,) * len(self.ride.rates)))


@dataclass(slots=True)
class Controls:
    """For each wheel."""

    inputs: Sequence[WheelInputs]
    heights: Sequence[Real]
    headings: Sequence[Direction]
    brakes: Sequence[Real]
    given: Sequence[Bool]


@dataclass(slots=True)
class Acting:
    """What the wheels and the springs do in a step."""

    wheels: tuple[WheelState, ...]
    seen: tuple[WheelOutputs, ...]
    heats: tuple[Heat, ...]
    tyres: Six
    air: Six
    others: Six
    """Of the weight along the road, and of the bumps' slopes."""
    ride: list[Real]
    """The springs', dampers' and tyres' force on each coordinate of the ride."""
    dampers: list[Real]
    twists: list[Real]
    """Of each axle."""
    wheelspin: Real

    def on_body(self) -> Six:
        heave, pitch, roll = self.ride[:FIRST_WHEEL]
        forward, lateral, yaw, _, nod, sway = self.tyres.plus(self.others)
        return Six(
            forward + self.air.forward, lateral + self.air.lateral, yaw, heave, nod + pitch, sway + roll
        )


@dataclass(slots=True)
class Losses:
    """In a step."""

    tyres: Real = 0.0
    rolling: Real = 0.0
    brakes: Real = 0.0
    air: Real = 0.0
    dampers: Real = 0.0
    snow: Real = 0.0
    holder: Real = 0.0
    twisting: Real = 0.0
    """Negative while the propeller's torque works on a live axle's springs."""

    def plus(self, other: "Losses") -> "Losses":
        return Losses(*(getattr(self, name) + getattr(other, name) for name in self.__slots__))


def grounds_under(
    frame: Frame, road: RoughRoad, body: Body, heading: Direction, places: Sequence[Real]
) -> tuple[Ground, ...]:
    def under(ahead: Real, aside: Real) -> Ground:
        height = frame.hub_height()
        place = body.place_of(ahead + height * places[PITCH], aside - height * places[ROLL], heading)
        ground = road.ground_at(*place)
        return Ground(
            ground.height, *turned(ground.slope_along, ground.slope_across, heading[0], -heading[1])
        )

    level = (Ground(),) * len(frame.places)
    return only_if(road.is_rough(), lambda: tuple(under(*place) for place in frame.places), level)


def supports(frame: Frame, stance: Stance, heights: Sequence[Real], places: Sequence[Real]) -> list[Real]:
    """The road's force on each wheel, from the road's heights. A tyre can only push."""
    each = zip(frame.resting_loads(stance), frame.quarters, heights, places[FIRST_WHEEL:], strict=True)
    return [maximum(rest + quarter.tyre_rate * (road - wheel), 0.0) for rest, quarter, road, wheel in each]


def road_heights(unit: Unit) -> list[Real]:
    return [ground.height + added for ground, added in zip(unit.grounds, unit.heights, strict=True)]


def contacts_of(
    frame: Frame,
    road: RoughRoad,
    body: Body,
    velocity: Six,
    stance: Stance,
    controls: Controls,
    loads: Sequence[Real],
) -> list[Contact]:
    contacts = []
    for i, (place, (cosine, sine)) in enumerate(zip(frame.places, controls.headings, strict=True)):
        forward, lateral, _ = velocity.at((*place, -frame.chassis.centre_height))
        forward, lateral = turned(forward, lateral, cosine, -sine)
        contacts.append(
            Contact(
                forward_speed=forward,
                lateral_speed=lateral,
                load=loads[i] * (1.0 - controls.inputs[i].lift),
                surface=road.surface_at(*body.place_of(*place, stance.heading)),
                brake_torque=controls.brakes[i],
                speed_is_given=controls.given[i],
                left=i % 2 == 0,
            )
        )
    return contacts


def _in_plane(frame: Frame, forces: Sequence[tuple[Real, Real]], height: Real) -> Six:
    """The sum of a horizontal force at each wheel."""
    forward, lateral = (sum(force[i] for force in forces) for i in range(2))
    yaw = sum(ahead * y - aside * x for (x, y), (ahead, aside) in zip(forces, frame.places, strict=True))
    return Six(forward, lateral, yaw, 0.0, height * forward, -height * lateral)


def slopes_push(frame: Frame, grounds: Sequence[Ground], loads: Sequence[Real]) -> Six:
    each = zip(grounds, loads, strict=True)
    forces = [(-load * ground.slope_along, -load * ground.slope_across) for ground, load in each]
    return _in_plane(frame, forces, frame.hub_height())


def downhill(frame: Frame, stance: Stance) -> Six:
    weight, (ahead, aside) = frame.chassis.mass * GRAVITY, stance.sines()
    return Six(-weight * ahead, -weight * aside)


def shaft_torques(controls: Controls, seen: Sequence[WheelOutputs]) -> list[Real]:
    each = zip(controls.given, seen, controls.inputs, strict=True)
    return [select(given, wheel.load_torque, inputs.drive_torque) for given, wheel, inputs in each]


def _twist_row(frame: Frame, axle: int) -> dict[int, Real]:
    return {FIRST_WHEEL + 2 * axle: -1.0, FIRST_WHEEL + 2 * axle + 1: 1.0, ROLL: frame.chassis.track}


def _heights_at_middle(frame: Frame, unit: Unit, h: Real) -> list[Real]:
    heights = []
    for place, ground, now in zip(frame.places, unit.grounds, road_heights(unit), strict=True):
        forward, lateral, _ = unit.velocity().at((*place, frame.hub_height()))
        heights.append(now + h / 2 * (forward * ground.slope_along + lateral * ground.slope_across))
    return heights


def acting_on(
    frame: Frame,
    road: RoughRoad,
    unit: Unit,
    stance: Stance,
    controls: Controls,
    step: Step,
    *,
    held: Bool,
    upset: Bool,
) -> Acting:
    car, body, rates, h = frame.chassis, unit.body, unit.ride.rates, step.size
    places = [place + h / 2 * rate for place, rate in zip(unit.ride.places, rates, strict=True)]
    passing = select(held, False, road.is_rough())
    heights = only_if(passing, lambda: _heights_at_middle(frame, unit, h), road_heights(unit))
    loads = [select(upset, 0.0, load) for load in supports(frame, stance, heights, places)]
    contacts = contacts_of(frame, road, body, unit.velocity(), stance, controls, loads)
    wheels, seen, heats = advance_wheels(
        frame.wheels, frame.tyres, unit.wheels, controls.inputs, contacts, step
    )

    ride = [0.0, frame.lean(stance) * places[PITCH], frame.lean(stance) * places[ROLL]]
    ride += [load - rest for load, rest in zip(loads, frame.resting_loads(stance), strict=True)]
    dampers = [spring.damping * spring.along(rates) for spring in frame.springs]
    for spring, damper in zip(frame.springs, dampers, strict=True):
        force = spring.rate * spring.along(places) + damper
        for i, factor in spring.row.items():
            ride[i] -= factor * force
    by_wheel = [a * b for a, b in zip(frame.twists, shaft_torques(controls, seen), strict=True)]
    twists = [left + right for left, right in zip(by_wheel[::2], by_wheel[1::2], strict=True)]
    for axle, twist in enumerate(twists):
        for i, factor in _twist_row(frame, axle).items():
            ride[i] += factor * twist

    forces = [turned(w.force, w.lateral_force, *way) for w, way in zip(seen, controls.headings, strict=True)]
    drag = -car.air_density * car.drag_area / 2 * hypot(body.speed, body.lateral_speed)
    weight = downhill(frame, stance)
    return Acting(
        wheels=wheels,
        seen=seen,
        heats=heats,
        tyres=_in_plane(frame, forces, -car.centre_height),
        air=Six(drag * body.speed, drag * body.lateral_speed),
        others=only_if(road.is_rough(), lambda: weight.plus(slopes_push(frame, unit.grounds, loads)), weight),
        ride=ride,
        dampers=dampers,
        twists=twists,
        wheelspin=wheelspin(frame.tyres, wheels, seen, contacts),
    )


def hubs_of(frame: Frame, unit: Unit, stance: Stance) -> list[Hub]:
    loads = supports(frame, stance, road_heights(unit), unit.ride.places)
    each = zip(frame.places, frame.tyres, frame.widths, loads, strict=True)
    return [unit.body.hub_at(at, stance.heading, tyre.UNLOADED_RADIUS, *rest) for at, tyre, *rest in each]


def stopping_force(frame: Frame, unit: Unit, force: Six, h: Real) -> tuple[Real, Real]:
    """What it takes at the hubs to stop them within the step, against this force."""
    mass, height, inertias = frame.chassis.mass, frame.hub_height(), frame.inertias
    forward, lateral, _ = unit.velocity().at((0.0, 0.0, height))
    forward = forward / h + force.forward / mass + height * force.pitch / inertias[PITCH]
    lateral = lateral / h + force.lateral / mass - height * force.roll / inertias[ROLL]
    return (
        -forward / (1.0 / mass + height * height / inertias[PITCH]),
        -lateral / (1.0 / mass + height * height / inertias[ROLL]),
    )


def snow_on(frame: Frame, unit: Unit, force: Six, capacity: Real, h: Real) -> Six:
    forward, lateral = holding_force(capacity, stopping_force(frame, unit, force, h))
    return Six(forward, lateral, 0.0, 0.0, frame.hub_height() * forward, -frame.hub_height() * lateral)


@dataclass(slots=True)
class Holder:
    held: Bool
    force: Real
    """That it takes off the unit, forward."""


def moved_on(
    frame: Frame,
    road: RoughRoad,
    unit: Unit,
    stance: Stance,
    acting: Acting,
    force: Six,
    holder: Holder,
    h: Real,
) -> Unit:
    """`force` is all that acts on the body."""
    car, per_mass = frame.chassis, 1.0 / frame.chassis.mass
    push = Push(0.0, 0.0, force.yaw, force.forward * per_mass, force.lateral * per_mass, 0.0)
    push = push.less_holder(holder.held, holder.force * per_mass)
    body = moved(car, unit.body, stance, push, h).kept_at(unit.body, holder.held)
    body = replace(body, felt_forward_force=0.0, felt_lateral_force=0.0)
    forces = (force.heave, force.pitch, force.roll, *acting.ride[FIRST_WHEEL:])
    each = zip(unit.ride.rates, forces, frame.inertias, strict=True)
    rates = tuple(rate + h * pushed * (1.0 / inertia) for rate, pushed, inertia in each)
    both_rates = zip(unit.ride.places, unit.ride.rates, rates, strict=True)
    places = tuple(place + h / 2 * (before + after) for place, before, after in both_rates)
    heading = turned(*stance.heading, *small_turn(body.yaw - unit.body.yaw))
    grounds = grounds_under(frame, road, body, heading, places)
    return Unit(body, Ride(places, rates), acting.wheels, grounds, unit.heights)


def small_turn(angle: Real) -> Direction:
    return 1.0 - angle * angle / 2, angle


def mean_velocity(before: Unit, after: Unit) -> Six:
    return Six(*(part / 2 for part in before.velocity().plus(after.velocity())))


def losses_of(
    frame: Frame, before: Unit, after: Unit, acting: Acting, snow: Six, holder: Holder, h: Real
) -> Losses:
    velocity = mean_velocity(before, after)
    travel = [end - start for start, end in zip(before.ride.places, after.ride.places, strict=True)]
    # The wheels count their tyres' heat at the body's velocity at the step's start.
    late = acting.tyres.power(Six(*(a - b for a, b in zip(before.velocity(), velocity, strict=True))))
    twisted = (Spring(0.0, 0.0, _twist_row(frame, axle)).along(travel) for axle in range(len(acting.twists)))
    return Losses(
        tyres=sum(heat.tyre for heat in acting.heats) + h * late,
        rolling=sum(heat.rolling for heat in acting.heats),
        brakes=sum(heat.brake for heat in acting.heats),
        air=-h * (acting.air.forward * velocity.forward + acting.air.lateral * velocity.lateral),
        dampers=sum(force * s.along(travel) for force, s in zip(acting.dampers, frame.springs, strict=True)),
        snow=-h * snow.power(velocity),
        holder=select(holder.held, h * holder.force * velocity.forward, 0.0),
        twisting=-sum(force * way for force, way in zip(acting.twists, twisted, strict=True)),
    )


def motion_energy(frame: Frame, unit: Unit) -> Real:
    """Without that of the wheels' spin."""
    car, body = frame.chassis, unit.body
    twice = car.mass * (body.speed * body.speed + body.lateral_speed * body.lateral_speed)
    twice += car.yaw_inertia * body.yaw_rate * body.yaw_rate
    each = zip(frame.inertias, unit.ride.rates, strict=True)
    return sum((inertia * rate * rate for inertia, rate in each), twice) / 2


def tyre_energy(frame: Frame, unit: Unit, stance: Stance) -> Real:
    """In the tyres' vertical springs, and in the weight that they carry."""
    places = unit.ride.places
    loads, rests = supports(frame, stance, road_heights(unit), places), frame.resting_loads(stance)
    each = zip(loads, rests, frame.quarters, places[FIRST_WHEEL:], strict=True)
    return sum((load * load - rest * rest) * (0.5 / q.tyre_rate) + rest * z for load, rest, q, z in each)


def stored_energy(frame: Frame, unit: Unit, stance: Stance, given: Sequence[Bool]) -> Real:
    places = unit.ride.places
    twice = sum(spring.rate * spring.along(places) * spring.along(places) for spring in frame.springs)
    twice -= frame.lean(stance) * (places[PITCH] * places[PITCH] + places[ROLL] * places[ROLL])
    for wheel, is_given in zip(unit.wheels, given, strict=True):
        twice += select(is_given, 0.0, frame.wheels.wheel_inertia * wheel.speed * wheel.speed)
    climbed = frame.chassis.mass * GRAVITY * unit.body.height
    return twice / 2 + motion_energy(frame, unit) + tyre_energy(frame, unit, stance) + climbed
