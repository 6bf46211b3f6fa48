"""What the continuous parts take from the models. Each law calls the code that the FMUs are made from."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from ...models.checks import Check
from ...models.declare import output, part, real
from ...models.differentials.faces import Faces
from ...models.differentials.mechanism import Balance, Sides, _friction, bias_ratio
from ...models.differentials.selectable import AnyDifferential
from ...models.driveline.vectoring import Vectoring
from ...models.hypoid import gear_set
from ...models.hypoid.gear_set import Condition, Duty, Hypoid
from ...models.hypoid.lubricant import Lubricant
from ...models.ops import Real
from ._equations import Law
from ._symbols import Algebra


@dataclass
class DifferentialDesign:
    kinds: AnyDifferential = part(AnyDifferential, inline=True)
    share: Real = real(0.5, "1", "The left side's share of the torque, friction aside", above=0, below=1)
    case_inertia: Real = real(0.05, "kg.m2", "Inertia of the case and the ring gear", at_least=0)
    left_inertia: Real = real(0.01, "kg.m2", "Inertia of the left side gear, without its wheel", at_least=0)
    right_inertia: Real = real(0.01, "kg.m2", "Inertia of the right side gear, without its wheel", at_least=0)
    faces: Faces = part(Faces, inline=True)
    vectoring: Vectoring = part(Vectoring, inline=True)


@dataclass
class LockInputs:
    through_torque: Real = output("N.m", "Torque through the case, after what its inertia took")
    slip: Real = output("rad/s", "Left speed less right speed")
    added_torque: Real = output("N.m", "Friction capacity that an actuator adds")
    plate_temperature: Real = output("K", "Temperature of the friction faces")
    plate_excess: Real = output("K", "How much hotter they are than the oil", display="K")
    plate_power: Real = output("W", "Heat made in them")


@dataclass
class LockOutputs:
    forward_limit: Real = output("N.m", "Dry friction while the left side is the faster")
    backward_limit: Real = output("N.m", "Dry friction while the right side is the faster")
    forward_breakaway: Real = output("N.m", "What it takes to make the left side the faster")
    backward_breakaway: Real = output("N.m", "What it takes to make the right side the faster")
    viscous_torque: Real = output("N.m", "Friction that grows with the slip")
    lock_coefficient: Real = output("1", "Friction torque per through torque, by design; preload aside")
    bias_ratio: Real = output("1", "Slow side's torque over the fast side's, by design; preload aside")
    plate_warming: Real = output("K/s", "Rate of plate_excess")


def _lock(algebra: Algebra, p: DifferentialDesign, x: LockInputs) -> tuple[LockOutputs, Iterator[Check]]:
    designed, h = p.kinds.lock(), algebra.variable("h")
    lock = p.kinds.lock_in_step(designed, x.through_torque, x.slip).tightened(x.added_torque)
    lock = p.faces.faded(lock, x.plate_temperature)
    balance = Balance(Sides(p.share, 0, 0, 0, 1.0, 0), 0.0, 0.0, x.through_torque, 0.0)
    limits = (
        way * _friction(balance, lock, way, scale, 0.0, 1.0)
        for scale in (1.0, lock.breakaway_ratio)
        for way in (1.0, -1.0)
    )
    coefficient = designed.coefficient(x.through_torque)
    warming = algebra.rate(p.faces.warmed(x.plate_excess, x.plate_power, h), h)
    outputs = LockOutputs(*limits, lock.viscous * x.slip, coefficient, bias_ratio(coefficient), warming)
    return outputs, p.faces.observed(x.plate_temperature, 1.0).warnings()


@dataclass
class MeshInputs:
    mesh_torque: Real = output("N.m", "Torque through the mesh, at the pinion")
    ring_speed: Real = output("rad/s", "Speed of the ring gear in its housing")
    oil_temperature: Real = output("K", "Temperature of the oil")
    air_temperature: Real = output("K", "Temperature of the air around the housing")
    oil_power: Real = output("W", "Heat that goes into the oil")
    wear: Real = output("m", "Growth of backlash since the gears were new", display="mm")
    used_fatigue_life: Real = output("1", "Miner's sum of the load cycles above the allowable stress")


@dataclass
class MeshOutputs:
    forward_limit: Real = output("N.m", "All the loss while turning forward, as a torque at the pinion")
    backward_limit: Real = output("N.m", "The same while turning backward")
    oil_warming: Real = output("K/s", "Rate of the oil's temperature, if the housing alone cools it")
    wear_rate: Real = output("m/s", "Rate of wear")
    fatigue_rate: Real = output("1/s", "Rate of used_fatigue_life")
    efficiency: Real = output("1", "Power out over power in; 0 where drag takes it all")
    friction_coefficient: Real = output("1", "Friction coefficient between the teeth")
    film_thickness: Real = output("m", "Central thickness of the oil film between the teeth", display="um")
    contact_stress: Real = output("Pa", "Peak contact stress of the teeth, sigma_H", display="MPa")
    backlash: Real = output("m", "Backlash, grown by wear", display="mm")
    used_life: Real = output("1", "Wear over allowed_wear")
    used_strength: Real = output("1", "contact_stress over the static limit for short peaks")


def _mesh(algebra: Algebra, hypoid: Hypoid, x: MeshInputs) -> tuple[MeshOutputs, Iterator[Check]]:
    gears, h = gear_set.derive(hypoid), algebra.variable("h")
    # No oil is at hand from an earlier step, so its properties are worked out exactly.
    condition = Condition(x.oil_temperature, x.wear, x.used_fatigue_life, Lubricant(temperature=-inf))
    lost = gear_set.loss(gears, condition, x.mesh_torque, x.ring_speed)
    duty = Duty(x.mesh_torque, x.ring_speed, x.oil_power, x.air_temperature)
    _, now = gear_set.advance(gears, condition, lost, duty, 0.0)
    after, _ = gear_set.advance(gears, condition, lost, duty, h)
    return MeshOutputs(
        *(gear_set.torque_lost(gears, lost, x.mesh_torque, way) for way in (1.0, -1.0)),
        *(algebra.rate(state, h) for state in (after.oil_temperature, after.wear, after.fatigue)),
        now.efficiency,
        now.friction_coefficient,
        now.film_thickness,
        now.contact_stress,
        now.backlash,
        now.used_life,
        now.used_strength,
    ), now.warnings()


LAWS = (
    Law(
        "Lock",
        "differential",
        "Each kind's friction, and the heat of its faces",
        DifferentialDesign,
        LockInputs,
        LockOutputs,
        _lock,
    ),
    Law("Mesh", "final_drive", "The hypoid's loss, heat and wear", Hypoid, MeshInputs, MeshOutputs, _mesh),
)
