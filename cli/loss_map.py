"""`axlefmu loss-map`: efficiency over torque, speed and temperature."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .._drawing.figures import save_figure
from ..files.errors import InputError
from ..models.hypoid.units import RPM, ZERO_CELSIUS
from .console import print_table, say
from .hypoid_options import Assignments, Plot, ValuesFiles, from_files, noted_map, settings_from, warn_outside

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..files.loss_map import LossMap

_LEVELS = (0, 50, 70, 80, 90, 93, 94, 95, 96, 97, 98, 100)
"""Of efficiency, in per cent."""
_SHOWN_SPEEDS, _SHOWN_TORQUES = 4, 5
_DRAWN_POINTS = 201


def loss_map(
    outs: Annotated[
        list[Path] | None, typer.Option("--out", help="Write the map to this .csv or VECTO .vtlm file.")
    ] = None,
    top_speed: Annotated[str | None, typer.Option(help="Of the pinion; 7000 rpm unless given.")] = None,
    top_torque: Annotated[str | None, typer.Option(help="At the pinion; 1000 N.m unless given.")] = None,
    temperatures: Annotated[
        list[str] | None, typer.Option("--temperature", help="Of the oil, such as 80degC. Give up to 8.")
    ] = None,
    assignments: Assignments = None,
    read: Annotated[
        Path | None, typer.Option(help="Show or convert this map instead of the model's.")
    ] = None,
    plot: Plot = None,
    values_files: ValuesFiles = None,
) -> None:
    """The hypoid's efficiency over torque, speed and oil temperature, as a map for this or another tool."""
    from ..analysis import loss_map as analysis
    from ..analysis.hypoid import OperatingPoint, filled, final_drive
    from ..files.loss_map import UNSTATED_TEMPERATURE, write_loss_map

    if read and (top_speed or top_torque or temperatures or assignments or values_files):
        raise InputError("--read takes a map as it is: leave out --set, --values, --temperature and --top-*")
    if read:
        losses = noted_map(read)
    else:
        top = filled(
            OperatingPoint,
            {"speed": top_speed or analysis.TOP_SPEED, "torque": top_torque or analysis.TOP_TORQUE},
        )
        kelvin = [filled(OperatingPoint, {"temperature": text}).temperature for text in temperatures or []]
        filed = from_files(values_files)
        gears = final_drive({**filed.values, **settings_from(assignments)})
        losses = analysis.compute_loss_map(gears, top.speed, top.torque, kelvin or analysis.TEMPERATURES)
        warn_outside(
            filed, pinion_speed=losses.speeds, mesh_torque=losses.torques, oil_temperature=losses.temperatures
        )
    stated = not read or losses.temperatures.tolist() != [UNSTATED_TEMPERATURE]
    _print(losses, stated)
    for out in outs or []:
        for path in write_loss_map(losses, out):
            say(f"Wrote {path}")
    if plot:
        save_figure(_figure(losses, stated), plot)
        say(f"Wrote {plot}")


def _some(indices: list[int], count: int) -> list[int]:
    """Up to `count`, evenly spread."""
    return sorted({indices[round(i * (len(indices) - 1) / (count - 1))] for i in range(count)})


def _print(losses: "LossMap", temperature_stated: bool) -> None:
    efficiencies = losses.efficiencies()
    speeds = _some(list(range(len(losses.speeds))), _SHOWN_SPEEDS)
    torques = _some([j for j, torque in enumerate(losses.torques) if torque > 0], _SHOWN_TORQUES)
    print_table(
        f"Efficiency in drive [%], at some of the map's {losses.losses.size} points",
        ["oil [°C]", "pinion [rpm]", *(f"{losses.torques[j]:g} N·m" for j in torques)],
        [
            [
                round(kelvin - ZERO_CELSIUS, 6) if temperature_stated else "any",
                losses.speeds[i] / RPM,
                *(f"{100 * efficiencies[i, j, k]:6.1f}" for j in torques),
            ]
            for k, kelvin in enumerate(losses.temperatures)
            for i in speeds
        ],
    )


def _figure(losses: "LossMap", temperature_stated: bool) -> "Figure":
    import numpy as np
    from matplotlib import colormaps
    from matplotlib.colors import BoundaryNorm
    from matplotlib.figure import Figure

    if len(losses.speeds) < 2:
        raise InputError("a map of one speed cannot be drawn")
    count = len(losses.temperatures)
    columns, rows = min(count, 4), (count + 3) // 4
    figure = Figure(figsize=(2.5 + 2.8 * columns, 0.8 + 3.2 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    # The loss is linear between the map's points, and the efficiency is not.
    speeds, torques = (np.linspace(axis[0], axis[-1], _DRAWN_POINTS) for axis in losses.axes[:2])
    colours, efficiencies = colormaps["viridis"], 100 * losses.efficiencies(speeds, torques)
    for k, kelvin in enumerate(losses.temperatures):
        bands = panels[k].contourf(
            speeds / RPM, torques, efficiencies[..., k].T, _LEVELS,
            cmap=colours, norm=BoundaryNorm(_LEVELS, colours.N),
        )  # fmt: skip
        panels[k].set_title(f"oil at {kelvin - ZERO_CELSIUS:g} °C" if temperature_stated else "")
    for unused in panels[count:]:
        unused.set_visible(False)
    figure.colorbar(bands, ax=panels[:count], label="efficiency [%]", ticks=_LEVELS)
    figure.supxlabel("pinion speed [rpm]")
    figure.supylabel("pinion torque [N·m], negative in coast")
    return figure
