"""What the continuous parts take from the models. Each law reads the network's part of the same kind."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, make_dataclass, replace
from math import inf
from typing import Any

from ...models._network.elements import Friction
from ...models._network.part import Housing, Situation
from ...models._network.parts import clutch, differential, final_drive, viscous
from ...models._network.parts.catalogue import PARTS
from ...models.checks import Check
from ...models.declare import output
from ...models.differentials.mechanism import bias_ratio
from ...models.hypoid import gear_set
from ...models.hypoid.gear_set import Condition, Duty, Hypoid
from ...models.hypoid.lubricant import Lubricant
from ...models.ops import Real, maximum
from ._equations import Law
from ._symbols import Algebra

SIDES = {"first_inertia": "left_inertia", "second_inertia": "right_inertia"}
"""The parts name their sides as the released components do."""
Warnings = Iterable[Check]
_LEAST_LOAD = 0.1
"""In N·m at the pinion. Gears with no drag stick as if they bore this, or a solver would crawl at rest."""


def design_of(kind: str) -> type:
    """A network part's parameters as the Modelica part has them. An inertia may be 0: the user's may do."""
    record, declared = PARTS[kind].parameters, []
    for each in fields(record):
        metadata = dict(each.metadata)
        if (spec := metadata.get("spec")) and spec.unit == "kg.m2":
            description = spec.description.replace("first", "left").replace("second", "right")
            metadata["spec"] = replace(spec, low_is_open=False, description=description)
        declared.append((SIDES.get(each.name, each.name), Any, field(metadata=metadata)))
    checks = {"checks": record.checks} if hasattr(record, "checks") else {}
    return make_dataclass(kind, declared, namespace=checks)


def _friction(
    kind: str, parameters: Any, state: Any, inputs: Any, speeds: tuple[Real, ...], air: Real
) -> Any:
    """The first friction among a part's laws."""
    at = Situation(PARTS[kind].shafts, speeds, air, Housing(air))
    laws = PARTS[kind].derive(parameters).laws(state, inputs, at)
    return next(each for each in laws if isinstance(each, Friction))


@dataclass
class Heated:
    plate_temperature: Real = output("K", "Temperature of the friction faces")
    plate_excess: Real = output("K", "How much hotter they are than what cools them", display="K")
    plate_power: Real = output("W", "Heat made in them")


def _heat(algebra: Algebra, faces: Any, x: Heated) -> tuple[Real, Warnings]:
    h = algebra.variable("h")
    warming = algebra.rate(faces.warmed(x.plate_excess, x.plate_power, h), h)
    return warming, faces.observed(x.plate_temperature, 1.0).warnings()


@dataclass
class LockInputs(Heated):
    through_torque: Real = output("N.m", "Torque through the case, after what its inertia took")
    slip: Real = output("rad/s", "Left speed less right speed")
    added_torque: Real = output("N.m", "Friction capacity that an actuator adds")


@dataclass
class LockOutputs:
    forward_limit: Real = output("N.m", "What dry friction moves to the right while the left is the faster")
    backward_limit: Real = output("N.m", "What it moves to the left while the right is the faster")
    forward_breakaway: Real = output("N.m", "What it takes to make the left side the faster")
    backward_breakaway: Real = output("N.m", "What it takes to make the right side the faster")
    viscous_torque: Real = output("N.m", "What friction that grows with the slip moves to the right")
    lock_coefficient: Real = output("1", "Friction torque per through torque, by design; preload aside")
    bias_ratio: Real = output("1", "Slow side's torque over the fast side's, by design; preload aside")
    plate_warming: Real = output("K/s", "Rate of plate_excess")


def _lock(algebra: Algebra, p: Any, x: LockInputs) -> tuple[LockOutputs, Warnings]:
    design = differential.Parameters(share=p.share, kinds=p.kinds, faces=p.faces, vectoring=None)
    state, inputs = differential.State(x.through_torque), differential.Inputs(x.added_torque)
    friction = _friction("differential", design, state, inputs, (0.0, x.slip, 0.0), x.plate_temperature)
    limits = (friction.forward, friction.backward, *friction.breakaway)
    for name, limit in zip(
        ("forward", "backward", "forward_breakaway", "backward_breakaway"), limits, strict=True
    ):
        algebra.call(limit.per_load, f"{name}_drive_slope")
        algebra.call(limit.per_reverse_load, f"{name}_coast_slope")
    forward, backward, to_forward, to_backward = (limit.at(x.through_torque) for limit in limits)
    torques = (forward, backward, to_forward, to_backward, friction.viscous * x.slip)
    coefficient = p.kinds.lock().coefficient(x.through_torque)
    warming, warnings = _heat(algebra, p.faces, x)
    return LockOutputs(*torques, coefficient, bias_ratio(coefficient), warming), warnings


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
    forward_limit: Real = output("N.m", "All the loss while turning forward, as a torque at the ring")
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


def _mesh(algebra: Algebra, p: Any, x: MeshInputs) -> tuple[MeshOutputs, Warnings]:
    hypoid, h = Hypoid(**vars(p)), algebra.variable("h")
    # No oil is at hand from an earlier step, so its properties are worked out exactly.
    condition = Condition(x.oil_temperature, x.wear, x.used_fatigue_life, Lubricant(temperature=-inf))
    state = final_drive.State(condition, x.mesh_torque)
    mesh = _friction("final_drive", hypoid, state, None, (0.0, x.ring_speed), x.air_temperature)
    duty = Duty(x.mesh_torque, x.ring_speed, x.oil_power, x.air_temperature)
    (_, now), (after, _) = (
        gear_set.advance(gear_set.derive(hypoid), condition, mesh.loss, duty, t) for t in (0.0, h)
    )
    limits = [
        maximum(limit.at(x.mesh_torque), limit.base + limit.per_load * _LEAST_LOAD)
        for limit in (mesh.forward, mesh.backward)
    ]
    rates = [algebra.rate(each, h) for each in (after.oil_temperature, after.wear, after.fatigue)]
    observed = [getattr(now, each.name) for each in fields(MeshOutputs) if hasattr(now, each.name)]
    return MeshOutputs(*limits, *rates, *observed), now.warnings()


@dataclass
class PlateInputs(Heated):
    cold_capacity: Real = output("N.m", "Most torque that the plates pass before they fade")


@dataclass
class PlateOutputs:
    limit: Real = output("N.m", "Most torque that they pass")
    plate_warming: Real = output("K/s", "Rate of plate_excess")


def _plates(algebra: Algebra, p: clutch.Clutch, x: PlateInputs) -> tuple[PlateOutputs, Warnings]:
    inputs = clutch.Inputs(x.cold_capacity)
    friction = _friction("clutch", p, clutch.State(), inputs, (0.0, 0.0), x.plate_temperature)
    warming, warnings = _heat(algebra, p.faces, x)
    return PlateOutputs(friction.forward.base, warming), warnings


@dataclass
class FluidInputs:
    slip: Real = output("rad/s", "Speed of the first plates less that of the second")


@dataclass
class FluidOutputs:
    dry_torque: Real = output("N.m", "What the fluid holds with no slip")
    viscous_torque: Real = output("N.m", "What the slip adds to that")


def _fluid(algebra: Algebra, p: viscous.Viscous, x: FluidInputs) -> tuple[FluidOutputs, Warnings]:
    friction = _friction("viscous", p, viscous.State(abs(x.slip)), None, (x.slip, 0.0), 0.0)
    return FluidOutputs(friction.forward.base, friction.viscous * x.slip), ()


LAWS = {
    "differential": Law(
        "Lock",
        "Each kind's friction, and its heat",
        design_of("differential"),
        LockInputs,
        LockOutputs,
        _lock,
    ),
    "final_drive": Law(
        "Mesh", "The hypoid's loss, heat and wear", design_of("final_drive"), MeshInputs, MeshOutputs, _mesh
    ),
    "clutch": Law("Plates", "A clutch's fade and heat", clutch.Clutch, PlateInputs, PlateOutputs, _plates),
    "viscous": Law(
        "Fluid", "A viscous coupling's torque", viscous.Viscous, FluidInputs, FluidOutputs, _fluid
    ),
}
"""By the key of the part that extends each."""
