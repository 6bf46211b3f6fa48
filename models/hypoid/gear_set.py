"""The hypoid gear set as a part: what it loses in a step, and what that does to it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..checks import Check
from ..declare import added, mean, output, real, total
from ..ops import TINY, Real, both, direction, maximum, select
from . import measured
from .drag import Drag, drag_at_ring, sized
from .friction import Conjunction, Friction, boundary_friction, mixed_friction
from .heat import conductance, warming
from .lubricant import Lubricant, refreshed, warmed
from .oil import COLDEST, Oil, blend
from .parameters import CONSTANT, MAP, Hypoid
from .strength import Strength, fatigue_per_radian, strength_of
from .stress import Flanks, flanks_of, nominal_stress, peak_stress, shared_stress
from .teeth import Teeth, coast_efficiency, drive_efficiency, teeth_of
from .wear import exposure, wear_per_radian

__all__ = [
    "Condition",
    "Diagnostics",
    "Duty",
    "GearSet",
    "Hypoid",
    "Loss",
    "advance",
    "ambient_temperature",
    "derive",
    "gain",
    "loss",
    "start",
    "torque_lost",
]

_HOTTEST_OIL = 423.15
"""150 °C. Gear oil ages fast above it, which the model leaves out."""


@dataclass(slots=True)
class GearSet:
    """What follows from the parameters."""

    parameters: Hypoid
    oil: Oil
    teeth: Teeth
    flanks: Flanks
    contact: Conjunction
    map_edges: measured.Edges
    drag: Drag = field(default_factory=Drag)
    """At the gears' own size."""
    strength: Strength = field(default_factory=Strength)
    wear_rate: Real = 0.0
    """Backlash gained in boundary lubrication, for each radian of the pinion and each Pa."""


@dataclass(slots=True)
class Condition:
    """The state."""

    oil_temperature: Real
    wear: Real
    """The growth of backlash since the gears were new."""
    fatigue: Real = 0.0
    """Miner's sum since the start."""
    lubricant: Lubricant = field(default_factory=Lubricant)
    """The oil, as it was last worked out."""


@dataclass(slots=True)
class Loss:
    """The friction of one step. Turning forward, with a torque M through the mesh at the pinion:

    ring torque = ratio·M·drive_efficiency - drag    where M > 0
    ring torque = ratio·M/coast_efficiency - drag    where M < 0
    """

    drive_efficiency: Real
    coast_efficiency: Real
    drag: Real
    """At the ring, and never negative. At rest, what must be overcome to turn it."""
    friction: Friction
    """Between the teeth, by the physical model whichever model gives the losses."""
    lubricant: Lubricant = field(default_factory=Lubricant)


@dataclass(slots=True)
class Duty:
    """What the gears did in a step."""

    mesh_torque: Real
    """At the pinion."""
    ring_speed: Real
    power_loss: Real
    ambient_temperature: Real


@dataclass(slots=True)
class Diagnostics:
    efficiency: Real = mean("1", "Power out over power in; 0 where drag takes it all")
    friction_coefficient: Real = output("1", "Friction coefficient between the teeth")
    film_thickness: Real = output("m", "Central thickness of the oil film between the teeth", display="um")
    oil_temperature: Real = output("K", "Temperature of the oil")
    contact_stress: Real = output("Pa", "Peak contact stress of the teeth, sigma_H", display="MPa")
    backlash: Real = output("m", "Backlash, grown by wear", display="mm")
    used_life: Real = output("1", "Wear over allowed_wear")
    heat_stored: Real = total("J", "Heat that warmed the oil, the gears and the housing")
    heat_shed: Real = total("J", "Heat given to the air")
    time_outside_map: Real = total("s", "Time that loss_model 3 has run outside its map")
    used_strength: Real = added(output("1", "contact_stress, taken to youngs_modulus, over the static limit"))
    used_fatigue_life: Real = added(output("1", "Miner's sum of the load cycles above the allowable stress"))

    def warnings(self) -> Iterator[Check]:
        yield Check(
            self.oil_temperature <= _HOTTEST_OIL,
            "oil_temperature passes 150 °C, beyond which the oil's model does not hold",
        )
        yield Check(
            self.used_strength <= 1.0,
            "the teeth's contact stress has passed its static limit, at {} times that: real gears would "
            "yield. For larger gears set face_width, pinion_diameter and cone_distance",
            self.used_strength,
        )
        yield Check(
            self.used_fatigue_life <= 1.0,
            "the teeth have run above their allowable contact stress for longer than they can bear: "
            "real gears would pit",
        )


def ambient_temperature() -> Real:
    declared: Real = real(
        293.15, "K", "Temperature of the air around the axle", at_least=COLDEST, at_most=473.15
    )
    return declared


def derive(hypoid: Hypoid) -> GearSet:
    oil = blend(hypoid.oil, hypoid.custom_oil, hypoid.additive_fraction)
    teeth = teeth_of(hypoid.geometry, hypoid.ratio)
    flanks = flanks_of(hypoid.rating, hypoid.geometry, teeth, hypoid.ratio)
    contact = Conjunction(
        radius=teeth.curvature_radius,
        modulus=flanks.plane_modulus,
        entrainment=teeth.entrainment,
        sliding=teeth.sliding,
        roughness=hypoid.surfaces.roughness,
        boundary_friction=boundary_friction(hypoid.surfaces, oil),
        wall_slip=hypoid.surfaces.wall_slip,
    )
    return GearSet(
        parameters=hypoid,
        oil=oil,
        teeth=teeth,
        flanks=flanks,
        contact=contact,
        map_edges=measured.edges_of(hypoid.loss_map),
        drag=sized(hypoid.drag, hypoid.geometry),
        strength=strength_of(hypoid.rating, oil),
        wear_rate=wear_per_radian(hypoid.wear, oil, contact, 1.0, 1.0),
    )


def start(gears: GearSet) -> tuple[Condition, Diagnostics]:
    """At rest and unloaded."""
    condition = Condition(gears.parameters.initial_oil_temperature, gears.parameters.wear.initial_wear)
    rest = Duty(0.0, 0.0, 0.0, condition.oil_temperature)
    return advance(gears, condition, loss(gears, condition, 0.0, 0.0), rest, 0.0)


def _driving_torque(mesh_torque: Real, ring_speed: Real) -> Real:
    """Negative in coast. At rest the gears are taken as about to turn the way that the torque pushes."""
    return abs(mesh_torque) * direction(mesh_torque * ring_speed)


def loss(gears: GearSet, condition: Condition, mesh_torque: Real, ring_speed: Real) -> Loss:
    hypoid, temperature = gears.parameters, condition.oil_temperature
    ratio, bearings, constant = hypoid.ratio, hypoid.drag.bearing_efficiency, hypoid.constant_efficiency
    pinion_speed = ratio * abs(ring_speed)

    lubricant = refreshed(condition.lubricant, gears.oil, temperature)
    oil = warmed(lubricant, temperature)
    stress = shared_stress(gears.flanks, abs(mesh_torque), condition.wear * (1.0 / hypoid.wear.allowed_wear))
    friction = mixed_friction(gears.contact, oil.fluid, stress, pinion_speed, oil.powers)
    drive = bearings * drive_efficiency(gears.teeth, friction.coefficient)
    coast = bearings * coast_efficiency(gears.teeth, friction.coefficient)
    drag = drag_at_ring(gears.drag, ratio, oil.fluid.viscosity, abs(ring_speed), oil.in_bearings)

    torque = _driving_torque(mesh_torque, ring_speed)
    mapped = measured.read(hypoid.loss_map, gears.map_edges, pinion_speed, torque, temperature)
    is_constant, is_map = hypoid.loss_model == CONSTANT, hypoid.loss_model == MAP
    return Loss(
        select(is_constant, constant, select(is_map, mapped[0], drive)),
        select(is_constant, constant, select(is_map, mapped[1], coast)),
        select(is_constant, 0.0, select(is_map, ratio * mapped[2], drag)),
        friction,
        lubricant,
    )


def gain(lost: Loss, mesh_torque: Real, ring_speed: Real) -> Real:
    """What the mesh's friction multiplies the torque by, on its way to the ring."""
    return select(mesh_torque * ring_speed >= 0.0, lost.drive_efficiency, 1.0 / lost.coast_efficiency)


def torque_lost(gears: GearSet, lost: Loss, mesh_torque: Real, ring_speed: Real) -> Real:
    """All the loss of turning gears, as a torque at the pinion. It is never negative."""
    in_mesh = abs((1.0 - gain(lost, mesh_torque, ring_speed)) * mesh_torque)
    return in_mesh + lost.drag / gears.parameters.ratio


def advance(
    gears: GearSet, condition: Condition, lost: Loss, duty: Duty, h: Real
) -> tuple[Condition, Diagnostics]:
    hypoid, speed = gears.parameters, abs(duty.ring_speed)
    pinion_speed, torque = hypoid.ratio * speed, _driving_torque(duty.mesh_torque, duty.ring_speed)
    driving, drag_share = torque >= 0.0, lost.drag / (hypoid.ratio * abs(torque) + TINY)

    cooling, excess = conductance(hypoid.housing, speed), condition.oil_temperature - duty.ambient_temperature
    rise = warming(hypoid.housing, cooling, excess, duty.power_loss, h)

    # The teeth bear the resisting torque and the friction torque (eq. 20): that of the driving gear.
    load = select(driving, torque, -torque / lost.coast_efficiency)
    stress = nominal_stress(gears.flanks, load, condition.wear * (1.0 / hypoid.wear.allowed_wear))
    turned = h * pinion_speed
    wear = condition.wear + turned * gears.wear_rate * exposure(lost.friction.asperity_share) * stress
    used_life = wear * (1.0 / hypoid.wear.allowed_wear)
    peak = peak_stress(gears.flanks, load, pinion_speed, used_life)
    fatigue = condition.fatigue + turned * fatigue_per_radian(gears.strength, peak)

    outside = measured.is_outside(gears.map_edges, pinion_speed, torque, condition.oil_temperature)
    return Condition(condition.oil_temperature + rise, wear, fatigue, lost.lubricant), Diagnostics(
        efficiency=select(
            driving,
            maximum(lost.drive_efficiency - drag_share, 0.0),
            1.0 / (1.0 / lost.coast_efficiency + drag_share),
        ),
        friction_coefficient=lost.friction.coefficient,
        film_thickness=lost.friction.film_thickness,
        oil_temperature=condition.oil_temperature + rise,
        contact_stress=peak,
        backlash=hypoid.wear.new_backlash + wear,
        used_life=used_life,
        heat_stored=hypoid.housing.heat_capacity * rise,
        heat_shed=h * cooling * (excess + rise),
        time_outside_map=select(both(hypoid.loss_model == MAP, outside), h, 0.0),
        used_strength=peak * gears.strength.per_static_limit,
        used_fatigue_life=fatigue,
    )
