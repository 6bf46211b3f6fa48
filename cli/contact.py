"""`axlefmu contact`: pressure and film across one tooth contact."""

from typing import TYPE_CHECKING, Annotated

import typer

from ..models.hypoid.units import RPM, ZERO_CELSIUS
from .console import complain, print_table, say
from .figures import save_figure
from .hypoid_options import Assignments, Plot, settings_from

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..analysis.contact import ToothContact

_MPA = _MICROMETRES = 1e6
_LEAST_ISOTHERMAL_SHARE = 0.5


def contact(
    torque: Annotated[str, typer.Option(help="Through the mesh, at the pinion.")] = "200 N.m",
    speed: Annotated[str, typer.Option(help="Of the pinion.")] = "1500 rpm",
    temperature: Annotated[str, typer.Option(help="Of the oil.")] = "80 degC",
    cells: Annotated[int, typer.Option(help="Of the film's grid, from 100 to 2000.")] = 400,
    assignments: Assignments = None,
    plot: Plot = None,
) -> None:
    """Pressure and oil film across one hypoid tooth contact, beside the FMU's fast formula."""
    from ..analysis.contact import tooth_contact
    from ..analysis.hypoid import OperatingPoint, filled, final_drive

    point = filled(OperatingPoint, {"torque": torque, "speed": speed, "temperature": temperature})
    found = tooth_contact(final_drive(settings_from(assignments)), point, cells)
    title = (
        f"{point.torque:g} N·m at {point.speed / RPM:.0f} rpm, oil at {point.temperature - ZERO_CELSIUS:g} °C"
    )
    say(f"{title}\n")
    print_table(
        "Dry contact",
        ("", "peak pressure [MPa]", "half-width [µm]", "shift [µm]"),
        [
            (name, dry.peak_pressure / _MPA, dry.half_width * _MICROMETRES, dry.shift * _MICROMETRES)
            for name, dry in (("Hertz", found.hertz), ("sliding", found.sliding))
        ],
    )
    print_table(
        "Isothermal film",
        ("wall slip", "least [µm]", "central [µm]", "FMU's formula [µm]", "distance [%]"),
        [
            (
                film.wall_slip,
                float(film.thickness.min()) * _MICROMETRES,
                film.central_thickness * _MICROMETRES,
                film.formula_thickness * _MICROMETRES,
                round(100 * film.formula_distance, 1),
            )
            for film in (found.without_slip, found.with_slip)
        ],
    )
    say(
        f"The FMU keeps {100 * found.inlet_heating_factor:.0f} % of that film, as shear warms the inlet. "
        f"Asperities then carry {100 * found.asperity_share:.0f} % of the load, "
        f"and friction is {found.friction_coefficient:.3f}."
    )
    if found.inlet_heating_factor < _LEAST_ISOTHERMAL_SHARE:
        complain("warning", "the oil is too cold or fast for an isothermal film: the real one is far thinner")
    if plot:
        save_figure(_figure(title, found), plot)
        say(f"Wrote {plot}")


def _figure(title: str, found: "ToothContact") -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 6), layout="constrained")
    pressure, thickness = figure.subplots(2, sharex=True)
    for name, dry, style in (("Hertz", found.hertz, "k:"), ("dry, sliding", found.sliding, "k--")):
        pressure.plot(dry.position * _MICROMETRES, dry.pressure / _MPA, style, linewidth=1, label=name)
    for film in (found.without_slip, found.with_slip):
        x = film.position * _MICROMETRES
        (line,) = pressure.plot(x, film.pressure / _MPA, label=f"film, wall slip {film.wall_slip:g}")
        thickness.plot(x, film.thickness * _MICROMETRES, color=line.get_color())
        thickness.plot(
            0, film.formula_thickness * _MICROMETRES, "o", color=line.get_color(), fillstyle="none"
        )
    thickness.plot([], [], "ko", fillstyle="none", label="the FMU's formula")
    thickest = found.without_slip
    top = 3 * max(thickest.central_thickness, thickest.formula_thickness)
    inlet = min(thickest.position[thickest.thickness < top][0], -found.hertz.half_width)
    outlet = max(thickest.position[-1], found.hertz.half_width)
    pressure.set(
        title=title, ylabel="pressure [MPa]", xlim=(1.2 * inlet * _MICROMETRES, 1.2 * outlet * _MICROMETRES)
    )
    thickness.set(xlabel="position along the flow [µm]", ylabel="film [µm]", ylim=(0, top * _MICROMETRES))
    for axes in (pressure, thickness):
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    return figure
