"""From the parameters to the vehicle, its trailer and their hitch; and whether those can be stepped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..car.chassis import GRAVITY, Chassis
from ..car.tyre import Tyre
from ..car.vehicle_variables import SHORT_STEP
from ..car.wheel import Wheels
from ..checks import Check
from ..ops import Real, maximum, select
from .design import USUAL_ROLL_STIFFNESS, Design
from .suspension import FIRST_WHEEL, PITCH, ROLL, Quarter, Suspension, or_else, quarter_of, springs_of
from .trailer import Hitch, hitch_of
from .unit import Frame

MOST_TILT = 0.5
"""In rad. Small angles hold no further, and no vehicle leans so far on its wheels."""
USUAL_PITCH_INERTIA = 0.85
"""Of the inertia in yaw."""
TRAILER_FREQUENCY = 2.0
"""In Hz: a trailer's springs are stiff."""
STAND_IN_MASS = 1000.0
"""In kg. It keeps the arithmetic of an absent trailer finite."""


@dataclass
class _Group:
    """One axle, or a tandem."""

    suspension: Suspension
    ahead: Real
    quarter: Quarter
    roll_share: Real

    def wheels(self) -> int:
        return 2 * len(self.suspension.offsets())


@dataclass
class Rig:
    p: Design
    vehicle: Frame
    trailer: Frame
    hitch: Hitch
    steered: tuple[tuple[Real, Real], ...]
    """Each steered wheel's place from the rear axles' centre."""


def _roll_stiffness(given: Real, groups: Sequence[_Group], track: Real) -> Real:
    of_springs = sum(group.wheels() * group.quarter.ride_rate() for group in groups) * track * track / 4
    return or_else(given, USUAL_ROLL_STIFFNESS * of_springs)


def _frame(
    car: Chassis,
    wheels: Wheels,
    tyres: Sequence[Tyre],
    widths: Sequence[Real],
    groups: Sequence[_Group],
    given: tuple[Real, Real, Real] = (0.0, 0.0, 0.0),
) -> Frame:
    """`given` are the inertias in pitch and roll, and the stiffness in roll."""
    places: list[tuple[Real, Real]] = []
    quarters, twists, springs = [], [], []
    stiffness = _roll_stiffness(given[2], groups, car.track)
    for group in groups:
        axles, first = group.suspension, FIRST_WHEEL + len(places)
        springs += springs_of(
            axles, group.quarter, first, group.ahead, car.track, group.roll_share * stiffness
        )
        places += [
            (group.ahead + offset, side * car.track) for offset in axles.offsets() for side in (0.5, -0.5)
        ]
        quarters += [group.quarter] * group.wheels()
        twists += [select(axles.live, 1.0 / (axles.ratio * car.track), 0.0)] * group.wheels()
    unsprung = [quarter.unsprung_mass for quarter in quarters]
    mass = car.mass - sum(unsprung)
    pitch = or_else(given[0], USUAL_PITCH_INERTIA * car.yaw_inertia)
    roll = or_else(given[1], mass * (car.track * car.track / 9 + car.centre_height * car.centre_height / 4))
    inertias = mass, pitch, roll, *unsprung
    return Frame(
        car,
        wheels,
        tuple(tyres),
        tuple(widths),
        tuple(places),
        tuple(quarters),
        tuple(twists),
        inertias,
        tuple(springs),
    )


def _groups(p: Design) -> tuple[_Group, _Group]:
    car = p.chassis

    def group(axles: Suspension, share: Real, ahead: Real, roll_share: Real) -> _Group:
        mass = share * car.mass / (2 * len(axles.offsets()))
        return _Group(
            axles, ahead, quarter_of(axles, mass, car.ride_frequency, car.damping_ratio), roll_share
        )

    front, rear = car.front_weight_share, 1.0 - car.front_weight_share
    return (
        group(p.front_suspension, front, rear * car.wheelbase, car.front_roll_share),
        group(p.rear_suspension, rear, -front * car.wheelbase, 1.0 - car.front_roll_share),
    )


def _trailer(p: Design, vehicle: Frame) -> Frame:
    """Its wheel is the vehicle's last, scaled to its load, and so stands for as many as that takes."""
    given, axle = p.trailer.build, Suspension()
    mass = or_else(p.trailer.mass, STAND_IN_MASS)
    car = replace(
        p.chassis,
        mass=mass,
        yaw_inertia=or_else(given.yaw_inertia, mass * given.length * given.length / 9),
        track=or_else(given.track, p.chassis.track),
        centre_height=given.centre_height,
        drag_area=given.drag_area,
    )
    quarter = quarter_of(axle, (1.0 - given.tongue_share) * mass / 2, TRAILER_FREQUENCY, car.damping_ratio)
    scale, model = quarter.mass / vehicle.quarters[-1].mass, select(p.own_rear_tyre, p.rear_tyre, p.tyre)
    tyre = replace(
        model,
        FNOMIN=scale * model.FNOMIN,
        LONGITUDINAL_STIFFNESS=scale * model.LONGITUDINAL_STIFFNESS,
        LATERAL_STIFFNESS=scale * model.LATERAL_STIFFNESS,
    )
    wheels = replace(p.wheels, wheel_inertia=maximum(scale, 1.0) * p.wheels.wheel_inertia)
    width = select(p.trailer.is_there(), vehicle.widths[-1], 0.0)
    group = _Group(axle, -given.tongue_share * given.length, quarter, 1.0)
    return _frame(car, wheels, (tyre, tyre), (width, width), [group])


def rig_of(p: Design) -> Rig:
    car, (front, rear) = p.chassis, _groups(p)
    given = car.pitch_inertia, car.roll_inertia, car.roll_stiffness
    vehicle = _frame(car, p.wheels, p.tyres(), p.tyre_widths(), (front, rear), given)
    trailer = _trailer(p, vehicle)
    steered = tuple((ahead - rear.ahead, aside) for ahead, aside in vehicle.places[: front.wheels()])
    return Rig(p, vehicle, trailer, hitch_of(p.trailer.build, vehicle, trailer, rear.ahead), steered)


def _sum_on(frame: Frame, coordinate: int, of: str) -> Real:
    """The springs' rate or damping on one coordinate, while the others are held."""
    factors = ((getattr(spring, of), spring.row.get(coordinate)) for spring in frame.springs)
    return sum(value * factor * factor for value, factor in factors if factor is not None)


def _steps_stably(frame: Frame, coordinate: int, name: str, tyre_rate: Real = 0.0) -> Check:
    """The step is explicit. Coordinates are coupled, so this keeps more margin than one alone needs."""
    rate, damping = _sum_on(frame, coordinate, "rate") + tyre_rate, _sum_on(frame, coordinate, "damping")
    least = SHORT_STEP * (SHORT_STEP * rate + 2 * damping)
    message = f"{name} must be at least {{}} for these springs and dampers, or the vehicle would ring"
    return Check(frame.inertias[coordinate] >= least, message, least)


def rig_checks(p: Design) -> Iterator[Check]:
    car, groups, first = p.chassis, _groups(p), FIRST_WHEEL
    spread = sum(group.suspension.offsets()[0] for group in groups)
    yield Check(
        spread < car.wheelbase, "wheelbase = {} leaves no room for the tandems' spacing", car.wheelbase
    )
    stiffness, rig = _roll_stiffness(car.roll_stiffness, groups, car.track), rig_of(p)
    for name, group in zip(("front_suspension", "rear_suspension"), groups, strict=True):
        quarter = group.quarter
        yield Check(
            quarter.unsprung_mass < quarter.mass / 2,
            f"{name}.unsprung_mass must be below half of the {{}} kg that its wheel carries",
            quarter.mass,
        )
        of_tyres = group.wheels() * quarter.tyre_rate * car.track * car.track / 4
        yield Check(
            maximum(quarter.ride_rate() / quarter.tyre_rate, group.roll_share * stiffness / of_tyres) < 0.9,
            f"{name}.tyre_rate = {{}} N/m is too soft for the wheel_rate, ride_frequency or roll_stiffness",
            quarter.tyre_rate,
        )
        yield _steps_stably(rig.vehicle, first, f"{name}.unsprung_mass", quarter.tyre_rate)
        first += group.wheels()
    toppling = car.mass * GRAVITY * car.centre_height
    yield Check(
        stiffness > toppling, "roll_stiffness must be above {} N.m/rad, or the body would fall over", toppling
    )
    yield _steps_stably(rig.vehicle, PITCH, "pitch_inertia")
    yield _steps_stably(rig.vehicle, ROLL, "roll_inertia")
    yield _steps_stably(rig.trailer, PITCH, f"trailer.yaw_inertia times {USUAL_PITCH_INERTIA}")
