"""The search for a surface's best slip: wobble the slip, and see how the vehicle's acceleration answers.

A slope here is the share of pull that is gained per share of slip. So it is 1 in the slip curve's straight
start and 0 at its peak, for any vehicle on any surface. The constants are tuned on the ready vehicles and the
named surfaces.
"""

from dataclasses import dataclass
from math import tau

from ..contract import Step
from ..declare import real
from ..ops import TINY, Bool, Real, both, clamp, lag, maximum, minimum, select, sin, sqrt

WOBBLE = 0.07
"""As a share of the slip."""
NEAR, NEAR_IF_LOOSE, LOOSE_SLIP = 0.9, 0.7, 0.28
"""An axle with the first share of the best slip is held there by the controller, and so tells the slope. Past
this slip the surface is loose and has no sharp peak to overshoot, so the second share will do."""
FORGETTING_TIME = 2.0
"""In seconds. While no axle is, the search goes back to its start."""
SLOPES = -0.6, 1.0
"""The range that is believed."""
LEAST_PULL, LEAST_CHANGE = 0.09, 0.01
"""In m/s², and as a share of the slip. Each keeps a quotient finite."""
USUAL_SLIP, TURNING_COST, HIGHEST_COST = 0.12, 4.0, 0.45
"""Past the usual slip a tyre loses its side grip. So a steeper slope is asked for, per radian of steering."""
DROP, LEAST_DROP, DROP_TIME = 0.3, 0.3, 0.4
"""If the pull of wheels on loose ground falls by this share and these m/s² within these seconds, they have
left it. The search then starts anew, since far past a peak the curve is too flat to follow back."""
CRAWL, PAUSE = 1.0, 1.2
"""In m/s and in seconds. At a crawl the pull swings too much to tell that. The new search waits for the
wheels."""


@dataclass(slots=True)
class Manner:
    """How a controller searches."""

    least: Real
    most: Real
    worthwhile_slope: Real
    """More slip is not taken for less."""
    rate: Real
    """In 1/s: the share by which the slip grows, per unit of slope."""
    hurry: Real
    """The same per slope squared, for a curve that is still far from its peak."""
    trend_time: Real
    """In seconds, as are the next two: the lag that parts a change from its trend."""
    slope_time: Real
    """The lag of the product of the two changes."""
    variance_time: Real
    """The lag of the slip's change squared."""
    frequency: Real
    """Of the wobble, in Hz."""
    most_wobble: Real
    """In m/s at the tread. More would cost the brakes heat, as they must shake the engine too."""
    patience: Real = 0.0
    """The seconds for which an axle is held before its slope counts."""


@dataclass(slots=True)
class Felt:
    """What a search is told."""

    speed: Real
    way: Real
    """1 if the tyres act forward, otherwise -1."""
    slip: Real
    """The most that both wheels of an axle reach."""
    steering_angle: Real
    is_interrupted: Bool = False
    """Whether a shift takes the drive away. The pull then tells nothing of the surface."""


@dataclass(slots=True)
class Search:
    best: Real = real(0.1, "1", "The best slip so far")
    speed: Real = real(0, "m/s", "The vehicle's speed")
    acceleration: Real = real(0, "m/s2", "Its rate between the last two readings")
    pull: Real = real(0, "m/s2", "Trend of that, the way that the tyres act")
    slip: Real = real(0, "1", "Trend of the slip")
    variance: Real = real(0, "1", "Mean square of the slip's change, as a share")
    covariance: Real = real(0, "1", "Mean of that change times the pull's")
    held_time: Real = real(0, "s", "For which an axle has been near the best slip; below 0 in a pause")
    phase: Real = real(0, "1", "Of the wobble, in turns")
    recent_pull: Real = real(0, "m/s2", "Slow trend of the pull")

    def target(self, manner: Manner) -> Real:
        wobble = minimum(WOBBLE * self.best, manner.most_wobble / (abs(self.speed) + TINY))
        return self.best + wobble * sin(tau * self.phase)

    def slope(self) -> Real:
        return self.covariance / (self.variance + LEAST_CHANGE * LEAST_CHANGE)

    def advanced(self, first: Real, manner: Manner, felt: Felt, step: Step) -> "Search":
        h = step.size
        acceleration = select(step.first, (felt.speed - self.speed) / step.span, self.acceleration)
        pull, slip = felt.way * acceleration, maximum(felt.slip, 0.0)
        near = self.best * select(self.best > LOOSE_SLIP, NEAR_IF_LOOSE, NEAR)
        held_time = select(slip > near, self.held_time + h, minimum(self.held_time + h, 0.0))
        tells = held_time > manner.patience
        trends = lag(self.pull, pull, manner.trend_time, h), lag(self.slip, slip, manner.trend_time, h)
        more_pull = (pull - trends[0]) / maximum(abs(trends[0]), LEAST_PULL)
        more_slip = select(
            tells,
            (slip - trends[1]) / maximum(trends[1], near + LEAST_CHANGE * LEAST_CHANGE),
            0.0,
        )
        turning = minimum(TURNING_COST * abs(felt.steering_angle), HIGHEST_COST)
        cost = manner.worthwhile_slope + select(self.best > USUAL_SLIP, turning, 0.0)
        slope = clamp(self.slope(), *SLOPES)
        distance = select(self.best > 2.0 * USUAL_SLIP, abs(slope), maximum(slope, 0.0))
        found = self.best * (1.0 + h * slope * (manner.rate + manner.hurry * distance))
        best = select(tells, found, lag(self.best, first, FORGETTING_TIME, h))
        drops = self.recent_pull - trends[0] > maximum(DROP * self.recent_pull, LEAST_DROP)
        leaves = both(both(drops, abs(felt.speed) > CRAWL), minimum(slip, self.best) > LOOSE_SLIP)
        best, held_time = select(leaves, (first, -PAUSE), (best, held_time))
        best, held_time = select(
            felt.is_interrupted, (self.best, minimum(self.held_time, 0.0)), (best, held_time)
        )
        # On loose ground the slope falls with the slip squared, so this is about where it meets the cost.
        most = minimum(manner.most, LOOSE_SLIP / sqrt(cost))
        recent_pull = lag(self.recent_pull, pull, DROP_TIME, h)
        phase = self.phase + h * manner.frequency
        return Search(
            best=clamp(best, minimum(manner.least, first), maximum(most, first)),
            speed=felt.speed,
            acceleration=acceleration,
            pull=trends[0],
            slip=trends[1],
            variance=lag(self.variance, more_slip * more_slip, manner.variance_time, h),
            covariance=lag(self.covariance, (more_pull - cost * more_slip) * more_slip, manner.slope_time, h),
            held_time=held_time,
            phase=select(phase < 1.0, phase, phase - 1.0),
            recent_pull=select(felt.is_interrupted, minimum(recent_pull, trends[0]), recent_pull),
        )
