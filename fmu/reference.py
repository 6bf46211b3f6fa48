"""Each model's reference page, made from its declaration: Markdown for the manual, HTML for the FMU."""

import html
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .._settings.keys import Given
from .._settings.settings import flattened
from ..files.atomic import write_atomically
from ..models.catalogue import MODELS
from ..models.contract import AnyModel
from ..models.declare import Spec
from ._diagram import CAPTION, diagram_svg
from .interface import Entry, by_array, interface_of
from .own import origin_of
from .units import display_unit

_OVER_STEP = {"end": "at its end", "mean": "mean", "total": "sum since the start"}
_CONVENTIONS = (
    "Units are SI. Forward driving is positive, and a load torque is positive when it resists forward "
    "turning. Inputs are held over a step. Parameters may change between steps unless marked as fixed."
)
_STYLE = (
    "body{font-family:sans-serif;margin:2em;max-width:75em}table{border-collapse:collapse}"
    "td,th{border-bottom:1px solid #ccc;padding:.3em .8em;text-align:left;vertical-align:top}"
    "td:first-child{font-family:monospace}"
)


@dataclass(frozen=True)
class _Section:
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    """The first cell of each is a name."""


def _default(spec: Spec) -> str:
    if spec.type == "Boolean":
        return str(bool(spec.default)).lower()
    if not (spec.display_unit and spec.default):
        return f"{spec.default:g}"
    shown = display_unit(spec.unit, spec.display_unit).show(spec.default)
    return f"{spec.default:g} ({shown:g} {spec.display_unit})"


def _settable(name: str, group: list[Entry]) -> tuple[str, ...]:
    spec = group[0].variable.spec
    default = _default(spec)
    if name != group[0].variable.name:
        name += f"[1…{len(group)}]"
        filled = [entry.variable.spec.default for entry in group]
        while len(filled) > 1 and not filled[-1]:
            filled.pop()
        default = ", ".join(f"{value:g}" for value in filled)
    allowed = "" if spec.type == "Boolean" else spec.allowed.replace("a finite number", "any")
    return name, spec.unit, default, allowed, spec.description + (" (fixed)" if spec.fixed else "")


def _sections(model: AnyModel) -> Iterator[_Section]:
    interface = interface_of(model)
    header = ("Name", "Unit", "Default", "Allowed", "Description")
    ports = [(p.name, p.torque, p.speed, p.work, "in" if p.inward else "out") for p in model.ports]
    outputs = [
        (v.name, v.spec.unit or v.spec.type, _OVER_STEP[v.spec.over_step], v.spec.description)
        for v in (entry.variable for entry in interface.outputs)
    ]
    sections = (
        _Section("Shaft ports", ("Port", "Torque", "Speed", "Work", "Positive work goes"), list(ports)),
        _Section("Inputs", header, [_settable(*array) for array in by_array(interface.inputs)]),
        _Section("Outputs", ("Name", "Unit", "Over a step", "Description"), list(outputs)),
        _Section("Parameters", header, [_settable(*array) for array in by_array(interface.parameters)]),
    )
    return (section for section in sections if section.rows)


def _own_sections(given: Given) -> Iterator[_Section]:
    """What a user's files say of the values in their own FMU."""
    source = [
        (file, key, str(value))
        for file, entries in given.sources.items()
        for key, value in flattened(entries)
    ]
    ranges = [(each.signal, f"{each.low:g}", f"{each.high:g}", each.source) for each in given.covered]
    ranges += [
        (f"{tyre}: load", f"{a:g}", f"{b:g}", "tyre file") for tyre, (a, b) in given.load_ranges.items()
    ]
    sections = (
        _Section("Where the values come from", ("File", "Key", "Value"), list(source)),
        _Section(
            "The range that their data cover, in SI", ("Name", "Least", "Greatest", "File"), list(ranges)
        ),
    )
    return (section for section in sections if section.rows)


def _introduction(model: AnyModel) -> list[str]:
    steps = (
        f"A communication step longer than {model.short_step:g} s is divided evenly. "
        f"The longest allowed is {model.longest_step:g} s."
    )
    origin, own = origin_of(model) or model, []
    if origin.name != model.name and not model.structure:
        names = dict.fromkeys(name.partition("[")[0] for name in model.start_values)
        own = [f"It is {origin.name}, with start values of its own for: {', '.join(names) or 'nothing'}."]
    return [f"{model.description}.", *own, _CONVENTIONS, steps]


def _markdown_table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    cells = ([cell.replace("|", r"\|").replace("<", "&lt;") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def markdown_page(model: AnyModel) -> str:
    blocks = [f"# {model.name}", *_introduction(model)]
    for section in _sections(model):
        rows = [(f"`{name}`", *rest) for name, *rest in section.rows]
        blocks += [f"## {section.title}", _markdown_table(section.header, rows)]
    return "\n\n".join(blocks) + "\n"


def html_page(model: AnyModel, given: Given | None = None) -> str:
    def tagged(tag: str, *texts: str) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">',
        tagged("title", model.name) + f"<style>{_STYLE}</style>",
        tagged("h1", model.name) + tagged("p", *_introduction(model)),
    ]
    if model.structure:
        lines += [tagged("h2", "Parts and shafts"), diagram_svg(model.structure), tagged("p", CAPTION)]
    for section in (*_own_sections(given or Given()), *_sections(model)):
        lines += [tagged("h2", section.title), f"<table>\n<tr>{tagged('th', *section.header)}</tr>"]
        lines += [*(f"<tr>{tagged('td', *row)}</tr>" for row in section.rows), "</table>"]
    return "\n".join(lines) + "\n</html>\n"


def reference_pages() -> dict[str, str]:
    """Every model's page and an index, by file name."""
    rows: list[tuple[str, ...]] = [(f"[{name}]({name}.md)", m.description) for name, m in MODELS.items()]
    index = (
        "# Models\n\n`axlefmu reference --out docs/reference` writes these pages from the declarations."
        f"\n\n{_markdown_table(('Model', 'What it is'), rows)}\n"
    )
    return {"README.md": index} | {f"{name}.md": markdown_page(model) for name, model in MODELS.items()}


def write_reference(out: Path) -> list[Path]:
    pages = {out / name: page for name, page in reference_pages().items()}
    for path, page in pages.items():
        write_atomically(path, page)
    return list(pages)
