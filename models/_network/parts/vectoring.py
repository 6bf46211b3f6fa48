"""A differential's torque vectoring: a clutch that joins one side to a gear which outruns the case.

The gear that outruns depends on the way that the case turns. So the clutch is geared to the case as that
turned before the step. At a crawl it is geared to neither way, and a second friction gives its drag.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ...declare import real
from ...ops import Real, direction, minimum, only_if, select
from ..elements import FREE, Element, Friction, Limit, Outcome
from ..part import Situation

_CRAWL = 0.2
"""In rad/s, about 6 cm/s of a car. A slower case may well stop or turn round within a step."""


@dataclass
class Vectoring:
    vectoring_overspeed: Real = real(
        0.1, "1", "By how much the vectoring clutches' gears outrun the case", above=0, below=1
    )
    vectoring_capacity: Real = real(1500, "N.m", "Most that vectoring_torque can get", at_least=0)


@dataclass(slots=True)
class Vectored:
    torque: Real = 0.0
    """The second side's less the first's."""
    power: Real = 0.0


def vectoring_laws(device: Vectoring, wanted: Real, at: Situation) -> list[Element]:
    is_on = wanted != 0.0
    (case, first, second), speed, overspeed = at.shafts, at.speeds[0], device.vectoring_overspeed
    half, lead = direction(wanted) / 2.0, select(abs(speed) <= _CRAWL, 0.0, overspeed * direction(speed))
    capacity = Limit(minimum(abs(wanted), device.vectoring_capacity))
    clutch = Friction({first: half, second: -half, case: lead}, capacity, FREE, present=is_on)
    drag = Limit(0.0, overspeed - abs(lead))
    return [clutch, Friction({case: 1.0}, drag, drag, clutch, present=is_on)]


def vectored(outcomes: Sequence[Outcome]) -> Vectored:
    if not outcomes:
        return Vectored()
    clutch, drag = outcomes
    assert isinstance(clutch.element, Friction)
    assert clutch.element.present is not None
    half = next(iter(clutch.element.ratios.values()))
    return only_if(
        clutch.element.present,
        lambda: Vectored(2.0 * half * clutch.torque, clutch.power + drag.power),
        Vectored(),
    )
