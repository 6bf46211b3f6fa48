"""The parameters, inputs and outputs of `Axle`. `AllWheelDrive` has most of them twice."""

from dataclasses import dataclass
from typing import ClassVar

from .._acting import acts_if
from .._network.parts.vectoring import Vectoring
from .._network.ports import Settling
from .._watching import SOFTENED
from ..declare import added, boolean, mean, output, part, real, total
from ..differentials.faces import FaceOutputs, Faces
from ..differentials.selectable import AnyDifferential, _rubbed
from ..differentials.standalone import clutch_torque
from ..hypoid import gear_set
from ..hypoid.gear_set import Diagnostics, Hypoid
from ..ops import Bool, Real
from ..ringing import Alarm


def _own(unit: str, side: str, what: str) -> Real:
    declared: Real = real(0, unit, f"The {side} half-shaft's own {what}; 0 takes shaft_{what}", at_least=0)
    return declared


def host_inertia(where: str) -> Real:
    description = f"The host's inertia {where}, to forestall ringing at a long step; 0 if it is not known"
    declared: Real = real(0, "kg.m2", description, at_least=0)
    return declared


@dataclass
class Assembly:
    """The parameters of an axle, bar those of its input side."""

    case_inertia: Real = real(0.05, "kg.m2", "Inertia of the case and the ring gear", above=0)
    left_inertia: Real = real(0.01, "kg.m2", "Inertia of the left side gear, without its wheel", above=0)
    right_inertia: Real = real(0.01, "kg.m2", "Inertia of the right side gear, without its wheel", above=0)
    shaft_stiffness: Real = acts_if(
        real(8000, "N.m/rad", "Stiffness of each half-shaft", at_least=0),
        left_shaft_stiffness=False,
        right_shaft_stiffness=False,
    )
    shaft_damping: Real = acts_if(
        real(50, "N.m.s/rad", "Damping of each half-shaft", at_least=0),
        left_shaft_damping=False,
        right_shaft_damping=False,
    )
    kinds: AnyDifferential = part(AnyDifferential, inline=True)
    hypoid: Hypoid = part(Hypoid)
    left_shaft_stiffness: Real = _own("N.m/rad", "left", "stiffness")
    right_shaft_stiffness: Real = _own("N.m/rad", "right", "stiffness")
    left_shaft_damping: Real = _own("N.m.s/rad", "left", "damping")
    right_shaft_damping: Real = _own("N.m.s/rad", "right", "damping")
    host_wheel_inertia: Real = host_inertia("of each wheel")
    lash: Real = real(0, "rad", "Whole free turn of the wheels against a held pinion", at_least=0, at_most=1)
    lash_from_wear: Bool = boolean(False, "Whether the hypoid's backlash adds to lash")
    faces: Faces = _rubbed(part(Faces, inline=True))
    vectoring: Vectoring = acts_if(part(Vectoring, inline=True), vectoring_torque=True)


@dataclass
class Parameters:
    input_stiffness: Real = real(
        0, "N.m/rad", "Stiffness of the shaft from input_speed to the pinion", at_least=0
    )
    input_damping: Real = real(0, "N.m.s/rad", "Its damping. With both 0 it is not connected", at_least=0)
    assembly: Assembly = part(Assembly, inline=True)
    host_input_inertia: Real = acts_if(
        host_inertia("at the far end of the input shaft"), input_stiffness=True, input_damping=True
    )


@dataclass(slots=True)
class WheelSide:
    left_wheel_speed: Real = real(0, "rad/s", "Speed of the left wheel")
    right_wheel_speed: Real = real(0, "rad/s", "Speed of the right wheel")
    clutch_torque: Real = clutch_torque()
    vectoring_torque: Real = added(
        real(0, "N.m", "Right wheel's torque less the left's, as far as the device can give it")
    )


@dataclass(slots=True)
class Inputs:
    drive_torque: Real = real(0, "N.m", "Torque that drives the pinion and drive_inertia")
    drive_inertia: Real = real(0, "kg.m2", "Inertia rigidly upstream, reflected to the pinion", at_least=0)
    wheels: WheelSide = part(WheelSide, inline=True)
    input_speed: Real = acts_if(
        real(0, "rad/s", "Speed of the far end of the input shaft, if that is connected"),
        input_stiffness=True,
        input_damping=True,
    )
    ambient_temperature: Real = gear_set.ambient_temperature()


@dataclass(slots=True)
class Observed:
    """The outputs of an axle, bar those of its input side."""

    pinion_speed: Real = output("rad/s", "Speed of the pinion")
    case_speed: Real = output("rad/s", "Speed of the case")
    left_speed: Real = output("rad/s", "Speed of the left side gear")
    right_speed: Real = output("rad/s", "Speed of the right side gear")
    lock_coefficient: Real = output("1", "Friction torque per through torque, by design; preload aside")
    bias_ratio: Real = output("1", "Slow side's torque over the fast side's, by design; preload aside")
    stored_energy: Real = output("J", "Kinetic and elastic energy, without drive_inertia's", energy="stored")
    diagnostics: Diagnostics = part(Diagnostics, inline=True)
    stuck: Bool = boolean(False, "Whether friction holds both side gears at one speed")
    mesh_stuck: Bool = boolean(False, "Whether friction holds the hypoid at rest")
    left_torque: Real = mean("N.m", "Torque on the left wheel")
    right_torque: Real = mean("N.m", "Torque on the right wheel")
    housing_torque: Real = mean("N.m", "Torque on the housing about the wheels' axis, positive forward")
    mesh_torque: Real = mean("N.m", "Torque through the mesh, at the pinion")
    friction_torque: Real = mean("N.m", "The differential's friction: right gear's torque less the left's")
    case_acceleration: Real = mean("rad/s2", "Acceleration of the case")
    power_loss: Real = mean("W", "Heat made by the hypoid, the differential and vectoring")
    left_work: Real = total("J", "Work done on the left wheel")
    right_work: Real = total("J", "Work done on the right wheel")
    hypoid_energy: Real = total("J", "Heat made in the final drive", energy="loss")
    friction_energy: Real = total("J", "Heat made by the differential's friction", energy="loss")
    damping_energy: Real = total("J", "Heat made by the shafts' damping", energy="loss")
    faces: FaceOutputs = added(part(FaceOutputs, inline=True))
    total_lash: Real = added(output("rad", "Whole free turn of the wheels, with what wear adds"))
    left_lash_position: Real = added(output("rad", "Left side's place in the gap, from its middle"))
    right_lash_position: Real = added(output("rad", "Right side's place in the gap, from its middle"))
    vectored_torque: Real = added(mean("N.m", "What the device gives of vectoring_torque"))
    vectoring_energy: Real = added(total("J", "Heat made by the vectoring clutches", energy="loss"))


@dataclass(slots=True)
class ShaftAlarm(Alarm):
    PORTS: ClassVar[tuple[str, ...]] = ("left", "right", "input")
    EFFECT = SOFTENED


@dataclass(slots=True)
class Outputs:
    axle: Observed = part(Observed, inline=True)
    input_torque: Real = mean("N.m", "Torque in the input shaft: it drives the pinion and loads the host")
    drive_work: Real = total("J", "Work into the pinion, after what drive_inertia took")
    input_work: Real = total("J", "Work into the far end of the input shaft")
    alarm: ShaftAlarm = added(part(ShaftAlarm, inline=True))
    settling: Settling = added(part(Settling, inline=True), release=3)
