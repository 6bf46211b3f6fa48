"""`axlefmu contact`: pressure and film across one tooth contact."""

from typing import TYPE_CHECKING, Annotated

import typer

from .._drawing.figures import save_figure
from ..models.hypoid.units import RPM, ZERO_CELSIUS
from .console import complain, print_table, progress, say
from .hypoid_options import Assignments, Plot, ValuesFiles, from_files, settings_from, warn_outside

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..analysis.contact import ToothContact
    from ..analysis.mixed import FrictionCurve, MixedContact

_MPA = _MICROMETRES = 1e6
_LEAST_ISOTHERMAL_SHARE = 0.5


def contact(
    torque: Annotated[str, typer.Option(help="Through the mesh, at the pinion.")] = "200 N.m",
    speed: Annotated[str, typer.Option(help="Of the pinion.")] = "1500 rpm",
    temperature: Annotated[str, typer.Option(help="Of the oil.")] = "80 degC",
    cells: Annotated[int, typer.Option(help="Of the film's grid, from 100 to 2000.")] = 400,
    assignments: Assignments = None,
    plot: Plot = None,
    values_files: ValuesFiles = None,
) -> None:
    """Pressure, oil film and friction in one hypoid tooth contact, beside the FMU's fast formulas."""
    from ..analysis.contact import tooth_contact
    from ..analysis.hypoid import OperatingPoint, filled, final_drive
    from ..analysis.mixed import friction_curves, mixed_contact

    point = filled(OperatingPoint, {"torque": torque, "speed": speed, "temperature": temperature})
    given = from_files(values_files)
    gears = final_drive({**given.values, **settings_from(assignments)})
    ways = [(rough, slip) for rough in (False, True) for slip in (False, True)]
    with progress() as report:
        report("Solving the contact", 0.0)
        found, mixed = tooth_contact(gears, point, cells), []
        for done, (rough, slip) in enumerate(ways, 1):
            report("Solving the contact", done / (len(ways) + 1))
            mixed.append(mixed_contact(gears, point, cells, rough=rough, wall_slip=slip))
        curves = friction_curves(gears, point, progress=report) if plot else []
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
        "Isothermal film, between smooth flanks",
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
    print_table(
        "Film and asperities together",
        ("roughness [µm]", "wall slip", "central gap [µm]", "load on asperities [%]", "friction"),
        [
            (
                each.roughness * _MICROMETRES,
                each.wall_slip,
                each.central_thickness * _MICROMETRES,
                round(100 * each.asperity_share, 1),
                round(each.friction_coefficient, 4),
            )
            for each in mixed
        ],
    )
    say(
        f"The FMU keeps {100 * found.inlet_heating_factor:.0f} % of its formula's film, as shear warms the "
        f"inlet. Asperities then carry {100 * found.asperity_share:.0f} % of the load, "
        f"and friction is {found.friction_coefficient:.3f}."
    )
    warn_outside(
        given,
        pinion_speed=[abs(point.speed)],
        mesh_torque=[point.torque],
        oil_temperature=[point.temperature],
    )
    if found.inlet_heating_factor < _LEAST_ISOTHERMAL_SHARE:
        complain("warning", "the oil is too cold or fast for an isothermal film: the real one is far thinner")
    if plot:
        save_figure(_figure(title, found, mixed[-1], curves), plot)
        say(f"Wrote {plot}")


def _figure(
    title: str, found: "ToothContact", rough: "MixedContact", curves: "list[FrictionCurve]"
) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 6), layout="constrained")
    panels = figure.subplot_mosaic([["pressure", "friction"], ["thickness", "friction"]])
    pressure, thickness = panels["pressure"], panels["thickness"]
    thickness.sharex(pressure)
    _draw_friction(panels["friction"], curves)
    for name, dry, style in (("Hertz", found.hertz, "k:"), ("dry, sliding", found.sliding, "k--")):
        pressure.plot(dry.position * _MICROMETRES, dry.pressure / _MPA, style, linewidth=1, label=name)
    for film in (found.without_slip, found.with_slip):
        x = film.position * _MICROMETRES
        (line,) = pressure.plot(x, film.pressure / _MPA, label=f"smooth, wall slip {film.wall_slip:g}")
        thickness.plot(x, film.thickness * _MICROMETRES, color=line.get_color())
        thickness.plot(
            0, film.formula_thickness * _MICROMETRES, "o", color=line.get_color(), fillstyle="none"
        )
    if rough.roughness:
        x = rough.position * _MICROMETRES
        pressure.plot(
            x, rough.film_pressure / _MPA, "C2", label=f"rough, wall slip {rough.wall_slip:g}: film"
        )
        pressure.plot(x, rough.asperity_pressure / _MPA, "C2-.", label="and asperities")
        thickness.plot(x, rough.thickness * _MICROMETRES, "C2")
    thickness.plot([], [], "ko", fillstyle="none", label="the FMU's formula")
    thickest = found.without_slip
    top = 3 * max(thickest.central_thickness, thickest.formula_thickness, rough.central_thickness)
    near = rough.position[rough.thickness < top]
    inlet = min(thickest.position[thickest.thickness < top][0], -found.hertz.half_width, near[0])
    outlet = max(thickest.position[-1], found.hertz.half_width, near[-1])
    pressure.set(
        title=title, ylabel="pressure [MPa]", xlim=(1.2 * inlet * _MICROMETRES, 1.2 * outlet * _MICROMETRES)
    )
    thickness.set(xlabel="position along the flow [µm]", ylabel="film [µm]", ylim=(0, top * _MICROMETRES))
    for axes in (pressure, thickness):
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    return figure


def _draw_friction(axes: "Axes", curves: "list[FrictionCurve]") -> None:
    for curve, colour in zip(curves, ("C9", "C4", "C3"), strict=True):
        rpm = curve.speeds / RPM
        axes.plot(rpm, curve.with_slip, color=colour, label=f"{curve.torque:g} N·m")
        axes.plot(rpm, curve.without_slip, "--", color=colour, linewidth=1)
        axes.plot(rpm, curve.formula, "o:", color=colour, linewidth=1, fillstyle="none")
    for style, name in (("k-", "solved"), ("k--", "solved, without wall slip"), ("ko:", "the FMU's formula")):
        axes.plot([], [], style, linewidth=1, fillstyle="none", label=name)
    axes.set(
        title="Friction against speed",
        xlabel="pinion speed [rpm]",
        ylabel="friction coefficient",
        xscale="log",
    )
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
