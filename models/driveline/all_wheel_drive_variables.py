"""The parameters, inputs and outputs of `AllWheelDrive`."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._acting import acts_if
from .._network.ports import Settling
from ..checks import Check
from ..declare import added, boolean, choice, mean, output, part, real, total
from ..differentials.faces import AirCooledFaces, FaceOutputs
from ..differentials.selectable import AnyDifferential, _rubbed
from ..differentials.standalone import clutch_torque
from ..hypoid.gear_set import ambient_temperature
from ..ops import Bool, Real, either
from . import axle_variables as axle

NO_PRIMARY, FRONT_PRIMARY, REAR_PRIMARY = 1, 2, 3


@dataclass
class Centre:
    case_inertia: Real = real(0.02, "kg.m2", "Inertia of the case", above=0)
    output_inertia: Real = real(0.005, "kg.m2", "Inertia of each output gear", above=0)
    kinds: AnyDifferential = part(AnyDifferential, inline=True)
    faces: AirCooledFaces = _rubbed(part(AirCooledFaces, inline=True), "coupling_torque")


@dataclass
class Parameters:
    front_share: Real = acts_if(
        real(0.5, "1", "Nominal share of the torque that goes to the front", above=0, below=1, fixed=True),
        primary_axle="none",
    )
    propeller_stiffness: Real = real(15000, "N.m/rad", "Stiffness of each propeller shaft", at_least=0)
    propeller_damping: Real = real(10, "N.m.s/rad", "Damping of each propeller shaft", at_least=0)
    centre: Centre = part(Centre)
    front: axle.Assembly = part(axle.Assembly)
    rear: axle.Assembly = part(axle.Assembly)
    input_stiffness: Real = real(
        0, "N.m/rad", "Stiffness of the shaft from input_speed to the centre's case", at_least=0
    )
    input_damping: Real = real(0, "N.m.s/rad", "Its damping. With both 0 it is not connected", at_least=0)
    host_input_inertia: Real = acts_if(
        axle.host_inertia("at the far end of the input shaft"), input_stiffness=True, input_damping=True
    )
    primary_axle: int = choice(
        NO_PRIMARY,
        ("none", "front", "rear"),
        "Axle that is driven directly, with a coupling to the other in place of the centre differential",
        fixed=True,
    )

    def checks(self) -> Iterator[Check]:
        yield Check(
            either(self.primary_axle == NO_PRIMARY, self.centre.kinds.differential == 1),
            "centre.differential = {} has no place beside a primary_axle: leave it at 1 (open)",
            self.centre.kinds.differential,
        )


@dataclass(slots=True)
class CentreInputs:
    clutch_torque: Real = clutch_torque()


@dataclass(slots=True)
class Inputs:
    drive_torque: Real = real(0, "N.m", "Torque that drives the centre's case and drive_inertia")
    drive_inertia: Real = real(0, "kg.m2", "Inertia rigidly upstream, reflected to that case", at_least=0)
    centre: CentreInputs = part(CentreInputs)
    front: axle.WheelSide = part(axle.WheelSide)
    rear: axle.WheelSide = part(axle.WheelSide)
    ambient_temperature: Real = ambient_temperature()
    input_speed: Real = acts_if(
        added(real(0, "rad/s", "Speed of the far end of the input shaft, if that is connected")),
        input_stiffness=True,
        input_damping=True,
    )
    coupling_torque: Real = acts_if(
        added(real(0, "N.m", "What the coupling can pass to the axle that is not primary", at_least=0)),
        primary_axle=("front", "rear"),
    )


@dataclass(slots=True)
class CentreOutputs:
    case_speed: Real = output("rad/s", "Speed of the case")
    front_speed: Real = output("rad/s", "Speed of the front output gear")
    rear_speed: Real = output("rad/s", "Speed of the rear output gear")
    lock_coefficient: Real = output("1", "Friction torque per through torque at even shares, by design")
    bias_ratio: Real = output("1", "Slow side's torque over the fast side's, each over its nominal share")
    stored_energy: Real = output("J", "Energy of the gears and of their shafts", energy="stored")
    stuck: Bool = boolean(False, "Whether friction holds both outputs at one speed")
    front_torque: Real = mean("N.m", "Torque in the front propeller shaft")
    rear_torque: Real = mean("N.m", "Torque in the rear propeller shaft")
    friction_torque: Real = mean("N.m", "Twice the torque that friction moves from front to rear")
    power_loss: Real = mean("W", "Heat made by friction")
    friction_energy: Real = total("J", "Heat made by friction", energy="loss")
    damping_energy: Real = total("J", "Heat made by the damping of their shafts", energy="loss")
    faces: FaceOutputs = added(part(FaceOutputs, inline=True))


@dataclass(slots=True)
class ShaftAlarm(axle.ShaftAlarm):
    PORTS = ("front.left", "front.right", "rear.left", "rear.right", "input")


@dataclass(slots=True)
class Outputs:
    centre: CentreOutputs = part(CentreOutputs)
    front: axle.Observed = part(axle.Observed)
    rear: axle.Observed = part(axle.Observed)
    drive_work: Real = total("J", "Work into the centre's case, after what drive_inertia took")
    input_torque: Real = added(
        mean("N.m", "Torque in the input shaft: it drives the centre and loads the host")
    )
    input_work: Real = added(total("J", "Work into the far end of the input shaft"))
    alarm: ShaftAlarm = added(part(ShaftAlarm, inline=True))
    settling: Settling = added(part(Settling, inline=True), release=3)
