"""`axlefmu life`: backlash and life over a duty cycle, oil by oil."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._drawing.figures import save_figure
from .._drawing.text import four_digits
from ..files.errors import InputError
from ..models.hypoid.parameters import Hypoid
from ..models.hypoid.units import ZERO_CELSIUS
from ..models.variables import variables_of
from .console import FAILED, complain, print_table, progress, say
from .hypoid_options import MapFile, Plot, ValuesFiles, from_files, settings_from, warn_outside
from .options import VariantOption

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._settings.keys import Given
    from ..analysis.life import Life, Service

_Lives = Sequence[tuple[str, "Life"]]
"""Each with its column's name."""
_HOTTEST_LASTING_OIL = 150.0
"""In °C. Hotter gear oil ages fast, and the model does not age it."""


def life(
    cycle: Annotated[
        Path,
        typer.Argument(
            help="A table of the pinion's speed and torque, a scenario, or the folder of its results."
        ),
    ],
    oils: Annotated[
        list[str] | None, typer.Option("--oil", help="An oil to compare, such as 75W-90 or TM-5-18+0.7%.")
    ] = None,
    distance: Annotated[str, typer.Option(help="How far the cycle is repeated.")] = "50000 km",
    wheel_radius: Annotated[
        str | None, typer.Option(help="Rolling radius of the wheels. By default the scenario's, or 0.32 m.")
    ] = None,
    ambient_temperature: Annotated[
        str | None, typer.Option(help="Unless the cycle has it. By default the scenario's, or 20 degC.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A parameter of HypoidDrive, or a scenario's key."),
    ] = None,
    map_file: MapFile = None,
    plot: Plot = None,
    values_files: ValuesFiles = None,
    variants: VariantOption = None,
) -> None:
    """Life by wear and by fatigue, efficiency and oil temperature of the hypoid gears over a duty."""
    from ..analysis.hypoid import filled
    from ..analysis.life import Service

    asked = {"distance": distance, "wheel_radius": wheel_radius, "ambient_temperature": ambient_temperature}
    given = {key: text for key, text in asked.items() if text is not None}
    service, filed = filled(Service, given), from_files(values_files)
    if _is_of_a_scenario(cycle):
        axle = {**filed.values, **settings_from(None, map_file)}
        results = _of_scenario(cycle, settings_from(assignments), variants or (), oils or (), axle, given)
    elif variants:
        raise InputError(f"{cycle} is a duty cycle, which has no variants")
    else:
        settings = {**filed.values, **settings_from(assignments, map_file)}
        results = _of_table(cycle, settings, oils or (), service, filed)
    title = f"{cycle.name} over {service.distance / 1000:.0f} km"
    _print(title, results, service.distance)
    warned = defaultdict(list)
    for name, result in results:
        for warning in _warnings(result):
            warned[warning].append(name)
    for warning, names in warned.items():
        complain("warning", warning if len(names) == len(results) else f"{'; '.join(names)}: {warning}")
    if plot:
        save_figure(_figure(title, results), plot)
        say(f"Wrote {plot}")
    if not all(result.trusted for _, result in results):
        raise typer.Exit(FAILED)


def _is_of_a_scenario(path: Path) -> bool:
    """Or of its results. Told before scenarios are imported, which is slow."""
    if path.suffix.lower() not in ("", ".toml", ".json") and not any(path.parent.glob("summary.json")):
        return path.is_dir()
    from .._lives import is_of_a_scenario

    return is_of_a_scenario(path)


def _of_scenario(
    path: Path,
    settings: Mapping[str, object],
    variants: Sequence[str],
    oils: Sequence[str],
    axle: Mapping[str, object],
    service: Mapping[str, object],
) -> _Lives:
    from .._lives import scenario_life

    own = {variable.name for variable in variables_of(Hypoid)}
    keys = {key: value for key, value in settings.items() if key.lower() not in own}
    axle = {**axle, **{key: value for key, value in settings.items() if key not in keys}}
    with progress() as report:
        found = scenario_life(
            str(path), keys, variants=variants, oils=oils, axle=axle, service=service, progress=report
        )
    return list(found.items())


def _of_table(
    path: Path, settings: Mapping[str, object], oils: Sequence[str], service: "Service", filed: "Given"
) -> _Lives:
    from ..analysis import life as analysis
    from ..files.duty_cycle import read_duty_cycle

    drives, duty, results = analysis.drives_to_compare(settings, oils), read_duty_cycle(path), []
    for note in duty.notes:
        complain("warning", note)
    with progress() as report:
        for i, gears in enumerate(drives):
            report("Running the duty cycle", i / len(drives))
            results.append(analysis.life(gears, duty, service))
    air = f"of {service.ambient_temperature - ZERO_CELSIUS:g} °C"
    air = air if duty.ambient_temperatures is None else "as in the cycle"
    oil = f"{results[0].start_temperature - ZERO_CELSIUS:.4g} °C"
    say(f"Wheels of {service.wheel_radius:g} m, air {air}, oil at {oil} at the start\n")
    turning = duty.speeds != 0
    warn_outside(
        filed,
        pinion_speed=abs(duty.speeds[turning]),
        mesh_torque=(duty.torques * duty.speeds)[turning] / abs(duty.speeds[turning]),
        oil_temperature=[end for r in results for end in (r.start_temperature, r.peak_temperature)],
    )
    return [(result.oil, result) for result in results]


def _print(title: str, named: _Lives, distance: float) -> None:
    names, results = zip(*named, strict=True)

    def figure(value: float, is_extrapolated: object = False) -> str:
        return "no limit" if math.isinf(value) else four_digits(value) + " *" * bool(is_extrapolated)

    rows: dict[str, Sequence[str | float]] = {
        "oil": [r.oil for r in results],
        "backlash growth [µm]": [figure(r.backlash_growth * 1e6, r.extrapolated) for r in results],
        "used life [%]": [figure(100 * r.used_life, r.extrapolated) for r in results],
        "life by wear [1000 km]": [figure(r.remaining_distance / 1e6, r.extrapolated) for r in results],
        "life by wear [h]": [figure(r.remaining_time / 3600, r.extrapolated) for r in results],
        "life by fatigue [1000 km]": [
            # Where only worn teeth pass their allowable stress, it rests on the wear too.
            figure(r.fatigue_distance / 1e6, r.extrapolated and not r.used_fatigue_life)
            for r in results
        ],
        "used fatigue life [%]": [100 * r.used_fatigue_life for r in results],
        "efficiency [%]": [100 * r.efficiency for r in results],
        "loss [kWh/100 km]": [r.energy_lost / 3.6e6 / (distance / 1e5) for r in results],
        "hottest oil [°C]": [r.peak_temperature - ZERO_CELSIUS for r in results],
        "peak stress [MPa]": [r.peak_stress / 1e6 for r in results],
        "allowable stress [MPa]": [r.allowable_stress / 1e6 for r in results],
    }
    if list(names) == rows["oil"]:
        del rows["oil"]
    print_table(
        title,
        ["", *(name.replace(", ", "\n") for name in names)],
        [[name, *row] for name, row in rows.items()],
    )
    say("Wear is calibrated on two buses: trust the ratios of its lives more than their size.")
    if outside := [f"  {name}: {r.extrapolated}" for name, r in named if r.extrapolated]:
        say("\n".join(["* No forecast, as this duty is unlike theirs.", *outside]))


def _warnings(result: "Life") -> Iterator[str]:
    if not result.trusted:
        yield "the run cannot be relied on, and so neither can its life: `axlefmu run` says why"
    yield from result.warnings
    if result.used_strength > 1:
        limit = result.peak_stress / result.used_strength
        yield f"the stress passes its static limit of {limit / 1e6:.0f} MPa"
    elif result.used_fatigue_life > 1:
        lasts = result.fatigue_distance / 1000
        yield f"the teeth pass their allowable stress, and would pit after {lasts:.0f} km"
    if result.peak_temperature - ZERO_CELSIUS > _HOTTEST_LASTING_OIL:
        yield f"the oil passes {_HOTTEST_LASTING_OIL:g} °C; the model does not age oil"
    if result.time_outside_map > 0:
        yield f"it runs {result.time_outside_map / 3600:.3g} h outside the loss map"


def _figure(title: str, results: _Lives) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, result in results:
        label = name.replace("$", r"\$") + " (extrapolated)" * bool(result.extrapolated)
        axes.plot(result.distances / 1000, result.backlashes * 1e6, label=label)
    axes.set_title(title, parse_math=False)
    axes.set(xlabel="distance [km]", ylabel="backlash [µm]")
    axes.margins(x=0)
    axes.grid(alpha=0.3)
    axes.legend()
    return figure
