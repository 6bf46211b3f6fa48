"""One tooth contact in detail: dry and sliding, and on its film with and without wall slip."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..files.errors import InputError
from ..models.hypoid.friction import Conjunction, half_width, inlet_heating_factor, isothermal_film
from ..models.hypoid.gear_set import GearSet
from ..models.hypoid.oil import Fluid, fluid_at
from ..models.hypoid.stress import nominal_stress
from .film import Array, NoFilmError, solve_film
from .hypoid import OperatingPoint, loss_at

FEWEST_CELLS, USUAL_CELLS, MOST_CELLS = 100, 400, 2000
_DRY_POINTS = 401


@dataclass(frozen=True)
class DryContact:
    """SI units. The position is counted from the centre of the flanks."""

    position: Array
    pressure: Array
    half_width: float
    shift: float
    """Of the contact's middle."""
    peak_pressure: float


@dataclass(frozen=True)
class LubricatedContact:
    """SI units. The oil flows towards positive positions."""

    wall_slip: float
    position: Array
    pressure: Array
    thickness: Array
    central_thickness: float
    formula_thickness: float
    """The central thickness by the FMU's formula, before its allowance for a warmed inlet."""

    @property
    def formula_distance(self) -> float:
        return self.formula_thickness / self.central_thickness - 1.0


@dataclass(frozen=True)
class ToothContact:
    hertz: DryContact
    sliding: DryContact
    """At the friction of boundary lubrication."""
    without_slip: LubricatedContact
    with_slip: LubricatedContact
    inlet_heating_factor: float
    friction_coefficient: float
    asperity_share: float


def dry_contact(stress: float, hertz_half_width: float, friction: float, poisson_ratio: float) -> DryContact:
    """The sliding contact (eq. 10) under the load that gives Hertz's `stress` without friction.

    As in the paper, one flank is taken as rigid; it drags the other towards positive positions. Between
    like flanks friction leaves Hertz's pressure as it is.
    """
    skew = math.atan(friction * (1.0 - 2.0 * poisson_ratio) / (2.0 * (1.0 - poisson_ratio))) / math.pi
    narrowing = math.sqrt(1.0 - 4.0 * skew * skew)
    width, scale = hertz_half_width / narrowing, stress * math.cos(math.pi * skew) / narrowing

    def pressure(s: Array) -> Array:
        return scale * (1.0 + s) ** (0.5 - skew) * (1.0 - s) ** (0.5 + skew)

    across, shift = -np.cos(np.linspace(0.0, math.pi, _DRY_POINTS)), -2.0 * skew * width
    peak = float(pressure(np.array(-2.0 * skew)))
    return DryContact(shift + width * across, pressure(across), width, shift, peak)


def stress_at(gears: GearSet, point: OperatingPoint) -> float:
    """The nominal stress σ_H0, at a point where a film can form."""
    if abs(point.torque) < 1e-6 or abs(point.speed) < 1e-6:
        raise InputError("a film needs a torque and a speed other than 0")
    wear = gears.parameters.wear
    return nominal_stress(gears.flanks, abs(point.torque), wear.initial_wear / wear.allowed_wear)


def film_numbers(
    contact: Conjunction, fluid: Fluid, stress: float, entrainment: float, cells: int
) -> tuple[float, float]:
    """The speed and the Barus number that `solve_film` takes, for a grid that it can afford."""
    if not FEWEST_CELLS <= cells <= MOST_CELLS:
        raise InputError(f"cells = {cells} is not allowed: it must be from {FEWEST_CELLS} to {MOST_CELLS}")
    viscosity = fluid.viscosity / (1.0 + 6.0 * contact.wall_slip)
    speed = 12.0 * viscosity * entrainment * contact.radius**2 / (half_width(contact, stress) ** 3 * stress)
    return speed, fluid.pressure_viscosity * stress


def lubricated_contact(
    contact: Conjunction, fluid: Fluid, stress: float, entrainment: float, cells: int = USUAL_CELLS
) -> LubricatedContact:
    """The film under the load that gives Hertz's `stress`, at a mean speed of the flanks in m/s."""
    width, radius = half_width(contact, stress), contact.radius
    formula = isothermal_film(contact, fluid, stress, entrainment)
    try:
        film = solve_film(*film_numbers(contact, fluid, stress, entrainment, cells), cells)
    except NoFilmError:
        raise InputError(
            f"no film was found at {stress / 1e6:.4g} MPa, where the formula gives {formula * 1e6:.2g} µm: "
            "try a higher speed or a more usual torque"
        ) from None
    unit = width * width / radius
    return LubricatedContact(
        wall_slip=contact.wall_slip,
        position=film.position * width,
        pressure=film.pressure * stress,
        thickness=film.thickness * unit,
        central_thickness=film.central_thickness * unit,
        formula_thickness=formula,
    )


def tooth_contact(gears: GearSet, point: OperatingPoint, cells: int = USUAL_CELLS) -> ToothContact:
    """At the mean point of the teeth, under the nominal stress σ_H0."""
    hypoid, contact, stress = gears.parameters, gears.contact, stress_at(gears, point)
    width, poisson_ratio = half_width(contact, stress), hypoid.rating.poisson_ratio
    fluid, entrainment = fluid_at(gears.oil, point.temperature), contact.entrainment * abs(point.speed)
    friction = loss_at(gears, point).friction
    return ToothContact(
        hertz=dry_contact(stress, width, 0.0, poisson_ratio),
        sliding=dry_contact(stress, width, contact.boundary_friction, poisson_ratio),
        without_slip=lubricated_contact(replace(contact, wall_slip=0.0), fluid, stress, entrainment, cells),
        with_slip=lubricated_contact(contact, fluid, stress, entrainment, cells),
        inlet_heating_factor=inlet_heating_factor(fluid, entrainment),
        friction_coefficient=friction.coefficient,
        asperity_share=friction.asperity_share,
    )
