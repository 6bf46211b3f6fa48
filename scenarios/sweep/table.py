"""A sweep's result: one tidy table, and its files."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ...files.atomic import write_atomically
from ...files.sheets import csv_text
from ...fmu.flavours import Flavour
from ..judging.metrics import metric_unit
from ..loading.scenario import Scenario
from .jobs import Answer, software
from .loading import Column

FORMAT = 1
Status = Literal["ok", "untrusted", "failed"]
_OWN_COLUMNS = ("case", "variant", "status", "error")


@dataclass(frozen=True, slots=True)
class Row:
    case: int
    """From 1."""
    variant: str
    values: dict[str, float | str]
    """Of the varied keys, in SI."""
    answer: Answer

    @property
    def status(self) -> Status:
        if not self.answer.figures:
            return "failed"
        return "ok" if self.answer.figures["trusted"] else "untrusted"


@dataclass(frozen=True)
class Sweep:
    example: Scenario
    """One of its cases."""
    settings: dict[str, Any]
    """What was set in every case."""
    flavour: Flavour
    seed: int | None
    """None for a grid."""
    columns: list[Column]
    rows: list[Row]
    resumed: int
    """How many rows came from the journal."""
    example_case: int
    """Which case `example` is."""
    load_warnings: list[str]

    @property
    def passed(self) -> bool:
        return all(row.status == "ok" for row in self.rows)

    def counts(self) -> Counter[Status]:
        return Counter(row.status for row in self.rows)

    def metric_units(self) -> dict[str, str]:
        systems = self.example.variants.values()
        return {name: metric_unit(metric, systems) for name, metric in self.example.header.metrics.items()}

    def warnings(self) -> list[str]:
        """Those of the scenario as a whole, and then the runs', each once and with its count of rows."""
        counts = Counter(text for row in self.rows for text in dict.fromkeys(row.answer.warnings))
        counted = [f"{text} (in {count} of {len(self.rows)} rows)" for text, count in counts.most_common()]
        return [text for text in self.load_warnings if text not in counts] + counted

    def heading(self, figure: str) -> str:
        """A metric's column. It has the metric's name, unless another column has that."""
        taken = (*_OWN_COLUMNS, *(column.key.lower() for column in self.columns))
        return f"metrics.{figure}" if figure.lower() in taken else figure

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """The header and the rows. A failed run has None for its figures."""
        figures = [*self.metric_units(), "coupling_energy", "energy_error"]
        keys = [column.key for column in self.columns]
        return ["case", "variant", *keys, *map(self.heading, figures), "trusted", "status", "error"], [
            [
                row.case,
                row.variant,
                *row.values.values(),
                *map(row.answer.figures.get, figures),
                row.status == "ok",
                row.status,
                row.answer.error,
            ]
            for row in self.rows
        ]


def write_sweep(result: Sweep, folder: Path) -> None:
    """`sweep.csv`, and `sweep.json` with its units and what made it."""
    units = {column.key: column.unit for column in result.columns}
    units |= {result.heading(name): unit for name, unit in result.metric_units().items()}
    summary = {
        "format": FORMAT,
        "scenario": result.example.name,
        "flavour": str(result.flavour),
        "software": software(result.flavour),
        "settings": result.settings,
        "seed": result.seed,
        "cases": result.rows[-1].case,
        "passed": result.passed,
        "rows": result.counts(),
        "units": units | {"coupling_energy": "J", "energy_error": "1"},
        "warnings": result.warnings(),
    }
    write_atomically(folder / "sweep.csv", csv_text(*result.table()))
    write_atomically(folder / "sweep.json", json.dumps(summary, indent=2, default=str) + "\n")
