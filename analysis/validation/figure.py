"""A published figure beside ours, and how the two are related."""

from dataclasses import dataclass, replace
from enum import StrEnum

FAIR = 0.2
"""A prediction that misses by more than this share is marked as not reproduced."""


class Mark(StrEnum):
    REPRODUCED = "reproduced"
    CALIBRATED = "calibrated"
    PREDICTED = "predicted"
    NOT_REPRODUCED = "not reproduced"


@dataclass(frozen=True)
class Figure:
    name: str
    published: str
    ours: str
    claim: Mark
    holds: bool = True
    distance: str = ""
    error: float | None = None
    """Ours over the published, less 1."""

    @property
    def mark(self) -> Mark:
        """A claim counts only while the numbers bear it out."""
        return self.claim if self.holds else Mark.NOT_REPRODUCED


@dataclass(frozen=True)
class Section:
    title: str
    method: str
    figures: list[Figure]
    series: tuple[str, ...] = ()
    """Names with a gap, `{}`. The figures that fit one of them, and have one mark, share a row."""


@dataclass(frozen=True)
class Contradiction:
    """Two figures of one source that do not agree. No model of ours has a part in it."""

    name: str
    printed: str
    arithmetic: str


def compared(
    name: str, published: float, ours: float, claim: Mark, within: float, form: str = ".3f"
) -> Figure:
    """`within` is the relative distance up to which the claim holds."""
    distance = ours / published - 1.0
    shown = f"{round(100 * distance, 1) + 0.0:+.1f} %"
    return Figure(
        name, f"{published:{form}}", f"{ours:{form}}", claim, abs(distance) <= within, shown, distance
    )


def missed(name: str, published: float, ours: float, form: str = ".3f") -> Figure:
    return compared(name, published, ours, Mark.NOT_REPRODUCED, float("inf"), form)


def foreseen(name: str, published: float, ours: float, form: str = ".3f", printed: str = "") -> Figure:
    """A figure that nothing was fitted to, as it comes. `printed` is the source's own form of it."""
    claim = Mark.PREDICTED if abs(ours / published - 1.0) <= FAIR else Mark.NOT_REPRODUCED
    figure = compared(name, published, ours, claim, float("inf"), form)
    return replace(figure, published=printed or figure.published)


def bounded(name: str, printed: str, ours: str, within: bool) -> Figure:
    """Likewise, where the source gives a range or a trend."""
    return Figure(name, printed, ours, Mark.PREDICTED if within else Mark.NOT_REPRODUCED)
