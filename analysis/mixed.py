"""Mixed lubrication by the paper's own method: film and asperities solved together, and their friction."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import trapezoid

from ..files.errors import InputError
from ..models.hypoid.friction import Conjunction, film_friction, half_width
from ..models.hypoid.gear_set import GearSet
from ..models.hypoid.oil import Fluid, fluid_at
from ..models.hypoid.units import RPM
from .contact import FEWEST_CELLS, USUAL_CELLS, film_numbers, stress_at
from .film import Array, NoFilmError, solve_film
from .hypoid import OperatingPoint, loss_at
from .rough_film import Numbers, RoughFilm, solve_rough_film

SUMMIT_DENSITY, SUMMIT_SHARPNESS = 0.05, 0.01
"""Summits per area times their radius times the roughness, and the roughness over their radius. Assumed."""
CURVE_SPEEDS = tuple(np.geomspace(10 * RPM, 10_000 * RPM, 13).tolist())
CURVE_LOADS = (0.25, 1.0, 4.0)
"""Over the torque of the operating point."""
_SMOOTH = 1e-11
"""In m. Less roughness than this is none."""


@dataclass(frozen=True)
class MixedContact:
    """SI units. The oil flows towards positive positions."""

    roughness: float
    wall_slip: float
    position: Array
    film_pressure: Array
    asperity_pressure: Array
    thickness: Array
    """The mean gap between the flanks."""
    friction_coefficient: float

    @property
    def load(self) -> float:
        """In N/m."""
        return float(trapezoid(self.film_pressure + self.asperity_pressure, self.position))

    @property
    def asperity_share(self) -> float:
        return float(trapezoid(self.asperity_pressure, self.position)) / self.load

    @property
    def central_thickness(self) -> float:
        return float(np.interp(0.0, self.position, self.thickness))


@dataclass(frozen=True)
class FrictionCurve:
    """Friction coefficients at one torque. NaN stands where no film was found."""

    torque: float
    speeds: Array
    with_slip: Array
    without_slip: Array
    formula: Array
    """The FMU's, with wall slip."""


def _solved(
    contact: Conjunction, fluid: Fluid, stress: float, speed: float, cells: int, near: RoughFilm | None = None
) -> tuple[MixedContact, RoughFilm | None]:
    width = half_width(contact, stress)
    unit = width * width / contact.radius
    flow, barus = film_numbers(contact, fluid, stress, contact.entrainment * speed, cells)
    rough = None
    if contact.roughness > _SMOOTH:
        summits = 4 / 3 * SUMMIT_DENSITY * math.sqrt(SUMMIT_SHARPNESS) * contact.modulus / 2
        rough = solve_rough_film(
            Numbers(flow, barus, contact.roughness / unit, summits / stress), cells, near
        )
    film = rough or solve_film(flow, barus, cells)
    position, pressure, thickness = film.position * width, film.pressure * stress, film.thickness * unit
    touching = rough.asperity_pressure * stress if rough else np.zeros_like(pressure)
    shear = [
        p * film_friction(contact, fluid, p, width, speed, h) if p > 0.0 else 0.0
        for p, h in zip(pressure.tolist(), thickness.tolist(), strict=True)
    ]
    force = trapezoid(contact.boundary_friction * touching + shear, position)
    friction = float(force / (math.pi / 2 * stress * width))
    return MixedContact(
        contact.roughness, contact.wall_slip, position, pressure, touching, thickness, friction
    ), rough


def mixed_contact(
    gears: GearSet,
    point: OperatingPoint,
    cells: int = USUAL_CELLS,
    *,
    rough: bool = True,
    wall_slip: bool = True,
) -> MixedContact:
    """At the teeth's mean point and nominal stress, with or without the gears' roughness and slip."""
    contact = replace(
        gears.contact,
        roughness=rough * gears.contact.roughness,
        wall_slip=wall_slip * gears.contact.wall_slip,
    )
    stress = stress_at(gears, point)
    try:
        return _solved(contact, fluid_at(gears.oil, point.temperature), stress, abs(point.speed), cells)[0]
    except NoFilmError:
        raise InputError(
            f"no film was found at {stress / 1e6:.4g} MPa and {abs(point.speed) / RPM:.4g} rpm: "
            "try a higher speed or a more usual torque"
        ) from None


def friction_curves(
    gears: GearSet,
    point: OperatingPoint,
    torques: Sequence[float] = (),
    speeds: Sequence[float] = CURVE_SPEEDS,
    progress: Callable[[str, float], None] | None = None,
) -> list[FrictionCurve]:
    """Friction against the pinion's speed in this point's oil, by default around its torque."""
    torques = torques or [share * abs(point.torque) for share in CURVE_LOADS]
    fluid, rising, curves = fluid_at(gears.oil, point.temperature), sorted(speeds), []

    def along(contact: Conjunction, stress: float) -> Array:
        frictions, near = np.full(len(rising), math.nan), None
        for i in reversed(range(len(rising))):
            try:
                found, near = _solved(contact, fluid, stress, rising[i], FEWEST_CELLS, near)
            except NoFilmError:
                if np.isfinite(frictions).any():
                    break
            else:
                frictions[i] = found.friction_coefficient
        return frictions

    for done, torque in enumerate(torques):
        if progress:
            progress("Solving friction against speed", done / len(torques))
        points = [OperatingPoint(torque, speed, point.temperature) for speed in rising]
        stress = stress_at(gears, points[0])
        formula = np.array([loss_at(gears, each).friction.coefficient for each in points])
        sticking = replace(gears.contact, wall_slip=0.0)
        curves.append(
            FrictionCurve(
                torque, np.array(rising), along(gears.contact, stress), along(sticking, stress), formula
            )
        )
    return curves
