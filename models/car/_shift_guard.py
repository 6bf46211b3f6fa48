"""What keeps an automatic from the shifts that its schedule would wrongly make: in a skid, and on a hill."""

from dataclasses import dataclass, replace

from ..declare import real
from ..ops import TINY, Bool, Real, both, either, lag, maximum, minimum, select

SKID = 0.75
"""An output shaft that falls below this share of what the car's speed implies is skidding."""
TRUSTING_TIME = 1.0
"""In seconds. With the pedal down the shaft's own speed is believed again after about this long."""
LIFTED = 0.02
"""A pedal below this is up."""
RESERVE = 0.6
"""A gear that has failed on a hill is tried again once the load is less than this share of its torque."""
LOAD_TIME = 0.3
"""In seconds: the lag that smooths the load."""


@dataclass(slots=True)
class ShiftGuard:
    vehicle_speed: Real = real(0, "m/s", "The car's speed")
    rolling_speed: Real = real(0, "rad/s", "The output shaft's, had it slowed no faster than the car")
    tried_gear: Real = real(0, "1", "The gear of the last upshift, if the pedal has stayed down since")
    tried_speed: Real = real(0, "rad/s", "The output's speed at that shift")
    failed_gear: Real = real(0, "1", "A gear that lost speed until it had to be left; 0 for none")
    failed_pedal: Real = real(0, "1", "The pedal at which it did")
    load: Real = real(0, "N.m", "The output's torque, smoothed")

    def speed_for_downshift(self, output_speed: Real) -> Real:
        return maximum(output_speed, SKID * self.rolling_speed)

    def allows(self, gear: Real, torque: Real) -> Bool:
        """An upshift to this gear, in which the output would have this torque at `failed_pedal`."""
        return either(gear != self.failed_gear, self.load < RESERVE * torque)

    def watching(self, pedal: Real, speeds: tuple[Real, Real], torque: Real, h: Real) -> "ShiftGuard":
        """`speeds` are the output's and the car's. If the car's is always 0, no skid is seen."""
        output_speed, vehicle_speed = speeds[0], abs(speeds[1])
        rolling = self.rolling_speed * minimum(vehicle_speed / (self.vehicle_speed + TINY), 1.0)
        rolling = select(pedal > LIFTED, lag(rolling, output_speed, TRUSTING_TIME, h), rolling)
        tried, failed = select(pedal > LIFTED, (self.tried_gear, self.failed_gear), (0.0, 0.0))
        return replace(
            self,
            vehicle_speed=vehicle_speed,
            rolling_speed=maximum(rolling, output_speed),
            tried_gear=tried,
            failed_gear=failed,
            load=lag(self.load, torque, LOAD_TIME, h),
        )

    def shifted(self, gear: Real, to: Real, pedal: Real, output_speed: Real) -> "ShiftGuard":
        failed = both(to < gear, both(gear == self.tried_gear, output_speed < self.tried_speed))
        left = select(failed, replace(self, failed_gear=gear, failed_pedal=pedal), self)
        tried = replace(self, tried_gear=to, tried_speed=output_speed)
        return select(to > gear, tried, left)
