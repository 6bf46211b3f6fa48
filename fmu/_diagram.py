"""A driveline as a diagram of its parts and shafts: where each goes, and the drawing as SVG."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from statistics import fmean

Parts = Iterable[tuple[str, str, Sequence[str]]]
"""Each part's name, kind and shafts."""

CAPTION = "A box is a part, and a dot is a shaft. The heavier line joins a part to the first of its shafts."
_LETTER, _PADDING, _BOX_HEIGHT, _ROW_HEIGHT, _LEAST_GAP = 7.5, 16.0, 36.0, 52.0, 64.0
"""In pixels. A letter is one of a 12 px monospace font, with a margin."""
_FILLS = {"drive": "#fbe3d0", "wheel": "#e3e6ea"}
_FILL, _INK = "#d7ebf7", "#24292f"


@dataclass
class Arrangement:
    """Places as (column, row), counted from the top left. No two parts are less than one apart in both."""

    parts: dict[str, tuple[float, float]] = field(default_factory=dict)
    shafts: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Each lies half-way between two columns, beside those of all its parts."""


def arranged(structure: Parts) -> Arrangement:
    """A tree that grows to the right from the first drive. A part that closes a loop is a leaf."""
    listed = sorted(structure, key=lambda part: part[1] != "drive")
    shafts_of = {name: shafts for name, _, shafts in listed}
    shafts_after: dict[str, list[str]] = {}
    parts_after: dict[str, list[str]] = {}
    found, rows = Arrangement(), iter(range(len(listed) + sum(map(len, shafts_of.values()))))

    def grow(root: str) -> None:
        """Breadth first, so that the shafts of one part lie at most a column apart."""
        queue = [root]
        for part in queue:
            shafts_after[part] = [shaft for shaft in shafts_of[part] if shaft not in parts_after]
            for shaft in shafts_after[part]:
                parts_after[shaft] = [p for p in shafts_of if shaft in shafts_of[p] and p not in queue]
                # A part that goes on to a new shaft comes first, or a lock across it would take that shaft.
                parts_after[shaft].sort(key=lambda each: -len(shafts_of[each]))
                queue += parts_after[shaft]

    def closes_a_loop(part: str) -> bool:
        return len(shafts_of[part]) > 1 + len(shafts_after[part])

    def place(part: str, column: int) -> float:
        for shaft in shafts_after[part]:
            beyond = [place(each, column + 1) for each in sorted(parts_after[shaft], key=closes_a_loop)]
            found.shafts[shaft] = column + 0.5, fmean(beyond or [next(rows)])
        row = fmean([found.shafts[shaft][1] for shaft in shafts_after[part]] or [next(rows)])
        found.parts[part] = column, row
        return row

    for name in shafts_of:
        if name not in found.parts:
            grow(name)
            place(name, 0)
    return found


def diagram_svg(structure: Parts) -> str:
    listed = list(structure)
    places = arranged(listed)
    width = _PADDING + _LETTER * max(len(word) for name, kind, _ in listed for word in (name, kind))
    pitch = width + max(_LEAST_GAP, _PADDING + _LETTER * max(map(len, places.shafts)))

    def point(place: tuple[float, float]) -> tuple[float, float]:
        return (place[0] + 0.5) * pitch, (place[1] + 0.5) * _ROW_HEIGHT

    def text(x: float, y: float, words: str, style: str = "") -> str:
        return f'<text x="{x:.1f}" y="{y:.1f}"{style}>{escape(words)}</text>'

    lines, boxes = [], []
    for name, kind, shafts in listed:
        x, y = point(places.parts[name])
        for number, shaft in enumerate(shafts):
            end, level = point(places.shafts[shaft])
            start = x + (width if end > x else -width) / 2
            bend = (start + end) / 2
            lines.append(
                f'<path d="M{start:.1f} {y:.1f}C{bend:.1f} {y:.1f} {bend:.1f} {level:.1f} {end:.1f} '
                f'{level:.1f}" stroke-width="{1.2 if number else 2.6}"/>'
            )
        boxes += [
            f'<rect x="{x - width / 2:.1f}" y="{y - _BOX_HEIGHT / 2:.1f}" width="{width:.1f}" '
            f'height="{_BOX_HEIGHT}" rx="4" fill="{_FILLS.get(kind, _FILL)}" stroke="{_INK}"/>',
            text(x, y - 3, name, ' font-weight="bold"') + text(x, y + 12, kind),
        ]
    halo = ' font-style="italic" stroke="#fff" stroke-width="3" paint-order="stroke"'
    for shaft, place in places.shafts.items():
        x, y = point(place)
        boxes.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4"/>' + text(x, y - 9, shaft, halo))
    everything = [*places.parts.values(), *places.shafts.values()]
    right, bottom = point((max(c for c, _ in everything) + 0.5, max(r for _, r in everything) + 0.5))
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{right:.0f}" height="{bottom:.0f}" '
            f'viewBox="0 0 {right:.0f} {bottom:.0f}" role="img" aria-label="Parts and shafts" '
            f'font-family="monospace" font-size="12" text-anchor="middle" fill="{_INK}">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            f'<g fill="none" stroke="{_INK}">{"".join(lines)}</g>',
            *boxes,
            "</svg>",
        ]
    )
