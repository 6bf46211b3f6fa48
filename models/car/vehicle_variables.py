"""What `Vehicle` takes and gives, and what it refuses."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import pi

from ..checks import Check
from ..declare import choice, mean, output, part, real, total
from ..ops import Bool, Real, both, either, negate
from .chassis import GRAVITY, WHEELS, Chassis
from .road import Road, Surface
from .tyre import Tyre, grip
from .wheel import WheelInputs, WheelOutputs, Wheels

SHORT_STEP = 1e-3
WHEEL_MODES = ("integrated", "given")
GIVEN = 2


def _wheel_mode(default: int, axle: str) -> int:
    description = f"Whether the {axle} wheels' speeds are integrated here from drive_torque, or given"
    declared: int = choice(default, WHEEL_MODES, description, fixed=True)
    return declared


@dataclass
class Parameters:
    chassis: Chassis = part(Chassis, inline=True)
    wheels: Wheels = part(Wheels, inline=True)
    front_wheels: int = _wheel_mode(1, "front")
    rear_wheels: int = _wheel_mode(1, "rear")
    front_brake_torque: Real = real(2400, "N.m", "Each front brake's capacity at full pedal", at_least=0)
    rear_brake_torque: Real = real(1200, "N.m", "Each rear brake's capacity at full pedal", at_least=0)
    initial_speed: Real = real(0, "m/s", "Forward speed at the start", fixed=True)
    tyre: Tyre = part(Tyre)
    road: Road = part(Road)

    def checks(self) -> Iterator[Check]:
        # The wheel's step is explicit in the tyre's spring and damper. This keeps twice the margin it needs.
        load = self.chassis.mass * GRAVITY / 4
        curve, radius = grip(self.tyre, load, Surface()).along, self.tyre.UNLOADED_RADIUS
        stiffness = load * curve.stiffness / curve.relaxation_length * radius * radius
        lightest = stiffness * SHORT_STEP * (self.wheels.tyre_damping_time + SHORT_STEP / 2)
        yield Check(
            either(self.wheels.wheel_inertia >= lightest, both(*self.speeds_are_given()[1:3])),
            "wheel_inertia must be at least {} kg.m2 for this tyre, mass and tyre_damping_time, "
            "or the wheels would ring",
            lightest,
        )

    def speeds_are_given(self) -> tuple[Bool, ...]:
        front, rear = self.front_wheels == GIVEN, self.rear_wheels == GIVEN
        return front, front, rear, rear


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
    side_slip: Real = output("rad", "Angle of that point's motion to the car's axis")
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


def brake_torques(p: Parameters, inputs: Inputs) -> list[Real]:
    full = (p.front_brake_torque, p.front_brake_torque, p.rear_brake_torque, p.rear_brake_torque)
    return [
        inputs.brake_pedal * most + wheel.brake_torque
        for most, wheel in zip(full, inputs.wheels(), strict=True)
    ]


def input_checks(p: Parameters, inputs: Inputs) -> Iterator[Check]:
    for name, brake, given in zip(WHEELS, brake_torques(p, inputs), p.speeds_are_given(), strict=True):
        yield Check(
            negate(both(given, brake > 0.0)),
            f"brake_pedal and {name}.brake_torque give {{}} N.m and must give 0, since only a wheel that the "
            "vehicle integrates can be braked: drive it through an Axle",
            brake,
        )
