"""Where each variant's energy went."""

import math
from collections import Counter
from itertools import accumulate

from ..._drawing.page import Bar, Bars, Section, Stretch, Table
from ..._drawing.text import four_digits
from ..judging._judged import JudgedRun
from ..judging.energy import EnergyBalance

MOST_NAMED = 8
"""The colours that can be told apart. Smaller flows share a grey."""


def energy_section(result: JudgedRun) -> Section:
    balances = {name: variant.energy for name, variant in result.variants.items()}
    each = list(balances.values())
    flows = {flow: [b.flows.get(flow, "") for b in each] for balance in each for flow in balance.flows}
    made = {shaft: [b.made.get(shaft, "") for b in each] for balance in each for shaft in balance.made}
    caption = "At the end of the run. A source, or a store that ran down, is negative."
    tables = [Table(["energy (J)", *balances], _rows(flows), caption)] if flows else []
    if made:
        caption = "Exchanging values once a step makes or loses this energy. A shorter step makes less."
        tables.append(Table(["made by the coupling (J)", *balances], _rows(made), caption))
    if not tables:
        return Section("Where the energy went", ["No energy flowed."])
    return Section("Where the energy went", [*_chart(balances), Section("In figures", tables, folded=True)])


def _rows(values: dict[str, list[float | str]]) -> list[list[float | str]]:
    return [[name, *row] for name, row in values.items()]


def _chart(balances: dict[str, EnergyBalance]) -> list[Bars]:
    taken = {
        name: {flow: joules for flow, joules in balance.flows.items() if 0 < joules < math.inf}
        for name, balance in balances.items()
    }
    longest = max(sum(flows.values()) for flows in taken.values())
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
            Stretch((end - part) / longest, end / longest, i, f"{legend[i]}: {four_digits(part)} J")
            for i, (part, end) in enumerate(zip(parts, accumulate(parts), strict=True))
            if part
        ]
        made = sum(balances[name].made.values(), 0.0)
        bars.append(Bar(name, stretches, f"{four_digits(sum(parts))} J; the coupling made {made:.3g} J"))
    ticks = ["0", f"{four_digits(longest)} J"]
    return [Bars(legend, bars, ticks, "The energy that was stored, lost or passed on by the end of the run.")]
