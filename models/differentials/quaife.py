"""The Quaife: parallel helical pinions, whose tips rub in pockets of the case."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import pi, radians

from ..checks import Check
from ..declare import real
from ..ops import Real, both, cos, hypot, select, sin, tan
from .kind import FrictionDesign, Kind, friction_coefficient, length
from .mechanism import Lock

_SIDE_GEAR_RADIUS = 0.0179
"""In m. Around it, ten pinions of 8 mm just mesh with each other."""
_LARGE_SIDE_GEAR_RADIUS = 0.028
"""In m: the default of version 0.1, which had the same proportions."""


@dataclass
class QuaifeGeometry(FrictionDesign):
    """The published dimensions are lost. These, for five pinions a side, are calibrated to its table."""

    pressure_angle: Real = real(radians(20), "rad", "Normal pressure angle", at_least=0, below=pi / 2)
    helix_angle: Real = real(radians(35), "rad", "Helix angle", at_least=0, below=pi / 2)
    neighbour_angle: Real = real(
        radians(36), "rad", "Central angle between pinions that mesh with each other", above=0, at_most=pi
    )
    pinion_radius: Real = length(0.008, "Pitch radius of a pinion")
    pinion_tip_radius: Real = length(0.01, "Tip radius of a pinion")
    pinion_tip_friction: Real = friction_coefficient(0.180606, "of the pinions' tips in their pockets")
    side_gear_radius: Real = length(_SIDE_GEAR_RADIUS, "Pitch radius of a side gear")
    face_outer_diameter: Real = length(2 * _SIDE_GEAR_RADIUS, "Outer diameter of a side gear's thrust face")
    face_inner_diameter: Real = real(
        9 / 7 * _SIDE_GEAR_RADIUS,
        "m",
        "Inner diameter of a side gear's thrust face",
        at_least=0,
        at_most=0.5,
        display="mm",
    )
    face_friction: Real = friction_coefficient(0.148987, "of a side gear's face on the case")
    bearing_efficiency: Real = real(0.95, "1", "Efficiency of the side gears' bearings", above=0, at_most=1)
    mesh_efficiency: Real = real(0.99, "1", "Efficiency of each of the three meshes", above=0, at_most=1)

    def side_gear(self) -> tuple[Real, Real]:
        """Its pitch radius, and its face's outer diameter.

        A bore too wide for the default face was written for the defaults of version 0.1, and keeps those.
        """
        radius, outer, large = self.side_gear_radius, self.face_outer_diameter, _LARGE_SIDE_GEAR_RADIUS
        too_wide = both(outer == 2 * _SIDE_GEAR_RADIUS, self.face_inner_diameter >= outer)
        return select(both(too_wide, radius == _SIDE_GEAR_RADIUS), large, radius), select(
            too_wide, 2 * large, outer
        )

    def neighbour_distance(self) -> Real:
        """Between the axes of neighbouring pinions, which mesh at twice `pinion_radius`."""
        return 2 * (self.side_gear()[0] + self.pinion_radius) * sin(self.neighbour_angle / 2)

    def friction_sources(self) -> dict[str, Real]:
        """Each source's friction torque as a share of the torque through the case."""
        mesh = self.mesh_efficiency
        efficiency = self.bearing_efficiency * mesh * mesh * mesh
        # The side gear presses a pinion into its pocket, and so do the pinion's two neighbours.
        tooth_force = hypot(1.0, tan(self.pressure_angle) / cos(self.helix_angle))
        pocket_force = tooth_force * (1.0 + sin(self.neighbour_angle / 2))
        (side_radius, outer), inner = self.side_gear(), self.face_inner_diameter
        face_radius = (outer * outer + outer * inner + inner * inner) / (3 * (outer + inner))
        return {
            "bearings_and_mesh": (1.0 - efficiency) / (1.0 + efficiency),
            "pinion_tips": self.pinion_tip_friction
            * self.pinion_tip_radius
            / self.pinion_radius
            * pocket_force,
            "side_faces": self.face_friction * tan(self.helix_angle) * face_radius / side_radius,
        }

    def lock(self) -> Lock:
        coefficient = sum(self.friction_sources().values())
        return self.friction(coefficient, coefficient)

    def checks(self) -> Iterator[Check]:
        yield Check(
            self.face_inner_diameter < self.side_gear()[1],
            "face_inner_diameter = {} must be below face_outer_diameter",
            self.face_inner_diameter,
        )
        yield Check(
            self.pinion_tip_radius >= self.pinion_radius,
            "pinion_tip_radius = {} must be at least pinion_radius",
            self.pinion_tip_radius,
        )
        yield from self.refuse_self_locking("helix_angle, pressure_angle or a friction coefficient")


QUAIFE = Kind("Quaife", "quaife", "Quaife differential, locking by its gears' geometry", QuaifeGeometry)
