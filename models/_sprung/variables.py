"""What the sprung vehicles take and give: all that `Vehicle` does, and what follows here."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from .._acting import acts_if
from ..car import vehicle_variables as planar
from ..car._axles import wheels_on
from ..car.vehicle_variables import TIPPING_ACCELERATION, UNLOADED, Corner
from ..car.wheel import WheelInputs, WheelOutputs
from ..checks import Check
from ..declare import integer, mean, output, part, real, total
from ..ops import Real, either, minimum
from .design import Design
from .rig import MOST_TILT, rig_checks
from .suspension import Tandem
from .trailer import TrailerInputs, TrailerOutputs

TIPPED, JACK_KNIFED = 1, 2
UPSETS = {TIPPED: "tips over", JACK_KNIFED: "jack-knifes"}


@dataclass
class Parameters(Design):
    def checks(self) -> Iterator[Check]:
        yield from super().checks()
        yield from rig_checks(self)


@dataclass
class Parameters3(Parameters):
    WHEELS = wheels_on(("front", "middle", "rear"))

    rear_suspension: Tandem = part(Tandem)
    middle_left: Corner = part(Corner)
    middle_right: Corner = part(Corner)


@dataclass
class Parameters4(Parameters3):
    WHEELS = wheels_on(("front", "second", "middle", "rear"))

    front_suspension: Tandem = part(Tandem)
    second_left: Corner = part(Corner)
    second_right: Corner = part(Corner)


@dataclass(slots=True)
class SprungWheelInputs(WheelInputs):
    road_height: Real = real(
        0, "m", "Adds to the road's height under it", at_least=-2, at_most=2, display="mm"
    )


@dataclass(slots=True)
class Force:
    forward: Real = real(0, "N", "Force on the body, forward")
    left: Real = real(0, "N", "Force on the body, to the left")
    up: Real = real(0, "N", "Force on the body, upward")


@dataclass(slots=True)
class Inputs(planar.Inputs):
    WHEELS: ClassVar[tuple[str, ...]] = Parameters.WHEELS

    front_left: SprungWheelInputs = part(SprungWheelInputs)
    front_right: SprungWheelInputs = part(SprungWheelInputs)
    rear_left: SprungWheelInputs = part(SprungWheelInputs)
    rear_right: SprungWheelInputs = part(SprungWheelInputs)
    outside_force: Force = part(Force)
    trailer: TrailerInputs = acts_if(part(TrailerInputs), **{"trailer.mass": True})

    def wheels(self) -> tuple[SprungWheelInputs, ...]:
        return tuple(getattr(self, wheel) for wheel in self.WHEELS)


@dataclass(slots=True)
class Inputs3(Inputs):
    WHEELS = Parameters3.WHEELS

    middle_left: SprungWheelInputs = part(SprungWheelInputs)
    middle_right: SprungWheelInputs = part(SprungWheelInputs)


@dataclass(slots=True)
class Inputs4(Inputs3):
    WHEELS = Parameters4.WHEELS

    second_left: SprungWheelInputs = part(SprungWheelInputs)
    second_right: SprungWheelInputs = part(SprungWheelInputs)


@dataclass(slots=True)
class Outputs(planar.Outputs):
    WHEELS: ClassVar[tuple[str, ...]] = Parameters.WHEELS

    heave: Real = output("m", "Rise of the centre of mass from its place at rest", display="mm")
    pitch: Real = output("rad", "Pitch against the road's plane, nose down")
    roll: Real = output("rad", "Roll against the road's plane, left side up")
    heave_speed: Real = output("m/s", "Rate of heave")
    pitch_rate: Real = output("rad/s", "Rate of pitch")
    roll_rate: Real = output("rad/s", "Rate of roll")
    upset: int = integer(0, "1 once it has tipped over, 2 once it has jack-knifed", at_least=0, at_most=2)
    steering_moment: Real = mean("N.m", "Moment of the front shafts' torques about the kingpins, to the left")
    damper_energy: Real = total("J", "Heat made in the dampers and the hitch", energy="loss")
    upset_energy: Real = total("J", "Energy of the motion that an upset has ended", energy="loss")
    outside_work: Real = total("J", "Work of outside_force and road_height", energy="source")
    twist_work: Real = total("J", "Work of the propeller's torque on a live axle's springs", energy="source")
    trailer: TrailerOutputs = part(TrailerOutputs)

    def _tipping(self) -> Iterator[Check]:
        loads = [getattr(self, wheel).normal_load for wheel in self.WHEELS]
        lighter, acceleration = minimum(sum(loads[::2]), sum(loads[1::2])), abs(self.lateral_acceleration)
        yield Check(
            either(lighter > UNLOADED, acceleration < TIPPING_ACCELERATION),
            "all wheels of a side leave the road at {} m/s2: the vehicle starts to tip over",
            acceleration,
        )
        ending = "It is stopped dead there, and no later result means anything"
        yield Check(
            self.upset != TIPPED,
            f"the vehicle or its trailer tips over, past {MOST_TILT:g} rad, after {{}} m. {ending}",
            self.path_length,
        )
        yield Check(
            self.upset != JACK_KNIFED,
            f"the trailer jack-knifes, past trailer.most_angle, after {{}} m. {ending}",
            self.path_length,
        )


@dataclass(slots=True)
class Outputs3(Outputs):
    WHEELS = Parameters3.WHEELS

    middle_left: WheelOutputs = part(WheelOutputs)
    middle_right: WheelOutputs = part(WheelOutputs)


@dataclass(slots=True)
class Outputs4(Outputs3):
    WHEELS = Parameters4.WHEELS

    second_left: WheelOutputs = part(WheelOutputs)
    second_right: WheelOutputs = part(WheelOutputs)
