"""A differential of any kind, chosen by a parameter."""

from dataclasses import dataclass, make_dataclass
from typing import TYPE_CHECKING

from .._acting import R, acts_if
from ..declare import choice, part
from ..ops import Real, select
from .kind import Design
from .kinds import KINDS
from .mechanism import Lock
from .plain import LOCKED, OPEN

if TYPE_CHECKING:

    class _Designs: ...

else:
    _Designs = make_dataclass(
        "_Designs",
        [(kind.key, kind.design, acts_if(part(kind.design), differential=kind.key)) for kind in KINDS],
    )


def _rubbed(faces: R, actuator: str = "vectoring_torque") -> R:
    """Friction faces, which act only where something rubs: in most kinds, or under an actuator."""
    kinds = tuple(kind.key for kind in KINDS if kind not in (OPEN, LOCKED))
    return acts_if(faces, differential=kinds, clutch_torque=True, **{actuator: True})


@dataclass
class AnyDifferential(_Designs):
    """Every kind's design under its key, and the choice among them."""

    differential: int = choice(1, [kind.key for kind in KINDS], "Kind of differential")

    def _designs(self) -> list[Design]:
        return [getattr(self, kind.key) for kind in KINDS]

    def _chosen(self, locks: list[Lock]) -> Lock:
        chosen = locks[0]
        for number, lock in enumerate(locks[1:], 2):
            if lock is not locks[0]:
                chosen = select(self.differential == number, lock, chosen)
        return chosen

    def lock(self) -> Lock:
        return self._chosen([design.lock() for design in self._designs()])

    def lock_in_step(self, lock: Lock, through_torque: Real, slip: Real) -> Lock:
        return self._chosen([design.lock_in_step(lock, through_torque, slip) for design in self._designs()])
