"""The lock of a geared differential from its geometry: at one design, along a sweep, and inverted.

Every figure comes from the FMU's own `friction_sources`. Settings are numbers in SI or quantities.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from .._settings.settings import value_for, values_for
from ..files.errors import InputError, unknown_name
from ..models.checks import checks_of
from ..models.differentials.kind import FrictionDesign
from ..models.differentials.quaife import QuaifeGeometry
from ..models.differentials.torsen import TorsenGeometry
from ..models.variables import Variable, variables_of, with_values

Geometry: TypeAlias = TorsenGeometry | QuaifeGeometry
Settings: TypeAlias = Mapping[str, object] | None

GEOMETRIES: dict[str, type[Geometry]] = {"torsen": TorsenGeometry, "quaife": QuaifeGeometry}
MOST_POINTS = 10_000
_USUAL_STEPS = range(-4, 5)
_USUAL_ANGLE_STEP = math.radians(5)
_USUAL_RELATIVE_STEP = 0.1
_STEEPEST_HELIX = math.radians(89.9)
_HALVINGS = 40
_PROFILE_SHIFT = 0.03
"""The share by which shifted profiles can move two pinions' centre distance."""


@dataclass(frozen=True)
class LockPoint:
    """The friction of one design."""

    sources: dict[str, float]
    """Each source's friction torque over the torque through the case."""
    self_locking: bool
    """No torque can make the sides turn at different speeds. The FMUs refuse such a design."""
    warnings: tuple[str, ...] = ()
    """Why the design could not be built. Its figures are the formula's all the same."""

    @property
    def lock_coefficient(self) -> float:
        return sum(self.sources.values())

    @property
    def bias_ratio(self) -> float:
        """The slow side's torque over the fast side's. Infinite when self-locking."""
        return math.inf if self.self_locking else (1 + self.lock_coefficient) / (1 - self.lock_coefficient)

    @property
    def shares(self) -> dict[str, float]:
        """Each source's share of the friction. They sum to 1, unless there is no friction at all."""
        return {name: part / (self.lock_coefficient or 1.0) for name, part in self.sources.items()}


@dataclass(frozen=True)
class LockCurve:
    parameter: Variable
    values: list[float]
    """Of the parameter, in SI."""
    points: list[LockPoint]
    self_locking_spans: list[tuple[float, float]]
    """The least and greatest value of each stretch that self-locks. Its edge may lie between two points."""


def lock(kind: str, settings: Settings = None) -> LockPoint:
    """The friction of a "torsen" or a "quaife", with the default geometry but for `settings`."""
    geometry = geometry_of(kind)
    return _point(geometry, values_for(geometry, settings or {}))


def sweep_lock(
    kind: str, parameter: str, values: Iterable[float | str] | None = None, settings: Settings = None
) -> LockCurve:
    """The friction at each value of one parameter.

    With no values: the possible designs within 20° of this one for an angle, and within 40 % otherwise.
    """
    geometry, variable = geometry_of(kind), geometry_parameter(kind, parameter)
    design = values_for(geometry, settings or {})
    if values is None:
        swept = _values_nearby(geometry, design, variable)
    else:
        swept = [value_for(variable, value) for value in values]

    def at(value: float) -> LockPoint:
        return _point(geometry, design | {variable.name: value})

    points = [at(value) for value in swept]
    locked = {value: point.self_locking for value, point in zip(swept, points, strict=True)}
    return LockCurve(variable, swept, points, _self_locking_spans(locked, at))


def usual_range(kind: str, parameter: str, settings: Settings = None) -> tuple[float, float]:
    """The first and last value of a sweep that is given none."""
    values = sweep_lock(kind, parameter, None, settings).values
    return values[0], values[-1]


def helix_angle_for(kind: str, bias_ratio: float, settings: Settings = None) -> float:
    """The helix angle, in radians, that gives this bias ratio with the rest of the design unchanged."""
    from scipy.optimize import brentq

    if not 1 <= bias_ratio < math.inf:
        raise InputError(f"a bias ratio must be finite and at least 1, not {bias_ratio:g}")
    geometry = geometry_of(kind)
    design = values_for(geometry, settings or {})
    wanted = (bias_ratio - 1) / (bias_ratio + 1)

    def at(angle: float) -> LockPoint:
        return _point(geometry, design | {"helix_angle": angle})

    straight, steepest = at(0.0), at(_STEEPEST_HELIX)
    refusal = f"no helix angle gives a bias ratio of {bias_ratio:g}"
    if straight.self_locking:
        raise InputError(f"{refusal}: this design self-locks even with straight teeth")
    if wanted < straight.lock_coefficient:
        raise InputError(f"{refusal}: straight teeth give the least, {straight.bias_ratio:.4g}")
    if wanted > steepest.lock_coefficient:
        raise InputError(f"{refusal}: too little of this design's friction depends on the helix")
    # Every source rises with the angle or ignores it, so there is one root.
    angle = float(brentq(lambda x: at(x).lock_coefficient - wanted, 0.0, _STEEPEST_HELIX, xtol=1e-14))
    if at(angle).self_locking:
        raise InputError(f"{refusal}: the design would self-lock at break-away")
    return angle


def geometry_parameter(kind: str, name: str) -> Variable:
    """The parameter of that name, if the lock coefficient depends on it."""
    record: type = geometry_of(kind)
    others = {variable.name for variable in variables_of(FrictionDesign)}
    known = {variable.name: variable for variable in variables_of(record) if variable.name not in others}
    if (key := name.strip().lower()) in others:
        raise InputError(f"{key} does not change the lock coefficient")
    if key not in known:
        raise unknown_name("parameter", name, known)
    return known[key]


def evenly_spaced(parameter: Variable, first: float | str, last: float | str, count: int) -> list[float]:
    """`count` values of a parameter in SI, from `first` to `last`."""
    if not 2 <= count <= MOST_POINTS:
        raise InputError(f"a sweep has 2 to {MOST_POINTS} points, not {count}")
    start, stop = value_for(parameter, first), value_for(parameter, last)
    return [*(start + (stop - start) * i / (count - 1) for i in range(count - 1)), stop]


def geometry_of(kind: str) -> type[Geometry]:
    if kind.lower() not in GEOMETRIES:
        raise InputError(f"lock needs a differential that locks by its gears: {' or '.join(GEOMETRIES)}")
    return GEOMETRIES[kind.lower()]


def _point(geometry: type[Geometry], values: Mapping[str, float]) -> LockPoint:
    design: Geometry = with_values(geometry, values)
    self_locking = [check for check in design.refuse_self_locking("") if not check.holds]
    # Self-locking is a result here. Any failed check beyond those is an impossible geometry, and comes first.
    failed = [check for check in checks_of(design) if not check.holds]
    if len(failed) > len(self_locking):
        raise InputError(str(failed[0]))
    return LockPoint(design.friction_sources(), bool(self_locking), meshing_faults(design))


def meshing_faults(design: object) -> tuple[str, ...]:
    """What keeps the pinions of a Quaife from meshing with their neighbours."""
    if not isinstance(design, QuaifeGeometry):
        return ()
    apart, meshing = design.neighbour_distance(), 2 * design.pinion_radius
    if abs(apart / meshing - 1.0) <= _PROFILE_SHIFT:
        return ()
    radius = design.side_gear()[0]
    fitting = design.pinion_radius / math.sin(design.neighbour_angle / 2) - design.pinion_radius
    return (
        f"neighbouring pinions cannot mesh: their axes are {1e3 * apart:.3g} mm apart, and would mesh at "
        f"{1e3 * meshing:.3g} mm. With this pinion_radius and neighbour_angle, side_gear_radius would be "
        f"{1e3 * fitting:.3g} mm, not {1e3 * radius:.3g}",
    )


def _self_locking_spans(
    locked: Mapping[float, bool], at: Callable[[float], LockPoint]
) -> list[tuple[float, float]]:
    values = sorted(locked)
    edges = [value for value in values[:1] if locked[value]]
    for low, high in pairwise(values):
        if locked[low] != locked[high]:
            free, stuck = (high, low) if locked[low] else (low, high)
            for _ in range(_HALVINGS):
                middle = (free + stuck) / 2
                free, stuck = (free, middle) if at(middle).self_locking else (middle, stuck)
            edges.append(stuck)
    edges += [value for value in values[-1:] if locked[value]]
    return list(zip(edges[::2], edges[1::2], strict=True))


def _values_nearby(geometry: type[Geometry], design: dict[str, float], variable: Variable) -> list[float]:
    _point(geometry, design)
    centre = design.get(variable.name, variable.spec.default)
    step = _USUAL_ANGLE_STEP if variable.spec.unit == "rad" else _USUAL_RELATIVE_STEP * centre
    if not step:
        raise InputError(f"{variable.name} is 0, so a sweep needs its first and last value")

    def is_possible(value: float) -> bool:
        try:
            _point(geometry, design | {variable.name: value_for(variable, value)})
        except InputError:
            return False
        return True

    return list(filter(is_possible, (centre + i * step for i in _USUAL_STEPS)))
