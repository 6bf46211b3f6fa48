"""`traction`: each variant's greatest pull and steepest grade, with no driver in the way."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from ..._settings.settings import values_for
from ...files.errors import InputError, _errors_at, unknown_name
from ...files.numerals import unit_after_number
from ...files.quantities import to_si
from ...fmu.flavours import Flavour, default_flavour
from ...models.car.road import Surface
from ...models.car.surfaces import SURFACES
from ..loading.layers import locate, read_layers
from ..loading.scenario import Scenario, load_scenario
from ..runner import Progress
from ..sweep.cases import cases_of
from .bench import bench_of
from .result import Limit, Traction
from .rig import Rig, RigFailure
from .search import (
    STEEPEST,
    Peak,
    by_engine,
    by_grip,
    greatest_pull,
    needs_its_spin,
    saturated_wheels,
    slipping_parts,
    warnings_up_to,
)

Grips = float | str | Iterable[float | str] | None
"""Frictions or names of surfaces: one, several, or a text such as "ice,0.3" or "0.1:1:10"."""

MOST_ROADS = 400
_SPINS = 0.5, 50.0
"""In m/s: the least and the most that may be allowed."""
_SOFTEST = 0.01
_ANY_TIME = {"stop_time": 1.0}
"""For a file that describes a vehicle and no manoeuvre."""


def traction(
    scenario: str | Path | Scenario,
    settings: Mapping[str, Any] | None = None,
    *,
    left: Grips = None,
    right: Grips = None,
    spin: float | str = 5.0,
    flavour: Flavour | str | None = None,
    progress: Progress | None = None,
) -> Traction:
    """Each variant's greatest pull and steepest grade, on the surfaces under its wheels at the start.

    `left` and `right` lay other grips under those sides too, in every combination. No tread may pass over
    the road faster than `spin`, in m/s.
    """
    if not isinstance(scenario, Scenario):
        is_timed = any("stop_time" in layer.header for layer in read_layers(locate(scenario)))
        scenario = load_scenario(scenario, {**({} if is_timed else _ANY_TIME), **(settings or {})})
    elif settings:
        raise TypeError("a loaded scenario takes no settings: give them to load_scenario")
    roads = _roads(left, right)
    if not _SPINS[0] <= (allowed := _speed(spin)) <= _SPINS[1]:
        raise InputError(f"spin = {allowed:g} m/s must be from {_SPINS[0]:g} to {_SPINS[1]:g} m/s")
    found: dict[str, list[Limit]] = {}
    for name, system in scenario.variants.items():
        try:
            for done, road in enumerate([{}, *roads]):
                if progress:
                    progress(f"{scenario.name}: testing {name}", done / (1 + len(roads)))
                if not done:
                    rig = Rig.under(
                        bench_of(system), scenario.header, Flavour(flavour or default_flavour()), allowed
                    )
                found.setdefault(name, []).append(_limit(rig, road))
        except (InputError, RigFailure) as error:
            raise InputError(f"{scenario.name}: variant {name}: {error}") from None
        own = found[name][0]
        found[name][0] = replace(own, warnings=(*system.warnings, *rig.bench.notes, *own.warnings))
    curves = {name: limits[1:] for name, limits in found.items() if roads}
    return Traction(
        scenario.name, {name: limits[0] for name, limits in found.items()}, curves, scenario, allowed
    )


def _speed(spin: float | str) -> float:
    with _errors_at("spin"):
        return to_si(spin, "m/s")


def _roads(left: Grips, right: Grips) -> list[dict[str, Surface]]:
    """Each one's surfaces, by side."""
    sides = {
        side: _surfaces(side, given)
        for side, given in (("left", left), ("right", right))
        if given is not None
    }
    roads = [dict(zip(sides, pair, strict=True)) for pair in product(*sides.values())] if sides else []
    if len(roads) > MOST_ROADS:
        raise InputError(f"{len(roads)} pairs of grips are above the limit of {MOST_ROADS}")
    return roads


def _surfaces(side: str, given: float | str | Iterable[float | str]) -> list[Surface]:
    grips = [case[side] for case in cases_of({side: given if isinstance(given, Iterable) else [given]})]
    if len(grips) > MOST_ROADS:
        raise InputError(f"{side}: {len(grips)} grips are above the limit of {MOST_ROADS}")
    with _errors_at(side):
        return [*map(_surface, grips)]


def _surface(grip: float | str) -> Surface:
    """A number scales asphalt's whole curve, so that both sides reach their peaks at one slip."""
    if isinstance(grip, str) and unit_after_number(grip) is None:
        if grip.lower() not in SURFACES:
            raise unknown_name("surface", grip, SURFACES)
        return SURFACES[grip.lower()]
    friction = to_si(grip, "1")
    return Surface(**values_for(Surface, {"friction": friction, "stiffness": max(friction, _SOFTEST)}))


def _limit(rig: Rig, road: Mapping[str, Surface]) -> Limit:
    for side, surface in road.items():
        rig = replace(rig, bench=rig.bench.on_surface(side, surface))
    peak, rig = greatest_pull(rig)
    grip = by_grip(rig, peak)
    engine = by_engine(rig, peak) if peak.levels.engine_falls_short[peak.row] else grip
    trusted = grip.is_settled and engine.is_settled
    warnings = [*warnings_up_to(rig, peak)]
    if abs(grip.grade) == STEEPEST:
        warnings.append(f"the grade is beyond ±{100 * STEEPEST:g} %, the most that a road can have")
    if rig.bench.way < 0:
        warnings.append("it is in reverse gear, so the pull and the grade are those of backing up")
    if engine.pull <= 0 < grip.pull:
        warnings.append("its engine gives no pull: is the gearbox in neutral?")
    if not trusted:
        warnings.append("the pull does not settle, so it cannot be relied on: try a shorter step")
    shown = peak.approach.spin <= rig.spin
    return Limit(
        *(grip.pull, grip.grade, min(engine.pull, grip.pull), min(engine.grade, grip.grade)),
        *_cause(rig, peak),
        spins=peak.approach.spin[shown],
        pulls=peak.approach.pull[shown],
        trusted=trusted,
        warnings=tuple(warnings),
        left=road["left"].friction if "left" in road else None,
        right=road["right"].friction if "right" in road else None,
    )


def _cause(rig: Rig, peak: Peak) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """In words; then the wheels and the parts that these name."""
    if peak.front_lifts:
        return f"the {'front' if rig.bench.way > 0 else 'rear'} wheels lift", (), ()
    wheels = [wheel for wheel in saturated_wheels(rig, peak) if wheel in rig.bench.driven_wheels]
    parts = slipping_parts(peak) if len(wheels) < len(rig.bench.driven_wheels) else []
    dogs = [part for part in parts if rig.bench.is_dog(part)]
    named = {"the grip of": wheels, "slip in": [p for p in parts if p not in dogs], "not engaged:": dogs}
    causes = [f"{words} {', '.join(names)}" for words, names in named.items() if names]
    causes += [f"a spin of {rig.spin:g} m/s"] * needs_its_spin(peak, rig.spin)
    return "; ".join(causes) or "the driveline passes no more torque", tuple(wheels), tuple(parts)
