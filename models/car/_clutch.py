"""A friction clutch between an engine and a shaft that another FMU integrates.

While the clutch slips, that shaft is light. While it is closed, the engine's inertia goes down the driveline, and
the engine follows the shaft for as long as the friction can make it. On closing, the inertia is handed to a
shaft that may just have shot past the engine's speed. The engine then keeps its course while one impulse puts that right.
"""

from dataclasses import dataclass

from ..contract import Step
from ..declare import real
from ..differentials.mechanism import Lock, driven, sides_of, solve
from ..ops import Bool, Real, both, direction, either, minimum, select

RIGID = 1e12
"""In kg.m2: the shaft, to the clutch. Its speed is given."""
HANDED_OVER, ANSWERED, CAUGHT_UP = 1.0, 3.0, 5.0
"""Communication steps after closing. At the first the shaft's speed is that at which it took the inertia. By the
second it shows the impulse, whichever FMU a master steps first. From the third on, a growing gap is a slip."""


@dataclass(slots=True)
class Link:
    """What a closed clutch keeps over a communication step."""

    age: Real = real(CAUGHT_UP, "1", "Communication steps since it closed")
    acceleration: Real = real(0, "rad/s2", "What takes the engine to the shaft's speed in this one")
    impulse: Real = real(0, "N.m", "The torque that hands over the engine's momentum")


@dataclass(slots=True)
class Clutch:
    engine_speed: Real
    slip: Real
    closed: Bool
    link: Link
    torque: Real = 0.0
    """Of the friction, on the shaft."""

    def is_joining(self) -> Bool:
        return both(self.closed, self.link.age < ANSWERED)

    def advanced(
        self, inertia: Real, torque: Real, capacity: Real, shaft_speed: Real, may_close: Bool, step: Step
    ) -> "Clutch":
        """`torque` is the engine's. The shaft's speed holds over a communication step."""
        h, age = step.size, minimum(self.link.age + 1.0, CAUGHT_UP)
        rate = (shaft_speed - self.engine_speed) / step.span
        impulse = select(age == HANDED_OVER, -inertia * rate, 0.0)
        new = Link(age, select(age < ANSWERED, self.link.acceleration, rate), impulse)
        closing = Link(0.0, (torque - direction(self.slip) * capacity) / inertia)
        link = select(self.closed, select(step.first, new, self.link), closing)
        aim = select(self.closed, self.engine_speed + h * link.acceleration, shaft_speed)
        friction, speed, stuck = _rub(inertia, torque, capacity, self.engine_speed, aim, h)
        slip = speed - shaft_speed
        catches_up = either(link.age < CAUGHT_UP, abs(slip) < abs(self.slip))
        meets = both(capacity > 0.0, self.slip * slip <= 0.0)
        closed = both(may_close, either(stuck, select(self.closed, catches_up, meets)))
        return Clutch(speed, slip, closed, link, friction)


def _rub(
    inertia: Real, torque: Real, capacity: Real, speed: Real, aim: Real, h: Real
) -> tuple[Real, Real, Bool]:
    """The friction's torque, the engine's speed at the end, and whether it sticks."""
    balance = driven(sides_of(inertia, RIGID, 0.5), -torque, 0.0, 0.0, 0.0)
    motion = solve(balance, Lock(preload=2 * capacity), speed - aim, h)
    return motion.friction_torque / 2, aim + motion.slip, motion.stuck
