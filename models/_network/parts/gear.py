"""A rigid gear with no loss."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...checks import Check
from ...declare import mean, output, real
from ...ops import Real
from ..elements import Element, Gear
from ..part import Done, Part, PartKind, Situation

_LEAST_RATIO = 1e-4


@dataclass(slots=True)
class Outputs:
    speed: Real = output("rad/s", "Speed of the output")
    torque: Real = mean("N.m", "Torque that the gear puts on its output")


@dataclass
class FixedGear(Part):
    ratio: Real = real(
        1, "1", "Turns of the input per turn of the output; negative reverses", at_least=-1e4, at_most=1e4
    )

    def checks(self) -> Iterator[Check]:
        message = f"ratio = {{}} would jam the input: its size must be at least {_LEAST_RATIO:g}"
        yield Check(abs(self.ratio) >= _LEAST_RATIO, message, self.ratio)

    def laws(self, state: object, inputs: object, at: Situation) -> list[Element]:
        return [Gear({at.shafts[0]: 1.0, at.shafts[1]: -self.ratio})]

    def advance(self, state: object, inputs: object, done: Done) -> tuple[object, Outputs]:
        return state, Outputs(done.at.speeds[1], self.ratio * done.outcomes[0].torque)


GEAR = PartKind("gear", "A rigid gear with no loss", ("in", "out"), FixedGear, Outputs)
