"""`axlefmu life`: backlash and life over a duty cycle, oil by oil."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._drawing.figures import save_figure
from ..models.hypoid.units import ZERO_CELSIUS
from .console import complain, print_table, progress, say
from .hypoid_options import Assignments, MapFile, Plot, ValuesFiles, from_files, settings_from, warn_outside

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..analysis.life import Life

_HOTTEST_LASTING_OIL = 150.0
"""In °C. Hotter gear oil ages fast, and the model does not age it."""


def life(
    cycle: Annotated[Path, typer.Argument(help="A CSV file of the pinion's speed and torque.")],
    oils: Annotated[
        list[str] | None, typer.Option("--oil", help="An oil to compare, such as 75W-90 or TM-5-18+0.7%.")
    ] = None,
    distance: Annotated[str, typer.Option(help="How far the cycle is repeated.")] = "50000 km",
    wheel_radius: Annotated[str, typer.Option(help="Rolling radius of the wheels.")] = "0.32 m",
    ambient_temperature: Annotated[
        str, typer.Option(help="Unless the cycle has a column of it.")
    ] = "20 degC",
    assignments: Assignments = None,
    map_file: MapFile = None,
    plot: Plot = None,
    values_files: ValuesFiles = None,
) -> None:
    """Backlash, life, efficiency and oil temperature of the hypoid gears over a duty cycle."""
    from ..analysis import life as analysis
    from ..analysis.hypoid import filled
    from ..files.duty_cycle import read_duty_cycle

    given = {"distance": distance, "wheel_radius": wheel_radius, "ambient_temperature": ambient_temperature}
    service = filled(analysis.Service, given)
    filed = from_files(values_files)
    settings = {**filed.values, **settings_from(assignments, map_file)}
    drives, start = analysis.drives_to_compare(settings, oils or ()), analysis.given_oil_temperature(settings)
    duty, results = read_duty_cycle(cycle), []
    for note in duty.notes:
        complain("warning", note)
    with progress() as report:
        for i, gears in enumerate(drives):
            report("Running the duty cycle", i / len(drives))
            results.append(analysis.life(gears, duty, service, initial_oil_temperature=start))
    rows = {
        "backlash growth [µm]": [r.backlash_growth * 1e6 for r in results],
        "used life [%]": [100 * r.used_life for r in results],
        "life from the start [1000 km]": [r.remaining_distance / 1e6 for r in results],
        "life from the start [h]": [r.remaining_time / 3600 for r in results],
        "efficiency [%]": [100 * r.efficiency for r in results],
        "loss [kWh/100 km]": [r.energy_lost / 3.6e6 / (service.distance / 1e5) for r in results],
        "hottest oil [°C]": [r.peak_temperature - ZERO_CELSIUS for r in results],
        "peak stress [MPa]": [r.peak_stress / 1e6 for r in results],
        "allowable stress [MPa]": [1e-6 / gears.strength.per_allowable_stress for gears in drives],
        "used fatigue life [%]": [100 * r.used_fatigue_life for r in results],
    }
    title = f"{cycle.name} over {service.distance / 1000:.0f} km"
    air = f"of {service.ambient_temperature - ZERO_CELSIUS:g} °C"
    air = air if duty.ambient_temperatures is None else "as in the cycle"
    oil = f"{results[0].start_temperature - ZERO_CELSIUS:.4g} °C"
    say(f"Wheels of {service.wheel_radius:g} m, air {air}, oil at {oil} at the start\n")
    print_table(title, ["", *(r.oil for r in results)], [[name, *row] for name, row in rows.items()])
    say("The lives are by wear alone, calibrated on two buses: trust their ratios more than their size.")
    turning = duty.speeds != 0
    warn_outside(
        filed,
        pinion_speed=abs(duty.speeds[turning]),
        mesh_torque=(duty.torques * duty.speeds)[turning] / abs(duty.speeds[turning]),
        oil_temperature=[end for r in results for end in (r.start_temperature, r.peak_temperature)],
    )
    for result in results:
        if result.used_strength > 1:
            limit = result.peak_stress / result.used_strength
            complain(
                "warning", f"on {result.oil} the stress passes its static limit of {limit / 1e6:.0f} MPa"
            )
        elif result.used_fatigue_life > 1:
            lasts = service.distance / result.used_fatigue_life / 1000
            complain(
                "warning",
                f"on {result.oil} the teeth pass their allowable stress, and would pit after {lasts:.0f} km",
            )
        if result.peak_temperature - ZERO_CELSIUS > _HOTTEST_LASTING_OIL:
            complain(
                "warning", f"{result.oil} passes {_HOTTEST_LASTING_OIL:g} °C; the model does not age oil"
            )
        if result.time_outside_map > 0:
            complain(
                "warning", f"{result.oil} runs {result.time_outside_map / 3600:.3g} h outside the loss map"
            )
    if plot:
        save_figure(_figure(title, results), plot)
        say(f"Wrote {plot}")


def _figure(title: str, results: Sequence["Life"]) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for result in results:
        axes.plot(result.distances / 1000, result.backlashes * 1e6, label=result.oil)
    axes.set_title(title, parse_math=False)
    axes.set(xlabel="distance [km]", ylabel="backlash [µm]")
    axes.margins(x=0)
    axes.grid(alpha=0.3)
    axes.legend()
    return figure
