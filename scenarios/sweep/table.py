"""A sweep's result: one tidy table, and its files."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, SupportsIndex, overload

from ...files.atomic import write_atomically
from ...files.claim import claim
from ...files.errors import unknown_name
from ...files.sheets import csv_text
from ...fmu.flavours import Flavour
from ..judging.metrics import metric_units
from ..loading.scenario import Scenario
from ..running.trace import pandas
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


class Rows(list[Row]):
    """A sweep's rows. A heading of its table, as in `rows["final_speed"]`, gives that column."""

    _sweep: "Sweep"

    @overload
    def __getitem__(self, key: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, key: slice) -> list[Row]: ...
    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    def __getitem__(self, key: SupportsIndex | slice | str) -> Row | list[Any]:
        if not isinstance(key, str):
            return super().__getitem__(key)
        header, cells = self._sweep.table()
        if key not in header:
            raise KeyError(str(unknown_name("column", key, header)))
        place = header.index(key)
        return [row[place] for row in cells]

    def keys(self) -> list[str]:
        """The headings, so that `dict(rows)` is the mapping of the columns."""
        return self._sweep.table()[0]

    def to_pandas(self) -> Any:
        """The table of `sweep.csv` as a `DataFrame`. The columns' units are in its `attrs["units"]`."""
        header, cells = self._sweep.table()
        frame = pandas().DataFrame(cells, columns=header)
        frame.attrs["units"] = self._sweep.units()
        return frame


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
    rows: Rows
    resumed: int
    """How many rows came from the journal."""
    example_case: int
    """Which case `example` is."""
    load_warnings: list[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "rows", Rows(self.rows))
        self.rows._sweep = self

    def to_pandas(self) -> Any:
        return self.rows.to_pandas()

    @property
    def passed(self) -> bool:
        return all(row.status == "ok" for row in self.rows)

    def counts(self) -> Counter[Status]:
        return Counter(row.status for row in self.rows)

    def metric_units(self) -> dict[str, str]:
        return metric_units(self.example.header, self.example.variants.values())

    def units(self) -> dict[str, str | None]:
        """Of the varied keys and the figures, by heading. None for a key that takes names, files or lists."""
        figures = self.metric_units() | {"coupling_energy": "J", "energy_error": "1"}
        return {c.key: c.unit for c in self.columns} | {self.heading(n): unit for n, unit in figures.items()}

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
        "units": result.units(),
        "warnings": result.warnings(),
    }
    with claim(folder, ["sweep.json"]):
        write_atomically(folder / "sweep.csv", csv_text(*result.table()))
        write_atomically(folder / "sweep.json", json.dumps(summary, indent=2, default=str) + "\n")
