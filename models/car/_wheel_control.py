"""How traction control brakes one wheel, and what it tells the pedal. Speeds count the way that it is driven.

At a crawl a tyre is a spring, and a few millimetres too many make it slide. So the slip is reckoned from how
far the tread has outrun the road, and the brake holds the tread to the speed that brings that to its target.
The constants are tuned on the ready vehicles and the named surfaces.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..contract import Step
from ..declare import boolean, real
from ..ops import TINY, Bool, Real, both, clamp, either, lag, maximum, minimum, negate, select
from ._wheel_lists import greatest

WIND_UP = 0.29
"""Of the radius: how far a tread turns, at rest, per unit of the slip that its tyre feels near the peak."""
SLIDING = 0.22
"""A tyre winds up no further than this slip, or twice its target."""
DRIVING_RATE, HOLDING_RATE = 9.0, 18.0
"""In 1/s: how fast a tyre is wound up to its target, by the drive and by a car that rolls back."""
SOFT_SLIP, SOFT_HASTE = 0.16, 3.0
"""A target beyond this slip means a soft surface. The drive then winds faster, by so much per such slip."""
LOOSE_CRAWL = 1.0
"""In m/s. A target past 1 means a surface with no peak, where a slower vehicle's slip is taken of this speed.
A slower tread gains nothing there, and would drag the engine down until its clutch opens."""
CREEP = 0.012
"""In m/s. A wheel may always turn so fast, since a brake that holds it still hides the drive's surplus."""
CREEP_STIFFENING = 2.0
"""The integral gain that is added, as a share, for a wheel that may only creep. A brake that lags behind a
rising drive lets the tread creep faster, and so winds the tyre past its peak before the vehicle moves."""
HOLDING_TIME, LEAVING_TIME, UNWINDING_TIME = 0.6, 0.1, 0.14
"""In seconds: how fast the brake of a wheel that stands is let off on a hill, once all the drive is there,
and if its tyre slides."""
OVERWOUND = 0.0375
"""In m/s. A tyre that ought to unwind so fast needs less drive, whatever its brake does."""
FULL_BRAKE, NO_SLIP, UNWINDING = 3.75, 1.2, 2.0
"""In m/s. The pedal takes a full brake for so much excess, a tyre that only rolls for so much too little, and
an overwound one for so much too much."""
RESERVE, STARTING_RESERVE, STARTING_SPEED = 0.03, 0.1, 0.65
"""The share of the brake that the pedal aims at, so that the brake can act both ways; and the further share
at rest, of which half is left at this speed in m/s."""
SMOOTHING_TIME = 0.044
"""In seconds. It keeps the driveline's shuffle away from the pedal."""
HOLDING = 0.005
"""A brake holds the car with more than this share of its torque."""


@dataclass(slots=True)
class Brake:
    """What is fixed of a wheel's loop."""

    radius: Real
    gain: Real
    integral_gain: Real
    most_torque: Real
    actuator_time: Real
    allowed_slip_speed: Real
    is_used: Bool


@dataclass(slots=True)
class Hold:
    """Whether a brake may keep the car from rolling back, and whether the whole pedal is passed on."""

    is_allowed: Bool
    has_all_drive: Bool


@dataclass(slots=True)
class WheelControl:
    slip: Real = real(0, "1", "The slip ratio that the tyre feels")
    lead: Real = real(0, "m/s", "How far the tread outruns the road")
    turned_back: Bool = boolean(False, "Whether the wheel last turned against its drive")
    error: Real = real(0, "m/s", "What the brake acts on")
    integral: Real = real(0, "N.m", "The loop's integral")
    torque: Real = real(0, "N.m", "The brake's capacity")
    hold: Real = real(0, "1", "Share of the brake that keeps the car from rolling back")
    excess: Real = real(0, "m/s", "By how much the tread is too fast, to the pedal")
    surplus: Real = real(0, "m/s", "The same, with what the brake takes")

    def advanced(
        self, brake: Brake, speeds: tuple[Real, Real], target: Real, hill: Hold, step: Step
    ) -> "WheelControl":
        """`speeds` are those of the tread and of the road under it."""
        h, (tread, road), wind_up = step.size, speeds, WIND_UP * brake.radius
        lead = tread - road
        wound = wind_up * self.slip + h * (lead - clamp(lead, 0.0, brake.allowed_slip_speed))
        rolling = maximum(abs(road), LOOSE_CRAWL * clamp(target - 1.0, 0.0, 1.0))
        slip = clamp(wound / (wind_up + h * rolling), 0.0, maximum(2.0 * target, SLIDING))
        steady, slack = road + brake.allowed_slip_speed + target * rolling, wind_up * (target - slip)
        haste = 1.0 + SOFT_HASTE * clamp(target / SOFT_SLIP - 1.0, 0.0, 2.0)
        # A soft surface has no peak to come back to, and unwinding in haste would stall the wheel.
        wanted = steady + DRIVING_RATE * select(slack > 0.0, slack * haste, slack / haste)
        turned_back = select(tread == 0.0, self.turned_back, tread < 0.0)
        holds = both(hill.is_allowed, turned_back)
        # A tyre unwinds if its tread all but keeps up with the road. A slower one would brake the vehicle.
        slowest = maximum(road - CREEP / 2, CREEP)
        error = select(
            holds, minimum(steady + HOLDING_RATE * slack, 0.0) - tread, tread - maximum(wanted, slowest)
        )

        overwound = select(
            tread < 2.0 * CREEP, clamp((minimum(steady, 0.0) - wanted) / OVERWOUND, 0.0, 1.0), 0.0
        )
        holding_time = select(hill.has_all_drive, LEAVING_TIME, HOLDING_TIME)
        leak = select(holds, select(tread == 0.0, 1.0 / holding_time, 0.0), overwound / UNWINDING_TIME)
        creeps = select(either(holds, target > SOFT_SLIP), 0.0, clamp(1.0 - wanted / CREEP, 0.0, 1.0))
        stiffening = 1.0 + CREEP_STIFFENING * creeps
        gained = h * stiffening * brake.integral_gain * (error - select(holds, maximum(road, 0.0), 0.0))
        integral = clamp(self.integral / (1.0 + h * leak) + gained, 0.0, brake.most_torque)
        # Looking as far ahead as the actuator lags makes up for that lag.
        goes_on = both(step.first, select(turned_back, self.turned_back, negate(self.turned_back)))
        ahead = select(goes_on, (error - self.error) * (brake.actuator_time / h), 0.0)
        asked = clamp(brake.gain * (error + ahead) + integral, 0.0, brake.most_torque)
        acts = either(both(either(lead > 0.0, slip > 0.0), negate(turned_back)), holds)
        integral, torque = select(
            acts, (integral, lag(self.torque, asked, brake.actuator_time, h)), (0.0, 0.0)
        )

        share = select(brake.is_used, integral / (brake.most_torque + TINY), 0.0)
        hold = select(holds, share, 0.0)
        reserve = select(brake.is_used, RESERVE + STARTING_RESERVE / (1.0 + abs(road) / STARTING_SPEED), 0.0)
        unwinding = select(hold > HOLDING, 0.0, overwound)
        excess = tread - wanted - NO_SLIP * maximum(1.0 - slip / (target + TINY), 0.0)
        excess += unwinding * UNWINDING - (1.0 - unwinding) * FULL_BRAKE * reserve
        surplus = excess + select(tread > 0.0, FULL_BRAKE * share, 0.0)
        smoothed = lag(self.excess, excess, SMOOTHING_TIME, h), lag(self.surplus, surplus, SMOOTHING_TIME, h)
        return WheelControl(slip, lead, turned_back, error, integral, torque, hold, *smoothed)


def surplus_of(wheels: Sequence[WheelControl], counted: Sequence[Bool]) -> Real:
    """Of the drive that these wheels share. The best counts, unless the others' brakes cannot hold them."""
    total = sum(
        select(is_counted, each.excess, 0.0) for each, is_counted in zip(wheels, counted, strict=True)
    )
    mean = total / sum(select(is_counted, 1.0, 0.0) for is_counted in counted)
    return maximum(-greatest((-each.surplus for each in wheels), counted), mean)
