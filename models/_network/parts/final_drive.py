"""The hypoid: a gear, and a friction to the housing that the gear's torque loads."""

from dataclasses import dataclass, replace

from ...declare import boolean, mean, output, part, total
from ...hypoid import gear_set
from ...hypoid.gear_set import Condition, Diagnostics, Duty, GearSet, Hypoid, Loss
from ...ops import Bool, Real, cos
from ..elements import Element, Friction, Gear, Inertia, Limit
from ..part import Done, Housing, Part, PartKind, Situation


@dataclass(slots=True)
class State:
    condition: Condition
    mesh_torque: Real = 0.0


@dataclass(slots=True)
class Outputs:
    pinion_speed: Real = output("rad/s", "Speed of the pinion")
    ring_speed: Real = output("rad/s", "Speed of the ring gear")
    stuck: Bool = boolean(False, "Whether friction holds the gears at rest")
    stored_energy: Real = output("J", "Kinetic energy of the pinion", energy="stored")
    mesh_torque: Real = mean("N.m", "Torque through the mesh, at the pinion")
    housing_torque: Real = mean("N.m", "Torque on the housing about the ring gear's axis, positive forward")
    power_loss: Real = mean("W", "Heat made by the gears, their bearings and their oil")
    hypoid_energy: Real = total("J", "Heat made in the final drive", energy="loss")
    diagnostics: Diagnostics = part(Diagnostics, inline=True)


@dataclass(eq=False, slots=True, kw_only=True)
class _Mesh(Friction):
    loss: Loss


@dataclass
class FinalDrive(Part):
    gears: GearSet
    lash_per_backlash: Real

    def first_state(self, inputs: object, at: Situation) -> State:
        return State(gear_set.start(self.gears)[0])

    def housing(self, state: State) -> Housing:
        backlash = self.gears.parameters.wear.new_backlash + state.condition.wear
        return Housing(state.condition.oil_temperature, self.lash_per_backlash * backlash)

    def laws(self, state: State, inputs: object, at: Situation) -> list[Element]:
        hypoid, (pinion, ring) = self.gears.parameters, at.shafts
        loss = gear_set.loss(self.gears, state.condition, state.mesh_torque, at.speeds[1])
        driving = hypoid.ratio * (1.0 - loss.drive_efficiency)
        coasting = hypoid.ratio * (1.0 / loss.coast_efficiency - 1.0)
        forward, backward = Limit(loss.drag, driving, coasting), Limit(loss.drag, coasting, driving)
        gear = Gear({pinion: 1.0, ring: -hypoid.ratio})
        mesh = _Mesh({ring: 1.0}, forward, backward, gear, state.mesh_torque, loss=loss)
        return [Inertia(pinion, hypoid.pinion_inertia), gear, mesh]

    def advance(self, state: State, inputs: object, done: Done) -> tuple[State, Outputs]:
        pinion, gear, mesh = done.outcomes
        assert isinstance(mesh.element, _Mesh)
        duty = Duty(gear.torque, mesh.rate, mesh.power + done.heat_received, done.at.air_temperature)
        condition, diagnostics = gear_set.advance(
            self.gears, state.condition, mesh.element.loss, duty, done.h
        )
        return State(condition, gear.torque), Outputs(
            pinion_speed=pinion.rate,
            ring_speed=mesh.rate,
            stuck=mesh.rate == 0.0,
            stored_energy=pinion.energy,
            mesh_torque=gear.torque,
            housing_torque=mesh.torque - self.gears.parameters.ratio * gear.torque,
            power_loss=mesh.power,
            hypoid_energy=mesh.heat,
            diagnostics=diagnostics,
        )

    def first_outputs(self, state: State, inputs: object, done: Done) -> Outputs:
        return replace(self.advance(state, inputs, done)[1], diagnostics=gear_set.start(self.gears)[1])


def derive(hypoid: Hypoid) -> FinalDrive:
    # Backlash is measured at the ring's outer pitch circle. The offset makes the pinion the larger.
    teeth = hypoid.geometry
    offset = cos(teeth.pinion_spiral_angle) / cos(teeth.ring_spiral_angle)
    return FinalDrive(gear_set.derive(hypoid), 1.0 / (teeth.pinion_diameter / 2.0 * hypoid.ratio * offset))


FINAL_DRIVE = PartKind(
    "final_drive",
    "A hypoid gear set, with its oil, heat and wear",
    ("pinion", "ring"),
    Hypoid,
    Outputs,
    derive=derive,
    has_housing=True,
)
