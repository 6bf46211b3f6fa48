"""Where a driveline's components and lines go in a Modelica diagram."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

Point = tuple[float, float]
_COLUMN, _ROW = 60.0, 50.0
"""A component is 20 wide and high, and its name stands above it."""
_DETOUR, _STAGGER = 18.0, 6.0


def point_of(place: tuple[float, float]) -> Point:
    """Rows count upward here, since a differential's first side is the lower one on its icon."""
    return round(place[0] * _COLUMN), round(place[1] * _ROW)


def joints_of(shafts: Mapping[str, tuple[float, float]]) -> dict[str, Point]:
    """Neighbours in a column are staggered, or their upright lines would read as one."""
    joints = {}
    for _, column in groupby(sorted(shafts, key=shafts.__getitem__), key=lambda shaft: shafts[shaft][0]):
        for number, shaft in enumerate(column):
            x, y = point_of(shafts[shaft])
            joints[shaft] = x + _STAGGER * (0, 1, -1)[number % 3], y
    return joints


@dataclass(frozen=True)
class Pin:
    """A connector, which lies at an offset from its component's centre."""

    name: str
    centre: Point
    offset: Point = (0.0, 0.0)

    def way_to(self, joint: Point) -> list[Point]:
        """At right angles, and round its own component if the joint is behind that."""
        x, y = self.centre[0] + self.offset[0], self.centre[1] + self.offset[1]
        if self.offset[1]:
            return [(x, y), (x, joint[1]), joint]
        if self.offset[0] * (joint[0] - x) < 0:
            return [(x, y), (x, y - _DETOUR), (joint[0], y - _DETOUR), joint]
        return [(x, y), (joint[0], y), joint]


def _straightened(points: Sequence[Point]) -> list[Point]:
    """Without the points that lie in line with their neighbours."""
    kept: list[Point] = []
    for point, _ in groupby(points):
        while len(kept) > 1 and any(kept[-2][axis] == kept[-1][axis] == point[axis] for axis in (0, 1)):
            kept.pop()
        kept.append(point)
    return kept


def lines(pins: Sequence[Pin], joint: Point) -> Iterator[tuple[str, str, str]]:
    """From the first pin to each other one, by way of the joint."""
    for pin in pins[1:]:
        points = _straightened([*pins[0].way_to(joint), *reversed(pin.way_to(joint))])
        yield pins[0].name, pin.name, ",".join(f"{{{x:g},{y:g}}}" for x, y in points)
