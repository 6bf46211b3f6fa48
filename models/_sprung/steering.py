"""Where the wheels point, and the moment that their shafts put on the steering."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..car.body import Direction
from ..car.tyre import Tyre
from ..declare import real
from ..ops import TINY, Real, cos, hypot, sin, tan


def _shaft_angle(side: str) -> Real:
    description = f"Slope of the {side} front half-shaft, down to its wheel"
    declared: Real = real(0, "rad", description, at_least=-1, at_most=1)
    return declared


@dataclass
class Kingpins:
    kingpin_offset: Real = real(
        0.06,
        "m",
        "Distance of a front wheel's centre outboard of its kingpin",
        at_least=-1,
        at_most=1,
        display="mm",
    )
    left_shaft_angle: Real = _shaft_angle("left")
    right_shaft_angle: Real = _shaft_angle("right")

    def moment(self, torques: Sequence[Real], tyres: Sequence[Tyre]) -> Real:
        """Of the steered wheels' shaft torques, to the left.

        A shaft turns its wheel against the hub, so the drive force pulls there and not on the ground. And a
        bent joint passes the torque along its bisector, which has a part about the kingpin.
        """
        moment = 0.0
        for i, (torque, tyre) in enumerate(zip(torques, tyres, strict=True)):
            angle, inward = (self.right_shaft_angle, 1.0) if i % 2 else (self.left_shaft_angle, -1.0)
            moment += torque * (inward * (self.kingpin_offset / tyre.UNLOADED_RADIUS + tan(angle / 2)))
        return moment


def ackermann(angle: Real, wheelbase: Real, places: Sequence[tuple[Real, Real]]) -> list[Direction]:
    """The headings about one turning centre, of wheels so far ahead of the rear axles' centre, and aside."""
    ahead, aside, headings = cos(angle), sin(angle), []
    for length, width in places:
        along, across = ahead - aside * (width / wheelbase), aside * (length / wheelbase)
        size = hypot(along, across) + TINY
        headings.append((along / size, across / size))
    return headings
