"""The heat that a motor and its inverter make: by a law, or from a measured map."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._acting import acts_if
from ..checks import Check
from ..declare import Axis, real, table
from ..ops import Bool, Real, both, direction, either, negate, only_if, select, sqrt
from ..tables import Table, interpolate

SPEED = Axis("speed", "rad/s", "Speed of the rotor", 64, at_least=0)
TORQUE = Axis("torque", "N.m", "Its torque; negative in regeneration", 128)
LOSS = Axis("loss", "W", "Power lost in motor and inverter", 2048, at_least=0)
LEEWAY = 1.05
"""A point so far past the map's end still counts as on it."""


def by_law(declared: Real) -> Real:
    return acts_if(declared, loss_map=False)


@dataclass
class Losses:
    """Round figures for a permanent-magnet motor, at the corner where it has peak torque and peak power."""

    copper_share: Real = by_law(
        real(0.6, "1", "Share of the corner's loss that goes as torque squared", at_least=0, at_most=1)
    )
    iron_share: Real = by_law(
        real(0.05, "1", "The share that goes as speed to the power 1.5", at_least=0, at_most=1)
    )
    loss_map: Table = table(SPEED, TORQUE, values=LOSS)

    def checks(self) -> Iterator[Check]:
        both_shares = self.copper_share + self.iron_share
        yield Check(
            both_shares <= 1.0, "copper_share and iron_share add up to {}, which is over 1", both_shares
        )
        speeds, torques = self.loss_map.counts
        yield Check(
            either(speeds * torques > 0, speeds + torques == 0),
            "loss_map needs both its speeds and its torques",
        )

    def has_map(self) -> Bool:
        return self.loss_map.counts[0] > 0

    def power(self, speed: Real, torque: Real, efficiency: Real, peak_torque: Real, peak_power: Real) -> Real:
        """`efficiency` is that at the corner. What the shares leave of the loss goes as the power."""
        shaft_power, waste = speed * torque, 1.0 / efficiency - 1.0
        pace, load = abs(speed) * (peak_torque / peak_power), torque / peak_torque
        own = waste * peak_power * (self.copper_share * load * load + self.iron_share * pace * sqrt(pace))
        rest = select(shaft_power > 0.0, waste * shaft_power, (efficiency - 1.0) * shaft_power)
        lawful = own + (1.0 - self.copper_share - self.iron_share) * rest
        return only_if(
            self.has_map(), lambda: interpolate(self.loss_map, *self._point(speed, torque)), lawful
        )

    def _point(self, speed: Real, torque: Real) -> tuple[Real, Real]:
        """A map serves for both ways of turning. One with no regeneration loses there as in drive."""
        return abs(speed), select(self.loss_map.axes[1][0] < 0.0, direction(speed) * torque, abs(torque))

    def covers(self, speed: Real, torque: Real) -> Bool:
        def is_within() -> Bool:
            pace, load = self._point(speed, torque)
            least, most = self.loss_map.axes[1][0], self.loss_map.last_point(1)
            too_strong = either(load > LEEWAY * most, both(load < 0.0, load < LEEWAY * least))
            return negate(either(too_strong, pace > LEEWAY * self.loss_map.last_point(0)))

        return only_if(self.has_map(), is_within, True)
