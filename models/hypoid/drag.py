"""The losses outside the mesh: seals, bearings and churning."""

from dataclasses import dataclass

from ..declare import boolean, real
from ..ops import TINY, Bool, Real, maximum, power, select, sqrt
from .friction import LEAST_SPEED
from .teeth import Geometry
from .units import RPM

REFERENCE_VISCOSITY = 0.03
"""In Pa·s: an SAE 90 oil near 80 °C."""
REFERENCE_SPEED = 1000 * RPM
PALMGREN = 2.0 / 3.0
"""The power of viscosity times speed that a bearing's drag grows as."""
CHANNELLING_VISCOSITY = 20.0
"""In Pa·s. Gears cut a channel through thicker oil, so drag grows no further. Assumed."""


@dataclass
class Drag:
    seal_torque: Real = real(0.4, "N.m", "Drag of seals and bearing preload, at the pinion", at_least=0)
    bearing_torque: Real = real(
        0.15, "N.m", "Viscous drag of the bearings at the pinion, at 1000 rpm of it in 30 mPa.s", at_least=0
    )
    churning_torque: Real = real(
        2.0, "N.m", "Churning drag at the ring, at 1000 rpm of it in 30 mPa.s", at_least=0
    )
    bearing_efficiency: Real = real(
        0.995, "1", "Share of the load that the bearings pass on", above=0, at_most=1
    )
    sized_drag: Bool = boolean(
        False,
        "Take the three drag torques as those of the default gears, and scale them to these gears' size",
    )


def sized(drag: Drag, geometry: Geometry) -> Drag:
    """The drag of these gears. With `sized_drag` it follows from that of the default gears by similarity."""
    usual = Geometry()
    pinion = select(drag.sized_drag, geometry.pinion_diameter / usual.pinion_diameter, 1.0)
    ring = select(drag.sized_drag, geometry.cone_distance / usual.cone_distance, 1.0)
    width = select(drag.sized_drag, geometry.face_width / usual.face_width, 1.0)
    # A preload grows with the bearing's section and acts at its radius, and Palmgren's law has the cube too.
    bearings = pinion * pinion * pinion
    # The teeth throw oil: a pressure ρ·ω²·R², on an area R·b, at the radius R.
    teeth = ring * ring * ring * ring * width
    return Drag(
        drag.seal_torque * bearings,
        drag.bearing_torque * bearings,
        drag.churning_torque * teeth,
        drag.bearing_efficiency,
    )


def _thickness(viscosity: Real) -> Real:
    return viscosity / (REFERENCE_VISCOSITY + viscosity * (REFERENCE_VISCOSITY / CHANNELLING_VISCOSITY))


def bearing_viscosity(viscosity: Real) -> Real:
    """The oil's part in Palmgren's law."""
    return power(_thickness(viscosity) / REFERENCE_SPEED + TINY, PALMGREN)


def drag_at_ring(
    drag: Drag, ratio: Real, viscosity: Real, ring_speed: Real, in_bearings: Real | None = None
) -> Real:
    """The torque that does not depend on load, at a ring speed of zero or more.

    `in_bearings` is the `bearing_viscosity`, if it is at hand.
    """
    oil = bearing_viscosity(viscosity) if in_bearings is None else in_bearings
    bearings = drag.bearing_torque * oil * power(maximum(ratio * ring_speed, LEAST_SPEED), PALMGREN)
    speed = ring_speed * (1.0 / REFERENCE_SPEED)
    churning = (
        drag.churning_torque * speed * sqrt(_thickness(viscosity) * speed)
    )  # a disc's laminar boundary layer
    return ratio * (drag.seal_torque + bearings) + churning
