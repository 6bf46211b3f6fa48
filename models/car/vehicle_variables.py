"""What `Vehicle` takes and gives, and what it refuses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import pi
from typing import ClassVar

from .._acting import acts_if
from ..checks import Check
from ..declare import added, boolean, choice, mean, output, part, real, total
from ..ops import Bool, Real, both, either, maximum, minimum, negate, select
from ._axles import group_of
from ._snow import USUAL_WIDTH, SnowOutputs, in_snow, too_deep
from .chassis import GRAVITY, WHEELS, Chassis
from .road import Road, Surface, is_untouched
from .tyre import Tyre, grip
from .wheel import WheelInputs, WheelOutputs, Wheels

SHORT_STEP = 1e-3
WHEEL_MODES = ("integrated", "given")
GIVEN = 2
UNLOADED = 1e-6
"""In newtons: what rounding leaves of a wheel's load."""
TIPPING_ACCELERATION = 2.0
"""In m/s². With less, wheels that carry nothing have been lifted on purpose."""


def _wheel_mode(default: int, axle: str) -> int:
    description = f"Whether the {axle} wheels' speeds are integrated here from drive_torque, or given"
    declared: int = choice(default, WHEEL_MODES, description, fixed=True)
    return declared


def _tyre_width(axle: str) -> Real:
    description = f"Width of each {axle} wheel's rut in snow; 0 takes {USUAL_WIDTH:.2f} of its radius"
    return in_snow(real(0, "m", description, at_least=0, at_most=5, display="mm"), "road.")


@dataclass
class Corner:
    radius: Real = real(
        0, "m", "This wheel's own rolling radius; 0 leaves it its tyre's", at_least=0, at_most=5, display="mm"
    )

    def fitted_with(self, tyre: Tyre) -> Tyre:
        return replace(tyre, UNLOADED_RADIUS=select(self.radius > 0.0, self.radius, tyre.UNLOADED_RADIUS))


@dataclass
class Parameters:
    WHEELS: ClassVar[tuple[str, ...]] = WHEELS

    chassis: Chassis = part(Chassis, inline=True)
    wheels: Wheels = part(Wheels, inline=True)
    front_wheels: int = _wheel_mode(1, "front")
    rear_wheels: int = _wheel_mode(1, "rear")
    front_brake_torque: Real = real(2400, "N.m", "Each front brake's capacity at full pedal", at_least=0)
    rear_brake_torque: Real = real(1200, "N.m", "Each rear brake's capacity at full pedal", at_least=0)
    initial_speed: Real = real(0, "m/s", "Forward speed at the start", fixed=True)
    tyre: Tyre = acts_if(part(Tyre), own_front_tyre=False, own_rear_tyre=False)
    road: Road = part(Road)

    own_front_tyre: Bool = boolean(False, "Whether the front wheels have front_tyre in place of tyre")
    own_rear_tyre: Bool = boolean(False, "Whether the rear wheels have rear_tyre in place of tyre")
    front_tyre: Tyre = acts_if(part(Tyre), own_front_tyre=True)
    rear_tyre: Tyre = acts_if(part(Tyre), own_rear_tyre=True)
    front_left: Corner = part(Corner)
    front_right: Corner = part(Corner)
    rear_left: Corner = part(Corner)
    rear_right: Corner = part(Corner)

    front_tyre_width: Real = _tyre_width("front")
    rear_tyre_width: Real = _tyre_width("rear")
    held: Bool = boolean(
        False, "Whether the body is held in place, while the road passes under it at initial_speed"
    )

    def checks(self) -> Iterator[Check]:
        for axle in ("front", "rear"):
            yield Check(
                either(getattr(self, f"own_{axle}_tyre"), is_untouched(getattr(self, f"{axle}_tyre"))),
                f"{axle}_tyre is set, but changes nothing until own_{axle}_tyre is true",
            )
        # The wheel's step is explicit in the tyre's spring and damper. This keeps twice the margin it needs.
        load, lightest = self.chassis.mass * GRAVITY / len(self.WHEELS), 0.0
        for tyre, given in zip(self.tyres(), self.speeds_are_given(), strict=True):
            curve, radius = grip(tyre, load, Surface()).along, tyre.UNLOADED_RADIUS
            stiffness = load * curve.stiffness / curve.relaxation_length * radius * radius
            needed = stiffness * SHORT_STEP * (self.wheels.tyre_damping_time + SHORT_STEP / 2)
            lightest = maximum(lightest, select(given, 0.0, needed))
        yield Check(
            self.wheels.wheel_inertia >= lightest,
            "wheel_inertia must be at least {} kg.m2 for this tyre, mass and tyre_damping_time, "
            "or the wheels would ring",
            lightest,
        )

    def tyres(self) -> tuple[Tyre, ...]:
        """Each wheel's."""
        of_group = {
            "front": select(self.own_front_tyre, self.front_tyre, self.tyre),
            "rear": select(self.own_rear_tyre, self.rear_tyre, self.tyre),
        }
        return tuple(getattr(self, wheel).fitted_with(of_group[group_of(wheel)]) for wheel in self.WHEELS)

    def tyre_widths(self) -> tuple[Real, ...]:
        each = zip(self.by_wheel("tyre_width"), self.tyres(), strict=True)
        return tuple(select(width > 0.0, width, USUAL_WIDTH * tyre.UNLOADED_RADIUS) for width, tyre in each)

    def speeds_are_given(self) -> tuple[Bool, ...]:
        return tuple(mode == GIVEN for mode in self.by_wheel("wheels"))

    def by_wheel(self, name: str) -> list[Real]:
        """For each wheel, the parameter `front_<name>` or `rear_<name>`."""
        return [getattr(self, f"{group_of(wheel)}_{name}") for wheel in self.WHEELS]


@dataclass(kw_only=True)
class _Derived(Parameters):
    fitted_tyres: tuple[Tyre, ...]

    def tyres(self) -> tuple[Tyre, ...]:
        return self.fitted_tyres


def derive(p: Parameters) -> Parameters:
    return _Derived(**vars(p), fitted_tyres=p.tyres())


@dataclass(slots=True)
class Inputs:
    steering_angle: Real = real(
        0, "rad", "Angle of a front wheel at the axle's centre, to the left", above=-pi / 2, below=pi / 2
    )
    brake_pedal: Real = real(0, "1", "Share of the brakes' capacity", at_least=0, at_most=1)
    front_left: WheelInputs = part(WheelInputs)
    front_right: WheelInputs = part(WheelInputs)
    rear_left: WheelInputs = part(WheelInputs)
    rear_right: WheelInputs = part(WheelInputs)
    added_grade: Real = added(
        real(0, "1", "Further grade, the way that the car points, as a log has it", at_least=-2, at_most=2)
    )

    def wheels(self) -> tuple[WheelInputs, ...]:
        return self.front_left, self.front_right, self.rear_left, self.rear_right


@dataclass(slots=True)
class Outputs:
    front_left: WheelOutputs = part(WheelOutputs)
    front_right: WheelOutputs = part(WheelOutputs)
    rear_left: WheelOutputs = part(WheelOutputs)
    rear_right: WheelOutputs = part(WheelOutputs)
    speed: Real = output("m/s", "Forward speed", display="km/h")
    lateral_speed: Real = output("m/s", "Speed of the centre of mass to the left")
    side_slip: Real = output("rad", "Angle of that point's motion to the car's axis; half a turn in reverse")
    yaw_rate: Real = output("rad/s", "Rate of turning to the left", display="")
    yaw: Real = output("rad", "Heading, from the road's x axis")
    x: Real = output("m", "Place of the centre of mass along the road")
    y: Real = output("m", "Place of the centre of mass across the road")
    grade: Real = output("1", "Rise over run under the car")
    roll_back: Real = output("m", "Distance behind the greatest x reached")
    stored_energy: Real = output("J", "Kinetic and potential energy", energy="stored")
    acceleration: Real = mean("m/s2", "Forward acceleration")
    lateral_acceleration: Real = mean("m/s2", "Acceleration to the left")
    distance: Real = total("m", "Distance driven, counting backward as negative")
    tyre_slip_energy: Real = total("J", "Work lost in the tyres' slip", energy="loss")
    rolling_energy: Real = total("J", "Work lost to rolling resistance and wheel bearings", energy="loss")
    brake_energy: Real = total("J", "Heat made in the brakes", energy="loss")
    drag_energy: Real = total("J", "Work lost to the air", energy="loss")
    path_length: Real = added(total("m", "Length of the centre of mass's path, whichever way the car points"))
    brake_demand: Real = added(output("1", "brake_pedal, as a controller's sensor reads it"))
    wheel_angle: Real = added(output("rad", "steering_angle, likewise"))
    snow: SnowOutputs = added(part(SnowOutputs, inline=True), release=3)
    pull: Real = added(mean("N", "Forward force on what holds a vehicle that is held"), release=3)
    pull_energy: Real = added(total("J", "Work of that force", energy="loss"), release=3)
    grade_ahead: Real = added(output("1", "Rise over run, the way that the car points"), release=3)
    wheelspin: Real = added(
        output("1", "Slip over that at the tyres' peak, of the axle that has most"), release=3
    )

    def warnings(self) -> Iterator[Check]:
        yield from too_deep(self.snow.sinkage, self.front_left.rolling_radius)
        yield from self._tipping()

    def _tipping(self) -> Iterator[Check]:
        left = self.front_left.normal_load + self.rear_left.normal_load
        right = self.front_right.normal_load + self.rear_right.normal_load
        front = self.front_left.normal_load + self.front_right.normal_load
        rear = self.rear_left.normal_load + self.rear_right.normal_load
        for what, lighter, acceleration in (
            ("a side", minimum(left, right), self.lateral_acceleration),
            ("an axle", minimum(front, rear), self.acceleration),
        ):
            yield Check(
                either(lighter > UNLOADED, abs(acceleration) < TIPPING_ACCELERATION),
                f"both wheels of {what} leave the road at {{}} m/s2: a real vehicle would start to tip over, "
                "which this one cannot. Check centre_height",
                abs(acceleration),
            )


def brake_torques(p: Parameters, inputs: Inputs) -> list[Real]:
    return [
        minimum(inputs.brake_pedal, 1.0 - wheel.brake_release) * most + wheel.brake_torque
        for most, wheel in zip(p.by_wheel("brake_torque"), inputs.wheels(), strict=True)
    ]


def input_checks(p: Parameters, inputs: Inputs) -> Iterator[Check]:
    for name, brake, given in zip(p.WHEELS, brake_torques(p, inputs), p.speeds_are_given(), strict=True):
        yield Check(
            negate(both(given, brake > 0.0)),
            f"brake_pedal and {name}.brake_torque give {{}} N.m and must give 0, since only a wheel that the "
            "vehicle integrates can be braked: drive it through an Axle",
            brake,
        )
