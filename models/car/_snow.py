"""Deep snow: how far wheels sink, what ploughing costs, and the ruts that spare them that.

The laws of sinkage and resistance are those of CRREL Report 95-7, which we have at second hand.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._acting import acts_if
from ..checks import Check
from ..declare import mean, output, real, total
from ..ops import TINY, Bool, Real, atan, both, clamp, either, hypot, maximum, minimum, power, select, sqrt

Pair = tuple[Real, Real]

RESISTANCE_FACTOR, RESISTANCE_EXPONENT = 13.6041, 1.26
"""In newtons, on the snow's density times the tyre's width and its arc in the snow, in kg/m."""
USUAL_WIDTH = 0.26 / 0.38
"""A tyre's width over its radius: that of the tyres on which the law was measured."""
CRAWL = 0.1
"""In m/s. A slower wheel has no course of its own, and is taken to go the way that the body points."""
RUT_MEMORY = 2.0
"""In metres: the length of rut whose bend is remembered."""


def in_snow(declared: Real, road: str = "") -> Real:
    return acts_if(declared, **{f"{road}snow_depth": True, f"{road}snow_deepening": True})


@dataclass
class Snow:
    snow_depth: Real = real(0, "m", "Depth of loose snow at x = 0", at_least=0, at_most=3, display="mm")
    snow_density: Real = in_snow(real(200, "kg/m3", "Its density", at_least=10, at_most=917))
    snow_deepening: Real = real(0, "1", "Growth of its depth with x", at_least=-1, at_most=1)
    rut_density: Real = in_snow(
        real(500, "kg/m3", "Density to which tyres pack it; 600 under a truck's", above=10, at_most=917)
    )

    def lies(self) -> Bool:
        return either(self.snow_depth > 0.0, self.snow_deepening != 0.0)

    def sinkage_at(self, x: Real) -> Real:
        depth = maximum(self.snow_depth + self.snow_deepening * x, 0.0)
        return depth * maximum(1.0 - self.snow_density / self.rut_density, 0.0)


@dataclass(slots=True)
class SnowOutputs:
    sinkage: Real = output("m", "Depth of the deepest rut", display="mm")
    snow_resistance: Real = mean("N", "Force of the snow against forward motion")
    snow_energy: Real = total("J", "Work lost to ploughing snow", energy="loss")


def too_deep(sinkage: Real, radius: Real) -> Iterator[Check]:
    yield Check(
        sinkage < radius * (2 / 3),
        "the wheels sink {} m into the snow, so the axles and the floor would plough too, which is left out: "
        "the real resistance is greater",
        sinkage,
    )


@dataclass(slots=True)
class Hub:
    """A wheel's centre, in the road's axes."""

    x: Real
    y: Real
    course: Pair
    """The direction of its track, as a unit vector that points to the vehicle's front."""
    radius: Real
    width: Real
    """0 for a wheel that is not there."""
    load: Real


@dataclass(slots=True)
class Rut:
    """The vehicle's own tracks. At the start, only the ground between its axles is clear."""

    ahead: Real = 0.0
    """How far it can drive on before it meets fresh snow."""
    behind: Real = 0.0
    curvature: Real = 0.0
    """Of the tracks, where they were last cut."""
    angle: Real = 0.0
    """Of the vehicle's course to theirs."""
    offset: Real = 0.0
    """Of the vehicle from them, sideways."""

    def after(self, distance: Real, turn: Real, width: Real) -> "Rut":
        """When the vehicle has gone so far forward, and turned by so much."""
        cuts = select(distance > 0.0, self.ahead, self.behind) <= 0.0
        stray, kept = turn - self.curvature * distance, 1.0 / (1.0 + abs(distance) * (1 / RUT_MEMORY))
        bend = self.curvature + select(distance < 0.0, -stray, stray) * (kept / RUT_MEMORY)
        offset = select(cuts, self.offset * kept, self.offset + self.angle * distance)
        within = Rut(
            ahead=maximum(self.ahead - distance, 0.0),
            behind=maximum(self.behind + distance, 0.0),
            curvature=select(cuts, bend, self.curvature),
            angle=select(cuts, self.angle * kept, self.angle + stray),
            offset=offset,
        )
        return select(abs(offset) < width, within, Rut())


def course_of(velocity: Pair, heading: Pair) -> Pair:
    """Of a hub that has this velocity in the axes of a body with this heading."""
    along, across = maximum(abs(velocity[0]), CRAWL), select(velocity[0] < 0.0, -velocity[1], velocity[1])
    cosine, sine = (part / hypot(along, across) for part in (along, across))
    return cosine * heading[0] - sine * heading[1], cosine * heading[1] + sine * heading[0]


def _fresh_share(hub: Hub, leader: Hub) -> Real:
    """Of a tyre's width, beside the rut of another wheel."""
    # Two wheels circle one centre, so their tracks lie apart by their distance across the mean course.
    along_x, along_y = hub.course[0] + leader.course[0], hub.course[1] + leader.course[1]
    apart = abs((leader.x - hub.x) * along_y - (leader.y - hub.y) * along_x) / (
        hypot(along_x, along_y) + TINY
    )
    shared = clamp((hub.width + leader.width) / 2 - apart, 0.0, minimum(hub.width, leader.width))
    return 1.0 - shared / (hub.width + TINY)


def resistances(snow: Snow, rut: Rut, hubs: Sequence[Hub], forward: Bool) -> tuple[list[Real], Real]:
    """What the snow can hold each wheel back with, and the deepest sinkage.

    The hubs are listed from the front to the back, each left one before its right one.
    """
    found, deepest = [], 0.0
    for i, hub in enumerate(hubs):
        sinkage = snow.sinkage_at(hub.x)
        deepest = select(both(hub.width > 0.0, sinkage > deepest), sinkage, deepest)
        sunk = minimum(sinkage, hub.radius)
        tangent = sqrt(sunk / (2 * hub.radius - sunk))  # of half the arc in the snow
        arc = 2 * hub.radius * atan(tangent)
        full = RESISTANCE_FACTOR * power(snow.snow_density * hub.width * arc + TINY, RESISTANCE_EXPONENT)
        # The snow presses along the arc, so it holds a light wheel back no more than it lifts it.
        full = minimum(full, hub.load * tangent)
        fresh = 1.0
        for j in range(i % 2, len(hubs), 2):
            if j != i:
                share = _fresh_share(hub, hubs[j])
                fresh = minimum(fresh, select(forward, share, 1.0) if j < i else select(forward, 1.0, share))
        near_the_end = 1.0 - select(forward, rut.ahead, rut.behind) / (arc + TINY)
        found.append(
            full * fresh * clamp(maximum(near_the_end, abs(rut.offset) / (hub.width + TINY)), 0.0, 1.0)
        )
    return found, deepest


def holding_force(capacity: Real, stopping: Pair) -> Pair:
    """The snow is a dry friction: it gives the force that would stop the hubs within the step, if it can."""
    share = minimum(capacity / (hypot(*stopping) + TINY), 1.0)
    return share * stopping[0], share * stopping[1]
