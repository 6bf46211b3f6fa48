"""The validation page, in Markdown."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence

from ...models.hypoid.units import RPM, ZERO_CELSIUS
from ..contact import tooth_contact
from ..hypoid import OperatingPoint, final_drive
from . import differentials, lubrication, stress
from .assumptions import assumptions
from .figure import Mark, Section

FILM_POINTS = (
    (20, 1500, 80),
    (20, 1500, -30),
    (200, 100, 80),
    (200, 1500, 20),
    (200, 1500, 80),
    (200, 6000, 80),
    (1000, 500, 120),
    (1000, 1500, 20),
    (1000, 3000, 80),
)
"""N·m, rpm and °C."""
_MEANINGS = {
    Mark.REPRODUCED: "Published inputs give the published output.",
    Mark.CALIBRATED: "A constant was fitted to it. This is no evidence for the model.",
    Mark.PREDICTED: "It follows from constants that were assumed, or fitted to something else.",
    Mark.NOT_REPRODUCED: "We get another number, or the data are lost.",
}


def sections() -> list[Section]:
    return [
        differentials.kinematics(),
        differentials.torsen(),
        differentials.quaife(),
        stress.contact_stress(),
        lubrication.friction(),
        lubrication.wear(),
    ]


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def _text(paragraph: str) -> str:
    return textwrap.fill(paragraph, 110, break_on_hyphens=False)


def _three_digits(number: float) -> str:
    return f"{float(f'{number:.3g}'):g}"


def _film_table() -> str:
    rows = []
    for torque, rpm, celsius in FILM_POINTS:
        contact = tooth_contact(final_drive(), OperatingPoint(torque, rpm * RPM, celsius + ZERO_CELSIUS))
        slipping, sticking = contact.with_slip, contact.without_slip
        films = (sticking.central_thickness, slipping.central_thickness, slipping.formula_thickness)
        distance = f"{round(100 * slipping.formula_distance):+d} %"
        rows.append([torque, rpm, celsius, *(_three_digits(1e6 * film) for film in films), distance])
    header = ("N·m", "rpm", "°C", "Without slip, µm", "With slip, µm", "Formula with slip, µm", "Distance")
    return _table(header, rows)


def page(compared: Sequence[Section]) -> str:
    counts = Counter(figure.mark for section in compared for figure in section.figures)
    blocks = [
        "# Validation",
        _text(
            "Every figure of the [four papers](sources.md) behind the models, beside ours. "
            "`axlefmu validation --out docs/validation.md` computes this page from the models' source. "
            "No model has been compared with a measurement of our own, and the hypoid's efficiency with "
            "none at all."
        ),
        _table(("Mark", "Meaning", "Figures"), [(mark, _MEANINGS[mark], counts[mark]) for mark in Mark]),
    ]
    for section in compared:
        rows = [(f.name, f.published, f.ours, f.distance, f.mark) for f in section.figures]
        header = ("Figure", "Published", "Ours", "Distance", "Mark")
        blocks += [f"## {section.title}", _text(section.method), _table(header, rows)]
    blocks += [
        "## The FMU's film formula",
        _text(
            "The central film of the default axle by Reynolds' equation, as `axlefmu contact` solves it, "
            "beside the formula that the FMU uses. Both are isothermal here; the FMU then thins its film "
            "for the warmed inlet, which this comparison does not check. "
            "The formula is for elastic flanks, and fails where a light load on cold oil leaves them rigid. "
            "There the film clears the asperities either way."
        ),
        _film_table(),
        "## Assumptions",
        _text(
            "The paper gives none of these. [The theory page](theory/hypoid.md) shows where each one enters."
        ),
        _table(("Subject", "Value", "Origin"), assumptions()),
    ]
    return "\n\n".join(blocks) + "\n"
