"""Torque vectoring by superposition gears: a clutch joins each side gear to a gear that outruns the case.

Closing one gives its side a torque F more than the other, and costs the case `overspeed·|F|`. That works
until the side has caught up with the fast gear. There the clutch sticks, and beyond it both stay open.
"""

from dataclasses import dataclass

from ..models._network.parts import vectoring
from ..models.differentials.mechanism import Lock, Speeds, driven, solve
from ..models.ops import Real, direction, minimum
from .final_drive import Drive, Load


@dataclass
class Vectoring(vectoring.Vectoring):
    def torque(self, wanted: Real, drive: Drive, load: Load, speeds: Speeds, last: Real, h: Real) -> Real:
        """What the clutch gives. `drive` is net of losses, and `last` all that moved sideways."""
        way, half = direction(wanted), minimum(abs(wanted), self.vectoring_capacity) / 2.0
        sides, lock, inertia = load.sides, load.lock, drive.inertia + load.case_inertia
        free = driven(sides, load.left_torque, load.right_torque, drive.torque, inertia)
        through = free.through_torque + free.coupling * last
        case = speeds.case + h * (sides.through * through + sides.cross * last - free.case_load)
        # The slip at which the clutch would stick. The differential's own friction would then slide.
        caught_up = -2.0 * way * self.vectoring_overspeed * abs(case)
        sliding = lock.viscous * caught_up - way * (lock.preload + lock.coefficient(through) * abs(through))
        # A friction from nothing to the capacity is half of that, give or take the other half.
        bias = (sliding + way * half) / 2.0
        balance = driven(sides, load.left_torque + bias, load.right_torque - bias, drive.torque, inertia)
        return way * half + solve(balance, Lock(preload=half), speeds.slip - caught_up, h).friction_torque

    def drag(self, torque: Real) -> Real:
        """On the case, against its turning."""
        return self.vectoring_overspeed * abs(torque)

    def heat(self, torque: Real, speeds: Speeds) -> Real:
        """In W: the torque times the clutch's slip."""
        return torque * speeds.slip / 2.0 + self.drag(torque) * abs(speeds.case)
