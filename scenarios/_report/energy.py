"""Where each variant's energy went."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import accumulate

from ..._drawing.page import Bar, Bars, Section, Stretch, Table
from ..._drawing.text import four_digits
from ..judging._judged import JudgedRun
from ..judging.energy import EnergyBalance
from .readings import reading

MOST_NAMED = 8
"""The colours that can be told apart. Smaller flows share a grey."""


def energy_section(result: JudgedRun) -> Section:
    balances = {name: variant.energy for name, variant in result.variants.items()}
    caption = "At the end of the run. A source, or a store that ran down, is negative."
    tables = _table("energy", {name: balance.flows for name, balance in balances.items()}, caption)
    caption = "Exchanging values once a step makes or loses this energy. A shorter step makes less."
    tables += _table("made by the coupling", {name: each.made for name, each in balances.items()}, caption)
    if not tables:
        return Section("Where the energy went", ["No energy flowed."])
    # A run that has blown up would leave the others no length.
    sound = {name: each for name, each in balances.items() if result.variants[name].verdict.word != "failed"}
    return Section("Where the energy went", [*_chart(sound), Section("In figures", tables, folded=True)])


def _table(title: str, joules: dict[str, Mapping[str, float]], caption: str) -> list[Table]:
    """Each row has the unit that suits it."""
    rows: list[list[str | float]] = []
    for name in dict.fromkeys(name for each in joules.values() for name in each):
        unit = reading("J", "", (each.get(name, 0.0) for each in joules.values()))
        rows.append(
            [name, unit.name, *(unit.show(each[name]) if name in each else "" for each in joules.values())]
        )
    return [Table([title, "unit", *joules], rows, caption, labels=2)] if rows else []


def _amount(joules: float) -> str:
    unit = reading("J", "", [joules])
    return f"{four_digits(unit.show(joules))} {unit.name}"


def _chart(balances: dict[str, EnergyBalance]) -> list[Bars]:
    taken = {
        name: {flow: joules for flow, joules in balance.flows.items() if 0 < joules < math.inf}
        for name, balance in balances.items()
    }
    longest = max(sum(flows.values()) for flows in taken.values()) if taken else 0.0
    if not longest:
        return []
    named = [flow for flow, _ in sum(map(Counter, taken.values()), Counter()).most_common(MOST_NAMED)]
    has_others = any(flows.keys() - named for flows in taken.values())
    legend = [*named, *["all others"] * has_others]
    bars = []
    for name, flows in taken.items():
        parts = [flows.get(flow, 0.0) for flow in named]
        parts += [sum(joules for flow, joules in flows.items() if flow not in named)] * has_others
        stretches = [
            Stretch((end - part) / longest, end / longest, i, f"{legend[i]}: {_amount(part)}")
            for i, (part, end) in enumerate(zip(parts, accumulate(parts), strict=True))
            if part
        ]
        made = sum(balances[name].made.values(), 0.0)
        bars.append(Bar(name, stretches, f"{_amount(sum(parts))}; the coupling made {_amount(made)}"))
    ticks = ["0", _amount(longest)]
    return [Bars(legend, bars, ticks, "The energy that was stored, lost or passed on by the end of the run.")]
