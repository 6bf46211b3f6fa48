"""A table of numbers from a file of any format: its columns by name, in the unit that is asked for."""

import math
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, unknown_name
from ..quantities import conversion, converts, same_unit
from ..text import quoted
from .layout import Layout
from .titles import endings, name_key, unit_in_name, unit_in_remark

MOST_LINES = 2_000_000
MOST_CELLS = 20_000_000


@dataclass
class Cells:
    """Of one column."""

    numbers: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    """As written. Not finite where a cell holds no number."""
    rows_by_unit: "dict[str, array[int]]" = field(default_factory=dict)
    """The cells that carry a unit of their own."""
    fault: tuple[int, str] | None = None
    """The first cell that is neither a number nor a gap: its row, and what is wrong."""
    note: str = ""
    """A warning for whoever uses the column."""

    def _part(self, rows: slice) -> "Cells":
        """These rows must include all that are filled."""
        by_unit = {
            unit: array("q", (row - rows.start for row in own)) for unit, own in self.rows_by_unit.items()
        }
        return Cells(
            self.numbers[rows], by_unit, self.fault and (self.fault[0] - rows.start, self.fault[1]), self.note
        )


@dataclass(frozen=True)
class Sheet:
    """A table's columns, found by name in any letter case and with spaces or hyphens for underscores.

    A unit at the end of a name may be left out, so "speed" finds "Speed_rpm" if nothing else has that name.
    A column is judged only when it is asked for, so dates and remarks may stand beside the numbers.
    """

    path: Path
    names: tuple[str, ...]
    """As in the header, without the units that it sets apart."""
    lines: NDArray[np.int64]
    """Each row's line in the file, from 1."""
    _layout: Layout = field(repr=False)
    _columns: Callable[[int], Cells] = field(repr=False)
    _text: Callable[[int], list[str]] | None = field(default=None, repr=False)
    _indices: dict[str, list[int]] = field(default_factory=dict, repr=False)
    notes: list[str] = field(default_factory=list)
    """Warnings for the user: what the file holds that was not used. Asking for columns may add to them."""
    _is_literal: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self._indices:
            return
        spellings: list[dict[str, list[int]]] = [{}, {}]
        for i, (name, title) in enumerate(zip(self.names, self._layout.titles, strict=True)):
            for key in {name_key(name), name_key(title)}:
                spellings[0].setdefault(key, []).append(i)
            member = name.rpartition(".")[2] if not self._layout.delimiter else name  # of a structure
            stems = (ending.before for ending in endings(member) if name == title.partition("\\")[0])
            short = {member.partition(" *")[0], *stems}  # a logger may name its source, as in "Speed *obd"
            for key in filter(None, map(name_key, short)):
                spellings[1].setdefault(key, []).append(i)
        self._indices.update(spellings[0] if self._is_literal else spellings[1] | spellings[0])

    def __deepcopy__(self, memo: object) -> "Sheet":
        return replace(self, lines=self.lines.copy(), notes=list(self.notes))  # nothing else can change

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name_key(name) in self._indices

    @property
    def remarks(self) -> tuple[str, ...]:
        """The lines around the data that are neither names nor units."""
        return self._layout.remarks

    @property
    def headings(self) -> list[tuple[str, str]]:
        """Each column's name, and the unit that the header sets apart from it."""
        return list(zip(self.names, self._layout.units, strict=True))

    def with_headings(self, headings: list[tuple[str, str]]) -> "Sheet":
        """The same columns under other names and units."""
        names, units = zip(*headings, strict=True)
        before = zip(self.names, self._layout.titles, names, strict=True)
        titles = tuple(title if new == old else new for old, title, new in before)
        layout = replace(self._layout, names=names, titles=titles, units=units)
        return replace(self, names=names, _layout=layout, _indices={})

    def literal(self) -> "Sheet":
        """With no unit read into a name: for files that we wrote, in which "own.speed_rpm" may be in SI."""
        return replace(self, _indices={}, _is_literal=True)

    def _extent(self, *names: str) -> slice:
        """The rows from the first to the last in which one of these columns has something."""
        filled = np.zeros(len(self), dtype=bool)
        for name in names:
            if not (cells := self._columns(self.position(name))).fault:
                filled |= ~np.isnan(cells.numbers)
            else:
                filled |= [bool(text.strip()) for text in self.text(name)] if self._text else True
        return slice(int(filled.argmax()), len(self) - int(filled[::-1].argmax()))

    def _part(self, rows: slice) -> "Sheet":
        """These rows alone. The two sheets share their notes."""
        if rows == slice(0, len(self)):
            return self
        columns, texts = cache(lambda i: self._columns(i)._part(rows)), self._text
        return replace(
            self, lines=self.lines[rows], _columns=columns, _text=texts and (lambda i: texts(i)[rows])
        )

    def name_of(self, name: str) -> str:
        """As the file spells it."""
        return self.names[self.position(name)]

    def _title_of(self, name: str) -> str:
        return self._layout.titles[self.position(name)]

    def unit_of(self, name: str) -> str:
        """The unit that the header sets apart from the name, or ""."""
        return self._layout.units[self.position(name)]

    def place(self, row: int, name: str | None = None) -> str:
        """The file, line and column of a row (from 0), to open a message."""
        place = f"{self.path}, row {self.lines[row]}"
        return place if name is None else f"{place}, column {quoted(self.name_of(name))}"

    def require(self, name: str, holds: NDArray[np.bool_], cause: str) -> None:
        """Refuse the first row in which a condition on a column fails."""
        if not holds.all():
            raise InputError(f"{self.place(int(holds.argmin()), name)}: {cause}")

    def note(self, text: str) -> None:
        if (note := f"{self.path}: {text}") not in self.notes:
            self.notes.append(note)

    def unit_taken(
        self, name: str, wanted: str, given: str | None = None, key: str = "unit"
    ) -> tuple[str, str]:
        """The unit of a column's bare numbers, and what shows it. Both are "" if nothing does.

        `given` is the user's own word, under the key `key`. It settles all doubt, but may not contradict
        the header.
        """
        stated, spelt = self.unit_of(name), self.name_of(name)
        where = f"{self.path}, header, column {quoted(spelt)}"
        is_binding = bool(given) and stated not in ("", "-", "1") and converts(stated, wanted)
        if given and is_binding and not same_unit(given, stated):
            raise InputError(f"{where}: the file has it in {stated}, but {key} = {quoted(given)}")
        if given or stated:
            return (given, "as given") if given else (stated, "from the file")
        if self._is_literal:
            return "", ""
        try:
            if unit := unit_in_name(spelt, wanted):
                return unit, "from its name"
            in_full = spelt.partition("#")[0], spelt.rpartition(".")[2], self._title_of(name)
            if name_key(name).partition("#")[0] not in map(name_key, in_full):
                raise InputError(f"it is not clear that this is {quoted(name)}")
            if not self._columns(self.position(name)).rows_by_unit:
                for remark in self.remarks:
                    if unit := unit_in_remark(remark, spelt, wanted):
                        raise InputError(f"{quoted(remark)} may mean that it is in {unit}")
        except InputError as error:
            settle = f'write its unit in brackets after its name, or give a recording the key {key} = "..."'
            raise InputError(f"{where}: {error}; {settle}") from None
        return "", ""

    def column(
        self,
        name: str,
        unit: str | None = None,
        *,
        assumed: str | None = None,
        gaps: bool = False,
        given: str | None = None,
    ) -> NDArray[np.float64]:
        """A column in `unit`, or as written if that is None.

        Where nothing shows a unit, numbers are in `assumed`, by default `unit` itself. Every cell must hold
        a finite number, unless `gaps` lets empty cells and "nan" through as NaN, and "inf" as itself.
        """
        column = self._columns(self.position(name))
        faults = [column.fault] if column.fault else []
        if not gaps and not (finite := np.isfinite(column.numbers)).all():
            faults.append((int(finite.argmin()), "the cell is empty or not a finite number"))
        if faults:
            row, cause = min(faults, key=lambda fault: fault[0])
            raise InputError(f"{self.place(row, name)}: {cause}")
        if column.note:
            self.note(column.note)
        written = (self.unit_of(name) if unit is None else self.unit_taken(name, unit, given)[0]) or assumed
        if not written and 0 < sum(map(len, column.rows_by_unit.values())) < len(self):
            bare = np.isfinite(column.numbers) & (column.numbers != 0)
            for rows in column.rows_by_unit.values():
                bare[rows] = False
            self.require(name, ~bare, "no unit, though other cells have one")
        wanted = unit if unit is not None else written or next(iter(column.rows_by_unit), "1")
        where = f"{self.path}, header, column {quoted(self.name_of(name))}"
        values = _converted(column.numbers, written or wanted, wanted, where)
        for cell_unit, rows in column.rows_by_unit.items():
            values[rows] = _converted(column.numbers[rows], cell_unit, wanted, self.place(rows[0], name))
        return values

    def reading(self, name: str, wanted: str, given: str | None = None, key: str = "unit") -> tuple[str, str]:
        """The unit that a column is taken in, or "" if nothing shows one; and how to tell the user."""
        unit, origin = self.unit_taken(name, wanted, given, key)
        if own := list(self._columns(self.position(name)).rows_by_unit):
            return own[0], f"in {', '.join(own)}, from its cells"
        if unit:
            return unit, f"in {unit}, {origin}"
        return "", "as plain numbers" if wanted in ("", "1") else f"in {wanted}, as the file shows no unit"

    def holds_text(self, name: str) -> bool:
        """Whether some cell is more than a bare number."""
        column = self._columns(self.position(name))
        return self._text is not None and bool(column.fault or column.rows_by_unit)

    def text(self, name: str) -> list[str]:
        """A column's cells as text: the inverse of `csv_text`."""
        i = self.position(name)
        if self._text:
            return self._text(i)
        return ["" if math.isnan(number) else repr(number) for number in self._columns(i).numbers.tolist()]

    def position(self, name: str) -> int:
        """Of a column, from 0. Of several with one name, "speed#2" is the second."""
        stem, _, count = name.rpartition("#")
        numbered = {str(n): i for n, i in enumerate(self._indices.get(name_key(stem), ()), 1)}
        if stem and count in numbered and name not in self:
            return numbered[count]
        alike = self._indices.get(name_key(name))
        if not alike:
            raise InputError(f"{self.path}: {unknown_name('column', name, filter(None, self.names))}")
        titles = self._layout.titles
        found = alike if len(alike) == 1 else [i for i in alike if name in (self.names[i], titles[i])]
        if len(found) != 1:
            own = [titles[i] for i in alike[:5]]
            choices = [f"{quoted(f'{name}#{n}')} for column {i + 1}" for n, i in enumerate(alike[:5], 1)]
            choice = ", ".join(map(quoted, own) if len(set(own)) == len(alike) else choices)
            raise InputError(f"{self.path}: more than one column is called {quoted(name)}; write {choice}")
        return found[0]


def sheet_of(
    path: Path,
    units: list[tuple[str, str]],
    rows: int,
    columns: Callable[[int], Cells],
    titles: Sequence[str] = (),
) -> Sheet:
    """From a format that keeps its columns apart. `units` has each one's name and unit.

    `titles` are longer names, which find the columns too.
    """
    if rows > MOST_LINES:
        raise InputError(f"{path} has more than the limit of {MOST_LINES} rows")
    if not rows:
        raise InputError(f"{path} has no rows of numbers")
    names = tuple(name for name, _ in units)
    layout = Layout("", tuple(titles) or names, names, tuple(unit for _, unit in units), 1, len(names))
    return Sheet(path, names, np.arange(1, rows + 1, dtype=np.int64), layout, columns)


def _converted(values: NDArray[np.float64], unit: str, wanted: str, place: str) -> NDArray[np.float64]:
    try:
        factor, offset = conversion(unit, wanted)
        with np.errstate(over="raise"):
            return values * factor + offset
    except FloatingPointError:
        raise InputError(f"{place}: a number is too large") from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
