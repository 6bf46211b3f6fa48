"""The parameters that all sprung vehicles have. `variables.py` adds the checks that need their rig."""

from dataclasses import dataclass
from typing import ClassVar

from .._acting import Wanted, acts_if
from ..car import vehicle_variables as planar
from ..car.chassis import Chassis
from ..declare import part, real
from ..ops import Real
from .bumps import RoughRoad
from .steering import Kingpins
from .suspension import Suspension
from .trailer import Trailer

USUAL_ROLL_STIFFNESS = 1.6
_FRONT_IS_DRIVEN: dict[str, Wanted] = {
    "front_left.drive_torque": True,
    "front_right.drive_torque": True,
    "front_wheels": "given",
}


@dataclass
class SprungChassis(Chassis):
    load_transfer_time: ClassVar[Real] = 0.0  # type: ignore[misc]
    """No parameter here, as the springs move the load."""
    pitch_inertia: Real = real(0, "kg.m2", "The body's inertia in pitch; 0 follows yaw_inertia", at_least=0)
    roll_inertia: Real = real(0, "kg.m2", "The body's inertia in roll; 0 follows its size", at_least=0)
    ride_frequency: Real = acts_if(
        real(1.4, "Hz", "Of each axle's load on its springs and tyres", above=0, at_most=20),
        **{"front_suspension.wheel_rate": False, "rear_suspension.wheel_rate": False},
    )
    damping_ratio: Real = real(0.35, "1", "Of that motion", at_least=0, at_most=2)
    roll_stiffness: Real = real(
        0,
        "N.m/rad",
        f"Of all springs, bars and tyres; 0 takes {USUAL_ROLL_STIFFNESS:g} times that without bars",
        at_least=0,
    )


@dataclass
class Point:
    ahead: Real = real(0, "m", "Where it acts, ahead of the centre of mass", at_least=-50, at_most=50)
    above: Real = real(0, "m", "Where it acts, above the centre of mass", at_least=-10, at_most=10)


@dataclass
class Design(planar.Parameters):
    chassis: SprungChassis = part(SprungChassis, inline=True)
    road: RoughRoad = part(RoughRoad)
    front_suspension: Suspension = part(Suspension)
    rear_suspension: Suspension = part(Suspension)
    kingpins: Kingpins = acts_if(part(Kingpins, inline=True), **_FRONT_IS_DRIVEN)
    outside_force: Point = acts_if(
        part(Point), **{f"outside_force.{way}": True for way in ("forward", "left", "up")}
    )
    trailer: Trailer = part(Trailer)
