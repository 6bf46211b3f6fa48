"""What `traction` answers, as numbers, as a table and as a chart."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..._drawing.chart import Chart, Line
from ...files.csv_output import csv_text
from ..loading.scenario import Scenario
from .rig import Numbers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Limit:
    """Of one variant on one road."""

    pull: float
    """In newtons: the greatest steady force on the level, if the engine is strong enough."""
    grade: float
    """Rise over run: the steepest that it starts on, likewise."""
    engine_pull: float
    engine_grade: float
    """The same two with the engines and motors that it has. They are no lower unless those fall short."""
    limit: str
    """What sets `pull`, in words."""
    wheels: tuple[str, ...]
    """Those whose grip is used up."""
    parts: tuple[str, ...]
    """The differentials and clutches that slip while other wheels have grip to spare."""
    spins: Numbers = field(repr=False)
    pulls: Numbers = field(repr=False)
    """The pull at each of `spins`, which are the speeds over the road of the fastest tread."""
    trusted: bool = True
    """Whether the pull settled."""
    warnings: tuple[str, ...] = ()
    left: float | None = None
    right: float | None = None
    """The friction that was laid under each side, if any was."""


@dataclass(frozen=True)
class Traction:
    name: str
    variants: dict[str, Limit]
    """On the scenario's own road."""
    curves: dict[str, list[Limit]]
    """On each pair of the left and right grips that were asked for."""
    scenario: Scenario | None = None
    spin: float = 5.0
    """In m/s: the fastest that a tread was allowed to pass over the road."""

    @property
    def trusted(self) -> bool:
        return all(limit.trusted for _, limit in self._all())

    @property
    def warnings(self) -> list[str]:
        """Each once, after the variants that have it."""
        owners: dict[str, dict[str, None]] = {}
        for name, limit in self._all():
            for text in limit.warnings:
                owners.setdefault(text, {})[name] = None
        is_shared = {text: len(names) == len(self.variants) for text, names in owners.items()}
        return [text if is_shared[text] else f"{', '.join(names)}: {text}" for text, names in owners.items()]

    def _all(self) -> list[tuple[str, Limit]]:
        return [*self.variants.items(), *((name, each) for name, own in self.curves.items() for each in own)]

    def tables(self) -> list[tuple[str, list[str], list[list[str | float]]]]:
        """The title, header and rows of each."""
        header = ["variant", "pull (N)", "grade (%)", "with its engine (N)", "(%)", "limit"]
        rows: list[list[str | float]] = [
            [name, x.pull, 100 * x.grade, x.engine_pull, 100 * x.engine_grade, x.limit]
            for name, x in self.variants.items()
        ]
        if all(x.engine_pull == x.pull for x in self.variants.values()):
            header, rows = [*header[:3], header[-1]], [[*row[:3], row[-1]] for row in rows]
        found = [(f"{self.name}: traction on its own road", header, rows)]
        if self.curves:
            by_grip: list[list[str | float]] = [
                [_grip(own[0].left), _grip(own[0].right), *(limit.pull for limit in own)]
                for own in zip(*self.curves.values(), strict=True)
            ]
            found.append(
                ("Pull (N) by the friction under each side", ["left", "right", *self.curves], by_grip)
            )
        return found

    def to_csv(self) -> str:
        """A row for each variant and road, in SI."""
        keys = ("left", "right", "pull", "grade", "engine_pull", "engine_grade", "limit")
        header = ["variant", *(f"{key} [N]" if key.endswith("pull") else key for key in keys)]
        return csv_text(header, ([name, *(getattr(x, key) for key in keys)] for name, x in self._all()))

    def plot(self) -> "Figure":
        """Pull and grade over the grip that was varied. If none was, the pull over the wheels' spin."""
        from ..._drawing.plots import figure_of

        charts = self._over_grip() or self._over_spin()
        return figure_of(f"{self.name}: traction", charts, dict.fromkeys(self.variants, ""))

    def write_report(self, path: str | Path = "report.html") -> Path:
        from ..._drawing.page import Page, Section, Table, write_page
        from .._report.about import settings_of
        from .page import curves, own_road, what_was_tested

        (_, header, rows), *by_grip = self.tables()
        remarks = {name: "" if x.trusted else "not settled" for name, x in self.variants.items()}
        over_spin = curves(self.name, self._over_spin(), remarks, "at {} m/s")
        sections = [own_road(Table(header, rows)), Section("Pull over wheel spin", [over_spin])]
        for title, header, rows in by_grip:
            drawn = (
                [curves(self.name, charts, remarks, "at friction {}")]
                if (charts := self._over_grip())
                else []
            )
            sections.append(Section("On other grips", [*drawn, Table(header, rows, title, labels=2)]))
        made = {"command": "axlefmu traction", "--spin": f"{self.spin:g} m/s"}
        if self.scenario:
            sections += what_was_tested(self.scenario)
            made |= settings_of(self.scenario)
        name, best = max(self.variants.items(), key=lambda each: each[1].pull)
        whose = f", with {name}" * (len(self.variants) > 1)
        verdict = f"The greatest pull is {best.pull:.0f} N{whose}. Its limit: {best.limit}."
        findings = [f"Warning: {text}" for text in self.warnings]
        passed = None if self.trusted else False
        write_page(Page(f"Traction of {self.name}", passed, verdict, findings, sections, made), Path(path))
        return Path(path)

    def _over_spin(self) -> list[Chart]:
        lines = [Line(name, "pull", x.spins.round(3), x.pulls) for name, x in self.variants.items()]
        return [Chart("Pull (N)", "spin of the fastest wheel (m/s)", "N", lines)]

    def _over_grip(self) -> list[Chart]:
        roads = next(iter(self.curves.values()), [])
        counts = {side: len({getattr(x, side) for x in roads}) for side in ("left", "right")}
        along, fixed = sorted(counts, key=lambda side: -counts[side])
        if counts[along] < 2:
            return []
        charts = []
        for grip in dict.fromkeys(getattr(x, fixed) for x in roads):
            beside = "" if grip is None else f", with {grip:g} on the {fixed}"
            for key, unit, scale in (("pull", "N", 1), ("grade", "%", 100)):
                lines = [
                    line
                    for name, own in self.curves.items()
                    for line in _lines(name, [x for x in own if getattr(x, fixed) == grip], along, key, scale)
                ]
                charts.append(
                    Chart(f"{key.title()}{beside} ({unit})", f"friction on the {along}", unit, lines)
                )
        return charts

    def __repr__(self) -> str:
        from ..._drawing.text import table_as_text

        tables = "\n\n".join(table_as_text(*table) for table in self.tables())
        return "\n".join([tables, *(f"warning: {text}" for text in self.warnings)])


def _grip(friction: float | None) -> str | float:
    return "its own" if friction is None else friction


def _lines(variant: str, limits: Sequence[Limit], side: str, key: str, scale: float) -> list[Line]:
    rows = np.array(sorted((getattr(x, side), getattr(x, key), getattr(x, f"engine_{key}")) for x in limits))
    grips, by_grip, by_engine = rows[:, 0], scale * rows[:, 1], scale * rows[:, 2]
    lines = [Line(variant, "what the grip allows", grips, by_grip)]
    return lines + [Line(variant, "with its engine", grips, by_engine)] * bool((by_engine != by_grip).any())
