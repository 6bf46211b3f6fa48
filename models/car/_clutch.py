"""A friction clutch between an engine and a shaft that another FMU integrates.

While the clutch slips, that shaft is light. While it is closed, the engine's inertia goes down the driveline,
and the engine follows the shaft for as long as the friction can make it. On closing, the inertia is handed to
a shaft that may just have shot past the engine's speed. The engine then keeps its course for a few steps,
while one impulse puts that right.
"""

from dataclasses import dataclass

from .._network.elements import Friction, Inertia, Limit
from .._network.solver import solve
from ..contract import Step
from ..declare import real
from ..ops import Bool, Real, both, clamp, direction, either, minimum, negate, select

ANSWERED = 6.0
"""Communication steps after closing by which the shaft's speed shows the inertia and the impulse, even with a
final drive's FMU in between."""
PATIENCE = 3.0
"""So many steps of a growing gap are a slip. A gap that the friction closes in as many needs no impulse."""


@dataclass(slots=True)
class Link:
    """What a closed clutch keeps over a communication step."""

    age: Real = real(ANSWERED, "1", "Communication steps since it closed")
    acceleration: Real = real(0, "rad/s2", "What takes the engine to the shaft's speed in this one")
    impulse: Real = real(0, "N.m", "The torque that hands over the engine's momentum")
    strain: Real = real(0, "1", "Short steps in a row in which the engine has fallen behind")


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
        closing = Link(0.0, (torque - direction(self.slip) * capacity) / inertia)
        renewed = self._renewed(inertia, capacity, shaft_speed, step.span)
        link = select(self.closed, select(step.first, renewed, self.link), closing)
        aim = select(self.closed, self.engine_speed + step.size * link.acceleration, shaft_speed)
        # Seen from the shaft, that is the housing.
        faces = Friction({"engine": 1.0}, Limit(capacity), Limit(capacity))
        found = solve(
            [Inertia("engine", inertia, torque), faces], {"engine": self.engine_speed - aim}, step.size
        )
        speed, friction = aim + found.speeds["engine"], found.outcomes[1]
        slip = speed - shaft_speed
        gap_grows = select(step.first, abs(slip) >= abs(self.slip), link.strain > 0.0)
        strain = select(both(negate(friction.stuck), gap_grows), link.strain + 1.0, 0.0)
        meets = either(friction.stuck, both(capacity > 0.0, self.slip * slip <= 0.0))
        closed = both(may_close, select(self.closed, strain < PATIENCE, meets))
        link = Link(link.age, link.acceleration, link.impulse, select(self.closed, strain, 0.0))
        return Clutch(speed, slip, closed, link, friction.torque)

    def _renewed(self, inertia: Real, capacity: Real, shaft_speed: Real, span: Real) -> Link:
        """One step after closing, the shaft's speed is that at which it took the inertia."""
        age, rate = minimum(self.link.age + 1.0, ANSWERED), (shaft_speed - self.engine_speed) / span
        impulse = clamp(inertia * rate, -PATIENCE * capacity, PATIENCE * capacity) - inertia * rate
        acceleration = select(age < ANSWERED, self.link.acceleration, rate)
        return Link(age, acceleration, select(age == 1.0, impulse, 0.0), self.link.strain)
