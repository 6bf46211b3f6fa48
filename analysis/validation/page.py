"""The validation page, in Markdown."""

import math
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from ...models.hypoid.units import RPM, ZERO_CELSIUS
from ..contact import tooth_contact
from ..hypoid import OperatingPoint, final_drive
from . import _solver, differentials, lubrication, measured, stress, winter
from .assumptions import assumptions
from .figure import FAIR, Contradiction, Figure, Mark, Section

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
    Mark.REPRODUCED: "The published inputs give the published output.",
    Mark.CALIBRATED: "A constant was fitted to it, so it is no evidence.",
    Mark.PREDICTED: f"Not fitted, and within {100 * FAIR:.0f} % or the published range.",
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


def _text(text: str) -> str:
    """Each line is a paragraph, or an item of a list."""
    blocks = []
    for is_list, lines in groupby(text.splitlines(), lambda line: line.startswith("- ")):
        wrapper = textwrap.TextWrapper(110, subsequent_indent="  " * is_list, break_on_hyphens=False)
        blocks.append(("\n" if is_list else "\n\n").join(map(wrapper.fill, lines)))
    return "\n\n".join(blocks)


def _figures_table(section: Section) -> str:
    rows: dict[tuple[str, Mark], dict[str, Figure]] = defaultdict(dict)
    for figure in section.figures:
        name, case = figure.name, ""
        for series in section.series:
            if found := re.fullmatch("(.+)".join(map(re.escape, series.split("{}"))), figure.name):
                name, case = series, found[1]
                break
        rows[name, figure.mark][case] = figure
    return _table(
        ("Figure", "Published", "Ours", "Off, %", "Mark"),
        [
            (
                name.replace("{}", _in_words(list(cases))),
                _cell([figure.published for figure in cases.values()]),
                _cell([figure.ours for figure in cases.values()]),
                _cell([figure.distance.removesuffix(" %") for figure in cases.values()]),
                mark,
            )
            for (name, mark), cases in rows.items()
        ],
    )


def _in_words(cases: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(cases[:-1]), cases[-1])))


def _cell(texts: Sequence[str]) -> str:
    return texts[0] if len(set(texts)) == 1 else ", ".join(texts)


def _assumptions() -> list[str]:
    by_origin: dict[str, list[str]] = defaultdict(list)
    for subject, value, origin in assumptions():
        by_origin[origin[0].upper() + origin[1:]].append(f"- {subject}: {value}")
    return [_text("\n".join([f"### {origin}", *items])) for origin, items in by_origin.items()]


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
        distance = f"{round(100 * slipping.formula_distance):+d}"
        films.append([*place, *(_three_digits(1e6 * film) for film in thicknesses), distance])
    header = ("N·m", "rpm", "°C", "Without slip, µm", "With slip, µm", "Formula, µm", "Off, %")
    return _table(header, films)


def _friction_table() -> tuple[str, str]:
    """Likewise, and the same in one line."""
    found = {name: _solver.agreement(settings, _solver.grid()) for name, settings in _solver.AXLES.items()}
    rows = [
        (name, f"{a.rms:.2f}", f"{a.worst:.2f}", f"{100 * a.lowest:+.0f} to {100 * a.highest:+.0f} %")
        for name, a in found.items()
    ]
    worst, highest = (max(getattr(a, end) for a in found.values()) for end in ("worst", "highest"))
    lowest = min(a.lowest for a in found.values())
    return (
        _table(("Axle", "Efficiency, points rms", "At worst", "Friction coefficient"), rows),
        f"The FMU's mesh efficiency is within {worst:.2f} points of our full solver's, and its friction "
        f"coefficient within {100 * lowest:+.0f} to {100 * highest:+.0f} %.",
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
        "The differentials meet published calculations, but are off the one measured Quaife by "
        f"{span('a real one')}.",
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
        f"Stops on asphalt, snow and ice are off the measured ones by {span('km/h, on')}.",
        f"In {len(contradictions())} places a source contradicts itself.",
    ]


def page(compared: Sequence[Section]) -> str:
    counts = Counter(figure.mark for section in compared for figure in section.figures)
    frictions, of_friction = _friction_table()
    blocks = [
        "# Validation",
        "\n".join(f"- {line}" for line in _summary(compared, of_friction)),
        _text(
            "Below are the figures of the [four papers](sources.md), and a few others, beside ours. "
            "`axlefmu validation --out docs/validation.md` computes this page."
        ),
        _table(("Mark", "Meaning", "Figures"), [(mark, _MEANINGS[mark], counts[mark]) for mark in Mark]),
    ]
    for section in compared:
        blocks += [f"## {section.title}", _text(section.method), _figures_table(section)]
    blocks += [
        "## Where a source contradicts itself",
        _text("All but the first are the hypoid paper's, worked out by its own equations."),
        _table(
            ("Figure", "It prints", "Its own figures give"),
            [(each.name, each.printed, each.arithmetic) for each in contradictions()],
        ),
        "## The FMU's film formula",
        _text(
            "`axlefmu contact` solves Reynolds' equation for the default axle's central film. The FMU's "
            "formula stands beside it, with wall slip and without its inlet heating. The formula fails "
            "where a light load on cold oil leaves the flanks rigid, but there the film clears the "
            "asperities anyway."
        ),
        _film_table(),
        "## The FMU's friction formula",
        _text(
            "The FMU is compared with the solver of `axlefmu contact` at every combination of "
            f"{_listed(_solver.TORQUES)} N·m, {_listed(_solver.RPMS)} rpm and {_listed(_solver.CELSIUS)} "
            "°C. This is no measurement: both share one law for the oil's shear, and the solver's "
            "asperities are assumed. The coefficient is furthest off where it is smallest, on a thick "
            "film, whose inlet only the FMU warms."
        ),
        frictions,
        "## Assumptions",
        "The hypoid paper does not state these. [The theory](theory/hypoid.md) shows where they enter.",
        *_assumptions(),
    ]
    return "\n\n".join(blocks) + "\n"
