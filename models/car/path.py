"""The path that a driver holds: a circle, or a line through points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ..declare import Axis, table
from ..ops import TINY, Real, clamp, hypot, minimum
from ..tables import Table, interpolate

PATH_POINTS = 256
MOST_GIVEN_POINTS = 100_000
THINNING_TOLERANCE = 0.2
"""In metres. A longer path is thinned to PATH_POINTS, and refused if it then strays further."""
SHARPEST_CORNER = math.radians(120)
END_LENGTH = 0.01
"""In metres: the stretch whose direction a path keeps beyond each end."""

Point = tuple[Real, Real]


def coordinate(name: str) -> Table:
    return table(
        Axis("distance", "m", "Distance along the path", PATH_POINTS),
        values=Axis("value", "m", f"The path's {name}", PATH_POINTS),
    )


@dataclass(slots=True)
class Bearing:
    """Where a car is, against its path."""

    offset: Real
    """To the left of it."""
    direction: Point
    """The path's, beside the car, as a cosine and a sine."""
    curvature: Real
    station: Real
    """The distance along a path of points."""


def on_circle(curvature: Real, x: Real, y: Real) -> Bearing:
    """Against a circle that leaves the origin along x."""
    along, across = 1.0 - curvature * y, curvature * x
    scale = hypot(along, across)
    offset = (2.0 * y - curvature * (x * x + y * y)) / (1.0 + scale)
    return Bearing(offset, (along / (scale + TINY), across / (scale + TINY)), curvature, 0.0)


def _towards(a: Point, b: Point) -> Point:
    length = hypot(b[0] - a[0], b[1] - a[1]) + TINY
    return (b[0] - a[0]) / length, (b[1] - a[1]) / length


def _cross(a: Point, b: Point) -> Real:
    return a[0] * b[1] - a[1] * b[0]


@dataclass(slots=True)
class Line:
    """A path of points. It runs straight on beyond both ends."""

    x: Table
    y: Table
    first: Real
    last: Real
    entry: Point
    exit: Point

    def at(self, station: Real) -> Point:
        beyond = station - clamp(station, self.first, self.last)
        before = minimum(beyond, 0.0)
        x, y = interpolate(self.x, station), interpolate(self.y, station)
        return (
            x + before * self.entry[0] + (beyond - before) * self.exit[0],
            y + before * self.entry[1] + (beyond - before) * self.exit[1],
        )

    def bearing(self, station: Real, x: Real, y: Real, reach: Real, lead: Real) -> Bearing:
        """From the last `station`, so that a path may cross itself.

        Corners are rounded over `reach` each way. The curvature is that of `lead` reaches ahead, 0 to 1.
        """
        behind, here, ahead, far = (self.at(station + i * reach) for i in (-1.0, 0.0, 1.0, 2.0))
        direction, away = _towards(behind, ahead), (x - here[0], y - here[1])
        legs = _towards(behind, here), _towards(here, ahead), _towards(ahead, far)
        turn = (1.0 - lead) * _cross(legs[0], legs[1]) + lead * _cross(legs[1], legs[2])
        gained = direction[0] * away[0] + direction[1] * away[1]
        return Bearing(_cross(direction, away), direction, turn / reach, station + gained)


def line_of(x: Table, y: Table) -> Line:
    first, last = x.axes[0][0], x.last_point(0)
    stations = first, first + END_LENGTH, last - END_LENGTH, last
    ends = [(interpolate(x, station), interpolate(y, station)) for station in stations]
    return Line(x, y, first, last, _towards(*ends[:2]), _towards(*ends[2:]))


def path_values(x: Sequence[float], y: Sequence[float]) -> dict[str, float]:
    """The values of `Driver`'s tables for a path through these points. `ValueError` says what is wrong."""
    if len(x) != len(y):
        raise ValueError(f"the path has {len(x)} values of x and {len(y)} of y")
    if len(x) > MOST_GIVEN_POINTS:
        raise ValueError(f"the path's {len(x)} points are above the limit of {MOST_GIVEN_POINTS}")
    given = [(float(a), float(b)) for a, b in zip(x, y, strict=True)]
    if not all(math.isfinite(a + b) for a, b in given):
        raise ValueError("the path's x and y must be finite numbers")
    points = given[:1] + [b for a, b in pairwise(given) if math.dist(a, b) > 1e-9]
    if len(points) < 2:
        raise ValueError("the path needs at least two different points")
    points = _few_enough(points)
    legs = [_towards(a, b) for a, b in pairwise(points)]
    for (a, b), corner in zip(pairwise(legs), points[1:], strict=False):
        if a[0] * b[0] + a[1] * b[1] < math.cos(SHARPEST_CORNER):
            raise ValueError(f"the path doubles back at x = {corner[0]:g}, y = {corner[1]:g} m")
    distances = list(accumulate((math.dist(a, b) for a, b in pairwise(points)), initial=0.0))
    values: dict[str, float] = {}
    for axis, name in enumerate(("path_x", "path_y")):
        values[f"{name}.distance_count"] = len(points)
        for i, (distance, point) in enumerate(zip(distances, points, strict=True), 1):
            values |= {f"{name}.distance[{i}]": distance, f"{name}.value[{i}]": point[axis]}
    return values


def _few_enough(points: list[Point]) -> list[Point]:
    if len(points) <= PATH_POINTS:
        return points
    # Douglas and Peucker's method, taking the worst stretch first, so that it can stop at a count.
    stretches = {(0, len(points) - 1): _furthest(points, 0, len(points) - 1)}
    while True:
        (start, end), (error, middle) = max(stretches.items(), key=lambda item: item[1])
        if error < 1e-6 or len(stretches) == PATH_POINTS - 1:
            break
        del stretches[start, end]
        stretches |= {part: _furthest(points, *part) for part in ((start, middle), (middle, end))}
    if error > THINNING_TOLERANCE:
        raise ValueError(
            f"the path's {len(points)} points are {error:.2g} m off when thinned to the {PATH_POINTS} that "
            f"fit, and may be {THINNING_TOLERANCE:g} m off at most: take a shorter stretch, or smooth it"
        )
    return [points[0], *(points[end] for _, end in sorted(stretches))]


def _furthest(points: list[Point], start: int, end: int) -> tuple[float, int]:
    """The greatest distance of a stretch's points from its chord, and which point has it."""
    (x, y), length = points[start], math.dist(points[start], points[end])
    cosine, sine = _towards(points[start], points[end])

    def distance(point: Point) -> float:
        along = min(max((point[0] - x) * cosine + (point[1] - y) * sine, 0.0), length)
        return math.dist(point, (x + along * cosine, y + along * sine))

    return max(((distance(points[i]), i) for i in range(start + 1, end)), default=(0.0, start))
