"""Which parts a driveline has and which shafts they join, and the faults that this alone shows."""

import keyword
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple, TypeAlias

from .bodies import Bodies, is_plain
from .elements import Inertia
from .network import Member, Network
from .parts.catalogue import PARTS

MOST_PARTS = 100
"""An 8×8 with every lock, a brake at each wheel and a two-speed transfer case has about 60."""
RESERVED_NAMES = frozenset(
    [
        "alarm",
        "ambient_temperature",
        "checks",
        "ringing_port",
        "safe_step",
        "settling",
        "stepping_energy",
        "time",
        "time_unsettled",
        "warnings",
    ]
)
"""What the driveline itself has."""


class Placed(NamedTuple):
    name: str
    part: str
    shafts: tuple[str, ...]


Layout: TypeAlias = tuple[Placed, ...]


class LayoutError(ValueError):
    """The text names the part."""


def _perhaps(word: str, known: Sequence[str]) -> str:
    return "".join(f"; did you mean {near}?" for near in get_close_matches(word, known, 1))


def _faults_of(name: str, part: str, shafts: tuple[str, ...]) -> Iterator[str]:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name):
        yield "a part's name must start with a letter, and hold only the letters a to z, digits and _"
    if keyword.iskeyword(name) or name in RESERVED_NAMES:
        yield "this name is reserved: give the part another"
    if part not in PARTS:
        yield f"there is no part {part}{_perhaps(part, list(PARTS)) or ': the parts are ' + ', '.join(PARTS)}"
        return
    kind = PARTS[part]
    if len(shafts) != len(kind.shafts) and not (kind.may_name_one and len(shafts) == 1):
        alone = ", or one to act against the housing" * kind.may_name_one
        yield f"a {part} takes the shafts [{', '.join(kind.shafts)}]{alone}, but {len(shafts)} are named"
    yield from (f"it names the shaft {shaft} twice" for shaft, count in Counter(shafts).items() if count > 1)


def _faults(layout: Layout) -> Iterator[str]:
    if not 0 < len(layout) <= MOST_PARTS:
        yield f"a driveline has from 1 to {MOST_PARTS} parts, and this one has {len(layout)}"
    for placed in layout:
        yield from (f"{placed.name}: {fault}" for fault in _faults_of(*placed))
    names = Counter(placed.name for placed in layout)
    yield from (f"{name}: two parts have this name" for name, count in names.items() if count > 1)
    uses = Counter(shaft for placed in layout for shaft in placed.shafts)
    loose = [(placed.name, shaft) for placed in layout for shaft in placed.shafts if uses[shaft] == 1]
    if loose:
        name, shaft = loose[0]
        others = "".join(f". Nor does {other}'s shaft {its}" for other, its in loose[1:4])
        near = _perhaps(shaft, [each for each in uses if each != shaft]).rstrip("?")
        yield f"{name}: its shaft {shaft} leads to no other part{others}{near and near + '?'}"


def _faults_in_laws(network: Network) -> Iterator[str]:
    defaults = {name: each.kind.parameters() for name, each in network.members.items()}
    laws = network.laws_at_rest(network.derive(defaults))
    geared, joined = Bodies(network.shafts), Bodies(network.shafts)
    for name, member in network.members.items():
        first, *others = member.shafts
        if any(map(is_plain, laws[name])):
            if geared.roots[first] == geared.roots[others[0]]:
                yield (
                    f"{name}: other gears already tie {first} to {others[0]}, so this loop of gears jams, or "
                    "cannot be solved for the torque in each. Put a shaft, a clutch or a dog into it"
                )
            geared.tie(first, others[0])
        for other in others:
            joined.tie(first, other)
    heavy = {joined.roots[each.shaft] for own in laws.values() for each in own if isinstance(each, Inertia)}
    for name, member in network.members.items():
        if joined.roots[member.shafts[0]] not in heavy:
            yield f"{name}: there is no inertia anywhere on its shafts or beyond: add an inertia"


def network_of(layout: Layout) -> Network:
    """Raises `LayoutError` for the first fault."""
    if fault := next(_faults(layout), None):
        raise LayoutError(fault)
    network = Network({name: Member(PARTS[part], shafts) for name, part, shafts in layout})
    if fault := next(_faults_in_laws(network), None):
        raise LayoutError(fault)
    return network
