"""The validation page, in Markdown."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence

from ...models.hypoid.units import RPM, ZERO_CELSIUS
from ..contact import tooth_contact
from ..hypoid import OperatingPoint, final_drive
from . import _solver, differentials, lubrication, measured, stress, winter
from .assumptions import assumptions
from .figure import FAIR, Contradiction, Mark, Section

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
    Mark.REPRODUCED: "Our model computes the published output from the published inputs.",
    Mark.CALIBRATED: "A constant was fitted to it. This is no evidence for the model.",
    Mark.PREDICTED: f"Nothing was fitted to it, and we are within {100 * FAIR:.0f} %, or within its range.",
    Mark.NOT_REPRODUCED: "We get another number, or the data are lost.",
}


def sections() -> list[Section]:
    return [
        differentials.kinematics(),
        differentials.torsen(),
        differentials.quaife(),
        differentials.clutch_pack(),
        stress.contact_stress(),
        lubrication.friction(),
        lubrication.wear(),
        measured.real_axles(),
        *winter.sections(),
    ]


def contradictions() -> list[Contradiction]:
    return [*differentials.contradictions(), *stress.contradictions(), *lubrication.contradictions()]


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows))


def _text(paragraph: str) -> str:
    return textwrap.fill(paragraph, 110, break_on_hyphens=False)


def _listed(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, numbers))


def _three_digits(number: float) -> str:
    return f"{float(f'{number:.3g}'):g}"


def _film_table() -> str:
    """The FMU's formula beside the solver."""
    gears, films = final_drive(), []
    for place in FILM_POINTS:
        contact = tooth_contact(gears, OperatingPoint(place[0], place[1] * RPM, place[2] + ZERO_CELSIUS))
        slipping, sticking = contact.with_slip, contact.without_slip
        thicknesses = (sticking.central_thickness, slipping.central_thickness, slipping.formula_thickness)
        distance = f"{round(100 * slipping.formula_distance):+d} %"
        films.append([*place, *(_three_digits(1e6 * film) for film in thicknesses), distance])
    header = ("N·m", "rpm", "°C", "Without slip, µm", "With slip, µm", "Formula with slip, µm", "Distance")
    return _table(header, films)


def _friction_table() -> tuple[str, str]:
    """Likewise, and the same in one line."""
    found = {name: _solver.agreement(settings, _solver.grid()) for name, settings in _solver.AXLES.items()}
    rows = [
        (name, f"{a.rms:.2f}", f"{a.worst:.2f}", f"{100 * a.lowest:+.0f} to {100 * a.highest:+.0f} %")
        for name, a in found.items()
    ]
    return (
        _table(("Axle", "Efficiency, points rms", "At worst", "Friction coefficient"), rows),
        f"The FMU's mesh efficiency is within {max(a.worst for a in found.values()):.1f} points of our full "
        "solver's, on a grid over a car's range.",
    )


def _summary(compared: Sequence[Section], of_friction: str) -> list[str]:
    figures = [figure for section in compared for figure in section.figures]

    def errors(*words: str) -> list[float]:
        """In per cent, of the figures whose names hold all these words."""
        return [
            100 * f.error for f in figures if f.error is not None and all(word in f.name for word in words)
        ]

    def span(*words: str) -> str:
        found = errors(*words) or [math.nan]
        return " to ".join(dict.fromkeys(f"{end:+.0f}" for end in (min(found), max(found)))) + " %"

    missed = sum(figure.mark == Mark.NOT_REPRODUCED for figure in figures)
    on_rig, in_bus = lubrication.wear_cuts()
    return [
        f"Nothing here is our own measurement. Of {len(figures)} published figures, {missed} are not "
        "reproduced.",
        "The Torsen's lock is reproduced, the Quaife's and the plates' calibrated: to calculations, not "
        "tests.",
        f"Mean contact stress is off the paper's by {span('additive: mean')} with the additive, "
        f"and by {span('plain: mean')} without.",
        f"The additive cuts our wear by {on_rig:.0f} % on the rig (calibrated to 41) and {in_bus:.0f} % in "
        "the buses (their table: 45.6).",
        "Its 80 % less friction and 20 % cooler oil on the rig are not reproduced. Lives in hours are no "
        "forecast.",
        f"A tractor's no-load loss is off by {span('Tractor', 'default')} by default, "
        f"{span('Tractor', 'sized')} with sized drag, {span('Tractor', 'fitted')} fitted.",
        "The default axle loses less than a measured van's when warm, and its cold loss grows too fast with "
        "speed.",
        of_friction,
        f"Stops on asphalt, snow and ice are off the measured ones by {span('km/h: m on')}.",
        f"In {len(contradictions())} places a source disagrees with itself. They are set apart, with the "
        "arithmetic.",
    ]


def page(compared: Sequence[Section]) -> str:
    counts = Counter(figure.mark for section in compared for figure in section.figures)
    frictions, of_friction = _friction_table()
    blocks = [
        "# Validation",
        "\n".join(f"- {line}" for line in _summary(compared, of_friction)),
        _text(
            "Below is every figure of the [four papers](sources.md), and the few others that we found, "
            "beside "
            'ours. "Published" is what the source printed, or says how it follows from that. '
            "`axlefmu validation --out docs/validation.md` computes this page from the models' source."
        ),
        _table(("Mark", "Meaning", "Figures"), [(mark, _MEANINGS[mark], counts[mark]) for mark in Mark]),
    ]
    for section in compared:
        rows = [(f.name, f.published, f.ours, f.distance, f.mark) for f in section.figures]
        header = ("Figure", "Published", "Ours", "Distance", "Mark")
        blocks += [f"## {section.title}", _text(section.method), _table(header, rows)]
    blocks += [
        "## Where a source contradicts itself",
        _text("No model of ours has a part in these. All but the first are the hypoid paper's."),
        _table(
            ("Figure", "It prints", "Its own figures give"),
            [(each.name, each.printed, each.arithmetic) for each in contradictions()],
        ),
        "## The FMU's film formula",
        _text(
            "The central film of the default axle by Reynolds' equation, as `axlefmu contact` solves it, "
            "beside the formula that the FMU uses. Both are isothermal here; the FMU then thins its film "
            "for the warmed inlet, which this comparison does not check. "
            "The formula is for elastic flanks, and fails where a light load on cold oil leaves them rigid. "
            "There the film clears the asperities either way."
        ),
        _film_table(),
        "## The FMU's friction formula",
        _text(
            "The FMU's distance from `axlefmu contact`, which solves the film and the asperities together, "
            f"at every combination of {_listed(_solver.TORQUES)} N·m, {_listed(_solver.RPMS)} rpm and "
            f"{_listed(_solver.CELSIUS)} °C. Both share one law for the oil's shear, so this checks how the "
            "FMU divides the load and averages over the contact, and against no measurement. The solver's "
            "share rests on assumed summits. The coefficient is furthest off where it is smallest: on a "
            "thick film, whose inlet the FMU warms and the solver does not."
        ),
        frictions,
        "## Assumptions",
        _text(
            "The paper does not state these. [The theory page](theory/hypoid.md) shows where each one enters."
        ),
        _table(("Subject", "Value", "Origin"), assumptions()),
    ]
    return "\n\n".join(blocks) + "\n"
