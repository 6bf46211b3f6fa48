"""A run in two planes: the car's path over the road, and a differential's left against right torque."""

import re
from collections.abc import Iterator

import numpy as np

from ..._drawing.chart import Chart, Ground, Line, Values, drawable, one_of
from ...models.car._axles import wheels_of
from ...models.car.surfaces import SURFACES
from ..judging._judged import JudgedRun
from ..loading.switches import _value
from ..loading.system import Component, System
from ..running.trace import Trace

_FURTHEST = 1e6
"""In metres. A patch with no edge is drawn this far."""
_SLIMMEST_TO_SCALE = 25.0
"""A path that is longer than this times its width is drawn wider than it is."""
_STRAIGHT = 0.1
"""In metres aside. The path of a straight run on one surface tells nothing."""
_LOCKS = ("dog", "clutch", "viscous", "freewheel")
_EVEN = 0.02
"""Of the greatest torque. Nor do two torques that never differ by more."""
_EDGES = ("x_start", "x_end", "y_right", "y_left")


def _surface(car: Component, prefix: str) -> str:
    figures = {key: _value(car, f"{prefix}.{key}") for key in ("friction", "stiffness", "fall")}
    named = (
        name for name, each in SURFACES.items() if all(getattr(each, k) == v for k, v in figures.items())
    )
    return next(named, f"friction {figures['friction']:g}")


def _patches(car: Component) -> Iterator[tuple[tuple[float, ...], str]]:
    """Each one's edges and surface, the lowest first."""
    for prefix in sorted({found[0] for key in car.values if (found := re.match(r"road\.patch\d+", key))}):
        edges = tuple(min(max(_value(car, f"{prefix}.{edge}"), -_FURTHEST), _FURTHEST) for edge in _EDGES)
        if edges[0] < edges[1] and edges[2] < edges[3]:
            yield edges, _surface(car, prefix)


def _grounds(cars: dict[str, Component]) -> list[Ground]:
    by_edges: dict[tuple[float, ...], dict[str, str]] = {}
    for variant, car in cars.items():
        for edges, surface in _patches(car):
            by_edges.setdefault(edges, {})[variant] = surface
    grounds = []
    for edges, surfaces in by_edges.items():
        some = " and ".join(surfaces) if len(surfaces) < 3 else f"{len(surfaces)} of {len(cars)} variants"
        only = "" if len(surfaces) == len(cars) else f", in {some}"
        grounds.append(Ground(" or ".join(dict.fromkeys(surfaces.values())) + only, *edges))
    return grounds


def _wheels_at_end(variant: str, car: Component, trace: Trace) -> Line:
    """The rectangle round the wheels, any axles within it, and a trailer's drawbar and axle.

    It shows the vehicle's size, its heading and what each wheel stands on.
    """
    x, y, yaw = (drawable(trace[f"{car.name}.{name}"])[-1] for name in ("x", "y", "yaw"))
    wheelbase, share, track = (_value(car, name) for name in ("wheelbase", "front_weight_share", "track"))
    axles, across, rear = [], 0.5j * np.array([1, -1]), -share * wheelbase
    for group, centre in (("front", rear + wheelbase), ("rear", rear)):
        spacing = _value(car, key) if (key := f"{group}_suspension.spacing") in car.signals else 0.0
        axles += [at + track * across for at in dict.fromkeys([centre + spacing / 2, centre - spacing / 2])]
    points = [
        *axles[0],
        *axles[-1][::-1],
        axles[0][0],
        *(at for each in axles[1:-1] for at in (np.nan, *each)),
    ]
    if car.values.get("trailer.mass"):
        heading = np.exp(-1j * drawable(trace[f"{car.name}.trailer.angle"])[-1])
        hitch = rear - _value(car, "trailer.overhang")
        axle = hitch - heading * _value(car, "trailer.length")
        points += [
            np.nan,
            rear,
            hitch,
            axle,
            *(axle + heading * (_value(car, "trailer.track") or track) * across),
        ]
    placed = complex(x, y) + np.array(points) * complex(np.cos(yaw), np.sin(yaw))
    return Line(variant, "", placed.real, placed.imag, kind="guide")


def _span(arrays: list[Values]) -> tuple[float, float]:
    """The least and the greatest, with 0 between them."""
    values = np.nan_to_num(drawable(np.concatenate([[0.0], *arrays])))
    return float(values.min()), float(values.max())


def _plane(result: JudgedRun, variant: str, label: str, x: str, y: str) -> Line:
    trace = result.variants[variant].trace
    return one_of(len(result.variants), Line(variant, label, trace[x], trace[y], trace.time))


def path_charts(result: JudgedRun) -> Iterator[Chart]:
    by_name: dict[str, dict[str, Component]] = {}
    for variant in result.variants:
        for name, part in result.scenario.variants[variant].components.items():
            if not part.foreign and wheels_of(part.definition):
                by_name.setdefault(name, {})[variant] = part
    for name, cars in by_name.items():
        traces = {variant: result.variants[variant].trace for variant in cars}
        paths = [_plane(result, variant, "x, y", f"{name}.x", f"{name}.y") for variant in cars]
        lines = [
            *paths,
            *(_wheels_at_end(variant, cars[variant], trace) for variant, trace in traces.items()),
        ]
        length, width = np.ptp(_span([each.x for each in lines])), np.ptp(_span([each.y for each in lines]))
        road = " or ".join(dict.fromkeys(_surface(car, "road") for car in cars.values()))
        grounds = _grounds(cars)
        yield Chart(
            f"Path{f' of {name}' * (len(by_name) > 1)} from above, on {road}",
            "x (m)",
            "y (m)",
            lines,
            grounds,
            to_scale=bool(length < _SLIMMEST_TO_SCALE * width),
            spare=bool(not grounds and np.ptp(_span([each.y for each in paths])) < _STRAIGHT),
        )


def _bias_lines(variant: str, torque: Values, ratio: Values, ends: tuple[float, float]) -> Iterator[Line]:
    """From the origin, on drive and on coast: each with the ratio that holds under its greatest torque."""
    torque = np.nan_to_num(drawable(torque))
    for end, row in zip(ends, (torque.argmin(), torque.argmax()), strict=True):
        if end * torque[row] > 0 and ratio[row] > 1:
            weak = end / ratio[row]
            yield Line(variant, "", np.array([end, 0, weak]), np.array([weak, 0, end]), kind="guide")


def _sides(system: System, trace: Trace, name: str) -> dict[str, Values]:
    """A differential's two torques, with its locks', by what it calls its sides. Empty, if it gives none."""
    if f"{name}.left_torque" in trace and f"{name}.right_torque" in trace:
        return {side: trace[f"{name}.{side}_torque"] for side in ("right", "left")}
    owner, _, part = name.partition(".")
    if not (file := system.components[owner]).structure:
        return {}
    # The bias ratio bounds each torque over its own share.
    share, through = _value(file, f"{part}.share"), trace[f"{name}.through_torque"]
    moved, note = trace[f"{name}.friction_torque"] / 2, ", as at even shares" * (share != 0.5)
    case, first, second = own = next(shafts for key, _, shafts in file.structure if key == part)
    torques = {case: -through, first: share * through - moved, second: (1 - share) * through + moved}
    for key, kind, shafts in file.structure:
        if kind in _LOCKS and len(shafts) == 2 and set(shafts) <= set(own):
            torques[shafts[0]] -= trace[f"{owner}.{key}.torque"]
            torques[shafts[1]] += trace[f"{owner}.{key}.torque"]
    return {f"second{note}": torques[second] / (2 - 2 * share), f"first{note}": torques[first] / (2 * share)}


def bias_charts(result: JudgedRun) -> Iterator[Chart]:
    by_name: dict[tuple[str, ...], dict[str, list[Values]]] = {}
    for variant, found in result.variants.items():
        for name in (c.removesuffix(".bias_ratio") for c in found.trace.units if c.endswith(".bias_ratio")):
            if sides := _sides(result.scenario.variants[variant], found.trace, name):
                by_name.setdefault((name, *sides), {})[variant] = [*sides.values()]
    for (name, across, up), torques in by_name.items():
        traces, label = {v: result.variants[v].trace for v in torques}, f"{across}, {up}"
        lines = [
            one_of(len(result.variants), Line(v, label, x, y, traces[v].time))
            for v, (x, y) in torques.items()
        ]
        ends = _span([values for line in lines for values in (line.x, line.y)])
        uneven = _span([drawable(line.x) - drawable(line.y) for line in lines])
        guides = [Line("", "", np.array(ends), np.array(ends), kind="guide")]
        for variant, (x, y) in torques.items():
            guides += _bias_lines(variant, drawable(x) + y, traces[variant][f"{name}.bias_ratio"], ends)
        yield Chart(
            f"{name}: torques and bias lines",
            f"{across} (N·m)",
            f"{up} (N·m)",
            [*guides, *lines],
            spare=bool(np.abs(uneven).max() <= _EVEN * np.abs(ends).max()),
        )
