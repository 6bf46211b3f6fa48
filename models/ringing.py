"""How an FMU says that a port rings: the host's step is too long, and its delay feeds an oscillation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from .checks import Check
from .declare import integer, output
from .ops import Real


@dataclass(slots=True)
class Alarm:
    """The outputs that show the first port to ring. A subclass names the ports."""

    PORTS: ClassVar[tuple[str, ...]] = ()
    EFFECT: ClassVar[str] = ""

    ringing_port: int = integer(
        0, "The first port that rang, by its number; 0 for none", at_least=0, at_most=9
    )
    safe_step: Real = output("s", "A communication step at which it would not; 0 while no port has rung")

    def warnings(self) -> Iterator[Check]:
        for number, port in enumerate(self.PORTS, 1):
            message = f"the port {port} rings, because the communication step is too long. {self.EFFECT}"
            yield Check(self.ringing_port != number, message + ": use a step of {} s or less", self.safe_step)
