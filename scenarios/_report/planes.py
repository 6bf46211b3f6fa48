"""A run in two planes: the car's path over the road, and a differential's left against right torque."""

import re
from collections.abc import Iterator

import numpy as np

from ..._drawing.chart import Chart, Ground, Line, Values, drawable, one_of
from ...models.car._axles import wheels_of
from ...models.car.surfaces import SURFACES
from ..judging._judged import JudgedRun
from ..loading.system import Component, declared_variables
from ..running.trace import Trace

_FURTHEST = 1e6
"""In metres. A patch with no edge is drawn this far."""
_SLIMMEST_TO_SCALE = 25.0
"""A path that is longer than this times its width is drawn wider than it is."""
_STRAIGHT = 0.1
"""In metres aside. The path of a straight run on one surface tells nothing."""
_EVEN = 0.02
"""Of the greatest torque. Nor do two torques that never differ by more."""
_EDGES = ("x_start", "x_end", "y_right", "y_left")


def _value(car: Component, name: str) -> float:
    return car.values.get(name, declared_variables(car.definition)[name].spec.default)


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
        only = "" if len(surfaces) == len(cars) else f", in {len(surfaces)} of {len(cars)} variants"
        grounds.append(Ground(" or ".join(dict.fromkeys(surfaces.values())) + only, *edges))
    return grounds


def _wheels_at_end(variant: str, car: Component, trace: Trace) -> Line:
    """The rectangle between the four wheels: it shows the car's size, its heading and what each stands on."""
    x, y, yaw = (drawable(trace[f"{car.name}.{name}"])[-1] for name in ("x", "y", "yaw"))
    wheelbase, share, track = (_value(car, name) for name in ("wheelbase", "front_weight_share", "track"))
    corners = wheelbase * (np.array([1, 1, 0, 0, 1]) - share) + 0.5j * track * np.array([1, -1, -1, 1, 1])
    placed = complex(x, y) + corners * complex(np.cos(yaw), np.sin(yaw))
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


def bias_charts(result: JudgedRun) -> Iterator[Chart]:
    by_name: dict[str, dict[str, Trace]] = {}
    for variant, found in result.variants.items():
        for name in (c.removesuffix(".bias_ratio") for c in found.trace.units if c.endswith(".bias_ratio")):
            if f"{name}.left_torque" in found.trace and f"{name}.right_torque" in found.trace:
                by_name.setdefault(name, {})[variant] = found.trace
    for name, traces in by_name.items():
        right, left = f"{name}.right_torque", f"{name}.left_torque"
        lines = [_plane(result, variant, "right, left", right, left) for variant in traces]
        ends = _span([values for line in lines for values in (line.x, line.y)])
        uneven = _span([drawable(line.x) - drawable(line.y) for line in lines])
        guides = [Line("", "", np.array(ends), np.array(ends), kind="guide")]
        for variant, t in traces.items():
            guides += _bias_lines(variant, drawable(t[right]) + t[left], t[f"{name}.bias_ratio"], ends)
        yield Chart(
            f"{name}: torques and bias lines",
            "right (N·m)",
            "left (N·m)",
            [*guides, *lines],
            spare=bool(np.abs(uneven).max() <= _EVEN * np.abs(ends).max()),
        )
