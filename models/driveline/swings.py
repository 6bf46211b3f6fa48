"""Telling ringing from other motion.

A shock dies away and a forced vibration stays level. What marks ringing is swing after swing that grows.
"""

from dataclasses import dataclass

from ..ops import Bool, Real, both, clamp, either, maximum, minimum, only_if, select

_LEVEL = 0.8
"""A swing below this share of the largest before it ends a run of swings."""
_ONE_SHOCK = 0.5
_MOST_GROWTH = 2.0
"""A swing's growth counts for no more than its forerunner's, within these limits: a shock proves little."""
_SOME_EVIDENCE, _MANY_SWINGS, _MUCH_EVIDENCE = 2.0, 7.0, 3.5
"""A wheel that breaks loose can grow by the first within three swings. It takes more swings, or growth."""
_RECENT_SWINGS = 16.0


@dataclass(slots=True)
class Run:
    """Swings that have followed each other without dying away."""

    turn: Real = 0.0
    """The signal where it last turned round."""
    time: Real = 0.0
    largest: Real = 0.0
    growth: Real = 0.0
    """Of the last swing over the largest before it, as a share."""
    evidence: Real = 0.0
    """The sum of the growths: about the logarithm of the whole."""
    count: Real = 0.0
    recent_growth: Real = 0.0

    @property
    def keeps_its_rate(self) -> Bool:
        """Ringing multiplies itself. A vibration that is being turned up grows by ever smaller shares."""
        return self.recent_growth * maximum(self.count, _RECENT_SWINGS) > self.evidence / 2.0

    @property
    def has_grown(self) -> Bool:
        return self.evidence > _SOME_EVIDENCE

    @property
    def rings(self) -> Bool:
        return either(both(self.has_grown, self.count >= _MANY_SWINGS), self.evidence > _MUCH_EVIDENCE)

    def ended_at(self, value: Real, time: Real, least: Real, longest: Real) -> "Run":
        """With one more swing. One smaller than `least` or slower than `longest` is no ringing."""
        swing = abs(value - self.turn)
        counts = both(swing > least, time - self.time < longest)
        goes_on = both(counts, both(self.largest > 0.0, swing > _LEVEL * self.largest))

        def continued() -> Run:
            largest = select(swing > self.largest, swing, self.largest)
            growth = largest / select(goes_on, self.largest, 1.0) - 1.0
            credit = minimum(growth, clamp(self.growth, _ONE_SHOCK, _MOST_GROWTH))
            recent = self.recent_growth + (credit - self.recent_growth) / _RECENT_SWINGS
            return Run(value, time, largest, growth, self.evidence + credit, self.count + 1.0, recent)

        return only_if(goes_on, continued, Run(value, time, select(counts, swing, 0.0), count=1.0))


@dataclass(slots=True)
class Swings:
    """A signal that is sampled once in each communication step."""

    last: Real
    run: Run

    def turns(self, value: Real) -> Bool:
        return (value - self.last) * (self.last - self.run.turn) < 0.0


def swings_from(value: Real, time: Real) -> Swings:
    return Swings(value, Run(value, time))
