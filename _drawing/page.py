"""A report as plain data, and its HTML. Every string in it is text: none is ever read as markup.

page = Page("split-mu", True, "All 20 cases ran", sections=[Section("Cases", [Table(header, rows)])])
write_page(page, folder / "report.html")
"""

import base64
import hashlib
import io
import math
import platform
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..files.atomic import write_atomically
from .chart import COLOURS, Chart, for_script, pens
from .text import four_digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DOTS_PER_INCH = 150
QUICK_COMPRESSION = 3
_PAPER_LETTERS, _LONG_CELL, _WRAPPED, _PADDING = 105, 40, 22, 2
"""In letters: the width of A4, the longest cell that stays on one line, and the room of a longer one."""


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | bool]]
    """Numbers get four significant digits. NaN is a dash, True a green "yes", and False a red "NO"."""
    caption: str = ""
    labels: int = 1
    """How many columns name a row."""

    def on_paper(self) -> "list[Table]":
        """If it is wider than a page: pieces that each fit, with the naming columns in all."""

        def letters(cell: str | float) -> int:
            if not isinstance(cell, str):
                return len(four_digits(cell))
            return _WRAPPED if len(cell) > _LONG_CELL else max(map(len, cell.split()), default=0)

        columns = list(zip_longest(self.header, *self.rows, fillvalue=""))
        widths = [max(map(letters, column)) + _PADDING for column in columns]
        labels, pieces = list(range(self.labels)), [list(range(min(self.labels + 1, len(columns))))]
        for i in range(self.labels + 1, len(columns)):
            if sum(widths[k] for k in pieces[-1]) + widths[i] > _PAPER_LETTERS:
                pieces.append([*labels])
            pieces[-1].append(i)
        rows = [list(zip(*(columns[i] for i in piece), strict=True)) for piece in pieces if len(pieces) > 1]
        return [
            Table(
                head if self.header else [],
                [row for row in body if set(row[self.labels :]) != {""}],
                self.caption,
            )
            for head, *body in rows
        ]

    def numeric_columns(self) -> list[bool]:
        columns = zip_longest(self.header, *self.rows, fillvalue="")
        return [any(not isinstance(cell, str) for cell in column) for column in columns]


@dataclass(frozen=True)
class Comparison:
    """The variants as bars, the greatest first. It is for a phone, which shows few columns of a table."""

    figures: Mapping[str, Mapping[str, float]]
    """By title, and then by variant."""
    variants: Sequence[str]

    def bars(self) -> Iterator[tuple[str, list[tuple[str, str, float, float, str]]]]:
        """Each title, and each variant's name, colour, two ends as shares of the width, and value."""
        colours = pens(self.variants)
        for title, values in self.figures.items():
            finite = {name: value for name, value in values.items() if math.isfinite(value)}
            low, high = min([0.0, *finite.values()]), max([0.0, *finite.values()])
            rows = []
            for name in sorted(values, key=lambda name: -finite.get(name, -math.inf)):
                start, end = sorted((each - low) / (high - low or 1.0) for each in (0, finite.get(name, 0)))
                text = four_digits(finite[name]) if name in finite else "–"
                rows.append((name, colours[name][0], start, end, text))
            yield title, rows


@dataclass(frozen=True)
class Picture:
    png: bytes = field(repr=False)
    caption: str

    @classmethod
    def of(cls, figure: "Figure", caption: str) -> Self:
        image = io.BytesIO()
        figure.savefig(
            image, format="png", dpi=DOTS_PER_INCH, pil_kwargs={"compress_level": QUICK_COMPRESSION}
        )
        return cls(image.getvalue(), caption)

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


@dataclass(frozen=True)
class Diagram:
    svg: str = field(repr=False)
    caption: str

    @property
    def address(self) -> str:
        return f"data:image/svg+xml;base64,{base64.b64encode(self.svg.encode()).decode()}"


@dataclass(frozen=True)
class Charts:
    """Charts to zoom, read and switch. Their picture stands in for them on paper, and with scripts off."""

    picture: Picture | None
    charts: Sequence[Chart]
    variants: Sequence[str]
    moment: str = "at {} s"
    """Words for the key that a row is read by."""
    first_key: float | None = None
    """Of the row that is read until the reader points. By default the last."""

    @property
    def key(self) -> list[tuple[str, str]]:
        """The names in the picture's colours, as text: no font is sure to have their letters."""
        return [(name, colour) for name, (colour, _) in pens(self.variants).items()][: len(COLOURS)]

    def data(self) -> dict[str, Any]:
        opening = {"moment": self.moment, "first_key": self.first_key, "shown_at_first": len(COLOURS)}
        return for_script(self.charts, self.variants) | opening


@dataclass(frozen=True)
class Stretch:
    """A part of a bar. Its ends are shares of the bar's length."""

    start: float
    end: float
    colour: int
    """An index into the legend."""
    note: str


@dataclass(frozen=True)
class Bar:
    label: str
    stretches: Sequence[Stretch]
    remark: str = ""
    group: str = ""
    """A heading, which neighbours share."""


@dataclass(frozen=True)
class Bars:
    legend: Sequence[str]
    bars: Sequence[Bar]
    ticks: Sequence[str]
    """Evenly spread from the bars' start to their end."""
    caption: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: "Sequence[str | Table | Comparison | Picture | Diagram | Charts | Bars | Section]"
    """A string is a paragraph."""
    folded: bool = False


@dataclass(frozen=True)
class Page:
    title: str
    passed: bool | None
    """None for an answer, which has nothing to pass."""
    verdict: str
    """One sentence, under the title."""
    findings: Sequence[str] = ()
    """What failed, and warnings."""
    sections: Sequence[Section] = ()
    provenance: Mapping[str, str] = field(default_factory=dict)
    """What made the page. The versions and the platform are added."""


def versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("axlefmu", "FMPy", "NumPy")}
    return packages | {
        "Python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
    }


def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"four_digits": four_digits, "kind": lambda block: type(block).__name__}
    environment.globals["long_cell"] = _LONG_CELL
    return environment


def table_as_html(table: Table, remarks: Sequence[str] = ()) -> str:
    """A fragment for a notebook, which brings its own style."""
    return _environment().get_template("table.html.jinja").render(shown=table, remarks=remarks)


def _has_charts(section: Section) -> bool:
    return any(_has_charts(b) if isinstance(b, Section) else isinstance(b, Charts) for b in section.blocks)


def _scripts() -> dict[str, str]:
    """BokehJS from its Python package, which is slow to import, and then our own. Each is under its hash."""
    if not (bokeh := find_spec("bokeh")) or not bokeh.origin:
        return {}  # the pictures stay
    folder = Path(bokeh.origin).parent / "server/static/js"
    paths = folder / "bokeh.min.js", folder / "bokeh-api.min.js", Path(__file__).with_name("charts.js")
    texts = [path.read_text("utf-8") for path in paths]
    return {base64.b64encode(hashlib.sha256(text.encode()).digest()).decode(): text for text in texts}


def html(page: Page) -> str:
    provenance = Table([], [[name, text] for name, text in {**page.provenance, **versions()}.items()])
    sections = [*page.sections, Section("What made this report", [provenance])]
    scripts = _scripts() if any(map(_has_charts, sections)) else {}
    return (
        _environment().get_template("page.html.jinja").render(page=page, sections=sections, scripts=scripts)
    )


def write_page(page: Page, path: Path) -> None:
    # A name from the command line or a file system may hold bytes that are no character.
    write_atomically(path, html(page).encode(errors="replace"))
